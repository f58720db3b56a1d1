"""The one risk-set count: who is under observation at each time."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from survlib.core.checks import CheckedLives, Flags, Floats, Ints


def risk_sets(lives: CheckedLives) -> RiskSets:
    """Place every life on the grid of distinct times, after which any sum over them is O(n)."""
    if lives.entry is None:
        times, last = distinct(lives.time, lives.tolerance)
        return RiskSets(times, None, last)
    times, place = distinct(np.concatenate([lives.entry, lives.time]), lives.tolerance)
    entered, last = np.split(place, 2)
    return RiskSets(times, np.where(lives.at_risk_after < 0, 0, entered + 1), last)


@dataclass(frozen=True, eq=False)
class RiskSets:
    """Life ``i`` is at risk at ``times[k]`` when ``first[i] <= k <= last[i]``."""

    times: Floats
    """Every distinct time of entry or exit, in order."""
    first: Ints | None
    """None when everyone is at risk from the beginning."""
    last: Ints

    group: Ints | Flags | None = None
    """Each life's group, if the sums are to have a row for each."""
    groups: int = 1

    def by(self, group: Ints | Flags, groups: int) -> RiskSets:
        """Return the same sets, with every sum split into a row for each group from 0 upwards."""
        return replace(self, group=group, groups=groups)

    def _sums(self, places: Ints, values: Floats | Flags) -> Floats:
        size = self.times.size
        if self.group is None:
            return totals(places, values, size)
        cells = self.group * size
        cells += places
        return totals(cells, values, self.groups * size).reshape(-1, size)

    def _entering(self, first: Ints, values: Floats | Flags) -> Floats:
        """Sum over the lives that come under observation just after each time."""
        return self._sums(np.maximum(first - 1, 0), np.where(first > 0, values, 0))

    def leaving(self, values: Floats) -> Floats:
        """Sum one value per life over the lives that leave at each time."""
        return self._sums(self.last, values)

    def at_risk(self, values: Floats) -> Floats:
        """Sum one value per life over the lives at risk at each time."""
        change = self.leaving(values)
        if self.first is None:
            return _from_the_end(change)
        change -= self._entering(self.first, values)
        # Sums of fractions need not cancel exactly, so whole counts decide which sets are empty.
        present = values != 0
        count = self._sums(self.last, present) - self._entering(self.first, present)
        return np.where(_from_the_end(count) > 0, _from_the_end(change), 0.0)


def _from_the_end(counts: Floats) -> Floats:
    return np.cumsum(counts[..., ::-1], axis=-1)[..., ::-1]


def totals(index: Ints, values: Floats | Flags, size: int) -> Floats:
    """Add up the values that share an index."""
    return np.asarray(np.bincount(index, values, size), dtype=float)


def in_order(times: Floats, event: Flags) -> tuple[Floats, Floats]:
    """Return the times in order, and beside each a 1 for a death or a 0 for a censoring.

    Sorting one column is far quicker than finding the order of the rows. The bits of a time sort as
    the time does, and it needs none for a sign, which leaves room for the event to ride along.
    """
    packed = times.view(np.uint64) << 1
    packed |= event
    packed.sort()
    died = (packed & 1).astype(float)
    packed >>= 1
    return packed.view(float), died


def distinct(values: Floats, tolerance: float) -> tuple[Floats, Ints]:
    """Return the sorted distinct values, and each value's place among them.

    Neighbours no more than ``tolerance`` apart count as one value, the smaller.
    """
    if tolerance < 1 and 0 <= values.min() <= values.max() < values.size:
        days = values.astype(np.intp)
        if (days == values).all():  # whole numbers can be counted, with no sorting at all
            seen = np.bincount(days) > 0
            return np.flatnonzero(seen).astype(float), (np.cumsum(seen) - 1)[days]
    ordered, place = np.unique(values, return_inverse=True)
    is_new = np.append(True, np.diff(ordered) > tolerance)
    if is_new.all():
        return ordered, place
    return ordered[is_new], (np.cumsum(is_new) - 1)[place]
