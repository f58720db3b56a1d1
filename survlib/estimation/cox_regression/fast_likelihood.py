"""The formulas of ``partial_likelihood``, by running totals that visit each life only once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from survlib.core import checks
from survlib.core.blocks import blocks
from survlib.core.checks import CheckedLives, Floats, Ints
from survlib.core.errors import DataError
from survlib.core.maximise import Derivatives
from survlib.estimation.covariates import products, standardise
from survlib.estimation.cox_regression import exact_ties
from survlib.estimation.cox_regression.risk_set_sums import death_sets
from survlib.estimation.risk_sets import totals

_MAX_EFRON_DEATHS = 2e7


class PartialLikelihood:
    """Call it with coefficients to get the log partial likelihood, score and information.

    It keeps the lives that belong to some risk set. ``z`` has a row to a covariate, and is
    standardised: the coefficients here are the reported ones times ``spread``. A weight is a
    number of lives, unless the rows were ``sampled``; then each row is one life.
    """

    def __init__(
        self,
        lives: CheckedLives,
        strata: Ints,
        z: Floats,
        names: tuple[str, ...],
        ties: str,
        sampled: bool = False,
    ) -> None:
        self.ties = ties
        self.sets = death_sets(lives, strata)
        self.spans, rows = self.sets.spans, self.sets.rows
        self.weights, self.died = lives.weights[rows], lives.event[rows]
        self.z = z if rows.size == strata.size else z.take(rows, axis=1)
        self.centre, self.spread = standardise(self.z, self.weights, names)
        self.dying = np.where(self.died, self.weights, 0.0)
        self.deaths = totals(self.spans.last, self.dying, self.spans.size)
        self.observed = self.z @ self.dying  # the sum of z over the deaths
        # How many lives die together in each set.
        together = totals(self.spans.last, self.died, self.spans.size) if sampled else self.deaths
        if ties != "breslow" and not sampled:
            whole = lives.weights if ties == "exact" else np.where(lives.event, lives.weights, 0)
            mend = (
                f'ties="{ties}" counts lives one by one. If they are sampling weights, pass '
                'robust=True and leave out ties. For other fractions use ties="breslow".'
            )
            checks.refuse(whole % 1 != 0, "weights is not a whole number", mend, whole)
        # The exact rule takes its tied sets one by one. Elsewhere it is the same as Breslow's.
        self.exact_sets = np.flatnonzero((self.deaths > 1) & (ties == "exact"))
        if self.exact_sets.size:
            at_risk = self.spans.by_set(self.weights)[self.exact_sets]
            exact_ties.require_affordable(self.deaths[self.exact_sets], at_risk, rows.size, len(z))
        self.factors = _efron(self.deaths, together) if ties == "efron" else _breslow(self.deaths)
        self.tied_rows = np.flatnonzero(self.died & (together[self.spans.last] > 1))

    def __call__(self, beta: Floats) -> Derivatives:
        return self._derivatives(beta) if beta.any() else self.at_zero

    @cached_property
    def at_zero(self) -> Derivatives:
        """The derivatives at β = 0, where the checks, the climb and the tests all begin."""
        return self._derivatives(np.zeros(len(self.z)))

    def _derivatives(self, beta: Floats) -> Derivatives:
        sums, factors = Sums(self, beta), self.factors
        copies = np.where(np.isin(factors.risk_set, self.exact_sets), 0, factors.copies)
        loglik = beta @ self.observed - copies @ (np.log(sums.denominators) + sums.shift)
        expected, information = sums.moments(copies)
        for j in self.exact_sets:
            rows = np.flatnonzero((self.spans.first <= j) & (j < self.spans.stop))
            z = np.repeat(self.z.T[rows], self.weights[rows].astype(np.intp), axis=0)
            log_total, mean, variance = exact_ties.all_subsets(z, beta, int(self.deaths[j]))
            loglik -= log_total
            expected += mean
            information += variance
        return float(loglik), self.observed - expected, information


@dataclass(frozen=True, eq=False)
class Factors:
    """The factors of the likelihood. Each has the denominator s - gone × s_D of one risk set."""

    risk_set: Ints
    gone: Floats
    """The share of each of the set's dying lives that has already left it."""
    copies: Floats
    """The number of deaths that face this denominator."""


