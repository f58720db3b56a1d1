"""Turn columns of cells into numbers, dates and text, or say exactly why that cannot be done."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from survlib.core import checks
from survlib.core.checks import Flags, Floats
from survlib.core.errors import DataError
from survlib.files import sources, spellings

_SAMPLE = 1000
AGE_NAMES = re.compile(r"(exact |attained )?ages?\b.*|x")
_DATE_NAMES = re.compile(
    r"(?<![a-z])(?<!to[ _])(birth|death|entry|exit|start|end)?(date|dob|born)(?![a-z])"
)
_SERIAL_ORIGIN = datetime(1899, 12, 30)
_SERIAL_DAYS = (61, 73_050)  # from March 1900, after the spreadsheets' false leap day, to 2099


class Column:
    """One column of cells. Each distinct cell is read once."""

    def __init__(self, cells: pd.Series, *, may_be_text: bool = True) -> None:
        self.name, self.rows, self.may_be_text = str(cells.name), cells.index, may_be_text
        self.codes, found = pd.factorize(cells.to_numpy())
        self._plain = _plain_numbers(found)
        self.cells: list[Any] = (
            found.tolist()
            if self._plain is not None
            else list(map(spellings.cleaned, found.tolist()))
        )

    @cached_property
    def missing(self) -> Flags:
        """Whether each distinct cell is missing."""
        if self._plain is not None:
            return np.isnan(self._plain)
        return np.array(list(map(spellings.is_missing, self.cells)), bool)

    @cached_property
    def plus(self) -> Flags:
        """Whether each distinct cell ends with a plus sign."""
        if self._plain is not None:
            return np.zeros(len(self.cells), bool)
        return np.array([isinstance(cell, str) and cell.endswith("+") for cell in self.cells], bool)

    @cached_property
    def _sample(self) -> list[Any]:
        """Cells that are not missing, from all along the column."""
        present = self.codes[~self.missing[self.codes]]
        return [self.cells[code] for code in present[:: max(1, present.size // _SAMPLE)]]

    def spell_out_dates(self) -> None:
        """Under a date's name, turn 20200403 and a spreadsheet's day number 43924 into dates."""
        if not self._sample or not re.search("date|dob|birth|born", self.name):
            return
        if all(re.fullmatch(r"(18|19|20)\d{6}", str(cell)) for cell in self._sample):
            self.cells = [re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", str(c)) for c in self.cells]
        elif _DATE_NAMES.search(self.name) and _are_day_numbers(self._sample):
            self.cells = [_serial_date(cell) or cell for cell in self.cells]
            sources.warn(
                f"Column {self.name!r} was read as a spreadsheet's day numbers, in which 43831 is "
                f"1 January 2020. To keep it as it is, pass text=[{self.name!r}]."
            )
        else:
            return
        del self._sample

    @cached_property
    def kind(self) -> str:
        """Return "number", "date" or "text": whichever most of the cells look like."""
        sample = self._sample
        if sample and 2 * sum(map(spellings.looks_like_date, sample)) >= len(sample):
            return "date"
        if AGE_NAMES.fullmatch(self.name) and any(map(spellings.age_group, self.cells[:_SAMPLE])):
            return "text"
        # Policy numbers with leading zeros, or too many digits for a float, are labels.
        is_label = any(re.fullmatch(r"0\d{2,}|\d{16,}", str(cell)) for cell in sample)
        numeric = 2 * sum(map(spellings.looks_like_number, sample)) >= len(sample)
        return "number" if numeric and not is_label else "text"

    def refuse(self, bad: Flags, problem: str, mend: str = "Mend it in the file.") -> NoReturn:
        """Raise an error about the first row whose distinct cell is marked ``bad``."""
        places = np.flatnonzero(bad[self.codes])
        more = f" The same is true of {places.size - 1:,} more." * (places.size > 1)
        cell = str(self.cells[self.codes[places[0]]])[:60]
        raise DataError(
            f"Row {self.rows[places[0]]}, column {self.name!r} holds {cell!r}, which "
            f"{problem}.{more} {mend}"
        )

    @cached_property
    def numbers(self) -> dict[str, Floats]:
        """The distinct cells as numbers under each decimal mark; NaN where they are not."""
        if self._plain is not None and not any("." in cell for cell in self.cells):
            return dict.fromkeys(".,", self._plain)
        if self._plain is not None:
            # Only 1.250 and its like could also be read with a decimal comma.
            other = [
                x if "." not in c else spellings.number(c, ",") if c[-4:-3] == "." else None
                for c, x in zip(self.cells, self._plain)
            ]
            return {".": self._plain, ",": np.array(other, float)}
        bare = [
            cell.removesuffix("+").rstrip() if plus else cell
            for cell, plus in zip(self.cells, self.plus)
        ]
        return {
            point: np.array([spellings.number(cell, point) for cell in bare], float)
            for point in ".,"
        }

    def dates(self, latest_year: int) -> dict[bool, NDArray[np.datetime64]]:
        """Return the distinct cells as dates with the day first and not; NaT where they are not."""
        return {
            first: np.array(
                [spellings.moment(cell, first, latest_year) for cell in self.cells],
                "datetime64[us]",
            )
            for first in (True, False)
        }

    def text(self) -> pd.Series:
        """Return the column as text, or as booleans if it holds only true and false."""
        words = [None if gone else str(cell) for cell, gone in zip(self.cells, self.missing)]
        if all(word is not None and word.lower() in ("true", "false") for word in words):
            return pd.Series(
                np.array([str(word).lower() == "true" for word in words])[self.codes], self.rows
            )
        return pd.Series(words).take(self.codes).set_axis(self.rows)


def refuse_rows(cells: pd.Series, bad: Flags | pd.Series, problem: str) -> None:
    """Raise an error about the first of a column's cells that is marked ``bad``, if any is."""
    if bad.any():
        column = Column(cells[bad])
        column.refuse(np.ones(len(column.cells), bool), problem)


