"""Many integrals at once, where SciPy's ``quad`` would call Python for every single point."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import Legendre

from survlib.core.checks import Floats, Ints
from survlib.core.errors import warn

# Lobatto's rule looks at both ends of a cell, so no jump can hide there. The end points are
# moved just inside, since the integrand may be infinite at the end itself.
_POLYNOMIAL = Legendre.basis(10)
_ROOTS = np.r_[-1, _POLYNOMIAL.deriv().roots().real, 1]
_WEIGHTS = _POLYNOMIAL(_ROOTS) ** -2 / np.sum(_POLYNOMIAL(_ROOTS) ** -2)
_NODES = np.clip((_ROOTS + 1) / 2, 1e-15, 1 - 1e-15)
_TOLERANCE = 1e-12
_MAX_CELLS = 2_000_000


def integrate(
    f: Callable[[Floats, Ints], Floats], low: Floats, high: Floats, which: Ints
) -> Floats:
    """Integrate non-negative functions, halving each cell until its halves agree with it.

    Cell i runs from ``low[i]`` to ``high[i]`` and is part of integral number ``which[i]``.
    ``f(t, which)`` gives the integrands at the points ``t``.
    """

    def rule(low: Floats, high: Floats, which: Ints) -> Floats:
        t = low[:, None] + (high - low)[:, None] * _NODES
        mean = f(t.ravel(), which.repeat(_NODES.size)).reshape(t.shape) @ _WEIGHTS
        return np.where(high > low, (high - low) * mean, 0)

    total = np.zeros(which.max(initial=-1) + 1)
    with np.errstate(all="ignore"):
        whole = rule(low, high, which)
        while which.size:
            middle = low + (high - low) / 2
            left, right = rule(low, middle, which), rule(middle, high, which)
            so_far: Floats = total + np.bincount(which, left + right, total.size)
            rough = np.abs(left + right - whole) > _TOLERANCE * so_far[which] + 1e-300
            if rough.sum() > _MAX_CELLS:
                warn(
                    "An integral did not settle, so it is only approximate. If a function jumps, "
                    "give the ages at which it does as breaks."
                )
                return so_far
            total += np.bincount(which[~rough], (left + right)[~rough], total.size)
            low = np.append(low[rough], middle[rough])
            high = np.append(middle[rough], high[rough])
            whole = np.append(left[rough], right[rough])
            which = np.tile(which[rough], 2)
    return total
