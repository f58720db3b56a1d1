"""Covariates that stretch the time of a law of mortality, or multiply its force."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import CheckedLives, Flags, Floats
from survlib.core.errors import DataError, FitError
from survlib.core.named_columns import named_columns
from survlib.estimation.covariates import (
    Baseline,
    Coding,
    Regression,
    aligned_frame,
    blame_empty_level,
    encode,
    standardise,
    warn_of_outcome,
)
from survlib.estimation.parametric.derivatives import Jet
from survlib.estimation.parametric.families import (
    LOG_TIME_LAWS,
    ConstantRate,
    Family,
    Jets,
    LogTime,
    Sample,
    family_of,
)
from survlib.estimation.parametric.likelihood import Likelihood, ParametricFit, fitted, sample_of
from survlib.estimation.predictions import Predictions
from survlib.estimation.sandwich import Clusters, clusters_of
from survlib.lifetimes import Exponential, SurvivalModel


class _Accelerated(LogTime):
    """A law in which the covariates' effect is added to log T."""

    def __init__(self, law: Any, sample: Sample) -> None:
        super().__init__(law, sample)
        self.names = ("intercept", "sigma")
        self.levels = self.signed = ("intercept",)

    def ordered(self, pair: Any) -> list[Any]:
        return list(pair)

    def terms(self, theta: Jets, effect: Jet | None, s: Sample) -> Jet:
        return super().terms([theta[0] + effect, theta[1]], None, s)

    def public(self, theta: Jets, effect: Jet) -> list[Jet]:
        return [theta[0] + effect, theta[1].exp()]

    def working(self, values: Floats) -> list[float]:
        return [values[0], np.log(values[1])]

    def model(self, values: Floats) -> SurvivalModel:
        return super().model(values if self.normal else np.r_[1 / values[1], np.exp(values[0])])


class _AcceleratedExponential(ConstantRate):
    """The intercept is minus the log of the rate."""

    names = levels = signed = ("intercept",)

    def terms(self, theta: Jets, effect: Jet | None, s: Sample) -> Jet:
        return super().terms([theta[0] - effect], None, s)

    def public(self, theta: Jets, effect: Jet) -> list[Jet]:
        return [effect - theta[0]]

    def working(self, values: Floats) -> list[float]:
        return list(-values)

    def model(self, values: Floats) -> SurvivalModel:
        return Exponential(np.exp(-values[0]))


class _Known(Family):
    """A baseline with nothing to estimate."""

    names = ()

    def __init__(self, model: SurvivalModel, lives: CheckedLives) -> None:
        start = np.full(lives.time.size, model.first_age) if lives.entry is None else lives.entry
        expected = model.cumulative_hazard(lives.time) - model.cumulative_hazard(start)
        force = model.hazard(np.nextafter(lives.time, start))  # the force just before the exit
        impossible = ~np.isfinite(expected) | (lives.event & ~(np.isfinite(force) & (force > 0)))
        mend = "Its force must be finite, and above 0 at a death. Check the unit of time."
        checks.refuse(impossible & (lives.weights > 0), "The baseline rules out the exit", mend)
        sample, self.kept = sample_of(model, lives)
        # These terms are worked out already for every life, so they cannot be taken in blocks.
        super().__init__(model, replace(sample, block_rows=sample.left.size))
        self.expected, self.force = expected[self.kept], np.where(lives.event, force, 1)[self.kept]

    def includes(self, other: Family) -> bool:
        return isinstance(other, _Known) and np.array_equal(other.expected, self.expected)

    def start(self) -> list[float]:
        return []

    def log_force(self, theta: Jets, t: Floats) -> Jet:
        return Jet(np.log(self.force))

    def integral(self, theta: Jets, a: Floats, b: Floats) -> Jet:
        return Jet(self.expected)

    def model(self, values: Floats) -> SurvivalModel:
        return self.law  # type: ignore[no-any-return]


