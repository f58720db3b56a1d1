"""A count of events, with its compensator under a known force."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.checks import Floats, Seed, Values, of_time
from survlib.core.errors import DataError
from survlib.core.named_columns import named_columns
from survlib.core.results import Result, counted
from survlib.estimation.risk_sets import risk_sets
from survlib.estimation.step_curves import look_up
from survlib.lifetimes import Exponential, SurvivalModel
from survlib.lifetimes.model import require_model, sample_until, time_to

_MAX_EVENTS = 10_000_000


@named_columns
def counting_process(
    model: SurvivalModel,
    time: ArrayLike,
    event: ArrayLike | None = None,
    *,
    entry: ArrayLike | None = None,
    data: pd.DataFrame | None = None,
    missing: str = "refuse",
) -> CountingProcess:
    r"""Count the deaths among some lives, beside the number that ``model`` expects of them.

    .. math:: A(t) = \int_0^t Y(s)\,\mu(s)\,ds

    The other arguments are as for `kaplan_meier`.

    Examples
    --------
    >>> path = counting_process(Exponential(0.1), [2, 3, 5], [1, 0, 1])
    >>> path.count(4), round(path.compensator(4), 6)  # 2 + 3 + 4 years at risk
    (1.0, 0.9)
    """
    require_model(model, "model")
    lives = checks.lives(time, event, entry)
    sets = risk_sets(lives)
    columns = [sets.times, sets.at_risk(lives.weights), sets.leaving(lives.event * 1.0)]
    if entry is None and sets.times[0] > 0:
        columns = [np.r_[first, rest] for first, rest in zip([0, lives.time.size, 0], columns)]
    times, at_risk, deaths = columns
    return CountingProcess(model, times, at_risk, deaths, lives.tolerance)


@dataclass(frozen=True, eq=False, repr=False)
class CountingProcess(Result):
    """One path of a counting process whose intensity is the number at risk times a force."""

    model: SurvivalModel
    """The model that supplies the force."""
    _times: Floats
    """The start of observation, and every later time at which anything changes."""
    _at_risk: Floats
    """The number at risk in the interval that ends at each time."""
    _events: Floats
    _tolerance: float

    def _exposed(self, at_risk: Floats, start: Floats, end: Floats) -> Floats:
        """Integrate the intensity; the model is not asked about times when nobody is at risk."""
        total, busy = np.zeros(start.shape), (at_risk > 0) & (end > start)
        total[busy] = at_risk[busy] * self.model.integrated_hazard(start[busy], (end - start)[busy])
        return total

    @cached_property
    def _compensator(self) -> Floats:
        steps = self._exposed(self._at_risk[1:], self._times[:-1], self._times[1:])
        return np.append(0.0, np.cumsum(steps))

    @property
    def event_times(self) -> Floats:
        """The time of each event, in order."""
        return np.repeat(self._times, self._events.astype(int))

    @of_time
    def count(self, t: ArrayLike) -> Values:
        """Return N(t), the number of events up to and including ``t``."""
        total = np.cumsum(self._events)
        return checks.shaped(look_up(t, self._times, total, 0, total[-1], self._tolerance))

    @of_time
    def at_risk(self, t: ArrayLike) -> Values:
        """Return Y(t), the number at risk just before ``t``."""
        at = checks.points(t, "t", low=0)
        following = np.searchsorted(self._times, at - self._tolerance)
        return checks.shaped(np.append(self._at_risk, 0)[following])

    @of_time
    def intensity(self, t: ArrayLike) -> Values:
        """Return Y(t) μ(t), the rate at which events are expected at ``t``."""
        at, rate = checks.points(t, "t", low=0), np.array(self.at_risk(t))
        rate[rate > 0] *= self.model.hazard(at[rate > 0])
        return checks.shaped(rate)

    @of_time
    def compensator(self, t: ArrayLike) -> Values:
        """Return A(t), the intensity integrated up to ``t``."""
        at = np.asarray(checks.points(t, "t", low=0).clip(self._times[0], self._times[-1]))
        last = np.searchsorted(self._times, at.ravel(), "right") - 1
        since = self._exposed(np.append(self._at_risk, 0)[last + 1], self._times[last], at.ravel())
        return checks.shaped((self._compensator[last] + since).reshape(at.shape))

    @of_time
    def martingale(self, t: ArrayLike) -> Values:
        """Return M(t) = N(t) - A(t), which has mean 0 and variance E A(t) if the model is true."""
        return self.count(t) - self.compensator(t)

    def table(self) -> pd.DataFrame:
        """Return ``at_risk``, ``count``, ``compensator`` and ``martingale`` at each change."""
        count = np.cumsum(self._events)
        columns = {
            "at_risk": counted(self._at_risk),
            "count": counted(count),
            "compensator": self._compensator,
            "martingale": count - self._compensator,
        }
        return pd.DataFrame(columns, pd.Index(self._times, name="time"), copy=True)

    def _heading(self) -> str:
        events, expected = self._events.sum(), self._compensator[-1]
        return f"Counting process: {events:,.0f} events, against a compensator of {expected:,.2f}"

    def plot(self, ax: style.Axes | None = None, *, label: str | None = None) -> style.Axes:
        """Draw the count and its compensator."""
        ax, whose = style.axes(ax), "" if label is None else f", {style.plain(label)}"
        t = np.union1d(self._times, np.linspace(self._times[0], self._times[-1], 200))
        ax.step(np.r_[t[0], t], np.r_[0, self.count(t)], where="post", label=f"Count{whose}")
        ax.plot(t, self.compensator(t), "--", label=f"Compensator{whose}")
        ax.set(xlabel=ax.get_xlabel() or "Time", ylabel="Events")
        ax.legend()
        return ax


def simulate_counting_process(
    model: SurvivalModel,
    size: int,
    *,
    censoring: SurvivalModel | None = None,
    term: float = np.inf,
    rng: Seed = None,
) -> CountingProcess:
    """Simulate the deaths among ``size`` lives that follow ``model`` from time 0.

    Each life is censored at an independent time drawn from ``censoring``, or at ``term``.

    Examples
    --------
    >>> simulate_counting_process(Exponential(1), 20, rng=0).count(np.inf)
    20.0
    """
    require_model(model, "model")
    count, random = checks.whole(size, "size", low=1, high=_MAX_EVENTS), checks.generator(rng)
    end = checks.limit(term, "term")
    life, lost = sample_until(model, np.zeros(count), end, random), np.full(count, end)
    if censoring is not None:
        require_model(censoring, "censoring")
        lost = np.minimum(lost, sample_until(censoring, np.zeros(count), end, random))
    if np.isinf(np.minimum(life, lost)).any():
        raise DataError("Some of these lives never leave. Give a finite term.")
    return counting_process(model, np.minimum(life, lost), life <= lost)


def poisson_process(
    rate: float | SurvivalModel, term: float, *, rng: Seed = None
) -> CountingProcess:
    """Simulate a Poisson process from time 0 to ``term``.

    ``rate`` is a number, or a survival model whose force gives a rate that changes with time.
    The number at risk is 1 throughout.

    Examples
    --------
    >>> poisson_process(3, 10, rng=0).compensator(2)
    6.0
    """
    model = rate if isinstance(rate, SurvivalModel) else Exponential(rate)
    end, random = checks.number(term, "term", low=0, strict=True), checks.generator(rng)
    mean = checks.number(model.integrated_hazard(0, end), "The expected count", high=_MAX_EVENTS)
    # On the compensator's own clock the events are scattered uniformly.
    levels = np.sort(random.uniform(0, mean, random.poisson(mean)))
    times = np.r_[0, time_to(model, np.zeros(levels.size), levels), end]
    return CountingProcess(
        model, times, np.ones(times.size), np.r_[0, np.ones(levels.size), 0], 0.0
    )
