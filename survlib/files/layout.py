"""Go from a file to one table of unconverted cells.

`archives` unpacks it. `workbooks` makes a grid of a sheet, and `sources` of a text, with the
delimiter that `delimiters` finds. `headers` finds the names, and `rows` the data under them; `bulk`
is a short cut for a long text. `frames` takes what has types already. Here the sheet and the table
are chosen.
"""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from survlib.core import checks
from survlib.core.errors import DataError
from survlib.files import archives, bulk, frames, sources, workbooks
from survlib.files.bad_rows import BadRows
from survlib.files.delimiters import find_delimiter, prose_lines, with_row_names
from survlib.files.headers import Layout, Prose, find_layout, joined
from survlib.files.rows import Rows

Source: TypeAlias = sources.FilePath | pd.DataFrame

_NO_HEADER = (
    "No row of column names was found above the data. Give its row number as header=, or if there "
    'is none, give the names, as in names=["age", "qx"]. If the cells were not split correctly, '
    'give delimiter=, such as ";".'
)
_MAX_LISTED = 20


def _choose_sheet(
    sheets: dict[str, workbooks.Sheet], header: int | None, wanted: Callable[[Layout], object]
) -> str:
    sheets = {name: sheet for name, sheet in sheets.items() if not sheet.grid.empty}
    if len(sheets) == 1:
        return next(iter(sheets))
    layouts = {name: find_layout(sheet.grid, header) for name, sheet in sheets.items()}
    tables = [name for name, layout in layouts.items() if layout] or list(sheets)
    names = [name for name, layout in layouts.items() if layout and wanted(layout)] or tables
    if len(names) > 1:
        raise DataError(f"The workbook holds several tables. Pass sheet= one of {names}.")
    if not names:
        raise DataError("The sheet is empty.")
    return names[0]


def _text_and_delimiter(
    file: Path, header: int | None, delimiter: str | None, encoding: str | None
) -> tuple[str, str]:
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
    return with_row_names(text, delimiter), delimiter


def _named(grid: pd.DataFrame, names: Sequence[str], row: int) -> pd.DataFrame:
    """Put the user's names in this row. Row 0 lies above the first of the file."""
    is_listed = isinstance(names, list | tuple) and all(isinstance(name, str) for name in names)
    used = grid.columns[(grid.loc[row + 1 :].iloc[: sources.HEAD] != "").any()]
    if not is_listed or len(names) != len(used):
        raise DataError(f"names must be a list of {len(used)} names, one for each column.")
    placed = dict(zip(used, names))
    header = pd.DataFrame([[placed.get(i, "") for i in grid]], [row], dtype=object)
    return pd.concat([grid.loc[: row - 1], header, grid.loc[row + 1 :]])


def _layout(grid: pd.DataFrame, header: int | None, prose: Prose) -> Layout:
    layout = find_layout(grid, header, prose)
    if layout is None:
        raise DataError(_NO_HEADER)
    if layout.rivals:
        rows = [*layout.rivals, layout.row][-_MAX_LISTED:]
        listed = "; ".join(f"{row}: {_excerpt(grid, row, row)}" for row in rows)
        problem = "More than one row could hold the column names."
        raise DataError(f"{problem} Pass header= its number. {listed}")
    return layout


def _excerpt(grid: pd.DataFrame, first: int, last: int) -> str:
    return repr(joined(grid.loc[first:last].to_numpy().ravel())[:70])


def _choose_table(rows: Rows, table: int | None, *, look_above: bool) -> Rows:
    """Return the rows of the one table that is wanted, of any stacked in the grid."""
    tables = rows.tables(look_above=look_above)
    if table is None and len(tables) > 1:
        first = tables[:_MAX_LISTED]
        shown = [f"{_excerpt(rows.grid, top, row)} (row {row})" for top, row in first]
        listed = "; ".join(f"{n}: {excerpt}" for n, excerpt in enumerate(shown, 1))
        choose = f"Pass table= a number from 1 to {len(tables)}."
        raise DataError(f"The file holds several tables. {choose} {listed}")
    chosen = checks.whole(1 if table is None else table, "table", low=1, high=len(tables))
    if len(tables) == 1:
        return rows
    start, header = tables[chosen - 1]
    grid = rows.grid.loc[start : tables[chosen][0] - 1 if chosen < len(tables) else None]
    return Rows(grid, _layout(grid, header, rows.prose), rows.delimiter, rows.prose)


def _refuse_options(what: str, **options: object) -> None:
    if given := [name for name, value in options.items() if value is not None]:
        raise DataError(f"{what}, so {given[0]}= does not apply. Leave it out.")


def read_cells(
    path: Source,
    *,
    sheet: str | None = None,
    table: int | None = None,
    header: int | None = None,
    names: Sequence[str] | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    as_text: Collection[str] = (),
    wanted: Callable[[Layout], object] = lambda layout: layout.valued,
    bad_rows: BadRows | None = None,
) -> pd.DataFrame:
    """Return a file's table as cells, indexed by their row numbers in the file.

    ``wanted`` tells a workbook's sheets of data from its sheets of notes. Plain numbers in a long
    text may come back parsed, with the mark ``decimal``, except in the columns ``as_text``.
    """
    placing = {"sheet": sheet, "table": table, "header": header, "names": names}
    if isinstance(path, pd.DataFrame):
        _refuse_options("This is a DataFrame", **placing, delimiter=delimiter, encoding=encoding)
        return frames.cells_of(path)
    header = None if header is None else checks.whole(header, "header, counting from 1,", low=1)
    row = header if names is None else header or 0

    def rows_of(grid: pd.DataFrame, mark: str | None = None, prose: Prose = ()) -> Rows:
        grid = grid if names is None else _named(grid, names, row or 0)
        rows = Rows(grid, _layout(grid, row, prose), mark, prose)
        return _choose_table(rows, table, look_above=row is None)

    def carefully(text: str, bad_rows: BadRows | None = None) -> pd.DataFrame:
        rows = rows_of(sources.text_grid(text, mark), mark, prose_lines(text, mark))
        return rows.body(bad_rows=bad_rows)

    with archives.unpacked(path) as file:
        if workbooks.is_workbook(file):
            sheets = workbooks.sheets(file, None if sheet is None else str(sheet))
            name = _choose_sheet(sheets, header, wanted)
            cells = rows_of(sheets[name].grid).body(sheets[name].merged)
            cells.attrs["source"] = f"{file.name}, sheet {name!r}"
            cells.attrs["from_1904"] = sheets[name].from_1904
            return cells
        if (typed := frames.statistical_table(file, encoding)) is not None:
            _refuse_options(f"{file.name} names its own columns", **placing, delimiter=delimiter)
            return typed
        _refuse_options(f"{file.name} is not a workbook, and has no sheets", sheet=sheet)
        text, mark = _text_and_delimiter(file, header, delimiter, encoding)
    regular = bulk.regular_cells(text, mark, carefully, decimal, as_text)
    cells = carefully(text, bad_rows) if regular is None else regular
    cells.attrs["source"] = file.name
    return cells
