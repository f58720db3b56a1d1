"""Each law of mortality in working parameters, which are free of the unit of time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from survlib import lifetimes
from survlib.core import checks
from survlib.core.blocks import ROWS, blocks
from survlib.core.checks import Flags, Floats
from survlib.core.errors import DataError, FitError
from survlib.estimation.parametric.derivatives import Jet
from survlib.lifetimes import SurvivalModel

Jets: TypeAlias = Sequence[Jet]


@dataclass(frozen=True, eq=False)
class Sample:
    """Lives seen from ``entry``, who die in ``(left, right]``, or at ``left`` if those agree."""

    entry: Floats
    left: Floats
    right: Floats
    weights: Floats
    unit: str = "lives"
    block_rows: int = ROWS

    def subset(self, rows: Flags | slice) -> Sample:
        columns = (self.entry[rows], self.left[rows], self.right[rows], self.weights[rows])
        return Sample(*columns, self.unit)

    @cached_property
    def parts(self) -> list[tuple[slice, Sample]]:
        """The rows in each block, and the lives there."""
        return [(rows, self.subset(rows)) for rows in blocks(self.left.size, self.block_rows)]

    @cached_property
    def exact(self) -> Flags:
        return np.asarray(self.left == self.right)

    @cached_property
    def bracketed(self) -> Flags:
        return np.asarray(np.isfinite(self.right) & ~self.exact)

    @cached_property
    def deaths(self) -> Floats:
        return np.where(np.isfinite(self.right), self.weights, 0.0)

    @cached_property
    def exits(self) -> Floats:
        """The exit times, with each interval's middle standing in for its death."""
        return np.where(self.bracketed, (self.left + self.right) / 2, self.left)

    @cached_property
    def rate(self) -> float:
        """Deaths over time at risk."""
        exposure = float(self.weights @ (self.exits - self.entry))
        if not exposure:
            raise FitError("There is no time at risk, so no finite force. Check time.")
        return float(self.deaths.sum()) / exposure

    def spread(self, values: Floats) -> float:
        """Return the larger standard deviation: among the deaths, or among all the lives."""
        variances = [np.cov(values, aweights=w, ddof=0) for w in (self.deaths, self.weights)]
        return float(np.sqrt(np.max(variances)))


class Family(ABC):
    """A law fitted to one sample. Working parameter i stands for the law's argument i."""

    names: tuple[str, ...]
    levels: tuple[str, ...] = ()
    """The arguments that change when the force is multiplied, if that gives the same law again."""
    bounded: tuple[str, ...] = ()
    """The arguments whose working value is at least 0, and may be 0."""
    signed: tuple[str, ...] = ()
    """The arguments that may be negative."""

    def __init__(self, law: Any, sample: Sample) -> None:
        self.law, self.sample = law, sample

    @abstractmethod
    def start(self) -> list[float]:
        """Return working values that roughly fit the sample."""

    @abstractmethod
    def log_force(self, theta: Jets, t: Floats) -> Jet:
        """Return the logarithm of the force at each time."""

    @abstractmethod
    def integral(self, theta: Jets, a: Floats, b: Floats) -> Jet:
        """Return the force integrated from a to b."""

    def public(self, theta: Jets, effect: Jet) -> list[Jet]:
        """Return the law's arguments, once the covariates' ``effect`` has acted on it.

        Unless a family says otherwise, the working parameters are their logarithms.
        """
        return [(x + effect if n in self.levels else x).exp() for n, x in zip(self.names, theta)]

    def working(self, values: Floats) -> list[float]:
        """Undo `public`, with no effect."""
        return list(np.log(values))

    def model(self, values: Floats) -> SurvivalModel:
        return lifetimes.laws.fitted_law(self.law, values)

    def absorbs(self, column: pd.Series) -> bool:
        """Say whether the law's own parameters already allow for any effect of a column."""
        return False

    def includes(self, other: Family) -> bool:
        """Say whether the other's law is this one, or a special case of it."""
        return any(other.law is law for law in (self.law, *_SPECIAL_CASES.get(self.law, ())))

    def terms(self, theta: Jets, effect: Jet | None, s: Sample) -> Jet:
        """Return the log-likelihood of each life in ``s``, its force multiplied by exp(effect)."""
        # Every life is known to have survived from entry to ``left``: log p = -∫μ.
        total = -self.integral(theta, s.entry, s.left)
        if effect is not None:
            total = total * effect.exp() + effect.where(s.exact)
        # A death seen exactly adds log μ. The other rows borrow a time, and are then left out.
        if s.exact.any():
            at_death = np.where(s.exact, s.left, s.left[s.exact][0])
            total += self.log_force(theta, at_death).where(s.exact)
        # A death known only to an interval adds log q, with q = 1 - exp(-∫μ) over the interval.
        if s.bracketed.any():
            a, b = (np.where(s.bracketed, end, end[s.bracketed][0]) for end in (s.left, s.right))
            q = -(-self.integral(theta, a, b)).expm1()
            total += q.log().where(s.bracketed)
        return total


