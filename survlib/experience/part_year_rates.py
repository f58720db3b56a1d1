"""Estimates of q from lives that are watched for only part of a year of age."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.checks import Flags, Floats, Values
from survlib.core.errors import DataError, FitError, warn
from survlib.core.results import Result
from survlib.lifetimes.fractional import ASSUMPTIONS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GRID = 1 / (1 + np.exp(-np.arange(-40, 34, 0.25)))


@dataclass(frozen=True, eq=False)
class _Windows:
    """Lives seen from ``start`` to ``end`` within one year, and their likelihood."""

    start: Floats
    end: Floats
    died: Flags
    weights: Floats

    def terms(self, q: float, fractional: str) -> Floats:
        """Return the log-likelihood at q, and its first and second derivatives."""
        a, b, h, one = self.start, self.end, self.end - self.start, np.ones(self.died.size)
        q = np.float64(q)
        with np.errstate(all="ignore"):
            if fractional == "constant":
                lives = np.array([h * np.log1p(-q), -h / (1 - q), -h / (1 - q) ** 2])
                slope = -lives[1] / np.expm1(-lives[0])
                bend = slope * (1 - h) / (1 - q) - slope**2
                dies = np.array([np.log(-np.expm1(lives[0])), slope, bend])
            else:
                if fractional == "balducci":  # the uniform formulas, with the year run backwards
                    a, b = 1 - b, 1 - a
                at_start, at_end = (
                    np.array([np.log1p(-t * q), -t / (1 - t * q), -((t / (1 - t * q)) ** 2)])
                    for t in (a, b)
                )
                lives = at_end - at_start
                dies = np.array([np.log(h * q), one / q, -one / q**2]) - at_start
            return np.asarray(np.where(self.died, dies, lives) @ self.weights)


@checks.labels_rows
def _windows(
    start: ArrayLike, end: ArrayLike, died: ArrayLike, weights: ArrayLike | None
) -> _Windows:
    checks.aligned(start=start, end=end, died=died, weights=weights)
    a, b = checks.column(start, "start"), checks.column(end, "end")
    dead, slack = checks.indicator(died, "died"), checks.TIE_TOLERANCE
    copies = np.ones(a.size) if weights is None else checks.column(weights, "weights", low=0)
    mend = "Give times as fractions of the year of age: for ages, subtract the whole age."
    for name, values in (("start", a), ("end", b)):
        checks.refuse(np.abs(values - 0.5) > 0.5 + slack, f"{name} is not in 0 to 1", mend, values)
    checks.refuse(b < a - slack, "end is before start", "end is a time, not a length of stay.", b)
    mend = "Make its start earlier, or drop the row."
    checks.refuse(dead & (b <= a + slack), "A death has no time at risk (end equals start)", mend)
    kept = (b > a + slack) & (copies > 0)
    if not kept.any():
        raise DataError("No life has any time at risk. Check start, end and weights.")
    return _Windows(a[kept].clip(0, 1), b[kept].clip(0, 1), dead[kept], copies[kept])


@dataclass(frozen=True, eq=False, repr=False)
class IntervalMLE(Result):
    """The estimate of q that `interval_mle` returns."""

    estimate: float
    """The q with the greatest likelihood."""
    std_error: float
    """From the observed information; NaN if the estimate is 0 or 1."""
    lower: float
    """The least q that a likelihood-ratio test would not reject."""
    upper: float
    """The greatest such q."""
    _lives: _Windows
    _fractional: str
    _level: float

    def log_likelihood(self, q: ArrayLike) -> Values:
        """Return the log-likelihood at any probabilities."""
        at = checks.points(q, "q", low=0, high=1)
        values = [self._lives.terms(one, self._fractional)[0] for one in at.ravel().tolist()]
        return checks.shaped(np.reshape(values, at.shape))

    def table(self) -> pd.DataFrame:
        """Return one row: ``estimate``, ``std_error``, ``lower`` and ``upper``."""
        names = ("estimate", "std_error", "lower", "upper")
        return pd.DataFrame([{name: getattr(self, name) for name in names}])

    def _heading(self) -> str:
        return (
            f"Maximum likelihood estimate of q ({ASSUMPTIONS[self._fractional]}), "
            f"with a {100 * self._level:g}% likelihood-ratio interval"
        ) + "\nIt is on the boundary, so it has no standard error" * (self.estimate in (0, 1))

    def plot(self, ax: Axes | None = None, *, label: str | None = None) -> Axes:
        """Draw the likelihood of q as a share of its greatest value."""
        ax, margin = style.axes(ax), (self.upper - self.lower) / 2
        q = np.linspace(max(self.lower - margin, 0), min(self.upper + margin, 1), 300)
        q = np.sort(np.r_[q, self.estimate])
        share = np.exp(self.log_likelihood(q) - self.log_likelihood(self.estimate))
        (line,) = ax.plot(q, share)
        ax.set(xlabel="Probability of dying in the year, q", ylabel="Relative likelihood")
        style.name_line(ax, line, label)
        return ax


def interval_mle(
    start: ArrayLike,
    end: ArrayLike,
    died: ArrayLike,
    *,
    fractional: str = "uniform",
    weights: ArrayLike | None = None,
    level: float = 0.95,
) -> IntervalMLE:
    r"""Estimate q by maximum likelihood, knowing only whether each life died in its window.

    A life alive at :math:`a` dies by :math:`b` with probability :math:`(b - a)q/(1 - aq)` under
    uniform deaths, :math:`(b - a)q/(1 - (1 - b)q)` under Balducci's assumption, and
    :math:`1 - (1 - q)^{b - a}` under a constant force.

    Parameters
    ----------
    start, end
        Each window, as fractions of the year of age. For a life that died, ``end`` is when
        observation *would* have ended, not the time of death.
    died
        1 or True for a life that died in its window.
    fractional
        ``"uniform"``, ``"balducci"`` or ``"constant"``.
    weights
        The number of lives that each row stands for.
    level
        The confidence level of the likelihood-ratio interval.

    Examples
    --------
    >>> round(interval_mle([0, 0.25, 0, 0.25], [1, 1, 1, 0.75], [0, 0, 1, 1]).estimate, 4)
    0.5359
    """
    lives, drop = _windows(start, end, died, weights), checks.normal_point(level) ** 2 / 2
    checks.option(fractional, "fractional", ASSUMPTIONS)

    def solve(derivative: int, target: float, low: float, high: float) -> float:
        def gap(q: float) -> float:  # bounded, as the log-likelihood may be infinite at an end
            return float(np.arctan(lives.terms(q, fractional)[derivative] - target))

        return float(scipy.optimize.brentq(gap, low, high, xtol=1e-300, maxiter=2000))

    # The likelihood can have two peaks, or be greatest at 0 or 1, so the whole range is searched.
    values, slopes, _ = np.transpose([lives.terms(q, fractional) for q in _GRID])
    falls = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0))
    peaks = [0.0, 1.0, *(solve(1, 0, _GRID[i], _GRID[i + 1]) for i in falls)]
    heights = [lives.terms(q, fractional)[0] for q in peaks]
    estimate, top = peaks[int(np.argmax(heights))], max(heights)
    if not np.isfinite(top):
        raise FitError(
            "The estimate of q cannot be told from 0 or 1 in floating point. Check that start "
            "and end are in years, or estimate the force with poisson_rate."
        )
    order = np.argsort(np.r_[_GRID, peaks])
    q, inside = np.r_[_GRID, peaks][order], np.r_[values, heights][order] >= top - drop
    first, last = np.flatnonzero(inside)[[0, -1]]
    lower = solve(0, top - drop, q[first - 1], q[first]) if first else 0.0
    upper = solve(0, top - drop, q[last], q[last + 1]) if last < q.size - 1 else 1.0
    information = -lives.terms(estimate, fractional)[2]
    error = float(information**-0.5) if 0 < estimate < 1 and information > 0 else np.nan
    return IntervalMLE(estimate, error, lower, upper, lives, fractional, level)


@dataclass(frozen=True, eq=False, repr=False)
class ActuarialRate(Result):
    """The estimate of q that `actuarial_rate` returns."""

    deaths: float
    """The number of deaths."""
    central: float
    """The central exposure: the time lived under observation."""
    initial: float
    """The initial exposure, in which a life that dies counts to the end of the year."""

    @property
    def estimate(self) -> float:
        """Deaths divided by initial exposure."""
        return self.deaths / self.initial

    @property
    def std_error(self) -> float:
        """The binomial standard error, with initial exposure for lives; NaN above q = 1."""
        q = self.estimate
        return float(np.sqrt(q * (1 - q) / self.initial)) if q <= 1 else np.nan

    def table(self) -> pd.DataFrame:
        """Return one row: ``deaths``, ``central``, ``initial``, ``estimate`` and ``std_error``."""
        names = ("deaths", "central", "initial", "estimate", "std_error")
        return pd.DataFrame([{name: getattr(self, name) for name in names}])

    def _heading(self) -> str:
        return "Actuarial estimate of q"


def actuarial_rate(
    start: ArrayLike,
    end: ArrayLike,
    died: ArrayLike,
    *,
    approximate: bool = False,
    weights: ArrayLike | None = None,
) -> ActuarialRate:
    r"""Estimate q as deaths divided by initial exposure.

    With entry at :math:`a_i` and exit at :math:`t_i`, the central exposure is
    :math:`E^c = \sum (t_i - a_i)`, and the initial exposure adds :math:`1 - t_i` for each death.
    The estimate can exceed 1, and is then returned with a `DataWarning`.

    Parameters
    ----------
    start, end
        Entry and exit, as fractions of the year of age. For a life that died, ``end`` is the
        time of death.
    died
        1 or True for a life that died.
    approximate
        Add half a year for each death instead, so that :math:`\hat q = d/(E^c + d/2)`.
    weights
        The number of lives that each row stands for.

    Examples
    --------
    >>> rate = actuarial_rate([0, 0.5, 0.25], [1, 1, 0.5], [0, 0, 1])
    >>> rate.central, rate.initial, round(rate.estimate, 4)
    (1.75, 2.25, 0.4444)
    """
    lives = _windows(start, end, died, weights)
    central = float(lives.weights @ (lives.end - lives.start))
    rest = 0.5 if checks.flag(approximate, "approximate") else 1 - lives.end
    added = float(lives.weights @ (lives.died * rest))
    rate = ActuarialRate(float(lives.weights @ lives.died), central, central + added)
    if rate.estimate > 1 + checks.TIE_TOLERANCE:
        warn(
            f"The actuarial estimate is {rate.estimate:.4g}, which is not a probability: there "
            "are more deaths than years of initial exposure. Use poisson_rate or interval_mle."
        )
    return rate
