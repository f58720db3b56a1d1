"""The cumulative incidence of each of several competing causes."""

from __future__ import annotations

import inspect
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle
from typing import TYPE_CHECKING, Any, Unpack, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.checks import Floats, Values
from survlib.core.errors import DataError
from survlib.core.named_columns import named_columns
from survlib.core.results import counted
from survlib.estimation import KaplanMeier, kaplan_meier
from survlib.estimation.groups import Groupable, Groups, Options, by_groups, write_at_risk
from survlib.estimation.risk_sets import totals
from survlib.estimation.step_curves import ExitCounts, count_exits, observed, ratio

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_all_causes = inspect.unwrap(kaplan_meier)  # the columns have been looked up and vetted already


@overload
def cumulative_incidence(
    time: ArrayLike,
    cause: ArrayLike,
    *,
    censored: Hashable = 0,
    by: None = None,
    **options: Unpack[Options],
) -> CumulativeIncidence: ...
@overload
def cumulative_incidence(
    time: ArrayLike,
    cause: ArrayLike,
    *,
    censored: Hashable = 0,
    by: ArrayLike,
    **options: Unpack[Options],
) -> Groups[CumulativeIncidence]: ...
@named_columns
@by_groups
def cumulative_incidence(
    time: ArrayLike,
    cause: ArrayLike,
    *,
    censored: Hashable = 0,
    entry: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    start: float | None = None,
    by: ArrayLike | None = None,
    data: pd.DataFrame | None = None,
    missing: str = "refuse",
) -> CumulativeIncidence | Groups[CumulativeIncidence]:
    r"""Estimate the probability of leaving by each cause, while the others also act.

    With :math:`d_{kj}` exits by cause :math:`k` among :math:`n_j` lives at risk, and the
    Kaplan-Meier estimate :math:`\hat S` of escaping every cause,

    .. math:: \hat F_k(t) = \sum_{t_j \le t} \hat S(t_j-) \frac{d_{kj}}{n_j}.

    Parameters
    ----------
    time, entry, weights, start, by, data, missing
        As for `kaplan_meier`.
    cause
        The label of each life's exit. A Categorical's unused causes have an incidence of 0.
    censored
        The label that marks a censoring, or None if no life is censored.

    Examples
    --------
    >>> result = cumulative_incidence([1, 1, 2, 3], ["a", "b", "a", "alive"], censored="alive")
    >>> result.probability([1, 2], "a").tolist()
    [0.25, 0.5]
    """
    checks.aligned(time=time, cause=cause, entry=entry, weights=weights)
    codes, levels = checks.labels(cause, "cause", few=True)
    if isinstance(getattr(cause, "dtype", None), pd.CategoricalDtype):
        declared = pd.Series(cause).cat
        codes, levels = declared.codes.to_numpy(np.intp), declared.categories.tolist()
    if censored is not None and (pd.api.types.is_list_like(censored) or pd.isna([censored])[0]):
        raise DataError(
            f"censored must be one label, not {censored!r}. Give every censoring the same label."
        )
    if not (checks.is_number(censored) or isinstance(censored, str | np.bool_ | None)):
        checks.place(censored, "censored", levels)
    # A number given for text labels, as the default would be, must not pass as "none censored".
    if (
        censored is not None
        and censored not in levels
        and any(isinstance(x, str) for x in (censored, *levels))
    ):
        raise DataError(
            f"censored is {censored!r}, but cause holds {levels[:8]}. Name the label that marks a "
            "censoring, or pass censored=None if there is none."
        )
    is_cause = np.array([level != censored for level in levels])
    lives = checks.lives(time, is_cause[codes], entry, weights)
    overall = _all_causes(time, lives.event, entry=entry, weights=weights, start=start)
    counts, deaths = count_exits(lives, start), {}
    for k in np.flatnonzero(is_cause).tolist():
        own = observed(replace(lives, event=codes == k), start)
        place = np.searchsorted(counts.times, own.time, "right") - 1
        deaths[levels[k]] = totals(place, own.weights * own.event, counts.times.size)
    return CumulativeIncidence(overall, counts, deaths)


