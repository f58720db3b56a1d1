"""The Nelson-Aalen estimate of a cumulative force of mortality."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Unpack, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.checks import Floats, Values, of_time
from survlib.core.errors import DataError
from survlib.core.named_columns import named_columns
from survlib.estimation.groups import Groups, RobustOptions, by_groups
from survlib.estimation.sandwich import clusters_of, robust_variance
from survlib.estimation.step_curves import StepEstimate, count_exits, ratio


@overload
def nelson_aalen(
    time: ArrayLike,
    event: ArrayLike | None = None,
    *,
    by: None = None,
    **options: Unpack[RobustOptions],
) -> NelsonAalen: ...
@overload
def nelson_aalen(
    time: ArrayLike,
    event: ArrayLike | None = None,
    *,
    by: ArrayLike,
    **options: Unpack[RobustOptions],
) -> Groups[NelsonAalen]: ...
@named_columns
@by_groups
def nelson_aalen(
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
) -> NelsonAalen | Groups[NelsonAalen]:
    r"""Estimate the cumulative force of mortality from censored lives.

    With :math:`d_j` deaths among :math:`n_j` lives at risk at time :math:`t_j`,

    .. math:: \hat\Lambda(t) = \sum_{t_j \le t} \frac{d_j}{n_j}.

    The arguments and conventions are those of `kaplan_meier`.

    Examples
    --------
    >>> curve = nelson_aalen([3, 5, 7, 7, 9, 12], [1, 0, 1, 1, 0, 1])
    >>> round(curve.cumulative_hazard(10), 4)  # 1/6 + 2/4
    0.6667
    """
    checks.aligned(time=time, cluster=cluster)
    lives = checks.lives(time, event, entry, weights)
    counts = count_exits(lives, start)
    if entry is not None:
        counts.warn_of_gap()

    # h = d/n estimates the force integrated over the moment of each death. Add these up.
    h = ratio(counts.deaths, counts.at_risk)
    cumulative = np.cumsum(h)
    survival = np.exp(-cumulative)
    if clusters := clusters_of(robust, cluster, lives.time.size):
        variance = robust_variance(counts, lives, start, clusters, counts.at_risk)
        return NelsonAalen(counts, survival, clusters.described, h, cumulative, variance)
    return NelsonAalen(counts, survival, "", h, cumulative)


@dataclass(frozen=True, eq=False, repr=False)
class NelsonAalen(StepEstimate):
    """A Nelson-Aalen curve, as returned by `nelson_aalen`. It is NaN after the last exit."""

    _jumps: Floats
    _cumulative: Floats
    _robust_variance: Floats | None = None

    _title = "Nelson-Aalen"

    @of_time
    def cumulative_hazard(self, t: ArrayLike) -> Values:
        """Estimate the force of mortality integrated up to ``t``."""
        return checks.shaped(self._counts.read(t, self._cumulative, 0))

    @of_time
    def survival(self, t: ArrayLike) -> Values:
        """Estimate P(T > t) by exp(-cumulative hazard), which is never below Kaplan-Meier."""
        return checks.shaped(np.exp(-self.cumulative_hazard(t)))

    def std_error(self, t: ArrayLike, variance: str = "poisson") -> Values:
        """Return the standard error of the cumulative hazard.

        Its square sums d/n² if ``variance`` is ``"poisson"``, or d(n - d)/n³ if ``"binomial"``.
        Robust errors, if they were asked for, take the place of both.
        """
        is_binomial = checks.option(variance, "variance", ("poisson", "binomial")) == "binomial"
        variances, h = self._robust_variance, self._jumps
        if variances is None:
            terms = ratio(h, self._counts.at_risk)
            variances = np.cumsum(terms * (1 - h) if is_binomial else terms)
        elif is_binomial:
            raise DataError("This curve has robust errors. Leave out variance, or robust.")
        return checks.shaped(np.sqrt(self._counts.read(t, variances, 0)))

    def interval(
        self, t: ArrayLike, level: float = 0.95, scale: str = "log", *, variance: str = "poisson"
    ) -> tuple[Values, Values]:
        """Return a pointwise confidence interval for the cumulative hazard.

        It is symmetric on the ``"log"`` or the ``"plain"`` scale, and never below 0.
        """
        estimate = self.cumulative_hazard(t)
        margin = checks.normal_point(level) * self.std_error(t, variance)
        if checks.option(scale, "scale", ("log", "plain")) == "plain":
            return checks.shaped(np.maximum(estimate - margin, 0)), estimate + margin
        factor = np.exp(margin / np.where(estimate > 0, estimate, 1))
        return checks.shaped(estimate / factor), checks.shaped(estimate * factor)

    def smoothed_hazard(self, t: ArrayLike, bandwidth: float) -> Values:
        r"""Estimate the force itself, by spreading each jump over ``bandwidth`` either side.

        .. math:: \hat\mu(t) = \frac1b \sum_j K\!\left(\frac{t - t_j}{b}\right) \frac{d_j}{n_j},
            \qquad K(u) = \tfrac34 (1 - u^2) \text{ for } |u| \le 1.

        Near the ends of the observed period, the sum is divided by the share of the kernel that
        lies inside the period. Outside the period the estimate is NaN.
        """
        at = checks.points(t, "t")
        b = checks.number(bandwidth, "bandwidth", low=0, strict=True)
        first, last = self._counts.origin, self._counts.times[-1]

        def smooth(x: float) -> float:
            if not first <= x <= last + self._counts.tolerance or first == last:
                return np.nan
            near = slice(*np.searchsorted(self._counts.times, [x - b, x + b]))
            kernel = 0.75 * (1 - ((x - self._counts.times[near]) / b) ** 2)
            ends = np.clip([(first - x) / b, (last - x) / b], -1, 1)
            share = np.diff(0.75 * ends - 0.25 * ends**3)[0]
            return float(kernel @ self._jumps[near] / (b * share))

        return checks.shaped(np.reshape([smooth(x) for x in at.ravel().tolist()], at.shape))

    def table(self, level: float = 0.95, scale: str = "log") -> pd.DataFrame:
        """Return the counts, estimate, standard error and interval at each time of exit."""
        lower, upper = self.interval(self._counts.times, level, scale)
        estimate, error = self._cumulative, self.std_error(self._counts.times)
        return self._counts.table(
            cumulative_hazard=estimate, std_error=error, lower=lower, upper=upper
        )

    def _heading(self) -> str:
        title = self._counts.described(self._title)
        return f"{title}\n95% confidence intervals on the log scale\n{self._sandwich}".strip()

    def _canvas(self, ax: style.Axes | None) -> tuple[style.Axes, Floats, float]:
        ax = style.axes(ax)
        ax.set_ylabel("Cumulative force of mortality")
        return ax, self._cumulative, 0
