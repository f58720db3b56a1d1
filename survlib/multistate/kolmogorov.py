"""Solve the forward equations for transition probabilities and occupation times."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import scipy

from survlib.core.checks import Flags, Floats
from survlib.core.errors import DataError, FitError
from survlib.lifetimes.model import OLDEST

_GONE = 1e-13
_MAX_DOUBLINGS = 40
_UNSETTLED = (
    "With these age-dependent rates some lives are never absorbed, so there is no answer over all "
    "time. Ask about a finite time t."
)


def reachable(moves: Flags) -> Flags:
    """Return whether each state can lead to each other, in any number of moves or none."""
    steps = scipy.sparse.csgraph.shortest_path(moves.astype(float), unweighted=True)
    return np.asarray(np.isfinite(steps), dtype=bool)


def recurrent(reach: Flags) -> Flags:
    """Return the states to which a life can get back from wherever they lead."""
    return np.asarray((reach.T | ~reach).all(axis=1), dtype=bool)


def squared(p: Floats) -> Floats:
    """Return the transition probabilities over twice the time."""
    twice = p @ p
    # Each squaring would double any rounding error in the row totals, so they are put back to 1.
    return np.asarray(twice / twice.sum(axis=1, keepdims=True), dtype=float)


def constant(generator: Floats, t: float) -> tuple[Floats, Floats]:
    """Return P(t) and its integral from 0 to t, which are blocks of one matrix exponential."""
    n, doublings, fastest = len(generator), 0, float(np.abs(generator).max())
    while t * fastest > 1e4:
        t, doublings = t / 2, doublings + 1
    both = scipy.linalg.expm(np.block([[t * generator, np.eye(n)], [np.zeros((n, 2 * n))]]))
    p, area = np.clip(both[:n, :n], 0, 1), t * np.maximum(both[:n, n:], 0)
    for _ in range(doublings):
        p, area = squared(p), area + p @ area
    return p, area


def stationary(generator: Floats) -> Floats:
    """Solve πQ = 0 for a generator whose states all lead to each other."""
    equations = generator.T / (np.abs(generator).max() or 1)
    equations[-1] = 1  # one balance equation is redundant, so the total takes its place
    return np.asarray(np.linalg.solve(equations, np.eye(len(generator))[-1]), dtype=float)


def constant_for_ever(generator: Floats) -> tuple[Floats, Floats]:
    """Return the limit of P(t), and its integral over all time."""
    reach = reachable(generator > 0)
    closed = recurrent(reach)
    inner = np.ix_(~closed, ~closed)
    times = np.where(reach & closed, np.inf, 0.0)
    times[inner] = np.linalg.inv(-generator[inner]) * reach[inner]
    limit = np.zeros(generator.shape)
    for members in np.unique(reach[closed], axis=0):
        limit[np.ix_(members, members)] = stationary(generator[np.ix_(members, members)])
    limit[~closed] = times[inner] @ generator[np.ix_(~closed, closed)] @ limit[closed]
    return limit, times


def varying(
    generator: Callable[[float], Floats], knots: Floats, moves: Flags, age: float, t: Floats
) -> tuple[Floats, Floats]:
    """Return P(age, age + t) and its integral, at increasing times of which the last may be inf.

    The solver restarts at each knot, where a rate may jump, and at each doubling of time, which
    keeps its steps in proportion. At human ages they are also shorter than a year, so that a rate
    that holds for one year is seen. It stops once every life has been absorbed.
    """
    n, living = len(moves), moves.any(axis=1)
    if np.isinf(t[-1]) and (recurrent(reachable(moves)) & living).any():
        raise DataError(_UNSETTLED)
    generator = lru_cache(4)(generator)  # the solver returns to each age several times

    def slope(s: float, y: Floats, low: float, high: float) -> Floats:
        p = y[: n * n].reshape(n, n)
        return np.concatenate([p @ generator(min(max(age + s, low), high)), p], axis=None)

    def alive(s: float, y: Floats, *_: float) -> float:
        return float(y[: n * n].reshape(n, n)[:, living].sum() - _GONE)

    alive.terminal = True  # type: ignore[attr-defined]
    edges = np.unique(np.r_[knots - age, OLDEST - age, 2.0 ** np.arange(_MAX_DOUBLINGS), t[-1]])
    now, y = 0.0, np.r_[np.eye(n).ravel(), np.zeros(n * n)]
    found = np.tile(y, (t.size, 1))
    for end in edges[(edges > 0) & (edges <= t[-1]) & np.isfinite(edges)]:
        margin = min(1e-14 * (age + end), (end - now) / 2)
        longest = min((end - now) / 8, 0.9 if now < OLDEST - age else np.inf)
        solution = scipy.integrate.solve_ivp(
            slope, (now, end), y, "LSODA", dense_output=True, events=alive, rtol=1e-10, atol=1e-15,
            args=(age + now + margin, age + end - margin), max_step=longest,
        )  # fmt: skip
        if not solution.success:
            raise FitError(f"The equations cannot be solved near age {age + solution.t[-1]:g}.")
        inside = (t > now) & (t <= solution.t[-1])
        if inside.any():
            found[inside] = solution.sol(t[inside]).T
        now, y = solution.t[-1], solution.y[:, -1]
        if solution.status == 1:
            break
    else:
        if np.isinf(t[-1]):
            raise DataError(_UNSETTLED)
    found[t > now] = y
    p = np.clip(found[:, : n * n], 0, 1).reshape(-1, n, n)
    area = found[:, n * n :].reshape(-1, n, n)
    late = (t > now)[:, None, None]
    p = np.where(late & living, 0, p)
    stays = late & ~living & (p > 0)
    return p, np.maximum(area, 0) + np.where(stays, (t - now)[:, None, None], 0) * p
