"""A Markov model in continuous time, given by its transition rates."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Flags, Floats, Seed, Values
from survlib.core.errors import DataError
from survlib.core.results import Result
from survlib.lifetimes import SurvivalModel, from_hazard
from survlib.lifetimes.model import sample_until
from survlib.multistate import diagrams, kolmogorov

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Move: TypeAlias = tuple[Any, Any]
Rate: TypeAlias = float | Callable[[Any], Any] | SurvivalModel
# Stands in for the infinite force at a limiting age, which no solver can step through.
_AT_ONCE = 1e10
_INSTANT = 1e-11
_MAX_STAYS = 20_000_000
_MAX_JUMPS = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class MarkovModel(Result):
    r"""A life that moves between states at given rates.

    The transition probabilities solve :math:`\partial P(s, t)/\partial t = P(s, t) Q(t)`: by the
    matrix exponential if the rates are constant, and otherwise by an adaptive solver, to about
    eight decimals. Matrices are DataFrames with a row for each starting state.

    Parameters
    ----------
    rates
        For each pair ``(from, to)``: a number, a function of age, or a survival model whose
        force is the rate. A rate that lasts for less than a year can be missed, unless it is given
        as a `PiecewiseConstant`, or by `from_hazard` with its ``breaks``.

    Examples
    --------
    >>> model = MarkovModel({("well", "ill"): 0.1, ("well", "dead"): 0.1, ("ill", "dead"): 0.5})
    >>> model.occupation_times().loc["well"].tolist()
    [5.0, 1.0, inf]
    """

    rates: Mapping[Move, Rate]

    def __post_init__(self) -> None:
        if not isinstance(self.rates, Mapping) or not self.rates:
            raise DataError('rates must be a dictionary such as {("alive", "dead"): 0.01}.')
        checked = {move: _checked_rate(move, rate) for move, rate in self.rates.items()}
        object.__setattr__(self, "rates", MappingProxyType(checked))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self.rates),)  # the read-only view cannot itself be pickled

    @property
    def states(self) -> list[Any]:
        """The states, in the order in which ``rates`` first names them."""
        return list(self._places)

    @property
    def knots(self) -> Floats:
        """The ages at which a rate may jump or bend."""
        ages = [np.r_[law.knots, law.limiting_age, law.known_until] for law in self._laws]
        found = np.unique(np.concatenate([np.empty(0), *ages]))
        return np.asarray(found[np.isfinite(found)], dtype=float)

    def generator(self, age: float = 0) -> pd.DataFrame:
        """Return the matrix Q of rates at ``age``, with minus each total on its diagonal."""
        return by_state(self.states, generator_matrix(self, checks.number(age, "age", low=0)))

    def probabilities(self, t: ArrayLike, age: float = 0) -> pd.DataFrame:
        """Return the probability of being in each state a time ``t`` after ``age``.

        For several times the matrices are stacked, and ``.xs(state, level="from")`` follows one
        starting state through them.
        """
        p, _ = self._solve(t, age)
        return by_state(self.states, p, t)

    def occupation_times(self, t: ArrayLike = np.inf, age: float = 0) -> pd.DataFrame:
        """Return the expected time spent in each state during a time ``t`` after ``age``."""
        _, integral_of_p = self._solve(t, age)
        return by_state(self.states, integral_of_p, t)

    def absorption_probabilities(self, age: float = 0) -> pd.DataFrame:
        """Return the probability of ending in each absorbing state, from each state at ``age``."""
        absorbing = ~self._moves.any(axis=1)
        if not absorbing.any():
            raise DataError("The model has no absorbing state. For the long run, use stationary.")
        return self.probabilities(np.inf, age).loc[:, absorbing]

    def stay(self, state: Hashable, t: ArrayLike, age: ArrayLike = 0) -> Values:
        """Return the probability of remaining in ``state`` throughout a time ``t`` from ``age``."""
        place = checks.place(state, "state", self.states)
        times = checks.points(t, "t", low=0)
        ages = checks.points(age, "age", low=0)
        # exp(-∫ of the total rate out of the state)
        total = np.zeros(checks.broadcast(t=times, age=ages)[0].shape)
        for rate in (rate for i, _, rate in self._arrows if i == place):
            total += rate * times if isinstance(rate, float) else rate.integrated_hazard(age, times)
        return checks.shaped(np.exp(-total))

    def hitting_times(self, targets: Hashable | Iterable[Hashable], age: float = 0) -> pd.Series:
        """Return the mean time from each state until it first enters one of ``targets``.

        This is ``inf`` from a state that may never reach them.
        """
        one = isinstance(targets, Hashable) and targets in self._places
        named = (
            [targets] if one or isinstance(targets, str) or not np.iterable(targets) else targets
        )
        places = [checks.place(state, "Each target", self.states) for state in named]
        # Make the targets absorbing, and add up the time spent in every other state.
        stopped = {m: 0 if self._places[m[0]] in places else r for m, r in self.rates.items()}
        times = MarkovModel(stopped)._solve(np.inf, age)[1][0]
        times[:, places] = 0
        return by_state(self.states, times).sum(axis=1).rename("hitting_time")

    def stationary(self) -> pd.Series:
        """Return the long-run share of time in each state, for constant rates."""
        if self._laws:
            raise DataError("A stationary distribution needs constant rates. Use probabilities.")
        reach = kolmogorov.reachable(self._moves)
        if not reach.all(axis=0).any():
            raise DataError(
                "The long run depends on chance or on the starting state, so no one distribution "
                "is stationary. Use probabilities(float('inf')) or absorption_probabilities."
            )
        # Every row of P(t) tends to the π that solves πQ = 0.
        return self.probabilities(np.inf).iloc[0].rename("stationary").rename_axis("state")

    def jump_chain(self, age: float = 0) -> pd.DataFrame:
        """Return the probability of each destination, for a move made at ``age``.

        A state with no way out leads to itself.
        """
        # Each rate out of a state, divided by their total.
        rates = np.maximum(self.generator(age).to_numpy(), 0)
        rates += np.diag(~rates.any(axis=1))
        return by_state(self.states, rates / rates.sum(axis=1, keepdims=True))

    def simulate(
        self, size: int, start: Hashable, *, age: float = 0, term: float = np.inf, rng: Seed = None
    ) -> pd.DataFrame:
        """Simulate ``size`` lives from the state ``start`` at ``age``, for at most ``term``.

        Returns their histories: a row for each stay, with ``id``, ``entry`` and ``exit`` (both
        ages), ``from_state``, and ``to_state``, which is missing if the term ran out first.
        """
        count = checks.whole(size, "size", low=1, high=_MAX_STAYS)
        random = checks.generator(rng)
        first = checks.place(start, "start", self.states)
        age = checks.number(age, "age", low=0)
        end = age + checks.limit(term, "term")
        reach, living = kolmogorov.reachable(self._moves), self._moves.sum(axis=1) > 0
        if np.isinf(end) and (reach[first] & kolmogorov.recurrent(reach) & living).any():
            raise DataError("Some of these lives would move for ever. Give a finite term.")
        who, state, now = np.arange(count), np.full(count, first), np.full(count, age)
        rounds, total = [], 0
        while who.size:
            leave, to = np.full(who.size, end), np.full(who.size, -1)
            # Each way out has its own clock; the first to ring wins.
            for i, j, rate in self._arrows:
                here = np.flatnonzero(state == i)
                if isinstance(rate, float):
                    rings = now[here] + random.exponential(1 / rate, here.size)
                else:
                    rings = now[here] + sample_until(rate, now[here], end, random)
                sooner = rings < leave[here]
                leave[here[sooner]], to[here[sooner]] = rings[sooner], j
            rounds.append((who, now, leave, state, to))
            total += who.size
            if total > _MAX_STAYS or len(rounds) > _MAX_JUMPS:
                raise DataError("These lives make too many moves. Lower size or term.")
            going = (to >= 0) & living[to]
            who, state, now = who[going], to[going], leave[going]
        who, entry, leave, state, to = map(np.concatenate, zip(*rounds))
        names = pd.Series([*self.states, None], dtype=object).to_numpy()
        columns = {"entry": entry, "exit": leave, "from_state": names[state], "to_state": names[to]}
        return pd.DataFrame({"id": who} | columns).sort_values(
            "id", kind="stable", ignore_index=True
        )

    def diagram(
        self,
        ax: Axes | None = None,
        *,
        labels: Mapping[Move, str] | None = None,
        positions: Mapping[Any, tuple[float, float]] | None = None,
    ) -> Axes:
        """Draw the states as boxes and the moves as arrows.

        ``labels`` replaces the constant rates written on the arrows, and ``positions`` gives each
        state's place if the automatic layout does not suit.
        """
        if labels is None:
            labels = {m: f"{r:.3g}" for m, r in self.rates.items() if isinstance(r, float) and r}
        where = None
        if positions is not None:
            mend = f"positions needs a dictionary with an (x, y) for each of {self.states}."
            if not isinstance(positions, Mapping) or set(positions) != set(self._places):
                raise DataError(mend)
            where = checks.points([positions[state] for state in self.states], "positions")
            if where.shape[1:] != (2,) or np.isinf(where).any():
                raise DataError(mend)
        written = {
            (checks.place(i, "labels", self.states), checks.place(j, "labels", self.states)): t
            for (i, j), t in labels.items()
        }
        return diagrams.draw(ax, self.states, self._moves, written, where)

    def table(self) -> pd.DataFrame:
        """Return a row for each move, with ``from_state``, ``to_state`` and its ``rate``."""
        rows = [
            (*m, r if isinstance(r, float) else "varies with age") for m, r in self.rates.items()
        ]
        return pd.DataFrame(rows, columns=["from_state", "to_state", "rate"])

    def _heading(self) -> str:
        return f"Markov model with {len(self._places)} states"

    def _solve(self, t: ArrayLike, age: float) -> tuple[Floats, Floats]:
        """Solve the forward equations for P(age, age + t), and its integral over t."""
        age = checks.number(age, "age", low=0)
        times, back = np.unique(checks.points(t, "t", low=0).ravel(), return_inverse=True)
        if not times.size:
            raise DataError("t is empty. Give at least one time.")
        if self._laws:  # dP/dt = P Q(age + t), step by step
            p, area = self._varying(times, age)
        else:  # P(t) = exp(tQ)
            q = generator_matrix(self, age)
            solved = [
                kolmogorov.constant(q, s) if np.isfinite(s) else kolmogorov.constant_for_ever(q)
                for s in times.tolist()
            ]
            p, area = map(np.array, zip(*solved))
        return (p / p.sum(axis=2, keepdims=True))[back], area[back]

    def _varying(self, times: Floats, age: float) -> tuple[Floats, Floats]:
        generator = partial(generator_matrix, self)
        if age or generator(0).max() < _AT_ONCE:
            return kolmogorov.varying(generator, self.knots, self._moves, age, times)
        # A force may be infinite at 0, as Weibull's can be. Its integral crosses the first instant.
        instant = times[times > 0].min(initial=_INSTANT)
        q = np.zeros(self._moves.shape)
        for i, j, rate in self._arrows:
            mass = rate * instant if isinstance(rate, float) else rate.integrated_hazard(0, instant)
            q[i, j] = min(mass, _AT_ONCE)
        first = kolmogorov.constant(q - np.diag(q.sum(axis=1)), 1)[0]
        later = np.maximum(times - instant, 0)
        p, area = kolmogorov.varying(generator, self.knots, self._moves, instant, later)
        endless = np.isinf(area)
        area = np.where((first > 0) @ endless, np.inf, first @ np.where(endless, 0, area))
        return np.where(times[:, None, None] > 0, first @ p, p), area

    @cached_property
    def _places(self) -> dict[Any, int]:
        named = dict.fromkeys(state for move in self.rates for state in move)
        return {state: i for i, state in enumerate(named)}

    @cached_property
    def _arrows(self) -> list[tuple[int, int, Any]]:
        moves = self.rates.items()
        return [(self._places[i], self._places[j], rate) for (i, j), rate in moves if rate != 0]

    @cached_property
    def _moves(self) -> Flags:
        moves = np.zeros((len(self._places),) * 2, bool)
        for i, j, _ in self._arrows:
            moves[i, j] = True
        return moves

    @property
    def _laws(self) -> list[SurvivalModel]:
        return [rate for rate in self.rates.values() if isinstance(rate, SurvivalModel)]


def generator_matrix(model: MarkovModel, age: float) -> Floats:
    """Return Q at an age already checked: the rates, and minus their totals on the diagonal."""
    q = np.zeros(model._moves.shape)
    for i, j, rate in model._arrows:
        q[i, j] = rate if isinstance(rate, float) else min(rate.hazard(age), _AT_ONCE)
    np.fill_diagonal(q, 0.0 - q.sum(axis=1))  # unlike negation, this never gives -0.0
    return q


def by_state(states: list[Any], values: Floats, t: ArrayLike = 0) -> pd.DataFrame:
    """Label a matrix, or a stack of one for each time, with the states moved from and to."""
    rows = pd.Index(states, name="from", tupleize_cols=False)
    columns = rows.rename("to")
    if np.ndim(t):
        rows = pd.MultiIndex.from_product([np.ravel(t), rows], names=["time", "from"])
    return pd.DataFrame(values.reshape(-1, len(columns)), rows, columns)


def _checked_rate(move: object, rate: object) -> float | SurvivalModel:
    if not isinstance(move, tuple) or len(move) != 2 or move[0] == move[1]:
        raise DataError(f"Each key of rates must be a pair of different states, not {move!r}.")
    if pd.Series(move, dtype=object).isna().any():
        raise DataError(f"A state is missing in {move!r}. A censoring is not a move, so drop it.")
    if isinstance(rate, type):
        raise DataError(f"The rate {move} is a class. Give its parameters: {rate.__name__}(...).")
    if isinstance(rate, SurvivalModel):
        return rate
    return from_hazard(rate) if callable(rate) else checks.number(rate, f"The rate {move}", low=0)
