"""Lab 16 with lists and the statistics module, and a beginner's mistakes."""

import statistics

import numpy as np

import survlib as sl


def centred(log_m):
    return np.array([row - statistics.mean(row) for row in log_m])


def b_and_k(log_m):
    z = centred(log_m)
    column = np.linalg.svd(z)[0][:, 0]
    b = column / sum(column)
    return b, b @ z / (b @ b)


def walk(k, h):
    n = len(k) - 1
    steps = [float(k[i + 1] - k[i]) for i in range(n)]
    return k[-1] + h * (k[-1] - k[0]) / n, statistics.stdev(steps) * (h + h * h / n) ** 0.5


def forecast(rates, first=1950):
    past = rates.loc[:, first:1990]
    return sl.lee_carter(past, 0 * past + 1, method="svd").forecast(24)


def at_65(rates):
    ahead = forecast(rates)
    return tuple(table[2014][65] for table in (ahead.rates, *ahead.interval()))


def ratios(rates):
    return (rates[2014] / forecast(rates).rates[2014]).loc[[60, 70, 80]]


def k_not_rescaled(log_m):
    u, s, vt = np.linalg.svd(centred(log_m))
    return u[:, 0] / u[:, 0].sum(), s[0] * vt[0]


def default_std(k, h):
    steps = np.diff(k)
    return k[-1] + h * steps.mean(), steps.std() * np.sqrt(h + h**2 / len(steps))


def n_counts_values(k, h):
    steps = np.diff(k)
    return k[-1] + h * steps.mean(), steps.std(ddof=1) * np.sqrt(h + h**2 / len(k))


def by_position(rates, years, column):
    past = rates.loc[:, 1950:1990]
    ahead = sl.lee_carter(past, 0 * past + 1, method="svd").forecast(years)
    return [table.loc[65].iloc[column] for table in (ahead.rates, *ahead.interval())]


def default_method(rates):
    recent = rates.loc[:, 1970:1990]
    return sl.lee_carter(recent, 0 * recent + 1).forecast(24).rates.loc[65, 2014]


RIGHT = {
    "project-average": centred,
    "project-b-and-k": b_and_k,
    "project-walk": walk,
    "project-to-2014": at_65,
    "project-verdict": ratios,
    "project-recent": lambda rates: forecast(rates, 1970).rates.loc[65, 2014],
}
WRONG = [
    ("project-b-and-k", k_not_rescaled, "k must be multiplied"),
    ("project-walk", default_std, "ddof=1"),
    ("project-walk", n_counts_values, "number of steps"),
    ("project-verdict", lambda rates: 1 / ratios(rates), "Divide the other way"),
    ("project-average", lambda log_m: log_m - np.mean(log_m, axis=1), "they lie in a row"),
    ("project-to-2014", lambda rates: by_position(rates, 24, 0), "for 1990"),
    ("project-to-2014", lambda rates: by_position(rates, 23, -1), "a year too soon"),
    ("project-to-2014", lambda rates: by_position(rates, 25, -1), "a year too late"),
    ("project-recent", default_method, "Poisson likelihood"),
]
