"""Fit a law of mortality to lives that may be censored and may enter late."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.errors import DataError
from survlib.core.named_columns import named_columns
from survlib.estimation._turnbull import checked_intervals
from survlib.estimation.parametric import bhhh_and_em
from survlib.estimation.parametric.families import family_of
from survlib.estimation.parametric.likelihood import Likelihood, ParametricFit, fitted, sample_of
from survlib.estimation.sandwich import clusters_of
from survlib.lifetimes import SurvivalModel


@named_columns
def fit_law(
    law: type[SurvivalModel],
    time: ArrayLike,
    event: ArrayLike | None = None,
    *,
    entry: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    breaks: ArrayLike | None = None,
    robust: bool = False,
    cluster: ArrayLike | None = None,
    data: pd.DataFrame | None = None,
    missing: str = "refuse",
) -> LawFit:
    r"""Fit a law of mortality by maximum likelihood.

    A life seen from :math:`e` to :math:`x`, with :math:`\delta = 1` if it then died, adds

    .. math:: \delta \log \mu_x - \int_e^x \mu_s\,ds

    to the log-likelihood.

    Parameters
    ----------
    law
        A class, such as ``sl.Makeham``.
    time, event, entry, weights
        As for `kaplan_meier`.
    breaks
        For ``sl.PiecewiseConstant`` only, the times at which the force changes. The parameter
        ``rate[60]`` is for the band that starts at 60; a death at 60 counts in the band before.
    robust, cluster, data, missing
        As for `cox`.

    Raises
    ------
    FitError
        If there are no events, or the likelihood has no peak.

    Notes
    -----
    An estimate may lie on its boundary, such as Makeham's A = 0. The heading then says so, its
    standard error is NaN, and the others are those of the law with it fixed. Makeham's and
    Thatcher's likelihoods can have several peaks; this is the one reached from a constant of 0.

    Examples
    --------
    >>> import survlib as sl
    >>> fit = fit_law(sl.Exponential, [62, 65, 70], [1, 0, 1], entry=[60, 61, 66])
    >>> round(fit.model.rate, 6)  # 2 deaths in 10 years
    0.2
    """
    checks.aligned(time=time, cluster=cluster)
    sample, kept = sample_of(law, checks.lives(time, event, entry, weights))
    clusters = clusters_of(robust, cluster, kept.size)
    # The family knows the law's log force and its integral. `Family.terms` puts them together
    # into each life's share of the log-likelihood, and `Likelihood` adds up the shares.
    family = family_of(law, sample, breaks)
    likelihood = Likelihood.plain(family)
    # Newton's method finds the peak, and the curvature there gives the standard errors.
    return fitted(LawFit, likelihood, clusters=clusters and clusters.subset(kept))


@named_columns
def fit_law_interval(
    law: type[SurvivalModel],
    left: ArrayLike,
    right: ArrayLike,
    *,
    entry: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    breaks: ArrayLike | None = None,
    data: pd.DataFrame | None = None,
    missing: str = "refuse",
) -> LawFit:
    r"""Fit a law of mortality when each death is known only to lie in an interval.

    The estimate maximises :math:`\prod_i (S(l_i) - S(r_i)) / S(e_i)`.

    Parameters
    ----------
    left, right
        The death lies in ``(left, right]``. Give ``right = inf`` for a right-censored life, and
        ``left = right`` for an exact time, which contributes a density. For a left-censored
        life, ``left`` is its entry, or 0.
    law, entry, weights, breaks, data, missing
        As for `fit_law`. De Moivre's law cannot be fitted to intervals.

    Examples
    --------
    >>> import survlib as sl
    >>> fit = fit_law_interval(sl.Exponential, [0, 1], [1, np.inf], weights=[3, 7])
    >>> round(fit.model.q(0), 6)
    0.3
    """
    checks.aligned(left=left, right=right, entry=entry, weights=weights)
    low, high, tolerance = checked_intervals(left, right)
    high = np.where(high <= low + tolerance, low, high)
    lives = checks.lives(low, np.isfinite(high), None, weights)
    if entry is not None:
        entries = checks.column(entry, "entry", low=0)
        low = np.where((low == 0) & np.isfinite(high), entries, low)
        mend = "A life is seen only after entry, which is on the same scale as left and right."
        checks.refuse(low < entries - tolerance, "left is before entry", mend, low)
        checks.refuse(high <= entries + tolerance, "right is not after entry", mend, high)
        lives = replace(lives, time=np.maximum(low, entries), entry=entries)
    sample, _ = sample_of(law, lives, high)
    return fitted(LawFit, Likelihood.plain(family_of(law, sample, breaks)))


@dataclass(frozen=True, eq=False, repr=False)
class LawFit(ParametricFit):
    """A fitted law, as returned by `fit_law` and `fit_law_interval`."""

    @property
    def model(self) -> SurvivalModel:
        """The law at the estimates."""
        return self._likelihood.family.model(self._estimates)

    def iterations(
        self, method: str = "newton", *, start: Mapping[str, float] | None = None, steps: int = 100
    ) -> pd.DataFrame:
        """Return the parameters and ``loglik`` at the start and after each step of a method.

        Newton and BHHH step in working parameters, such as logarithms, and halve a step that goes
        downhill. EM fills in the censored deaths; with late entry it conditions on each entry.

        Parameters
        ----------
        method
            ``"newton"``, which the fit used, ``"bhhh"`` or ``"em"``. The last two need a law whose
            estimate cannot lie on a boundary: exponential, Gompertz, Weibull, log-logistic or
            log-normal.
        start
            Starting values by name; any left out start at their estimates. By default, the fit's
            own start, which for Makeham's and Thatcher's laws is a fit without their constant.
        steps
            The most steps to show. There are fewer if the parameters settle.

        Examples
        --------
        At a rate of 1, the life censored at 3 is expected to die at 4, so the next rate is 2/5.

        >>> import survlib as sl
        >>> fit = sl.fit_law(sl.Exponential, [1, 3], [1, 0])
        >>> fit.iterations("em", start={"rate": 1}, steps=1).rate.round(6).tolist()
        [1.0, 0.4]
        """
        checks.option(method, "method", ("newton", "bhhh", "em"))
        most, likelihood, path = checks.whole(steps, "steps"), self._likelihood, self._peak.path
        first = (
            path[0] if start is None else likelihood.working(self._with_values(start, "start")[1])
        )
        if method == "newton":
            return self._traced(
                (path if start is None else likelihood.climb(first).path)[: most + 1]
            )
        if likelihood.family.bounded:
            raise DataError('This law has a parameter with a boundary: use method="newton".')
        step = bhhh_and_em.em_step if method == "em" else bhhh_and_em.bhhh_step
        return self._traced(bhhh_and_em.path(step, likelihood, first, most))

    def _heading(self) -> str:
        return self._described(f"{type(self.model).__name__} law")

    def plot(self, ax: style.Axes | None = None, *, label: str | None = None) -> style.Axes:
        """Draw the fitted survival function over the times observed, from the first entry."""
        ax, sample = style.survival_axes(ax), self._likelihood.family.sample
        t = np.linspace(sample.entry.min(), sample.exits.max(), 300)
        (line,) = ax.plot(t, self.model.p(t[0], t - t[0]))
        style.name_line(ax, line, label)
        return ax
