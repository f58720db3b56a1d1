"""Cox's log partial likelihood, score and information, written as the formulas read.

``z`` has a row for each life and a column for each covariate. With strata, add up the results of
each. These loops visit every life at every death, so `cox` uses ``fast_likelihood``, which the
tests hold equal to them.
"""

import numpy as np

from survlib.core.checks import Flags, Floats
from survlib.core.maximise import Derivatives


def breslow(
    beta: Floats, z: Floats, time: Floats, died: Flags, entry: Floats | float = -np.inf
) -> Derivatives:
    """Return log L, U and I. Tied deaths all face the whole risk set."""
    risk = np.exp(z @ beta)
    loglik, score, information = 0.0, np.zeros(beta.size), np.zeros((beta.size, beta.size))
    for i in np.flatnonzero(died):
        at_risk = (entry < time[i]) & (time[i] <= time)
        tickets = np.where(at_risk, risk, 0)
        w = tickets / tickets.sum()  # each life's chance of being the one to die
        mean = w @ z
        loglik += np.log(risk[i] / tickets.sum())
        score += z[i] - mean
        information += (w * (z - mean).T) @ (z - mean)  # the variance of z, with weights w
    return loglik, score, information


def efron(
    beta: Floats, z: Floats, time: Floats, died: Flags, entry: Floats | float = -np.inf
) -> Derivatives:
    """Return log L, U and I. At the kth of d tied deaths, k/d of each has gone."""
    risk = np.exp(z @ beta)
    loglik, score, information = 0.0, np.zeros(beta.size), np.zeros((beta.size, beta.size))
    for t in np.unique(time[died]):
        at_risk = (entry < t) & (t <= time)
        dying = np.flatnonzero(died & (time == t))
        for k, i in enumerate(dying):
            tickets = np.where(at_risk, risk, 0)
            tickets[dying] *= 1 - k / dying.size  # so that they total s - (k/d) s_D
            w = tickets / tickets.sum()
            mean = w @ z
            loglik += np.log(risk[i] / tickets.sum())
            score += z[i] - mean
            information += (w * (z - mean).T) @ (z - mean)
    return loglik, score, information
