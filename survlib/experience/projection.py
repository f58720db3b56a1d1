"""Future death rates, and the period and cohort tables that are read from them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from survlib.core import checks, style
from survlib.core.checks import Floats
from survlib.core.errors import DataError
from survlib.core.results import Result
from survlib.experience.rate_plots import whole_ticks
from survlib.experience.surfaces import require_yearly, surface
from survlib.lifetimes.life_tables import LifeTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _diagonal(rates: pd.DataFrame, age: int, year: int, tail: str | None) -> LifeTable:
    ages, years = rates.index, rates.columns
    require_yearly(ages, "The ages of a cohort table")
    require_yearly(years, "The years of a cohort table")
    age = checks.whole(age, "age", low=ages[0], high=ages[-1])
    year = checks.whole(year, "year", low=years[0])
    final = year + ages[-1] - age
    if final > years[-1]:
        raise DataError(
            f"A life aged {age} in {year} reaches {ages[-1]} in {final}, but the rates stop at "
            f"{years[-1]}. Project them further: add {final - years[-1]} to the horizon."
        )
    along = np.diagonal(rates.to_numpy()[age - ages[0] :, year - years[0] :])
    return LifeTable.from_rates(np.arange(age, ages[-1] + 1), along, tail=tail)


def cohort_table(rates: pd.DataFrame, age: int, year: int, *, tail: str | None = None) -> LifeTable:
    """Follow one generation along a diagonal of a table of death rates.

    A life aged exactly x on 1 January of year t meets the constant force m(x + j, t + j) in its
    year j, counting from 0.

    Parameters
    ----------
    rates
        Central death rates, with a row for each age and a column for each year.
    age, year
        Where the diagonal starts. The years must go on until it reaches the last age.
    tail
        As in `LifeTable`. Use ``"constant"`` if the last age is an open group; the rate at which
        the cohort arrives there then holds for the rest of its life.

    Examples
    --------
    >>> rates = pd.DataFrame({2020: [0.2, 0.6], 2021: [0.1, 0.5]}, index=[98, 99])
    >>> cohort_table(rates, 98, 2020, tail="constant").hazard([98, 99]).tolist()
    [0.2, 0.5]
    """
    return _diagonal(surface(rates, "rates"), age, year, tail)


@dataclass(frozen=True, eq=False, repr=False)
class MortalityPath(Result):
    """One future for a Lee-Carter model, from `LeeCarter.simulate`."""

    _ages: pd.Index
    _first_year: int
    _level: Floats
    _b: Floats
    _k: Floats

    @property
    def _years(self) -> pd.Index:
        return pd.RangeIndex(self._first_year, self._first_year + self._k.size, name="year")

    def _rates_at(self, k: Floats) -> pd.DataFrame:
        with np.errstate(over="ignore"):
            rates = self._level[:, None] * np.exp(np.outer(self._b, k - self._k[0]))
        if not np.isfinite(rates).all():
            raise DataError("The projected rates overflow. Use a shorter horizon or less drift.")
        return pd.DataFrame(rates, self._ages, self._years)

    @property
    def k(self) -> pd.Series:
        """The index, from the last year of the data to the horizon."""
        return pd.Series(self._k, self._years, name="k", copy=True)

    @property
    def rates(self) -> pd.DataFrame:
        """The central death rates by age and year, over the same years as `k`."""
        return self._rates_at(self._k)

    def period_table(self, year: int, *, tail: str | None = None) -> LifeTable:
        """Return the life table of one year's rates. ``tail`` is as in `LifeTable`."""
        year = checks.whole(year, "year", low=self._years[0], high=self._years[-1])
        return LifeTable.from_rates(self._ages, self.rates[year].to_numpy(), tail=tail)

    def cohort_table(self, age: int, year: int, *, tail: str | None = None) -> LifeTable:
        """Return the life table of those aged ``age`` as ``year`` opens; see `cohort_table`."""
        return _diagonal(self.rates, age, year, tail)

    def table(self) -> pd.DataFrame:
        """Return ``k`` by year."""
        return self.k.to_frame()

    def _heading(self) -> str:
        return f"A simulated path of the Lee-Carter index, to {self._years[-1]}"


@dataclass(frozen=True, eq=False, repr=False)
class MortalityForecast(MortalityPath):
    """The median future of a Lee-Carter model and its spread, from `LeeCarter.forecast`."""

    _errors: Floats

    def interval(self, level: float = 0.95) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the two ends of a prediction interval for each of the `rates`, from that for k.

        The intervals are for the underlying rate. They allow neither for Poisson noise in a
        future count nor for error in ``a`` and ``b``, and so have no width where ``b`` is 0.
        """
        margin = checks.normal_point(level) * self._errors
        one, other = self._rates_at(self._k - margin), self._rates_at(self._k + margin)
        return np.minimum(one, other), np.maximum(one, other)

    def table(self, level: float = 0.95) -> pd.DataFrame:
        """Return ``k`` by year, with its ``std_error`` and normal ``lower`` and ``upper``."""
        margin = checks.normal_point(level) * self._errors
        limits = {"lower": self._k - margin, "upper": self._k + margin}
        return self.k.to_frame().assign(std_error=self._errors, **limits)

    def _heading(self) -> str:
        return f"Forecast of the Lee-Carter index to {self._years[-1]}, with 95% intervals"

    def plot(
        self, ax: Axes | None = None, *, age: float | None = None, label: str | None = None
    ) -> Axes:
        """Draw a fan of 50%, 80% and 95% intervals for ``k``, or for the rate at one ``age``."""
        if age is not None and checks.number(age, "age") not in self._ages:
            span = f"{self._ages[0]} to {self._ages[-1]}"
            raise DataError(f"age must be one of the fitted ages, {span}, not {age}.")
        ax = style.axes(ax)
        centre = self.k if age is None else self.rates.loc[age]
        (line,) = ax.plot(centre, "--")
        style.name_line(ax, line, label)
        for level in (0.5, 0.8, 0.95):
            if age is None:
                low, high = (self.table(level)[end] for end in ("lower", "upper"))
            else:
                low, high = (end.loc[age] for end in self.interval(level))
            ax.fill_between(self._years, low, high, color=line.get_color(), alpha=0.15, lw=0)
        ax.set(xlabel="Year", ylabel="Index k" if age is None else f"Death rate at age {age}")
        whole_ticks(ax, self._years)
        return ax
