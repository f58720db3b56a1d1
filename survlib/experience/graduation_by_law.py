"""Graduation by a law of mortality: Gompertz's, Makeham's or Thatcher's."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Floats
from survlib.core.errors import DataError, FitError
from survlib.experience.counts import counts
from survlib.experience.graduation import (
    Curve,
    Graduation,
    Sloped,
    checked,
    maximum,
    observed,
    rough_fit,
)
from survlib.lifetimes import Gompertz, Makeham, SurvivalModel, Thatcher
from survlib.lifetimes.laws import fitted_law

_PARAMETERS: dict[type[SurvivalModel], list[str]] = {
    Gompertz: ["B", "c"],
    Makeham: ["A", "B", "c"],
    Thatcher: ["alpha", "beta", "gamma"],
}
_NODES, _WEIGHTS = leggauss(12)


@checks.labels_rows
def graduate_law(
    law: type[SurvivalModel],
    ages: ArrayLike,
    deaths: ArrayLike,
    exposure: ArrayLike,
    *,
    family: str = "poisson",
    width: int | None = None,
    age: str | None = None,
) -> Graduation:
    r"""Fit a law of mortality to deaths and exposure by maximum likelihood.

    For the year that starts at exact age x, the Poisson rate is the law's force at
    :math:`x + 1/2`, and the binomial rate is the law's :math:`q_x`. The result's ``model`` is
    the fitted law. A constant term is not allowed below 0, and has no standard error at 0.

    Parameters
    ----------
    law
        The class `Gompertz`, `Makeham` or `Thatcher`.
    ages, deaths, exposure, family, width, age
        As for `graduate_polynomial`.

    Examples
    --------
    >>> doubling = graduate_law(Gompertz, [0, 1, 2], [10, 20, 40], [1000, 1000, 1000])
    >>> doubling.params.round(6).to_dict()
    {'B': 0.007071, 'c': 2.0}
    """
    if not any(law is known for known in _PARAMETERS):
        raise DataError(
            f"law must be sl.Gompertz, sl.Makeham or sl.Thatcher, without brackets, not {law!r}. "
            "To adjust a model whose parameters are known, use graduate_standard."
        )
    data = counts(ages, deaths, exposure, family, width, age)
    checks.refuse(data.labels < 0, "ages is negative", "A law starts from age 0.", data.labels)
    data.warn_if_grouped()
    names = _PARAMETERS[law]
    seen = observed(data, len(names))

    # The rate that goes into the likelihood: μ at x + 1/2 if Poisson, and q_x if binomial.
    formula = _Formula(
        law,
        middle=float(np.average(seen.ages, weights=seen.deaths)),
        half=float(np.ptp(seen.ages)) / 2,
        unit=seen.deaths.sum() / seen.exposure.sum(),
    )
    eta = formula.logit_q if data.binomial else formula.log_central_force
    curve = Curve(f"{law.__name__}'s law", names, eta, formula.parameters)

    # Start from Gompertz's straight line, log μ = log B + x log c, through the crude rates.
    line = rough_fit(seen, np.vander(formula.scaled(seen.ages), 2, increasing=True))

    # Maximise the likelihood with no constant term.
    if law is Gompertz:
        peak = maximum(data, curve, line)
    else:
        peak = maximum(data, curve, np.append(0, line), fixed=[True, False, False])
    best = Graduation(data, curve, peak.point, peak.covariance, len(names))

    # Then let the constant, A or alpha, rise from 0, and keep it if the deviance falls.
    if law is not Gompertz:
        peak = maximum(data, curve, peak.point, lower=[0, -np.inf, -np.inf])
        with_constant = Graduation(data, curve, peak.point, peak.covariance, len(names))
        if with_constant.deviance < best.deviance - 1e-7:
            best = with_constant

    try:
        return checked(replace(best, model=fitted_law(law, best.params)))
    except DataError as error:
        raise FitError(f"The best fit is not a {law.__name__} law: {error}") from None


@dataclass(frozen=True)
class _Formula:
    """A law in the working parameters (constant, level, slope), on which Newton's method is steady.

    A is ``constant`` times ``unit``, and log(B c^x) is ``level`` plus ``slope`` times the scaled
    age; likewise Thatcher's alpha and log(beta e^(gamma x)). Gompertz's law has no constant.
    Each method returns its values, and their derivatives by the working parameters.
    """

    law: type[SurvivalModel]
    middle: float
    half: float
    unit: float

    def scaled(self, x: Floats) -> Floats:
        """Return ages on a scale that runs from about -1 to 1 over the data."""
        return (x - self.middle) / self.half

    def force(self, point: Floats, x: Floats) -> Sloped:
        """Return μ at the exact ages x."""
        *constant, level, slope = point
        t = self.scaled(x)
        if self.law is Thatcher:
            ageing = scipy.special.expit(level + slope * t)  # β e^(γx) / (1 + β e^(γx))
            by_level = ageing * (1 - ageing)
        else:
            ageing = np.exp(level + slope * t)  # B c^x
            by_level = ageing
        by_slope = by_level * t
        if self.law is Gompertz:
            return ageing, np.stack([by_level, by_slope], axis=-1)
        accidents = constant[0] * self.unit  # A, or α
        by_constant = np.full(t.shape, self.unit)
        return accidents + ageing, np.stack([by_constant, by_level, by_slope], axis=-1)

    def log_central_force(self, point: Floats, x: Floats) -> Sloped:
        """Return the Poisson η: the logarithm of μ at x + 1/2."""
        mu, slopes = self.force(point, x + 0.5)
        return np.log(mu), slopes / mu[:, None]

    def logit_q(self, point: Floats, x: Floats) -> Sloped:
        """Return the binomial η: the logit of q_x."""
        # -log(1 - q) is the integral of μ from x to x + 1, here by Gauss's rule.
        mu, slopes = self.force(point, x[:, None] + (_NODES + 1) / 2)
        integral = mu @ _WEIGHTS / 2
        integral_slopes = _WEIGHTS @ slopes / 2
        q = -np.expm1(-integral)
        # logit q = log q - log(1 - q), and its derivative by the integral is 1/q.
        return np.log(q) + integral, integral_slopes / q[:, None]

    def parameters(self, point: Floats) -> Sloped:
        """Return the law's own parameters, such as A, B and c."""
        *constant, level, slope = point
        gamma = slope / self.half  # also log c
        with np.errstate(over="ignore"):
            b = np.exp(level - gamma * self.middle)  # B, or β
            c = np.exp(gamma)
        b_slopes = [b, -b * self.middle / self.half]
        if self.law is Thatcher:
            values, slopes = np.array([b, gamma]), np.array([b_slopes, [0, 1 / self.half]])
        else:
            values, slopes = np.array([b, c]), np.array([b_slopes, [0, c / self.half]])
        if self.law is Gompertz:
            return values, slopes
        accidents = constant[0] * self.unit
        return np.append(accidents, values), scipy.linalg.block_diag(self.unit, slopes)
