"""Lab 15: can an old table be scaled to fit today's deaths, or must it be replaced?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.random import Generator

from survlib.experience import GraduationTests, graduate_polynomial, graduation_tests
from survlib.files import dataset
from survlib.labs import Lab


def _experience(rng: Generator | None) -> pd.DataFrame:
    """One year's deaths, beside a smooth table made from five years that began ten before."""
    year, sex, first = 2012, "male", 60
    if rng is not None:
        year, first = int(rng.integers(1990, 2013)), int(rng.integers(55, 63))
        sex = str(rng.choice(["male", "female"]))
    rows = dataset("denmark_mortality")
    rows = rows[(rows.sex == sex) & rows.age.between(first, first + 34)]
    past = rows[rows.year.between(year - 10, year - 6)].groupby("age")[["deaths", "exposure"]].sum()
    old = graduate_polynomial(past.index, past.deaths, past.exposure, degree=3).rates
    now = rows.loc[rows.year == year, ["age", "deaths", "exposure"]]
    return now.assign(old=old.round(6)).reset_index(drop=True)


lab = Lab("15-graduation-tests", _experience)


def _counts(rng: Generator, size: int) -> tuple[Any, ...]:
    exposure, rates = 100 * rng.integers(4, 20, size), rng.integers(1, 9, size) / 100
    return rng.poisson(exposure * rates * 1.1), exposure, rates


def _deviations(rng: Generator, size: int) -> Any:
    return rng.choice([-1, 1], size) * rng.integers(1, 26, size) / 10


def _runs(positive: Any) -> int:
    return int(np.sum(np.diff(positive.astype(int), prepend=0) == 1))


def _signs_p(positive: int, size: int) -> float:
    return float(scipy.stats.binomtest(positive, size).pvalue)


def _ratio(table: pd.DataFrame) -> float:
    return float(table.deaths.sum() / (table.exposure @ table.old))


def _scaled(table: pd.DataFrame, fitted: int = 1, ratio: float | None = None) -> GraduationTests:
    rates = table.old * (_ratio(table) if ratio is None else ratio)
    return graduation_tests(table.deaths, table.exposure, rates, fitted=fitted)


def _three(tests: GraduationTests) -> tuple[float, ...]:
    chi_square = tests["chi_square"]
    return chi_square.statistic, chi_square.df, tests["grouping_of_signs"].statistic


def _polynomials(table: pd.DataFrame, test: str, field: str = "pvalue") -> list[float]:
    fits = [
        graduate_polynomial(table.age, table.deaths, table.exposure, degree=k) for k in (1, 2, 3)
    ]
    return [getattr(fit.tests()[test], field) for fit in fits]


lab.function(
    "tests-deviations",
    "Standardised deviations",
    right=lambda deaths, exposure, rates: (deaths - exposure * rates) / np.sqrt(exposure * rates),
    draw=_counts,
    awkward=[([12], [900], [0.01]), ([0, 20], [400, 1600], [0.01, 0.01])],
    mistakes={
        "The sign is reversed: take the expected deaths from the actual.": (
            lambda d, e, r: (e * r - d) / np.sqrt(e * r)
        ),
        "That divides by the variance. Divide by its square root.": (
            lambda d, e, r: (d - e * r) / (e * r)
        ),
        "The variance is the expected deaths, and not the actual ones.": (
            lambda d, e, r: (d - e * r) / np.sqrt(d)
        ),
        "That is the binomial variance. These rates are forces, so the deaths are Poisson.": (
            lambda d, e, r: (d - e * r) / np.sqrt(e * r * (1 - r))
        ),
    },
    hints=[
        "How many deaths do the rates expect at each age?",
        "A Poisson count has a variance equal to its mean.",
        "Put `expected = exposure * rates`, and use it twice.",
    ],
)

lab.function(
    "tests-chi-squared",
    "The chi-squared test",
    right=lambda z, fitted: (float(z @ z), scipy.stats.chi2.sf(z @ z, z.size - fitted)),
    draw=lambda rng, size: (_deviations(rng, size + 2), int(rng.integers(0, 3))),
    awkward=[([1.0, -2.0], 1), ([1.0, -2.0], 0)],
    mistakes={
        "Each fitted parameter costs a degree of freedom: use `len(z) - fitted`.": (
            lambda z, k: (z @ z, scipy.stats.chi2.sf(z @ z, z.size))
        ),
        "No total is fixed here, so no further 1 comes off: use `len(z) - fitted`.": (
            lambda z, k: (z @ z, scipy.stats.chi2.sf(z @ z, z.size - k - 1))
        ),
        "That is the chance of a smaller statistic. Large ones fail, so use `sf`, and not `cdf`.": (
            lambda z, k: (z @ z, scipy.stats.chi2.cdf(z @ z, z.size - k))
        ),
        "Square each deviation before adding, or they will cancel.": (
            lambda z, k: (z.sum() ** 2, scipy.stats.chi2.sf(z.sum() ** 2, z.size - k))
        ),
    },
    hints=[
        "The statistic measures the size of the deviations, whatever their signs.",
        "The degrees of freedom are the number of ages less the number of parameters fitted.",
        "Find `statistic = np.sum(z**2)`, and pass it to `stats.chi2.sf`.",
    ],
)

