"""Present values of many policies at once, each with its own age, term and amount."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from survlib.core import checks
from survlib.core.blocks import blocks
from survlib.core.checks import Floats, Ints
from survlib.core.results import Result, figure
from survlib.lifetimes.model import SurvivalModel, integrated_force, require_known
from survlib.valuation.interest import Basis, described, discount
from survlib.valuation.payments import SLACK, Payments, finite
from survlib.valuation.present_value import PresentValue, valued

_CELLS = 40_000
"""The most pairs of a life and a period to hold at once."""


@dataclass(frozen=True, eq=False, repr=False)
class PresentValues(Result):
    """The present values of a column of policies, which differ in age, term or amount.

    `insurance`, `annuity` and `pure_endowment` return one when given columns. Its moments are
    arrays, in the order of the rows. Policies of the same age and term share their working.
    Continuous payments need an integral for each age and term, and so are much slower.

    Examples
    --------
    >>> import survlib as sl
    >>> covers = sl.insurance(sl.DeMoivre(100), [50, 80], 0, term=[10, 5], amount=[100, 200])
    >>> covers.mean.round(6).tolist(), covers.variance.round(6).tolist()
    ([20.0, 50.0], [1600.0, 7500.0])
    """

    model: SurvivalModel
    """The survival model."""
    interest: Basis
    """The rate of interest."""
    _rows: pd.DataFrame
    """The ``age``, ``term`` and ``amount`` of each policy."""
    _stream: Payments
    """The payments of a policy of amount 1, if its term had no end."""
    _matures: bool

    def __post_init__(self) -> None:
        _ = self.mean  # a table that is too short, or a sum with no limit, should fail here

    @cached_property
    def mean(self) -> Floats:
        """The expected present value of each policy."""
        return self._moment(1)

    @cached_property
    def variance(self) -> Floats:
        """The variance of each. For independent lives, their sum is the variance of the total."""
        return self._moment(2)

    @property
    def second_moment(self) -> Floats:
        """The mean of the square of each present value."""
        return self.variance + self.mean**2

    @property
    def std_dev(self) -> Floats:
        """The standard deviation of each."""
        return np.sqrt(self.variance)

    def policy(self, row: int) -> PresentValue:
        """Return the whole distribution for one policy, by its position from 0."""
        age, term, amount = self._rows.iloc[checks.whole(row, "row", high=len(self._rows) - 1)]
        return self._one(age, term) * float(amount)

    def table(self) -> pd.DataFrame:
        """Return the ``age``, ``term``, ``amount`` and ``mean`` of each policy."""
        return self._rows.assign(mean=self.mean)

    def _heading(self) -> str:
        return (
            f"Present values of {len(self._rows):,} policies at {described(self.interest)}\n"
            f"Total of the means {figure(self.mean.sum())}"
        )

    def _one(self, age: float, term: float) -> PresentValue:
        if self._stream.kind == "once":
            return valued(self.model, age, self.interest, Payments("once", term, term))
        stream = replace(self._stream, end=self._stream.start + term)
        streams = (stream, stream.maturity()) if self._matures else (stream,)
        return valued(self.model, age, self.interest, *streams)

    @cached_property
    def _distinct(self) -> tuple[Floats, Floats, Ints]:
        """Each pair of age and term that occurs, and which pair each policy has."""
        age_codes, ages = _numbered(self._rows["age"].to_numpy())
        term_codes, terms = _numbered(self._rows["term"].to_numpy())
        which, pairs = pd.factorize(age_codes * terms.size + term_codes, size_hint=4096)
        return ages[pairs // terms.size], terms[pairs % terms.size], which

    def _moment(self, power: int) -> Floats:
        """Return each policy's mean (``power`` 1) or variance (2)."""
        ages, terms, which = self._distinct
        if self._stream.kind == "once":
            p = self.model.p(ages, terms)
            with np.errstate(all="ignore"):
                v = np.where(p > 0, discount(self.interest, 0, terms), 0)
                moments = v * p if power == 1 else v**2 * p * self.model.q(ages, terms)
        elif np.isinf(self._stream.m):
            values = map(self._one, ages.tolist(), terms.tolist())
            moments = np.array([value.mean if power == 1 else value.variance for value in values])
        else:
            with np.errstate(all="ignore"):
                moments = self._by_period(ages, self._stream.start + terms, power)
        finite(moments, "mean" if power == 1 else "second moment")
        result: Floats = moments[which] * self._rows["amount"].to_numpy() ** power
        result.flags.writeable = False
        return result

    def _by_period(self, ages: Floats, ends: Floats, power: int) -> Floats:
        """Weigh the value of death in each period, and of survival, by its probability."""
        stream = self._stream
        last = self._last_times(ages, ends, power)
        opens = np.unique(np.append(0, stream.openings(last.max(), stream.m)))
        on_death = stream.worth(opens, 0, self.interest)
        if stream.kind != "death":
            to_survivors = stream.worth(last, 0, self.interest)
        elif self._matures:  # those still alive at a horizon before the term count for nothing
            to_survivors = stream.final_amounts(ends) * discount(self.interest, 0, ends)
            to_survivors[last < ends] = 0
        else:
            to_survivors = np.zeros(ages.size)

        moments = np.empty(ages.size)
        for rows in blocks(ages.size, max(_CELLS // opens.size, 1)):
            chances = _chances(self.model, ages[rows], opens, last[rows])
            values = np.empty(chances.shape)
            values[:, :-1] = on_death
            values[:, -1] = to_survivors[rows]
            mean = _expected(values, chances)
            # The variance is summed about the mean, so that a small one keeps its digits.
            moments[rows] = (
                mean if power == 1 else _expected((values - mean[:, None]) ** 2, chances)
            )
        return moments

    def _last_times(self, ages: Floats, ends: Floats, power: int) -> Floats:
        """Return the time after which it no longer matters when each life dies."""
        last = ends.copy() if self._matures else self._stream.last_dates(ends)
        require_known(self.model, ages + last)
        long = last > 128
        if long.any():
            whole = replace(self._stream, end=ends[long].max())
            tried = [ages[long].min()]
            if np.isinf(self.model.known_until):
                tried.append(ages[long].max())
            horizon = max(whole.horizon(self.model, x, 0, self.interest, power) for x in tried)
            last[long] = np.minimum(last[long], horizon)
        return np.asarray(np.minimum(last, self.model.limiting_age - ages))


def _numbered(years: Floats) -> tuple[Ints, Floats]:
    """Return a code for each row, and the years for each code. Whole years are their own codes."""
    if years.min() >= 0 and years.max() < 1000:
        whole = years.astype(np.intp)
        if (whole == years).all():
            return whole, np.arange(years.max() + 1)
    codes, distinct = pd.factorize(years)
    return codes, distinct


def _chances(model: SurvivalModel, ages: Floats, opens: Floats, last: Floats) -> Floats:
    """Return each life's probability of dying in each period, and then of reaching its ``last``."""
    force = _forces(model, ages, opens, last)
    chances = np.ones((ages.size, opens.size + 1))
    chances[:, 1:] = np.exp(-np.cumsum(force, axis=1))  # of reaching each period
    chances[:, :-1] *= -np.expm1(-force)  # and then of dying in it
    return chances


def _forces(model: SurvivalModel, ages: Floats, opens: Floats, last: Floats) -> Floats:
    """Integrate the force over each period, as far as each life's ``last`` time."""
    closes = np.append(opens[1:], np.inf)
    is_whole = closes <= last[:, None]
    # Lives of the same age share their whole periods, so each of those is integrated once.
    distinct, which = np.unique(ages, return_inverse=True)
    longest = np.zeros(distinct.size)
    np.maximum.at(longest, which, last)
    age, k = np.nonzero(closes <= longest[:, None])
    shared = np.zeros((distinct.size, opens.size))
    shared[age, k] = integrated_force(model, distinct[age] + opens[k], closes[k] - opens[k])
    force = np.where(is_whole, shared[which], 0)
    # A life's own final period may be cut short.
    life, k = np.nonzero(~is_whole & (opens + SLACK < last[:, None]))
    force[life, k] = integrated_force(model, ages[life] + opens[k], last[life] - opens[k])
    return force


def _expected(values: Floats, chances: Floats) -> Floats:
    """Return the mean of each row. A value that cannot occur counts for nothing, however large."""
    return np.asarray(np.sum(values * chances, axis=1, where=chances > 0))
