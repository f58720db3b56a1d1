"""Cox's proportional hazards regression: the fit, and what can be asked of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import CheckedLives, Flags, Floats, Ints, Values
from survlib.core.errors import DataError, FitError, warn
from survlib.core.maximise import Derivatives, invert, maximise
from survlib.core.named_columns import named_columns
from survlib.core.nested_fits import Comparable, spans
from survlib.estimation.covariates import (
    Baseline,
    Coding,
    Regression,
    aligned_frame,
    blame_empty_level,
    encode,
    involved,
    undetermined,
    warn_of_outcome,
)
from survlib.estimation.cox_regression import residuals
from survlib.estimation.cox_regression.concordance import concordant_share
from survlib.estimation.cox_regression.fast_likelihood import PartialLikelihood, Sums
from survlib.estimation.cox_regression.prediction import CoxPrediction, breslow_baseline
from survlib.estimation.cox_regression.proportionality import ProportionalityTest, drift_test
from survlib.estimation.cox_regression.risk_set_sums import cancels
from survlib.estimation.risk_sets import distinct
from survlib.estimation.sandwich import clusters_of

_RESIDUALS = ("martingale", "deviance", "score", "schoenfeld", "scaled-schoenfeld")
_ADVICE = (
    "This happens when a covariate separates those who die from those still at risk, as in a "
    "group with no events, or has a wildly extreme value. Merge such groups, or drop it."
)


@named_columns
def cox(
    time: ArrayLike,
    event: ArrayLike | None,
    covariates: Any,
    *,
    entry: ArrayLike | None = None,
    strata: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    ties: str = "efron",
    robust: bool = False,
    cluster: ArrayLike | None = None,
    data: pd.DataFrame | None = None,
    missing: str = "refuse",
) -> Cox:
    r"""Fit the model :math:`\mu_t(z) = \mu_t(0) e^{\beta^\top z}`, with an unspecified baseline.

    The estimate maximises the partial likelihood, a product over the deaths:

    .. math:: L(\beta) = \prod_j \frac{e^{\beta^\top z_{(j)}}}{\sum_{i \in R_j} e^{\beta^\top z_i}}.

    Parameters
    ----------
    time, event, entry, data, missing
        As for `kaplan_meier`. For a covariate that changes, give a life one row ``(entry, time]``
        for each spell in which it is constant.
    covariates
        A DataFrame or Series. A text or categorical column gives a coefficient ``name[level]``
        for each level but its first. With ``data``, it may be a list of names, or a formula such as
        ``"age * sex + C(ecog) + log(dose)"``, in which ``C`` makes numbers into levels. Put
        arithmetic inside ``I(...)``, and a name with spaces or signs inside backticks.
    strata
        A label for each row, or several columns, whose stratum is then a tuple. Each stratum has
        its own baseline.
    weights
        Frequencies: a weight of 3 is three identical lives, and so three tied deaths. With
        Efron's rule, R's case weights give a different answer. Fractions need Breslow's rule
        or ``robust``.
    ties
        ``"efron"``, ``"breslow"`` or ``"exact"``. The last, as in R, is the chance that just
        these lives died given how many did. It is refused where it would take too long.
    robust, cluster
        Sandwich errors, as R's. They allow for dependence between the rows that share a label in
        ``cluster``. The weights are then R's sampling weights: each row is one life.

    Raises
    ------
    FitError
        If there are no events, or a coefficient is infinite or undetermined.

    Examples
    --------
    >>> smoker = pd.Series([1, 1, 1, 0, 0, 1], name="smoker")
    >>> fit = cox([1, 1, 2, 2, 3, 4], [1, 1, 1, 1, 1, 0], smoker)
    >>> print(f"{fit.params['smoker']:.4f} {fit.predict({'smoker': 0}).survival(2):.4f}")
    0.1950 0.4276
    """
    checks.option(ties, "ties", ("efron", "breslow", "exact"))
    frame = aligned_frame(
        covariates,
        time=time,
        event=event,
        entry=entry,
        strata=strata,
        weights=weights,
        cluster=cluster,
    )
    lives = checks.lives(time, event, entry, weights)
    no_strata = np.zeros(len(frame), np.intp), [None]
    codes, stratum_names = no_strata if strata is None else checks.labels(strata, "strata")
    baseline = Baseline(is_fitted=False, absorbs=partial(cancels, lives, codes))
    coding, z = encode(frame, lives.weights > 0, given=covariates, baseline=baseline)
    clusters = clusters_of(robust, cluster, len(frame))
    if clusters and ties == "exact":
        raise DataError('Exact ties give no robust errors. Use ties="efron".')

    # log L with its score U and information I, as partial_likelihood.py spells them out.
    likelihood = PartialLikelihood(lives, codes, z, coding.names, ties, sampled=bool(clusters))
    deaths = likelihood.deaths.sum()
    _, _, information = likelihood.at_zero
    if flat := undetermined(coding.names, information, 1e-11 * deaths):
        raise FitError(
            f"The data do not determine {' and '.join(flat)}: the lives compared at each death do "
            "not differ in it. Drop a covariate that depends only on the time or on the stratum. "
            "For its interaction alone, write a:b and not a*b.",
            parameters=flat,
        )

    # Newton's method: from β = 0, repeat β ← β + I⁻¹U.
    try:
        peak = maximise(likelihood, np.zeros(len(z)), coding.names, advice=_ADVICE)
        # Far enough out, rounding error can pass for a peak.
        if flat := undetermined(coding.names, peak.information, 1e-13 * deaths):
            problem = f"There is no finite estimate of {' and '.join(flat)}."
            raise FitError(f"{problem} {_ADVICE}", parameters=flat)
    except FitError as error:
        blame_empty_level(error, coding, frame, lives)
        raise
    warn_of_outcome(frame, lives, baseline)

    # The covariance is I⁻¹ at the peak, unless it is to be robust.
    covariance = peak.covariance
    if clusters:
        scores = likelihood.weights * residuals.score(Sums(likelihood, peak.point))
        covariance = clusters.subset(likelihood.sets.rows).covariance(covariance, scores)

    # Go back from standardised units to those of the covariates.
    beta = peak.point / likelihood.spread
    covariance = covariance / likelihood.spread / likelihood.spread[:, None]
    sample = (likelihood, coding, lives, frame.index, codes, stratum_names, _columns_of(strata))
    note = clusters.described if clusters else ""
    return Cox(coding.names, beta, covariance, peak.value, *sample, _sandwich=note)


def _columns_of(strata: Any) -> list[str]:
    """Return the columns in which a life's stratum can be looked up.

    A Series of numbers may have been recoded under its old name, as ``data.ecog - 1`` has.
    """
    name = getattr(strata, "name", None)
    if isinstance(name, tuple):  # they were given by name
        return list(name)
    return [name] if isinstance(name, str) and isinstance(strata.iloc[0], str) else []


@dataclass(frozen=True, eq=False, repr=False)
class Cox(Regression, Comparable):
    """A fitted Cox model, as returned by `cox`. Its ``loglik`` is the log partial likelihood."""

    _data: PartialLikelihood
    _coding: Coding
    _lives: CheckedLives
    _index: pd.Index
    _strata: Ints
    _stratum_names: list[Any]
    _stratum_columns: list[str]

    @cached_property
    def _sums(self) -> Sums:
        return Sums(self._data, self._estimates * self._data.spread)

    def _fitted_to(self) -> tuple[str, list[Any]]:
        self._warn_if_robust("likelihood-ratio test")
        lives = self._lives
        entry = np.empty(0) if lives.entry is None else lives.entry
        kind = f'Cox regression with ties="{self._data.ties}"'
        return kind, [lives.time, lives.event, entry, lives.weights, pd.factorize(self._strata)[0]]

    def _contains(self, smaller: Cox) -> bool:
        return spans(self._data.z, smaller._data.z)

    def _under_null(self, held: Flags, values: Floats) -> tuple[float, float]:
        start = np.where(held, values, 0) * self._data.spread
        advice = "Test a value nearer to the estimate."
        peak = maximise(self._data, start, self._names, fixed=held, advice=advice)
        if involved(self._names, peak.information, 1e-12 * self._data.deaths.sum()):
            return peak.value, np.nan
        return peak.value, float(peak.score @ invert(peak.information) @ peak.score)

    def _at(self, beta: Any) -> Derivatives:
        if isinstance(beta, Mapping | pd.Series) and set(beta.keys()) == set(self._names):
            beta = [beta[name] for name in self._names]
        if isinstance(beta, Mapping | pd.Series) or checks.size(beta, "beta") != len(self._names):
            raise DataError(f"beta needs one value for each of {list(self._names)}.")
        with np.errstate(all="ignore"):
            found = self._data(checks.column(np.ravel(beta), "beta") * self._data.spread)
        if not all(np.isfinite(part).all() for part in found):
            raise DataError("beta is so large that the risks overflow. Try one nearer to 0.")
        return found

    def log_likelihood(self, beta: ArrayLike | Mapping[str, float]) -> float:
        """Return the log partial likelihood at any coefficients, given in order or by name."""
        return self._at(beta)[0]

    def score(self, beta: ArrayLike | Mapping[str, float]) -> pd.Series:
        """Return the gradient of `log_likelihood`."""
        return pd.Series(self._at(beta)[1] * self._data.spread, list(self._names), name="score")

    def information(self, beta: ArrayLike | Mapping[str, float]) -> pd.DataFrame:
        """Return minus the second derivatives of `log_likelihood`."""
        scale = np.outer(self._data.spread, self._data.spread)
        return pd.DataFrame(self._at(beta)[2] * scale, list(self._names), list(self._names))

    def table(self, level: float = 0.95) -> pd.DataFrame:
        """Return each coefficient with its interval, ``hazard_ratio`` and Wald ``pvalue``."""
        return self._with_ratios(super().table(level), "hazard_ratio")

    def _heading(self) -> str:
        rule = {"efron": "Efron's", "breslow": "Breslow's", "exact": "the exact"}[self._data.ties]
        strata = f", {len(self._stratum_names):,} strata" if len(self._stratum_names) > 1 else ""
        rows = self._lives.unit
        return (
            f"Cox regression: {self._lives.weights.sum():,.10g} {rows}, "
            f"{self._data.deaths.sum():,.10g} events{strata}\n"
            f"Ties by {rule} rule; log partial likelihood {self.loglik:.4f}; "
            f"95% confidence intervals\n{self._sandwich}"
        ).strip()

    def _strata_of(self, frame: pd.DataFrame, stratum: Any) -> Ints:
        """Return the stratum of each life to predict for: the one asked for, or else its own."""
        names, columns = self._stratum_names, self._stratum_columns
        own, choice = np.full(len(frame), -1), f"one of {names[:10]}"
        if columns and set(columns) <= set(frame):
            labels = frame[columns].itertuples(index=False, name=None)
            places = {name if len(columns) > 1 else (name,): i for i, name in enumerate(names)}
            own = np.array([places.get(label, -1) for label in labels])
            if stratum is None and len(names) > 1:
                problem = f"{' and '.join(columns)} is not a stratum of the fit"
                checks.refuse(own < 0, problem, f"Give {choice}, or pass stratum=.", source=frame)
                return own
        if stratum is None and len(names) == 1:
            stratum = names[0]
        elif not checks.is_label(stratum) or stratum not in names:
            choice = "None, as the fit has no strata" if names == [None] else choice
            raise DataError(f"stratum must be {choice}, not {stratum!r}.")
        if ((own >= 0) & (own != names.index(stratum))).any():
            warn(
                f"Every life is put in the stratum {stratum!r}, though some have another in "
                f"{' and '.join(columns)}. Leave out stratum= to give each life its own."
            )
        return np.full(len(frame), names.index(stratum))

    def _curves(self, z: Floats, frame: pd.DataFrame, stratum: Any) -> CoxPrediction:
        strata = self._strata_of(frame, stratum)
        baselines = {
            code: breslow_baseline(self._sums, code, self._lives.subset(self._strata == code))
            for code in np.unique(strata)
        }
        beta = self._estimates
        log_risks = (z.T - self._data.centre) @ beta - self._sums.shift
        return CoxPrediction(frame.index, baselines, strata, log_risks, z.T, beta, self._covariance)

    def baseline_cumulative_hazard(self, t: ArrayLike, stratum: Any = None) -> Values:
        r"""Estimate the cumulative force of a life whose covariates are all 0.

        Breslow's estimate adds :math:`d_j / \sum_{R_j} e^{\beta^\top z}` at each time of death.
        With Efron's rule, tied deaths use his denominators in turn. R's ``basehaz`` gives this
        with ``centered=FALSE``.
        """
        zero = np.zeros((len(self._names), 1))
        return self._curves(zero, pd.DataFrame(index=[0]), stratum).cumulative_hazard(t)

    def predict(self, covariates: Any, stratum: Any = None) -> CoxPrediction:
        """Return the survival curves of lives whose covariates stay fixed at the values given.

        ``covariates`` is a DataFrame with the fitted columns, or a dictionary for one life. With
        delayed entry the curves are conditional on surviving to the first entry. With strata,
        each life is in the one that its own columns give, unless ``stratum`` names one for all.
        """
        frame = self._coding.new_frame(covariates)
        return self._curves(self._coding.read_new(frame)[0], frame, stratum)

    def _require_approximate_ties(self, what: str) -> None:
        if self._data.exact_sets.size:
            raise DataError(f'Exact ties give no {what}. Refit with ties="efron".')

    def residuals(self, kind: str = "martingale") -> pd.Series | pd.DataFrame:
        """Return residuals. With weights, each is that of one copy; weight 0 gives NaN.

        Parameters
        ----------
        kind
            ``"martingale"``: each row's deaths less its expected deaths. ``"deviance"``: the
            same made more symmetric. ``"score"``: each row's share of the score.
            ``"schoenfeld"``: for each death, indexed by its time, the covariates less their
            mean in the risk set. ``"scaled-schoenfeld"``: those times the covariance and the
            number of deaths, plus the estimates; their trend is that of the coefficients.
        """
        data, names, rows = self._data, list(self._names), self._data.sets.rows
        # A life that is in no risk set has a residual of 0.
        column = np.where(self._lives.weights > 0, 0.0, np.nan)
        if checks.option(kind, "kind", _RESIDUALS) in ("martingale", "deviance"):
            formula = residuals.martingale if kind == "martingale" else residuals.deviance
            column[rows] = formula(self._sums)
            return pd.Series(column, self._index, name=kind)
        self._require_approximate_ties(f"{kind} residuals")
        if kind == "score":
            scores = np.tile(column[:, None], len(names))
            scores[rows] = residuals.score(self._sums).T * data.spread
            return pd.DataFrame(scores, self._index, names)
        gaps = residuals.schoenfeld(self._sums).T[data.died] * data.spread
        if kind == "scaled-schoenfeld":
            inverse = invert(self._at(self._estimates)[2] * np.outer(data.spread, data.spread))
            gaps = self._estimates + data.deaths.sum() * gaps @ inverse
        times = pd.Index(data.sets.times[data.spans.last[data.died]], name="time")
        return pd.DataFrame(gaps, times, names).sort_index(kind="stable")

    @cached_property
    def concordance(self) -> float:
        """Harrell's C: how often a death had a higher fitted risk than a survivor then at risk.

        Equal risks count a half. Tied deaths, and lives in different strata, are not compared.
        """
        data = self._data
        ranks = distinct((self._estimates * data.spread) @ data.z, 1e-12)[1]
        return concordant_share(data.spans, ranks, data.died, data.weights)

    def check_proportionality(self, transform: str = "km") -> ProportionalityTest:
        r"""Test whether the coefficients drift with time.

        This is the score test of :math:`\gamma = 0` in :math:`\beta(t) = \beta + \gamma g(t)`,
        as in ``cox.zph`` of R's survival 3.

        Parameters
        ----------
        transform
            The function g: ``"km"`` for the Kaplan-Meier proportion dead just before t,
            ``"rank"``, ``"log"`` or ``"identity"``.
        """
        checks.option(transform, "transform", ("km", "rank", "log", "identity"))
        self._require_approximate_ties("test of proportionality")
        self._warn_if_robust("test of proportionality")
        return drift_test(self._sums, self._lives, self._coding, transform)
