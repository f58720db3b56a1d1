"""Find the table in a grid: its header, and its rows without titles, blanks and footnotes."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from survlib.core import checks
from survlib.core.checks import Flags
from survlib.core.errors import DataError, DataWarning
from survlib.files import sources
from survlib.files.spellings import cleaned, is_missing, looks_like_date, looks_like_number

_NOTE = re.compile(r"(sources?|notes?|footnotes?|key)\b.*?:|[*†‡©]|# |[(\[]\w[)\]] |end\b", re.I)
_NO_HEADER = (
    "No row of column names was found above the data. Add one, or give its row number as header=. "
    'If the cells were not split correctly, give delimiter=, such as ";".'
)


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the header is, and which columns hold numbers or dates."""

    row: int
    names: dict[int, str]
    valued: list[int]


def _is_value(cell: object) -> bool:
    return looks_like_number(cell) or looks_like_date(cell)


def _name(cell: object) -> str:
    return " ".join(
        str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
        .lstrip("#")
        .split()
    ) or str(cell)


def _names(header: list[object], above: list[object]) -> dict[int, str]:
    """Put names in lower case, unless that would merge two, as it would lx and Lx."""
    names = {i: _name(cell) for i, cell in enumerate(header) if cell != ""}
    spellings = Counter(name.lower() for name in set(names.values()))
    case_matters = any(count > 1 for count in spellings.values())
    for i, name in names.items():
        is_symbol = case_matters and re.fullmatch(r"[A-Z](x|\(x\))", name)
        names[i] = name if is_symbol or spellings[name.lower()] > 1 else name.lower()
    if len(set(names.values())) < len(names) and sum(cell != "" for cell in above) > 1:
        # Tables side by side repeat their names, under a title each.
        titles = pd.Series([_name(cell).lower() or None for cell in above]).ffill().fillna("")
        names = {i: f"{titles[i]}: {name}".lstrip(": ") for i, name in names.items()}
    seen: Counter[str] = Counter()
    for i, name in names.items():
        seen[name] += 1
        names[i] = name if seen[name] == 1 else f"{name} ({seen[name]})"
    return names


def _is_units(row: Iterable[object]) -> bool:
    """Say whether a row holds only bracketed units, dashes or a rule, as may follow a header."""
    return all(re.fullmatch(r"[(\[]\D*[)\]]|[-=: ]*", str(cell)) for cell in row)


def _header_place(cells: NDArray[Any], value: Flags, wide: Flags, is_data: Flags) -> int | None:
    """Return the last row above the data that names its columns and could not be data itself."""
    start = int(np.argmax(is_data))
    options = np.flatnonzero(wide[:start]).tolist()

    def is_unlike_data(i: int) -> bool:
        recurs = (cells[start:] == cells[i])[:, cells[i] != ""].any(axis=0)
        return not (value[i].any() or (recurs.any() and not recurs.all()) or _is_units(cells[i]))

    if plain := list(filter(is_unlike_data, options)):
        return int(plain[-1])
    # Names may be numbers, as years are, but some name must stand over a column of values.
    named = [i for i in options if (value[start] & ~value[i] & (cells[i] != "")).any()]
    return int(named[0]) if named else None


