"""Graduation by a spline in age."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Floats
from survlib.core.errors import DataError
from survlib.experience.counts import counts
from survlib.experience.graduation import Graduation, fit, linear_curve, observed, rough_fit

_MAX_KNOTS = 500


def graduate_spline(
    ages: ArrayLike,
    deaths: ArrayLike,
    exposure: ArrayLike,
    *,
    knots: int | ArrayLike = 3,
    degree: int = 3,
    family: str = "poisson",
    width: int | None = None,
    age: str | None = None,
) -> Graduation:
    """Fit a spline in age to the log force, or to the logit of q, by maximum likelihood.

    The first and last ages with exposure are knots too, and beyond them the spline is straight.
    ``params`` are its heights at the knots. The rates are those of R's ``glm`` with ``ns``.

    Parameters
    ----------
    ages, deaths, exposure, family, width, age
        As for `graduate_polynomial`.
    knots
        A list of the exact ages at which the pieces join; or how many, to be placed at evenly
        spaced quantiles of the ages with exposure.
    degree
        3 for a natural cubic spline, or 1 for straight lines that bend at each knot.

    Examples
    --------
    >>> bent = graduate_spline(range(5), [5, 5, 5, 10, 20], [100] * 5, knots=[2], degree=1)
    >>> bent.rates.round(6).tolist()
    [0.05, 0.05, 0.05, 0.1, 0.2]
    """
    data = counts(ages, deaths, exposure, family, width, age)
    if checks.whole(degree, "degree") not in (1, 3):
        raise DataError(f"degree must be 3 (a natural cubic spline) or 1 (lines), not {degree}.")
    seen = observed(data, 2)
    x = seen.ages
    joins = _knots(knots, x)

    # η is a weighted sum of fixed shapes: column j of X is 1 at knot j and 0 at the others.
    unit = np.eye(joins.size)
    ends = "natural" if degree == 3 else None
    shapes = scipy.interpolate.make_interp_spline(joins, unit, k=int(degree), bc_type=ends)
    basis = partial(_straight_beyond, (shapes.t, shapes.c, shapes.k), x[0], x[-1])

    title = f"{'Natural cubic' if degree == 3 else 'Linear'} spline"
    curve = linear_curve(title, [f"age {knot:g}" for knot in joins], basis, unit)

    return fit(data, curve, start=rough_fit(seen, basis(x)))


def _knots(knots: int | ArrayLike, x: Floats) -> Floats:
    """Return every knot in order, counting the first and last of the ages x."""
    if np.isscalar(knots):
        name = "knots (a number of knots; put ages in a list)"
        count = checks.whole(knots, name, high=min(x.size - 2, _MAX_KNOTS))
        joins = np.quantile(x, np.linspace(0, 1, count + 2))
    else:
        inner = checks.column(knots, "knots")
        checks.whole(inner.size, "The number of knots", high=_MAX_KNOTS)
        mend = f"Place them strictly between ages {x[0]:g} and {x[-1]:g}."
        checks.refuse((inner <= x[0]) | (inner >= x[-1]), "knots is outside the data", mend, inner)
        joins = np.r_[x[0], np.sort(inner), x[-1]]
        if not np.diff(joins).all():
            raise DataError("knots repeats an age. Give each knot once.")
    return np.asarray(joins)


def _straight_beyond(pieces: tuple[Any, ...], first: float, last: float, ages: Floats) -> Floats:
    """Evaluate a spline, following its tangent beyond the end knots."""
    spline = scipy.interpolate.BSpline(*pieces)
    inside = ages.clip(first, last)
    return np.asarray(spline(inside) + (ages - inside)[:, None] * spline(inside, nu=1))
