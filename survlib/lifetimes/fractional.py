"""The force between the ages of a table: uniform deaths, a constant force, or Balducci."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Flags, Floats, Ints

ASSUMPTIONS = {"uniform": "uniform deaths", "constant": "constant force", "balducci": "Balducci"}


def optional_breaks(breaks: ArrayLike) -> Floats:
    """Return the ages at which a force jumps, of which there may be none."""
    return checks.rising(breaks, "breaks") if checks.size(breaks, "breaks") else np.empty(0)


@dataclass(frozen=True, eq=False)
class Intervals:
    """Intervals of age, the mean force in each, and an assumption about its shape there.

    The last interval may be endless, and then its force is constant. Or it may have q = 1 (an
    infinite mean force), and then its deaths are uniform: the other two assumptions would have
    everyone die in its first instant, which no force or density can describe.
    """

    edges: Floats
    rates: Floats
    fractional: str

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    @cached_property
    def totals(self) -> Floats:
        """The force integrated over each interval."""
        return self.rates * np.where(self.rates > 0, self.widths, 0)

    @cached_property
    def _running(self) -> tuple[Floats, Floats]:
        """The total up to each interval, and its rounding error, which could swamp a tiny q."""
        sums = np.r_[0, np.cumsum(self.totals[:-1])]
        return sums, np.r_[0, np.cumsum(self.totals[:-1] - np.diff(sums))]

    def _shape(self, i: Ints) -> tuple[Floats, Floats, Flags, Flags]:
        """Return p and q, where the force is constant, and otherwise where deaths are uniform."""
        certain = np.isinf(self.rates[i])
        constant = np.isinf(self.widths[i]) | ((self.fractional == "constant") & ~certain)
        uniform = certain | (self.fractional == "uniform")
        return np.exp(-self.totals[i]), -np.expm1(-self.totals[i]), constant, uniform

    def _holding(self, x: Floats) -> Ints:
        return np.maximum(np.searchsorted(self.edges[:-1], x, side="right") - 1, 0)

    def force(self, x: Floats) -> Floats:
        i = self._holding(x)
        p, q, constant, uniform = self._shape(i)
        share = np.where(uniform, self.edges[i + 1] - x, x - self.edges[i]) / self.widths[i]
        return np.where(constant, self.rates[i], q / (p + share * q) / self.widths[i])

    def _within(self, i: Ints, age: Floats, t: Floats) -> Floats:
        """Integrate the force from ``age`` to ``age + t``, both inside interval ``i``."""
        p, q, constant, uniform = self._shape(i)
        gone, left = age - self.edges[i], np.maximum(self.edges[i + 1] - age - t, 0)
        curved = np.log1p(t * q / (self.widths[i] * p + np.where(uniform, left, gone) * q))
        return np.where(self.rates[i] > 0, np.where(constant, self.rates[i] * t, curved), 0)

    def integral(self, age: Floats, t: Floats) -> Floats:
        """Add the rest of the first interval, any whole ones, and the start of the last."""
        i, j = self._holding(age), self._holding(age + t)
        total = self._within(i, age, np.minimum(t, self.edges[i + 1] - age))
        on = j > i
        i, j, (sums, errors) = i[on] + 1, j[on], self._running
        last = np.clip(t[on] - (self.edges[j] - age[on]), 0, self.widths[j])
        total[on] += (sums[j] - sums[i]) + (errors[j] - errors[i])
        total[on] += self._within(j, self.edges[j], last)
        return total
