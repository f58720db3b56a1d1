"""Lab 7 with plain loops, and a beginner's mistakes."""

import math

import numpy as np

import survlib as sl


def counts(time, died, first, t):
    n = d = n1 = d1 = 0
    for own, dead, in_first in zip(time, died, first):
        if own >= t:
            n += 1
            n1 += int(in_first)
        if own == t and dead:
            d += 1
            d1 += int(in_first)
    return [n, d, n1, d1]


def rows(time, died, first):
    return [counts(time, died, first, t) for t in set(time[died])]


def observed_and_expected(time, died, first):
    table = rows(time, died, first)
    return sum(row[3] for row in table), sum(d * n1 / n for n, d, n1, _ in table)


def variance(time, died, first):
    table = rows(time, died, first)
    return sum(d * n1 * (n - n1) * (n - d) / (n * n * (n - 1)) for n, d, n1, _ in table if n > 1)


def z(trial, arm="both"):
    columns = trial.years.to_numpy(), trial.died.to_numpy(), (trial.treatment == arm).to_numpy()
    observed, expected = observed_and_expected(*columns)
    return (observed - expected) / math.sqrt(variance(*columns))


def without(trial, arm):
    return trial[trial.treatment != arm]


def logrank(trial, **options):
    return sl.logrank("years", "died", "treatment", data=trial, **options)


def ratio(trial, arm="both", strata="many_nodes"):
    row = logrank(without(trial, "levamisole"), strata=strata).table().loc[arm]
    centre, error = (row.observed - row.expected) / row.variance, row.variance**-0.5
    return np.exp([centre, centre - 1.96 * error, centre + 1.96 * error])


def censored_as_deaths(time, died, first, t):
    return sum(time >= t), sum(time == t), sum(first & (time >= t)), sum(first & (time == t))


def last_life_unguarded(time, died, first):
    table = np.array(rows(time, died, first))
    return sum(d * n1 / n * (1 - n1 / n) * (n - d) / (n - 1) for n, d, n1, _ in table)


def once_for_each_death(time, died, first):
    observed, expected = 0, 0
    for t in time[died]:
        n, d, n1, d1 = counts(time, died, first, t)
        observed += d1
        expected += d * n1 / n
    return observed, expected


def with_pair(trial, arms):
    return logrank(trial).pvalue, logrank(trial[trial.treatment.isin(arms)]).pvalue


def divides_by_zero(time, died, first):
    table = rows(time, died, first)
    return sum(d * n1 / n * (1 - n1 / n) * (n - d) / (n - 1) for n, d, n1, _ in table)


RIGHT = {
    "logrank-count-at-one-time": counts,
    "logrank-expected": observed_and_expected,
    "logrank-variance": variance,
    "logrank-statistic-built": lambda trial: z(without(trial, "levamisole")),
    "logrank-three-arms": lambda trial: (
        logrank(trial).pvalue,
        logrank(without(trial, "both")).pvalue,
    ),
    "logrank-stratified": lambda trial: tuple(ratio(trial)),
}
WRONG = [
    ("logrank-count-at-one-time", censored_as_deaths, "is not a death"),
    ("logrank-variance", last_life_unguarded, "Skip a time"),
    ("logrank-statistic-built", z, "leave out the levamisole arm"),
    ("logrank-stratified", lambda trial: tuple(np.log(ratio(trial))), "logarithm of the ratio"),
    ("logrank-stratified", lambda trial: tuple(ratio(trial, "none")), "untreated to treated"),
    ("logrank-expected", once_for_each_death, "counted once for each"),
    ("logrank-variance", divides_by_zero, "ZeroDivisionError"),
    (
        "logrank-three-arms",
        lambda trial: with_pair(trial, ["both", "none"]),
        "Which arm must be left out",
    ),
    (
        "logrank-three-arms",
        lambda trial: with_pair(trial, ["both", "levamisole"]),
        "two treated arms",
    ),
]
