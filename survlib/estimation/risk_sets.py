"""The one risk-set count: who is under observation at each time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from survlib.core.checks import Floats, Ints, Lives


def distinct(values: Floats, tolerance: float) -> tuple[Floats, Ints]:
    """Return the sorted distinct values, and each value's place among them.

    Neighbours no more than ``tolerance`` apart count as one value, the smaller.
    """
    # Hashing first leaves little to sort when times are whole days, but only wastes time if a
    # sample shows almost no ties.
    sample = values[:: values.size // 4096 + 1]
    tied = pd.unique(sample).size < 0.995 * sample.size
    codes, found = pd.factorize(values) if tied else (slice(None), values)
    order = np.argsort(found)
    ordered = found[order]
    new = np.diff(ordered, prepend=-np.inf) > tolerance
    place = np.empty(order.size, np.intp)
    place[order] = np.cumsum(new) - 1
    return ordered[new], place[codes]


@dataclass(frozen=True, eq=False)
class RiskSets:
    """Life ``i`` is at risk at ``times[k]`` when ``first[i] <= k <= last[i]``."""

    times: Floats
    """Every distinct time of entry or exit, in order."""
    first: Ints | None
    """None when everyone is at risk from the beginning."""
    last: Ints

    def leaving(self, values: Floats) -> Floats:
        """Sum one value per life over the lives that leave at each time."""
        return np.asarray(np.bincount(self.last, values, self.times.size), dtype=float)

    def at_risk(self, values: Floats) -> Floats:
        """Sum one value per life over the lives at risk at each time."""
        change = self.leaving(values)
        if self.first is None:
            return np.cumsum(change[::-1])[::-1]
        size = self.times.size
        change -= np.bincount(self.first - 1, values, size)
        # Sums of fractions need not cancel exactly, so whole counts decide which sets are empty.
        present = values != 0
        count = np.bincount(self.last, present, size) - np.bincount(self.first - 1, present, size)
        return np.where(np.cumsum(count[::-1]) > 0, np.cumsum(change[::-1]), 0.0)[::-1]


def risk_sets(lives: Lives) -> RiskSets:
    """Place every life on the grid of distinct times, after which any sum over them is O(n)."""
    if lives.entry is None:
        times, last = distinct(lives.time, lives.tolerance)
        return RiskSets(times, None, last)
    times, place = distinct(np.concatenate([lives.entry, lives.time]), lives.tolerance)
    entered, last = np.split(place, 2)
    return RiskSets(times, entered + 1, last)
