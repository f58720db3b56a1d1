"""The one likelihood behind every parametric fit, and what those fits have in common."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from survlib.core import checks
from survlib.core.checks import CheckedLives, Flags, Floats
from survlib.core.errors import DataError, FitError
from survlib.core.fits import Fit
from survlib.core.maximise import Derivatives, Maximum, invert, maximise
from survlib.core.nested_fits import Comparable, spans
from survlib.core.results import figure
from survlib.estimation.covariates import products
from survlib.estimation.parametric.derivatives import Jet
from survlib.estimation.parametric.families import LOG_TIME_LAWS, Family, PlusConstant, Sample
from survlib.estimation.sandwich import Clusters
from survlib.lifetimes import Exponential, Weibull

_BOTH_WAYS = (Exponential, Weibull)
_ADVICE = (
    "The data cannot support this model. Try a law with fewer parameters, and drop any covariate "
    "that picks out a group with no events."
)


def sample_of(law: Any, lives: CheckedLives, right: Floats | None = None) -> tuple[Sample, Flags]:
    """Return the lives that say anything about the law, and which rows those are."""
    entry = np.zeros(lives.time.size) if lives.entry is None else lives.entry
    right = np.where(lives.event, lives.time, np.inf) if right is None else right
    kept = (lives.weights > 0) & (np.isfinite(right) | (lives.time > entry))
    if not np.isfinite(right[kept]).any():
        raise FitError("There are no events, so the likelihood is greatest with no mortality.")
    if any(law is one for one in LOG_TIME_LAWS):
        mend = (
            "This law works with log time, and any small time that you chose would sway the fit. "
            "Pass such a death to fit_law_interval, as lying between 0 and your unit of recording."
        )
        checks.refuse(kept & (right == 0), "There is a death at time 0", mend)
    return Sample(entry, lives.time, right, lives.weights, lives.unit).subset(kept), kept


@dataclass(frozen=True, eq=False)
class Likelihood:
    """A function of the law's working parameters, then the coefficients of ``z``.

    ``z`` has a row to a coefficient, and is ``(covariates - centre) / spread``.
    """

    family: Family
    names: tuple[str, ...]
    z: Floats
    centre: Floats
    spread: Floats

    @classmethod
    def plain(cls, family: Family) -> Likelihood:
        none = np.empty(0)
        return cls(family, family.names, np.empty((0, family.sample.left.size)), none, none)

    def _split(self, point: Floats) -> tuple[list[Jet], Floats]:
        k = len(self.family.names)
        return [Jet(point[i], {i: 1.0}) for i in range(k)], point[k:]

    def terms(self, point: Floats, lives: Sample, z: Floats) -> Jet:
        """Return each life's log-likelihood. beta'z is treated as one parameter after the law's."""
        theta, beta = self._split(point)
        effect = Jet(beta @ z, {len(theta): 1.0}) if beta.size else None
        return self.family.terms(theta, effect, lives)

    def __call__(self, point: Floats) -> Derivatives:
        parts = [
            self._of(point, lives, self.z[:, rows]) for rows, lives in self.family.sample.parts
        ]
        value, score, information = (np.sum(shares, axis=0) for shares in zip(*parts))
        return float(value), score, information

    def _of(self, point: Floats, lives: Sample, z: Floats) -> Derivatives:
        """Return what some of the lives add to the log-likelihood and its derivatives."""
        terms = self.terms(point, lives, z)
        weights, k = lives.weights, len(self.family.names)
        score, bend = np.zeros(point.size), np.zeros((point.size, point.size))
        for i, slope in terms.first.items():
            if i < k:
                score[i] = np.sum(weights * slope)
            else:
                score[k:] = z @ (weights * slope)
        for (i, j), second in terms.second.items():
            if j < k:
                bend[i, j] = bend[j, i] = np.sum(weights * second)
            elif i < k:
                bend[i, k:] = bend[k:, i] = z @ (weights * second)
            else:
                bend[k:, k:] = products(z, weights * second)
        return float(np.sum(weights * terms.value)), score, -bend

    def scores(self, point: Floats) -> Floats:
        """Return each life's share of the score, times its weight, with a row to a parameter."""
        found, k = np.zeros((point.size, self.z.shape[1])), len(self.family.names)
        for rows, lives in self.family.sample.parts:
            z = self.z[:, rows]
            for i, slope in self.terms(point, lives, z).first.items():
                if i < k:
                    found[i, rows] = lives.weights * slope
                else:
                    found[k:, rows] = z * (lives.weights * slope)
        return found

    def public(self, point: Floats) -> tuple[Floats, Floats]:
        """Return the parameters as reported, at covariates zero, and their derivatives."""
        theta, beta = self._split(point)
        slopes = [
            Jet(b / s, {i: 1 / s}) for i, (b, s) in enumerate(zip(beta, self.spread), len(theta))
        ]
        with np.errstate(all="ignore"):
            effect = -sum(map(Jet.__mul__, slopes, self.centre), Jet(0.0))
            found = [*self.family.public(theta, effect), *slopes]
        jacobian = [[one.first.get(i, 0.0) for i in range(point.size)] for one in found]
        return np.array([one.value for one in found]), np.array(jacobian)

    def working(self, values: Floats) -> Floats:
        """Undo `public`. The law's level comes out right only if the centre is 0."""
        k = len(self.family.names)
        with np.errstate(all="ignore"):
            point: Floats = np.r_[self.family.working(values[:k]), values[k:] * self.spread]
        impossible = ~np.isfinite(point) | (point < self.lower)
        if impossible.any():
            i = int(impossible.argmax())
            raise DataError(f"{self.names[i]} cannot be {values[i]:g} for this law and these data.")
        return point

    def uncentred(self) -> Likelihood:
        return replace(
            self, z=self.z + (self.centre / self.spread)[:, None], centre=0 * self.centre
        )

    @property
    def lower(self) -> Floats:
        return np.where(np.isin(self.names, self.family.bounded), 0, -np.inf)

    @property
    def positive(self) -> Flags:
        """Which parameters must be strictly above 0."""
        family = self.family
        return np.isin(self.names, list(set(family.names) - {*family.bounded, *family.signed}))

    def maximum(self) -> Maximum:
        """Climb from the law's own starting values, with no effect of any covariate."""
        with np.errstate(all="ignore"):
            start = np.append(self.family.start(), np.zeros(len(self.z)))
        if isinstance(self.family, PlusConstant):
            # Alone, the growing force is easy to fit, and shows whether a constant would help.
            simpler = self.climb(start, fixed=np.arange(start.size) == 0)
            constant = 0.01 if simpler.score[0] > 0 else 0.0
            start = np.append(constant, simpler.point[1:])
        return self.climb(start)

    def reported(self, peak: Maximum, clusters: Clusters | None) -> tuple[Floats, Floats]:
        """Return the estimates in the law's own parameters, and their covariance."""
        estimates, jacobian = self.public(peak.point)
        slopes = np.diag(jacobian)
        if not (np.abs([estimates, slopes]) < 1e150).all() or (slopes**2 < 1e-300).any():
            raise FitError(
                "The law's parameters are too extreme to write down, because time 0 or "
                "covariates of 0 lie far from the data. Subtract a typical value from each "
                "covariate, or the first entry from every time and entry."
            )
        covariance = np.nan_to_num(peak.covariance)
        if clusters:
            with np.errstate(all="ignore"):
                covariance = clusters.covariance(covariance, self.scores(peak.point))
        # The delta method carries it over from the working parameters.
        covariance = jacobian @ covariance @ jacobian.T
        covariance[~np.outer(peak.free, peak.free)] = np.nan
        return estimates, covariance

    def climb(self, start: Floats, fixed: Flags | bool = False) -> Maximum:
        return maximise(self, start, self.names, lower=self.lower, fixed=fixed, advice=_ADVICE)


