"""Time the exposure of a million policies, and Whittaker-Henderson graduation of many ages.

Usage: python benchmarks/experience.py. It fails if either grows faster than it should.
"""

from __future__ import annotations

import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import survlib as sl

POLICIES = 1_000_000
END = np.datetime64("2024-12-31")
RNG = np.random.default_rng(13)


def policy_file() -> pd.DataFrame:
    """Policies issued over twenty years, which stay twelve on average. Half are still in force."""
    issued = END - RNG.integers(0, 20 * 365, POLICIES)
    left = issued + RNG.exponential(12 * 365, POLICIES).astype(int)
    columns = {
        "born": issued - RNG.integers(20 * 365, 70 * 365, POLICIES),
        "issued": issued,
        "left": np.where(left > END, np.datetime64("NaT"), left),
        "died": (left <= END) & (RNG.random(POLICIES) < 0.1),
        "sum_assured": RNG.lognormal(11, 1.2, POLICIES).round(),
    }
    return pd.DataFrame(columns)


def timed(work: Callable[[], object]) -> float:
    """Return the least processor time of three calls."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return min(seconds)


def peak_memory(work: Callable[[], object]) -> float:
    """Return the most memory that a call holds at once, in megabytes."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def exposure_is_quick() -> bool:
    """Print the rows. Duration and amounts may take three times as long, and 2 GB."""
    names, data = ("born", "issued", "left", "died"), policy_file()
    plain = partial(sl.exposure_from_dates, *names, data=data, end=END, calendar_year=True)
    full = partial(plain, duration=[1, 2, 5, 10], amounts=data.sum_assured)
    print(f"\n| Exposure of {POLICIES:,} policies | Seconds | Peak MB |\n|{' --- |' * 3}")
    rows = [(timed(work), peak_memory(work)) for work in (plain, full)]
    for name, row in zip(["By age and year", "And by five durations, with amounts"], rows):
        print(f"| {name} | {row[0]:.2f} | {row[1]:.0f} |")
    return rows[1][0] <= 3 * rows[0][0] and rows[1][1] < 2000


def smoothing_is_linear() -> bool:
    """Print the rows. The time for each age must not double as the ages grow."""
    print(f"\n| Whittaker-Henderson, choosing its smoothing | Seconds |\n|{' --- |' * 2}")
    each = []
    for n in (110, 400, 800, 1600):
        age = np.linspace(20, 100, n)
        deaths = RNG.poisson(0.5 * 1.1**age * (1 + 0.2 * np.sin(age / 4)))
        seconds = timed(partial(sl.whittaker_henderson, range(n), deaths, np.full(n, 1e4)))
        print(f"| {n:,} ages | {seconds:.2f} |")
        each.append(seconds / n)
    return each[-1] < 2 * min(each)


if __name__ == "__main__":
    sys.exit(not all([exposure_is_quick(), smoothing_is_linear()]))
