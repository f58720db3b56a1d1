"""The risk sets of a Cox model, and sums over them in which lives may have very unequal risks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from survlib.core.checks import CheckedLives, Floats, Ints
from survlib.core.errors import FitError
from survlib.estimation.risk_sets import RiskSets, risk_sets, totals


def death_sets(lives: CheckedLives, strata: Ints) -> DeathSets:
    """Make a risk set for each time of death in each stratum, and find the sets of each life."""
    grid = risk_sets(lives)
    # The strata are laid end to end on one line, so that no life's span reaches another stratum.
    length = grid.times.size + 1
    offset = strata * length
    enters = offset if grid.first is None else offset + grid.first
    leaves = offset + grid.last
    present = lives.weights > 0
    deaths = np.sort(leaves[lives.event & present])
    if not deaths.size:
        raise FitError("There are no events, so the lives cannot be compared. Check event.")
    deaths = deaths[np.diff(deaths, prepend=-1) > 0]
    first = np.searchsorted(deaths, enters)
    stop = np.searchsorted(deaths, leaves, side="right")
    rows = np.flatnonzero(present & (first < stop))
    stratum, place = np.divmod(deaths, length)
    return DeathSets(grid, stratum, place, rows, Spans(first[rows], stop[rows], deaths.size))


def cancels(lives: CheckedLives, strata: Ints, column: pd.Series) -> bool:
    """Say whether a column is the same for all the lives in each risk set, as a period is."""
    sets = death_sets(lives, strata)
    codes = pd.factorize(column)[0][sets.rows].astype(float)
    count, total, squares = (sets.spans.by_set(codes**power) for power in range(3))
    return bool(np.allclose(count * squares, total**2, 1e-13, 0))  # each variance is 0


@dataclass(frozen=True, eq=False)
class DeathSets:
    """Risk sets, in order of stratum and then of time."""

    grid: RiskSets
    stratum: Ints
    place: Ints
    """Where each set's time of death comes in ``grid.times``."""
    rows: Ints
    """The lives that belong to any set. ``spans`` describes these alone."""
    spans: Spans

    @property
    def times(self) -> Floats:
        """The time of death of each set."""
        return self.grid.times[self.place]


@dataclass(frozen=True, eq=False)
class Spans:
    """Life ``i`` belongs to risk set ``j`` when ``first[i] <= j < stop[i]``."""

    first: Ints
    stop: Ints
    size: int

    @cached_property
    def last(self) -> Ints:
        """Each life's last set, which for a life that dies is that of its death."""
        return self.stop - 1

    @cached_property
    def _nested(self) -> bool:
        return not self.first.any()

    @cached_property
    def _pieces(self) -> tuple[Ints, Ints]:
        """Cut each span into a few nodes of a binary tree; return the nodes and their lives.

        Node k has children 2k and 2k + 1, and risk set j is the leaf ``size + j``. Sums over
        nodes need no subtraction, so a huge risk that leaves cannot swamp those that stay.
        """
        life = np.arange(self.stop.size)
        low, high = self.first + self.size, self.stop + self.size
        nodes, lives = [], []
        while life.size:
            left, right = np.flatnonzero(low & 1), np.flatnonzero(high & 1)
            nodes += [low[left], high[right] - 1]
            lives += [life[left], life[right]]
            low, high = (low + 1) >> 1, high >> 1
            unfinished = low < high
            life, low, high = life[unfinished], low[unfinished], high[unfinished]
        return np.concatenate(nodes), np.concatenate(lives)

    @property
    def _generations(self) -> list[tuple[int, int]]:
        return [(2**k, min(2 ** (k + 1), self.size)) for k in range((self.size - 1).bit_length())]

    def by_set(self, values: Floats, *, quick: bool = False) -> Floats:
        """Sum one value per life over each risk set. ``quick`` allows subtraction."""
        if self._nested or quick:
            change = totals(self.stop, values, self.size + 1)
            if not self._nested:
                change -= totals(self.first, values, self.size + 1)
            return np.cumsum(change[:0:-1])[::-1]
        nodes, lives = self._pieces
        tree = totals(nodes, values[lives], 2 * self.size)
        for start, end in self._generations:
            tree[2 * start : 2 * end] += np.repeat(tree[start:end], 2)
        return tree[self.size :]

    def by_life(self, values: Floats) -> Floats:
        """Sum one value per risk set over the sets to which each life belongs."""
        if self._nested:
            return np.asarray(np.cumsum(values)[self.last])
        nodes, lives = self._pieces
        tree = np.concatenate([np.zeros(self.size), values])
        for start, end in reversed(self._generations):
            tree[start:end] = tree[2 * start : 2 * end].reshape(-1, 2).sum(axis=1)
        return totals(lives, tree[nodes], self.stop.size)
