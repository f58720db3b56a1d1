"""Lab 13: did an injection of Thorotrast shorten life?"""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.core.errors import DataWarning
from survlib.experience import census_exposure, exposure, exposure_from_dates
from survlib.files import dataset
from survlib.labs import Lab

from .common import own_rows


def _patients(rng: Generator | None) -> pd.DataFrame:
    rows = dataset("thorotrast").query("exit_date > injection_date").drop(columns="sex")
    return own_rows(rows.astype({"thorotrast": bool, "died": bool}), rng)


lab = Lab("13-exposed-to-risk", _patients)


def _stays(rng: Generator, size: int) -> tuple[Any, Any, Any]:
    """Draw ages at entry and exit, with no exit on a birthday."""
    entry = 58 + rng.integers(0, 16, size) / 4
    return entry, entry + rng.integers(0, 12, size) / 4 + 0.1, rng.random(size) < 0.6


def _lived(entry: Any, exit: Any, x: int) -> float:
    return float(exposure(entry, exit, 0 * exit).central.get(x, 0.0))


def _census(counts: Any, step: float) -> float:
    table = pd.DataFrame([counts], [60], step * np.arange(len(counts)))
    return float(census_exposure(table).iloc[0])


def _by_age(rows: pd.DataFrame, wait: int = 0) -> pd.DataFrame:
    entry = rows.injection_date + pd.DateOffset(years=wait)
    stay = rows.assign(entry=entry)[rows.exit_date > entry]
    return exposure_from_dates(stay.birth_date, stay.entry, stay.exit_date, stay.died)


