"""What several labs share: ways to draw a case, and to give a student data of their own."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.core.checks import Flags
from survlib.lifetimes import LifeTable


def draw_lives(rng: Generator, size: int) -> tuple[Any, Flags]:
    """Draw unsorted whole exit times, many of them tied, and which were deaths; one at least is."""
    time = rng.integers(1, max(size, 6) + 1, size)
    died = rng.random(size) < 0.65
    died[rng.integers(size)] = True
    return time, died


def draw_q(rng: Generator, size: int) -> tuple[Any, float]:
    """Draw a life's chances of dying in each coming year, and a rate of interest."""
    return rng.integers(1, 40, min(size, 12)) / 100, int(rng.integers(1, 11)) / 100


def table_of(q: Any) -> LifeTable:
    """Return the life table that has these probabilities from age 0."""
    return LifeTable.from_q(np.arange(len(q)), q)


def own_rows(table: pd.DataFrame, rng: Generator | None, share: float = 0.8) -> pd.DataFrame:
    """Return the whole table for the book, or a random share of its rows for one student."""
    if rng is not None:
        rows = rng.permutation(len(table))[: round(share * len(table))]
        table = table.iloc[np.sort(rows)]
    return table.reset_index(drop=True)