@dataclass(frozen=True, eq=False, repr=False)
class _Regression(ParametricFit, Regression):
    _coding: Coding

    @property
    def baseline(self) -> SurvivalModel:
        """The survival model of a life whose covariates are all 0."""
        family = self._likelihood.family
        return family.model(self._estimates[: len(family.names)])

    @abstractmethod
    def _model(self, estimates: Floats, effect: float) -> SurvivalModel:
        """Return the survival model of a life with this linear predictor."""

    def predict(self, covariates: Any) -> Any:
        """Return the survival model of one life, or `Predictions` for a DataFrame of several.

        Give one life as a dictionary, or as a row of a DataFrame. Its model also has the
        ``linear_predictor``, ``std_error``, ``interval`` and ``table`` of `Predictions`.
        """
        z, labels = self._coding.read_new(covariates)
        stretched = isinstance(self, AcceleratedLife)
        found = Predictions(labels, z, self._estimates, self._covariance, self._model, stretched)
        if len(labels) > 1:
            return found
        model = self._model(self._estimates, found.linear_predictor)
        for name in ("linear_predictor", "std_error", "interval", "table"):
            object.__setattr__(model, name, getattr(found, name))
        return model


@dataclass(frozen=True, eq=False, repr=False)
class AcceleratedLife(_Regression):
    """A fitted accelerated life model, as returned by `aft`."""

    @property
    def sigma(self) -> float:
        """The multiplier of the error in log T. R calls it the scale."""
        return 1.0 if self._likelihood.family.law is Exponential else float(self._estimates[1])

    def _model(self, estimates: Floats, effect: float) -> SurvivalModel:
        with np.errstate(over="ignore"):
            return self._likelihood.family.model(np.array([estimates[0] + effect, estimates[1]]))

    def table(self, level: float = 0.95) -> pd.DataFrame:
        """Return the estimates and intervals, with each ``time_ratio`` and ``pvalue``."""
        return self._with_ratios(super().table(level), "time_ratio")

    def _heading(self) -> str:
        return self._described(f"{self._likelihood.family.law.__name__} accelerated life")


@dataclass(frozen=True, eq=False, repr=False)
class ProportionalHazards(_Regression):
    """A fitted proportional hazards model, as returned by `proportional_hazards`."""

    def _model(self, estimates: Floats, effect: float) -> SurvivalModel:
        family = self._likelihood.family
        baseline = family.model(estimates[: len(family.names)])
        with np.errstate(over="ignore"):
            factor = np.exp(effect)
        return baseline.scaled(checks.number(factor, "The relative risk", low=0, strict=True))

    def table(self, level: float = 0.95) -> pd.DataFrame:
        """Return the estimates and intervals, with each ``hazard_ratio`` and ``pvalue``."""
        return self._with_ratios(super().table(level), "hazard_ratio")

    def _heading(self) -> str:
        family = self._likelihood.family
        name = family.law.__name__ if family.names else "known"
        return self._described(f"Proportional hazards, {name} baseline")


_Kind = TypeVar("_Kind", bound=_Regression)


def _regress(
    kind: type[_Kind],
    family: Family,
    covariates: Any,
    frame: pd.DataFrame,
    lives: CheckedLives,
    kept: Flags,
    clusters: Clusters | None,
) -> _Kind:
    """Fit a family with covariates to the rows ``kept``, which are those of its sample."""
    baseline = Baseline(bool(family.levels), absorbs=lambda column: family.absorbs(column[kept]))
    coding, z = encode(frame, kept, family.names, covariates, baseline)
    z = z if kept.all() else z.compress(kept, axis=1)
    # Moving the covariates' origin is harmless only if the law can absorb the change.
    scales = standardise(z, family.sample.weights, coding.names, centred=baseline.has_level)
    likelihood = Likelihood(family, (*family.names, *coding.names), z, *scales)
    try:
        fit = fitted(kind, likelihood, coding, clusters=clusters and clusters.subset(kept))
    except FitError as error:
        blame_empty_level(error, coding, frame, lives)
        raise
    warn_of_outcome(frame, lives, baseline)
    return fit


