"""Lab 1: is a man's force of mortality that of a woman a few years older?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.files import dataset
from survlib.labs import Lab
from survlib.lifetimes import PiecewiseConstant

_AGES = np.array([55, 65, 75, 85])


def _denmark(rng: Generator | None) -> pd.DataFrame:
    years = range(2008, 2013) if rng is None else rng.choice(range(2000, 2013), 5, replace=False)
    rows = dataset("denmark_mortality")
    return rows[rows.year.isin(years) & rows.age.between(50, 98)].reset_index(drop=True)


lab = Lab("01-force-of-mortality", _denmark)


def _forces(rng: Generator, size: int) -> Any:
    return rng.integers(1, 40, size) / 100


def _ages_and_term(rng: Generator, size: int) -> tuple[Any, ...]:
    first, skipped = int(rng.integers(50, 80)), int(rng.integers(size))
    term = int(rng.integers(1, size - skipped + 1))
    return first + np.arange(size + 1), _forces(rng, size + 1), first + skipped, term


def _passed(ages: Any, mu: Any, x: int, t: int) -> Any:
    return mu[(ages >= x) & (ages < x + t)]


def _force(rows: pd.DataFrame) -> pd.Series:
    return rows.groupby("age").deaths.sum() / rows.groupby("age").exposure.sum()


def _model(denmark: pd.DataFrame, sex: str) -> PiecewiseConstant:
    force = _force(denmark[denmark.sex == sex])
    return PiecewiseConstant(force.index, force)


def _errors(denmark: pd.DataFrame, added: int) -> Any:
    women, men = _model(denmark, "female"), _model(denmark, "male")
    return women.expectation(_AGES + added) - men.expectation(_AGES)


lab.function(
    "force-gompertz",
    "Gompertz's force",
    right=lambda B, c, ages: B * np.exp(ages * np.log(c)),
    draw=lambda rng, size: (
        int(rng.integers(1, 9)) / 1e5,
        int(rng.integers(105, 115)) / 100,
        rng.integers(30, 100, size + 2),
    ),
    awkward=[(0.01, 1.5, [0, 2])],
    mistakes={
        "Only `c` is raised to the power, so take away the brackets round `B * c`.": (
            lambda B, c, ages: (B * c) ** ages
        ),
        "That multiplies by the age. A power needs two stars: `c**ages`.": (
            lambda B, c, ages: B * c * ages
        ),
        "In Python a power is `**`. The sign `^` means something else.": (
            lambda B, c, ages: B * c ^ ages
        ),
        "The age is the power: `c**ages`, and not `ages**c`.": lambda B, c, ages: B * ages**c,
    },
    hints=[
        "One line will do. It starts with `return`, indented like the line above it.",
        "Write the formula as you would for one age. NumPy does the rest.",
        "$c^x$ is `c**ages`. Multiply that by `B`, with `*`.",
    ],
)

lab.function(
    "force-survive",
    "From force to survival",
    right=lambda ages, mu, x, t: PiecewiseConstant(ages, mu).p(x, t),
    draw=_ages_and_term,
    awkward=[([60, 61], [0.1, 0.2], 60, 1), ([60, 61, 62, 63], [0.1, 0.2, 0.4, 0.8], 61, 2)],
    mistakes={
        "The life stops on reaching `x + t`, so that year's force is left out: use `<`.": (
            lambda ages, mu, x, t: np.exp(-_passed(ages, mu, x, t + 1).sum())
        ),
        "The year that starts at `x` counts too: use `ages >= x`.": (
            lambda ages, mu, x, t: np.exp(-_passed(ages, mu, x + 1, t - 1).sum())
        ),
        "The minus sign is missing from the exponent.": (
            lambda ages, mu, x, t: np.exp(_passed(ages, mu, x, t).sum())
        ),
        "A force is not a probability. Add the forces, and take `np.exp` of minus the sum.": (
            lambda ages, mu, x, t: np.prod(1 - _passed(ages, mu, x, t))
        ),
        "Pick the forces with a mask on `ages`, and put each comparison in its own brackets.": (
            lambda ages, mu, x, t: np.exp(-mu[ages >= x & ages < x + t].sum())
        ),
        "A slice counts positions from 0, and not ages. Pick the forces with a mask on `ages`.": (
            lambda ages, mu, x, t: np.exp(-mu[x : x + t].sum())
        ),
    },
    hints=[
        "Which years of age does the life pass through?",
        "`(ages >= x) & (ages < x + t)` is a mask for them. Use it to pick from `mu`.",
        "Add the picked forces with `np.sum`, and give minus that to `np.exp`.",
    ],
)

lab.function(
    "force-birthdays",
    "Count the birthdays to come",
    right=lambda mu: np.cumprod(np.exp(-mu)).sum(),
    draw=lambda rng, size: (_forces(rng, size + 1),),
    awkward=[([0.1, 0.2],), ([0.0, 0.0, 0.5],)],
    mistakes={
        "Those are one-year chances. Surviving k years takes the first k forces: `np.cumsum`.": (
            lambda mu: np.exp(-mu).sum()
        ),
        "Those are the terms. Add them with `np.sum`.": lambda mu: np.exp(-np.cumsum(mu)),
        "That is the last term alone. `np.cumsum` gives the exponent of every term.": (
            lambda mu: np.exp(-mu.sum())
        ),
        "The sum starts at one year. Leave out the 1 for surviving no time.": (
            lambda mu: 1 + np.exp(-np.cumsum(mu)).sum()
        ),
    },
    hints=[
        "The exponents are `mu[0]`, then `mu[0] + mu[1]`, and so on: running totals.",
        "`np.exp(-np.cumsum(mu))` is the array of survival probabilities.",
    ],
)

lab.value(
    "force-men",
    "The men's force",
    right=lambda denmark: _force(denmark[denmark.sex == "male"]),
    mistakes={
        'That is the force for women. Pick the rows with `denmark.sex == "male"`.': (
            lambda denmark: _force(denmark[denmark.sex == "female"])
        ),
        "That pools both sexes. Group the men's rows only.": _force,
        "That has a rate for each calendar year. Add up by age before you divide.": (
            lambda denmark: (denmark.deaths / denmark.exposure)[denmark.sex == "male"].to_numpy()
        ),
    },
    hints=[
        "Copy the three lines that made `mu_women`, and give the results new names.",
        'Start from `men = denmark[denmark.sex == "male"]`.',
    ],
)

lab.value(
    "force-expectations",
    "The men's expectation of life",
    right=lambda denmark: _model(denmark, "male").expectation(_AGES),
    mistakes={
        "Those are the women's. Make a new model from `mu_men`.": (
            lambda denmark: _model(denmark, "female").expectation(_AGES)
        ),
        "Those are ages at death. Give the years still to come.": (
            lambda denmark: _AGES + _model(denmark, "male").expectation(_AGES)
        ),
        "Those are rounded to two decimals. Round what you print, and not what you check.": (
            lambda denmark: np.round(_model(denmark, "male").expectation(_AGES), 2)
        ),
    },
    hints=[
        "Make a model `male` as we made `female`.",
        "`[male.expectation(x) for x in [55, 65]]` gives the first two.",
    ],
)

lab.value(
    "force-older-woman",
    "The error in adding three years",
    right=lambda denmark: _errors(denmark, 3),
    mistakes={
        "Subtract the other way round: the woman's less the man's.": lambda d: -_errors(d, 3),
        "That compares them at the same age. The woman is aged `x + 3`.": lambda d: _errors(d, 0),
        "The woman is three years older, and not younger.": lambda d: _errors(d, -3),
        "That gives the woman three more years to live. It is her age that goes up by three.": (
            lambda d: _errors(d, 0) + 3
        ),
    },
    hints=[
        "For one age it is `female.expectation(x + 3) - male.expectation(x)`.",
        "Put that in a list comprehension over the four ages.",
    ],
)