def _serial_date(cell: object) -> datetime | None:
    days = spellings.number(cell, ".")
    if days is None or not _SERIAL_DAYS[0] <= days <= _SERIAL_DAYS[1]:
        return None
    return _SERIAL_ORIGIN + timedelta(seconds=round(days * 86_400))


def _are_day_numbers(cells: list[Any]) -> bool:
    """Say whether most cells are day numbers of five digits, and so cannot be years."""
    serials = [cell for cell in cells if _serial_date(cell) and re.match(r"\d{5}", str(cell))]
    return 2 * len(serials) >= len(cells)


def _plain_numbers(cells: NDArray[Any]) -> Floats | None:
    """Read cells that need no cleaning at NumPy's speed, or return None."""
    try:
        if re.search(r"[^0-9.eE-]", "".join(cells)):
            return None
        return np.asarray(np.where(cells == "", "nan", cells), dtype=float)
    except (TypeError, ValueError):
        return None


def _settle(
    readings: dict[Column, dict[Any, Any]], given: Any, usual: Any, mend: str, what: str
) -> dict[Column, Any]:
    """Pick each column's convention: the one given, the only one that fits, or the file's own."""
    faults = {
        c: {k: pd.isna(v) & ~c.missing for k, v in ways.items()} for c, ways in readings.items()
    }
    fitting = {c: [k for k, bad in ways.items() if not bad.any()] for c, ways in faults.items()}
    shown = {ways[0] for ways in fitting.values() if len(ways) == 1}
    chosen = {}
    for column, ways in readings.items():
        options = fitting[column] if given is None else [k for k in fitting[column] if k == given]
        if not options:
            best = (
                min(ways, key=lambda k: faults[column][k][column.codes].sum())
                if given is None
                else given
            )
            keep = f", or keep the column as it is with text=[{column.name!r}]" * column.may_be_text
            problem = f"is not a {what} in the form of the others"
            column.refuse(faults[column][best], problem, f"Mend it in the file{keep}.")
        differ = (ways[options[0]] != ways[options[-1]]) & ~column.missing
        if differ.any():
            default = next(iter(shown)) if len(shown) == 1 else usual(column, differ)
            if default is None:
                column.refuse(differ, "can be read in two ways", mend)
            options = [default]
        chosen[column] = ways[options[0]][column.codes]
    return chosen


