"""Convert a table's columns together, since one may show how another writes numbers or dates."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from survlib.core import checks
from survlib.core.checks import Flags
from survlib.core.errors import warn
from survlib.files import progress, spellings
from survlib.files.bad_rows import BadRows
from survlib.files.columns import AGE_NAMES, Column

_Readings = dict[Column, dict[Any, Any]]


def _settle(
    readings: _Readings, given: Any, usual: Any, mend: str, what: str, seen: Any = None
) -> dict[Column, Any]:
    """Pick each column's convention: the one given, the only one that fits, or the file's own."""
    faults = {c: {k: pd.isna(v) & ~c.missing for k, v in readings[c].items()} for c in readings}
    fitting = {c: [k for k, bad in ways.items() if not bad.any()] for c, ways in faults.items()}
    shown = {ways[0] for ways in fitting.values() if len(ways) == 1} | {seen} - {None}
    chosen = {}
    for column, ways in readings.items():
        options = fitting[column] if given is None else [k for k in fitting[column] if k == given]
        if not options:
            bad = min(faults[column].values(), key=lambda bad: bad[column.codes].sum())
            bad = faults[column].get(given, bad)
            keep = f", or keep the column as it is with text=[{column.name!r}]" * column.may_be_text
            form = "" if (bad | column.missing).all() else " in the form of the others"
            column.refuse(bad, f"is not a {what}{form}", f"Mend it in the file{keep}.")
            continue
        differ = (ways[options[0]] != ways[options[-1]]) & ~column.missing
        if differ.any():
            default = next(iter(shown)) if len(shown) == 1 else usual(column, differ)
            if default is None:
                column.refuse(differ, "can be read in two ways", mend, droppable=False)
                continue
            options = [default]
        chosen[column] = ways[options[0]][column.codes]
    return chosen


@dataclass(frozen=True)
class Conventions:
    """What the user has said about the file's numbers, its dates and its bad rows."""

    decimal: str | None = None
    day_first: bool | None = None
    latest_year: int | None = None
    bad_rows: BadRows = field(default_factory=BadRows)

    def __post_init__(self) -> None:
        if self.decimal is not None:
            checks.option(self.decimal, "decimal", (".", ","))
        if self.day_first is not None:
            checks.flag(self.day_first, "day_first")
        if self.latest_year is not None:
            checks.whole(self.latest_year, "latest_year", low=1100, high=9999)

    def numbers(
        self, columns: Collection[Column], delimiter: str | None, seen: str | None = None
    ) -> dict[Column, Any]:
        """Read columns as numbers. Any plus signs are left for the caller to interpret.

        ``seen`` is the decimal mark shown by any columns that have been parsed already.
        """

        def usual(column: Column, differ: Flags) -> str | None:
            # 1.250 has a decimal point, except where semicolons hint at a continental file.
            has_comma = any("," in str(cell) for cell, d in zip(column.cells, differ) if d)
            return None if has_comma or delimiter == ";" else "."

        mend = 'Pass decimal="." or decimal="," to say which mark comes before the decimals.'
        readings = {c: c.numbers for c in columns if not c.is_parsed}
        parsed = {c: c.parsed() for c in columns if c.is_parsed}
        return parsed | _settle(readings, self.decimal, usual, mend, "number", seen)

    def dates(self, columns: Collection[Column]) -> dict[Column, Any]:
        """Read columns as dates."""
        for column in [c for c in columns if self.latest_year is None and c.iso_dates is None]:
            short = np.array(list(map(spellings.has_short_year, column.cells)))
            if short.any():
                mend = "Pass latest_year=, the last year that such dates could mean."
                column.refuse(short, "does not give its century", mend, droppable=False)

        def usual(column: Column, differ: Flags) -> bool | None:
            return all("." in str(cell)[:3] for cell, d in zip(column.cells, differ) if d) or None

        mend = "Pass day_first=True or day_first=False to say which comes first."
        readings = {c: c.dates(self.latest_year or 2099) for c in columns if not c.failed}
        return _settle(readings, self.day_first, usual, mend, "date")


def _whole_if_possible(found: NDArray[Any]) -> NDArray[Any]:
    is_whole = found.dtype.kind == "i" or (found == np.round(found)).all()
    return found.astype(np.int64 if is_whole and np.abs(found).max() < 2**53 else float, copy=False)


def converted(
    cells: pd.DataFrame,
    conventions: Conventions,
    *,
    text: Collection[str] = (),
    numeric: Collection[str] = (),
    spare: Collection[str] = (),
) -> tuple[pd.DataFrame, dict[str, Column]]:
    """Convert every column. Those in ``numeric`` must be numbers, and may end in a plus sign.

    Those in ``spare`` stay as text if they cannot be converted. A table that came with types keeps
    them, except in the columns named, and in a file's columns of dates.
    """
    columns = {n: Column(cells[n], may_be_text=n not in numeric, spare=n in spare) for n in cells}
    free = [c for c in columns.values() if c.name not in text and c.name not in numeric]
    is_typed = cells.attrs.get("typed")
    kept = {c: cells[c.name] for c in free if is_typed or cells[c.name].dtype.kind == "M"}
    for column in [c for c in columns.values() if c not in kept]:
        progress.step(f"checking column {column.name!r}")
        column.refuse_formulas()
    progress.step("converting numbers and dates")
    free = [c for c in free if cells[c.name].dtype.kind != "M"]
    if is_typed and cells.attrs["source"] == "a DataFrame":
        free = []
    origin = datetime(1904, 1, 1) if cells.attrs.get("from_1904") else datetime(1899, 12, 30)
    for column in free:
        column.spare |= column in kept
        column.spell_out_dates(None if is_typed else origin)
    counted = [c for c in free if c.kind == "number" and c not in kept]
    marks = cells.attrs.get("delimiter"), cells.attrs.get("decimal")
    values = conventions.numbers([*counted, *(columns[name] for name in numeric)], *marks)
    for column in [c for c in counted if c in values]:
        # 110+ is an open age group. Any other plus may mark a censoring, and must not be lost.
        marked = values[column][column.rows_with_plus()]
        is_age = AGE_NAMES.fullmatch(column.name)
        if marked.size and not (is_age and marked.min() == np.nanmax(values[column])):
            del values[column]
    values = {column: _whole_if_possible(found) for column, found in values.items()}
    values |= kept | conventions.dates([c for c in free if c.kind == "date"])
    if unread := [c.name for c in kept if c.failed and c.name not in spare]:
        warn(f"The dates in {unread} were not read. They may need day_first= or latest_year=.")
    read = {name: values[c] if c in values else c.text() for name, c in columns.items()}
    return pd.DataFrame(read, cells.index, copy=False), columns
