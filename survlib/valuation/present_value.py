"""The present value of payments on a life, as a random variable: the engine of all valuation."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.checks import Floats, Ints, Values
from survlib.core.errors import DataError, warn
from survlib.core.results import Result, figure
from survlib.lifetimes import SurvivalModel
from survlib.lifetimes.model import integrated_force, living
from survlib.lifetimes.quadrature import integrate
from survlib.lifetimes.two_lives import given_alive, hides_who_is_alive
from survlib.valuation.interest import Basis, described, flowing, force_of_interest
from survlib.valuation.payments import SLACK, Payments, finite

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _Cells(NamedTuple):
    """Spans of time. Death a time u into one gives ``value + slope * flowing(delta, u)``."""

    start: Floats
    width: Floats
    alive: Floats
    """The probability of reaching the cell."""
    force: Floats
    """The force of mortality integrated over it."""
    value: Floats
    slope: Floats
    delta: Floats
    """The force of interest in it."""

    @property
    def probability(self) -> Floats:
        return self.alive * -np.expm1(-self.force)


@dataclass(frozen=True, eq=False, repr=False)
class PresentValue(Result):
    """The present value of payments that depend on when a life dies.

    `insurance`, `annuity` and `pure_endowment` return one. Those on the same model, age and
    interest can be added, subtracted, and multiplied by numbers, and the result allows for their
    dependence. A number that is added is a payment made now.

    Time is cut at every payment date. Between two dates the present value is constant, so that
    its moments are sums; or, for continuous payments, it is integrated to about ten figures.
    Whole life sums stop once their terms have fallen below 1e-17 of the largest.

    Examples
    --------
    >>> import survlib as sl
    >>> basis = sl.DeMoivre(100), 60, 0.25
    >>> certain = sl.insurance(*basis) + 0.2 * sl.annuity(*basis)  # A + d ä = 1
    >>> round(certain.mean, 9), round(certain.variance, 9)
    (1.0, 0.0)
    """

    model: SurvivalModel
    """The survival model."""
    age: float
    """The age at which the payments were arranged."""
    interest: Basis
    """The rate of interest."""
    _streams: tuple[Payments, ...]
    _now: float = 0.0

    __array_ufunc__ = None  # so that a NumPy number times a present value is a present value

    def __add__(self, other: PresentValue | float) -> PresentValue:
        if not isinstance(other, PresentValue):
            cash = checks.number(other, "What is added to a present value")
            added: tuple[Payments, ...] = (Payments("once", self._now, self._now, scale=cash),)
        elif all(
            getattr(self, k) == getattr(other, k) for k in ("model", "age", "interest", "_now")
        ):
            added = other._streams
        else:
            raise DataError(
                "Present values combine only with the same model, age, interest and date. Build "
                "the model once and use it for both; for different lives, add the means instead."
            )
        return replace(self, _streams=self._streams + added)

    def __mul__(self, factor: float) -> PresentValue:
        by = checks.number(factor, "What multiplies a present value")
        return replace(self, _streams=tuple(replace(s, scale=by * s.scale) for s in self._streams))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> PresentValue:
        return self * -1

    def __sub__(self, other: PresentValue | float) -> PresentValue:
        return -(-self + other)

    def __rsub__(self, other: float) -> PresentValue:
        return -self + other

    def at(self, t: float, *, alive: str | None = None) -> PresentValue:
        """Return the value, ``t`` years on, of the payments still to come if the life is alive.

        A payment in advance or a maturity at that very time is still to come; a payment in
        arrears, or for an earlier death, is not.

        For a `last_survivor`, say who is then ``alive``: ``"both"``, only the ``"first"`` or only
        the ``"second"``. With ``"either"`` the value is averaged over those three.
        """
        t = checks.number(t, "t", low=0)
        now = self._now + t
        age = self.age + now
        model = self.model if alive is None else given_alive(self.model, age, alive)
        if age >= model.limiting_age:
            raise DataError(
                f"Nobody is alive at age {age:g} in this model. Ask about an age "
                f"below {model.limiting_age:g}."
            )
        living(model, age)
        if alive is None and t > 0 and hides_who_is_alive(model, age):
            warn(
                'This value is an average over which of the two lives are left. Give alive="both", '
                '"first" or "second" for the value in one state, or "either" for the average.'
            )
        return replace(self, model=model, _now=now)

    def _worth(self, t: Floats, dies: bool = True) -> Floats:
        streams = (s for s in self._streams if dies or s.kind != "death")
        with np.errstate(all="ignore"):
            worths = [s.worth(t, self._now, self.interest) for s in streams]
            return finite(sum(worths, np.zeros(t.size)), "present value")

    def if_death_at(self, t: ArrayLike) -> Values:
        """Return the present value if the life dies a time ``t`` from now."""
        times = self._now + checks.points(t, "t", low=0, high=1e9)
        # Nobody reaches the limiting age, though a simulated death may be rounded up to it.
        limit = self.model.limiting_age - self.age
        times = np.where(np.abs(times - limit) <= SLACK, limit - 2 * SLACK, times)
        return checks.shaped(self._worth(times.ravel()).reshape(times.shape))

    def _cut(self, power: int) -> _Cells:
        """Cut time into cells, as far as the moments up to ``power`` need. The last is endless."""
        model, age, now = self.model, self.age, self._now
        end = max(s.horizon(model, age, now, self.interest, power) for s in self._streams)
        edges = np.concatenate([[now, end], *(s.dates(end, self.interest) for s in self._streams)])
        edges = np.unique(edges.clip(now, end))
        edges = edges[np.append(True, np.diff(edges) > SLACK / 2)]
        force = np.append(integrated_force(model, age + edges[:-1], np.diff(edges)), np.inf)
        alive = np.exp(-np.append(0, np.cumsum(force[:-1])))
        kept = (alive > 0) & (force > 0)
        t = edges[kept]
        width = np.diff(edges, append=np.inf)[kept]
        with np.errstate(all="ignore"):
            slope = sum(s.slope(t, width, now, self.interest) for s in self._streams)
        slope = np.where(np.isfinite(width), slope, 0)
        delta = force_of_interest(self.interest, t)
        cells = _Cells(t, width, alive[kept], force[kept], self._worth(t), slope, delta)
        endless = any(s.kind == "death" and np.isinf(s.end) for s in self._streams)
        if endless and alive[-1] > 0 and (never := model.p(age + end, np.inf)) > 0:
            # Those who never die are paid nothing on death, so they need a cell of their own.
            cells.force[-1] = -np.log(never)
            value = self._worth(t[-1:], dies=False)
            last = np.inf, np.inf, alive[-1] * never, np.inf, value, 0, 0
            cells = _Cells(*map(np.append, cells, last))
        return cells

    @cached_property
    def _cells(self) -> _Cells:
        return self._cut(1)

    def _drift(self, cells: _Cells, power: int) -> Floats:
        """Return the mean of ``(Z - value) ** power`` over deaths in each cell, times their chance.

        Integration by parts leaves a bounded integrand, even where the density is infinite.
        """
        moving = np.flatnonzero(cells.slope)
        moved = _Cells(*(column[moving] for column in cells))
        force, width, slope = moved.force, moved.width, moved.slope
        # Lifting the integrand stops the quadrature from chasing rounding in negligible cells.
        lift = 1e-3 * -np.expm1(-force.max(initial=0))

        def integrand(u: Floats, k: Ints) -> Values:
            so_far = integrated_force(self.model, self.age + moved.start[k], u)
            delta = moved.delta[k]
            dies_later = np.exp(-so_far) * -np.expm1(np.fmin(so_far - force[k], 0))
            return lift + power * flowing(delta, u) ** (power - 1) * np.exp(-delta * u) * dies_later

        areas = integrate(integrand, np.zeros(moving.size), width, np.arange(moving.size))
        drift = np.zeros(cells.start.size)
        drift[moving] = moved.alive * slope * slope ** (power - 1) * (areas - lift * width)
        return drift

    @cached_property
    def mean(self) -> float:
        """The expected present value."""
        cells = self._cells
        return float(cells.probability @ cells.value + self._drift(cells, 1).sum())

    @cached_property
    def variance(self) -> float:
        """The variance. It is summed about the mean, so a small one keeps its digits."""
        cells = self._cut(2)
        with np.errstate(all="ignore"):
            gap = cells.value - self.mean
            terms = gap * (gap * cells.probability + 2 * self._drift(cells, 1))
            return max(float(finite(terms + self._drift(cells, 2), "second moment").sum()), 0)

    @property
    def second_moment(self) -> float:
        """The mean of the square of the present value."""
        return self.variance + self.mean**2

    @property
    def std_dev(self) -> float:
        """The standard deviation."""
        return float(np.sqrt(self.variance))

    @cached_property
    def _ranges(self) -> Floats:
        """The least and the greatest present value in each cell."""
        cells = self._cells
        rise = cells.slope * flowing(cells.delta, np.where(cells.slope, cells.width, 0))
        return np.sort([cells.value, cells.value + rise], axis=0)

    def _cdf(self, x: float) -> float:
        cells = self._cells
        low, high = self._ranges
        under = high <= x * (1 + 1e-12 * np.sign(x))  # rounding must not lose an atom
        k = np.flatnonzero((low < x) & ~under)
        needed = (x - cells.value[k]) / cells.slope[k]
        delta = cells.delta[k]
        u = np.divide(-np.log1p(-delta * needed), delta, out=needed.copy(), where=delta != 0)
        u = u.clip(0, cells.width[k])
        force = integrated_force(self.model, self.age + cells.start[k], u)
        sooner = cells.alive[k] * -np.expm1(-force)
        part = np.where(cells.slope[k] > 0, sooner, cells.probability[k] - sooner)
        return 1.0 if under.all() else min(float(cells.probability[under].sum() + part.sum()), 1)

    def cdf(self, value: ArrayLike) -> Values:
        """Return the probability that the present value is at most ``value``."""
        values = checks.points(value, "value")
        return checks.shaped(np.reshape([self._cdf(float(x)) for x in values.flat], values.shape))

    @checks.labels_rows
    def quantile(self, p: ArrayLike) -> Values:
        """Return the least value at which `cdf` reaches ``p``, for ``p`` between 0 and 1."""
        levels, corners = checks.points(p, "p", low=0, high=1), np.unique(self._ranges)
        checks.refuse((levels == 0) | (levels == 1), "p is 0 or 1", "Ask between them.", levels)

        def find(level: float) -> float:
            k = bisect_left(corners, level * (1 - 1e-12), key=self._cdf)
            just_under = corners[k] - 1e-11 * abs(corners[k]) - 1e-300
            if k == 0 or self._cdf(just_under) <= level or not self._cells.slope.any():
                return float(corners[k])
            ends = corners[k - 1], just_under
            return float(scipy.optimize.brentq(lambda x: self._cdf(x) - level, *ends, xtol=1e-300))

        return checks.shaped(
            np.reshape([find(float(level)) for level in levels.flat], levels.shape)
        )

    def table(self) -> pd.DataFrame:
        """Return the ``probability`` of death from ``start`` to ``end``, and the mean ``value``."""
        cells = self._cells
        start, seen = cells.start - self._now, cells.probability > 0
        value = cells.value + self._drift(cells, 1) / np.where(seen, cells.probability, 1)
        columns = {"start": start, "end": start + cells.width, "probability": cells.probability}
        return pd.DataFrame(columns | {"value": value})[seen].reset_index(drop=True)

    def plot(self, ax: Axes | None = None, **line: Any) -> Axes:
        """Draw the distribution function, between its 0.01% and 99.99% points.

        Other arguments, such as ``label`` and ``color``, go to Matplotlib's ``plot``.
        """
        low, high = self.quantile([1e-4, 1 - 1e-4])
        margin = 0.03 * (high - low or abs(high) or 1)
        ax = style.axes(ax)
        x = np.linspace(low - margin, high + margin, 600)
        ax.step(x, self.cdf(x), where="post", **line)
        ax.set(xlabel="Present value", ylabel="Probability of no more than this")
        if line.get("label"):
            ax.legend()
        return ax

    def _heading(self) -> str:
        try:
            spread = f"standard deviation {figure(self.std_dev)}"
        except DataError:
            spread = "the variance does not settle"
        title = f"Present value at {described(self.interest)}, by time of death"
        return f"{title}\nMean {figure(self.mean)}; {spread}"


def valued(model: SurvivalModel, age: float, interest: Basis, *streams: Payments) -> PresentValue:
    """Return the present value of some streams of payments, refusing one that has no mean."""
    value = PresentValue(model, age, interest, streams).at(0)
    _ = value._cells  # a table that is too short, or a sum with no limit, should fail here
    return value


def streams_of(value: PresentValue) -> tuple[Payments, ...]:
    """Return the payments that a present value is made of."""
    return value._streams


def is_at_outset(value: PresentValue) -> bool:
    """Say whether a present value is taken when its payments were arranged, and no later."""
    return value._now == 0