class ConstantRate(Family):
    names = levels = ("rate",)

    def start(self) -> list[float]:
        return [np.log(self.sample.rate)]

    def log_force(self, theta: Jets, t: Floats) -> Jet:
        return theta[0]

    def integral(self, theta: Jets, a: Floats, b: Floats) -> Jet:
        return theta[0].exp() * (b - a)


class _Gompertz(Family):
    """Working parameters: log B, and the growth in the log force over the mean exit time."""

    names: tuple[str, ...] = ("B", "c")
    levels: tuple[str, ...] = ("B",)

    @cached_property
    def unit(self) -> float:
        return float(np.average(self.sample.exits, weights=self.sample.weights))

    def start(self) -> list[float]:
        return [np.log(self.sample.rate), 0]

    def log_force(self, theta: Jets, t: Floats) -> Jet:
        return theta[0] + theta[1] * (t / self.unit)

    def integral(self, theta: Jets, a: Floats, b: Floats) -> Jet:
        growth = (theta[1] * ((b - a) / self.unit)).log_exprel()
        return (theta[0] + theta[1] * (a / self.unit) + growth).exp() * (b - a)

    def public(self, theta: Jets, effect: Jet) -> list[Jet]:
        return [(theta[0] + effect).exp(), (theta[1] * (1 / self.unit)).exp()]

    def working(self, values: Floats) -> list[float]:
        return [np.log(values[0]), np.log(values[1]) * self.unit]


class _Logistic(Family):
    """The part of Thatcher's force that grows, in log beta and log gamma."""

    names = ("beta", "gamma")

    def start(self) -> list[float]:
        s = self.sample
        gamma = 1 / max(s.spread(s.exits), s.exits.max() / 20)
        expected = s.weights @ (np.exp(gamma * s.exits) - np.exp(gamma * s.entry)) / gamma
        return [np.log(s.deaths.sum() / expected), np.log(gamma)]

    def log_force(self, theta: Jets, t: Floats) -> Jet:
        return -(-theta[0] - theta[1].exp() * t).softplus()

    def integral(self, theta: Jets, a: Floats, b: Floats) -> Jet:
        rise = (
            (theta[1].exp() * (b - a)).log_exprel() + theta[1] + np.log(np.where(b > a, b - a, 1))
        )
        total = (self.log_force(theta, a) + rise).softplus() * (-theta[1]).exp()
        return total.where(b > a)


class PlusConstant(Family):
    """Makeham's and Thatcher's laws: a constant, in units of the crude rate, plus another force."""

    def __init__(self, law: Any, sample: Sample) -> None:
        super().__init__(law, sample)
        name, rest = ("A", _Gompertz) if law is lifetimes.Makeham else ("alpha", _Logistic)
        self.rest = rest(None, sample)
        self.names, self.bounded = (name, *self.rest.names), (name,)
        self.levels = (name, *self.rest.levels) if self.rest.levels else ()

    def start(self) -> list[float]:
        return [0, *self.rest.start()]

    def log_force(self, theta: Jets, t: Floats) -> Jet:
        return (theta[0] * self.sample.rate + self.rest.log_force(theta[1:], t).exp()).log()

    def integral(self, theta: Jets, a: Floats, b: Floats) -> Jet:
        return theta[0] * (self.sample.rate * (b - a)) + self.rest.integral(theta[1:], a, b)

    def public(self, theta: Jets, effect: Jet) -> list[Jet]:
        return [theta[0] * effect.exp() * self.sample.rate, *self.rest.public(theta[1:], effect)]

    def working(self, values: Floats) -> list[float]:
        return [values[0] / self.sample.rate, *self.rest.working(values[1:])]


