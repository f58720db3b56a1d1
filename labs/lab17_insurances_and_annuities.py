"""Lab 17: what does an office risk by selling annuities at one price to both sexes?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.files import dataset
from survlib.labs import Lab
from survlib.lifetimes import LifeTable
from survlib.valuation import Interest, annuity, insurance

from .common import draw_q, table_of

_PRICE, _INTEREST = 100_000, 0.03


def _rates(rng: Generator | None) -> pd.DataFrame:
    years = [2012] if rng is None else 2000 + rng.permutation(13)[:2]
    rows = dataset("denmark_mortality").query("age >= 65")
    totals = rows[rows.year.isin(years)].groupby(["sex", "age"]).sum()
    q = 1 - np.exp(-totals.deaths / totals.exposure)
    table = pd.DataFrame({"men": q["male"], "women": q["female"]}).reset_index()
    table.loc[table.age == 99, ["men", "women"]] = 1.0
    return table


lab = Lab("17-insurances-and-annuities", _rates)
_THREE = [0.1, 0.5, 1.0]


def _annuity(q: Any, i: float, **options: Any) -> Any:
    return annuity(table_of(q), 0, i, term=len(q), **options)


def _pensions(rates: pd.DataFrame, interest: Any = _INTEREST, **options: Any) -> list[Any]:
    tables = [LifeTable.from_q(rates.age, rates[sex]) for sex in ("men", "women")]
    return [annuity(table, 65, interest, **options) for table in tables]


def _cost(rates: pd.DataFrame, women: float) -> float:
    return float(np.dot([1 - women, women], [pension.mean for pension in _pensions(rates)]))


def _loss(rates: pd.DataFrame) -> float:
    return _PRICE * (_cost(rates, 0.8) / _cost(rates, 0.5) - 1)


def _spread(rates: pd.DataFrame) -> float:
    """Return the standard deviation of the cost of 200 men's and 800 women's annuities."""
    variance = np.dot([200, 800], [pension.variance for pension in _pensions(rates)])
    return float(_PRICE / _cost(rates, 0.5) * np.sqrt(variance))


lab.function(
    "value-annuity",
    "An annuity-due",
    right=lambda q, i: _annuity(q, i).mean,
    draw=draw_q,
    awkward=[([0.1, 0.5], 0.25), (_THREE, 0.0)],
    mistakes={
        "That uses the chances of dying. Survival multiplies `1 - q`.": lambda q, i: (
            np.append(1, np.cumprod(q[:-1])) @ (1 + i) ** -np.arange(q.size)
        ),
        "That pays at the end of each year. The first payment is now, and is certain.": (
            lambda q, i: _annuity(q, i, due=False).mean
        ),
        "That makes one payment too many. The last is at time `len(q) - 1`.": (
            lambda q, i: 1 + _annuity(q, i, due=False).mean
        ),
        "Each payment needs survival through every earlier year. Use `np.cumprod`.": (
            lambda q, i: np.append(1, 1 - q[:-1]) @ (1 + i) ** -np.arange(q.size)
        ),
        "That accumulates. Discount by dividing by `(1 + i) ** k`.": (
            lambda q, i: _annuity(q, 1 / (1 + i) - 1).mean
        ),
        "Each payment is waiting on survival to the end of its year. What is the chance that "
        "the first is made?": (lambda q, i: (1 + i) * _annuity(q, i, due=False).mean),
    },
    hints=[
        "Make two arrays with an entry for each payment: its chance, and its discount factor.",
        "The chances are `np.append(1, np.cumprod(1 - q[:-1]))`, at times `np.arange(len(q))`.",
    ],
)

lab.function(
    "value-insurance",
    "An insurance",
    right=lambda q, i: insurance(table_of(q), 0, i, term=len(q)).mean,
    draw=draw_q,
    awkward=[([0.1, 0.5], 0.25), (_THREE, 0.0)],
    mistakes={
        "The benefit is paid at the end of the year: discount year `k` for `k + 1` years.": (
            lambda q, i: (1 + i) * insurance(table_of(q), 0, i, term=len(q)).mean
        ),
        "To die in a year, a life must first reach it. Multiply by the chance of that.": (
            lambda q, i: q @ (1 + i) ** -np.arange(1, q.size + 1)
        ),
        "That also pays those who survive the term: 1 - d times the annuity is an endowment.": (
            lambda q, i: insurance(table_of(q), 0, i, term=len(q), endowment=True).mean
        ),
    },
    hints=[
        "The chance of dying in year $k$ is that of reaching its start, times its $q$.",
        "Use the same chances as for the annuity, multiplied by `q`, and times one year later.",
    ],
)

lab.function(
    "value-spread",
    "The spread of an annuity",
    right=lambda q, i: _annuity(q, i).std_dev,
    draw=lambda rng, size: (np.append((x := draw_q(rng, size))[0], 1), x[1]),
    awkward=[([0.2, 1.0], 0.25), (_THREE, 0.1)],
    mistakes={
        "That is the variance. Take its square root.": lambda q, i: _annuity(q, i).variance,
        "That is the insurance's standard deviation. Divide it by d = i/(1 + i).": (
            lambda q, i: _annuity(q, i).std_dev * i / (1 + i)
        ),
        "Payments are in advance, so divide by d = i/(1 + i), and not by i.": (
            lambda q, i: _annuity(q, i).std_dev / (1 + i)
        ),
        "Squaring v makes the rate `(1 + i)**2 - 1`, and not `2 * i`.": (
            lambda q, i: (
                np.sqrt(insurance(t := table_of(q), 0, 2 * i).mean - insurance(t, 0, i).mean ** 2)
                * (1 + i)
                / i
            )
        ),
    },
    hints=[
        "$Y$ is a constant less $Z/d$, so you need the variance of $Z = v^{K+1}$.",
        "$E[Z^2]$ is your `insurance` at the rate `(1 + i)**2 - 1`.",
    ],
)

lab.value(
    "value-two-sexes",
    "A man's annuity and a woman's",
    right=lambda rates: tuple(pension.mean for pension in _pensions(rates)),
    mistakes={
        "Those are paid in arrear. Leave `due` at its default.": (
            lambda rates: tuple(pension.mean for pension in _pensions(rates, due=False))
        ),
        "Those are at 300% interest. The rate is a proportion, and not a percentage.": (
            lambda rates: tuple(pension.mean for pension in _pensions(rates, Interest(3)))
        ),
    },
    hints=[
        "Make one life table from `rates.men`, and one from `rates.women`.",
        "`sl.annuity(table, 65, 0.03).mean` is the expected present value.",
    ],
)

lab.value(
    "value-one-price",
    "One income for both",
    right=lambda rates: _PRICE / _cost(rates, 0.5),
    mistakes={
        "That averages the two incomes. It is the costs that must average to the price.": (
            lambda rates: (_PRICE / _cost(rates, 0) + _PRICE / _cost(rates, 1)) / 2
        ),
    },
    hints=[
        "What does an income of £1 a year cost, on average, if half the buyers are women?",
        "Divide the price by the mean of your two values.",
    ],
)

lab.value(
    "value-wrong-mix",
    "The wrong mix, and plain luck",
    right=lambda rates: (1000 * _loss(rates), _spread(rates)),
    mistakes={
        "Variances add, and standard deviations do not. Add them up, then take the root.": (
            lambda rates: (
                1000 * _loss(rates),
                _PRICE
                / _cost(rates, 0.5)
                * np.dot([200, 800], [p.std_dev for p in _pensions(rates)]),
            )
        ),
        "Give the loss on all 1,000 policies.": lambda rates: (_loss(rates), _spread(rates)),
        "A loss is the cost less the premiums, so here it is positive.": (
            lambda rates: (-1000 * _loss(rates), _spread(rates))
        ),
    },
    hints=[
        "The expected cost is the income times 200 men's values and 800 women's.",
        "An income of $c$ has $c^2$ times the `.variance` of an income of 1.",
    ],
    tolerance=3e-3,
)
