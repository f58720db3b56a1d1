"""Graduation by a polynomial in age."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Floats
from survlib.experience.counts import counts
from survlib.experience.graduation import Graduation, fit, linear_curve, observed, rough_fit


def graduate_polynomial(
    ages: ArrayLike,
    deaths: ArrayLike,
    exposure: ArrayLike,
    *,
    degree: int = 1,
    family: str = "poisson",
    width: int | None = None,
    age: str | None = None,
) -> Graduation:
    r"""Fit a polynomial in age to the log force, or to the logit of q, by maximum likelihood.

    The model is :math:`\log \mu_{x + 1/2} = b_0 + b_1 x + \dots + b_k x^k`, or the same for
    :math:`\log(q_x/(1 - q_x))`. It is R's ``glm`` with the Poisson or binomial family.

    Parameters
    ----------
    ages, deaths, exposure
        A row for each age, in any order. Ages with no deaths or no exposure may stay in.
    degree
        The highest power. ``params`` are for raw powers of x, lowest first.
    family
        ``"poisson"`` for forces on central exposure; ``"binomial"`` for probabilities on
        initial exposure.
    width
        The years of age in each row, if ``ages`` start groups whose deaths and exposure have been
        added up. A group is fitted at its middle year. Rates are still yearly, and ``params``,
        ``predict`` and ``life_table`` are for single years of age.
    age
        Whether ``ages`` are ``"last"``, ``"nearest"`` or ``"next"`` birthday. In the model, x is
        then the exact age at which a row's year starts: its age less 0, 1/2 or 1. The default is
        last birthday, with a warning if the columns come from a table that remembers another.

    Examples
    --------
    >>> line = graduate_polynomial([60, 61, 62], [10, 20, 40], [1000, 1000, 1000])
    >>> round(line.predict(63), 6)
    0.08
    """
    data = counts(ages, deaths, exposure, family, width, age)
    k = checks.whole(degree, "degree", high=20)
    seen = observed(data, k + 1)

    # η = Xb, where X has a row (1, t, ..., t^k) for each age, and t is age scaled to run from -1
    # to 1. Powers are nearly collinear, so we mix them into columns that are at right angles.
    span = [seen.ages[0], max(seen.ages[-1], seen.ages[0] + 1e-3)]
    plain = _powers(span, np.eye(k + 1), seen.ages)
    mixing = np.linalg.inv(np.linalg.qr(plain, mode="r")) * np.sqrt(seen.ages.size)
    design = partial(_powers, span, mixing)

    # Written out in powers of x, those columns turn the estimates into b0, ..., bk.
    to_params = np.zeros((k + 1, k + 1))
    for j in range(k + 1):
        to_params[: j + 1, j] = Polynomial(mixing[: j + 1, j], span).convert().coef
    names = [{0: "intercept", 1: "age"}.get(j, f"age^{j}") for j in range(k + 1)]
    curve = linear_curve(f"Polynomial of degree {k}", names, design, to_params)

    # Climb the likelihood from a least-squares start: the score is X'(d - expected), and the
    # information is X'WX.
    return fit(data, curve, start=rough_fit(seen, design(seen.ages)))


def _powers(span: list[float], mixing: Floats, ages: Floats) -> Floats:
    t = 2 * (ages - span[0]) / (span[1] - span[0]) - 1
    return np.asarray(np.vander(t, len(mixing), increasing=True) @ mixing)
