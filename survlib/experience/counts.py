"""Deaths and exposure by age, and the one likelihood that every graduation uses."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from survlib.core import checks
from survlib.core.checks import Flags, Floats, Ints
from survlib.core.errors import DataError, warn
from survlib.experience.age_definitions import AGE_SHIFTS, remembered

_TOO_MANY_DEATHS = 1e7


@dataclass(frozen=True, eq=False)
class Counts:
    """Checked counts. A rate is a force on central exposure, or if binomial a q on initial."""

    ages: Floats
    deaths: Floats
    exposure: Floats
    binomial: bool
    width: int | None = None
    """The years of age in a row, if given. ``ages`` then holds each group's middle year."""
    definition: str = "last"
    """The user's definition of age. ``ages`` holds the exact ages at which their years start."""

    @property
    def offset(self) -> float:
        """How far the middle year of a group lies beyond its first."""
        return 0.0 if self.width is None else (self.width - 1) / 2

    @property
    def labels(self) -> Floats:
        """The ages as the user gave them."""
        return self.ages - self.offset + AGE_SHIFTS[self.definition]

    def warn_if_grouped(self) -> None:
        """Warn, where it matters, that rows which look like age groups are read as single years."""
        if self.width is None and (step := usual_step(self.ages)) >= 2:
            warn(
                f"The ages are about {step:g} years apart, but each row is taken as one year of "
                f"age. Graduate with width={step:.0f} if each starts a group, or else width=1."
            )

    def subset(self, rows: Flags | Ints) -> Counts:
        """Return some of the rows."""
        return replace(
            self, ages=self.ages[rows], deaths=self.deaths[rows], exposure=self.exposure[rows]
        )

    def link(self, rates: Floats) -> Floats:
        """Put rates on the scale of the fit: the logarithm of a force, or the logit of a q."""
        return np.asarray(scipy.special.logit(rates) if self.binomial else np.log(rates))

    def rates(self, linked: Floats) -> Floats:
        """Undo `link`."""
        with np.errstate(over="ignore"):
            return np.asarray(scipy.special.expit(linked) if self.binomial else np.exp(linked))

    def spread(self, rates: Floats) -> Floats:
        """Return the variance of deaths per unit of exposure, also d(rate)/d(link)."""
        return rates * (1 - rates) if self.binomial else rates

    def deviance(self, rates: Floats) -> float:
        """Return twice the fall in log-likelihood from the crude rates to these."""
        terms = scipy.special.kl_div(self.deaths, self.exposure * rates)
        if self.binomial:
            terms += scipy.special.kl_div(self.exposure - self.deaths, self.exposure * (1 - rates))
        return max(2 * float(terms.sum()), 0.0)

    def loglik(self, rates: Floats) -> float:
        """Return the log-probability of the counts, with its factorials, as R's ``glm`` does."""
        special, d, exposure = scipy.special, self.deaths, self.exposure
        if self.binomial:
            ways = special.gammaln(exposure + 1) - special.gammaln(exposure - d + 1)
            terms = ways + special.xlogy(d, rates) + special.xlog1py(exposure - d, -rates)
        else:
            terms = special.xlogy(d, exposure * rates) - exposure * rates
        return float(np.sum(terms - special.gammaln(d + 1)))


@checks.labels_rows
def counts(
    ages: ArrayLike | None,
    deaths: ArrayLike,
    exposure: ArrayLike,
    family: str,
    width: int | None = None,
    age: str | None = "last",
) -> Counts:
    """Check counts by age, keeping the rows in their order. With no ages, number the rows."""
    binomial = checks.option(family, "family", ("poisson", "binomial")) == "binomial"
    checks.aligned(ages=ages, deaths=deaths, exposure=exposure)
    died = checks.column(deaths, "deaths", low=0)
    exposed = checks.column(exposure, "exposure", low=0)
    x = np.arange(died.size, dtype=float) if ages is None else checks.column(ages, "ages")
    mend = "Add up each age's deaths and exposure first, or select one year and sex."
    checks.refuse(pd.Index(x).duplicated(), "ages repeats an earlier age", mend, x)
    mend = "Join those ages to their neighbours, or drop them."
    checks.refuse(
        (died > 0) & (exposed == 0), "There are deaths but no exposure", mend, source=deaths
    )
    mend = (
        "The binomial family needs initial exposure, and even that is too small if a life enters "
        "late in a year of age and dies. Drop those ages, or use central exposure with "
        "family='poisson'."
    )
    checks.refuse(
        binomial & (died > exposed), "deaths is above exposure", mend, died, source=deaths
    )
    if not exposed.any():
        raise DataError("exposure is 0 at every age. Check the filter that produced it.")
    warn_if_amounts(deaths)
    years = None if width is None else checks.whole(width, "width", low=1)
    if years and (np.diff(np.sort(x)) < years - 1e-9).any():
        raise DataError(
            f"Groups of width {years} would overlap at these ages. Give the first age of each "
            "group, and keep only the groups of that width."
        )
    # Ages that are not whole have been moved to exact ages already.
    known = remembered(ages, deaths, exposure)
    if age is None and known in ("nearest", "next") and not (x % 1).any():
        warn(
            f"These counts are by age {known} birthday, but are taken as by age last birthday, "
            f'which puts every rate at too high an age. Pass age="{known}", or age="last" if you '
            "have converted the ages yourself."
        )
    definition = checks.option("last" if age is None else age, "age", AGE_SHIFTS)
    starts = x - AGE_SHIFTS[definition] + ((years or 1) - 1) / 2
    return Counts(starts, died, exposed, binomial, years, definition)


def usual_step(labels: ArrayLike) -> float:
    """Return the median gap between ages or years, which is 2 or more if they head groups."""
    steps = np.diff(np.unique(labels))
    return float(np.median(steps)) if steps.size else 1.0


def warn_if_amounts(deaths: ArrayLike) -> None:
    """Warn of checked deaths that seem to be sums of money."""
    is_huge = np.asarray(deaths, dtype=float).max() > _TOO_MANY_DEATHS
    if is_huge or getattr(deaths, "name", None) == "death_amounts":
        warn(
            "deaths seems to hold amounts of money. Each unit is taken as one death, so confidence "
            "intervals will be far too narrow, and tests too harsh. For a study by amounts, use "
            'actual_expected with basis="amounts".'
        )


def standardised(deviations: Floats, variance: Floats) -> Floats:
    """Return z, which is NaN without exposure, and exactly 0 if it is only rounding error."""
    with np.errstate(divide="ignore", invalid="ignore"):
        z = deviations / np.sqrt(variance)
    return np.where(np.abs(z) < 1e-6, 0.0, z)
