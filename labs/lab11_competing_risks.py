"""Lab 11: what is the chance of dying while waiting for a liver?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.estimation import kaplan_meier
from survlib.files import dataset
from survlib.labs import Lab
from survlib.multistate import cumulative_incidence

from .common import draw_lives, own_rows


def _patients(rng: Generator | None) -> pd.DataFrame:
    rows = dataset("liver_list")
    cause = rows.outcome.map({"waiting": 0, "death": 1, "transplant": 2, "withdrawal": 3})
    columns = {"days": rows.days, "cause": cause, "blood_group": rows.blood_group}
    return own_rows(pd.DataFrame(columns), rng)


lab = Lab("11-competing-risks", _patients)


def _exits(rng: Generator, size: int) -> tuple[Any, ...]:
    time, left = draw_lives(rng, size + 2)
    cause = np.where(left, rng.integers(1, 3, time.size), 0)
    k = int(rng.choice(cause[left]))
    return time, cause, k, int(rng.integers(time.min(), time.max() + 1))


def _forces(time: Any, cause: Any) -> Any:
    return np.bincount(cause, minlength=4)[1:] / time.sum()


def _constant(forces: Any, t: float) -> Any:
    return forces / forces.sum() * -np.expm1(-forces.sum() * t)


def _incidence(time: Any, cause: Any, k: int, t: float) -> float:
    return float(cumulative_incidence(time, cause).probability(t, k))


def _after_the_exits(time: Any, cause: Any, k: int, t: float) -> float:
    steps = kaplan_meier(time, cause > 0).table().loc[:t]
    own = [np.sum((time == u) & (cause == k)) for u in steps.index]
    return float(np.sum(steps.survival * own / steps.at_risk))


def _naive(time: Any, cause: Any, k: int, t: float) -> float:
    return float(1 - kaplan_meier(time, cause == k).survival(t))


def _groups(patients: pd.DataFrame) -> list[pd.DataFrame]:
    return [patients[patients.blood_group == group] for group in ("A", "O")]


def _by_group(patients: pd.DataFrame, estimate: Any) -> tuple[list[float], ...]:
    return tuple([estimate(g.days, g.cause, k, 365) for g in _groups(patients)] for k in (1, 2))


def _yearly(rows: pd.DataFrame) -> Any:
    return _forces(rows.days / 365, rows.cause)


def _halved(patients: pd.DataFrame, share: float) -> float:
    return float(_constant(_yearly(patients) * [1, share, 1], 1)[0])


lab.function(
    "risks-forces",
    "A force for each cause",
    right=_forces,
    draw=lambda rng, size: (rng.integers(1, 9, size + 1), rng.integers(0, 4, size + 1)),
    awkward=[([1, 2, 3, 4, 10], [1, 2, 2, 3, 0]), ([2, 3], [1, 0])],
    mistakes={
        "A life is at risk of every cause until it leaves, so the three share one total time.": (
            lambda t, c: np.bincount(c, minlength=4)[1:] / np.bincount(c, t, 4)[1:]
        ),
        "Those still waiting have been at risk too. Add up every time.": (
            lambda t, c: _forces(t[c > 0], c[c > 0])
        ),
        "Those are shares of the lives. A force is exits over time at risk.": (
            lambda t, c: np.bincount(c, minlength=4)[1:] / t.size
        ),
    },
    hints=[
        "Each force is a count over the same total time.",
        "`np.sum(cause == k)` counts the exits by cause `k`. Loop over `[1, 2, 3]`.",
    ],
)

lab.function(
    "risks-constant",
    "From forces to probabilities",
    right=_constant,
    draw=lambda rng, size: (rng.integers(1, 9, min(size + 1, 4)) / 10, int(rng.integers(1, 5))),
    awkward=[([0.1, 0.3], 2)],
    mistakes={
        "That is each cause's chance if it acted alone. The others remove lives first.": (
            lambda forces, t: -np.expm1(-forces * t)
        ),
        "Those are the shares in the long run. Multiply by the chance of having left by `t`.": (
            lambda forces, t: forces / forces.sum()
        ),
        "`np.exp(-total * t)` is the chance of staying. You need that of having left.": (
            lambda forces, t: forces / forces.sum() * np.exp(-forces.sum() * t)
        ),
    },
    hints=[
        "First find the chance of leaving by any cause, from the total force.",
        "The causes share that chance in proportion to their forces.",
    ],
)

lab.function(
    "risks-incidence",
    "Cumulative incidence",
    right=_incidence,
    draw=_exits,
    awkward=[
        ([1, 2, 3, 4], [1, 2, 1, 0], 1, 3),
        ([1, 2, 3], [2, 1, 0], 1, 2),
        ([1, 1, 2, 3, 4], [0, 2, 1, 1, 0], 1, 2),
    ],
    mistakes={
        "That is one minus Kaplan-Meier. The chance of still waiting must fall with every cause.": (
            _naive
        ),
        "Use the chance of still waiting just before each time: add first, and update it after.": (
            _after_the_exits
        ),
        "That is the share of all the lives, which ignores censoring.": (
            lambda time, cause, k, t: np.mean((cause == k) & (time <= t))
        ),
        "An exit at exactly `t` has happened by `t`: include it.": (
            lambda time, cause, k, t: _incidence(time, cause, k, t - 0.5)
        ),
        "That is the cumulative force. Multiply each term by the chance of still waiting.": (
            lambda time, cause, k, t: cumulative_incidence(time, cause).cumulative_hazard(t, k)
        ),
    },
    hints=[
        "Keep two running numbers: the chance of still waiting, from 1, and the incidence, from 0.",
        "Loop over `np.unique(time[time <= t])`, and at each find $n$, $d$ and $d_k$.",
        "Add `waiting * dk / n` to the incidence. Only then multiply `waiting` by `1 - d / n`.",
    ],
)

lab.value(
    "risks-two-answers",
    "Two answers to one question",
    right=lambda p: (_incidence(p.days, p.cause, 1, 365), _naive(p.days, p.cause, 1, 365)),
    mistakes={
        "The second should be one minus the survival curve.": (
            lambda p: (_incidence(p.days, p.cause, 1, 365), 1 - _naive(p.days, p.cause, 1, 365))
        ),
        "For the second, only a death is an event: pass `patients.cause == 1`.": (
            lambda p: (_incidence(p.days, p.cause, 1, 365), _naive(p.days, p.cause > 0, True, 365))
        ),
    },
    hints=[
        "The first comes from your `incidence`, with `k = 1`.",
        "`sl.kaplan_meier(patients.days, patients.cause == 1)` censors every other exit.",
    ],
)

lab.value(
    "risks-blood-groups",
    "Blood groups A and O",
    right=lambda patients: _by_group(patients, _incidence),
    mistakes={
        "Those are one minus Kaplan-Meier. Use `sl.cumulative_incidence`.": (
            lambda patients: _by_group(patients, _naive)
        ),
    },
    hints=[
        'With `by="blood_group"` the result is like a dictionary, with an entry for each group.',
        '`curves["A"].probability(365, 1)` is the first of the four numbers.',
    ],
)

lab.value(
    "risks-group-forces",
    "Are they more likely to die, day for day?",
    right=lambda patients: tuple(_yearly(group) for group in _groups(patients)),
    mistakes={
        "Those are per day. Divide the days by 365 first.": (
            lambda patients: tuple(_yearly(group) / 365 for group in _groups(patients))
        ),
    },
    hints=[
        'Select one group\'s rows, as in `patients[patients.blood_group == "A"]`.',
        "Pass their `days / 365` and their `cause` to your `forces`.",
    ],
)

lab.value(
    "risks-fewer-livers",
    "If livers were scarcer",
    right=lambda patients: (_halved(patients, 1), _halved(patients, 0.5)),
    mistakes={
        "The force of transplant is the second entry, which has the position 1.": (
            lambda p: (_halved(p, 1), _constant(_yearly(p) * [1, 1, 0.5], 1)[0])
        ),
    },
    hints=[
        "Find the three yearly forces for all the patients, and pass them to your `chances`.",
        "Multiplying the array of forces by `[1, 0.5, 1]` halves just that of transplant.",
    ],
)
