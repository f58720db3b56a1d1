"""Find a column of cells by name, read it in each possible way, and say where it is at fault."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from survlib.core.checks import Flags, Floats, Ints
from survlib.core.errors import DataError, warn
from survlib.files import spellings
from survlib.files.bad_rows import RowError

_SAMPLE = 1000
_NUMBERS = ("integer", "floating", "mixed-integer-float")
AGE_NAMES = re.compile(r"(exact |attained )?ages?\b.*|x")
MAY_BE_DATES = re.compile("date|dob|birth|born")
_DATE_NAMES = re.compile(
    r"(?<![a-z])(?<!to[ _])(birth|death|entry|exit|start|end)?(date|dob|born)(?![a-z])"
)
_ISO_DATE = re.compile(r"(?!0000)\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?", re.ASCII)
# The last of these is a far date, such as 99991231, that stands for "not yet".
_EIGHT_DIGITS = re.compile(r"((18|19|20)\d{6}|[2-9]\d{3}(1231|0101))(\.0)?")
_COMPACT_DATE = re.compile(r"(19|20|99)\d\d(0[1-9]|1[0-2])[0-3]\d(\.0)?")
_MEND = "Mend it in the file."
_SERIAL_DAYS = (61, 73_050)  # from March 1900, after the spreadsheets' false leap day, to 2099
_RECALCULATE = "Open the workbook in a spreadsheet program and save it, to store the results."


def sampled(places: Any) -> Any:
    """Return a thousand or so places, from all along a column."""
    return places[:: max(1, places.size // _SAMPLE)]


def _are_numbers(cells: NDArray[Any]) -> bool:
    is_text = cells.size > 0 and isinstance(cells[0], str)
    return not is_text and pd.api.types.infer_dtype(cells, skipna=False) in _NUMBERS


def _factorized(cells: pd.Series) -> tuple[Ints, NDArray[Any]]:
    """Return a code for each row and the cell for each code, sharing codes where that pays."""
    values = cells.array
    if not isinstance(cells.dtype, pd.CategoricalDtype):
        values = cells.to_numpy(object) if cells.dtype.kind in "mM" else np.asarray(cells)
        trial = values[:: max(1, len(cells) // 20_000)]
        if len(cells) > 20_000 and len(pd.unique(trial)) > 0.99 * len(trial):
            return np.arange(len(cells)), values
    codes, found = pd.factorize(values, use_na_sentinel=False)
    return codes, np.asarray(found)


class Column:
    """One column of cells. Each distinct cell is read once.

    If a ``spare`` column cannot be converted, it is marked as ``failed`` and left as text.
    """

    def __init__(self, cells: pd.Series, *, may_be_text: bool = True, spare: bool = False) -> None:
        self.name, self.rows, self._given = str(cells.name), cells.index, cells
        self.may_be_text, self.spare = may_be_text, spare
        self.failed = False
        self.is_parsed = cells.dtype.kind in "iuf"

    @cached_property
    def _distinct(self) -> tuple[Ints, NDArray[Any]]:
        return _factorized(self._given)

    @property
    def codes(self) -> Ints:
        """For each row, the place of its cell in `cells`."""
        return self._distinct[0]

    @cached_property
    def cells(self) -> list[Any]:
        """The distinct cells, cleaned."""
        found = self._distinct[1]
        if self._joined is not None and self._joined.isascii():
            return list(map(str.strip, found.tolist()))
        cells: list[Any] = np.where(pd.isna(found), "", found.astype(object)).tolist()
        if _are_numbers(found):
            return cells
        return [str(c) if isinstance(c, bool | np.bool_) else spellings.cleaned(c) for c in cells]

    @cached_property
    def _joined(self) -> str | None:
        """The distinct cells, if all are text, as one string that can be searched at speed."""
        with suppress(TypeError):
            return "\0".join(self._distinct[1].tolist())
        return None

    @cached_property
    def _plain(self) -> Floats | None:
        """The distinct cells as numbers, if NumPy can read them as they are."""
        found = self._distinct[1]
        if self._joined is None:
            return found.astype(float) if _are_numbers(found) else None
        if not re.search(r"[^0-9.eE\0-]", self._joined):
            with suppress(ValueError):
                return np.where(found == "", np.nan, found).astype(float)
        return None

    @cached_property
    def missing(self) -> Flags:
        """Whether each distinct cell is missing."""
        if self._plain is not None:
            return np.isnan(self._plain)
        return np.fromiter(map(spellings.MISSING_IN_ANY_CASE.__contains__, self.cells), bool)

    def rows_missing(self) -> Flags:
        """Return whether each row is missing."""
        return np.asarray(self._given.isna()) if self.is_parsed else self.missing[self.codes]

    def rows_with_plus(self) -> Flags:
        """Return whether each row ends with a plus sign."""
        if self.is_parsed or self._plain is not None:
            return np.zeros(len(self.rows), bool)
        return np.array([str(cell).endswith("+") for cell in self.cells], bool)[self.codes]

    @cached_property
    def _sample(self) -> list[Any]:
        """Cells that are not missing, from all along the column."""
        present = self.codes[~self.missing[self.codes]] if self.missing.any() else self.codes
        return [self.cells[code] for code in sampled(present)]

    def refuse_formulas(self) -> None:
        """Refuse formulas that have no results. In a spare column, they become missing values."""
        if self.is_parsed or spellings.UNCALCULATED not in (self._joined or self.cells):
            return
        bad = np.array([spellings.UNCALCULATED in str(cell) for cell in self.cells])
        if not self.spare:
            self.refuse(bad, "stands for a formula with no result", _RECALCULATE)
        warn(f"Column {self.name!r} has formulas that were never calculated. {_RECALCULATE}")
        self.cells = ["" if is_bad else cell for cell, is_bad in zip(self.cells, bad)]

    def spell_out_dates(self, origin: datetime | None) -> None:
        """Under a date's name, turn 20200403 into a date, and 43924 if days have an ``origin``."""
        is_named = bool(MAY_BE_DATES.search(self.name))
        sample = self._sample if is_named else sampled(self._given).dropna().tolist()
        compact = [cell for cell in sample if _COMPACT_DATE.fullmatch(str(cell).strip())]
        long = [c for c in sample if is_named and re.match(r"\d{5}", str(c))]  # and so not years
        serials = [cell for cell in long if origin and _serial_date(cell, origin)]
        keep = f"To keep it as it is, pass text=[{self.name!r}]."
        if is_named and sample and all(_EIGHT_DIGITS.fullmatch(str(cell)) for cell in sample):
            digits = re.compile(r"^(\d{4})(\d\d)(\d\d)(\.0)?$")
            self.cells = [digits.sub(r"\1-\2-\3", str(cell)) for cell in self.cells]
        elif origin and _DATE_NAMES.search(self.name) and 2 * len(serials) >= len(sample) > 0:
            self.cells = [_serial_date(cell, origin) or cell for cell in self.cells]
            warn(
                f"Column {self.name!r} was read as a spreadsheet's day numbers, in which "
                f"{(datetime(2020, 1, 1) - origin).days} is 1 January 2020. {keep}"
            )
        else:
            if compact and (is_named or 2 * len(compact) > len(sample)):
                warn(
                    f"Column {self.name!r} was not read as dates, though it holds {compact[0]}. "
                    f'Convert it by pandas.to_datetime, with format="%Y%m%d". {keep}'
                )
            return
        self.is_parsed = False
        del self._sample

    @cached_property
    def kind(self) -> str:
        """Return "number", "date" or "text": whichever most of the cells look like."""
        if self.is_parsed:
            return "number"
        sample = Counter(self._sample)

        def mostly(test: Callable[[object], bool]) -> bool:
            return 2 * sum(n for cell, n in sample.items() if test(cell)) >= sample.total()

        if sample and mostly(spellings.looks_like_date):
            return "date"
        if AGE_NAMES.fullmatch(self.name) and any(map(spellings.age_group, self.cells[:_SAMPLE])):
            return "text"
        is_label = any(map(spellings.is_code, sample))
        return "number" if not is_label and mostly(spellings.looks_like_number) else "text"

    def refuse(self, bad: Flags, problem: str, mend: str, droppable: bool = True) -> None:
        """Refuse the rows whose distinct cells are marked ``bad``, unless the column is spare."""
        self.failed = True
        if not self.spare:
            refuse_rows(self._given, bad[self.codes], problem, mend, droppable=droppable)

    @cached_property
    def numbers(self) -> dict[str, Floats]:
        """The distinct cells as numbers under each decimal mark; NaN where they are not."""
        if self._plain is not None:
            other = self._plain.copy()  # only 1.250 and its like can have a decimal comma instead
            for i, cell in enumerate(self.cells if "." in (self._joined or "") else ()):
                if "." in cell:
                    other[i] = spellings.number(cell, ",") if cell[-4:-3] == "." else np.nan
            return {".": self._plain, ",": other}
        bare = [c.removesuffix("+").rstrip() if isinstance(c, str) else c for c in self.cells]
        return {mark: np.array([spellings.number(c, mark) for c in bare], float) for mark in ".,"}

    @cached_property
    def iso_dates(self) -> NDArray[np.datetime64] | None:
        """The distinct cells as dates, if all are dates already or are all like 2020-04-23."""
        cells = np.where(self.missing, "", np.fromiter(self.cells, object))
        if all(type(cell) is datetime and not cell.tzinfo for cell in cells):
            return np.asarray(pd.DatetimeIndex(cells, dtype="datetime64[us]"))
        try:
            is_iso = all(map(_ISO_DATE.fullmatch, cells[~self.missing]))
            return cells.astype("datetime64[us]") if is_iso else None
        except (TypeError, ValueError):
            return None

    def dates(self, latest_year: int) -> dict[bool, NDArray[np.datetime64]]:
        """Return the distinct cells as dates with the day first and not; NaT where they are not."""
        if self.iso_dates is not None:
            return dict.fromkeys((True, False), self.iso_dates)
        ways = {f: [spellings.moment(c, f, latest_year) for c in self.cells] for f in (True, False)}
        return {first: np.array(days, "datetime64[us]") for first, days in ways.items()}

    def text(self) -> pd.Series:
        """Return the column as text, or as booleans if it holds only true and false."""
        words = np.fromiter(map(str, self.cells), object, len(self.cells))
        if all(word.lower() in ("true", "false") for word in words):
            return pd.Series(np.array([w.lower() == "true" for w in words])[self.codes], self.rows)
        words[self.missing] = None
        return pd.Series(pd.Series(words, copy=False).array.take(self.codes), self.rows, copy=False)

    def parsed(self) -> NDArray[Any]:
        """Return the rows of a column that came as numbers."""
        is_whole = self._given.dtype == np.int64
        return np.array(self._given if is_whole else self._given.to_numpy(float, na_value=np.nan))


