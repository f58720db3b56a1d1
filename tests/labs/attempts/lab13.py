"""Lab 13 with plain loops, and a beginner's mistakes."""

import numpy as np
import pandas as pd
import pytest

import survlib as sl


def years_at(entry, exit, x):
    return sum(max(0, min(b, x + 1) - max(a, x)) for a, b in zip(entry, exit))


def census(counts, step):
    return sum(step * (counts[i] + counts[i + 1]) / 2 for i in range(len(counts) - 1))


def by_census(patients, stop=1996):
    def in_view(year):
        day = pd.Timestamp(year, 1, 1)
        return np.sum((patients.injection_date <= day) & (patients.exit_date > day))

    return [census([in_view(year) for year in range(1935, stop, step)], step) for step in (1, 10)]


def tables(patients):
    groups = patients[patients.thorotrast], patients[~patients.thorotrast]
    return [
        sl.exposure_from_dates(g.birth_date, g.injection_date, g.exit_date, g.died) for g in groups
    ]


def actual_and_expected(patients, last=79):
    dyed, controls = (table.loc[20:last] for table in tables(patients))
    return dyed.deaths.sum(), (dyed.central * controls.deaths / controls.central).sum()


def late(patients):
    moved = patients.assign(injection_date=patients.injection_date + pd.DateOffset(years=10))
    return actual_and_expected(moved[moved.exit_date > moved.injection_date])


def survivors_from_the_start(patients):
    stayed = patients.exit_date > patients.injection_date + pd.DateOffset(years=10)
    with pytest.warns(sl.DataWarning, match="nobody dies until"):
        return actual_and_expected(patients[stayed])


RIGHT = {
    "expose-years": years_at,
    "expose-deaths": lambda exit, died, x: [int(age) for age in exit[died]].count(x),
    "expose-census": census,
    "expose-by-census": by_census,
    "expose-crude": lambda patients: tuple(
        t.deaths.sum() / t.central.sum() for t in tables(patients)
    ),
    "expose-expected": actual_and_expected,
    "expose-late": late,
}
WRONG = [
    (
        "expose-years",
        lambda entry, exit, x: np.sum(np.minimum(exit, x + 1) - np.maximum(entry, x)),
        "not a negative time",
    ),
    ("expose-census", lambda counts, step: sum(counts) * step, "half the weight"),
    ("expose-late", survivors_from_the_start, "first ten years are still counted"),
    ("expose-deaths", lambda exit, died, x: sum(exit[died] == x), "none equals `x`"),
    ("expose-by-census", lambda patients: by_census(patients, 1995), "1995 is missing"),
    (
        "expose-crude",
        lambda patients: [np.mean(t.deaths / t.central) for t in tables(patients)],
        "averages the rates",
    ),
    ("expose-expected", lambda patients: actual_and_expected(patients, 80), "includes both ends"),
]
