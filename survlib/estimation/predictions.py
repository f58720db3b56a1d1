"""What a regression predicts for many lives at once."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Floats, Values
from survlib.core.results import Result
from survlib.estimation._kaplan_meier import survival_limits
from survlib.lifetimes import SurvivalModel


@dataclass(frozen=True, eq=False, repr=False)
class PredictedCurves(Result):
    """The survival curves that a regression gives to some lives."""

    _labels: pd.Index

    @abstractmethod
    def _hazards(self, t: ArrayLike) -> Floats:
        """Return Λ, with a row to a life."""

    @abstractmethod
    def _sigma(self, t: ArrayLike) -> Floats:
        """Return the standard error of Λ, which is also that of log S."""

    @abstractmethod
    def quantile(self, p: ArrayLike) -> Values:
        """Return the time by which a proportion ``p`` of such lives has died."""

    def _require_room(self, at: Floats) -> None:
        cells = len(self._labels) * at.size
        checks.affordable(cells, "Every life at every time", "Ask about fewer lives or times.")

    def _by_life(self, values: Floats) -> Values:
        return checks.shaped(values[0] if len(values) == 1 else values)

    def cumulative_hazard(self, t: ArrayLike) -> Values:
        """Estimate the force integrated up to ``t``."""
        return self._by_life(self._hazards(t))

    def survival(self, t: ArrayLike) -> Values:
        """Estimate P(T > t), as exp of minus the cumulative force."""
        return self._by_life(np.exp(-self._hazards(t)))

    def std_error(self, t: ArrayLike) -> Values:
        """Return the standard error of `survival`, from both the baseline and the coefficients."""
        with np.errstate(invalid="ignore"):
            return self._by_life(np.exp(-self._hazards(t)) * self._sigma(t))

    def interval(
        self, t: ArrayLike, level: float = 0.95, scale: str = "log-log"
    ) -> tuple[Values, Values]:
        """Return a pointwise confidence interval for `survival`, as `KaplanMeier.interval` does."""
        margin = checks.normal_point(level) * self._sigma(t)
        lower, upper = survival_limits(np.exp(-self._hazards(t)), margin, scale)
        return self._by_life(lower), self._by_life(upper)

    @property
    def median(self) -> Values:
        """The first time at which each curve is at or below one half, or ``inf``."""
        return self.quantile(0.5)


@dataclass(frozen=True, eq=False, repr=False)
class Predictions(PredictedCurves):
    """Predictions for several lives. A function of time or probability has a row to a life."""

    _z: Floats
    _estimates: Floats
    _covariance: Floats
    _model: Callable[[Floats, float], SurvivalModel]
    """Gives the model for any estimates and linear predictor."""
    _stretched: bool
    """Whether the covariates stretch time. If not, they multiply the force."""

    @cached_property
    def _effects(self) -> Floats:
        return self._estimates[-len(self._z) :] @ self._z

    @cached_property
    def _typical(self) -> SurvivalModel:
        """The model of a life with the mean linear predictor."""
        return self._model(self._estimates, self._effects.mean())

    def _factors(self, values: Floats) -> Floats:
        """Return each life's ratio to the typical one, shaped to go with ``values``."""
        self._require_room(values)
        factors = np.exp(self._effects - self._effects.mean())
        return np.asarray(factors.reshape(-1, *[1] * values.ndim))

    @property
    def linear_predictor(self) -> Values:
        """The covariates times their coefficients for each life, with no intercept."""
        return self._by_life(self._effects.copy())

    def _hazards(self, t: ArrayLike) -> Floats:
        at = checks.points(t, "t")
        if self._stretched:
            return np.asarray(self._typical.cumulative_hazard(at / self._factors(at)))
        return np.asarray(self._typical.cumulative_hazard(at) * self._factors(at))

    def _sigma(self, t: ArrayLike) -> Floats:
        """Use the delta method."""
        covariance = np.nan_to_num(self._covariance)  # an estimate on its boundary is held there
        errors = np.sqrt(np.diag(covariance))
        slopes = np.zeros((errors.size, *self._hazards(t).shape))
        with np.errstate(invalid="ignore"):
            for i in np.flatnonzero(errors):
                step = np.where(np.arange(errors.size) == i, 1e-5 * errors, 0)
                above = replace(self, _estimates=self._estimates + step)._hazards(t)
                below = replace(self, _estimates=self._estimates - step)._hazards(t)
                slopes[i] = (above - below) / (2 * step[i])
        slopes = np.nan_to_num(slopes)  # where Λ is infinite, S is 0 whatever the estimates
        return np.asarray(np.sqrt(np.einsum("i...,ij,j...->...", slopes, covariance, slopes)))

    def quantile(self, p: ArrayLike) -> Floats:
        shares = checks.points(p, "p", low=0, high=1)
        if self._stretched:
            return np.asarray(self._typical.quantile(shares) * self._factors(shares))
        return np.asarray(self._typical.quantile(1 - (1 - shares) ** (1 / self._factors(shares))))

    def table(self) -> pd.DataFrame:
        """Return each life's ``linear_predictor``, and its ``median`` if the model reaches it."""
        table = pd.DataFrame({"linear_predictor": self._effects}, self._labels)
        return table.assign(median=self.median) if np.isinf(self._typical.known_until) else table

    def _heading(self) -> str:
        return f"Predictions for {self._effects.size:,} lives"
