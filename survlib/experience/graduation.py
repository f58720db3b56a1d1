"""Fit a curve to deaths and exposure by likelihood, and hold the result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from survlib.core import checks, style
from survlib.core.checks import Floats, Ints, Values
from survlib.core.errors import DataError, FitError, warn
from survlib.core.maximise import Derivatives, Maximum, maximise
from survlib.core.nested_fits import Comparable
from survlib.core.results import Result, counted
from survlib.experience._graduation_tests import graduation_tests
from survlib.experience.counts import Counts, standardised
from survlib.experience.graduation_test_results import GraduationTests
from survlib.experience.rate_plots import whole_ticks
from survlib.lifetimes import LifeTable, SurvivalModel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Sloped: TypeAlias = tuple[Floats, Floats]
"""Some values, and their derivatives by the working parameters, a row to each value."""
_COLLAPSE = 1e-3


def maximum(data: Counts, curve: Curve, start: Floats, **constraints: Any) -> Maximum:
    """Maximise the Poisson or binomial log-likelihood of a curve, by Newton's method."""
    seen = observed(data, start.size)

    def log_likelihood(point: Floats) -> Derivatives:
        eta, design = curve.linked(point, seen.ages)  # X holds the derivatives of η
        rates = seen.rates(eta)
        expected = seen.exposure * rates
        variance = seen.exposure * seen.spread(rates)  # the diagonal of W
        # The log-likelihood is minus half the deviance, plus any constant. This constant tells
        # the maximiser how large the rounding error in the deviance is.
        value = -seen.deviance(rates) / 2 - seen.deaths.sum()
        score = design.T @ (seen.deaths - expected)  # X'(d - expected)
        information = design.T * variance @ design  # X'WX
        return value, score, information

    advice = "There may be too few deaths at some ages: use fewer parameters or a narrower range."
    return maximise(log_likelihood, start, curve.names, advice=advice, **constraints)


def fit(data: Counts, curve: Curve, start: Floats, **constraints: Any) -> Graduation:
    """Return the graduation at the `maximum`."""
    peak = maximum(data, curve, start, **constraints)
    return checked(Graduation(data, curve, peak.point, peak.covariance, start.size))


def fit_linear(
    data: Counts, title: str, names: list[str], basis: Callable[[Floats], Floats], to_params: Floats
) -> Graduation:
    """`fit` a `linear_curve`, starting from the `rough_fit`."""
    seen = observed(data, len(names))
    curve = linear_curve(title, names, basis, to_params)
    return fit(data, curve, rough_fit(seen, basis(seen.ages)))


def checked(found: Graduation) -> Graduation:
    """Return a graduation, with a warning if it has collapsed at ages that have no deaths."""
    table = found.table()
    # At such ages the likelihood is highest at a rate of 0, and a flexible curve can chase that.
    lowest = table.rate.min()
    if lowest > _COLLAPSE * table.rate[table.deaths > 0].min():
        return found
    # A rate may be truly so low, but then its confidence interval is of the same order.
    if found.interval()[1][found.rates.argmin()] > 100 * lowest:
        warn(
            f"The graduation collapses where there are no deaths: its rate at age "
            f"{table.rate.idxmin():g} is {lowest:.2g}. Use fewer parameters or more "
            "smoothing, leave out those ages, or borrow a shape with graduate_standard."
        )
    return found


def linear_curve(
    title: str, names: list[str], basis: Callable[[Floats], Floats], to_params: Floats
) -> Curve:
    """Return the curves η = Xb, where ``basis`` gives the rows of X at any ages."""
    return Curve(title, names, partial(_linear, basis), partial(_transformed, to_params))


def _linear(basis: Callable[[Floats], Floats], point: Floats, ages: Floats) -> Sloped:
    design = basis(ages)
    return design @ point, design


def _transformed(to_params: Floats, point: Floats) -> Sloped:
    return to_params @ point, to_params