@dataclass(frozen=True, eq=False, repr=False)
class CumulativeIncidence(Groupable):
    """The probability of each cause by each time, as returned by `cumulative_incidence`."""

    overall: KaplanMeier
    """The estimate of being free of every cause."""
    _counts: ExitCounts
    """The exits by all causes together."""
    _deaths: dict[Any, Floats]
    """Each cause's deaths, at the same times."""

    _title = "Cumulative incidence"

    @property
    def causes(self) -> list[Any]:
        """The causes that were seen, or all those of a Categorical."""
        return list(self._deaths)

    def _hazards(self, cause: Hashable) -> Floats:
        checks.place(cause, "cause", self.causes)
        return ratio(self._deaths[cause], self._counts.at_risk)

    @cached_property
    def _before(self) -> Floats:
        return np.append(1, self.overall.survival(self._counts.times[:-1]))

    def _read(self, t: ArrayLike, values: Floats) -> Values:
        after = values[-1] if self.overall.survival(np.inf) == 0 else np.nan
        return checks.shaped(self._counts.read(t, values, 0, after))

    def probability(self, t: ArrayLike, cause: Hashable) -> Values:
        """Estimate the probability of leaving by ``cause`` at or before ``t``."""
        return self._read(t, np.cumsum(self._before * self._hazards(cause)))

    def cumulative_hazard(self, t: ArrayLike, cause: Hashable) -> Values:
        """Return the Nelson-Aalen estimate of the integrated force of ``cause``."""
        return checks.shaped(self._counts.read(t, np.cumsum(self._hazards(cause)), 0))

    def std_error(self, t: ArrayLike, cause: Hashable) -> Values:
        """Return the delta-method standard error, which extends Greenwood's formula.

        Without delayed entry it equals that of R's ``survfit``. R's ``cmprsk`` uses a martingale
        estimate, which is slightly larger in small samples.
        """
        h, before = self._hazards(cause), self._before
        n, d = self._counts.at_risk, self._counts.deaths
        f = np.cumsum(before * h)
        greenwood = np.where(before > 0, ratio(ratio(d, n), n - d), 0)
        cross = before * ratio(h, n)
        # The sums over j of (F(t) - F_j)² and F(t) - F_j, multiplied out into running totals.
        variance = (
            f**2 * np.cumsum(greenwood)
            - 2 * f * np.cumsum(f * greenwood + cross)
            + np.cumsum(f**2 * greenwood + 2 * f * cross + before * cross * (1 - h))
        )
        return self._read(t, np.sqrt(np.maximum(variance, 0)))

    def interval(self, t: ArrayLike, cause: Hashable, level: float = 0.95) -> tuple[Values, Values]:
        """Return a pointwise confidence interval that is symmetric in log(-log F)."""
        f, margin = (
            self.probability(t, cause),
            checks.normal_point(level) * self.std_error(t, cause),
        )
        inside = (f > 0) & (f < 1 - 1e-12)
        safe = np.where(inside, f, 0.5)
        power = np.exp(inside * margin / -(safe * np.log(safe)))
        return checks.shaped(f**power), checks.shaped(f ** (1 / power))

    def table(self) -> pd.DataFrame:
        """Return each cause's cumulative incidence, in a column of its own, at each exit time."""
        times = self.overall.table().index
        return pd.DataFrame({c: self.probability(times, c) for c in self._deaths}, times)

    def _heading(self) -> str:
        return self._counts.described(self._title)

    def _summary(self) -> dict[Any, Any]:
        by_cause = {cause: counted(deaths.sum()) for cause, deaths in self._deaths.items()}
        return self._counts.totals() | by_cause | {"median": self.overall.median}

    def _draw_among(self, ax: Axes, name: str, interval: bool, marks: bool, dashes: str) -> str:
        """A group has one colour, and each cause its own dashes."""
        first = len(ax.lines)
        color = style.COLOURS[first // max(len(self._deaths), 1) % len(style.COLOURS)]
        self.plot(ax, label=name, interval=interval, color=color)
        for line, own in zip(ax.lines[first:], cycle(["-", "--", "-.", ":"])):
            line.set(linestyle=own)
        return color

    def plot(
        self,
        ax: Axes | None = None,
        *,
        interval: bool = True,
        label: str | None = None,
        color: str | None = None,
        at_risk: ArrayLike | bool | None = None,
    ) -> Axes:
        """Draw each cause's cumulative incidence, with 95% pointwise intervals.

        ``label`` goes before the name of each cause. ``at_risk`` is as for `KaplanMeier.plot`.
        """
        ax, times = style.axes(ax), self._counts.times
        for cause in self._deaths:
            limits = self.interval(times, cause) if checks.flag(interval, "interval") else None
            name = str(cause) if label is None else f"{label}: {cause}"
            values = self.probability(times, cause)
            self._counts.draw(ax, values, 0, limits=limits, label=name, color=color)
        write_at_risk(ax, at_risk, [(self._counts, color or style.COLOURS[0], label)])
        ax.autoscale(axis="y")  # in case an earlier curve has fixed the top
        ax.set(ylabel="Cumulative incidence", ylim=(0, None))
        return ax
