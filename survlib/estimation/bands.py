"""Multipliers for confidence bands, from the chance that a Brownian path stays inside them."""

import numpy as np
import scipy

from survlib.core import checks


def hall_wellner(end: float, level: float) -> float:
    """Return the c for which a Brownian bridge stays within ±c on [0, end] with that chance."""
    level = checks.confidence(level)
    k = np.arange(-100, 101)
    spread = np.sqrt(end * (1 - end))

    def inside(c: float) -> float:
        # The method of images: reflect the path in both barriers, with alternating signs.
        centre = 2 * k * c * (1 - end)
        below, above = scipy.special.ndtr(np.array([-c - centre, c - centre]) / spread)
        return float(np.sum((-1.0) ** k * np.exp(-2 * (k * c) ** 2) * (above - below)))

    return float(scipy.optimize.brentq(lambda c: inside(c) - level, 0.1 * np.sqrt(end), 10))


def equal_precision(variance_ratio: float, level: float) -> float:
    """Return the c within which W(v)/√v stays, while v grows by ``variance_ratio``.

    This is Miller and Siegmund's approximation for small tail probabilities, so ``level`` must
    be at least 0.8.
    """
    tail = 1 - checks.number(level, "level for an equal-precision band", low=0.8, high=1 - 1e-12)

    def outside(c: float) -> float:
        density = np.exp(-c * c / 2) / np.sqrt(2 * np.pi)
        return float(density * (4 / c + (c - 1 / c) * np.log(variance_ratio)))

    return float(scipy.optimize.brentq(lambda c: outside(c) - tail, 1, 12))