class LogTime(Family):
    """The laws with log T = location + sigma W, worked in the location and log sigma."""

    def __init__(self, law: Any, sample: Sample) -> None:
        super().__init__(law, sample)
        self.normal = law is lifetimes.LogNormal
        self.names = ("meanlog", "sdlog") if self.normal else ("shape", "scale")
        self.signed = ("meanlog",) if self.normal else ()
        self.levels = ("scale",) if law is lifetimes.Weibull else ()

    def ordered(self, pair: Sequence[Any]) -> list[Any]:
        """Swap between (location, log sigma) and the order of the law's arguments."""
        return list(pair if self.normal else pair[::-1])

    def start(self) -> list[float]:
        s, top = self.sample, self.sample.exits.max()
        if not s.bracketed.any() and s.left[s.exact].min() == top:
            raise FitError(
                "Every death is at the last time observed, so the likelihood rises without limit "
                "as the law closes in on that time. There is no finite shape; try sl.Exponential."
            )
        sigma = max(s.spread(np.log(s.exits)), 1e-3)
        expected = s.weights @ ((s.exits / top) ** (1 / sigma) - (s.entry / top) ** (1 / sigma))
        return self.ordered(
            [np.log(top) + sigma * np.log(expected / s.deaths.sum()), np.log(sigma)]
        )

    @cached_property
    def _earliest(self) -> float:
        """A time to stand in for 0, which has no logarithm; the caller discards what it gives."""
        return float(self.sample.exits.min())

    def _standard(self, theta: Jets, t: Floats) -> Jet:
        location, log_sigma = self.ordered(theta)
        logs = np.log(np.where(t > 0, t, self._earliest))
        return (-location + logs) * (-log_sigma).exp()  # type: ignore[no-any-return]

    def _cumulative(self, w: Jet) -> Jet:
        if not self.normal:
            return w.softplus() if self.law is lifetimes.LogLogistic else w.exp()
        force = np.sqrt(2 / np.pi) / scipy.special.erfcx(w.value / np.sqrt(2))
        return w.through(-scipy.special.log_ndtr(-w.value), force, force * (force - w.value))

    def log_force(self, theta: Jets, t: Floats) -> Jet:
        w = self._standard(theta, t)
        if self.normal:
            w = self._cumulative(w) - (w * w + np.log(2 * np.pi)) * 0.5
        elif self.law is lifetimes.LogLogistic:
            w = -(-w).softplus()
        log_sigma: Jet = self.ordered(theta)[1]
        return w - log_sigma - np.log(t)

    def integral(self, theta: Jets, a: Floats, b: Floats) -> Jet:
        def from_birth(t: Floats) -> Jet:
            total = self._cumulative(self._standard(theta, t))
            return total if t.all() else total.where(t > 0)

        return from_birth(b) - from_birth(a) if a.any() else from_birth(b)

    def public(self, theta: Jets, effect: Jet) -> list[Jet]:
        location, log_sigma = self.ordered(theta)
        if self.normal:
            return [location, log_sigma.exp()]
        return [(-log_sigma).exp(), (location - effect * log_sigma.exp()).exp()]

    def working(self, values: Floats) -> list[float]:
        if self.normal:
            return [values[0], np.log(values[1])]
        return [-np.log(values[0]), np.log(values[1])]


