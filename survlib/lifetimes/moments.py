"""Add up survival probabilities to the end of life, whatever the unit of time or the tail."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from survlib.core.checks import Floats, Values
from survlib.lifetimes.quadrature import integrate

FOR_EVER = 1e100
_TERMS_SUMMED = 20_000


@dataclass(frozen=True)
class FutureLifetime:
    """The future lifetime of one life, as far as a term. All its times count from now."""

    integrated_force: Callable[[Values], Floats]
    knots: Floats
    end: float
    """The term, or the time left to the limiting age if that is sooner."""
    known_for: float

    def integral(self, weight: Callable[[Floats], Values], degree: int) -> float:
        """Integrate ``weight(t)``, a polynomial of that degree, times the chance of surviving t."""
        rungs = self._ladder(degree)
        return self._area(weight, rungs, 0, rungs[-1]) + self._beyond(weight, rungs)

    def sum(self, weight: Callable[[Floats], Values], degree: int) -> float:
        """Add ``weight(k)`` times the chance of surviving k years, for k = 1, 2, ..."""
        rungs = self._ladder(degree)
        k = np.arange(1.0, min(np.ceil(rungs[-1]), _TERMS_SUMMED) + 1)
        total = float(np.sum(weight(k) * np.exp(-self.integrated_force(k))))
        if rungs[-1] > _TERMS_SUMMED:  # each later term is the area from k - 1/2 to k + 1/2
            end = min(rungs[-1] + 0.5, self.known_for)
            total += self._area(weight, rungs, _TERMS_SUMMED + 0.5, end)
        return total + self._beyond(weight, rungs)

    def _ladder(self, degree: int) -> list[float]:
        """Return times, each four times the last, that go on until nothing more is added."""
        t = min(1.0, self.end)
        while t > 1e-300 and self.integrated_force(t) > 3:
            t /= 16
        rungs = [0.0, t]
        peak = -np.inf
        while t < min(self.end, FOR_EVER):
            log_area = (degree + 1) * np.log(t) - float(self.integrated_force(t))
            peak = max(peak, log_area)
            if log_area <= peak - 45:
                break
            t = min(4 * t, self.end)
            rungs.append(t)
        return rungs

    def _area(
        self, weight: Callable[[Floats], Values], rungs: list[float], start: float, end: float
    ) -> float:
        def weighted(t: Floats, _: object) -> Values:
            return weight(t) * np.exp(-self.integrated_force(t))

        edges = np.unique(np.concatenate([rungs, self.knots, [end]]).clip(start, end))
        which = np.zeros(edges.size - 1, int)
        return float(integrate(weighted, edges[:-1], edges[1:], which).sum())

    def _beyond(self, weight: Callable[[Floats], Values], rungs: list[float]) -> float:
        """Return the area past the last rung, which matters only for a very heavy tail."""
        if rungs[-1] < FOR_EVER or np.isfinite(self.end):
            return 0.0
        # This far out the tail is a power of t, so the rungs' areas form a geometric series.
        before = self._area(weight, rungs, rungs[-3], rungs[-2])
        last = self._area(weight, rungs, rungs[-2], rungs[-1])
        if last >= before * (1 - 1e-9):
            return np.inf
        return last * (last / (before - last))
