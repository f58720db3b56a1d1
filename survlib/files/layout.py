"""Go from a file to one table of unconverted cells.

`workbooks` makes a grid of a sheet, and `sources` of a text, with the delimiter that `delimiters`
finds. `headers` finds the names, and `rows` the data under them. Here the sheet and the table are
chosen.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from survlib.core import checks
from survlib.core.errors import DataError
from survlib.files import sources, workbooks
from survlib.files.delimiters import find_delimiter, prose_lines
from survlib.files.headers import Layout, Prose, find_layout, joined
from survlib.files.rows import Rows

_NO_HEADER = (
    "No row of column names was found above the data. Add one, or give its row number as header=. "
    'If the cells were not split correctly, give delimiter=, such as ";".'
)
_MAX_LISTED = 20


def _choose_sheet(file: Path, header: int | None, wanted: Callable[[Layout], object]) -> str:
    layouts = {
        name: find_layout(grid, header) for name, grid in workbooks.sheet_heads(file).items()
    }
    tables = [name for name, layout in layouts.items() if layout]
    names = [name for name, layout in layouts.items() if layout and wanted(layout)] or tables
    if len(names) > 1:
        raise DataError(f"{file.name} holds several tables. Pass sheet= one of {names}.")
    if not names:
        raise DataError(_NO_HEADER)
    return names[0]


def _split_text(
    file: Path, header: int | None, delimiter: str | None, encoding: str | None
) -> tuple[pd.DataFrame, str, Prose]:
    is_character = isinstance(delimiter, str) and len(delimiter) == 1 and delimiter not in '"\r\n'
    if delimiter is not None and not (is_character and delimiter.isascii()):
        raise DataError(f'delimiter must be one ASCII character, such as ";", not {delimiter!r}.')
    text = sources.text_of(file, encoding)
    start = text[: sources.HEAD_CHARACTERS].lstrip()
    if not start:
        raise DataError(f"{file.name} is empty.")
    if start.startswith(("<?xml", "<!", "<html", "<XTbML", "{", "%PDF")):
        raise DataError(f"{file.name} is not a table of rows and columns. Save it as CSV or xlsx.")
    delimiter = delimiter or find_delimiter(text, header)
    return sources.text_grid(text, delimiter), delimiter, prose_lines(text, delimiter)


def _layout(grid: pd.DataFrame, header: int | None, prose: Prose) -> Layout:
    layout = find_layout(grid, header, prose)
    if layout is None:
        raise DataError(_NO_HEADER)
    if layout.rivals:
        rows = [*layout.rivals, layout.row][-_MAX_LISTED:]
        listed = "; ".join(f"{row}: {_excerpt(grid, row, row)}" for row in rows)
        raise DataError(
            f"More than one row could hold the column names. Pass header= its number. {listed}"
        )
    return layout


def _excerpt(grid: pd.DataFrame, first: int, last: int) -> str:
    return repr(joined(grid.loc[first:last].to_numpy().ravel())[:70])


def _choose_table(rows: Rows, table: int | None, *, look_above: bool) -> Rows:
    """Return the rows of the one table that is wanted, of any stacked in the grid."""
    tables = rows.tables(look_above=look_above)
    if table is None and len(tables) > 1:
        listed = "; ".join(
            f"{n}: {_excerpt(rows.grid, start, header)} (row {header})"
            for n, (start, header) in enumerate(tables[:_MAX_LISTED], 1)
        )
        raise DataError(
            f"The file holds several tables. Pass table= a number from 1 to {len(tables)}. {listed}"
        )
    chosen = checks.whole(1 if table is None else table, "table", low=1, high=len(tables))
    if len(tables) == 1:
        return rows
    start, header = tables[chosen - 1]
    grid = rows.grid.loc[start : tables[chosen][0] - 1 if chosen < len(tables) else None]
    return Rows(grid, _layout(grid, header, rows.prose), rows.delimiter, rows.prose)


def read_cells(
    path: sources.FilePath,
    *,
    sheet: str | None = None,
    table: int | None = None,
    header: int | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    wanted: Callable[[Layout], object] = lambda layout: layout.valued,
) -> pd.DataFrame:
    """Return a file's table as unconverted cells, indexed by their row numbers in the file.

    ``wanted`` tells a workbook's sheets of data from its sheets of notes.
    """
    file = sources.checked_path(path)
    header = None if header is None else checks.whole(header, "header, counting from 1,", low=1)
    prose: Prose = ()
    if workbooks.is_workbook(file):
        name = _choose_sheet(file, header, wanted) if sheet is None else str(sheet)
        grid, delimiter = workbooks.sheet_grid(file, name), None
    elif sheet is not None:
        raise DataError(f"{file.name} is not a workbook, so it has no sheets. Leave out sheet=.")
    else:
        grid, delimiter, prose = _split_text(file, header, delimiter, encoding)
    rows = Rows(grid, _layout(grid, header, prose), delimiter, prose)
    return _choose_table(rows, table, look_above=header is None).body()