class _Piecewise(Family):
    """A force for each band (start, end], in units of the crude rate."""

    def __init__(self, law: Any, sample: Sample, breaks: ArrayLike) -> None:
        super().__init__(law, sample)
        given = checks.column(breaks, "breaks", low=0)
        cells = given.size * max(given.size, sample.left.size)
        checks.affordable(cells, f"A fit with {given.size:,} breaks", "Use fewer breaks.")
        self.breaks = given if given[0] <= sample.entry.min() else np.r_[0, given]
        law(self.breaks, np.ones(self.breaks.size))  # which checks their order
        self.bands = list(zip(self.breaks, [*self.breaks[1:], np.inf]))
        self.names = self.levels = self.bounded = tuple(f"rate[{low:.12g}]" for low in self.breaks)

    def includes(self, other: Family) -> bool:
        if isinstance(other, _Piecewise):
            return bool(np.isin(other.breaks[1:], self.breaks).all())
        return other.law is lifetimes.Exponential

    def absorbs(self, column: pd.Series) -> bool:
        exposed = self._overlaps(self.sample.entry, self.sample.left)
        return all(column[years > 0].nunique() <= 1 for years in exposed)

    def _band(self, t: Floats) -> Any:
        return np.searchsorted(self.breaks[1:], t * (1 - checks.TIE_TOLERANCE))

    def _overlaps(self, a: Floats, b: Floats) -> list[Floats]:
        return [np.clip(b, *band) - np.clip(a, *band) for band in self.bands]

    def start(self) -> list[float]:
        s = self.sample
        last = np.where(s.bracketed, s.right, s.left)
        exposure = np.array(self._overlaps(s.entry, last)) @ s.weights
        if not exposure.all():
            empty = self.breaks[exposure == 0][0]
            raise FitError(f"Nobody is at risk in the band from {empty:g}. Remove a break.")
        deaths = np.bincount(self._band(s.exits), s.deaths, exposure.size)
        rates = deaths / exposure / s.rate
        # A band with no rate would make some intervals impossible.
        return list(rates + 0.1 if s.bracketed.any() else rates)

    def log_force(self, theta: Jets, t: Floats) -> Jet:
        band = self._band(t)
        return sum(
            (theta[k].log().where(band == k) for k in set(band)), Jet(np.log(self.sample.rate))
        )

    def integral(self, theta: Jets, a: Floats, b: Floats) -> Jet:
        return sum(map(Jet.__mul__, theta, self._overlaps(a, b)), Jet(0.0)) * self.sample.rate

    def public(self, theta: Jets, effect: Jet) -> list[Jet]:
        return [value * effect.exp() * self.sample.rate for value in theta]

    def working(self, values: Floats) -> list[float]:
        return list(values / self.sample.rate)

    def model(self, values: Floats) -> SurvivalModel:
        return lifetimes.PiecewiseConstant(self.breaks, values)


class _DeMoivre(Family):
    """The log of omega over the last exit time, below which it cannot lie."""

    names = bounded = ("omega",)

    def start(self) -> list[float]:
        return [0.5]

    @cached_property
    def _last(self) -> float:
        return float(self.sample.left.max())

    def _remaining(self, theta: Jets, t: Floats) -> Jet:
        return (theta[0].exp() * self._last - t).log()

    def log_force(self, theta: Jets, t: Floats) -> Jet:
        return -self._remaining(theta, t)

    def integral(self, theta: Jets, a: Floats, b: Floats) -> Jet:
        return self._remaining(theta, a) - self._remaining(theta, b)

    def terms(self, theta: Jets, effect: Jet | None, s: Sample) -> Jet:
        if effect is not None or s.bracketed.any():
            raise DataError(
                "De Moivre's likelihood has no smooth peak with intervals or covariates. Use "
                "fit_law, or another law."
            )
        # At omega the force and its integral are both infinite, though the density is not.
        survived = self._remaining(theta, np.where(s.exact, 0, s.left)).where(~s.exact)
        return survived + self.log_force(theta, s.entry)

    def public(self, theta: Jets, effect: Jet) -> list[Jet]:
        return [theta[0].exp() * self._last]

    def working(self, values: Floats) -> list[float]:
        return [np.log(values[0] / self._last)]


LOG_TIME_LAWS = (lifetimes.Weibull, lifetimes.LogLogistic, lifetimes.LogNormal)
_SPECIAL_CASES: dict[Any, tuple[Any, ...]] = {
    lifetimes.Weibull: (lifetimes.Exponential,),
    lifetimes.Gompertz: (lifetimes.Exponential,),
    lifetimes.Makeham: (lifetimes.Gompertz,),
}
_FAMILIES: dict[Any, Any] = dict.fromkeys(LOG_TIME_LAWS, LogTime) | {
    lifetimes.Exponential: ConstantRate,
    lifetimes.Gompertz: _Gompertz,
    lifetimes.Makeham: PlusConstant,
    lifetimes.Thatcher: PlusConstant,
    lifetimes.DeMoivre: _DeMoivre,
    lifetimes.PiecewiseConstant: _Piecewise,
}


def family_of(law: Any, sample: Sample, breaks: ArrayLike | None) -> Family:
    """Return the working form of a law, which is given as a class."""
    if not isinstance(law, type) or law not in _FAMILIES:
        known = ", ".join(sorted(f"sl.{one.__name__}" for one in _FAMILIES))
        raise DataError(f"The law must be a class, with no brackets after it: one of {known}.")
    if (breaks is None) == (law is lifetimes.PiecewiseConstant):
        raise DataError("PiecewiseConstant needs breaks=[...], and no other law takes them.")
    return _FAMILIES[law](law, sample, *([] if breaks is None else [breaks]))  # type: ignore[no-any-return]
