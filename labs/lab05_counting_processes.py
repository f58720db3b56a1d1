"""Lab 5: do cases dry up because the danger passes, or because few are left at risk?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.estimation import counting_process
from survlib.files import dataset
from survlib.labs import Lab
from survlib.lifetimes import Exponential

from .common import draw_lives, own_rows

_FORCE, _INTEREST = 0.01, 0.04
_PERIODS = ((0, 5), (5, 10), (10, 15), (15, 40))


def _patients(rng: Generator | None) -> pd.DataFrame:
    rows = dataset("mgus2")
    columns = {"years": rows.progression_months / 12, "progressed": rows.progressed == 1}
    return own_rows(pd.DataFrame(columns), rng)


lab = Lab("05-counting-processes", _patients)


def _lives_and_period(rng: Generator, size: int) -> tuple[Any, ...]:
    time, event = draw_lives(rng, size + 1)
    a = int(rng.integers(time.max()))
    return time, event, int(rng.integers(1, 9)) / 10, a, a + int(rng.integers(1, 5))


def _changes(time: Any, event: Any, mu: float, a: float, b: float) -> tuple[Any, Any]:
    """Return the changes in the count and in its compensator."""
    process = counting_process(Exponential(mu), time, event)
    return process.count(b) - process.count(a), process.compensator(b) - process.compensator(a)


def _z(time: Any, event: Any, mu: float, a: float, b: float) -> float:
    actual, expected = _changes(time, event, mu, a, b)
    return float((actual - expected) / np.sqrt(expected))


def _annuities(years: Any, interest: float) -> float:
    return float(-np.expm1(-interest * years).sum() / interest)


def _values(patients: pd.DataFrame) -> tuple[float, float, float]:
    paid = np.exp(-_INTEREST * patients.years) @ patients.progressed.astype(float)
    variance = _FORCE * _annuities(patients.years, 2 * _INTEREST)
    return paid, _FORCE * _annuities(patients.years, _INTEREST), np.sqrt(variance)


lab.function(
    "process-count",
    "The counting process",
    right=lambda time, event, t: int(_changes(time, event, 1, 0, t)[0]),
    draw=lambda rng, size: (*draw_lives(rng, size + 1), int(rng.integers(1, 8))),
    awkward=[([2, 5], [True, True], 2), ([1, 3], [False, True], 4)],
    mistakes={
        "A case at exactly `t` has happened by `t`: compare with `<=`.": (
            lambda time, event, t: np.sum(event & (time < t))
        ),
        "That counts every exit. Count only those with `event` true.": (
            lambda time, event, t: np.sum(time <= t)
        ),
        "That counts the later cases too. Keep those with `time <= t`.": (
            lambda time, event, t: np.sum(event)
        ),
    },
    hints=[
        "Two things must be true of a patient who is counted.",
        "Join the masks `event` and `(time <= t)` with `&`, and sum.",
    ],
)

lab.function(
    "process-compensator",
    "The compensator",
    right=lambda time, mu, t: _changes(time, None, mu, 0, t)[1],
    draw=lambda rng, size: (
        draw_lives(rng, size + 1)[0],
        int(rng.integers(1, 9)) / 10,
        int(rng.integers(1, 16)) / 2,
    ),
    awkward=[([2, 5], 0.1, 3)],
    mistakes={
        "That keeps everyone at risk until `t`. A patient adds nothing after leaving.": (
            lambda time, mu, t: mu * t * time.size
        ),
        "That runs on past `t`. Cap each time with `np.minimum(time, t)`.": (
            lambda time, mu, t: mu * time.sum()
        ),
        "Those who left before `t` count too, for as long as they stayed.": (
            lambda time, mu, t: mu * t * np.sum(time >= t)
        ),
        "Those who are still at risk at `t` count too, for `t` years each.": (
            lambda time, mu, t: mu * time[time <= t].sum()
        ),
        "That is the time at risk. Multiply it by the force.": (
            lambda time, mu, t: np.minimum(time, t).sum()
        ),
    },
    hints=[
        "The area under $Y$ is the total time spent at risk before $t$.",
        "Each patient adds their exit time or $t$, whichever is less.",
    ],
)

lab.function(
    "process-z",
    "Standardise the martingale",
    right=_z,
    draw=_lives_and_period,
    awkward=[([1, 3, 6], [True, True, False], 0.1, 1, 4)],
    mistakes={
        "That starts from time 0. Subtract the values of N and A at `a`.": (
            lambda time, event, mu, a, b: _z(time, event, mu, 0, b)
        ),
        "The change in A is the variance. Divide by its square root.": (
            lambda *given: np.divide(*_changes(*given)) - 1
        ),
        "Take the variance from the expected cases, and not the actual ones.": (
            lambda *given: np.subtract(*(x := _changes(*given))) / np.sqrt(x[0])
        ),
        "M is actual less expected, in that order.": lambda *given: -_z(*given),
    },
    hints=[
        "Call each of your two functions at `b` and at `a`, and subtract.",
        "With those changes, $z$ is `(actual - expected) / np.sqrt(expected)`.",
    ],
)

lab.value(
    "process-late",
    "Cases after year 15",
    right=lambda p: _changes(p.years, p.progressed, _FORCE, 15, 40),
    mistakes={
        "Those are for the first 15 years. Take them from the values at 40.": (
            lambda p: _changes(p.years, p.progressed, _FORCE, 0, 15)
        ),
        "Those are for all 40 years. Subtract the values at 15.": (
            lambda p: _changes(p.years, p.progressed, _FORCE, 0, 40)
        ),
        "That counts every exit as a case. Give the column `progressed` too.": (
            lambda p: _changes(p.years, None, _FORCE, 15, 40)
        ),
    },
    hints=[
        "Make the process from `patients.years` and `patients.progressed`.",
        "The cases after 15 are `.count(40)` less `.count(15)`. Do the same for the compensator.",
    ],
)

lab.value(
    "process-periods",
    "Four periods",
    right=lambda p: [_z(p.years, p.progressed, _FORCE, a, b) for a, b in _PERIODS],
    mistakes={
        "Each period starts where the last one ended, and not at 0.": (
            lambda p: [_z(p.years, p.progressed, _FORCE, 0, b) for _, b in _PERIODS]
        ),
        "Those who never progressed were at risk too. Use `patients`, and not `cases`.": (
            lambda p: [_z(p.years[p.progressed], None, _FORCE, a, b) for a, b in _PERIODS]
        ),
    },
    hints=[
        "The first is `z_score(patients.years, patients.progressed, 0.01, 0, 5)`.",
        "A loop can take pairs: `for a, b in [(0, 5), (5, 10)]`.",
    ],
)

lab.value(
    "process-discounted",
    "Discounted claims",
    right=_values,
    mistakes={
        "The third is the variance. Take its square root.": (
            lambda p: (*_values(p)[:2], _values(p)[2] ** 2)
        ),
        "The variance weights by G squared, which doubles the force of interest.": (
            lambda p: (*_values(p)[:2], np.sqrt(_values(p)[1]))
        ),
        "Only the cases are paid. Sum the discount factors over them alone.": (
            lambda p: (np.exp(-_INTEREST * p.years).sum(), *_values(p)[1:])
        ),
        "In the variance you doubled the force of interest in the exponent only. Integrate G "
        "squared again, and see what comes down in front.": (
            lambda p: (*_values(p)[:2], np.sqrt(2) * _values(p)[2])
        ),
    },
    hints=[
        r"$\int G\,dN$ is the sum of $G$ at the times of the cases.",
        r"A patient at risk until $T$ adds $0.01(1 - e^{-0.04T})/0.04$ to $\int G\,dA$.",
        "For the variance, put 0.08 in place of 0.04.",
    ],
)
