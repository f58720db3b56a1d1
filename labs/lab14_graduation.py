"""Lab 14: does a graduated table predict unseen deaths better than the crude rates do?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import special

from survlib.experience import Graduation, graduate_law, whittaker_henderson
from survlib.files import dataset
from survlib.labs import Lab
from survlib.lifetimes import Gompertz

_WEIGHTS = (1, 100, 100_000)


def _table(rng: Generator | None) -> pd.DataFrame:
    year = 2000 if rng is None else int(rng.integers(1975, 2000))
    oldest = 60 if rng is None else int(rng.integers(55, 66))
    rows = dataset("denmark_mortality")
    rows = rows[(rows.sex == "male") & rows.age.between(12, oldest)]
    seen, unseen = (
        rows[abs(rows.year - year) == gap].groupby("age")[["deaths", "exposure"]].sum()
        for gap in (0, 1)
    )
    return seen.join(unseen.add_prefix("test_")).reset_index()


lab = Lab("14-graduation", _table)


def _deviance(deaths: Any, expected: Any) -> float:
    return float(2 * special.kl_div(deaths, expected).sum())


def _smoothed(y: Any, weights: Any, smoothing: float, order: int = 2) -> Any:
    """Minimise the two sums of squares as one least-squares problem."""
    identity, root = np.eye(len(y)), np.sqrt(np.asarray(weights))
    penalty = np.sqrt(smoothing) * np.diff(identity, order, axis=0)
    target = np.concatenate([root * y, np.zeros(len(penalty))])
    return np.linalg.lstsq(np.vstack([root * identity, penalty]), target, rcond=None)[0]


def _graduate(deaths: Any, exposure: Any, smoothing: float) -> Any:
    return np.exp(_smoothed(np.log(deaths / exposure), deaths, smoothing))


def _own_rates(table: pd.DataFrame) -> list[Any]:
    return [_graduate(table.deaths, table.exposure, weight) for weight in _WEIGHTS]


def _fits(table: pd.DataFrame) -> list[Graduation]:
    counts = table.age, table.deaths, table.exposure
    return [graduate_law(Gompertz, *counts), whittaker_henderson(*counts)]


def _scores(table: pd.DataFrame, charge: int = 2) -> list[float]:
    return [charge * float(len(table)), *(f.deviance + charge * f.fitted for f in _fits(table))]


def _judged(table: pd.DataFrame, deaths: Any, exposure: Any) -> list[float]:
    rates = [table.deaths / table.exposure, *(fit.rates for fit in _fits(table))]
    return [_deviance(deaths, exposure * mu) for mu in rates]


lab.function(
    "smooth-deviance",
    "The deviance",
    right=_deviance,
    draw=lambda rng, size: (rng.integers(0, 12, size + 1), rng.integers(2, 24, size + 1) / 2),
    awkward=[([3, 5], [2.0, 4.0]), ([0, 2], [1.5, 2.0])],
    mistakes={
        "0 times log 0 gives `nan`. Sum the log terms over the ages with `deaths > 0` only.": (
            lambda deaths, expected: (
                2 * np.sum(deaths * np.log(deaths / expected) - deaths + expected)
            )
        ),
        "An age with no deaths loses its log term, but keeps `deaths - expected`.": (
            lambda deaths, expected: _deviance(deaths[deaths > 0], expected[deaths > 0])
        ),
        "The factor 2 is missing.": lambda deaths, expected: _deviance(deaths, expected) / 2,
        "Subtract `deaths - expected` too. It need not add up to 0.": (
            lambda deaths, expected: 2 * special.rel_entr(deaths, expected).sum()
        ),
    },
    hints=[
        "Make two sums: the log terms, and the differences.",
        "Use the mask `deaths > 0` in the first sum only.",
    ],
)

lab.function(
    "smooth-roughness",
    "Roughness",
    right=lambda mu: np.sum(np.log(mu[2:] * mu[:-2] / mu[1:-1] ** 2) ** 2),
    draw=lambda rng, size: (rng.integers(1, 50, size + 3) / 1000,),
    awkward=[([0.01, 0.03, 0.04, 0.09],), ([0.01, 0.02, 0.04, 0.08],)],
    mistakes={
        "Take logs first: it is the log force that should be smooth.": (
            lambda mu: np.sum(np.diff(mu, 2) ** 2)
        ),
        "Those are first differences. Apply `np.diff` twice.": (
            lambda mu: np.sum(np.diff(np.log(mu)) ** 2)
        ),
        "Square each difference before adding, or the bends will cancel.": (
            lambda mu: np.sum(np.diff(np.log(mu), 2)) ** 2
        ),
    },
    hints=[
        "A second difference is a difference of differences.",
        "Start from `np.diff(np.diff(np.log(mu)))`.",
    ],
)

lab.function(
    "smooth-whittaker",
    "A Whittaker-Henderson smoother",
    right=_graduate,
    draw=lambda rng, size: (
        rng.integers(1, 30, size + 3),
        100 * rng.integers(5, 20, size + 3),
        int(rng.choice([2, 10, 500])),
    ),
    awkward=[([2, 9, 4], [100, 200, 100], 10)],
    mistakes={
        "Those are the log forces. Return `np.exp` of them.": (
            lambda *given: np.log(_graduate(*given))
        ),
        "That smooths the rates themselves. Smooth their logs, and undo the log at the end.": (
            lambda deaths, exposure, smoothing: _smoothed(deaths / exposure, deaths, smoothing)
        ),
        "The weights are the deaths, and not the exposure.": (
            lambda deaths, exposure, smoothing: np.exp(
                _smoothed(np.log(deaths / exposure), exposure, smoothing)
            )
        ),
        "The right-hand side is `W @ y`, and not `y` alone.": (
            lambda deaths, exposure, smoothing: np.exp(
                _smoothed(np.log(deaths / exposure) / deaths, deaths, smoothing)
            )
        ),
    },
    hints=[
        "Make `W`, `D` and `y` inside the function, with `len(deaths)` in place of 4.",
        "The matrix on the left is `W + smoothing * D.T @ D`. Use `@`, since `*` goes by entries.",
        "Give that and `W @ y` to `np.linalg.solve`, and take `np.exp` of the result.",
    ],
)

lab.value(
    "smooth-bargain",
    "Three graduations of your own",
    right=lambda table: [_deviance(table.deaths, table.exposure * mu) for mu in _own_rates(table)],
    mistakes={
        "The deviance compares deaths with expected deaths. Multiply the rates by the exposure.": (
            lambda table: [_deviance(table.deaths, mu) for mu in _own_rates(table)]
        ),
    },
    hints=[
        "`graduate(table.deaths, table.exposure, 100)` gives one set of rates.",
        "The expected deaths are `table.exposure` times those rates.",
    ],
)

lab.value(
    "smooth-scores",
    "Charge for the parameters",
    right=_scores,
    mistakes={
        "Those are the deviances alone. Add 2 for each parameter.": lambda t: _scores(t, 0),
        "Each parameter costs 2, and not 1.": lambda table: _scores(table, 1),
        "`.aic` differs from this score by a constant. Use `.deviance` and `.fitted`.": (
            lambda table: [2 * len(table), *(fit.aic for fit in _fits(table))]
        ),
    },
    hints=[
        "The crude rates fit perfectly, so their deviance is 0.",
        "For each of the others, find `fit.deviance + 2 * fit.fitted`.",
    ],
)

lab.value(
    "smooth-unseen",
    "The test on unseen deaths",
    right=lambda table: _judged(table, table.test_deaths, table.test_exposure),
    mistakes={
        "The test deaths come from two years. Multiply the rates by `test_exposure`.": (
            lambda table: _judged(table, table.test_deaths, table.exposure)
        ),
        "Those are the deaths to which the tables were fitted. Use the two `test_` columns.": (
            lambda table: _judged(table, table.deaths, table.exposure)
        ),
    },
    hints=[
        "The three sets of rates are `table.deaths / table.exposure` and each fit's `.rates`.",
        "For each, find `deviance(table.test_deaths, table.test_exposure * rates)`.",
    ],
)