@named_columns
def aft(
    law: type[SurvivalModel],
    time: ArrayLike,
    event: ArrayLike | None,
    covariates: Any,
    *,
    entry: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    robust: bool = False,
    cluster: ArrayLike | None = None,
    data: pd.DataFrame | None = None,
    missing: str = "refuse",
) -> AcceleratedLife:
    r"""Fit an accelerated life (accelerated failure time) model.

    .. math:: \log T = \text{intercept} + b^\top z + \sigma W.

    A positive coefficient means a longer life. The parameters are ``intercept``, ``sigma`` and
    the coefficients, as in R's ``survreg``, which reports the standard error of log sigma.

    Parameters
    ----------
    law
        ``sl.Weibull``, ``sl.LogLogistic`` or ``sl.LogNormal``, for W with the extreme-value,
        logistic or normal distribution; or ``sl.Exponential``, the first with sigma fixed at 1.
    time, event, entry, weights
        As for `fit_law`. A life's covariates are taken to have held since time 0.
    covariates, robust, cluster, data, missing
        As for `cox`.

    Examples
    --------
    >>> fit = aft(Exponential, [1, 3, 5, 7], [1, 1, 1, 0], pd.Series(list("aabb"), name="arm"))
    >>> round(fit.predict({"arm": "b"}).expectation(), 6)  # 12 years for 1 death
    12.0
    """
    if not any(law is one for one in (Exponential, *LOG_TIME_LAWS)):
        raise DataError(
            "aft needs the class sl.Exponential, sl.Weibull, sl.LogLogistic or sl.LogNormal. For "
            "another law, use proportional_hazards."
        )
    frame = aligned_frame(
        covariates, time=time, event=event, entry=entry, weights=weights, cluster=cluster
    )
    lives = checks.lives(time, event, entry, weights)
    clusters = clusters_of(robust, cluster, len(frame))
    sample, kept = sample_of(law, lives)
    family = (_AcceleratedExponential if law is Exponential else _Accelerated)(law, sample)
    return _regress(AcceleratedLife, family, covariates, frame, lives, kept, clusters)


@named_columns
def proportional_hazards(
    baseline: type[SurvivalModel] | SurvivalModel,
    time: ArrayLike,
    event: ArrayLike | None,
    covariates: Any,
    *,
    entry: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    breaks: ArrayLike | None = None,
    robust: bool = False,
    cluster: ArrayLike | None = None,
    data: pd.DataFrame | None = None,
    missing: str = "refuse",
) -> ProportionalHazards:
    r"""Fit the model :math:`\mu_t(z) = \mu_t(0) e^{\beta^\top z}` with a baseline of known form.

    Parameters
    ----------
    baseline
        The force at covariates 0: a class to fit, such as ``sl.Gompertz``, or a model to take as
        it stands, such as a life table. No intercept is added, so with a known model estimate
        the overall level by a column of ones, or by a formula that starts with ``1 +``. A multiple
        of a log-logistic, log-normal or Thatcher force is not of the same law, so with those the
        covariates' origin matters.
    time, event, entry, weights, breaks
        As for `fit_law`.
    covariates, robust, cluster, data, missing
        As for `cox`.

    Examples
    --------
    >>> import survlib as sl
    >>> standard = sl.Weibull(shape=2, scale=10)  # which expects 0.25 + 1 deaths of these lives
    >>> fit = proportional_hazards(standard, [5, 10], [1, 1], {"level": [1, 1]})
    >>> print(f"{np.exp(fit.params['level']):.4f}")
    1.6000
    """
    frame = aligned_frame(
        covariates, time=time, event=event, entry=entry, weights=weights, cluster=cluster
    )
    lives = checks.lives(time, event, entry, weights)
    clusters = clusters_of(robust, cluster, len(frame))
    family: Family
    if isinstance(baseline, SurvivalModel) and breaks is None:
        with np.errstate(invalid="ignore"):
            family = _Known(baseline, lives)
        kept = family.kept
    else:
        sample, kept = sample_of(baseline, lives)
        family = family_of(baseline, sample, breaks)
    return _regress(ProportionalHazards, family, covariates, frame, lives, kept, clusters)
