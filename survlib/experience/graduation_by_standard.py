"""Graduation by reference to a standard table."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Floats, Ints
from survlib.core.errors import DataError, FitError
from survlib.experience.age_definitions import standard_rates
from survlib.experience.counts import Counts, counts
from survlib.experience.graduation import (
    Curve,
    Graduation,
    Sloped,
    fit,
    fit_linear,
    observed,
    read_off,
)
from survlib.lifetimes import SurvivalModel

_Rates = Callable[[Floats], Floats]
_LONGEST_SHIFT = 40


def graduate_standard(
    standard: SurvivalModel | ArrayLike,
    ages: ArrayLike,
    deaths: ArrayLike,
    exposure: ArrayLike,
    *,
    form: str = "ratio",
    family: str = "poisson",
    width: int | None = None,
    age: str | None = None,
) -> Graduation:
    r"""Fit a simple function of a standard table's rates :math:`s_x`, by maximum likelihood.

    Parameters
    ----------
    standard
        A life table or law, whose force at :math:`x + 1/2` is used, or its :math:`q_x` in the
        binomial family; or a column of such rates, one for each of ``ages`` and under the same
        definition of age.
    ages, deaths, exposure, family, width, age
        As for `graduate_polynomial`.
    form
        - ``"ratio"``: :math:`b s_x`.
        - ``"linear"``: :math:`a + b s_x`, which is R's ``glm`` with the identity link.
        - ``"shift"``: :math:`s_{x + k}` for a whole number :math:`k`, which has no standard
          error. The standard must be a table or law.
        - ``"log"``, for Poisson: the log force is :math:`a + b \log s_x`.
        - ``"logit"``, for binomial: the logit is :math:`a + b \operatorname{logit} s_x`.

    Examples
    --------
    >>> light = graduate_standard([0.01, 0.02], [60, 61], [9, 15], [1000, 1000])
    >>> round(float(light.params["b"]), 6)
    0.8
    """
    data = counts(ages, deaths, exposure, family, width, age)
    forms = ("ratio", "linear", "shift", "logit" if data.binomial else "log")
    checks.option(form, f"form, with family={family!r},", forms)
    if not isinstance(standard, SurvivalModel):
        checks.aligned(standard=standard, ages=ages, deaths=deaths, exposure=exposure)
        if form == "shift":
            raise DataError("A shift needs rates at other ages. Give standard as a LifeTable.")
        standard = checks.column(standard, "standard")
    else:
        data.warn_if_grouped()
    rates = partial(_standard_rates, standard, data)

    if form == "shift":  # s at age x + h
        return _shifted(data, rates)
    if form == "ratio":  # b s
        return _straight(data, rates, intercept=False)
    linked = data.link(rates(data.ages))
    middle, span = float(linked.mean()), float(np.ptp(linked))
    if span < 1e-9:
        raise FitError("The standard is the same at every age, so b has no estimate. Use a ratio.")
    if form == "linear":  # a + b s
        return _straight(data, rates, intercept=True)
    # η = a + b log s, or a + b logit s. The fit centres and scales that column of X.
    basis = partial(_linked_standard, data, rates, middle, span)
    to_params = np.array([[1, -middle / span], [0, 1 / span]])
    return fit_linear(data, f"a + b times the {form} of the standard", ["a", "b"], basis, to_params)


def _standard_rates(standard: SurvivalModel | ArrayLike, data: Counts, ages: Floats) -> Floats:
    """Return the standard at some ages, as the kind of rate that the family needs."""
    if not isinstance(standard, SurvivalModel):
        with np.errstate(divide="ignore", invalid="ignore"):
            rates = np.exp(read_off(np.log(standard), data, ages))
    elif data.offset % 1 and data.definition != "nearest":
        # A group of even width has two middle years, and a table's rate jumps between them.
        half = np.where(np.isclose((ages - data.ages[0] + 0.5) % 1, 0.5), 0.5, 0)
        early, late = (
            standard_rates(standard, x, data.binomial) for x in (ages - half, ages + half)
        )
        rates = np.sqrt(early * late)
    else:
        rates = standard_rates(standard, ages, data.binomial)
    usable = (rates > 0) & (rates < (1 if data.binomial else np.inf))
    mend = "A rate must be above 0 and finite, and a probability below 1. Drop those ages."
    checks.refuse(~usable, "standard has no usable rate", mend, rates)
    return np.asarray(rates)


def _linked_standard(
    data: Counts, standard: _Rates, middle: float, span: float, ages: Floats
) -> Floats:
    return np.column_stack([np.ones(ages.size), (data.link(standard(ages)) - middle) / span])


def _straight(data: Counts, standard: _Rates, intercept: bool) -> Graduation:
    """Fit a + b s, or b s, through its heights at the ends, so that every rate stays possible."""
    s = standard(data.ages)
    if intercept:
        title, names = "a + b times the standard", ["a", "b"]
        ends, powers = np.array([s.min(), s.max()]), np.array([0, 1])
    else:
        title, names = "b times the standard", ["b"]
        ends, powers = np.array([s.max()]), np.array([1])
    observed(data, ends.size)
    line = _Line(data, standard, powers, np.linalg.inv(ends[:, None] ** powers))
    # Start from actual over expected deaths, which is the Poisson estimate of a ratio.
    ratio = data.deaths.sum() / (data.exposure @ s)
    start = data.link(np.minimum(ratio * ends, 0.9 if data.binomial else np.inf))
    return fit(data, Curve(title, names, line.linked, line.reported), start)


@dataclass(frozen=True, eq=False)
class _Line:
    """A line in the standard's rates. The working parameters are η at its ends."""

    data: Counts
    standard: _Rates
    powers: Ints
    to_params: Floats

    def reported(self, point: Floats) -> Sloped:
        heights = self.data.rates(point)
        return self.to_params @ heights, self.to_params * self.data.spread(heights)

    def linked(self, point: Floats, ages: Floats) -> Sloped:
        heights = self.data.rates(point)
        shares = self.standard(ages)[:, None] ** self.powers @ self.to_params
        rates = shares @ heights
        slopes = shares * self.data.spread(heights) / self.data.spread(rates)[:, None]
        return self.data.link(rates), slopes


def _shifted(data: Counts, standard: _Rates) -> Graduation:
    """Try each whole shift, since a table has no smooth slope for Newton's method to follow."""
    observed(data, 1)
    deviance = {}
    for shift in range(-_LONGEST_SHIFT, _LONGEST_SHIFT + 1):
        with suppress(DataError):  # the standard does not reach that far
            deviance[shift] = data.deviance(standard(data.ages + shift))
    best = min(deviance, key=deviance.__getitem__, default=0)
    if not all(deviance.get(best + step, -1) > deviance.get(best, 0) for step in (-1, 1)):
        raise FitError(
            f"No best shift lies within {_LONGEST_SHIFT} years and inside the standard's range of "
            "ages. Use a longer standard or fewer ages, or form='ratio'."
        )
    linked = partial(_at_shift, data, standard)
    curve = Curve("The standard at a shifted age", ["shift"], linked, _shift_itself)
    return Graduation(data, curve, np.array([float(best)]), np.full((1, 1), np.nan), 1)


def _at_shift(data: Counts, standard: _Rates, point: Floats, ages: Floats) -> Sloped:
    return data.link(standard(ages + point[0])), np.zeros((ages.size, 1))


def _shift_itself(point: Floats) -> Sloped:
    return point, np.ones((1, 1))
