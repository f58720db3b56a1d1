"""The exact rule for tied deaths: which of all the possible sets of d lives died?"""

import numpy as np

from survlib.core.checks import Floats
from survlib.core.errors import DataError

_MAX_DEATHS = 1000
_MAX_WORK = 2e8
_MAX_ARRAY = 1e7


def all_subsets(z: Floats, beta: Floats, d: int) -> tuple[float, Floats, Floats]:
    """Weight each choice of ``d`` rows by its product of risks.

    Return the log of the total weight, and the mean and variance of the chosen rows' sum. After
    k rounds, entry i of each array covers the choices of k lives from the first k + i.
    """
    z = z[np.argsort(-(z @ beta))]  # the greatest risks first, so that nothing needed underflows
    predictor, width = z @ beta, len(z) - d + 1
    weight = np.ones((width, 1))
    first = np.zeros((width, beta.size))  # the weighted sum of the chosen rows' sum
    second = np.zeros((width, beta.size, beta.size))  # and of its square
    log_total = 0.0
    for k in range(d):
        new = z[k : k + width]
        risk = np.exp(predictor[k : k + width, None] - predictor[k])
        total = np.sum(risk * weight)
        risk /= total
        log_total += predictor[k] + np.log(total)
        grown = first + weight * new
        second += first[:, :, None] * new[:, None] + new[:, :, None] * grown[:, None]
        second = np.cumsum(risk[:, :, None] * second, axis=0)
        weight, first = np.cumsum(risk * weight, axis=0), np.cumsum(risk * grown, axis=0)
    return log_total, first[-1], second[-1] - np.outer(first[-1], first[-1])


def require_affordable(deaths: Floats, at_risk: Floats, lives: int, covariates: int) -> None:
    """Refuse ties that `all_subsets` would take too long over, given the counts at each."""
    array = at_risk * (covariates + 1) ** 2
    work = deaths @ (array + 5000) + deaths.size * lives / 4
    if deaths.max() > _MAX_DEATHS or work > _MAX_WORK or array.max() > _MAX_ARRAY:
        raise DataError(
            f'ties="exact" would take too long: {deaths.sum():,.0f} deaths are tied, up to '
            f'{deaths.max():,.0f} at one time. Use ties="efron".'
        )
