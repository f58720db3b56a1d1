"""Lab 12: is a man of 70 with diabetes twice as likely as others to die within the year?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.experience import actuarial_rate, exact_age, interval_mle, poisson_rate
from survlib.files import dataset
from survlib.labs import Lab

from .common import own_rows

_USUAL = 0.032
"""q at 70 for Danish men, from the deaths and exposure of 1995 to 2009."""


def _men(rng: Generator | None) -> pd.DataFrame:
    rows = dataset("denmark_diabetes").query("sex == 'male'")
    start, exit, close = (
        np.asarray(exact_age(rows.birth_date, date)) - 70
        for date in (rows.diagnosis_date, rows.exit_date, "2009-12-31")
    )
    died = (rows.died == 1) & (exit < 1)
    times = pd.DataFrame({"start": start, "exit": exit, "end": np.where(died, close, exit)})
    men = times.clip(0, 1).assign(died=died.to_numpy())
    return own_rows(men[men.exit > men.start], rng)


lab = Lab("12-crude-methods", _men)
_THREE = ([0.0, 0.2, 0.5], [1.0, 0.4, 0.8], [False, True, False])


def _windows(rng: Generator, size: int) -> tuple[Any, ...]:
    """Draw windows and deaths, with enough whole years survived to keep an estimate below 1."""
    start = rng.integers(0, 5, size + 1)
    end = rng.integers(start + 1, 11)
    died = rng.random(size + 1) < 0.4
    start[0], end[0], died[0], died[1] = 0, 10, False, True
    if died.sum() > np.sum(np.where(died, 10, end) - start) / 10 - 0.05:
        return _windows(rng, size)
    return start / 10, end / 10, died


def _force(start: Any, exit: Any, died: Any) -> float:
    return float(died.sum() / np.sum(exit - start))


def _q(force: Any) -> Any:
    return -np.expm1(-force)


def _bernoulli(chance: Any, died: Any) -> float:
    return float(np.log(np.where(died, chance, 1 - chance)).sum())


def _estimates(men: pd.DataFrame) -> list[float]:
    return [
        men.died.mean(),
        _q(_force(men.start, men.exit, men.died)),
        actuarial_rate(men.start, men.exit, men.died).estimate,
        interval_mle(men.start, men.end, men.died).estimate,
    ]


def _limits(men: pd.DataFrame) -> Any:
    rate = poisson_rate(men.died.sum(), np.sum(men.exit - men.start))
    return np.array([rate.lower, rate.upper])


lab.function(
    "crude-poisson-q",
    "q from the Poisson model",
    right=lambda start, exit, died: _q(_force(start, exit, died)),
    draw=_windows,
    awkward=[_THREE],
    mistakes={
        "That is the force. Turn it into a probability with `1 - np.exp(-mu)`.": _force,
        "Not everyone was in view from the birthday. Each is exposed for `exit - start`.": (
            lambda start, exit, died: _q(_force(0, exit, died))
        ),
        "Divide the deaths by the time watched, and not by the number of men.": (
            lambda start, exit, died: _q(died.mean())
        ),
    },
    hints=[
        "The central exposure is `np.sum(exit - start)`.",
        r"A constant force $\mu$ gives $q = 1 - e^{-\mu}$.",
    ],
)

lab.function(
    "crude-actuarial-q",
    "The actuarial estimate",
    right=lambda start, exit, died: actuarial_rate(start, exit, died).estimate,
    draw=_windows,
    awkward=[([0, 0.5, 0], [0.5, 0.75, 0.5], [False, True, False]), _THREE],
    mistakes={
        "That is the central exposure. Add `1 - exit` for each death.": _force,
        "That adds half a year for each death. Add the exact remainder, `1 - exit[died]`.": (
            lambda start, exit, died: died.sum() / np.sum(exit - start + died / 2)
        ),
        "Only the deaths run on to time 1. A man who leaves alive stops at `exit`.": (
            lambda start, exit, died: _force(start, 1, died)
        ),
        "A man who dies is exposed from `start` to 1, which may be less than a year.": (
            lambda start, exit, died: died.sum() / np.where(died, 1, exit - start).sum()
        ),
    },
    hints=[
        "Start from the central exposure, and add something for each death.",
        "`1 - exit[died]` is what was left of the year at each death.",
    ],
)

lab.function(
    "crude-window-likelihood",
    "The likelihood from windows",
    right=lambda q, start, end, died: _bernoulli(1 - (1 - end * q) / (1 - start * q), died),
    draw=lambda rng, size: (int(rng.integers(1, 60)) / 100, *_windows(rng, size)),
    awkward=[(0.4, *_THREE)],
    mistakes={
        "The chance is for a man who is alive at `start`. Divide it by `1 - start * q`.": (
            lambda q, start, end, died: _bernoulli((end - start) * q, died)
        ),
        "The survivors count too. Each adds the log of 1 minus his chance of dying.": (
            lambda q, start, end, died: np.log((end - start) * q / (1 - start * q))[died].sum()
        ),
        "That is the likelihood itself. Add the logs of its factors.": (
            lambda q, start, end, died: np.exp(
                _bernoulli((end - start) * q / (1 - start * q), died)
            )
        ),
    },
    hints=[
        "First make an array of each man's chance of dying in his window.",
        "A death adds the log of that chance, and a survivor the log of 1 minus it.",
        "`chance[died]` picks the deaths, and `chance[~died]` the survivors.",
    ],
)

lab.value(
    "crude-four-estimates",
    "Four estimates of q",
    right=_estimates,
    mistakes={
        "The Poisson and actuarial estimates use the time really watched: `exit`, not `end`.": (
            lambda men: _estimates(men.assign(exit=men.end))
        ),
    },
    hints=[
        "`len(men)` is the number of men. Your own functions give the next two.",
        "They take `men.exit`, but `sl.interval_mle` takes `men.end`. Do not round.",
    ],
)

lab.value(
    "crude-multiples",
    "Limits for the multiple",
    right=lambda men: tuple(_q(_limits(men)) / _USUAL),
    mistakes={
        "Those use limits for the force. Turn each into a q before you divide.": (
            lambda men: tuple(_limits(men) / _USUAL)
        ),
        "Those are the limits for q. Divide each by 0.032.": lambda men: tuple(_q(_limits(men))),
    },
    hints=[
        "Give `sl.poisson_rate` two totals: the deaths and the central exposure.",
        "q rises with the force, so `1 - np.exp(-rate.lower)` is the lower limit for q.",
    ],
)

lab.value(
    "crude-years-needed",
    "The exposure needed",
    right=lambda men: 19.6**2 / _force(men.start, men.exit, men.died),
    mistakes={
        "That is the number of deaths needed. Divide it by the force, for years.": (
            lambda men: 19.6**2
        ),
        "Deaths are exposure times the force, so divide by the force, and not by q.": (
            lambda men: 19.6**2 / _q(_force(men.start, men.exit, men.died))
        ),
    },
    hints=[
        r"The standard error is $\hat\mu/\sqrt d$. Solve for the number of deaths first.",
        r"You need $1.96/\sqrt d = 0.1$. How many years at this force bring so many deaths?",
    ],
)
