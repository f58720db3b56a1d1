"""The residuals of a Cox model, for the lives in its risk sets and in standardised units."""

import numpy as np

from survlib.core.checks import Floats
from survlib.estimation.cox_regression.fast_likelihood import Sums


def martingale(sums: Sums) -> Floats:
    """Return M = δ - exp(β'z) Λ₀: each life's deaths less its expected deaths."""
    return np.asarray(sums.data.died - _expected_deaths(sums))


def deviance(sums: Sums) -> Floats:
    """Return the signed root of -2(M + δ log(δ - M)), which is less skewed than M."""
    died, expected = sums.data.died, _expected_deaths(sums)
    m = died - expected
    logs = np.log(expected, out=np.zeros(m.size), where=died)
    return np.asarray(np.sign(m) * np.sqrt(np.maximum(-2 * (m + logs), 0)))


def schoenfeld(sums: Sums) -> Floats:
    """Return z - z̄ for a life that died, and 0 for the others, with a row to a covariate."""
    data = sums.data
    # Tied deaths share the average of their factors' means.
    set_means = np.array([sums.by_set(data.factors.copies * mean) for mean in sums.means()])
    set_means /= data.deaths
    return np.where(data.died, data.z - set_means[:, data.spans.last], 0.0)


def score(sums: Sums) -> Floats:
    """Return each life's share of the score: z - z̄ at its death, less that expected of it."""
    data = sums.data
    expected_means = np.array([sums.by_life(data.factors.copies * mean) for mean in sums.means()])
    return np.asarray(schoenfeld(sums) - (data.z * _expected_deaths(sums) - expected_means))


def _expected_deaths(sums: Sums) -> Floats:
    return sums.by_life(sums.data.factors.copies)
