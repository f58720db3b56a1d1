"""Markov chains that move in whole steps."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Floats, Seed
from survlib.core.errors import DataError, FitError, warn
from survlib.core.results import Result
from survlib.multistate.kolmogorov import squared
from survlib.multistate.markov import MarkovModel, by_state


@dataclass(frozen=True, eq=False, repr=False, init=False)
class DiscreteChain(Result):
    """A Markov chain given by its one-step transition probabilities.

    Parameters
    ----------
    matrix
        A square matrix whose rows add up to 1.
    states
        Their names; by default a DataFrame's own labels, or 0, 1, 2 and so on. A DataFrame's
        own labels, given in another order, put its rows and columns in that order.

    Examples
    --------
    >>> DiscreteChain([[0.5, 0.5], [0.25, 0.75]], ["a", "b"]).stationary().round(4).tolist()
    [0.3333, 0.6667]
    """

    _matrix: Floats
    # With generator P - I, a continuous-time chain has the same long run and mean hitting times.
    _twin: MarkovModel = field(repr=False)

    @checks.labels_rows
    def __init__(self, matrix: ArrayLike, states: Sequence[Hashable] | None = None) -> None:
        labels: list[Any] = []
        if isinstance(matrix, pd.DataFrame):
            if set(matrix.index) == set(matrix.columns):
                states = list(matrix.index) if states is None else states
                matrix = matrix[matrix.index]
            elif states is None:
                raise DataError("matrix must have the same labels on its rows and its columns.")
            named = [
                axis for axis in pd.DataFrame(matrix).axes if not isinstance(axis, pd.RangeIndex)
            ]
            labels = list(named[0]) if named else []
        p = checks.points(matrix, "matrix", low=0, high=1)
        if p.ndim != 2 or not 2 <= len(p) == p.shape[1]:
            raise DataError(
                f"matrix must be square, with two or more states. Its shape is {p.shape}."
            )
        total = p.sum(axis=1)
        mend = "Each row is one starting state."
        checks.refuse(np.abs(total - 1) > 1e-9, "matrix does not add up to 1", mend, total)
        given = range(len(p)) if states is None else states
        names = list(given) if np.iterable(given) else []
        if not (all(map(checks.is_label, names)) and len(set(names)) == len(names) == len(p)):
            raise DataError(f"states needs a list of {len(p)} different names.")
        if set(labels) == set(names):
            order = [labels.index(name) for name in names]
            p = p[np.ix_(order, order)]
        elif moved := [old for old, new in zip(labels, names) if old != new and old in names]:
            warn(
                f"states renames the rows in order, so {moved[0]!r} now means another state. To "
                "keep the matrix's own labels, leave out states."
            )
        rates = {
            (a, b): p[i, j] for i, a in enumerate(names) for j, b in enumerate(names) if i != j
        }
        object.__setattr__(self, "_matrix", p)
        object.__setattr__(self, "_twin", MarkovModel(rates))

    @property
    def states(self) -> list[Any]:
        """The names of the states."""
        return self._twin.states

    def probabilities(self, steps: float = 1) -> pd.DataFrame:
        """Return the probability of each state after ``steps``, from each starting state.

        With ``steps=inf`` this is their limit, which a periodic chain does not have.
        """
        if isinstance(steps, float) and steps == np.inf:
            average = self._twin.probabilities(np.inf)
            if not np.allclose(self.probabilities(2.0**100), average):
                raise DataError(
                    "This chain is periodic, so its probabilities have no limit. For the long-run "
                    "share of steps, use stationary, or average probabilities over one period."
                )
            return average
        result, power = np.eye(len(self._matrix)), self._matrix
        for digit in reversed(f"{checks.whole(steps, 'steps'):b}"):
            result = result @ power if digit == "1" else result
            power = squared(power)
        return by_state(self.states, result)

    def stationary(self) -> pd.Series:
        """Return the long-run share of steps spent in each state."""
        return self._twin.stationary()

    def hitting_times(self, targets: Hashable | Iterable[Hashable]) -> pd.Series:
        """Return the mean number of steps from each state until it first enters ``targets``."""
        return self._twin.hitting_times(targets)

    def absorption_probabilities(self) -> pd.DataFrame:
        """Return the probability of ending in each absorbing state."""
        return self._twin.absorption_probabilities()

    def simulate(self, steps: int, start: Hashable, *, rng: Seed = None) -> list[Any]:
        """Return one path: ``start``, and the state after each of ``steps`` steps."""
        path, names = [checks.place(start, "start", self.states)], self.states
        limits = np.cumsum(self._matrix, axis=1)[:, :-1]
        for u in checks.generator(rng).random(checks.whole(steps, "steps", high=10_000_000)):
            path.append(int(np.searchsorted(limits[path[-1]], u, "right")))
        return [names[i] for i in path]

    def table(self) -> pd.DataFrame:
        """Return the one-step transition matrix."""
        return self.probabilities()

    def _heading(self) -> str:
        return "One-step transition probabilities"


@dataclass(frozen=True, eq=False, repr=False)
class ChainFit(Result):
    """Estimated transition probabilities, as returned by `fit_chain`."""

    model: DiscreteChain
    """The chain with the estimated probabilities."""
    _counts: Floats

    @property
    def counts(self) -> pd.DataFrame:
        """The number of steps from each state to each."""
        return by_state(self.model.states, self._counts.astype(int))

    @property
    def std_errors(self) -> pd.DataFrame:
        """The binomial standard error of each probability, given the visits to its row."""
        p = self.table()
        return (p * (1 - p)).div(self._counts.sum(axis=1), axis=0) ** 0.5

    def table(self) -> pd.DataFrame:
        """Return the estimated transition matrix."""
        return self.model.table()

    def _heading(self) -> str:
        return f"Transition probabilities, estimated from {self._counts.sum():,.0f} steps"


def _states_of(path: ArrayLike, drop: bool) -> list[Any]:
    """Check a path, and return its states with None for each that is missing."""
    checks.aligned(**{"Each path": path})
    gaps = pd.isna(np.asarray(path, dtype=object))
    if not drop:
        mend = 'Closing the gap would invent a step. Pass missing="drop" to count none across it.'
        checks.refuse_missing(gaps, "Each path", path, mend)
    seen = np.asarray(path, dtype=object)[~gaps].tolist() if gaps.any() else path
    codes, levels = checks.labels(seen, "Each path", few=True)
    states = iter(levels[code] for code in codes)
    return [None if gap else next(states) for gap in gaps]


def fit_chain(*paths: ArrayLike, missing: str = "refuse") -> ChainFit:
    """Estimate a chain from one or more paths: the share of each state's steps that go to each.

    A state that no path ever steps from, even to itself, has no estimate. To show that a state
    is absorbing, repeat it at the end of a path. With ``missing="drop"``, a step to or from a
    missing state is left out.

    Examples
    --------
    >>> fit_chain(["a", "a", "b", "a"], ["b", "b"]).table().loc["a"].tolist()
    [0.5, 0.5]
    """
    drop = checks.option(missing, "missing", ("refuse", "drop")) == "drop"
    named = [_states_of(path, drop) for path in paths]
    steps = [step for path in named for step in pairwise(path) if None not in step]
    if not steps:
        raise DataError("Give at least one path with two or more states.")
    ends, kind = pd.Series([state for step in steps for state in step]), pd.Series(paths[0]).dtype
    if isinstance(kind, pd.CategoricalDtype) and ends.isin(kind.categories).all():
        ends = ends.astype(kind)
    codes, states = checks.labels(ends, "paths")
    counts = np.zeros((len(states), len(states)))
    np.add.at(counts, (codes[::2], codes[1::2]), 1)
    visits = counts.sum(axis=1)
    if not visits.all():
        raise FitError(
            f"No step starts from {states[int(visits.argmin())]!r}, so its row cannot be "
            "estimated. If it is absorbing, repeat it at the end of a path."
        )
    fit = ChainFit(DiscreteChain(counts / visits[:, None], states), counts)
    object.__setattr__(fit, "dropped", sum(path.count(None) for path in named))
    return fit