@dataclass(frozen=True, eq=False, repr=False)
class ParametricFit(Fit, Comparable):
    """A fit by full likelihood.

    A score test uses the observed information, with positive parameters on a log scale. A test
    of a value on the boundary, such as Makeham's A = 0, errs on the safe side: its p-value may
    be halved when the estimate is off the boundary.
    """

    _likelihood: Likelihood
    _peak: Maximum

    def _fitted_to(self) -> tuple[str, list[Any]]:
        self._warn_if_robust("likelihood-ratio test")
        lives = self._likelihood.family.sample
        return "a full likelihood", [lives.entry, lives.left, lives.right, lives.weights]

    def _contains(self, smaller: ParametricFit) -> bool:
        ours, theirs = self._likelihood.uncentred(), smaller._likelihood.uncentred()
        # A law with a level of its own can absorb a constant added to a covariate.
        z = np.vstack([ours.z, np.ones(ours.z.shape[1])]) if ours.family.levels else ours.z
        # Stretching time multiplies the force only under Weibull's law and the exponential.
        alike = type(self) is type(smaller) or not len(theirs.z) or ours.family.law in _BOTH_WAYS
        return ours.family.includes(theirs.family) and alike and spans(z, theirs.z)

    def _under_null(self, held: Flags, values: Floats) -> tuple[float, float]:
        likelihood, start = self._likelihood, self._likelihood.working(values)
        # A level is stated at covariates 0, unless it is a rate of 0, which is 0 everywhere.
        if (
            held & np.isin(self._names, likelihood.family.levels) & (start > likelihood.lower)
        ).any():
            likelihood = likelihood.uncentred()
        else:
            start = np.where(held, start, self._peak.point)
        peak = likelihood.climb(start, held)
        moving = peak.free | held
        score, information = peak.score[moving], peak.information[np.ix_(moving, moving)]
        if np.linalg.slogdet(information)[0] <= 0:
            return peak.value, np.nan
        return peak.value, float(score @ invert(information) @ score)

    def log_likelihood(self, params: Mapping[str, float]) -> float:
        """Return the log-likelihood at the values named, with any others at their estimates."""
        values = self._with_values(
            dict(params) if isinstance(params, pd.Series) else params, "params"
        )[1]
        likelihood = self._likelihood.uncentred()
        with np.errstate(all="ignore"):
            value = likelihood(likelihood.working(values))[0]
        return -np.inf if np.isnan(value) else value

    def iterations(self) -> pd.DataFrame:
        """Return the parameters and ``loglik`` at the start and after each Newton step.

        The steps are taken in working parameters, such as logarithms. Makeham's and Thatcher's
        laws start from a fit without their constant.
        """
        return self._traced(self._peak.path)

    def _traced(self, path: Floats) -> pd.DataFrame:
        with np.errstate(all="ignore"):
            rows = [[*self._likelihood.public(x)[0], self._likelihood(x)[0]] for x in path]
        return pd.DataFrame(rows, columns=[*self._names, "loglik"]).rename_axis("step")

    def table(self, level: float = 0.95) -> pd.DataFrame:
        """Return each ``estimate`` with its ``std_error`` and an interval, ``lower`` to ``upper``.

        For a parameter that must be positive, the interval is symmetric on the log scale.
        """
        table, likelihood = super().table(level), self._likelihood
        for end in ("lower", "upper"):
            with np.errstate(all="ignore"):
                logged = table.estimate * np.exp(table[end] / table.estimate - 1)
            table[end] = np.where(likelihood.positive, logged, table[end].clip(likelihood.lower))
        return table

    def _described(self, title: str) -> str:
        sample = self._likelihood.family.sample
        rows, events = sample.weights.sum(), sample.deaths.sum()
        lines = [
            f"{title}: {rows:,.10g} {sample.unit}, {events:,.10g} events",
            f"Log-likelihood {self.loglik:.4f}; AIC {self.aic:.2f}; 95% confidence intervals",
        ]
        lines += [
            f"{name} = {figure(value) if value else 0} is on its boundary, so has no standard error"
            for name, value, free in zip(self._names, self._estimates, self._peak.free)
            if not free
        ]
        return "\n".join([*lines, self._sandwich]).strip()


_Kind = TypeVar("_Kind", bound=ParametricFit)


def fitted(
    kind: type[_Kind], likelihood: Likelihood, *more: Any, clusters: Clusters | None = None
) -> _Kind:
    """Maximise a likelihood, and return a fit of this kind; ``more`` are its further fields."""
    peak = likelihood.maximum()
    estimates, covariance = likelihood.reported(peak, clusters)
    fields: list[Any] = [likelihood.names, estimates, covariance, peak.value, likelihood, peak]
    return kind(*fields, *more, _sandwich=clusters.described if clusters else "")
