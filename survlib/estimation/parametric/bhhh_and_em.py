"""BHHH and EM steps for a law of mortality, to set beside Newton's. Fits never rely on them."""

from collections.abc import Callable

import numpy as np
import scipy

from survlib.core import checks
from survlib.core.checks import Floats
from survlib.core.errors import FitError
from survlib.estimation.parametric.derivatives import Jet
from survlib.estimation.parametric.families import Sample, family_of
from survlib.estimation.parametric.likelihood import Likelihood
from survlib.lifetimes.model import integrated_force, time_to

# The tanh-sinh rule for a mean over (0, 1). Its nodes, given as logits, crowd into both tails.
_GRID = np.linspace(-3, 3, 31)
_LOGITS = np.pi * np.sinh(_GRID)
_WEIGHTS = np.cosh(_GRID) / np.cosh(_LOGITS / 2) ** 2
_WEIGHTS /= _WEIGHTS.sum()


def bhhh_step(likelihood: Likelihood, point: Floats) -> Floats:
    """Take Newton's step with the products of the lives' scores as the information.

    The step is halved until the likelihood rises.
    """
    family, weights = likelihood.family, likelihood.family.sample.weights
    terms = family.terms([Jet(x, {i: 1.0}) for i, x in enumerate(point)], None, family.sample)
    scores = np.array([np.broadcast_to(terms.first[i], weights.shape) for i in range(point.size)])
    step = np.linalg.lstsq((scores * weights) @ scores.T, scores @ weights, rcond=None)[0]
    trials = (point + step / 2**halvings for halvings in range(60))
    return next((x for x in trials if likelihood(x)[0] > weights @ terms.value), point)


def em_step(likelihood: Likelihood, point: Floats) -> Floats:
    """Spread each unseen death over the times that it might have, and fit the complete data."""
    family, seen = likelihood.family, likelihood.family.sample
    values, hidden = likelihood.public(point)[0], seen.subset(~seen.exact)
    model, nodes = family.model(values), _GRID.size
    checks.affordable(20 * nodes * hidden.left.size, "EM on these lives", "Trace a smaller sample.")
    force = integrated_force(model, hidden.left, hidden.right - hidden.left)[:, None]
    if np.isfinite(force[~hidden.bracketed]).any():
        raise FitError(f"EM cannot fill in the deaths, since some lives never die under {model}.")
    below, above = scipy.special.expit(_LOGITS), scipy.special.expit(-_LOGITS)
    targets = -np.where(
        below < 0.5, np.log1p(below * np.expm1(-force)), np.log(above + below * np.exp(-force))
    )
    ages = hidden.left.repeat(nodes)
    times = np.r_[seen.left[seen.exact], ages + time_to(model, ages, targets.ravel())]
    entry = np.r_[seen.entry[seen.exact], hidden.entry.repeat(nodes)]
    weights = np.r_[seen.weights[seen.exact], np.outer(hidden.weights, _WEIGHTS).ravel()]
    complete = Likelihood.plain(family_of(family.law, Sample(entry, times, times, weights), None))
    return likelihood.working(complete.public(complete.climb(complete.working(values)).point)[0])


def path(
    step: Callable[[Likelihood, Floats], Floats], likelihood: Likelihood, start: Floats, steps: int
) -> Floats:
    """Return the start and each later point, until they settle or the steps run out."""
    points = [start]
    with np.errstate(all="ignore"):
        if not np.isfinite(likelihood(start)[0]):
            raise FitError("The data are all but impossible at start. Begin nearer the estimate.")
        for _ in range(steps):
            following = step(likelihood, points[-1])
            if np.abs(following - points[-1]).max() < 1e-9:
                break
            points.append(following)
    return np.array(points)
