"""Life tables: a survival model given by one number for each interval of age."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Floats, Values
from survlib.core.errors import DataError
from survlib.core.results import Result
from survlib.lifetimes.fractional import ASSUMPTIONS, Intervals
from survlib.lifetimes.model import (
    SurvivalModel,
    covered,
    integrated_force,
    living,
    require_model,
)
from survlib.lifetimes.rows import refuse_gaps, unbroken


@dataclass(frozen=True, eq=False, repr=False)
class LifeTable(SurvivalModel, Result):
    """A life table, made by `from_q`, `from_l`, `from_rates` or `from_model`.

    It has every method of a `SurvivalModel`, at whole or fractional ages. Its ``ages`` are the
    starts of its intervals, and need not be a year apart. The last interval is taken to be as
    wide as the one before it. A gap among single ages is refused by `from_q` and `from_rates`,
    as it is more likely a lost row than a wide one. The four constructors share these options.

    ``fractional``
        What happens inside an interval: ``"uniform"`` deaths (l is linear), a ``"constant"``
        force (log l is linear) or ``"balducci"`` (1/l is linear). An interval with q = 1 always
        has uniform deaths, since the other two would have everyone die in its first instant.
    ``tail``
        What becomes of any survivors of the last interval. With ``"close"`` they die within
        the next year, and with ``"constant"`` that interval's mean force goes on for ever. With
        None, a question about later ages is refused.
    ``radix``
        The number alive at the first age.

    Examples
    --------
    >>> table = LifeTable.from_l([0, 1, 2], [100, 50, 0])
    >>> round(table.p(0.5, 1), 4), round(table.expectation(0), 4)
    (0.3333, 1.0)
    """

    _intervals: Intervals
    radix: float
    """The number alive at the first age."""
    tail: str | None
    """What was asked for the survivors of the last interval."""

    @classmethod
    @checks.labels_rows
    def from_q(
        cls,
        ages: ArrayLike,
        q: ArrayLike,
        *,
        radix: float = 100_000,
        fractional: str = "uniform",
        tail: str | None = None,
    ) -> LifeTable:
        """Build a table from the probability of dying between each age and the next.

        >>> round(LifeTable.from_q([60, 61], [0.1, 0.2]).l(62))
        72000
        """
        checks.aligned(ages=ages, q=q)
        edges = _edges(ages)
        dying = unbroken(q, "q", low=0, high=1)
        refuse_gaps(edges[:-1], "q")
        revived = np.maximum.accumulate(dying == 1) & (dying < 1)
        mend = "Nobody reaches those ages: end the table at the first q of 1."
        checks.refuse(revived, "q is below 1 after a q of 1", mend, dying)
        with np.errstate(divide="ignore"):
            forces = -np.log1p(-dying) / np.diff(edges)  # from p = exp(-force * width)
        return cls(*_fields(edges, forces, radix, fractional, tail))

    @classmethod
    @checks.labels_rows
    def from_l(
        cls,
        ages: ArrayLike,
        l: ArrayLike,  # noqa: E741
        *,
        radix: float | None = None,
        fractional: str = "uniform",
        tail: str | None = None,
    ) -> LifeTable:
        """Build a table from the number alive at each age. The last age ends the last interval.

        >>> round(LifeTable.from_l([0, 1, 5], [1000, 900, 810]).q(1, 4), 6)
        0.1
        """
        checks.aligned(ages=ages, l=l)
        edges = checks.rising(ages, "ages")
        alive = checks.column(l, "l", low=0)
        if alive.size < 2 or alive[0] == 0:
            raise DataError("l must start above 0, and be given at two ages or more.")
        deaths = -np.diff(alive)
        mend = "l counts the survivors of one group, so it cannot rise."
        checks.refuse(np.append(False, deaths < 0), "l increases", mend, alive)
        with np.errstate(all="ignore"):
            rates = np.where(alive[1:] > 0, np.log1p(deaths / alive[1:]), np.inf) / np.diff(edges)
        return cls(*_fields(edges, rates, alive[0] if radix is None else radix, fractional, tail))

    @classmethod
    @checks.labels_rows
    def from_rates(
        cls,
        ages: ArrayLike,
        m: ArrayLike,
        *,
        radix: float = 100_000,
        fractional: str = "constant",
        tail: str | None = None,
    ) -> LifeTable:
        """Build a table from central rates: deaths divided by years lived, in each interval.

        Over n years, q is ``1 - exp(-nm)`` under a constant force, and ``nm / (1 + nm/2)`` under
        uniform deaths. With ``tail="constant"`` the last row is an open age group, such as 100
        and over, and its force is its rate under every assumption.

        >>> open_ended = LifeTable.from_rates([99, 100], [0.4, 0.5], tail="constant")
        >>> round(open_ended.expectation(100), 6)
        2.0
        """
        _check_options(fractional, tail)
        checks.aligned(ages=ages, m=m)
        edges = _edges(ages)
        rates = unbroken(m, "m", low=0)
        refuse_gaps(edges[:-1], "m")
        if tail == "constant":
            edges[-1] = np.inf
        widths = np.diff(edges[np.isfinite(edges)])
        totals = widths * rates[: widths.size]
        if fractional == "uniform":
            mend = 'Uniform deaths would make q 1 or more. Use fractional="constant".'
            last = np.arange(totals.size) == rates.size - 1
            checks.refuse((totals > 2) | ((totals == 2) & ~last), "m is too high", mend, rates)
            with np.errstate(divide="ignore"):
                rates[: widths.size] = 2 * np.arctanh(totals / 2) / widths
        elif fractional == "balducci":
            rates[: widths.size] = np.array([_balducci_total(total) for total in totals]) / widths
        return cls(*_fields(edges, rates, radix, fractional, tail))

    @classmethod
    def from_model(
        cls,
        ages: ArrayLike,
        model: SurvivalModel,
        *,
        radix: float = 100_000,
        fractional: str = "uniform",
        tail: str | None = None,
    ) -> LifeTable:
        """Tabulate a model's q at each of the ``ages``. Between them, ``fractional`` takes over.

        >>> from survlib import Makeham
        >>> round(LifeTable.from_model(range(20, 131), Makeham(0.00022, 2.7e-6, 1.124)).l(65), 2)
        94579.73
        """
        require_model(model, "model")
        edges = _edges(ages)
        living(model, edges[0])
        rates = integrated_force(model, edges[:-1], np.diff(edges)) / np.diff(edges)
        return cls(*_fields(edges, rates, radix, fractional, tail))

    def l(self, x: ArrayLike) -> Values:  # noqa: E743
        """Return the expected number alive at age ``x``, out of the radix."""
        return self.radix * self.survival(x)

    def d(self, x: ArrayLike, t: ArrayLike = 1) -> Values:
        """Return the expected deaths between ages ``x`` and ``x + t``, out of the radix."""
        wait = covered(self, x, "x") - self.first_age
        return self.radix * self.q(self.first_age, t, deferred=wait)

    def table(self) -> pd.DataFrame:
        """Return the columns of the table, by the age at which each interval starts.

        They are ``q``, the survivors ``l``, the deaths ``d``, the years ``L`` lived in the
        interval, the years ``T`` lived from then on, and the complete expectation ``e``. A table
        that stops with survivors has a last row for them, and its ``T`` and ``e`` are NaN.
        """
        return tabulated(self, self.radix)

    @property
    def fractional(self) -> str:
        """The assumption made between the ages of the table."""
        return self._intervals.fractional

    @property
    def ages(self) -> Floats:
        """The age at which each interval starts, including any that ``tail`` added."""
        return self._intervals.edges[:-1].copy()

    @property
    def first_age(self) -> float:
        """The youngest age in the table."""
        return float(self._intervals.edges[0])

    @property
    def limiting_age(self) -> float:
        """The end of the interval whose q is 1, or ``inf`` if there is none."""
        return float(self._intervals.edges[-1]) if np.isinf(self._intervals.rates[-1]) else np.inf

    @property
    def known_until(self) -> float:
        """The age at which the table stops with survivors and no ``tail``; otherwise ``inf``."""
        return np.inf if np.isinf(self._intervals.rates[-1]) else float(self._intervals.edges[-1])

    @property
    def knots(self) -> Floats:
        """The ages at which one interval meets the next, and so the force jumps."""
        return self.ages[1:]

    def _force(self, x: Floats) -> Floats:
        return self._intervals.force(x)

    def _integral(self, age: Floats, t: Floats) -> Floats:
        return self._intervals.integral(age, t)

    def _decimals(self) -> dict[str, int]:
        lives = max(0, 6 - int(np.log10(self.radix)))  # seven figures of the radix
        return {"q": 6, **dict.fromkeys("ldLT", lives)}

    def _heading(self) -> str:
        if np.isfinite(self.known_until):
            end = f"It stops at {self.known_until:g} with survivors; later ages need a tail"
        elif np.isfinite(self.limiting_age):
            end = f"Everyone has died by {self.limiting_age:g}"
        else:
            end = f"The force is {self._intervals.rates[-1]:.4g} from {self.ages[-1]:g} onwards"
        return f"Life table from age {self.first_age:g} ({ASSUMPTIONS[self.fractional]})\n{end}"


def tabulated(model: SurvivalModel, radix: float) -> pd.DataFrame:
    """Return the columns of a life table, or of a rated one, with a row between each two knots."""
    ages = np.append(model.first_age, model.knots)
    widths = np.diff(ages, append=min(model.limiting_age, model.known_until))
    q = model.q(ages, widths)
    p = model.p(ages, widths)
    lived = model.expectation(ages, term=widths)
    stops = np.isfinite(model.known_until)
    e = np.full(ages.size + 1, np.nan if stops else 0.0)
    for i in reversed(range(ages.size)):
        e[i] = lived[i] + p[i] * e[i + 1]
    if stops:
        ages = np.append(ages, model.known_until)
        q = np.append(q, np.nan)
        lived = np.append(lived, np.nan)
    else:
        e = e[:-1]
    alive = radix * model.survival(ages)
    columns = {"q": q, "l": alive, "d": alive * q, "L": alive * lived, "T": alive * e, "e": e}
    whole = (ages == ages.round()).all()
    return pd.DataFrame(columns, pd.Index(ages.astype(int) if whole else ages, name="age"))


def from_forces(
    edges: Floats, forces: Floats, radix: float, fractional: str, tail: str | None
) -> LifeTable:
    """Make a table from the mean force in each interval. It ends where nobody is left."""
    return LifeTable(*_fields(edges, forces, radix, fractional, tail))


def intervals_of(table: LifeTable) -> Intervals:
    """Return a table's intervals and mean forces, from which to make another."""
    return table._intervals