def find_layout(grid: pd.DataFrame, header: int | None = None) -> Layout | None:
    """Work out the layout from the top of a grid, or return None if it has no header."""
    first = 0 if header is None else max(header - 2, 0)
    top = grid.iloc[first : first + sources.HEAD].map(cleaned)
    cells, filled = top.to_numpy(), (top != "").to_numpy()
    if not filled.any():
        return None
    value, known = top.map(_is_value).to_numpy(), filled & ~top.map(is_missing).to_numpy()
    # The rows with most values are surely data, whatever the titles and notes hold.
    counts = value.sum(axis=1) if value.any() else filled.sum(axis=1)
    sure = counts > np.quantile(counts[counts > 0], 0.75) / 2
    valued, used = (
        2 * value[sure].sum(axis=0) > known[sure].sum(axis=0),
        filled[sure].mean(axis=0) > 0.5,
    )
    wide = filled[:, used][:, int(used.sum() > 2) :].all(axis=1) & filled.any(axis=1)
    is_data = value[:, valued].any(axis=1) & (value == known)[:, valued].all(axis=1) & sure
    place = None if header is None else header - 1 - first
    if place is None:
        place = (
            _header_place(cells, value, wide, is_data)
            if is_data.any()
            else int(np.argmax(filled.sum(axis=1)))
        )
    if place is None or not 0 <= place < len(cells) or not filled[place].any():
        return None
    above = cells[place - 1].tolist() if place else []
    return Layout(
        first + place + 1, _names(cells[place].tolist(), above), np.flatnonzero(valued).tolist()
    )


def _is_note(row: list[object], layout: Layout, after_blank: bool) -> bool:
    cells = {i: cell for i, cell in enumerate(map(cleaned, row)) if cell != ""}
    place, text = next(iter(cells.items()))
    if _is_value(text) or is_missing(text) or re.match("#[A-Z]", str(text)):  # as in #DIV/0!
        return False
    has_values = any(_is_value(cells.get(i, "")) for i in layout.valued)
    is_sentence = " " in str(text) and (
        place in layout.valued or len(cells) < len(layout.names) / 2 + 1
    )
    return bool(_NOTE.match(str(text))) or (
        not has_values and bool(layout.valued) and (after_blank or is_sentence)
    )


def body_of(grid: pd.DataFrame, layout: Layout, *, spaced: bool = False) -> pd.DataFrame:
    """Return the rows of data under their names. ``attrs["notes"]`` keeps the rows left out."""
    rows, heading = grid.loc[layout.row + 1 :], grid.loc[layout.row]
    blank, repeated = np.ones((2, len(rows)), bool)
    for i in rows:  # each test looks only at the rows still in doubt
        cells = rows[i].to_numpy()
        repeated[repeated] = cells[repeated] == heading[i]
        if i == rows.columns[0]:
            codes, found = pd.factorize(cells)
            short = [isinstance(c, str) and not c[:1].isalnum() for c in found]
            blank &= np.array([s and cleaned(c) == "" for s, c in zip(short, found)], bool)[codes]
            comment = np.array([s and c.startswith("# ") for s, c in zip(short, found)], bool)[
                codes
            ]
        else:
            blank[blank] = [cleaned(cell) == "" for cell in cells[blank]]
    keep = ~(blank | repeated | comment)
    keep[:1] &= not _is_units(rows.iloc[:1].to_numpy().ravel())
    gaps = np.flatnonzero(blank)
    places = np.flatnonzero(keep)
    for n in range(len(places) - 1, max(len(places) - 100, 0), -1):
        row = rows.iloc[places[n]].tolist()
        after_blank = bool(
            ((gaps < places[n]) & (gaps > places[n] - 10) & (gaps > places[0])).any()
        )
        if (
            re.fullmatch(r"(grand )?totals?:?", str(cleaned(row[0])), re.I)
            and (rows.iloc[:, 0] == row[0]).sum() == 1
        ):
            warnings.warn(
                f"Row {rows.index[places[n]]} is a total, and was left out.",
                DataWarning,
                stacklevel=4,
            )
        elif not _is_note(row, layout, after_blank):
            break
        keep[places[n]] = False
    left_out = pd.concat([grid.loc[: layout.row - 1], rows[~keep & ~blank]])
    rows, names = rows[keep] if not keep.all() else rows, dict(layout.names)
    if rows.empty:
        raise DataError(f"There are no rows of data under the header in row {layout.row}.")
    for i in (i for i in rows if i not in layout.names):
        stray = rows.index[rows[i] != ""]
        stray = (
            stray[:1]
            if stray.size and i < max(layout.names)
            else [r for r in stray[:1000] if cleaned(rows.at[r, i]) != ""]
        )
        if len(stray) and i > max(layout.names):
            raise DataError(
                f"Row {stray[0]} has a cell ({rows.at[stray[0], i]!r}) in column {i + 1}, which "
                f"has no "
                "name. Look for a delimiter inside a value, such as a decimal comma, or name the "
                "column."
            )
        if len(stray):
            names[i] = f"column {i + 1}"
    if spaced and (short_rows := rows.index[rows[max(names)] == ""]).size:
        raise DataError(
            f"Row {short_rows[0]} has too few cells, and spaces do not show which is missing. Mark "
            f"it with NA."
        )
    body = rows[sorted(names)].rename(columns=names)
    body.attrs["notes"] = {
        number: " ".join(str(cell) for cell in row if cell != "")
        for number, row in zip(left_out.index, left_out.to_numpy())
        if any(cell != "" for cell in row)
    }
    return body