def require_even(ages: Floats, what: str) -> None:
    """Refuse ages that are not evenly spaced."""
    steps = np.diff(np.sort(ages))
    if steps.size and np.ptp(steps) > 1e-6 * steps.min():
        raise DataError(
            f"{what} need evenly spaced ages, but the steps run from {steps.min():g} to "
            f"{steps.max():g}. Add each missing age with 0 deaths and 0 exposure."
        )


def rows_of(ages: Floats, known: Floats, offset: float = 0) -> Ints:
    """Find ages among the ``known`` ones, for a graduation that has no formula between them."""
    order = np.argsort(known)
    rows = order[np.searchsorted((known[order][:-1] + known[order][1:]) / 2, ages)]
    mend = "This graduation has rates only at the ages given; a formula or spline has them at all."
    checks.refuse(
        np.abs(known[rows] - ages) > offset + 1e-9, "An age was not graduated", mend, ages
    )
    return np.asarray(rows)


def read_off(values: Any, data: Counts, ages: Floats) -> Any:
    """Return the ``values`` of the rows of ``data`` at some exact ages.

    By age nearest birthday, the year from a birthday is half in one row and half in the next.
    """
    half = np.where((data.definition == "nearest") & ((ages - data.labels[0]) % 1 == 0), 0.5, 0)
    early, late = (rows_of(x, data.ages, data.offset) for x in (ages - half, ages + half))
    return (values[early] + values[late]) / 2


def observed(data: Counts, parameters: int) -> Counts:
    """Return the ages with exposure, in order, if they can support so many parameters."""
    rows = np.argsort(data.ages)
    seen = data.subset(rows[data.exposure[rows] > 0])
    if not seen.deaths.any():
        raise FitError("There are no deaths, so no rate can be fitted. poisson_rate gives a bound.")
    if seen.ages.size < parameters:
        raise FitError(
            f"{parameters} parameters cannot be fitted to {seen.ages.size} ages with exposure. "
            "Use fewer parameters."
        )
    return seen


def rough_fit(data: Counts, design: Floats) -> Floats:
    """Return starting values, by weighted least squares with half a death added at each age."""
    exposure = data.exposure + 1 if data.binomial else data.exposure  # keeps q below 1
    crude = (data.deaths + 0.5) / exposure
    root = np.sqrt(data.exposure * data.spread(crude))
    return np.asarray(
        np.linalg.lstsq(design * root[:, None], root * data.link(crude), rcond=None)[0]
    )


@dataclass(frozen=True, eq=False)
class Curve:
    """A family of graduations, in working parameters for which a change of 1 is large.

    Its functions are never closures, which could not be pickled.
    """

    title: str
    names: list[str]
    linked: Callable[[Floats, Floats], Sloped]
    """From working parameters and ages to log forces, or logits."""
    reported: Callable[[Floats], Sloped]
    """From working parameters to those that ``names`` names."""


