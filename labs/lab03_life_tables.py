"""Lab 3: at which ages did Danish men gain their extra years of life?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.files import dataset
from survlib.labs import Lab
from survlib.lifetimes import LifeTable


def _rates(rng: Generator | None) -> pd.DataFrame:
    men = dataset("denmark_mortality").query("sex == 'male'")
    columns = {}
    for name, usual, first in [("then", 1974, 1974), ("now", 2010, 2006)]:
        years = usual + np.arange(3) if rng is None else first + rng.permutation(7)[:3]
        totals = men[men.year.isin(years)].groupby("age")[["deaths", "exposure"]].sum()
        columns[name] = totals.deaths / totals.exposure
    return pd.DataFrame(columns).reset_index()


lab = Lab("03-life-tables", _rates)
_SHORT = [0.2, 0.1, 0.5]


def _draw(rng: Generator, size: int) -> Any:
    return rng.integers(1, 40, min(size, 12) + 1) / 100


def _table(m: Any) -> LifeTable:
    return LifeTable.from_rates(np.arange(len(m)), m, tail="constant")


def _alive(m: Any) -> Any:
    return _table(m).l(np.arange(len(m)))


def _lived(m: Any) -> Any:
    to_come = _alive(m) * _table(m).expectation(np.arange(len(m)))
    return -np.diff(to_come, append=0)


def _gains(rates: pd.DataFrame) -> tuple[float, ...]:
    now, then = (_table(m).expectation([0, 65]) for m in (rates.now, rates.then))
    return tuple(np.subtract(now, then))


def _rises(rates: pd.DataFrame, *bands: tuple[int, int]) -> Any:
    """Return the rise in the expectation at birth if the new rates hold in each band alone."""
    mixes = [rates.now.where(rates.age.between(*band), rates.then) for band in bands]
    return np.array([_table(m).expectation(0) for m in mixes]) - _table(rates.then).expectation(0)


def _young_first(rates: pd.DataFrame) -> Any:
    return _rises(rates, (0, 0), (0, 64), (0, 99))


def _old_first(rates: pd.DataFrame) -> Any:
    return _rises(rates, (65, 99), (1, 99), (0, 99))


lab.function(
    "table-survivors",
    "The column of survivors",
    right=_alive,
    draw=lambda rng, size: (_draw(rng, size),),
    awkward=[(_SHORT,)],
    mistakes={
        "That starts at age 1. Put the 100,000 in front, and leave out the last rate.": (
            lambda m: 1e5 * np.exp(-np.cumsum(m))
        ),
        "That has one entry too many. The last rate is not needed: use `m[:-1]`.": (
            lambda m: 1e5 * np.exp(-np.cumsum([0, *m]))
        ),
        "A central rate is not a probability. A year is survived with chance `np.exp(-m)`.": (
            lambda m: 1e5 * np.cumprod([1, *(1 - m[:-1])])
        ),
        "Start from 100,000, and not from 1.": lambda m: _alive(m) / 1e5,
    },
    hints=[
        "$l_x$ is 100,000 times the product of the $p$ for every age before $x$.",
        "`np.cumprod(np.exp(-m[:-1]))` gives those products from age 1 on. Put a 1 in front.",
    ],
)

lab.function(
    "table-years-lived",
    "The column of years lived",
    right=_lived,
    draw=lambda rng, size: (_draw(rng, size),),
    awkward=[(_SHORT,)],
    mistakes={
        "The last row is open, so all who reach it die in it: there `d` equals `l`.": (
            lambda m: _alive(m) * -np.expm1(-m) / m
        ),
        "The last row is missing. Its deaths are all those who reach it.": lambda m: _lived(m)[:-1],
        "Those are the deaths. Divide them by `m`.": lambda m: _lived(m) * m,
        "`np.diff` takes each entry from the next, which gives minus the deaths.": (
            lambda m: -_lived(m)
        ),
    },
    hints=[
        "Call your `survivors`, and find the deaths from its result.",
        "If that is `alive`, the next row's survivors are `np.append(alive[1:], 0)`.",
    ],
)

lab.function(
    "table-expectation",
    "The expectation of life",
    right=lambda m, x: _table(m).expectation(x),
    draw=lambda rng, size: (m := _draw(rng, size), int(rng.integers(m.size))),
    awkward=[(_SHORT, 1), (_SHORT, 2), (_SHORT, 0)],
    mistakes={
        "Share the years among those alive at `x`, and not among all who were born.": (
            lambda m, x: _lived(m)[x:].sum() / 1e5
        ),
        "The years lived before `x` are over. Add from position `x` on.": (
            lambda m, x: _lived(m).sum() / _alive(m)[x]
        ),
        "The year of age `x` is still to come. Start the slice at `x`.": (
            lambda m, x: _lived(m)[x + 1 :].sum() / _alive(m)[x]
        ),
    },
    hints=[
        "Ages start at 0, so the entry for age `x` is at position `x`.",
        "`years_lived(m)[x:]` holds the years lived from age `x` on.",
    ],
)

lab.value(
    "table-gains",
    "The gains at birth and at 65",
    right=_gains,
    mistakes={
        "Subtract the other way round: now less then.": lambda r: tuple(-x for x in _gains(r)),
        "Those are today's expectations. Subtract the old ones.": (
            lambda rates: tuple(np.asarray(_table(rates.now).expectation([0, 65])))
        ),
    },
    hints=[
        "Make one table from `rates.then`, and one from `rates.now`.",
        "Subtract their `.expectation(0)`, and then their `.expectation(65)`.",
    ],
)

lab.value(
    "table-young-first",
    "Share out the gain, from birth upwards",
    right=lambda rates: np.diff(_young_first(rates), prepend=0),
    mistakes={
        "Those are running totals. Give what each step adds to the one before.": _young_first,
        "Each step keeps the changes made before it. Do not go back to the old rates.": (
            lambda rates: _rises(rates, (0, 0), (1, 64), (65, 99))
        ),
        "Age 65 belongs to the last step. The second mask is `rates.age < 65`.": (
            lambda rates: np.diff(_rises(rates, (0, 0), (0, 65), (0, 99)), prepend=0)
        ),
        "Age 64 has slipped into the last step. Which is the oldest age that your mask keeps?": (
            lambda rates: np.diff(_rises(rates, (0, 0), (0, 63), (0, 99)), prepend=0)
        ),
    },
    hints=[
        "You need four expectations at birth: one before the steps, and one after each.",
        "Use the mask `rates.age < x`, for `x` in `[0, 1, 65, 100]`.",
        "`np.diff` of the four gives the three rises.",
    ],
)

lab.value(
    "table-old-first",
    "Share out the gain, from old age downwards",
    right=lambda rates: np.diff(_old_first(rates), prepend=0),
    mistakes={
        "Those are running totals. Give what each step adds to the one before.": _old_first,
        "The numbers are right, but give the oldest ages first.": (
            lambda rates: np.diff(_old_first(rates), prepend=0)[::-1]
        ),
    },
    hints=[
        "The new rates now hold from some age upwards.",
        "Use the mask `rates.age >= x`, for `x` in `[100, 65, 1, 0]`.",
    ],
)
