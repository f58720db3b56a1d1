"""Laws of mortality: forces given by a formula with a few parameters."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, cast

import numpy as np
import scipy

from survlib.core import checks
from survlib.core.checks import Floats, Values
from survlib.core.errors import DataError, DataWarning, warn
from survlib.lifetimes.fractional import Intervals, optional_breaks
from survlib.lifetimes.model import SurvivalModel
from survlib.lifetimes.rows import unbroken


@dataclass(frozen=True)
class _Law(SurvivalModel):
    """A model whose fields are numbers: positive ones, unless they are named here."""

    _at_least: ClassVar[dict[str, float]] = {}

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            low = self._at_least.get(name, 0)
            strict = name not in self._at_least
            value = checks.number(getattr(self, name), name, low=low, strict=strict)
            object.__setattr__(self, name, value)
        self._check_convention()

    def _check_convention(self) -> None:
        """Warn of a parameter that seems to come from another way of writing the law."""


@dataclass(frozen=True)
class Exponential(_Law):
    """A constant force, ``rate``: the only lifetime that does not age.

    Examples
    --------
    >>> round(Exponential(0.04).expectation(70), 6)
    25.0
    """

    rate: float

    def _force(self, x: Floats) -> Floats:
        return np.full(x.shape, self.rate)

    def _integral(self, age: Floats, t: Floats) -> Floats:
        return self.rate * t

    def _time_to(self, age: Floats, target: Floats) -> Floats:
        return target / self.rate


@dataclass(frozen=True)
class DeMoivre(_Law):
    r"""Ages at death uniform between 0 and ``omega``, so that :math:`\mu_x = 1/(\omega - x)`.

    Examples
    --------
    >>> DeMoivre(100).hazard(80)
    0.05
    """

    omega: float

    @property
    def limiting_age(self) -> float:
        """The age by which everyone has died: ``omega``."""
        return self.omega

    def _force(self, x: Floats) -> Floats:
        return 1 / (self.omega - x)

    def _integral(self, age: Floats, t: Floats) -> Floats:
        # -log p, where p = (omega - age - t) / (omega - age).
        return np.log1p(t / np.maximum(self.omega - age - t, 0))


@dataclass(frozen=True)
class Gompertz(_Law):
    r"""A force that grows by the factor ``c`` each year: :math:`\mu_x = Bc^x`.

    Where it is written :math:`Be^{\theta x}`, take ``c = exp(theta)``. With ``c`` below 1 the
    force dies away, and some lives never end. A ``c`` so low that it looks like
    :math:`\theta` gives a `DataWarning`.

    Examples
    --------
    >>> Gompertz(B=0.001, c=2).hazard(3)
    0.008
    """

    B: float
    c: float

    def _check_convention(self) -> None:
        _warn_if_exponent(self.B, self.c)

    def _force(self, x: Floats) -> Values:
        return self.B * self.c**x

    def _integral(self, age: Floats, t: Floats) -> Values:
        return _growing(self.B, self.c, age, t)


@dataclass(frozen=True)
class Makeham(_Law):
    r"""Gompertz's force plus a constant ``A``, which may be 0: :math:`\mu_x = A + Bc^x`.

    Examples
    --------
    >>> round(Makeham(A=0.00022, B=2.7e-6, c=1.124).p(20, 45), 7)
    0.9457973
    """

    A: float
    B: float
    c: float
    _at_least: ClassVar[dict[str, float]] = {"A": 0}

    def _check_convention(self) -> None:
        _warn_if_exponent(self.B, self.c)

    def _force(self, x: Floats) -> Values:
        return self.A + self.B * self.c**x

    def _integral(self, age: Floats, t: Floats) -> Values:
        return _level(self.A, t) + _growing(self.B, self.c, age, t)


@dataclass(frozen=True)
class Thatcher(_Law):
    r"""Makeham's law with a force that levels off, at ``alpha + 1``. ``alpha`` may be 0.

    .. math:: \mu_x = \alpha + \frac{\beta e^{\gamma x}}{1 + \beta e^{\gamma x}}

    The ceiling is per unit of time, so this law is meant for ages in years.

    Examples
    --------
    >>> round(Thatcher(alpha=0.001, beta=2e-5, gamma=0.1).hazard(500), 6)
    1.001
    """

    alpha: float
    beta: float
    gamma: float
    _at_least: ClassVar[dict[str, float]] = {"alpha": 0}

    def _check_convention(self) -> None:
        if 1 < self.gamma < 1.5 and self.beta < 0.01:
            warn(
                f"With gamma = {self.gamma:g} the force grows by a factor of "
                f"{np.exp(self.gamma):.1f} a year. If your law has c^x in place of exp(gamma x), "
                f"give gamma = log(c) = {np.log(self.gamma):.6g}."
            )

    def _force(self, x: Floats) -> Values:
        return self.alpha + scipy.special.expit(np.log(self.beta) + self.gamma * x)

    def _integral(self, age: Floats, t: Floats) -> Values:
        # log(1 + s (exp(gamma t) - 1)) / gamma, where s is the logistic term at age.
        log_s = scipy.special.log_expit(np.log(self.beta) + self.gamma * age)
        log_rise = self.gamma * t + np.log(-np.expm1(-self.gamma * t))
        return _level(self.alpha, t) + np.logaddexp(0, log_s + log_rise) / self.gamma


@dataclass(frozen=True)
class Weibull(_Law):
    r"""A force that is a power of age: :math:`S(x) = \exp(-(x/\text{scale})^\text{shape})`.

    The force rises if ``shape`` is above 1, and falls if it is below. The arguments are those
    of R's ``dweibull``.

    Examples
    --------
    >>> Weibull(shape=2, scale=10).hazard(5)
    0.1
    """

    shape: float
    scale: float

    def _force(self, x: Floats) -> Values:
        return self.shape / self.scale * (x / self.scale) ** (self.shape - 1)

    def _integral(self, age: Floats, t: Floats) -> Values:
        # ((age + t) / scale)^shape - (age / scale)^shape, with the first term taken outside.
        return ((age + t) / self.scale) ** self.shape * _new_share(self.shape, age, t)


@dataclass(frozen=True)
class LogLogistic(_Law):
    r"""Odds of death that are a power of age: :math:`S(x) = 1/(1 + (x/\text{scale})^\text{shape})`.

    The median is ``scale``. The mean is finite only if ``shape`` is above 1, and the variance
    only if it is above 2.

    Examples
    --------
    >>> round(LogLogistic(shape=2, scale=10).survival(30), 6)
    0.1
    """

    shape: float
    scale: float

    def _force(self, x: Floats) -> Values:
        return self.shape / (self.scale * (x / self.scale) ** (1 - self.shape) + x)

    def _integral(self, age: Floats, t: Floats) -> Values:
        # log((1 + odds after) / (1 + odds before)), worked from the logs of the odds.
        before = self.shape * np.log(age / self.scale)
        after = self.shape * np.log((age + t) / self.scale)
        log_rise = after + np.log(_new_share(self.shape, age, t))
        return np.logaddexp(0, log_rise - np.logaddexp(0, before))


@dataclass(frozen=True)
class LogNormal(_Law):
    """A lifetime whose logarithm is normal. Its force rises from 0, and then falls back.

    Examples
    --------
    >>> round(LogNormal(meanlog=0, sdlog=2).quantile(0.5), 6)
    1.0
    """

    meanlog: float
    sdlog: float
    _at_least: ClassVar[dict[str, float]] = {"meanlog": -np.inf}

    def _z(self, x: Floats) -> Values:
        return (np.log(x) - self.meanlog) / self.sdlog

    def _force(self, x: Floats) -> Floats:
        return np.where(x > 0, _normal_force(self._z(x)) / (self.sdlog * x), 0)

    def _integral(self, age: Floats, t: Floats) -> Values:
        z = self._z(age)
        step = np.log1p(t / np.abs(age)) / self.sdlog
        total = scipy.special.log_ndtr(-z) - scipy.special.log_ndtr(-self._z(age + t))
        # Over a short step that difference loses its digits, and Simpson's rule is exact enough.
        short = step < 1e-4
        points = z[short, None] + step[short, None] * [0, 0.5, 1]
        total[short] = step[short] * (_normal_force(points) @ [1, 4, 1]) / 6
        return total


@dataclass(frozen=True)
class PiecewiseConstant(SurvivalModel):
    """A force that is constant between the ``breaks``. The last rate continues for ever.

    Give either the age at which each rate starts, or only the ages at which the rate changes
    (one fewer than the rates), in which case the first rate starts at 0.

    Examples
    --------
    >>> PiecewiseConstant([0, 40, 60], [0.001, 0.01, 0.1]).hazard([39, 40, 75]).tolist()
    [0.001, 0.01, 0.1]
    >>> PiecewiseConstant([40, 60], [0.001, 0.01, 0.1]).hazard([39, 40, 75]).tolist()
    [0.001, 0.01, 0.1]
    """

    breaks: Sequence[float] | Floats
    rates: Sequence[float] | Floats

    def __post_init__(self) -> None:
        rates = unbroken(self.rates, "rates", low=0)
        breaks = optional_breaks(self.breaks)
        if rates.size - breaks.size not in (0, 1) or (rates.size > breaks.size and 0 in breaks):
            raise DataError(
                f"{breaks.size} breaks do not fit {rates.size} rates. Give the age at which each "
                "rate starts, or the ages above 0 at which it changes. The last rate has no end."
            )
        object.__setattr__(self, "breaks", tuple(breaks.tolist()))
        object.__setattr__(self, "rates", tuple(rates.tolist()))

    @cached_property
    def _intervals(self) -> Intervals:
        starts = list(self.breaks)
        if len(starts) < len(self.rates):
            starts.insert(0, 0.0)
        return Intervals(np.append(starts, np.inf), np.array(self.rates), "constant")

    @property
    def first_age(self) -> float:
        """The age at which the first rate starts."""
        return float(self._intervals.edges[0])

    @property
    def knots(self) -> Floats:
        """The ages at which the rate changes."""
        return self._intervals.edges[1:-1].copy()

    def _force(self, x: Floats) -> Floats:
        return self._intervals.force(x)

    def _integral(self, age: Floats, t: Floats) -> Floats:
        return self._intervals.integral(age, t)


def fitted_law(law: Any, estimates: Iterable[float]) -> SurvivalModel:
    """Build a law from its estimates, which cannot be in the wrong convention."""
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        return cast(SurvivalModel, law(*estimates))


def _warn_if_exponent(B: float, c: float) -> None:
    """Warn if B c^x dies away so fast that it would end fewer than one life in ten."""
    if c < 0.5 and B / -np.log(c) < 0.1:
        warn(
            f"With c = {c:g} the force B c^x falls with age, almost at once to 0. If your law is "
            f"written B exp({c:g} x), give c = exp({c:g}) = {np.exp(c):.6g}."
        )


def _level(rate: float, t: Floats) -> Values:
    """Integrate a constant force, which gives 0 even over all time if the force is 0."""
    return rate * t if rate else 0.0


def _growing(B: float, c: float, age: Floats, t: Floats) -> Values:
    """Integrate the force B c^x, which gives B c^x (c^t - 1) / log c."""
    if c == 1:
        return B * t
    return B * c**age * (np.expm1(t * np.log(c)) / np.log(c))


def _new_share(shape: float, age: Floats, t: Floats) -> Values:
    """Return 1 - (age / (age + t))^shape, without losing a small t."""
    return -np.expm1(-shape * np.log1p(t / np.abs(age)))


def _normal_force(z: Floats) -> Values:
    return np.sqrt(2 / np.pi) / scipy.special.erfcx(z / np.sqrt(2))
