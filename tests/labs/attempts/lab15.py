import math
from itertools import groupby

from scipy import stats

import survlib as sl


def deviations(deaths, exposure, rates):
    return [(d / e - r) / math.sqrt(r / e) for d, e, r in zip(deaths, exposure, rates)]


def signs(z):
    n, k = len(z), sum(x > 0 for x in z)
    return sum(math.comb(n, j) for j in range(n + 1) if abs(j - n / 2) >= abs(k - n / 2)) / 2**n


def groups(z):
    return sum(positive for positive, _ in groupby(x > 0 for x in z))


def ratio(table):
    return sum(table.deaths) / sum(table.exposure * table.old)


def scaled(table, factor):
    z = deviations(table.deaths, table.exposure, factor * table.old)
    return sum(x * x for x in z), len(z) - 1, groups(z)


def fresh(table):
    fits = [
        sl.graduate_polynomial(table.age, table.deaths, table.exposure, degree=k) for k in (1, 2, 3)
    ]
    found = [fit.tests().table().pvalue for fit in fits]
    return [[p[name] for p in found] for name in ("chi_square", "serial_correlation")]


def lower_tail_doubled(z):
    positives = len(z[z > 0])
    return 2 * stats.binom.cdf(positives, len(z), 0.5)


RIGHT = {
    "tests-deviations": deviations,
    "tests-chi-squared": lambda z, k: [x := sum(z * z), 1 - stats.chi2(len(z) - k).cdf(x)],
    "tests-signs": signs,
    "tests-groups": groups,
    "tests-old-table": lambda table: (ratio(table), scaled(table, 1)[0]),
    "tests-scaled-table": lambda table: scaled(table, ratio(table)),
    "tests-fresh-curves": fresh,
}
WRONG = [
    ("tests-groups", lambda z: len(list(groupby(z > 0))), "runs of both signs"),
    ("tests-scaled-table", lambda table: scaled(table, 1), "Multiply its rates"),
    ("tests-signs", lower_tail_doubled, "doubles the lower tail"),
]
