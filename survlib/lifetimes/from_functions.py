"""Survival models made from the reader's own formula for the force or for survival."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Floats, Ints
from survlib.core.errors import DataError
from survlib.lifetimes.fractional import optional_breaks
from survlib.lifetimes.model import OLDEST, SurvivalModel
from survlib.lifetimes.moments import FOR_EVER
from survlib.lifetimes.quadrature import integrate

Function = Callable[[Any], Any]


@dataclass(frozen=True, repr=False)
class _FromFunction(SurvivalModel):
    function: Function
    omega: float
    breaks: Any

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise DataError("function must be a function of age, such as lambda x: 0.02 * x.")
        object.__setattr__(self, "omega", checks.limit(self.omega, "omega"))
        breaks = optional_breaks(self.breaks)
        object.__setattr__(self, "breaks", tuple(breaks[(breaks > 0) & (breaks < self.omega)]))

    def __repr__(self) -> str:
        limit = f", with limiting age {self.omega:g}" if np.isfinite(self.omega) else ""
        return f"<A survival model from a function{limit}>"

    @property
    def limiting_age(self) -> float:
        return self.omega

    @property
    def knots(self) -> Floats:
        return np.array(self.breaks, dtype=float)

    def _one(self, x: float) -> float:
        try:
            value = self.function(x)
        except (OverflowError, ZeroDivisionError):
            value = np.inf
        return float(np.real(value)) if np.isreal(value) and value is not None else np.nan

    def _call(self, x: Floats, low: float, high: float, wanted: str) -> Floats:
        """Evaluate the function, one age at a time if it cannot take an array."""
        with np.errstate(all="ignore"):
            try:
                values = np.broadcast_to(np.asarray(self.function(x.copy()), float), x.shape)
            except (TypeError, ValueError):
                values = np.array([self._one(age) for age in x.tolist()])
        bad = ~((values >= low) & (values <= high))
        if bad.any():
            raise DataError(
                f"function gives {values[bad][0]:g} at age {x[bad][0]:g}, but must give {wanted}. "
                "If the formula holds only up to a limiting age, give that age as omega."
            )
        return values

    @abstractmethod
    def _finite_integral(self, age: Floats, t: Floats) -> Floats: ...

    def _integral(self, age: Floats, t: Floats) -> Floats:
        total, endless = np.zeros(age.size), np.isinf(t)
        total[~endless] = self._finite_integral(age[~endless], t[~endless])
        total[endless] = [self._for_ever(x) for x in age[endless]]
        return total

    def _for_ever(self, age: float) -> float:
        """Integrate over longer and longer spans. The total is finite if the last adds nothing."""
        total = added = 0.0
        span = 1.0
        while span < FOR_EVER and total < 750:  # exp(-750) is 0 to a computer
            added = float(self._finite_integral(np.array([age]), np.array([span]))[0])
            total += added
            age += span
            span *= 4
        return total if total < 750 and added <= 1e-12 * total else np.inf


class _FromHazard(_FromFunction):
    def _force(self, x: Floats) -> Floats:
        return self._call(x, 0, np.inf, "a force of 0 or more")

    def _finite_integral(self, age: Floats, t: Floats) -> Floats:
        """Integrate from each whole age or break to the next, so that no year can be missed."""
        edges = np.union1d(np.arange(OLDEST + 1), [*self.knots, self.omega, np.inf])
        first = np.searchsorted(edges, age, side="right") - 1
        last = np.maximum(np.searchsorted(edges, age + t) - 1, first)
        head = self._within(edges, first, age, np.where(last > first, edges[first + 1] - age, t))
        rest = np.where(last > first, t - (edges[last] - age), 0)
        tail = self._within(edges, last, edges[last], rest)

        # The whole intervals in between are shared by many lives, so each is integrated once.
        spans = last > first + 1
        bounds = np.column_stack([first + 1, last])[spans]
        opened, closed = (np.bincount(end, minlength=edges.size) for end in bounds.T)
        used = np.flatnonzero(np.cumsum(opened - closed))
        whole, between = np.zeros(edges.size), np.zeros(age.size)
        whole[used] = self._within(edges, used, edges[used], np.diff(edges)[used])
        between[spans] = np.add.reduceat(whole, bounds.ravel())[::2]
        return head + between + tail

    def _within(self, edges: Floats, interval: Ints, age: Floats, t: Floats) -> Floats:
        """Integrate inside single intervals, never asking for the force on an edge."""
        low, high = np.nextafter(edges[interval], np.inf), np.nextafter(edges[interval + 1], 0)
        rows, total = np.flatnonzero(t > 0), np.zeros(age.size)

        def force(s: Floats, i: Ints) -> Floats:
            row = rows[i]
            return self._force(np.clip(age[row] + s, low[row], high[row]))

        total[rows] = integrate(force, np.zeros(rows.size), t[rows], np.arange(rows.size))
        return total


class _FromSurvival(_FromFunction):
    def _survival(self, x: Floats) -> Floats:
        return np.clip(self._call(x, -1e-12, 1 + 1e-12, "a probability"), 0, 1)

    def _require_alive(self, ages: Floats) -> None:
        super()._require_alive(ages)
        ages = ages[ages < self.omega]
        if (dead := ages[self._survival(ages) == 0]).size:
            raise DataError(
                f"function is 0 at age {dead[0]:g}, so it says nothing about a life of that age. "
                "Ask about a younger life, or use from_hazard if survival is merely tiny."
            )

    def _finite_integral(self, age: Floats, t: Floats) -> Floats:
        before, after = self._survival(age), self._survival(age + t)
        if (rises := after > before + 1e-12).any():
            raise DataError(
                f"function rises between ages {age[rises][0]:g} and {(age + t)[rises][0]:g}, which "
                "survival cannot. If the formula holds only up to a limiting age, give it as omega."
            )
        return np.where(after > 0, np.maximum(np.log(before) - np.log(after), 0), np.inf)

    def _force(self, x: Floats) -> Floats:
        # Long steps suit a slow fall, but the function need not hold so far beyond the age asked.
        for reach in (64 * np.maximum(x, 1), 0.5):
            with suppress(ValueError, LookupError):
                return self._slope(x, reach)
        return self._slope(x, 1 / 512)

    def _slope(self, x: Floats, reach: Floats | float) -> Floats:
        """Extrapolate the mean force over ever shorter steps, and take the steadiest value."""
        room = np.r_[self.knots, self.omega][np.searchsorted(self.knots, x, side="right")] - x
        steps = np.minimum(room / 2, reach)[:, None] / 2.0 ** np.arange(48)
        totals = self._finite_integral(x.repeat(48), steps.ravel()).reshape(steps.shape)
        force = np.where(totals < 2, totals / steps, np.nan)
        for order in (2, 4, 8):  # Richardson's method cancels the errors in h, h² and h³
            force = (order * force[:, 1:] - force[:, :-1]) / (order - 1)
        error = np.nan_to_num(np.abs(np.diff(force)) + 1e-14 / steps[:, 4:], nan=np.inf)
        best = force[np.arange(x.size), error.argmin(axis=1) + 1]
        return np.where(np.isnan(best), np.inf, np.maximum(best, 0))


def from_hazard(
    function: Function, omega: float = np.inf, *, breaks: ArrayLike = ()
) -> SurvivalModel:
    """Return the survival model with a given force of mortality, integrated numerically.

    Parameters
    ----------
    function
        The force. It is called only at the ages that a question covers, and is much quicker if
        it accepts an array of them.
    omega
        The limiting age, if there is one. The force's integral should be infinite there.
    breaks
        Any ages at which the force jumps. Without them a spike can be missed, if it lasts for
        much less than a year or comes after age 150.

    Examples
    --------
    >>> round(from_hazard(lambda x: 0.002 * x).cumulative_hazard(30), 6)
    0.9
    """
    return _FromHazard(function, omega, breaks)


def from_survival(
    function: Function, omega: float = np.inf, *, breaks: ArrayLike = ()
) -> SurvivalModel:
    """Return the survival model with a given survival function.

    The force is found by numerical differentiation, to about eight figures or twelve decimals.
    Nothing is more precise than ``function`` is, so use `from_hazard` for tiny probabilities.

    Parameters
    ----------
    function
        The probability of surviving from 0 to any age: continuous, and falling from 1.
    omega
        The limiting age, at which ``function`` reaches 0. It is not called beyond that.
    breaks
        Any ages at which the curve has a corner.

    Examples
    --------
    >>> model = from_survival(lambda x: (10800 - 30 * x - x**2) / 10800, omega=90)
    >>> round(model.hazard(60), 6)
    0.027778
    """
    model = _FromSurvival(function, omega, breaks)
    start = model._call(np.zeros(1), 0, np.inf, "a probability")[0]
    if abs(start - 1) > 1e-12:
        raise DataError(f"function must be 1 at age 0, not {start:g}. Divide it by that value.")
    if np.isfinite(model.omega) and (end := model._survival(np.array([model.omega]))[0]) > 1e-6:
        raise DataError(f"function is still {end:g} at omega. Give the age at which it reaches 0.")
    return model