def _breslow(deaths: Floats) -> Factors:
    """All d deaths face the whole risk set."""
    return Factors(np.arange(deaths.size), np.zeros(deaths.size), deaths)


def _efron(deaths: Floats, together: Floats) -> Factors:
    """The kth of d deaths, counting from 0, faces a set from which k/d of the dying has gone."""
    tied = together[together > 1].sum()
    if tied > _MAX_EFRON_DEATHS:
        raise DataError(
            f"Efron's rule takes tied deaths one by one, and there are {tied:,.0f}. "
            'Use ties="breslow".'
        )
    d = together.astype(np.intp)
    risk_set = np.repeat(np.arange(d.size), d)
    earlier_deaths = np.cumsum(d) - d
    k = np.arange(risk_set.size) - earlier_deaths[risk_set]
    return Factors(risk_set, k / d[risk_set], (deaths / together)[risk_set])


class Sums:
    """The denominator of each factor, and the mean of z behind it, at one value of β."""

    def __init__(self, data: PartialLikelihood, beta: Floats) -> None:
        self.data = data
        # Every risk is divided by the largest, exp(shift), so that none can overflow.
        predictor = beta @ data.z
        self.shift = float(predictor.max())
        self.relative = np.exp(predictor - self.shift)
        self.risk = data.weights * self.relative

        # s and s_D: the total risk in each set, and of its tied deaths. Then the same times z.
        total = data.spans.by_set(self.risk)
        quick = bool(total.min() > 1e-7 * self.risk.sum())
        self._total_z = np.array([data.spans.by_set(self.risk * z, quick=quick) for z in data.z])
        rows, size = data.tied_rows, data.spans.size
        sets, tied_risk = data.spans.last[rows], self.risk[rows]
        dying = totals(sets, tied_risk, size)
        self._dying_z = np.array([totals(sets, tied_risk * z[rows], size) for z in data.z])

        j = data.factors.risk_set
        self.denominators = total[j] - data.factors.gone * dying[j]

    def means(self, some: slice = slice(None)) -> Floats:
        """Return z̄, the mean of z weighted by risk, with a column for each factor."""
        j, gone = self.data.factors.risk_set[some], self.data.factors.gone[some]
        weighted = self._total_z.take(j, axis=1) - gone * self._dying_z.take(j, axis=1)
        return np.asarray(weighted / self.denominators[some])

    def by_set(self, values: Floats) -> Floats:
        """Add up one value per factor over each risk set."""
        return totals(self.data.factors.risk_set, values, self.data.spans.size)

    def by_life(self, values: Floats) -> Floats:
        """Return for each life i the sum over factors j of w_ij times the factor's value.

        w_ij is the life's chance of being the one to die: its risk over the denominator.
        """
        data, per_unit_of_risk = self.data, values / self.denominators
        sums = data.spans.by_life(self.by_set(per_unit_of_risk))
        # A life that dies in a tie is only partly present for the factors of that tie.
        absent = self.by_set(data.factors.gone * per_unit_of_risk)
        sums[data.tied_rows] -= absent[data.spans.last[data.tied_rows]]
        return np.asarray(self.relative * sums)

    def moments(self, copies: Floats) -> tuple[Floats, Floats]:
        """Sum the mean of z, and its variance, over so many ``copies`` of each factor."""
        z = self.data.z
        expected_deaths = self.data.weights * self.by_life(copies)
        # A variance is the mean of the square, less the square of the mean.
        variance = products(z, expected_deaths)
        for some in blocks(copies.size, 4096):
            variance -= products(self.means(some), copies[some])
        return z @ expected_deaths, variance