def refuse_rows(
    cells: pd.Series, bad: Any, problem: str, mend: str = _MEND, *, droppable: bool = True
) -> None:
    """Refuse any of a column's cells that are marked ``bad``, and show the first.

    They are not ``droppable`` if the fault lies in the table as a whole, as a repeated age does.
    """
    if not bad.any():
        return
    found = cells[np.asarray(bad)]
    cell = "" if pd.isna(found.iloc[0]) else str(spellings.cleaned(found.iloc[0]))[:60]
    more = f" The same is true of {len(found) - 1:,} more." * (len(found) > 1)
    if cells.attrs.get("source") == "a DataFrame":
        mend = mend.replace("in the file", "in the DataFrame")
    where = f"Row {found.index[0]}, column {cells.name!r}"
    message = f"{where} holds {cell!r}, which {problem}.{more} {mend}"
    reason = f"the cell in {cells.name!r} {problem}"
    raise RowError(message, found.index, reason) if droppable else DataError(message)


def _serial_date(cell: object, origin: datetime) -> datetime | None:
    days = spellings.number(cell, ".") or 0
    is_day = _SERIAL_DAYS[0] <= days <= _SERIAL_DAYS[1]
    return origin + timedelta(seconds=round(days * 86_400)) if is_day else None


def offered(names: Collection[str]) -> list[str]:
    """Return the names as a message should list them: each will be found if it is typed back."""
    return [f"{name} (1)" if f"{name} (2)" in names else name for name in names]


def find(name: object, names: Collection[str], argument: str) -> str:
    """Return the column that the user means, whatever case and spaces they typed."""
    typed = " ".join(str(name).split())
    known = dict(zip(offered(names), names)) | {name: name for name in names}
    matches = [typed] if typed in known else [n for n in known if n.lower() == typed.lower()]
    choose = f"For {argument}=, choose from {offered(names)}."
    if len(matches) != 1:
        problem = "More than one column is" if matches else "No column is"
        raise DataError(f"{problem} called {typed!r}. {choose}")
    if f"{matches[0]} (2)" in names and argument != "text":
        warn(f"More than one column is called {typed!r}, and the first was taken. {choose}")
    return known[matches[0]]


def find_all(given: object, names: Collection[str], argument: str) -> list[str]:
    """Return the columns that the user means by one name, or by a list of them."""
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [find(name, names, argument) for name in listed]