def _delimiter(text: str, header: int | None) -> str:
    """Return the first delimiter that splits most lines alike and reveals a header."""
    counts, grids = {}, {}
    for mark in ("\t", ";", "|", ",", sources.WIDE_SPACES, sources.SPACES):
        rows = sources.split_rows(text[:1_000_000], mark, sources.HEAD + (header or 0))
        widths = Counter(
            len(row)
            for row in rows
            if any(map(_is_value, map(cleaned, row[:50]))) or mark in "\t;|,"
        )
        counts[mark], grids[mark] = (
            max((n for width, n in widths.items() if width > 1), default=0),
            rows,
        )
    likely = [mark for mark, count in counts.items() if count > 0.5 * max(counts.values())]
    for mark in likely:
        if mark == sources.WIDE_SPACES and counts[mark] < counts[sources.SPACES]:
            continue
        if find_layout(sources.grid_of(grids[mark]), header):
            return mark
    return "\t"  # one column, or no table at all


def _choose_sheet(file: Path, header: int | None, wanted: Callable[[Layout], object]) -> str:
    layouts = {name: find_layout(grid, header) for name, grid in sources.sheet_grids(file).items()}
    tables = [name for name, layout in layouts.items() if layout]
    names = [name for name, layout in layouts.items() if layout and wanted(layout)] or tables
    if len(names) > 1:
        raise DataError(f"{file.name} holds several tables. Pass sheet= one of {names}.")
    if not names:
        raise DataError(_NO_HEADER)
    return names[0]


def read_cells(
    path: sources.FilePath,
    sheet: str | None = None,
    header: int | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    wanted: Callable[[Layout], object] = lambda layout: layout.valued,
) -> pd.DataFrame:
    """Return a file's table as unconverted cells, indexed by their row numbers in the file."""
    file = sources.checked_path(path)
    header = None if header is None else checks.whole(header, "header, counting from 1,", low=1)
    if sources.is_workbook(file):
        name = _choose_sheet(file, header, wanted) if sheet is None else str(sheet)
        grid, delimiter = sources.sheet_grids(file, name)[name], None
    else:
        if sheet is not None:
            raise DataError(
                f"{file.name} is not a workbook, so it has no sheets. Leave out sheet=."
            )
        if delimiter is not None and (
            not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter in '"\r\n'
        ):
            raise DataError(f'delimiter must be one character, such as ";", not {delimiter!r}.')
        text = sources.text_of(file, encoding)
        if not text.strip():
            raise DataError(f"{file.name} is empty.")
        if text.lstrip().startswith(("<?xml", "<!", "<html", "<XTbML", "{", "%PDF")):
            raise DataError(
                f"{file.name} is not a table of rows and columns. Save it as CSV or xlsx."
            )
        delimiter = delimiter or _delimiter(text, header)
        grid = sources.text_grid(text, delimiter)
    layout = find_layout(grid, header)
    if layout is None:
        raise DataError(_NO_HEADER)
    body = body_of(grid, layout, spaced=delimiter in (sources.SPACES, sources.WIDE_SPACES))
    body.attrs["delimiter"] = delimiter
    return body
