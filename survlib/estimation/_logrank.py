"""The log-rank test and its weighted relatives."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import CheckedLives, Floats, Ints
from survlib.core.errors import DataError, FitError
from survlib.core.named_columns import named_columns
from survlib.core.results import HypothesisTest, chi_square_test, counted, figure
from survlib.estimation.risk_sets import risk_sets

Weighting = str | tuple[float, float]
_NAMES = {"logrank": "Log-rank", "gehan": "Gehan", "tarone-ware": "Tarone-Ware", "peto": "Peto"}


@named_columns
def logrank(
    time: ArrayLike,
    event: ArrayLike | None,
    group: ArrayLike,
    *,
    entry: ArrayLike | None = None,
    strata: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    weighting: Weighting = "logrank",
    data: pd.DataFrame | None = None,
    missing: str = "refuse",
) -> LogRank:
    r"""Test whether two or more groups have the same force of mortality.

    At each death time, group :math:`g` holds :math:`n_{gj}` of the :math:`n_j` lives at risk and
    has :math:`d_{gj}` of the :math:`d_j` deaths. Its score is

    .. math:: U_g = \sum_j w_j \left(d_{gj} - d_j \frac{n_{gj}}{n_j}\right),

    and the statistic is :math:`U' V^- U`, with :math:`V` the hypergeometric covariance. A group
    that is never at risk beside another adds no degree of freedom.

    Parameters
    ----------
    time, event, entry, weights, data, missing
        As for `kaplan_meier`.
    group
        A label for each life. Groups are taken in sorted order, or in a Categorical's own order.
    strata
        A label for each life, or several columns of them. Lives are compared only with others in
        their stratum.
    weighting
        ``"logrank"`` for :math:`w_j = 1`, ``"gehan"`` for :math:`n_j`, ``"tarone-ware"`` for
        :math:`\sqrt{n_j}`, or ``"peto"`` for :math:`\frac{n_j}{n_j + 1} \prod_{k<j} (1 -
        \frac{d_k}{n_k + 1})`. A pair ``(p, q)`` gives Fleming and Harrington's :math:`S^p (1 -
        S)^q`, where :math:`S` is the stratum's Kaplan-Meier estimate just before the death. R's
        ``survdiff(rho=p)`` is ``(p, 0)``; what its manual calls Peto's test is ``(1, 0)``.

    Examples
    --------
    >>> test = logrank([1, 2, 3, 4], [1, 1, 1, 1], ["a", "a", "b", "b"])
    >>> round(test.z, 4)  # (2 - 1/2 - 1/3) / sqrt(1/4 + 2/9)
    1.6977
    """
    checks.aligned(time=time, event=event, group=group, entry=entry, strata=strata, weights=weights)
    lives = checks.lives(time, event, entry, weights)
    codes, groups = _groups(group, lives)
    weighting, name = _named(weighting)
    layers, levels = (None, None) if strata is None else checks.labels(strata, "strata")
    if levels is not None:
        name += f", in {len(levels)} strata"
    tables = _tabulate(lives, codes, len(groups), layers, weighting)

    # U: each group's deaths less those expected from its share of the risk set, weighted.
    score = tables.weight @ (tables.deaths - tables.expected)
    # V: between two groups, minus the product of their shares times w² d(n - d)/(n - 1).
    factor = tables.weight**2 * tables.spread
    covariance = -(tables.share.T * factor) @ tables.share
    # Each row of V adds up to zero; using that keeps the diagonal free of cancellation.
    np.fill_diagonal(covariance, 0)
    np.fill_diagonal(covariance, -covariance.sum(axis=1))

    # U'V⁻U: the scores add up to zero, so V is inverted only in the directions in which they vary.
    variances, directions = np.linalg.eigh(covariance)
    varies = variances > 1e-12 * variances.max()
    if not varies.any():
        raise FitError(
            "The groups cannot be compared: no death with a positive weight and a survivor comes "
            "while two groups are at risk together (in the same stratum, if there are strata)."
        )
    statistic = np.sum((score @ directions[:, varies]) ** 2 / variances[varies])
    test = chi_square_test(name, float(statistic), int(varies.sum()))
    return LogRank(
        name, test.statistic, test.df, test.pvalue, groups, levels, tables, score, covariance
    )


def _groups(group: ArrayLike, lives: CheckedLives) -> tuple[Ints, list[Any]]:
    """Return each life's group as a number, and the labels of the groups that have lives."""
    codes, groups = checks.labels(group, "group")
    if not lives.weights.all():
        present = np.bincount(codes, lives.weights) > 0
        codes = np.maximum(np.cumsum(present) - 1, 0)[codes]
        groups = [groups[g] for g in np.flatnonzero(present)]
    if not 2 <= len(groups) <= checks.MAX_LABELS:
        raise DataError(
            f"group must hold 2 to {checks.MAX_LABELS} different labels, not {len(groups):,}. "
            "For a measurement, cut it into bands or use cox."
        )
    return codes, groups


def _named(weighting: Weighting) -> tuple[Weighting, str]:
    """Check the weighting, and return it with the name of its test."""
    if isinstance(weighting, tuple | list) and len(weighting) == 2:
        p, q = (checks.number(power, "Each power in weighting", low=0) for power in weighting)
        return (p, q), f"Fleming-Harrington ({p:g}, {q:g}) test"
    word = checks.option(weighting, "weighting, unless a pair (p, q),", _NAMES)
    return word, f"{_NAMES[word]} test"


def _time_weights(weighting: Weighting, at_risk: Floats, deaths: Floats) -> Floats:
    def before(factors: Floats) -> Floats:
        return np.cumprod(np.append(1, factors))[:-1]

    if not isinstance(weighting, str):
        survival = before(np.maximum(1 - deaths / at_risk, 0))
        return survival ** weighting[0] * (1 - survival) ** weighting[1]
    if weighting == "peto":
        return before(1 - deaths / (at_risk + 1)) * at_risk / (at_risk + 1)
    return at_risk ** {"logrank": 0, "tarone-ware": 0.5, "gehan": 1}[weighting]


@dataclass(frozen=True, eq=False)
class _Tables:
    """The death times of every stratum, with a row of counts by group for each."""

    stratum: Ints
    time: Floats
    weight: Floats
    at_risk: Floats
    deaths: Floats

    @cached_property
    def share(self) -> Floats:
        return np.asarray(self.at_risk / self.at_risk.sum(axis=1, keepdims=True), dtype=float)

    @property
    def expected(self) -> Floats:
        return np.asarray(self.share * self.deaths.sum(axis=1, keepdims=True), dtype=float)

    @property
    def spread(self) -> Floats:
        """d(n - d)/(n - 1), the factor in the hypergeometric variance that all groups share."""
        n, d = self.at_risk.sum(axis=1), self.deaths.sum(axis=1)
        return np.where(n > 1, d * np.maximum(n - d, 0), 0) / np.where(n > 1, n - 1, 1.0)


def _tabulate(
    lives: CheckedLives, group: Ints, groups: int, strata: Ints | None, weighting: Weighting
) -> _Tables:
    """Count each group's lives at risk and deaths, at every time of death in each stratum."""
    if strata is None:
        layers = [(lives, group)]
    else:
        members = np.split(np.argsort(strata), np.cumsum(np.bincount(strata))[:-1])
        layers = [(lives.subset(rows), group[rows]) for rows in members]
    parts = []
    for stratum, (own, own_group) in enumerate(layers):
        sets = risk_sets(own).by(own_group, groups)
        deaths = sets.leaving(own.weights * own.event)
        kept = np.flatnonzero(deaths.any(axis=0))
        deaths = deaths.take(kept, axis=1)
        at_risk = sets.at_risk(own.weights).take(kept, axis=1)
        weight = _time_weights(weighting, at_risk.sum(axis=0), deaths.sum(axis=0))
        parts.append([np.full(kept.size, stratum), sets.times[kept], weight, at_risk.T, deaths.T])
    tables = _Tables(*(np.concatenate(column) for column in zip(*parts)))
    if not tables.time.size:
        raise FitError("There are no events, so the groups cannot be compared.")
    return tables


@dataclass(frozen=True, eq=False, repr=False)
class LogRank(HypothesisTest):
    """A comparison of groups, as returned by `logrank`."""

    _groups: list[Any]
    _strata: list[Any] | None
    _tables: _Tables
    _score: Floats
    _covariance: Floats

    @property
    def z(self) -> float:
        """The statistic's signed root: positive if the first of two groups has excess deaths."""
        if len(self._groups) != 2:
            raise DataError("z compares two groups. With more, use .statistic or .trend(scores).")
        return float(self._score[0] / np.sqrt(self._covariance[0, 0]))

    def trend(self, scores: ArrayLike) -> HypothesisTest:
        """Test, on one degree of freedom, for mortality that rises or falls with ``scores``.

        Give one score for each group, in the order of the table.
        """
        values = checks.column(scores, "scores")
        if values.size != len(self._groups):
            raise DataError(f"scores needs one number for each of the groups {self._groups}.")
        labels = list(scores.index) if isinstance(scores, pd.Series) else self._groups
        if labels != self._groups and set(labels) == set(self._groups):
            raise DataError(f"scores has the groups in another order. Pass .loc[{self._groups}].")
        values = values - values.mean()
        variance = values @ self._covariance @ values
        if not variance > 1e-12 * (values @ values) * np.trace(self._covariance):
            raise DataError("scores must differ between groups that were at risk together.")
        return chi_square_test("Test for trend", float((values @ self._score) ** 2 / variance), 1)

    def table(self) -> pd.DataFrame:
        """Return each group's ``observed`` and ``expected`` deaths, ``score`` and its ``variance``.

        The score is observed less expected, weighted at each death time.
        """
        columns = {
            "observed": counted(self._tables.deaths.sum(axis=0)),
            "expected": self._tables.expected.sum(axis=0),
            "score": self._score,
            "variance": np.diag(self._covariance),
        }
        groups = pd.Index(self._groups, name="group", tupleize_cols=False)
        return pd.DataFrame(columns, groups, copy=True)

    def terms(self, group: object = None) -> pd.DataFrame:
        """Return the working at each death time for one group, by default the first.

        ``expected`` and ``variance`` are those of the group's deaths, before ``weight`` is applied.
        """
        g, t = 0 if group is None else checks.place(group, "group", self._groups), self._tables
        columns = {
            "all_at_risk": counted(t.at_risk.sum(axis=1)),
            "all_deaths": counted(t.deaths.sum(axis=1)),
            "at_risk": counted(t.at_risk[:, g]),
            "deaths": counted(t.deaths[:, g]),
            "expected": t.expected[:, g],
            "variance": t.spread * t.share[:, g] * (1 - t.share[:, g]),
            "weight": t.weight,
        }
        table = pd.DataFrame(columns, index=pd.Index(t.time, name="time"), copy=True)
        if self._strata is not None:
            table.insert(0, "stratum", [self._strata[s] for s in t.stratum])
        return table

    def _heading(self) -> str:
        outcome = f"Chi-squared {figure(self.statistic)} on {self.df} df, p = {figure(self.pvalue)}"
        return f"{self.name}\n{outcome}"
