"""Estimate a Markov model's rates from histories: moves divided by time at risk."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Flags, Floats
from survlib.core.errors import DataError, FitError
from survlib.core.fits import Fit
from survlib.core.nested_fits import Comparable, spans
from survlib.core.results import counted, poisson_limits
from survlib.lifetimes import PiecewiseConstant
from survlib.multistate.histories import Histories, checked_histories
from survlib.multistate.markov import MarkovModel, Move, Rate

Shared = Mapping[str, Iterable[Move] | Mapping[Move, float]]


def fit_markov(
    histories: pd.DataFrame, *, breaks: ArrayLike | None = None, shared: Shared | None = None
) -> MarkovFit:
    r"""Estimate transition rates from lives that were watched continuously.

    With :math:`N` moves of one kind in a total time :math:`W` spent in the state that they
    leave, the estimate is :math:`N/W` and its standard error is :math:`\sqrt N/W`. Parameters are
    named like ``"healthy → sick"``. A move that was never seen has no parameter.

    Parameters
    ----------
    histories
        A row for each stay ``(entry, exit]``, with ``id``, ``entry``, ``exit``, ``from_state``,
        and ``to_state``, which is missing if the stay was censored.
    breaks
        Ages at which the rates may change. A move at exactly a break belongs to the band that
        ends there. The first and last bands are open, and breaks outside the data are ignored.
    shared
        For each name, a list of the moves that share that one rate; or a dictionary from each
        move to the multiple of the rate that applies to it.

    Examples
    --------
    >>> stays = pd.DataFrame({"id": [1, 2], "entry": 0, "exit": [3, 5]})
    >>> fit_markov(stays.assign(from_state="a", to_state=["b", None])).params.to_dict()
    {'a → b': 0.125}
    """
    data = checked_histories(histories)
    if not data.stays.event.any():
        raise FitError("There are no events: to_state is missing in every row.")
    cuts = _cuts(breaks, data)
    bands = list(pairwise([0.0, *cuts.tolist(), np.inf]))
    counts, time_in = _moves_and_waiting_times(data, bands)
    place = {state: i for i, state in enumerate(data.states)}

    names, totals, loglik = [], [], 0.0
    rates: dict[Move, Rate] = {}
    groups = _parameters(data, {} if shared is None else shared)
    for name, multiples in groups.items():
        i = [place.get(origin, -1) for origin, _ in multiples]
        j = [place.get(destination, -1) for _, destination in multiples]
        k = np.array(list(multiples.values()))
        moves = counts[:, i, j].sum(axis=1)  # N, in each band of age
        exposure = time_in[:, i] @ k  # W
        names += [name + _band_name(*b) for b in bands]
        if (exposure <= data.stays.tolerance).any():
            empty = name + _band_name(*bands[int(np.argmin(exposure))])
            raise FitError(
                f"No time was spent at risk of {empty}. Use fewer breaks, or check the states "
                f"named."
            )
        rate = moves / exposure  # N/W
        # The log-likelihood is Σ(N log rate - rate W), and at the estimate rate W = N.
        loglik += scipy.special.xlogy(counts[:, i, j], np.outer(rate, k)).sum() - moves.sum()
        totals.append([moves, exposure])
        for move, multiple in multiples.items():
            rates[move] = (
                PiecewiseConstant(cuts, multiple * rate) if cuts.size else multiple * rate[0]
            )
    moves, exposure = np.hstack(totals)
    # The estimates are independent in large samples, each with variance N/W².
    covariance = np.diag(np.where(moves > 0, moves / exposure**2, np.nan))
    model = MarkovModel(rates)
    estimates = tuple(names), moves / exposure, covariance, float(loglik)
    return MarkovFit(*estimates, model, moves, exposure, data, cuts, list(groups.values()))


@dataclass(frozen=True, eq=False, repr=False)
class MarkovFit(Fit, Comparable):
    """Estimated transition rates, as returned by `fit_markov`."""

    model: MarkovModel
    """The Markov model with the estimated rates."""
    _moves: Floats
    _exposure: Floats
    _data: Histories
    _cuts: Floats
    _groups: list[dict[Move, float]]

    def _fitted_to(self) -> tuple[str, list[Any]]:
        data = self._data
        return "Markov model", [data.stays.entry, data.stays.time, data.origin, data.destination]

    def _contains(self, smaller: MarkovFit) -> bool:
        moves = list({move for group in self._groups + smaller._groups for move in group})
        ours, theirs = (
            np.array([[group.get(move, 0.0) for move in moves] for group in fit._groups])
            for fit in (self, smaller)
        )
        return bool(np.isin(smaller._cuts, self._cuts).all()) and spans(ours, theirs)

    def _under_null(self, held: Flags, values: Floats) -> tuple[float, float]:
        checks.refuse(values[held] <= 0, "A null rate is not above 0", "Test a positive rate.")
        moves, expected = self._moves[held], (values * self._exposure)[held]
        # The score test takes the expected information, which makes it Pearson's statistic.
        fall = scipy.special.kl_div(moves, expected).sum()
        return float(self.loglik - fall), float(np.sum((moves - expected) ** 2 / expected))

    def table(self, level: float = 0.95, method: str = "exact") -> pd.DataFrame:
        """Return each rate with its ``moves``, ``exposure``, standard error and limits.

        The limits are those of a Poisson count if ``method`` is ``"exact"``, or symmetric and
        cut off at 0 if it is ``"normal"``.
        """
        table = super().table(level)
        if checks.option(method, "method", ("exact", "normal")) == "exact":
            table["lower"], table["upper"] = poisson_limits(self._moves, level) / self._exposure
        table["lower"] = table.lower.clip(lower=0)
        table.insert(0, "exposure", self._exposure)
        table.insert(0, "moves", counted(self._moves))
        return table

    def _heading(self) -> str:
        return (
            f"Transition rates\nLog-likelihood {self.loglik:.2f}; 95% Poisson confidence intervals"
        )


def _cuts(breaks: ArrayLike | None, data: Histories) -> Floats:
    """Return the breaks that fall inside the ages observed."""
    if breaks is None:
        return np.empty(0)
    cuts = checks.column(breaks, "breaks", low=0, infinite=True)
    checks.refuse(cuts[1:] <= cuts[:-1], "breaks does not increase after the value", "Sort it.")
    stays = data.stays
    assert stays.entry is not None
    youngest = stays.entry.min() + stays.tolerance
    oldest = stays.time.max() - stays.tolerance
    return np.asarray(cuts[(cuts > youngest) & (cuts < oldest)])


def _moves_and_waiting_times(
    data: Histories, bands: list[tuple[float, float]]
) -> tuple[Floats, Floats]:
    """Return the moves N[band, from, to], and the time W[band, state] spent in each state."""
    entry, leave, moved = data.stays.entry, data.stays.time, data.stays.event
    assert entry is not None
    size = len(data.states) + 1  # the last place is for any state in `shared` that no life reached
    time_in = [np.bincount(data.origin, leave.clip(*b) - entry.clip(*b), size) for b in bands]
    counts = np.zeros((len(bands), size, size))
    band = np.searchsorted([end for _, end in bands], leave[moved] - data.stays.tolerance)
    np.add.at(counts, (band, data.origin[moved], data.destination[moved]), 1)
    return counts, np.array(time_in)


def _parameters(data: Histories, shared: Shared) -> dict[str, dict[Move, float]]:
    """Name each parameter, and give the multiple of it that is each of its moves' rates."""
    if not isinstance(shared, Mapping):
        raise DataError(
            'shared must be a dictionary such as {"death": [("a", "dead"), ("b", "dead")]}.'
        )
    groups: dict[str, dict[Move, float]] = {}
    for name, moves in shared.items():
        listed: list[Any] = list(moves) if isinstance(moves, Iterable) else [moves]
        for move in listed:
            is_pair = isinstance(move, tuple) and len(move) == 2
            if not is_pair or any(move in group for group in groups.values()):
                raise DataError(f"shared must list pairs (from, to), each once. Check {move!r}.")
        given = moves if isinstance(moves, Mapping) else dict.fromkeys(listed, 1)
        groups[str(name)] = {
            m: checks.number(k, f"The multiple for {m}", low=0, strict=True)
            for m, k in given.items()
        }
    seen = [(data.states[i], data.states[j]) for i, j in data.moves]
    alone = [move for move in seen if not any(move in group for group in groups.values())]
    return {f"{i} → {j}": {(i, j): 1.0} for i, j in alone} | groups


def _band_name(low: float, high: float) -> str:
    if np.isinf(high):
        return f", over {low:g}" if low else ""
    return f", {low:g} to {high:g}" if low else f", to {high:g}"
