"""Lab 2: which assumption best recovers the ages that an abridged table leaves out?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.files import dataset
from survlib.labs import Lab
from survlib.lifetimes import LifeTable

_NAMES: tuple[Any, ...] = ("uniform", "constant", "balducci")
_INSURED = np.arange(70, 75)


def _full_table(rng: Generator | None) -> pd.DataFrame:
    years = range(1980, 1985) if rng is None else rng.choice(range(1974, 1990), 5, replace=False)
    rows = dataset("denmark_mortality")
    rows = rows[rows.year.isin(years) & (rows.sex == "female") & rows.age.between(60, 94)]
    force = rows.groupby("age").deaths.sum() / rows.groupby("age").exposure.sum()
    lives = 100_000 * np.exp(-np.cumsum([0, *force]))
    return pd.DataFrame({"age": np.arange(60, 96), "l": lives})


lab = Lab("02-interpolation", _full_table)


def _three(l0: float, l1: float, s: float) -> tuple[Any, ...]:
    return tuple(LifeTable.from_l([0, 1], [l0, l1], fractional=name).l(s) for name in _NAMES)


def _rows_and_period(rng: Generator, size: int) -> tuple[Any, ...]:
    ages = 60 + np.cumsum(rng.choice([1, 5, 10], min(size, 5) + 1))
    lives = 10 * np.cumsum(rng.integers(1, 20, ages.size))[::-1]
    x, end = np.sort(rng.choice(np.arange(ages[0], ages[-1], 0.25), 2, replace=False))
    return ages, lives, float(x), float(end - x)


def _start(ages: Any, x: float) -> int:
    return int(np.sum(ages <= x)) - 1


def _fixed_width(ages: Any, lives: Any, x: float, width: int) -> Any:
    i = _start(ages, x)
    return lives[i] + (x - ages[i]) / width * (lives[i + 1] - lives[i])


def _on_line(ages: Any, lives: Any, x: float) -> Any:
    """Interpolate as the task suggests, which below the first age wraps round to the last row."""
    i = _start(ages, x)
    return _fixed_width(ages, lives, x, ages[i + 1] - ages[i])


def _filled(table: pd.DataFrame, name: Any = "uniform", gap: int = 5) -> LifeTable:
    return LifeTable.from_l(table.age[::gap], table.l[::gap], fractional=name)


def _errors(table: pd.DataFrame, age: int, gap: int = 5) -> Any:
    return np.array([_filled(table, name, gap).l(age) for name in _NAMES]) - table.l[age - 60]


def _ratios(table: pd.DataFrame, name: str = "uniform") -> Any:
    return _filled(table, name).q(_INSURED, 1) / _filled(table, gap=1).q(_INSURED, 1)


lab.function(
    "gap-three-ways",
    "Three ways across a gap",
    right=_three,
    draw=lambda rng, size: (
        int(rng.integers(500, 1000)),
        int(rng.integers(50, 500)),
        int(rng.integers(11)) / 10,
    ),
    awkward=[(100, 25, 0.25), (100, 25, 0.5), (80, 40, 0.0), (50, 50, 0.75)],
    mistakes={
        "The weights are swapped. At `s = 0` the answer is `l0`, so its weight is `1 - s`.": (
            lambda l0, l1, s: _three(l0, l1, 1 - s)
        ),
        "Those are chances of surviving. Multiply by `l0` for numbers alive.": (
            lambda l0, l1, s: tuple(x / l0 for x in _three(l0, l1, s))
        ),
        "The third is the line for 1/l. Turn it over again, to get back to l.": (
            lambda l0, l1, s: (*_three(l0, l1, s)[:2], (1 - s) / l0 + s / l1)
        ),
        "The second is the line for log l. Take `np.exp` of it, to get back to l.": (
            lambda l0, l1, s: ((x := _three(l0, l1, s))[0], np.log(x[1]), x[2])
        ),
    },
    hints=[
        "A straight line from $a$ to $b$ has reached $(1 - s)a + sb$.",
        "Use that on `l0` and `l1`, then on their logs, then on their reciprocals.",
        "Undo the log with `np.exp`, and the reciprocal with `1 / (...)`.",
    ],
)

lab.function(
    "gap-alive",
    "The number alive at any age",
    right=lambda ages, lives, x: LifeTable.from_l(ages, lives).l(x),
    draw=lambda rng, size: _rows_and_period(rng, size)[:3],
    awkward=[([60, 70], [100, 50], 62.0), ([60, 65, 75], [100, 80, 20], 65.0)],
    mistakes={
        "`s` is a fraction of the gap. Divide the years passed by the gap's width.": (
            lambda ages, lives, x: _fixed_width(ages, lives, x, 1)
        ),
        "Not every gap is five years wide. Find the width from `ages`.": (
            lambda ages, lives, x: _fixed_width(ages, lives, x, 5)
        ),
        "That is the number at the start of the gap. Move part of the way to the next row.": (
            lambda ages, lives, x: lives[_start(ages, x)]
        ),
    },
    hints=[
        "If the gap starts at position `i`, it ends at position `i + 1`.",
        "The fraction passed is `(x - ages[i]) / (ages[i + 1] - ages[i])`.",
        "`three_ways(...)[0]` is the first of your three results.",
    ],
)

lab.function(
    "gap-dying",
    "The chance of dying, across gaps",
    right=lambda ages, lives, x, t: LifeTable.from_l(ages, lives).q(x, t),
    draw=_rows_and_period,
    awkward=[([60, 65], [100, 50], 62.0, 1.0), ([60, 65, 70], [100, 80, 20], 64.0, 3.0)],
    mistakes={
        "That is the chance of surviving. Take it from 1.": (
            lambda ages, lives, x, t: LifeTable.from_l(ages, lives).p(x, t)
        ),
        "Divide the deaths by the number alive at `x`, and not at the printed age before it.": (
            lambda ages, lives, x, t: (
                -np.diff(np.interp([x, x + t], ages, lives))[0] / lives[_start(ages, x)]
            )
        ),
        "That is the number of deaths. Divide it by the number alive at `x`.": (
            lambda ages, lives, x, t: -np.diff(np.interp([x, x + t], ages, lives))[0]
        ),
        "`t` is a length of time, and `alive` wants an age. How old is the life at the end?": (
            lambda ages, lives, x, t: 1 - _on_line(ages, lives, t) / _on_line(ages, lives, x)
        ),
    },
    hints=[
        "Interpolate the number alive, and not the probability.",
        "Call your `alive` twice: at `x` and at `x + t`.",
    ],
)


def _add_errors_at(age: int) -> None:
    lab.value(
        f"gap-at-{age}",
        f"The three errors at {age}",
        right=lambda table: _errors(table, age),
        mistakes={
            "Subtract the other way round: the filled-in number less the true one.": (
                lambda table: -_errors(table, age)
            ),
            "Those are the numbers alive. Subtract the true number from each.": (
                lambda table: _errors(table, age) + table.l[age - 60]
            ),
            "The full table has no gap to fill. Make the life tables from `printed`.": (
                lambda table: np.zeros(3)
            ),
        },
        hints=[
            "Make one life table for each name, from `printed.age` and `printed.l`.",
            f"Ask each for `.l({age})`, and subtract the true number.",
        ],
    )


_add_errors_at(72)
_add_errors_at(92)

lab.value(
    "gap-premiums",
    "The error in a year's premium",
    right=_ratios,
    mistakes={
        "Divide the other way round: the filled-in q by the true one.": lambda t: 1 / _ratios(t),
        'That is for a constant force. Use `fractional="uniform"`.': (
            lambda table: _ratios(table, "constant")
        ),
    },
    hints=[
        "You need two life tables: one from `printed`, and one from `table`.",
        "`.q(np.arange(70, 75), 1)` gives the five probabilities from either.",
    ],
)
