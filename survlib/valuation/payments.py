"""One stream of payments on a life, and what it is worth if death comes at a given time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import isfinite
from typing import Any, Literal

import numpy as np

from survlib.core import checks
from survlib.core.checks import Floats, Values
from survlib.core.errors import DataError
from survlib.lifetimes import SurvivalModel
from survlib.lifetimes.model import integrated_force, require_known
from survlib.valuation.interest import (
    Basis,
    accumulated,
    discount,
    flowing,
    force_of_interest,
    yearly_forces,
)

SLACK = 1e-10
"""Dates closer than this, in years, are the same date."""
UNSETTLED = (
    "The {} is infinite, or depends on payments too distant to add up: interest and mortality "
    "together do not shrink them fast enough. Give a shorter term, or a higher rate of interest."
)
_MAX_YEARS = 2**17
_MAX_DATES = 3_000_000
_STEPS = 256
"""The steps in a year over which continuous payments follow an amount that varies smoothly."""


@dataclass(frozen=True, eq=False)
class Payments:
    """Payments on ``death``, to the living (``due`` or ``immediate``), or ``once`` on survival.

    They cover the times from ``start`` to ``end``, in ``m`` periods a year. The amount is
    ``scale`` times the entry of ``pattern`` for the year of cover, counted from 0; the last entry
    of an array goes on for ever. A ``smooth`` pattern is instead a function of the exact time of
    payment, from the start of cover. As with K = floor(T), a life that dies on a date has
    reached it.
    """

    kind: Literal["death", "due", "immediate", "once"]
    start: float
    end: float
    m: float = 1
    pattern: Floats | Callable[[Any], float] | None = None
    scale: float = 1
    smooth: bool = False

    def worth(self, t: Floats, now: float, interest: Basis) -> Values:
        """Return the value at ``now`` of the payments from then on, if death comes at ``t``."""
        if self.kind == "once":
            paid = (now <= self.end + SLACK) & (self.end <= t + SLACK)
            return np.where(paid, self.scale * discount(interest, now, self.end), 0)
        t = np.minimum(t, self.end)
        if self.kind == "death":
            return self._claim(t, now, interest)
        if np.isinf(self.m):
            return self._flow(t, now, interest)
        return self._instalments(t, now, interest)

    def _claim(self, t: Floats, now: float, interest: Basis) -> Values:
        """Discount the sum insured from the moment of death, or from the end of its period."""
        paid_at = t
        if np.isfinite(self.m):
            periods = np.floor((t - self.start + SLACK) * self.m)
            paid_at = self.start + (periods + 1) / self.m
        return self._cover(t, paid_at) * discount(interest, now, paid_at)

    def _instalments(self, t: Floats, now: float, interest: Basis) -> Values:
        """Add up the discounted instalments that fall by the time of death."""
        opens = self.openings(t.max(initial=now), self.m)
        if self.kind == "due":
            dates = opens
            ahead = dates > now - SLACK
        else:  # a payment in arrears at exactly `now` belongs to the period that has just ended
            dates = opens + 1 / self.m
            ahead = (dates > now + SLACK) & (dates < self.end + SLACK)
        opens, dates = opens[ahead], dates[ahead]
        values = self._cover(opens, dates) / self.m * discount(interest, now, dates)
        so_far = np.append(0, np.cumsum(values))
        return so_far[np.searchsorted(dates, t + SLACK)]

    def _flow(self, t: Floats, now: float, interest: Basis) -> Values:
        """Add up a continuous income over spans in which it and the interest are level."""
        until = t.max(initial=now)
        edges = np.unique(np.append(now, self.dates(until, interest)).clip(now))
        edges = edges[edges <= max(until, now)]
        delta = force_of_interest(interest, edges)
        rates = self._rate(edges) * discount(interest, now, edges)
        so_far = np.append(0, np.cumsum(rates[:-1] * flowing(delta[:-1], np.diff(edges))))
        k = np.maximum(np.searchsorted(edges, t, side="right") - 1, 0)
        return so_far[k] + rates[k] * flowing(delta[k], t - edges[k])

    def slope(self, t: Floats, width: Floats, now: float, interest: Basis) -> Values:
        """Return the derivative of `worth` just after ``t``, which is 0 unless continuous.

        Under a smooth amount it is the one that best fits the ``width`` that follows.
        """
        if np.isfinite(self.m):
            return np.zeros(t.size)
        if self.kind != "death":
            return self._rate(t) * discount(interest, now, t)
        delta = force_of_interest(interest, t)
        if not self.smooth:
            return -delta * self._claim(t, now, interest)
        span = np.minimum(width, 1 / _STEPS) - 4 * SLACK  # to stay short of any jump at the end
        rise = self._claim(t + span, now, interest) - self._claim(t, now, interest)
        return np.where(span > SLACK, rise / flowing(delta, span), 0)

    def _amounts(self, since: Floats) -> Floats:
        """Return the amount for each whole year of cover or, if ``smooth``, each exact time."""
        if self.pattern is None:
            return np.full(since.shape, self.scale)
        if not callable(self.pattern):
            return np.asarray(self.scale * self.pattern.take(since.astype(np.intp), mode="clip"))
        asked, back = np.unique(since if self.smooth else since.astype(int), return_inverse=True)
        try:
            found = [self.pattern(k) for k in asked.tolist()]
            if not all(isinstance(value, float) and isfinite(value) for value in found):
                found = [checks.number(value, f"amount({k:g})") for k, value in zip(asked, found)]
        except OverflowError:
            raise DataError(UNSETTLED.format("present value")) from None
        return np.asarray(self.scale * np.array(found)[back])

    def _cover(self, t: Floats, paid_at: Floats) -> Floats:
        """Return the amount in force at each time ``t``, which is 0 outside the cover."""
        inside = (self.start <= t + SLACK) & (t + SLACK < self.end)
        if self.smooth:
            since = np.maximum(paid_at[inside] - self.start, 0)
        else:
            since = np.floor(t[inside] - self.start + SLACK)
        amounts = np.zeros(t.size)
        amounts[inside] = self._amounts(since)
        return amounts

    def _rate(self, t: Floats) -> Floats:
        """Return a continuous income's yearly rate. A smooth one is read in mid-step."""
        opens = self.start + np.floor((t - self.start + SLACK) * _STEPS) / _STEPS
        closes = np.minimum(opens + 1 / _STEPS, self.end)
        return self._cover(t, (opens + closes) / 2)

    def final_amounts(self, ends: Floats) -> Floats:
        """Return the last amount in force, were the cover to stop at each of the ``ends``."""
        terms = ends - self.start
        return self._amounts(terms if self.smooth else np.maximum(np.ceil(terms - SLACK) - 1, 0))

    def maturity(self) -> Payments:
        """Return the payment of the last amount to a life that survives the cover."""
        amount = float(self.final_amounts(np.array([self.end]))[0])
        return Payments("once", self.end, self.end, scale=amount)

    def openings(self, until: float, m: float) -> Values:
        """Return the start of each period of length 1/m that opens by ``until``."""
        last = min(until + SLACK, self.end - SLACK) - self.start
        if last * m > _MAX_DATES:
            raise DataError("There are too many payments to list. Lower the frequency or term.")
        return self.start + np.arange(max(np.floor(last * m) + 1, 0)) / m

    def dates(self, until: float, interest: Basis) -> Values:
        """Return the times at which the value may jump or bend."""
        if np.isfinite(self.m):
            return np.append(self.openings(until, self.m), self.end)
        opens = self.openings(until, _STEPS if self.smooth else 1)
        new_rates = np.arange(1, yearly_forces(interest).size)
        return np.concatenate([opens, new_rates, [self.end]])

    def last_dates(self, ends: Floats) -> Values:
        """Return the last time at which survival matters, were the cover to stop at ``ends``.

        It is -1 if nothing is ever paid.
        """
        if self.kind == "once":
            return ends
        terms = ends - self.start
        if self.kind == "death" or np.isinf(self.m):
            return np.where(terms > 0, ends, -1.0)
        if self.kind == "due":
            periods = np.ceil((terms - SLACK) * self.m) - 1
            return np.where(periods >= 0, self.start + periods / self.m, -1.0)
        periods = np.floor((terms + SLACK) * self.m)
        return np.where(periods >= 1, self.start + periods / self.m, -1.0)

    def horizon(
        self, model: SurvivalModel, age: float, now: float, interest: Basis, power: int
    ) -> float:
        """Return a time after which nothing is added to the moments up to ``power``."""
        last = float(self.last_dates(np.array([self.end]))[0])
        if last <= now:
            return now
        require_known(model, age + last)
        last = min(last, model.limiting_age - age)
        problem = DataError(UNSETTLED.format("mean" if power == 1 else "second moment"))
        # Negative interest can overtake a falling force long after the terms have looked small.
        far = 1e9
        growth = -power * yearly_forces(interest)[-1] * far
        if np.isinf(last) and growth > 0 and integrated_force(model, age, far) < growth:
            raise problem
        origin = max(self.start, now)
        span = 128
        while origin + span < last:
            t = np.linspace(0, span, 129)
            largest = np.maximum.accumulate(np.abs(self._cover(origin + t, origin + t)))
            log_size = np.log(np.maximum(largest, 1e-300)) - accumulated(
                interest, origin, origin + t
            )
            terms = np.outer([1, power], log_size) - integrated_force(model, age + origin, t)
            if (terms[:, -1] < terms.max(axis=1) - 40).all():
                return origin + span
            span *= 2
            if span > _MAX_YEARS:
                raise problem
        return last


def finite(values: Floats, name: str) -> Floats:
    """Refuse values that have overflowed."""
    if not np.isfinite(values).all():
        raise DataError(UNSETTLED.format(name))
    return values
