"""The Kaplan-Meier estimate of a survival function."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Unpack, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.checks import Floats, Values, of_time
from survlib.core.errors import DataError
from survlib.core.named_columns import named_columns
from survlib.estimation import bands
from survlib.estimation.groups import Groups, RobustOptions, by_groups
from survlib.estimation.sandwich import clusters_of, robust_variance
from survlib.estimation.step_curves import StepEstimate, count_exits, ratio


@overload
def kaplan_meier(
    time: ArrayLike,
    event: ArrayLike | None = None,
    *,
    by: None = None,
    **options: Unpack[RobustOptions],
) -> KaplanMeier: ...
@overload
def kaplan_meier(
    time: ArrayLike,
    event: ArrayLike | None = None,
    *,
    by: ArrayLike,
    **options: Unpack[RobustOptions],
) -> Groups[KaplanMeier]: ...
@named_columns
@by_groups
def kaplan_meier(
    time: ArrayLike,
    event: ArrayLike | None = None,
    *,
    entry: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    start: float | None = None,
    by: ArrayLike | None = None,
    robust: bool = False,
    cluster: ArrayLike | None = None,
    data: pd.DataFrame | None = None,
    missing: str = "refuse",
) -> KaplanMeier | Groups[KaplanMeier]:
    r"""Estimate a survival function from censored lives.

    With :math:`d_j` deaths among :math:`n_j` lives at risk at time :math:`t_j`,

    .. math:: \hat S(t) = \prod_{t_j \le t} \left(1 - \frac{d_j}{n_j}\right).

    Parameters
    ----------
    time
        When each life left observation, on the same scale as ``entry``.
    event
        1 or True for a death, 0 or False for a censoring. If omitted, everyone died. At a tie,
        deaths come before censorings.
    entry
        When each life came under observation; it is at risk on ``(entry, time]``. If omitted,
        everyone is at risk from time 0 inclusive.
    weights
        Frequencies: a weight of 3 stands for three identical lives.
    start
        Estimate survival given T > ``start``. A death at exactly ``start`` is left out, whereas
        R's ``start.time`` keeps it.
    by
        A label for each life, or several columns of them. The result is then a `Groups`.
    robust, cluster
        Replace Greenwood's errors by robust ones, as R does. They allow for sampling weights, and
        for dependence between the rows that share a label in ``cluster``.
    data
        A DataFrame, whose columns can then be given by name: ``time="days"``.
    missing
        ``"drop"`` leaves out the rows with a missing value, and the result says how many.

    Warns
    -----
    DataWarning
        If the risk set empties and more lives enter later.

    Examples
    --------
    >>> curve = kaplan_meier([3, 5, 7, 7, 9, 12], [1, 0, 1, 1, 0, 1])
    >>> round(curve.survival(10), 4)  # (5/6)(2/4)
    0.4167
    >>> curve.median
    7.0
    """
    checks.aligned(time=time, cluster=cluster)
    lives = checks.lives(time, event, entry, weights)
    counts = count_exits(lives, start)
    if entry is not None:
        counts.warn_of_gap()
    n, d = counts.at_risk, counts.deaths

    # h = d/n estimates the chance of dying at each time, for a life that has reached it.
    h = ratio(d, n)
    # To survive, a life must get past every time in turn.
    survival = np.cumprod(1 - h)
    # Greenwood's sum of d/(n(n - d)) is σ², the variance of log S. It has none once S is 0.
    variance = np.cumsum(ratio(h, n - d))
    if clusters := clusters_of(robust, cluster, lives.time.size):
        variance = robust_variance(counts, lives, start, clusters, n - d)
    variance[survival == 0] = np.nan
    return KaplanMeier(counts, survival, clusters.described if clusters else "", variance)


@dataclass(frozen=True, eq=False, repr=False)
class KaplanMeier(StepEstimate):
    """A Kaplan-Meier curve, as returned by `kaplan_meier`."""

    _variance: Floats

    _title = "Kaplan-Meier"

    def _curve(self, t: ArrayLike) -> Floats:
        after_the_end = 0 if self._survival[-1] == 0 else np.nan
        return self._counts.read(t, self._survival, before=1, after=after_the_end)

    def _sigma(self, t: ArrayLike) -> Floats:
        return np.sqrt(self._counts.read(t, self._variance, before=0))

    @of_time
    def survival(self, t: ArrayLike) -> Values:
        """Estimate P(T > t). After the last observed time it is NaN, unless it has reached 0."""
        return checks.shaped(self._curve(t))

    @of_time
    def std_error(self, t: ArrayLike) -> Values:
        r"""Return the standard error, which is NaN once the curve has reached 0.

        Unless robust errors were asked for, it is Greenwood's:

        .. math:: \hat S(t) \sqrt{\sum_{t_j \le t} \frac{d_j}{n_j (n_j - d_j)}}
        """
        return checks.shaped(self._curve(t) * self._sigma(t))

    def interval(
        self, t: ArrayLike, level: float = 0.95, scale: str = "log-log"
    ) -> tuple[Values, Values]:
        """Return the two ends of a confidence interval at each time, taken alone.

        The interval is symmetric on the ``scale`` chosen: ``"log-log"`` for log(-log S),
        ``"log"`` (the default in R) or ``"plain"``. It is cut off at 0 and 1.
        """
        margin = checks.normal_point(level) * self._sigma(t)
        lower, upper = survival_limits(self._curve(t), margin, scale)
        return checks.shaped(lower), checks.shaped(upper)

    def band(
        self,
        t: ArrayLike,
        level: float = 0.95,
        scale: str = "plain",
        *,
        method: str = "hall-wellner",
        between: tuple[float, float] | None = None,
    ) -> tuple[Values, Values]:
        """Return a confidence band, which holds at all times at once, read at ``t``.

        Parameters
        ----------
        t, level, scale
            As for `interval`.
        method
            ``"hall-wellner"``, which extends the Kolmogorov-Smirnov band to censored data, or
            Nair's ``"equal-precision"``, the pointwise intervals with a larger multiplier. Use
            the second on the log-log scale: on the plain one it covers too rarely.
        between
            The first and last times covered; outside them the band is NaN. The default is
            from the first death to the last death that leaves a survivor. A Hall-Wellner band
            takes its multiplier from the last time alone, which errs on the wide side.
        """
        self._require_greenwood("band")
        checks.option(method, "method", ("hall-wellner", "equal-precision"))
        usable = self._counts.times[(self._counts.deaths > 0) & (self._survival > 0)]
        if not usable.size:
            raise DataError("A band needs at least one death that leaves a survivor.")
        ends = usable[[0, -1]] if between is None else checks.column(between, "between")
        at_ends = self._counts.read(ends, self._variance, 0)
        if ends.size != 2 or ends[0] > ends[1] or not at_ends[1] > 0:
            raise DataError(
                "between must be two times in order, the second after a death and while the "
                f"curve is above 0, such as ({usable[0]:g}, {usable[-1]:g})."
            )
        at = checks.points(t, "t")
        inside = (at >= ends[0] - self._counts.tolerance) & (at <= ends[1] + self._counts.tolerance)
        variance = np.where(inside, self._counts.read(at, self._variance, 0), np.nan)
        if method == "hall-wellner":
            n = self._counts.deaths.sum() + self._counts.censored.sum()
            multiplier = bands.hall_wellner(n * at_ends[1] / (1 + n * at_ends[1]), level)
            margin = multiplier * (1 + n * variance) / np.sqrt(n)
        elif at_ends[0] == 0:
            raise DataError(f"between must start at the first death ({usable[0]:g}) or later.")
        else:
            margin = bands.equal_precision(at_ends[1] / at_ends[0], level) * np.sqrt(variance)
        lower, upper = survival_limits(self._curve(at), margin, scale)
        return checks.shaped(lower), checks.shaped(upper)

    def _require_greenwood(self, what: str) -> None:
        if self._sandwich:
            raise DataError(f"There is no robust {what}. Use interval, which is for single times.")

    def quantile_interval(
        self, p: ArrayLike, level: float = 0.95, scale: str = "log-log"
    ) -> tuple[Values, Values]:
        """Return the times at which the ends of the pointwise interval first reach 1 - p.

        With delayed entry an end can reach that level more than once; R may report a later time.
        """
        lower, upper = self.interval(self._counts.times, level, scale)
        lower = np.where(self._survival == 0, 0, lower)
        return self._first_reaching(lower, p), self._first_reaching(upper, p)

    @cached_property
    def _areas(self) -> Floats:
        """The area under the curve up to each time: a sum of rectangles."""
        widths = np.diff(self._counts.times, prepend=0)
        heights = np.append(1, self._survival[:-1])
        return np.cumsum(widths * heights)

    @of_time
    def restricted_mean(self, t: ArrayLike) -> Values:
        """Estimate E[min(T, t)], the area under the curve from 0 to ``t``.

        With ``entry`` or ``start`` the curve is 1 until observation begins, so this is a mean
        age at death; subtract the starting age for the years lived after it.
        """
        at = checks.points(t, "t", low=0)
        area = np.interp(at, np.r_[0, self._counts.times], np.r_[0, self._areas])
        return checks.shaped(np.where(np.isnan(self._curve(at)), np.nan, area))

    @of_time
    def restricted_mean_std_error(self, t: ArrayLike) -> Values:
        r"""Return the standard error of `restricted_mean`.

        Its square is :math:`\sum_{t_j \le t} A_j^2 d_j / (n_j (n_j - d_j))`, where :math:`A_j`
        is the area under the curve from :math:`t_j` to :math:`t`.
        """
        self._require_greenwood("error of a restricted mean")
        terms = np.nan_to_num(np.diff(self._variance, prepend=0))
        means = np.asarray(self.restricted_mean(t))
        variances = [terms @ np.maximum(mean - self._areas, 0) ** 2 for mean in means.ravel()]
        return checks.shaped(np.sqrt(variances).reshape(means.shape))

    def table(self, level: float = 0.95, scale: str = "log-log") -> pd.DataFrame:
        """Return the counts, estimate, standard error and interval at each time of exit."""
        lower, upper = self.interval(self._counts.times, level, scale)
        error = self.std_error(self._counts.times)
        return self._counts.table(
            survival=self._survival, std_error=error, lower=lower, upper=upper
        )

    def _heading(self) -> str:
        median = f"{self.median:g}" if np.isfinite(self.median) else "not reached"
        title = self._counts.described(self._title)
        return (
            f"{title}\nMedian {median}; 95% log-log confidence intervals\n{self._sandwich}".strip()
        )

    def _summary(self) -> dict[Any, Any]:
        lower, upper = self.quantile_interval(0.5)
        return super()._summary() | {"lower": lower, "upper": upper}

    def _canvas(self, ax: style.Axes | None) -> tuple[style.Axes, Floats, float]:
        return style.survival_axes(ax), self._survival, 1


def survival_limits(survival: Floats, margin: Floats, scale: str) -> tuple[Floats, Floats]:
    """Turn zσ, the margin for log S, into an interval for S that is symmetric on a scale."""
    checks.option(scale, "scale", ("log-log", "log", "plain"))
    lower: Floats
    upper: Floats
    with np.errstate(all="ignore"):
        if scale == "plain":
            lower, upper = survival * (1 - margin), survival * (1 + margin)
        elif scale == "log":
            lower, upper = survival * np.exp(-margin), survival * np.exp(margin)
        else:
            theta = np.exp(-margin / np.log(survival))
            lower, upper = survival**theta, survival ** (1 / theta)
    lower, upper = np.where(np.isnan(margin), np.nan, np.clip([lower, upper], 0, 1))
    return lower, upper
