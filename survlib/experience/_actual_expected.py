"""Actual against expected deaths, by lives or by amounts."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from survlib.core import checks
from survlib.core.checks import Floats
from survlib.core.errors import DataError, warn
from survlib.core.results import Result, counted, poisson_limits
from survlib.experience.age_definitions import AGE_SHIFTS, remembered, standard_rates
from survlib.experience.counts import usual_step
from survlib.experience.rate_plots import plot_intervals
from survlib.lifetimes.model import SurvivalModel, require_model

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS = {
    "lives": ["deaths", "central", "central"],
    "amounts": ["death_amounts", "central_amounts", "central_squares"],
}
"""What died, and the exposure weighted by the amounts and by their squares. A life counts 1."""


def actual_expected(
    cells: pd.DataFrame,
    standard: SurvivalModel | pd.Series,
    *,
    by: Any = None,
    basis: str = "lives",
    age: str | None = None,
    level: float = 0.95,
) -> ActualExpected:
    r"""Compare the deaths in a study with those that a standard expects.

    By lives, :math:`E = \sum E^c \mu^s`, and the confidence interval for :math:`A/E` is the exact
    one for a Poisson count. By amounts, each life's death and exposure are weighted by its amount
    :math:`S`. If the true force is :math:`\theta\mu^s`, the claims have mean :math:`\theta E` and
    variance :math:`\theta V`, where :math:`V = \sum S^2 E^c \mu^s`. In units of :math:`V/E` both
    are :math:`\theta E^2/V`, and the interval treats the claims as a Poisson count in those units.

    Parameters
    ----------
    cells
        A table from `exposure_from_dates` or `exposure`, or any of its rows.
    standard
        A life table or law, whose force is read in the middle of each year of age; where a table's
        force jumps there, its mean over the year is used. For a standard that differs by sex or
        calendar year, give a Series of them, whose index is named for those labels of the cells.
    by
        What to group by: the name of a label or column of ``cells``, a column with a value for
        each cell, or a list of either. By default there is one group.
    basis
        ``"lives"``, or ``"amounts"`` if the table was made with ``amounts``.
    age
        The definition of age, for a table that no longer remembers it, as after saving to a file.
    level
        The confidence level.

    Examples
    --------
    >>> import survlib as sl
    >>> cells = sl.exposure([60, 60], [70, 65], [0, 1])
    >>> actual_expected(cells, sl.Exponential(0.1)).table().round(3)
       actual  expected  ratio  lower  upper
    0       1       1.5  0.667  0.017  3.714
    """
    names = _COLUMNS[checks.option(basis, "basis", _COLUMNS)]
    if not isinstance(cells, pd.DataFrame):
        raise DataError("cells must be a table from exposure_from_dates or exposure.")
    ages = checks.column(_labels(cells, "age"), "age", low=0)
    died, exposed, squares = (checks.column(_labels(cells, name), name, low=0) for name in names)
    if age is None and (age := remembered(cells)) is None:
        warn(
            "cells does not remember its definition of age, so it is taken as by age last "
            'birthday. Pass age="last", "nearest" or "next".'
        )
    age = checks.option("last" if age is None else age, "age", AGE_SHIFTS)
    if usual_step(ages) >= 2:
        warn(
            "The ages seem to head groups, but each is taken as one year. Give single ages, and "
            "group them with by."
        )

    force = _forces(standard, cells, ages - AGE_SHIFTS[age], needed=died + exposed > 0)
    terms = pd.DataFrame({"actual": died, "expected": exposed * force, "variance": squares * force})
    keys = [] if by is None else by if isinstance(by, list | tuple) else [by]
    groups = [_labels(cells, key) for key in keys]
    totals = terms.groupby(groups, observed=True).sum() if groups else terms.sum().to_frame().T

    # A group with nothing expected has no ratio, which pandas gives as NaN.
    expected = totals.expected.where(totals.expected > 0)
    unit = totals.variance / expected  # 1 by lives
    lower, upper = poisson_limits((totals.actual / unit).to_numpy(), checks.confidence(level))
    table = totals.assign(
        actual=counted(totals.actual),
        ratio=totals.actual / expected,
        lower=lower * unit / expected,
        upper=upper * unit / expected,
    )
    by_band = any(isinstance(key, str) and key == "duration" for key in keys)
    bands = _band_names(cells) if by_band else {}
    return ActualExpected(table.drop(columns="variance"), basis, age, float(level), bands)


def _band_names(cells: pd.DataFrame) -> dict[int, str]:
    """Name the bands of duration that the cells remember, such as 0, 1, 2–4 and 5+."""
    starts = cells.attrs.get("duration")
    if not starts or "duration" in cells.columns:  # a column may have been regrouped
        return {}
    names = {a: f"{a}" if b == a + 1 else f"{a}–{b - 1}" for a, b in pairwise(starts)}
    return names | {starts[-1]: f"{starts[-1]}+"}


def _labels(cells: pd.DataFrame, key: Any) -> pd.Series:
    """Return a column or level of the cells by its name, or check a column that is given."""
    if not isinstance(key, str):
        checks.aligned(cells=cells, by=key)
    elif key in cells.columns:
        key = cells[key]
    elif key in cells.index.names:
        key = cells.index.get_level_values(key)
        if key.inferred_type == "string":  # small, medium and large stay in the table's order
            key = pd.CategoricalIndex(key, key.dropna().unique())
    else:
        raise DataError(
            f"cells has no {key!r}, but only {[*filter(None, cells.index.names), *cells]}. Ask "
            "exposure_from_dates for it, with by, duration, calendar_year or amounts."
        )
    name = getattr(key, "name", None) or "group"
    checks.labels(key, str(name))  # a gap would lose its cell
    return pd.Series(key, name=name).reset_index(drop=True)


def _forces(standard: Any, cells: pd.DataFrame, starts: Floats, needed: checks.Flags) -> Floats:
    """Return the standard force in each cell where it is needed."""
    models, which = [standard], np.zeros(starts.size, int)
    if isinstance(standard, pd.Series | dict):
        standard = pd.Series(standard)
        names = list(standard.index.names)
        if None in names or not standard.index.is_unique:
            raise DataError(
                "Several standards must be a Series with one for each label, and a named index: "
                'pd.Series({"F": women, "M": men}).rename_axis("sex").'
            )
        wanted = pd.MultiIndex.from_arrays([_labels(cells, name) for name in names])
        models = list(standard)
        which = pd.MultiIndex.from_frame(standard.index.to_frame()).get_indexer(wanted)
        mend = "Add it to standard, or leave those cells out."
        checks.refuse(needed & (which < 0), f"standard has no table for the {names}", mend, wanted)
    force = np.zeros(starts.size)
    for i, model in enumerate(models):
        require_model(model, "standard")
        rows = needed & (which == i)
        force[rows] = standard_rates(model, starts[rows])
    return force


@dataclass(frozen=True, eq=False, repr=False)
class ActualExpected(Result):
    """Actual against expected deaths, from `actual_expected`."""

    _table: pd.DataFrame
    _basis: str
    _age: str
    _level: float
    _bands: dict[int, str]

    def table(self) -> pd.DataFrame:
        """Return ``actual``, ``expected``, their ``ratio``, and its ``lower`` and ``upper``."""
        return self._table.copy()

    def _heading(self) -> str:
        return (
            f"Actual against expected deaths, by {self._basis}\nWith {100 * self._level:g}% "
            f"confidence intervals; exposure by age {self._age} birthday"
        )

    def _layout(self) -> tuple[pd.DataFrame, dict[str, Any]]:
        table, options = super()._layout()
        return table.rename(index=self._bands, level="duration") if self._bands else table, options

    def _decimals(self) -> dict[str, int]:
        places = 1 if self._basis == "lives" else 0
        return {"actual": 0, "expected": places, "ratio": 3, "lower": 3, "upper": 3}

    def plot(self, ax: Axes | None = None, *, label: str | None = None) -> Axes:
        """Draw each ratio with its confidence interval, and a dashed line at the standard.

        With two labels, the one that is a number goes on the axis and the other names the lines.
        """
        table = self._table
        if isinstance(table.index, pd.RangeIndex) and table.index.name is None:
            table = table.set_axis(pd.Index(["All"], name="group"))
        quantity = f"Actual / expected, by {self._basis}"
        ax = plot_intervals(ax, table, "ratio", quantity, label, self._bands)
        ax.axhline(1, color="C6", ls="--", lw=1)
        return ax
