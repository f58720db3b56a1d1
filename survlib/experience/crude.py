"""Crude rates from counts, with their confidence intervals."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Floats, Values
from survlib.core.results import Result, poisson_limits
from survlib.experience.counts import warn_if_amounts
from survlib.experience.rate_plots import plot_intervals

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METHODS = ("exact", "normal", "score")
_COLUMNS = ("estimate", "std_error", "lower", "upper")


def binomial_rate(
    deaths: ArrayLike,
    lives: ArrayLike,
    *,
    level: float = 0.95,
    method: str = "exact",
    simultaneous: bool = False,
) -> CrudeRate:
    r"""Estimate the probability of dying from lives that are each watched for the whole period.

    The estimate is :math:`\hat q = d/n`, with standard error :math:`\sqrt{\hat q(1 - \hat q)/n}`.

    Parameters
    ----------
    deaths, lives
        Numbers, or columns with a row for each age. Initial exposure may stand for ``lives``.
    level
        The confidence level.
    method
        ``"exact"`` is Clopper and Pearson's interval, as in R's ``binom.test``. ``"score"`` is
        Wilson's. ``"normal"`` is the estimate plus or minus z standard errors, cut off at 0 and
        1; it is unreliable with few deaths, and has no width with none.
    simultaneous
        Widen the intervals by Šidák's rule, so that ``level`` is the chance that all of them hold.

    Examples
    --------
    >>> round(binomial_rate(0, 100).upper, 4)
    0.0362
    """
    d, n = _columns(deaths, lives, "lives")
    mend = (
        "Give deaths first, then lives. For years of exposure use poisson_rate, as also where "
        "lives who entered late have left the initial exposure below the deaths."
    )
    checks.refuse(d > n, "deaths is above lives", mend, d, source=deaths)
    each = _level_of_each(level, d.size, simultaneous)
    z = checks.normal_point(each)

    q = d / n
    std_error = np.sqrt(d * (1 - q)) / n  # √(q(1 - q)/n)

    if checks.option(method, "method", _METHODS) == "normal":
        lower = q - z * std_error
        upper = q + z * std_error
    elif method == "score":
        # Wilson: the two roots in q of (d - nq)² = z² nq(1 - q).
        centre = d + z**2 / 2
        margin = z * np.sqrt(d * (1 - q) + z**2 / 4)
        lower = (centre - margin) / (n + z**2)
        upper = (centre + margin) / (n + z**2)
    else:
        # Clopper and Pearson: the q at which P(D ≥ d), and then P(D ≤ d), is just the tail.
        tail = (1 - each) / 2
        lower = scipy.special.betaincinv(d, n - d + 1, tail)
        upper = scipy.special.betainccinv(d + 1, n - d, tail)
    lower = np.where(d == 0, 0, np.maximum(lower, 0))
    upper = np.where(d == n, 1, np.minimum(upper, 1))

    values = q, std_error, lower, upper
    interval = _name_of_interval(method, level, simultaneous)
    return CrudeRate(*values, "Crude probability of dying", interval, _index_of(deaths, lives))


def poisson_rate(
    deaths: ArrayLike,
    exposure: ArrayLike,
    *,
    level: float = 0.95,
    method: str = "exact",
    simultaneous: bool = False,
) -> CrudeRate:
    r"""Estimate a constant force of mortality from deaths and the time at risk.

    The estimate is :math:`\hat\mu = d/E^c`, with standard error :math:`\sqrt d/E^c`.

    Parameters
    ----------
    deaths, exposure
        Numbers, or columns with a row for each age. The exposure is central: time lived.
    level, simultaneous
        As for `binomial_rate`.
    method
        ``"exact"`` is Garwood's interval, as in R's ``poisson.test``. ``"score"`` holds each
        force whose expected deaths are within z standard deviations of the actual. ``"normal"``
        is the estimate plus or minus z standard errors, cut off at 0.

    Examples
    --------
    >>> rate = poisson_rate(35, 593, level=0.99)
    >>> round(rate.estimate, 4), round(rate.lower, 4), round(rate.upper, 4)
    (0.059, 0.0365, 0.0899)
    """
    d, central = _columns(deaths, exposure, "exposure")
    each = _level_of_each(level, d.size, simultaneous)
    z = checks.normal_point(each)

    mu = d / central
    std_error = np.sqrt(d) / central

    if checks.option(method, "method", _METHODS) == "normal":
        lower = mu - z * std_error
        upper = mu + z * std_error
    elif method == "score":
        # The two roots in μ of (d - Eμ)² = z² Eμ.
        centre = d + z**2 / 2
        margin = z * np.sqrt(d + z**2 / 4)
        lower = (centre - margin) / central
        upper = (centre + margin) / central
    else:
        # Garwood: the exact interval for the mean of a Poisson count, divided by the exposure.
        lower, upper = poisson_limits(d, each) / central
    lower = np.where(d == 0, 0, np.maximum(lower, 0))

    values = mu, std_error, lower, upper
    interval = _name_of_interval(method, level, simultaneous)
    return CrudeRate(*values, "Crude force of mortality", interval, _index_of(deaths, exposure))


@dataclass(frozen=True, eq=False, repr=False)
class CrudeRate(Result):
    """One crude rate, or one for each row, from `binomial_rate` or `poisson_rate`."""

    estimate: Values
    """Deaths divided by lives or exposure."""
    std_error: Values
    """The estimated standard error."""
    lower: Values
    """The lower end of the confidence interval."""
    upper: Values
    """The upper end of the confidence interval."""
    _quantity: str
    _interval: str
    _index: pd.Index | None

    def __post_init__(self) -> None:
        for name in _COLUMNS:
            object.__setattr__(self, name, checks.shaped(getattr(self, name)))
        super().__post_init__()

    def table(self) -> pd.DataFrame:
        """Return ``estimate``, ``std_error``, ``lower`` and ``upper``, on a Series' own index."""
        return pd.DataFrame({x: np.atleast_1d(getattr(self, x)) for x in _COLUMNS}, self._index)

    def _heading(self) -> str:
        return f"{self._quantity}, with {self._interval}"

    def plot(self, ax: Axes | None = None, *, label: str | None = None) -> Axes:
        """Draw each estimate with its interval, against the index of the deaths."""
        return plot_intervals(ax, self.table(), "estimate", self._quantity, label)


