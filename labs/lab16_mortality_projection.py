"""Lab 16: would a forecast made in 1990 have held?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.experience import LeeCarter, lee_carter
from survlib.files import dataset
from survlib.labs import Lab


def _rates(rng: Generator | None) -> pd.DataFrame:
    sex, first, last = "male", 50, 89
    if rng is not None:
        sex, first, last = (
            rng.choice(["male", "female"]),
            int(rng.integers(50, 61)),
            int(rng.integers(85, 100)),
        )
    rows = dataset("united_states_mortality")
    rows = rows[(rows.sex == sex) & rows.age.between(first, last)]
    return rows.pivot(index="age", columns="year", values="force")


lab = Lab("16-mortality-projection", _rates)
_FALLING = [[-4.0, -4.2, -4.3], [-3.0, -3.1, -3.5]]


def _surface(rng: Generator, size: int) -> tuple[Any]:
    ages, years = min(size, 5) + 1, min(size, 6) + 3
    trend = np.outer(rng.uniform(0.05, 0.2, ages), np.arange(years))
    return ((rng.uniform(-5, -2, (ages, 1)) - trend + rng.normal(0, 0.02, trend.shape)).round(2),)


def _fit(rates: Any, method: Any = "svd") -> LeeCarter:
    table = pd.DataFrame(rates)
    return lee_carter(table, 0 * table + 1, method=method)


def _pair(log_m: Any) -> tuple[Any, Any]:
    fit = _fit(np.exp(log_m))
    return fit.b.to_numpy(), fit.k.to_numpy()


def _ahead(k: Any, h: int, ddof: int = 1, steps: float | None = None) -> tuple[float, float]:
    moves = np.diff(k)
    return k[-1] + h * moves.mean(), moves.std(ddof=ddof) * np.sqrt(
        h + h**2 / (steps or moves.size)
    )


def _forecast(rates: pd.DataFrame, first: int = 1950, year: int = 2014) -> pd.DataFrame:
    """Return the forecast for one year and its limits, by age."""
    forecast = _fit(rates.loc[:, first:1990]).forecast(max(year, 2014) - 1990)
    lower, upper = forecast.interval()
    return pd.DataFrame({"rate": forecast.rates[year], "lower": lower[year], "upper": upper[year]})


lab.function(
    "project-average",
    "The average pattern by age",
    right=lambda log_m: np.array([row - row.mean() for row in log_m]),
    draw=_surface,
    # On a square table, means that lie the wrong way give a telling result, and not just an error.
    awkward=[(_FALLING,), ([[-4.0, -4.2], [-3.0, -3.6]],)],
    mistakes={
        "That takes off each year's mean. Each age is a row: average along it, with `axis=1`.": (
            lambda log_m: log_m - log_m.mean(axis=0)
        ),
        "That takes off one mean for the whole table. Each age needs its own.": (
            lambda log_m: log_m - log_m.mean()
        ),
        "That is a itself. Return what is left when it is taken off.": (
            lambda log_m: log_m.mean(axis=1)
        ),
        "The means are right, but they lie in a row, so NumPy matches them with the years. How "
        "did `grid` keep its totals as a column?": (lambda log_m: log_m - log_m.mean(axis=1)),
    },
    hints=[
        "There is one $a_x$ for each row: that row's mean.",
        "`log_m.mean(axis=1, keepdims=True)` is a column, which NumPy takes from every column.",
    ],
)

lab.function(
    "project-b-and-k",
    "The leading pattern of change",
    right=_pair,
    draw=_surface,
    awkward=[(_FALLING,)],
    mistakes={
        "Scale b to add up to 1, and multiply k by the same total, to keep their product.": (
            lambda log_m: (
                (svd := np.linalg.svd(log_m - log_m.mean(axis=1)[:, None]))[0][:, 0],
                svd[1][0] * svd[2][0],
            )
        ),
        "k has lost the singular value. Multiply it by `s[0]`.": (
            lambda log_m: (
                _pair(log_m)[0],
                _pair(log_m)[1] / np.linalg.norm(log_m - log_m.mean(axis=1)[:, None], 2),
            )
        ),
        "When b is divided by its total, k must be multiplied by that total.": (
            lambda log_m: (
                _pair(log_m)[0],
                (svd := np.linalg.svd(log_m - log_m.mean(axis=1)[:, None]))[1][0] * svd[2][0],
            )
        ),
    },
    hints=[
        "Decompose `centred(log_m)`, and not `log_m` itself.",
        "Before scaling, $b$ is `u[:, 0]` and $k$ is `s[0] * vt[0]`.",
        "Divide $b$ by its sum, and multiply $k$ by that sum. This mends the signs too.",
    ],
)

lab.function(
    "project-walk",
    "Carry the index forward",
    right=_ahead,
    draw=lambda rng, size: (
        np.cumsum(rng.integers(-30, 9, size + 3)) / 10,
        int(rng.integers(2, 30)),
    ),
    awkward=[([3, 2, -1, -4], 4)],
    mistakes={
        "Divide by one less than the number of steps: `np.std(steps, ddof=1)`.": (
            lambda k, h: _ahead(k, h, ddof=0)
        ),
        "That leaves out the error in the drift, which adds `h**2 / n` under the root.": (
            lambda k, h: _ahead(k, h, steps=np.inf)
        ),
        "`n` is the number of steps, which is one less than the number of years.": (
            lambda k, h: _ahead(k, h, steps=k.size)
        ),
        "That is the change in k. Add it to the last value, `k[-1]`.": (
            lambda k, h: (_ahead(k, h)[0] - k[-1], _ahead(k, h)[1])
        ),
    },
    hints=[
        "Everything comes from the yearly steps, `np.diff(k)`.",
        "The drift is their mean, and σ is `np.std(steps, ddof=1)`.",
    ],
)

lab.value(
    "project-to-2014",
    "The forecast at 65",
    right=lambda rates: tuple(_forecast(rates).loc[65]),
    mistakes={
        "That fit has seen the future. Fit to `past`, which stops at 1990.": (
            lambda rates: (
                (f := _fit(rates).forecast(24)).rates.iloc[:, -1][65],
                *(limit.iloc[:, -1][65] for limit in f.interval()),
            )
        ),
        "Those are for 1990, where the forecast starts. Pick the column by its label.": (
            lambda rates: tuple(_forecast(rates, year=1990).loc[65])
        ),
        "Those are for 2013, a year too soon. Look at the labels of the forecast's columns.": (
            lambda rates: tuple(_forecast(rates, year=2013).loc[65])
        ),
        "Those are for 2015, a year too late. Look at the labels of the forecast's columns.": (
            lambda rates: tuple(_forecast(rates, year=2015).loc[65])
        ),
    },
    hints=[
        "2014 is 24 years after 1990.",
        "`.rates.loc[65, 2014]` is the forecast. `.interval()` gives two tables of the same shape.",
    ],
)

lab.value(
    "project-verdict",
    "What happened",
    right=lambda rates: (rates[2014] / _forecast(rates).rate).loc[[60, 70, 80]],
    mistakes={
        "That is forecast over actual. Divide the other way.": (
            lambda rates: (_forecast(rates).rate / rates[2014]).loc[[60, 70, 80]]
        ),
    },
    hints=[
        "`rates[2014]` is the column of actual rates, labelled by age.",
        "Divide one column by the other, and pick from it with `.loc[[60, 70, 80]]`.",
    ],
)

lab.value(
    "project-recent",
    "Another past",
    right=lambda rates: _forecast(rates, 1970).rate[65],
    mistakes={
        "That is the forecast from 1950. Fit to `rates.loc[:, 1970:1990]`.": (
            lambda rates: _forecast(rates).rate[65]
        ),
        "That fit is by Poisson likelihood, the default, which needs real exposures. Ask for "
        "the method that the first fit used.": (
            lambda rates: _fit(rates.loc[:, 1970:1990], "poisson").forecast(24).rates[2014][65]
        ),
    },
    hints=[
        "Only the columns that you fit to change. The horizon is still 24 years.",
        "`rates.loc[:, 1970:1990]` keeps every age, and those years.",
    ],
)
