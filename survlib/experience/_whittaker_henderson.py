"""Whittaker-Henderson graduation, in time proportional to the number of ages."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
import scipy
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Floats
from survlib.core.errors import FitError
from survlib.experience.counts import Counts, counts
from survlib.experience.graduation import (
    Graduation,
    checked,
    linear_curve,
    observed,
    read_off,
    require_even,
)

_MAX_STEPS = 200
_TINY = 1e-20


def whittaker_henderson(
    ages: ArrayLike,
    deaths: ArrayLike,
    exposure: ArrayLike,
    *,
    smoothing: float | None = None,
    order: int = 2,
    family: str = "poisson",
    width: int | None = None,
    age: str | None = None,
) -> Graduation:
    r"""Graduate by trading closeness to the data against roughness.

    The log forces or logits :math:`\eta_x`, which are the ``params``, minimise the deviance plus
    :math:`\lambda \sum (\Delta^k \eta_x)^2`. This is the likelihood form of the method: the
    classical form has a weighted sum of squares for the deviance. ``fitted`` is the trace of
    :math:`(W + \lambda D'D)^{-1} W`, where :math:`W` holds the variances of the deaths and
    :math:`D` takes differences, and ``covariance`` is :math:`(W + \lambda D'D)^{-1}`.

    Parameters
    ----------
    ages, deaths, exposure, family, width, age
        As for `graduate_polynomial`, but the ages must be evenly spaced. An age with no exposure
        is filled in from its neighbours. By age nearest birthday, the year from a birthday gets
        the mean of the two :math:`\eta_x` that it overlaps.
    smoothing
        :math:`\lambda`. By default, the value with the least AIC, to three significant figures.
    order
        :math:`k`. Heavy smoothing tends to a polynomial of degree :math:`k - 1`.

    Examples
    --------
    >>> stiff = whittaker_henderson(range(4), [2, 9, 4, 5], [100] * 4, smoothing=1e9, order=1)
    >>> stiff.rates.round(6).tolist(), round(stiff.fitted, 3)
    ([0.05, 0.05, 0.05, 0.05], 1.0)
    """
    data = counts(ages, deaths, exposure, family, width, age)
    k = checks.whole(order, "order", low=1, high=4)
    n = data.ages.size
    checks.affordable(10 * n**2, f"Smoothing {n:,} ages", "Add up the data by age first.")
    require_even(data.ages, "Whittaker-Henderson's differences")
    seen, rows = observed(data, k + 1), data.subset(np.argsort(data.ages))

    def aic(weight: float) -> float:
        """Return the deviance plus twice the effective number of parameters."""
        with suppress(FitError):
            eta, variance = _smooth(rows, weight, k)
            return rows.deviance(rows.rates(eta)) + 2 * _solve(variance, weight, k, eta)[1]
        return np.inf

    if smoothing is None:
        # The search runs from almost no smoothing to almost a polynomial. These are roughly the
        # greatest and least eigenvalues of D'D, other than 0.
        roughness = np.array([2, min((k + 1) * np.pi / (2 * n), 1)]) ** (2 * k)
        low, high = np.log10(max(seen.deaths.mean(), 1.0) / roughness) + np.array([-2, 4])
        smoothing = _least(aic, low, high)
    weight = checks.number(smoothing, "smoothing", low=0, high=1e30, strict=True)

    eta, variance = _smooth(rows, weight, k)
    title = f"Whittaker-Henderson of order {k}, smoothing {weight:,.6g}"
    unit = scipy.sparse.eye_array(n, format="csr")  # each age is its own parameter
    curve = linear_curve(
        title, [f"age {x:g}" for x in rows.labels], partial(read_off, unit, rows), unit
    )
    covariance = partial(_covariance, variance, weight, k)
    return checked(
        Graduation(data, curve, eta, covariance, _solve(variance, weight, k, eta)[1], weight)
    )


def _smooth(data: Counts, weight: float, order: int) -> tuple[Floats, Floats]:
    """Minimise the deviance plus λ times the roughness. Return η, and the deaths' variances."""
    # Start from the classical form, with half a death added at each age.
    crude = (data.deaths + 0.5) / np.where(data.exposure > 0, data.exposure + data.binomial, 1)
    variance = data.exposure * data.spread(crude)
    eta, previous = _solve(variance, weight, order, variance * data.link(crude))[0], np.inf
    with np.errstate(all="ignore"):
        for _ in range(_MAX_STEPS):
            # Newton's step solves the chapter's (W + λD'D)η = Wy, with Wy = Wη + d - expected.
            rates = data.rates(eta)
            variance = data.exposure * data.spread(rates)
            target = variance * eta + data.deaths - data.exposure * rates
            step = _solve(variance, weight, order, target)[0] - eta
            size = np.abs(step).max()
            if size < 1e-8 or previous / 2 < size < 1e-4:  # rounding error may stop it short
                return eta + step, variance
            # A variance grows at most e times for each unit of η, so this much cannot overshoot.
            eta, previous = eta + step * np.log1p(size) / size, size
    raise FitError(
        f"There is no finite graduation with smoothing {weight:g}: too few ages have deaths. "
        "Lower the order, raise the smoothing, or narrow the range of ages."
    )


def _solve(variance: Floats, weight: float, order: int, target: Floats) -> tuple[Floats, float]:
    """Solve (W + λD'D)η = ``target``. Return η, and the trace of H = (W + λD'D)⁻¹W.

    Adding a large λD'D to W would round W away. So with u = λDη we solve Wη + D'u = ``target``
    and Dη - u/λ = 0, which make a banded system when the η and u are interleaved.
    """
    n, reach = variance.size, 2 * order - 1
    band = np.zeros((3 * reach + 1, 2 * n), complex)  # LAPACK's layout: a diagonal to a row
    band[2 * reach, 0::2] = variance * (1 + _TINY * 1j)
    band[2 * reach, 1::2] = -1 / weight
    u = 2 * np.arange(n - order) + 1
    for lag, coefficient in enumerate(np.diff(np.eye(order + 1), order)[:, 0]):
        eta = u - 1 + 2 * lag
        band[2 * reach + u - eta, eta] = band[2 * reach + eta - u, u] = coefficient
    right = np.zeros((2 * n, *target.shape[1:]))
    right[0::2] = target
    factors, _, solution, singular = scipy.linalg.lapack.zgbsv(reach, reach, band, right)
    # The trace is the derivative of log det((1 + ε)W + λD'D) at ε = 0. With a tiny imaginary ε it
    # can be read from the pivots, whose product is the determinant, without inverting the matrix.
    pivots = factors[2 * reach]
    solution = np.full(right.shape, np.nan) if singular else solution.real
    return solution[0::2], float(np.sum(pivots.imag / pivots.real) / _TINY)


def _covariance(variance: Floats, weight: float, order: int) -> Floats:
    return _solve(variance, weight, order, np.eye(variance.size))[0]


def _least(aic: Callable[[float], float], low: float, high: float) -> float:
    """Choose λ between two powers of 10: on a grid first, since AIC can have several dips."""
    powers = np.arange(low, min(high, 29), 0.5)
    best = powers[np.argmin([aic(10**power) for power in powers])]
    options = {"bounds": (max(best - 0.5, low), best + 0.5), "options": {"xatol": 1e-4}}
    with np.errstate(invalid="ignore"):
        best = scipy.optimize.minimize_scalar(lambda power: aic(10**power), **options).x
    return float(f"{10**best:.3g}")