@dataclass(frozen=True, eq=False, repr=False)
class Graduation(Result, Comparable):
    """Smooth rates fitted to deaths and exposure.

    A rate at age x is the force at x + 1/2 in the Poisson family, and the probability of dying
    within a year in the binomial. ``ages``, ``rates``, ``expected`` and ``z`` are arrays in the
    order of the rows given, and keep those rows' definition of age. ``predict``, ``life_table``
    and ``model`` are always for exact ages.
    """

    _counts: Counts
    _curve: Curve
    _point: Floats
    _inverse: Floats | Callable[[], Floats]
    """The inverse information, or how to find it if that is worth putting off."""
    fitted: float
    """The number of parameters used; for Whittaker-Henderson, the effective number."""
    smoothing: float | None = None
    """The weight on roughness, in a Whittaker-Henderson graduation."""
    model: SurvivalModel | None = None
    """The fitted law, from `graduate_law`."""

    @cached_property
    def _covariance(self) -> Floats:
        return self._inverse() if callable(self._inverse) else self._inverse

    @property
    def ages(self) -> Floats:
        """The ages, as given."""
        return self._counts.labels

    @property
    def age_definition(self) -> str:
        """Whether ``ages`` are ``"last"``, ``"nearest"`` or ``"next"`` birthday."""
        return self._counts.definition

    @property
    def rates(self) -> Floats:
        """The graduated rates."""
        return self._counts.rates(self._curve.linked(self._point, self._counts.ages)[0])

    @property
    def expected(self) -> Floats:
        """The deaths expected at the graduated rates."""
        return self._counts.exposure * self.rates

    @property
    def z(self) -> Floats:
        """Actual less expected deaths, in standard deviations; NaN where there is no exposure."""
        data = self._counts
        return standardised(data.deaths - self.expected, data.exposure * data.spread(self.rates))

    @property
    def params(self) -> pd.Series:
        """The estimates, by name."""
        values = self._curve.reported(self._point)[0]
        return pd.Series(values, self._curve.names, name="estimate", copy=True)

    @property
    def covariance(self) -> pd.DataFrame:
        """The inverse of the expected information, as in R; NaN for a parameter on a boundary."""
        slopes, names = self._curve.reported(self._point)[1], self._curve.names
        covariance = slopes @ np.nan_to_num(self._covariance) @ slopes.T
        held = np.isnan(np.diag(self._covariance))
        covariance[held], covariance[:, held] = np.nan, np.nan
        return pd.DataFrame(covariance, names, names)

    @property
    def std_errors(self) -> pd.Series:
        """The standard errors, by name."""
        return pd.Series(np.sqrt(np.diag(self.covariance)), self._curve.names, name="std_error")

    @property
    def loglik(self) -> float:
        """The logarithm of the Poisson or binomial probability of the deaths."""
        return self._counts.loglik(self.rates)

    @property
    def deviance(self) -> float:
        """Twice the fall in the log-likelihood from the crude rates to the graduated."""
        return self._counts.deviance(self.rates)

    @property
    def aic(self) -> float:
        """Akaike's criterion: twice ``fitted``, less twice the log-likelihood."""
        return 2 * self.fitted - 2 * self.loglik

    @checks.labels_rows
    def predict(self, ages: ArrayLike) -> Values:
        """Return the rates for the years that start at any exact ages.

        In the Poisson family, that is the force half a year later. A fitted law's force at the age
        itself is ``model.hazard``. Beyond the data the rates rest on the formula alone.
        """
        x = checks.points(ages, "ages")
        checks.refuse(np.isinf(x), "ages is infinite", "Give a finite number.")
        if self.model is None:  # graduate_law has warned already
            self._counts.warn_if_grouped()
        with np.errstate(all="ignore"):
            rates = self._counts.rates(self._curve.linked(self._point, x.ravel())[0])
        mend = "Ask nearer to the ages that were graduated."
        checks.refuse(~np.isfinite(rates), "The formula gives no possible rate", mend, x)
        return checks.shaped(rates.reshape(x.shape))

    def interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """Return a confidence interval for each of the ``rates``, if the curve's form is right.

        It is found on the log or logit scale.
        """
        centre, slopes = self._curve.linked(self._point, self._counts.ages)
        variance = np.sum(slopes @ np.nan_to_num(self._covariance) * slopes, axis=1)
        unknown = np.isnan(self._covariance).all()
        margin = checks.normal_point(level) * np.sqrt(variance + (np.nan if unknown else 0))
        return self._counts.rates(centre - margin), self._counts.rates(centre + margin)

    def table(self) -> pd.DataFrame:
        """Return ``deaths``, ``exposure``, ``crude``, ``rate``, ``expected`` and ``z`` by age."""
        data = self._counts
        crude = data.deaths / np.where(data.exposure > 0, data.exposure, np.nan)
        columns = {"deaths": counted(data.deaths), "exposure": data.exposure, "crude": crude}
        columns |= {"rate": self.rates, "expected": self.expected, "z": self.z}
        return pd.DataFrame(columns, pd.Index(counted(self.ages), name="age")).sort_index()

    def tests(self, **options: Any) -> GraduationTests:
        """Run `graduation_tests`, passing on any of its options, such as ``pool=5``."""
        data = self._counts
        family = "binomial" if data.binomial else "poisson"
        options = {"fitted": self.fitted, **options}
        return graduation_tests(
            data.deaths, data.exposure, self.rates, family=family, ages=self.ages, **options
        )

    def smoothness(self) -> pd.DataFrame:
        """Return each ``rate`` with its ``first``, ``second`` and ``third`` forward difference.

        ``relative`` is the third difference divided by the rate. The ages must be evenly spaced.
        """
        require_even(self._counts.ages, "Differences")
        table = self.table()[["rate"]]
        for name in ("first", "second", "third"):
            table = table.assign(**{name: table.iloc[:, -1].diff().shift(-1)})
        return table.assign(relative=table.third / table.rate)

    def life_table(self, ages: ArrayLike | None = None, **options: Any) -> LifeTable:
        """Return a `LifeTable` of the rates, for each exact year of age that the data cover.

        Give other ``ages``, a year apart, to shorten or extend it. ``options``, such as ``tail``,
        go to `LifeTable.from_q`, or to `LifeTable.from_rates` in the Poisson family. A graduation
        of age groups needs its ``width``; if it has no formula, a group's years share one rate.
        """
        data = self._counts
        first = max(self.ages.min() - 1, 0) if data.definition == "next" else self.ages.min()
        last = data.ages.max() + data.offset
        x = np.arange(first, last + 1e-9) if ages is None else checks.column(ages, "ages")
        gaps = np.abs(np.diff(x, prepend=x[0] - 1) - 1) > 1e-9
        checks.refuse(gaps, "ages does not rise by one year", "Give a range of ages.", x)
        build = LifeTable.from_q if self._counts.binomial else LifeTable.from_rates
        return build(x, self.predict(x), **options)

    def _size(self) -> float:
        return self.fitted

    def _fitted_to(self) -> tuple[str, list[Any]]:
        seen = observed(self._counts, 0)
        kind = "binomial graduation" if seen.binomial else "Poisson graduation"
        return kind, [seen.deaths, seen.exposure]

    def _contains(self, smaller: Graduation) -> bool:
        if self.smoothing is not None or smaller.smoothing is not None:
            return False  # a penalised fit does not maximise the likelihood
        # It does if this family of curves can pass exactly through the smaller's rates.
        exact = replace(smaller._counts, deaths=smaller.expected)
        try:
            peak = maximum(exact, self._curve, self._point)
        except FitError:
            return False
        copy = replace(self, _counts=exact, _point=peak.point)
        return bool(np.allclose(copy.rates, smaller.rates, rtol=1e-5, atol=0))

    def _heading(self) -> str:
        kind = "probabilities, binomial" if self._counts.binomial else "forces, Poisson"
        lines = [
            f"{self._curve.title} ({kind})",
            f"Deviance {self.deviance:,.2f}; parameters fitted: {round(self.fitted, 2):g}",
        ]
        if self._counts.definition != "last":
            lines.append(f"The rows are by age {self._counts.definition} birthday")
        if self.smoothing is None:
            lines.append(", ".join(f"{k} = {v:.6g}" for k, v in self.params.items()))
        if self.model is not None and np.isnan(self._covariance[0, 0]):
            lines.append(f"{self._curve.names[0]} is on its boundary: the data ask for no constant")
        return "\n".join(lines)

    def plot(self, ax: Axes | None = None, *, label: str = "Graduated") -> Axes:
        """Draw the crude and graduated rates on a log scale; a tick marks an age with no deaths."""
        ax, table = style.axes(ax), self.table()
        crude = "_Crude" if "Crude" in ax.get_legend_handles_labels()[1] else "Crude"  # named once
        ax.semilogy(table.crude[table.deaths > 0], "o", color="C6", ms=3.5, label=crude)
        none = table.index[table.crude == 0]
        ax.plot(none, [0.02] * none.size, "|", color="C6", transform=ax.get_xaxis_transform())
        ax.plot(table.rate, label=style.plain(label))
        kind = "Probability of dying in a year" if self._counts.binomial else "Force (per year)"
        by = "" if self._counts.definition == "last" else f" {self._counts.definition} birthday"
        ax.set(xlabel=f"Age{by} (years)", ylabel=kind)
        whole_ticks(ax, table.index)
        ax.legend()
        return ax
