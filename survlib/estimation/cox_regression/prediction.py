"""Breslow's estimate of the baseline, and the survival curves that follow from it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.checks import CheckedLives, Floats, Ints, Values
from survlib.estimation.cox_regression.fast_likelihood import Sums
from survlib.estimation.predictions import PredictedCurves
from survlib.estimation.step_curves import look_up, ratio

_MAX_SHOWN = 10


def breslow_baseline(sums: Sums, stratum: int, members: CheckedLives) -> _Baseline:
    """Estimate Λ₀ in one stratum, whose lives are ``members``."""
    data = sums.data
    own = data.sets.stratum == stratum

    def running_total(terms: Floats) -> Floats:
        """Add up over the stratum's deaths, and then stay level until its last exit."""
        return np.cumsum(np.append(sums.by_set(terms)[own], 0))

    # Λ₀ jumps by the deaths over the total relative risk: under Efron's rule, a death at a time.
    jumps = data.factors.copies / sums.denominators
    baseline = running_total(jumps)

    # The error in log Λ has two parts. The first comes from the chance in the jumps themselves.
    with np.errstate(over="ignore", invalid="ignore"):
        from_jumps = ratio(ratio(running_total(jumps / sums.denominators), baseline), baseline)
    # The second comes from β, and grows with the distance from z to the average z̄ so far.
    average = np.array([ratio(running_total(jumps * mean), baseline) for mean in sums.means()])
    average = average.T * data.spread + data.centre

    end = members.time[members.weights > 0].max(initial=0)
    times = np.append(data.sets.times[own], end)
    return _Baseline(times, baseline, from_jumps, average, members.tolerance)


@dataclass(frozen=True, eq=False)
class _Baseline:
    """One stratum's Λ₀ at each of its steps, with what the variance of log Λ is made from."""

    times: Floats
    cumulative: Floats
    from_jumps: Floats
    average: Floats
    tolerance: float

    def at(self, t: ArrayLike) -> Floats:
        return look_up(t, self.times, self.cumulative, 0, np.nan, self.tolerance)

    def variance(self, t: ArrayLike, z: Floats, covariance: Floats) -> Floats:
        """Return the variance of log Λ, with a row to a life."""
        places = np.arange(self.times.size, dtype=float)
        steps = look_up(t, self.times, places, 0, 0, self.tolerance).astype(np.intp)
        gaps = (life - self.average[steps] for life in z)
        from_beta = np.array([np.sum(x @ covariance * x, -1) for x in gaps])
        return np.asarray(self.from_jumps[steps] + from_beta)


@dataclass(frozen=True, eq=False, repr=False)
class CoxPrediction(PredictedCurves):
    """Survival curves for given covariates, as returned by `Cox.predict`.

    For one life, a function of time returns the shape of ``t``. For several it has a row to a
    life. It is NaN after the last time observed.
    """

    _baselines: dict[int, _Baseline]
    _strata: Ints
    _log_risks: Floats
    _z: Floats
    _beta: Floats
    _covariance: Floats

    @property
    def _times(self) -> Floats:
        return np.unique(np.concatenate([own.times for own in self._baselines.values()]))

    def _for_each_life(self, at: Floats) -> Floats:
        """Return an empty array with a row to a life."""
        self._require_room(at)
        return np.empty((self._log_risks.size, *at.shape))

    def _hazards(self, t: ArrayLike) -> Floats:
        hazards = self._for_each_life(checks.points(t, "t"))
        for code, baseline in self._baselines.items():
            own = self._strata == code
            with np.errstate(all="ignore"):
                hazards[own] = np.exp(np.add.outer(self._log_risks[own], np.log(baseline.at(t))))
        return hazards

    def _sigma(self, t: ArrayLike) -> Floats:
        hazards = self._hazards(t)
        variances = np.empty(hazards.shape)
        for code, baseline in self._baselines.items():
            own = self._strata == code
            variances[own] = baseline.variance(t, self._z[own], self._covariance)
        return np.asarray(hazards * np.sqrt(variances))

    @property
    def linear_predictor(self) -> Values:
        """β'z for each life: the log of its risk relative to covariates of 0."""
        return self._by_life(self._z @ self._beta)

    def quantile(self, p: ArrayLike) -> Values:
        """Return the first time by which a proportion ``p`` of such lives has died, or ``inf``."""
        shares = checks.points(p, "p", low=0, high=1)
        times = self._for_each_life(shares)
        for code, baseline in self._baselines.items():
            own = self._strata == code
            # S is 1 - p when the baseline reaches -log(1 - p) over the relative risk.
            with np.errstate(all="ignore"):
                needed = np.multiply.outer(np.exp(-self._log_risks[own]), -np.log1p(-shares))
            place = np.searchsorted(baseline.cumulative, needed * (1 - 1e-10))
            times[own] = np.append(baseline.times, np.inf)[place]
        return self._by_life(np.where(shares == 0, 0.0, times))

    def table(self) -> pd.DataFrame:
        """Return survival at each time of death and at the last exit, with a column to a life."""
        times = pd.Index(self._times, name="time")
        return pd.DataFrame(np.exp(-self._hazards(times)).T, times, self._labels)

    def _shown(self) -> pd.DataFrame:
        few = {
            name: getattr(self, name)[:_MAX_SHOWN] for name in ("_strata", "_log_risks", "_labels")
        }
        return replace(self, **few).table()

    def _heading(self) -> str:
        lives = len(self._labels)
        some = f"\nThe first {_MAX_SHOWN} of {lives:,} lives" if lives > _MAX_SHOWN else ""
        return f"Survival predicted by a Cox model{some}"

    def plot(
        self, ax: style.Axes | None = None, *, label: str | None = None, interval: bool = False
    ) -> style.Axes:
        """Draw a curve for each life, with 95% pointwise intervals if asked.

        Several lives are named by their rows of the covariates, after any ``label``.
        """
        ax, times = style.survival_axes(ax), np.append(0, self._times)
        limits = self.interval(times) if checks.flag(interval, "interval") else None
        for i, (row, hazard) in enumerate(zip(self._labels, self._hazards(times))):
            name = row if label is None else f"{label}: {row}" if len(self._labels) > 1 else label
            (line,) = ax.step(times, np.exp(-hazard), where="post", label=style.plain(name))
            if limits is not None:
                lower, upper = (np.atleast_2d(limit)[i] for limit in limits)
                ax.fill_between(
                    times, lower, upper, step="post", color=line.get_color(), alpha=0.15, lw=0
                )
        if len(self._labels) <= 10 and (len(self._labels) > 1 or label is not None):
            ax.legend()
        return ax