@dataclass(frozen=True)
class Conventions:
    """What the user has said about how the file writes numbers and dates."""

    decimal: str | None = None
    day_first: bool | None = None
    latest_year: int | None = None

    def __post_init__(self) -> None:
        if self.decimal is not None:
            checks.option(self.decimal, "decimal", (".", ","))
        if self.day_first is not None:
            checks.flag(self.day_first, "day_first")
        if self.latest_year is not None:
            checks.whole(self.latest_year, "latest_year", low=1100, high=9999)

    def numbers(self, columns: Collection[Column], delimiter: str | None) -> dict[Column, Floats]:
        """Read columns as numbers. Any plus signs are left for the caller to interpret."""

        def usual(column: Column, differ: Flags) -> str | None:
            # 1.250 has a decimal point, except where semicolons hint at a continental file.
            has_comma = any("," in str(cell) for cell, d in zip(column.cells, differ) if d)
            return None if has_comma or delimiter == ";" else "."

        mend = 'Pass decimal="." or decimal="," to say which mark comes before the decimals.'
        return _settle({c: c.numbers for c in columns}, self.decimal, usual, mend, "number")

    def dates(self, columns: Collection[Column]) -> dict[Column, Any]:
        """Read columns as dates."""
        for column in columns if self.latest_year is None else ():
            short = np.array(list(map(spellings.has_short_year, column.cells)))
            if short.any():
                mend = "Pass latest_year=, the last year that such dates could mean."
                column.refuse(short, "does not give its century", mend)

        def usual(column: Column, differ: Flags) -> bool | None:
            return all("." in str(cell)[:3] for cell, d in zip(column.cells, differ) if d) or None

        mend = "Pass day_first=True or day_first=False to say which comes first."
        readings = {c: c.dates(self.latest_year or 2099) for c in columns}
        return _settle(readings, self.day_first, usual, mend, "date")


def find(name: object, names: Collection[str], argument: str) -> str:
    """Return the column that the user means, whatever case and spaces they typed."""
    typed = " ".join(str(name).split())
    matches = [typed] if typed in names else [n for n in names if n.lower() == typed.lower()]
    if len(matches) != 1 or f"{matches[0]} (2)" in names:
        problem = "More than one column is" if matches else "No column is"
        raise DataError(f"{problem} called {typed!r}. For {argument}, choose from {list(names)}.")
    return matches[0]


def find_all(given: object, names: Collection[str], argument: str) -> list[str]:
    """Return the columns that the user means by one name, or by a list of them."""
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [find(name, names, argument) for name in listed]


def converted(
    cells: pd.DataFrame,
    conventions: Conventions,
    *,
    text: Collection[str] = (),
    numeric: Collection[str] = (),
) -> tuple[pd.DataFrame, dict[str, Column]]:
    """Convert every column. Those in ``numeric`` must be numbers, and may end in a plus sign."""
    columns = {name: Column(cells[name], may_be_text=name not in numeric) for name in cells}
    kept = find_all(text, columns, "text")
    free = [c for c in columns.values() if c.name not in kept and c.name not in numeric]
    for column in free:
        column.spell_out_dates()
    counted = [c for c in free if c.kind == "number"]
    values = conventions.numbers(
        [*counted, *(columns[name] for name in numeric)], cells.attrs.get("delimiter")
    )
    for column in counted:
        # 110+ is an open age group. Any other plus may mark a censoring, and must not be lost.
        marked = values[column][column.plus[column.codes]]
        if marked.size and not (
            AGE_NAMES.fullmatch(column.name) and marked.min() == np.nanmax(values[column])
        ):
            del values[column]
    for column, found in values.items():
        if (found == np.round(found)).all() and np.abs(found).max() < 2**53:
            values[column] = found.astype(np.int64)
    values |= conventions.dates([c for c in free if c.kind == "date"])
    table = pd.DataFrame(
        {name: values[c] if c in values else c.text() for name, c in columns.items()}, cells.index
    )
    table.attrs["notes"] = cells.attrs["notes"]
    return table, columns