def _columns(deaths: Any, base: Any, name: str) -> tuple[Floats, Floats]:
    """Check two counts, each of which may be a single number or a column."""
    given = {"deaths": deaths, name: base}
    single = {key for key, x in given.items() if np.isscalar(x) or getattr(x, "ndim", 1) == 0}
    checks.aligned(**{key: x for key, x in given.items() if key not in single})
    d, n = np.broadcast_arrays(
        *(
            checks.number(x, key, low=0) if key in single else checks.column(x, key, low=0)
            for key, x in given.items()
        )
    )
    mend = "There is no rate without exposure: drop those rows."
    checks.refuse(n == 0, f"{name} is 0", mend, source=base)
    warn_if_amounts(deaths)
    return d, n


def _level_of_each(level: float, intervals: int, simultaneous: bool) -> float:
    """Šidák's rule: m independent intervals all hold with chance L if each has level L^(1/m)."""
    level = checks.confidence(level)
    return float(level ** (1 / intervals)) if checks.flag(simultaneous, "simultaneous") else level


def _name_of_interval(method: str, level: float, simultaneous: bool) -> str:
    name = f"{method} {100 * level:g}% confidence intervals"
    return f"simultaneous {name}" if simultaneous else name


def _index_of(*columns: object) -> pd.Index | None:
    return next((x.index for x in columns if isinstance(x, pd.Series)), None)
