"""Turnbull's estimate of a survival function, for deaths known only to lie in intervals."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.checks import Floats, Ints, Values, of_time
from survlib.core.errors import FitError
from survlib.core.named_columns import named_columns
from survlib.core.results import Result
from survlib.estimation.risk_sets import distinct, totals
from survlib.estimation.step_curves import look_up

_MAX_STEPS = 20_000


@named_columns
def turnbull(
    left: ArrayLike,
    right: ArrayLike,
    *,
    data: pd.DataFrame | None = None,
    missing: str = "refuse",
) -> Turnbull:
    r"""Estimate a survival function when each death is known only to lie in an interval.

    The estimate maximises :math:`\prod_i (S(l_i) - S(r_i))` over all survival functions.

    Parameters
    ----------
    left, right
        The death lies in ``(left, right]``. Give ``right = inf`` for a right-censored life,
        ``left = 0`` for a left-censored one, and ``left = right`` for an exact time.
    data, missing
        As for `kaplan_meier`.

    Examples
    --------
    >>> round(turnbull([0, 0, 2, 1], [1, 1, 3, 4]).survival(1.5), 4)
    0.5
    """
    low, high, tolerance = checked_intervals(left, right)
    censored = np.isinf(high)
    times, place = distinct(np.r_[low, np.where(censored, low, high)], tolerance)
    below, above = np.split(place, 2)
    above = np.where(censored, times.size, above)
    # Number the pieces of the axis: 2k is the point times[k], and 2k + 1 the gap after it.
    opens, closes = 2 * below + (above > below), 2 * above
    # Probability can sit only where an opening end is followed directly by a closing one.
    ends = np.unique(np.r_[2 * opens, 2 * closes + 1])
    innermost = np.flatnonzero((ends[:-1] % 2 == 0) & (ends[1:] % 2 == 1))
    starts, stops = ends[innermost] // 2, ends[innermost + 1] // 2
    first, stop = np.searchsorted(starts, opens), np.searchsorted(stops, closes, "right")
    mass = _maximise_masses(first, stop, starts.size)
    cdf = np.r_[0, np.cumsum(mass)]
    loglik = float(np.log(cdf[stop] - cdf[first]).sum())
    kept, times = mass > 1e-9, np.append(times, np.inf)
    mass = mass[kept] / mass[kept].sum()
    return Turnbull(times[starts[kept] // 2], times[stops[kept] // 2], mass, tolerance, loglik)


@dataclass(frozen=True, eq=False, repr=False)
class Turnbull(Result):
    """The nonparametric maximum likelihood estimate, as returned by `turnbull`."""

    _left: Floats
    _right: Floats
    _mass: Floats
    _tolerance: float
    loglik: float
    """The log-likelihood at the estimate."""

    @property
    def _survival(self) -> Floats:
        return np.append(np.cumsum(self._mass[:0:-1])[::-1], 0)

    @of_time
    def survival(self, t: ArrayLike) -> Values:
        """Estimate P(T > t).

        The data do not say where inside one of the table's intervals its probability lies;
        this function puts it at the right end. Inside an interval with no right end it is NaN.
        """
        if np.isfinite(self._right[-1]):
            times, values, after = self._right, self._survival, 0.0
        else:
            times = np.append(self._right[:-1], self._left[-1])
            values, after = np.append(self._survival[:-1], self._mass[-1]), np.nan
        return checks.shaped(look_up(t, times, values, 1, after, self._tolerance))

    def table(self) -> pd.DataFrame:
        """Return each interval ``(left, right]`` that has probability, and survival past it."""
        ends = {"left": self._left, "right": self._right}
        return pd.DataFrame(ends | {"probability": self._mass, "survival": self._survival})

    def _heading(self) -> str:
        return f"Turnbull estimate\nLog-likelihood {self.loglik:.4f}"

    def plot(self, ax: style.Axes | None = None, *, label: str | None = None) -> style.Axes:
        """Draw the curve, with a shaded box wherever the data leave its path open."""
        ax = style.survival_axes(ax)
        after, closed = self._survival, np.isfinite(self._right)
        times = np.r_[0, np.column_stack([self._left, self._right]).ravel()]
        values = np.r_[1, np.column_stack([after + self._mass, after]).ravel()]
        (line,) = ax.plot(times, values)
        left, right, mass = self._left[closed], self._right[closed], self._mass[closed]
        ax.bar(
            left, mass, right - left, after[closed], align="edge", color=line.get_color(), alpha=0.2
        )
        style.name_line(ax, line, label)
        return ax


def checked_intervals(left: ArrayLike, right: ArrayLike) -> tuple[Floats, Floats, float]:
    """Check the intervals ``(left, right]``; return their ends and the tolerance for ties."""
    checks.aligned(left=left, right=right)
    low, high = checks.column(left, "left", low=0), checks.column(right, "right", infinite=True)
    tolerance = checks.TIE_TOLERANCE * float(np.where(np.isinf(high), low, np.abs(high)).mean())
    mend = "The event lies in (left, right]; for a censored life, right is inf."
    checks.refuse(high < low - tolerance, "right is before left", mend, high)
    return low, high, tolerance


def _maximise_masses(first: Ints, stop: Ints, size: int) -> Floats:
    """Maximise the sum over lives of ``log(mass[first:stop].sum())``.

    Turnbull's sharing step alone crawls near the answer, so each is followed by a Newton step
    on the distribution function, kept increasing by isotonic regression.
    """

    def chances(cdf: Floats) -> Floats:
        return cdf[stop] - cdf[first]

    total = partial(totals, size=size + 1)
    cdf = np.linspace(0, 1, size + 1)
    for _ in range(_MAX_STEPS):
        inverse = 1 / chances(cdf)
        growth = np.cumsum(total(first, inverse) - total(stop, inverse))[:-1] / first.size
        if growth.max() < 1 + 1e-10:  # no interval would gain from more probability
            return np.diff(cdf)
        cdf = np.r_[0, np.cumsum(np.diff(cdf) * growth)]
        cdf /= cdf[-1]
        inverse = 1 / chances(cdf)
        slope = (total(stop, inverse) - total(first, inverse))[1:-1]
        curvature = (total(stop, inverse**2) + total(first, inverse**2))[1:-1]
        target = scipy.optimize.isotonic_regression(
            cdf[1:-1] + slope / curvature, weights=curvature
        )
        step = np.r_[0, np.clip(target.x, 0, 1), 1] - cdf
        for halvings in range(8):
            trial = cdf + step / 2**halvings
            change = (chances(trial) - chances(cdf)) * inverse
            if change.min() > -1 and np.log1p(change).sum() >= 0:
                cdf = np.maximum.accumulate(trial)
                break
    raise FitError("Turnbull's iteration did not settle. Round the times to a coarser unit.")