lab.function(
    "tests-signs",
    "The signs test",
    right=lambda z: _signs_p(int(np.sum(z > 0)), z.size),
    draw=lambda rng, size: (_deviations(rng, size + 3),),
    awkward=[([-0.5, -1.0, -2.0],), ([0.5, 1.0, 2.0],), ([0.5, -1.0, 2.0, -0.1],)],
    mistakes={
        "That is one tail. Rates can be too high or too low, so double it.": (
            lambda z: scipy.stats.binom.cdf(min(np.sum(z > 0), np.sum(z < 0)), z.size, 0.5)
        ),
        "A probability cannot be above 1. When the signs balance, cap it with `min`.": (
            lambda z: 2 * scipy.stats.binom.cdf(min(np.sum(z > 0), np.sum(z < 0)), z.size, 0.5)
        ),
        "That notices only too few positive signs. Take the count of whichever sign is rarer.": (
            lambda z: min(1, 2 * scipy.stats.binom.cdf(np.sum(z > 0), z.size, 0.5))
        ),
        "A p-value includes the more extreme counts too: use `cdf`, and not `pmf`.": (
            lambda z: min(1, 2 * scipy.stats.binom.pmf(np.sum(z > 0), z.size, 0.5))
        ),
        "That doubles the lower tail even when most signs are positive, and so can pass 1. "
        "Which tail is the surprising one then?": (
            lambda z: 2 * scipy.stats.binom.cdf(np.sum(z > 0), z.size, 0.5)
        ),
    },
    hints=[
        "If the rates are right, each sign is the toss of a fair coin.",
        "Count both signs, and keep the smaller count.",
        "`stats.binom.cdf(rarer, len(z), 0.5)` is one tail. There are two, and 1 is the most.",
    ],
)

lab.function(
    "tests-groups",
    "Count the positive groups",
    right=lambda z: _runs(z > 0),
    draw=lambda rng, size: (_deviations(rng, size + 3),),
    awkward=[
        ([1.0, 2.0, -1.0],),
        ([-1.0, 1.0, 2.0],),
        ([-1.0, -2.0, -0.5],),
        ([1.0, 2.0, 0.5],),
        ([1.0, -1.0, 1.0],),
    ],
    mistakes={
        "A group may begin at the very first age, with no negative sign before it.": (
            lambda z: np.sum((z[1:] > 0) & (z[:-1] < 0))
        ),
        "A group may run to the very last age, with no negative sign after it.": (
            lambda z: np.sum((z[1:] < 0) & (z[:-1] > 0))
        ),
        "That counts the changes of sign. Count only the runs of positive signs.": (
            lambda z: np.sum(z[1:] * z[:-1] < 0)
        ),
        "That counts the runs of both signs. Count only the positive ones.": (
            lambda z: 1 + np.sum(z[1:] * z[:-1] < 0)
        ),
        "That counts the positive signs. Neighbours that are both positive make one group.": (
            lambda z: np.sum(z > 0)
        ),
        "At `i = 0`, `z[i - 1]` is the last entry. The first age has nothing before it.": (
            lambda z: np.sum((z > 0) & (np.roll(z, 1) < 0))
        ),
    },
    hints=[
        "Every group has exactly one first member, so count those.",
        "A group starts at a positive deviation whose neighbour before it is negative or missing.",
        "Loop over `z`, remembering the last value. Begin as if it had been negative.",
    ],
)

lab.value(
    "tests-old-table",
    "The old table as it stands",
    right=lambda table: (_ratio(table), _scaled(table, 0, 1)["chi_square"].statistic),
    mistakes={
        "That is expected over actual. Put the actual deaths on top.": (
            lambda table: (1 / _ratio(table), _scaled(table, 0, 1)["chi_square"].statistic)
        ),
        "That averages the ratios. Add up the actual and the expected deaths first, then divide.": (
            lambda table: (
                (table.deaths / (table.exposure * table.old)).mean(),
                _scaled(table, 0, 1)["chi_square"].statistic,
            )
        ),
    },
    hints=[
        "Both numbers compare the deaths with `table.exposure * table.old`.",
        "The ratio is one total divided by another.",
        "Pass `deviations(table.deaths, table.exposure, table.old)` to your `chi_squared`.",
    ],
)

lab.value(
    "tests-scaled-table",
    "The old table, scaled",
    right=lambda table: _three(_scaled(table)),
    mistakes={
        "The ratio was estimated from these deaths, so say `fitted=1`.": (
            lambda table: _three(_scaled(table, fitted=0))
        ),
        "Those are for the old table itself. Multiply its rates by your `ratio`.": (
            lambda table: _three(_scaled(table, ratio=1))
        ),
    },
    hints=[
        "The new rates are `ratio * table.old`. How many parameters did you fit to get them?",
        "`sl.graduation_tests` takes the deaths, the exposure and the rates, then `fitted=`.",
        'One test is `scaled["chi_square"]`, and it has a `.statistic` and a `.df`.',
    ],
)

lab.value(
    "tests-fresh-curves",
    "Three fresh graduations",
    right=lambda table: (
        _polynomials(table, "chi_square"),
        _polynomials(table, "serial_correlation"),
    ),
    mistakes={
        "Those are the statistics. Ask each test for its `.pvalue`.": lambda table: (
            _polynomials(table, "chi_square", "statistic"),
            _polynomials(table, "serial_correlation", "statistic"),
        ),
    },
    hints=[
        "Loop over the degrees 1, 2 and 3, and add to two lists as you go.",
        "`sl.graduate_polynomial(table.age, table.deaths, table.exposure, degree=1)` is the first.",
        "A graduation's `.tests()` already knows how many parameters were fitted.",
    ],
    tolerance=5e-3,
)
