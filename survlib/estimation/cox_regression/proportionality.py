"""The score test of whether a Cox model's coefficients drift with time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from survlib.core.checks import CheckedLives, Floats
from survlib.core.errors import DataError, FitError
from survlib.core.maximise import invert
from survlib.core.results import HypothesisTest, chi_square_test
from survlib.estimation.covariates import Coding, involved
from survlib.estimation.cox_regression.fast_likelihood import Sums
from survlib.estimation.cox_regression.risk_set_sums import DeathSets
from survlib.estimation.step_curves import ratio


def drift_test(
    sums: Sums, lives: CheckedLives, coding: Coding, transform: str
) -> ProportionalityTest:
    """Test γ = 0 in β + γ g(t), for each covariate and for all together."""
    data, names = sums.data, coding.names
    g = _clock(data.sets, lives, transform)
    g = (g - np.average(g, weights=data.deaths)) / (np.ptp(g) or np.inf)

    # The information for β, for β with γ, and for γ: variances of z, times 1, g and g².
    copies, g_of_factor = data.factors.copies, g[data.factors.risk_set]
    _, for_beta = sums.moments(copies)
    expected, mixed = sums.moments(copies * g_of_factor)
    _, for_gamma = sums.moments(copies * g_of_factor**2)
    # The score for γ is the sum of g times z - z̄. Fitting β has taken up some of its variance.
    score = data.z @ (data.dying * g[data.spans.last]) - expected
    variance = for_gamma - mixed @ invert(for_beta) @ mixed
    if flat := involved(names, variance, 1e-12 * data.deaths.sum()):
        raise FitError(f"Too few different times of death compare {flat} to show any drift.")

    def test(title: str, among: Sequence[str]) -> HypothesisTest:
        own = np.isin(names, among)
        statistic = score[own] @ invert(variance[np.ix_(own, own)]) @ score[own]
        return chi_square_test(title, float(statistic), int(own.sum()))

    scale = {"km": "Kaplan-Meier", "identity": "time"}.get(transform, transform)
    whole = test(f"Score test of proportional hazards, on the {scale} scale", names)
    parts = tuple(test(title, among) for title, among in coding.terms.items())
    return ProportionalityTest(whole.name, whole.statistic, whole.df, whole.pvalue, parts)


def _clock(sets: DeathSets, lives: CheckedLives, transform: str) -> Floats:
    """Return g(t) for each risk set."""
    if transform == "km":
        deaths = sets.grid.leaving(np.where(lives.event, lives.weights, 0))
        survival = np.cumprod(1 - ratio(deaths, sets.grid.at_risk(lives.weights)))
        return np.asarray(1 - np.append(1, survival)[sets.place])
    if transform == "rank":
        leaving = sets.grid.leaving(lives.weights)
        return np.asarray((np.cumsum(leaving) - leaving / 2)[sets.place])
    if transform == "log" and sets.times.min() == 0:
        raise DataError('A death at time 0 has no logarithm. Use transform="km".')
    return np.log(sets.times) if transform == "log" else sets.times


@dataclass(frozen=True, eq=False, repr=False)
class ProportionalityTest(HypothesisTest):
    """The test of all covariates together, as returned by `Cox.check_proportionality`."""

    _parts: tuple[HypothesisTest, ...]

    def table(self) -> pd.DataFrame:
        """Return ``statistic``, ``df`` and ``pvalue`` for each covariate, then ``"global"``."""
        rows = [*(part.table() for part in self._parts), super().table()]
        return pd.concat(rows).set_axis([*(part.name for part in self._parts), "global"])
