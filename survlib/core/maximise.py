"""The one maximiser: Newton's method, which either converges or says why it cannot."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from survlib.core.checks import Flags, Floats
from survlib.core.errors import FitError

Derivatives: TypeAlias = tuple[float, Floats, Floats]
"""A log-likelihood, its score (gradient) and its information (minus the Hessian)."""
Objective: TypeAlias = Callable[[Floats], Derivatives]

_MAX_STEPS = 200
_FLAT = 1e-12


@dataclass(frozen=True, eq=False)
class Maximum:
    """Where a log-likelihood peaks, with its derivatives there."""

    point: Floats
    value: float
    score: Floats
    information: Floats
    free: Flags
    """False for each parameter that was held fixed or that ended on its bound."""
    path: Floats
    """The start and every later iterate, one to a row."""

    @property
    def covariance(self) -> Floats:
        """The inverse information of the free parameters; NaN for the others."""
        covariance = np.full(self.information.shape, np.nan)
        block = np.ix_(self.free, self.free)
        covariance[block] = invert(self.information[block])
        return covariance


def _unit_diagonal(matrix: Floats) -> tuple[Floats, Floats]:
    scale = np.sqrt(np.abs(np.diag(matrix)))
    scale[scale == 0] = 1
    return matrix / np.outer(scale, scale), scale


def invert(matrix: Floats) -> Floats:
    """Invert an information or covariance matrix, whatever the units of its parameters."""
    scaled, scale = _unit_diagonal(matrix)
    return np.asarray(np.linalg.inv(scaled) / np.outer(scale, scale), dtype=float)


def _uphill(score: Floats, information: Floats) -> Floats:
    """Return Newton's step, with any wrong-signed curvature reversed so that it climbs."""
    scaled, scale = _unit_diagonal(information)
    curvature, axes = np.linalg.eigh(scaled)
    along = axes.T @ (score / scale) / np.maximum(np.abs(curvature), _FLAT)
    return np.asarray(axes @ along / scale, dtype=float)


def _evaluate(objective: Objective, point: Floats) -> Derivatives | None:
    # A trial point may overflow or leave the parameter space; the step is then shortened.
    with np.errstate(all="ignore"):
        found = objective(point)
    return found if all(np.isfinite(part).all() for part in found) else None


def _along(names: Sequence[str], direction: Floats) -> list[str]:
    """Name the parameters that change most in a direction."""
    size = np.abs(direction)
    return [name for name, s in zip(names, size) if s >= 0.1 * size.max()]


def maximise(
    objective: Objective,
    start: ArrayLike,
    names: Sequence[str],
    *,
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
    fixed: ArrayLike = False,
    advice: str = "The data cannot support this model; try one with fewer parameters.",
) -> Maximum:
    """Maximise a log-likelihood by Newton's method, halving any step that goes downhill.

    The caller scales its parameters so that a change of 1 is a large one (logarithms of
    rates, coefficients of standardised covariates). That is how a likelihood that creeps up
    for ever is told from one that has peaked: its gains vanish while its steps do not.

    ``lower`` and ``upper`` are bounds that the answer may sit on, ``fixed`` marks parameters
    held at their start, and ``advice`` ends the message of any `FitError`.
    """
    point = np.array(start, dtype=float)
    low, high = (np.broadcast_to(np.asarray(end, float), point.shape) for end in (lower, upper))
    held = np.broadcast_to(np.asarray(fixed, bool), point.shape)
    current = _evaluate(objective, point)
    if current is None:
        raise FitError(f"The likelihood cannot be computed at the starting values. {advice}")
    path, creeping, size, halvings = [point], 0, np.inf, 0
    for _ in range(_MAX_STEPS):
        value, score, information = current
        free = ~(held | ((point <= low) & (score <= 0)) | ((point >= high) & (score >= 0)))
        step = np.zeros(point.size)
        step[free] = _uphill(score[free], information[np.ix_(free, free)])
        gain, previous, size = score @ step, size, np.abs(step).max(initial=0)
        noise = 1e-13 * (1 + abs(value))
        # Rounding error can stop the steps from shrinking all the way.
        if size < 1e-9 or (previous / 2 < size < 1e-5 and gain < noise):
            peak = Maximum(point, float(value), score, information, free, np.array(path))
            _require_curved(peak, names, advice)
            return peak
        # On a ridge that narrows for ever, rounding error leaves only a sliver of each step.
        stalled = gain < 1e-8 + noise or halvings > 20
        creeping = creeping + 1 if stalled and size > 1e-3 else 0
        if creeping == 4:
            break
        # One huge step could land where the likelihood is flat to rounding error.
        step *= min(1.0, max(5.0, np.abs(point).max()) / size)
        for halvings in range(60):
            trial = np.clip(point + step / 2**halvings, low, high)
            current = _evaluate(objective, trial)
            if current is not None and current[0] >= value - noise:
                break
        else:
            break
        assert current is not None
        point = trial
        path.append(point)
    endless = _along(names, step)
    raise FitError(
        f"There is no finite estimate of {' and '.join(endless)}: the likelihood keeps rising "
        f"without reaching a peak. {advice}",
        parameters=endless,
    )


def _require_curved(peak: Maximum, names: Sequence[str], advice: str) -> None:
    if not peak.free.any():
        return
    curvature, axes = np.linalg.eigh(
        _unit_diagonal(peak.information[np.ix_(peak.free, peak.free)])[0]
    )
    if curvature[0] < 100 * _FLAT:
        flat = _along([name for name, free in zip(names, peak.free) if free], axes[:, 0])
        problem = f"The data do not determine {' and '.join(flat)}: the likelihood is flat."
        raise FitError(f"{problem} {advice}", parameters=flat)
