"""Thiele's differential equations: the policy value in each state of a Markov model."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.checks import Floats, Values
from survlib.core.errors import DataError, FitError
from survlib.core.results import Result, counted, figure
from survlib.multistate.markov import MarkovModel, Move, generator_matrix
from survlib.valuation.interest import Basis, checked_basis, yearly_forces

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Sum: TypeAlias = float | Callable[[float], float]


@dataclass(frozen=True, eq=False, repr=False)
class StateValues(Result):
    """Policy values by state and time, as returned by `thiele`."""

    model: MarkovModel
    """The Markov model."""
    term: float
    """The length of the policy."""
    premium: float
    """The yearly rate of premium: the one given, or else the equivalence premium."""
    _edges: Floats
    _pieces: tuple[Callable[[float], Floats], ...]
    """Between each two edges, the values of the benefits and of a premium of 1, by time left."""

    def value(self, t: ArrayLike, state: Hashable) -> Values:
        """Return the policy value at time ``t`` for a life that is then in ``state``."""
        place = checks.place(state, "state", self.model.states)
        times = checks.points(t, "t", low=0, high=self.term)
        which = np.searchsorted(self._edges[1:], times.ravel())
        both = [self._pieces[k](self._edges[k + 1] - s) for k, s in zip(which, times.flat)]
        values = [pair.reshape(-1, 2)[place] @ [1, -self.premium] for pair in both]
        return checks.shaped(np.reshape(values, times.shape))

    def table(self) -> pd.DataFrame:
        """Return the policy value in each state, at each anniversary and at the end."""
        t = np.unique(np.r_[np.arange(self.term), self.term])
        table = pd.DataFrame({state: self.value(t, state) for state in self.model.states})
        table.index = pd.Index(counted(t), name="time")
        # What is left of an exact 0, such as the value at issue, is only rounding.
        return table.mask(table.abs() < 1e-12 * table.abs().max(axis=None), 0.0)

    def plot(self, ax: Axes | None = None, *, label: str | None = None, **line: Any) -> Axes:
        """Draw the policy value over time in each state where it is ever other than 0.

        A ``label`` goes before each state's name. Other arguments go to Matplotlib's ``plot``.
        """
        t = np.linspace(0, self.term, 300)
        ax = style.axes(ax)
        for k, state in enumerate(self.model.states):
            if (values := self.value(t, state)).any() or k == 0:
                name = style.plain(state if label is None else f"{label}: {state}")
                dashes = [] if {"ls", "linestyle"} & set(line) else [["-", "--", "-.", ":"][k % 4]]
                ax.plot(t, values, *dashes, label=name, **line)
        ax.set(xlabel="Years since issue", ylabel="Policy value")
        ax.legend()
        return ax

    def _heading(self) -> str:
        return f"Policy values by state\nPremium {figure(self.premium)} a year"


def _unsolved(age: float) -> FitError:
    return FitError(f"The equations cannot be solved near age {age:g}. Shorten term.")


def _schedule(
    given: Mapping[Any, Sum] | None, name: str, keys: Collection[Any]
) -> Callable[[float], Floats]:
    """Return the function that gives, at any time, the amount for each of the ``keys``."""
    sums = {} if given is None else given
    if not isinstance(sums, Mapping) or any(key not in keys for key in sums):
        raise DataError(f"{name} must be a dictionary whose keys are among {list(keys)}.")

    def at(t: float) -> Floats:
        found = ((key, sums.get(key, 0)) for key in keys)
        return np.array(
            [checks.number(v(t) if callable(v) else v, f"{name}[{k!r}]") for k, v in found]
        )

    if any(map(callable, sums.values())):
        return at
    level = at(0)
    return lambda _: level


@dataclass(frozen=True, eq=False)
class _Piece:
    """The solution over one span of time, by the time left in it."""

    at_end: Floats
    solution: Any

    def __call__(self, left: float) -> Floats:
        return self.at_end if left <= 0 else self.solution(max(left, self.solution.t_min))


def thiele(
    model: MarkovModel,
    age: float,
    interest: float | Basis,
    term: float,
    *,
    income: Mapping[Any, Sum] | None = None,
    lump_sums: Mapping[Move, Sum] | None = None,
    maturity: Mapping[Any, float] | None = None,
    premium_states: Any = (),
    premium_term: float | None = None,
    premium: float | None = None,
) -> StateValues:
    r"""Solve Thiele's equations backwards from the end of a policy, to about eight figures.

    .. math::

        \frac{dV_j}{dt} = \delta V_j + P_j - B_j - \sum_{k \ne j} \mu^{jk}_{x+t}(S_{jk} + V_k - V_j)

    Parameters
    ----------
    model, age, interest
        The model, the age at issue, and the effective annual rate of interest, or an
        `InterestByYear`.
    term
        When the policy ends, within 1,000 years. For the whole of life, choose a time that
        nobody survives.
    income, lump_sums
        The yearly rate :math:`B_j` paid continuously in each state, and the sum :math:`S_{jk}`
        paid on each move ``(from, to)``: numbers, or functions of the time since issue. Include
        any expenses. The solver restarts at each anniversary, where they may safely jump.
    maturity
        The sum paid at the end of the term, by state.
    premium_states, premium_term
        The state, or list of states, in which a level premium is paid continuously; and for how
        many years, if not the whole term. With no states, the values are of the benefits alone.
    premium
        Its yearly rate. By default, the one that makes the policy value 0 at issue in the first
        of the ``premium_states``.

    Examples
    --------
    >>> model = MarkovModel({("alive", "dead"): 0.02})
    >>> claim = {("alive", "dead"): 1000}
    >>> round(thiele(model, 40, 0.05, 10, lump_sums=claim, premium_states="alive").premium, 5)
    20.0
    """
    if not isinstance(model, MarkovModel):
        raise DataError(
            'model must be a MarkovModel, such as MarkovModel({("alive", "dead"): law}).'
        )
    age = checks.number(age, "age", low=0)
    basis = checked_basis(interest)
    term = checks.number(term, "term", low=0, high=1000, strict=True)
    stop = term if premium_term is None else premium_term
    stop = checks.number(stop, "premium_term", low=0, high=term)
    states, moves = model.states, list(model.rates)
    flows, lumps = _schedule(income, "income", states), _schedule(lump_sums, "lump_sums", moves)
    final = _schedule(maturity, "maturity", states)(term)
    one = not isinstance(premium_states, list | tuple) or premium_states in states
    paying = [premium_states] if one else premium_states
    payers = [checks.place(state, "premium_states", states) for state in paying]
    if premium is not None and not payers:
        raise DataError("A premium needs premium_states: say in which states it is paid.")
    pays = np.isin(np.arange(len(states)), payers)
    source, target = np.array([[states.index(s) for s in move] for move in moves]).T
    for t in (0, term):  # a table that does not cover these ages should fail here
        model.generator(age + t)

    forces = yearly_forces(basis)

    @lru_cache(4)  # the solver returns to each time several times
    def terms(t: float) -> tuple[Floats, Floats]:
        q = generator_matrix(model, age + t)
        outgo = flows(t) + np.bincount(source, q[source, target] * lumps(t), len(states))
        premiums = np.where(pays & (t < stop), 1.0, 0.0)
        delta = forces[min(int(t), forces.size - 1)]
        return q - delta * np.eye(len(states)), np.column_stack([outgo, premiums])

    # The equations are linear, so the benefits and a premium of 1 are valued side by side.
    def terms_within(left: float, low: float, high: float) -> tuple[Floats, Floats]:
        margin = min(1e-14 * (age + high), (high - low) / 2)
        return terms(min(max(high - left, low + margin), high - margin))

    def slope(left: float, y: Floats, low: float, high: float) -> Floats:
        if not np.abs(y).max() < 1e250:  # the solver would never return from an overflow
            raise _unsolved(age + high)
        growth, paid = terms_within(left, low, high)
        return np.asarray(growth @ y.reshape(-1, 2) + paid).ravel()

    edges = np.unique(np.r_[np.arange(term), stop, term, model.knots - age].clip(0, term))
    edges = edges[np.r_[np.diff(edges) > 1e-12 * term, True]]
    middles = (edges[1:] + edges[:-1]) / 2
    size = np.abs(np.concatenate([final, *map(flows, middles), *map(lumps, middles)])).max() or 1
    y = np.column_stack([final, np.zeros(final.size)]).ravel()
    pieces = []
    for low, high in reversed(list(pairwise(edges))):
        # LSODA is quicker, but can stall when it restarts where a life leaves a state at once.
        fastest = np.abs(terms((low + high) / 2)[0]).max()
        method = "Radau" if fastest * (high - low) > 100 else "LSODA"
        at_end = y
        begin = 0.0
        growth, paid = terms_within(0, low, high)
        if method == "LSODA" and np.abs(growth).max() > 1e9:
            # The force is infinite at a limiting age, and so close to it that rounding in the age
            # would stall the solver. One implicit step crosses those last few seconds.
            begin = min(1e-6, (high - low) / 2)
            implicit = np.eye(len(states)) - begin * growth
            y = np.linalg.solve(implicit, y.reshape(-1, 2) + begin * paid).ravel()
        with np.errstate(all="ignore"):
            solution = scipy.integrate.solve_ivp(
                slope, (begin, high - low), y, method, dense_output=True, args=(low, high),
                rtol=1e-10, atol=np.tile([1e-13 * size, 1e-13], len(states)),
                max_step=(high - low) / 8,
            )  # fmt: skip
        y = solution.y[:, -1]
        if not solution.success or not np.isfinite(y).all():
            raise _unsolved(age + high)
        pieces.append(_Piece(at_end, solution.sol))
    if premium is None:
        benefits, annuity = y.reshape(-1, 2)[payers[0]] if payers else (0, 1)
        if annuity <= 0:
            raise DataError("No premium is ever paid. Give a premium_term above 0.")
        premium = float(benefits / annuity)
    return StateValues(model, term, checks.number(premium, "premium"), edges, tuple(pieces[::-1]))
