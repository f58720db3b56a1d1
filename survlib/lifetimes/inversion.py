"""Find when an integrated force reaches a target, for quantiles and simulation."""

from collections.abc import Callable

import numpy as np

from survlib.core.checks import Floats

_NEWTON_STEPS = 40
_ALL_STEPS = 400


def first_time(
    force: Callable[[Floats], Floats],
    integral: Callable[[Floats, Floats], Floats],
    age: Floats,
    target: Floats,
    last_age: float,
) -> Floats:
    """Return the first t at which ``integral(age, t)`` reaches ``target``, by ``last_age``.

    This is Newton's method on the logarithms of both, kept inside a shrinking bracket.
    """
    low = np.zeros(age.size)
    high = np.maximum(last_age - age, 0)
    answer = np.where(target > 0, high, 0.0)
    t = np.minimum(1, high / 2)
    rows = np.arange(age.size)
    going = (target > 0) & np.isfinite(target) & (high > 0)
    with np.errstate(all="ignore"):
        for attempt in range(_ALL_STEPS):
            rows, t = rows[going], t[going]
            if not rows.size:
                break
            found = integral(age[rows], t)
            too_soon = found < target[rows]
            low = np.where(too_soon, t, low[going])
            high = np.where(too_soon, high[going], t)

            slope = t * force(age[rows] + t) / found
            step = np.log(target[rows] / found) / slope
            newton = t * np.exp(np.minimum(step, 3))
            settled = (np.abs(step) < 1e-14) & np.isfinite(slope)
            closed = (low >= high * (1 - 1e-15)) | (high < 1e-305) | (low > 1e300)
            done = settled | closed
            answer[rows[done]] = np.where(settled, newton, high)[done]

            trusted = (low < newton) & (newton < high) & (attempt < _NEWTON_STEPS)
            t = np.where(trusted, newton, _middle(low, high))
            going = ~done
    return answer


def _middle(low: Floats, high: Floats) -> Floats:
    """Halve a bracket on the log scale, or stride towards an end that is still open."""
    middle = np.where(low > 0, np.sqrt(low) * np.sqrt(high), high / 1e3)
    return np.where(np.isinf(high), 16 * low, middle)