def _fields(
    edges: Floats, forces: Floats, radix: float, fractional: str, tail: str | None
) -> tuple[Intervals, float, str | None]:
    """Return what a table holds, after ending it at the first q of 1 or adding its tail."""
    _check_options(fractional, tail)
    if tail == "constant" and forces[-1] == 0:
        raise DataError(
            'tail="constant" would let the survivors live for ever, as nobody dies in the '
            'last interval. End the table at the last age with deaths, or use tail="close".'
        )
    certain = np.flatnonzero(np.isfinite(edges[1:]) & (forces > 700 / np.diff(edges)))
    if certain.size:
        edges = edges[: certain[0] + 2]
        forces = np.append(forces[: certain[0]], np.inf)
    elif tail == "close":
        edges = np.append(edges, edges[-1] + 1)
        forces = np.append(forces, np.inf)
    elif tail == "constant" and np.isfinite(edges[-1]):
        edges = np.append(edges, np.inf)
        forces = np.append(forces, forces[-1])
    radix = checks.number(radix, "radix", low=0, strict=True)
    return Intervals(edges, forces, fractional), radix, tail


def _edges(ages: ArrayLike) -> Floats:
    """Add the end of the last interval, which is as wide as the one before."""
    starts = checks.rising(ages, "ages")
    width = starts[-1] - starts[-2] if starts.size > 1 else 1
    return np.append(starts, starts[-1] + width)


def _check_options(fractional: str, tail: str | None) -> None:
    checks.option(fractional, "fractional", ASSUMPTIONS)
    if tail is not None:
        checks.option(tail, "tail", ("close", "constant"))


def _balducci_total(rate: float) -> float:
    """Solve for -log p in an interval of width 1, whose central rate is q² / (-p log p)."""
    if rate < 1e-8:
        return rate

    def excess(total: float) -> float:
        return float(4 * np.sinh(total / 2) ** 2 / total - rate)

    low, high = np.log1p(rate) / 2, 2 * np.log1p(rate)
    return float(scipy.optimize.brentq(excess, low, high, xtol=1e-300))
