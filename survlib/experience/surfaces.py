"""The check on a table with a row for each age and a column for each time."""

import re
from typing import Any

import numpy as np
import pandas as pd

from survlib.core import checks
from survlib.core.errors import DataError
from survlib.core.results import counted
from survlib.lifetimes.model import OLDEST


def refuse_cells(bad: pd.DataFrame, problem: str, mend: str) -> None:
    """Raise a `DataError` that names the first cell where ``bad`` holds, if there is one."""
    rows, columns = np.nonzero(bad.to_numpy())
    if rows.size:
        more = f", and in {rows.size - 1:,} more" if rows.size > 1 else ""
        where = f"age {bad.index[rows[0]]:g} in {bad.columns[columns[0]]:g}"
        raise DataError(f"{problem} in the cell for {where}{more}. {mend}")


def by_first_year(table: Any) -> tuple[Any, int | None]:
    """Head each period such as "1980-1984" by its first year, and return their length too."""
    spans = [re.fullmatch(r"(\d{4})[-–](\d{4})", str(x)) for x in getattr(table, "columns", ())]
    years = [range(int(span[1]), int(span[2]) + 1) for span in spans if span]
    if not years or len(years) < len(spans):
        return table, None
    if len(set(map(len, years))) > 1:
        shortest = table.columns[np.argmin([len(period) for period in years])]
        raise DataError(f"The periods must be of one length. Leave out the column {shortest!r}.")
    return table.set_axis([period.start for period in years], axis=1), len(years[0])


def surface(table: object, name: str) -> pd.DataFrame:
    """Return a sorted copy of an age-by-year table of finite numbers, none of them negative."""
    layout = "a row for each age and a column for each year"
    if not isinstance(table, pd.DataFrame) or table.index.nlevels + table.columns.nlevels > 2:
        raise DataError(
            f"{name} must be a DataFrame with {layout}, such as "
            "data.pivot(index='age', columns='year', values=...)."
        )
    ages = checks.column(table.index, f"The index (ages) of {name}", low=0)
    years = checks.column(table.columns, f"The heading (years) of {name}")
    if ages.max() > OLDEST:
        raise DataError(f"{name} has an age of {ages.max():g}. It needs {layout}: try {name}.T.")
    if table.index.has_duplicates or table.columns.has_duplicates:
        raise DataError(f"{name} repeats an age or a year. Add the repeats up, or select one.")
    labelled = table.set_axis(pd.Index(counted(ages), name="age"))
    labelled = labelled.set_axis(pd.Index(counted(years), name="year"), axis=1)
    labelled = labelled.sort_index().sort_index(axis=1)
    mend = "Correct it, or select ages and years without it."
    refuse_cells(labelled.isna(), f"{name} is missing", mend)
    text = labelled.apply(pd.to_numeric, errors="coerce").isna()
    refuse_cells(text, f"{name} is not a number", mend)
    values = labelled.astype(float)
    refuse_cells((values < 0) | np.isinf(values), f"{name} is negative or infinite", mend)
    return values


def require_whole(labels: pd.Index, name: str) -> None:
    """Refuse ages or years unless they are whole numbers."""
    if labels.dtype.kind != "i":
        raise DataError(f"{name} must be whole numbers. Label each by the start of its year.")


def require_yearly(labels: pd.Index, name: str) -> None:
    """Refuse sorted ages or years unless they are whole numbers that go up one at a time."""
    require_whole(labels, name)
    gaps = np.flatnonzero(np.diff(labels) != 1)
    if gaps.size:
        before, after = labels[gaps[0]], labels[gaps[0] + 1]
        raise DataError(f"{name} jump from {before} to {after}. Give every single one between.")