def _totals(patients: pd.DataFrame, wait: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
    given = patients.thorotrast
    return _by_age(patients[given], wait), _by_age(patients[~given], wait)


def _crude(patients: pd.DataFrame, column: str = "central") -> tuple[float, ...]:
    return tuple(table.deaths.sum() / table[column].sum() for table in _totals(patients))


def _ratio(cases: pd.DataFrame, controls: pd.DataFrame, last: int = 79) -> tuple[float, float]:
    cases, controls = cases.loc[20:last], controls.loc[20:last]
    return cases.deaths.sum(), (cases.central * controls.deaths / controls.central).sum()


def _survivors_from_the_start(patients: pd.DataFrame) -> tuple[float, float]:
    stayed = patients.exit_date > patients.injection_date + pd.DateOffset(years=10)
    # We make this mistake on purpose, so its warning tells us nothing.
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        return _ratio(*_totals(patients[stayed]))


def _in_view(patients: pd.DataFrame, step: int) -> Any:
    days = pd.to_datetime([f"{year}-01-01" for year in range(1935, 1996, step)])
    return [((patients.injection_date <= d) & (patients.exit_date > d)).sum() for d in days]


lab.function(
    "expose-years",
    "Central exposure at one age",
    right=_lived,
    draw=lambda rng, size: (*_stays(rng, size)[:2], int(rng.integers(59, 63))),
    awkward=[([58.5], [59.25], 60), ([59.5], [62.5], 60), ([60.25], [60.75], 60)],
    mistakes={
        "A life that is never in view at that age adds 0, and not a negative time.": (
            lambda entry, exit, x: np.sum(np.minimum(exit, x + 1) - np.maximum(entry, x))
        ),
        "That counts lives. Add up the time that each spends between `x` and `x + 1`.": (
            lambda entry, exit, x: np.sum((entry < x + 1) & (exit > x))
        ),
        "Time before entry is not exposure. Start each life at the later of `entry` and `x`.": (
            lambda entry, exit, x: np.clip(exit - x, 0, 1).sum()
        ),
        "That is all of each stay. Keep only the part between `x` and `x + 1`.": (
            lambda entry, exit, x: np.sum((exit - entry)[(entry < x + 1) & (exit > x)])
        ),
    },
    hints=[
        "Draw one stay on a line, with the year from $x$ to $x + 1$. Where does the overlap start?",
        "It runs from `np.maximum(entry, x)` to `np.minimum(exit, x + 1)`.",
        "Where there is no overlap that difference is negative. Raise it to 0 before you sum.",
    ],
)

lab.function(
    "expose-deaths",
    "The deaths that correspond",
    right=lambda exit, died, x: int(exposure(0 * exit, exit, died).deaths.get(x, 0)),
    draw=lambda rng, size: (*_stays(rng, size)[1:], int(rng.integers(59, 63))),
    awkward=[
        ([61.5, 60.5], [True, True], 60),
        ([60.75], [True], 60),
        ([60.25, 61.5], [False, True], 60),
    ],
    mistakes={
        "Ages at exit are exact, so none equals `x`. Count those from `x` up to `x + "
        "1`.": lambda exit, died, x: np.sum(died & (exit == x)),
        "That is age nearest birthday. The exposure was for age last birthday: round down.": (
            lambda exit, died, x: np.sum(died & (np.round(exit) == x))
        ),
        "That counts every exit at the age. Count only the deaths.": (
            lambda exit, died, x: np.sum(np.floor(exit) == x)
        ),
        "That includes the deaths at later ages. Stop at `x + 1`.": (
            lambda exit, died, x: np.sum(died & (exit >= x))
        ),
    },
    hints=[
        "A death belongs to the age whose exposure the life was adding to at that moment.",
        "Join three masks with `&`: `died`, and two comparisons of `exit`, each in brackets.",
    ],
)

lab.function(
    "expose-census",
    "The census approximation",
    right=_census,
    draw=lambda rng, size: (rng.integers(5, 99, size + 1), int(rng.integers(1, 6))),
    awkward=[([10, 30], 1), ([10, 30, 20], 2)],
    mistakes={
        "The first and last counts each get half the weight of the others.": (
            lambda counts, step: step * counts.sum()
        ),
        "Each trapezium is `step` years wide. Multiply by that.": (
            lambda counts, step: _census(counts, 1)
        ),
        "That uses only the two ends. There is a trapezium between each count and the next.": (
            lambda counts, step: (counts[0] + counts[-1]) / 2 * step * (counts.size - 1)
        ),
    },
    hints=[
        "Between two censuses, the exposure is the mean of their counts times the gap.",
        "`counts[:-1]` and `counts[1:]` are the counts at the two ends of each gap.",
    ],
)

lab.value(
    "expose-by-census",
    "How good is a census?",
    right=lambda patients: [_census(_in_view(patients, step), step) for step in (1, 10)],
    mistakes={
        "The second census is every ten years, so its `step` is 10.": (
            lambda patients: [_census(_in_view(patients, step), 1) for step in (1, 10)]
        ),
        "The census of 1995 is missing, so the last ten years are lost. Where does a `range` "
        "stop?": (
            lambda patients: [_census(_in_view(patients, step)[:-1], step) for step in (1, 10)]
        ),
    },
    hints=[
        "Count who is in view on each date, then give those counts to your `census`.",
        "`np.array([in_view(year) for year in range(1935, 1996, 10)])` is the second list.",
    ],
    tolerance=1e-4,
)

lab.value(
    "expose-crude",
    "Two crude rates",
    right=_crude,
    mistakes={
        "Divide by the years lived, in `central`, and not by the initial exposure.": (
            lambda patients: _crude(patients, "initial")
        ),
        "Those are the shares who died. Divide by the years lived.": (
            lambda p: (p.died[p.thorotrast].mean(), p.died[~p.thorotrast].mean())
        ),
        "Give the Thorotrast patients first.": lambda patients: _crude(patients)[::-1],
        "That averages the rates at each age, so an age with few lives counts as much as any. "
        "Add up before you divide.": (
            lambda patients: tuple((t.deaths / t.central).mean() for t in _totals(patients))
        ),
    },
    hints=[
        "Make one table from `patients[patients.thorotrast]`, and one from the other rows.",
        "A crude rate is `table.deaths.sum() / table.central.sum()`.",
    ],
)

lab.value(
    "expose-expected",
    "Actual against expected",
    right=lambda patients: _ratio(*_totals(patients)),
    mistakes={
        "`.loc` includes both ends, so ask for `20:79`.": lambda patients: _ratio(
            *_totals(patients), last=80
        ),
        "That tests the controls against the Thorotrast rates. Swap the two tables.": (
            lambda patients: _ratio(*_totals(patients)[::-1])
        ),
        "One rate for all ages ignores age. Multiply age by age, and then sum.": (
            lambda patients: (
                (t := [x.loc[20:79].sum() for x in _totals(patients)])[0].deaths,
                t[0].central * t[1].deaths / t[1].central,
            )
        ),
    },
    hints=[
        "At each age, how many would have died if their years had carried the controls' rate?",
        "`table.loc[20:79]` keeps those ages. pandas matches two columns by their ages.",
    ],
)

lab.value(
    "expose-late",
    "Leave out the first ten years",
    right=lambda patients: _ratio(*_totals(patients, 10)),
    mistakes={
        "The survivors' first ten years are still counted. Give the later date as the entry.": (
            _survivors_from_the_start
        ),
        "The controls must wait ten years too, or the comparison is not fair.": (
            lambda patients: _ratio(_totals(patients, 10)[0], _totals(patients)[1])
        ),
    },
    hints=[
        "The deaths of the first ten years go, and so must all the exposure of those years.",
        "Keep the rows with `exit_date > later`, and use `later` as the date of entry.",
    ],
)
