"""Read the sheets of an xlsx, xls or ods workbook as grids, within stated limits."""

import re
import zipfile
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from survlib.core.errors import DataError
from survlib.files import progress, surveys
from survlib.files.sources import HEAD, beginning, grid_of, refuse_span

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_SHEET_CELLS = 30_000_000
_OLD_MARK = b"\xd0\xcf\x11\xe0"
_OLD_1904 = b"\x22\0\2\0\1\0\x0e\0\2\0"  # an xls file's record of its dates, and the next one


@dataclass(frozen=True, eq=False)
class Sheet:
    """A sheet's grid, the cells merged down its columns, and whether day 0 was in 1904."""

    grid: pd.DataFrame
    merged: list[surveys.Merge]
    from_1904: bool


def is_workbook(file: Path) -> bool:
    """Say whether the file is a workbook, whatever its name."""
    start = beginning(file)
    if not start.startswith(b"PK\x03\x04"):
        return start.startswith(_OLD_MARK)
    try:
        with zipfile.ZipFile(file) as archive:
            return bool({"[Content_Types].xml", "content.xml"} & set(archive.namelist()))
    except zipfile.BadZipFile:
        return file.suffix.lower() != ".zip"


def refuse_unpacking(file: Path, size: int) -> None:
    """Refuse a file that unpacks to this many bytes, if they are too many."""
    if size > MAX_UNPACKED_BYTES:
        limit = f"the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB"
        raise DataError(f"{file.name} unpacks to more than {limit}. Unpack it, or save it as CSV.")


def _cell(value: Any) -> Any:
    """Return a value as a sheet shows it: calamine gives 1.0 for 1."""
    kind = type(value)
    if kind is float:
        return int(value) if value.is_integer() and abs(value) < 1e17 else value
    if kind is date:
        return datetime(value.year, value.month, value.day)
    return str(value) if kind is bool else value


def _tidy(cells: np.ndarray) -> None:
    """Apply `_cell` in place, at NumPy's speed if the cells are all numbers."""
    kinds = set(map(type, cells.tolist()))
    if kinds == {float}:
        numbers = cells.astype(float)
        whole = (numbers == np.floor(numbers)) & (np.abs(numbers) < 1e17)
        cells[whole] = numbers[whole].astype(np.int64)
    elif kinds != {str}:
        cells[:] = np.frompyfunc(_cell, 1, 1)(cells)


def _sheet(sheet: Any, survey: surveys.Survey, from_1904: bool) -> Sheet:
    if sheet.end:
        refuse_span(sheet.end[0] + 1, sheet.end[1] + 1, MAX_SHEET_CELLS)
    rows = sheet.to_python(skip_empty_area=False)
    for (number, i), text in survey.faults.items():
        rows += [[] for _ in range(number - len(rows))]
        rows[number - 1] += [""] * (i + 1 - len(rows[number - 1]))
        rows[number - 1][i] = text
    cells = grid_of(rows).to_numpy(object, copy=True)
    for column in [*cells[:HEAD].T, *cells[HEAD:].T]:  # below the titles, types seldom mix
        _tidy(column)
    grid = pd.DataFrame(cells, range(1, len(rows) + 1), dtype=object, copy=False)
    merged = [(top + 1, end + 1, i) for (top, i), (end, _) in sheet.merged_cell_ranges or ()]
    return Sheet(grid, [m for m in merged + survey.merged if m[0] < m[1]], from_1904)


def _read(file: Path, name: str | None, archive: zipfile.ZipFile | None) -> dict[str, Sheet]:
    import python_calamine as calamine

    # calamine fills a sheet's whole rectangle at once, so its size must be checked beforehand.
    found: dict[str, surveys.Survey] = {}
    is_ods = archive is not None and "content.xml" in archive.namelist()
    if archive is None:
        from_1904 = _OLD_1904 in file.read_bytes()
    else:
        refuse_unpacking(file, sum(member.file_size for member in archive.infolist()))
        settings = archive.read("content.xml" if is_ods else "xl/workbook.xml")
        from_1904 = bool(re.search(rb"""date1904=["'][1t]|null-date [^>]*"1904""", settings))
        found = surveys.of_ods(settings, MAX_SHEET_CELLS) if is_ods else {}
    with file.open("rb") as stream, calamine.CalamineWorkbook.from_filelike(stream) as book:
        listed = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        if name is not None and name not in (names := [s.name for s in listed]):
            raise DataError(f"There is no sheet {name!r}. Pass sheet= one of {names}.")
        visible = [s.name for s in listed if s.visible == calamine.SheetVisibleEnum.Visible]
        chosen = visible if name is None else [name]
        if archive is not None and not is_ods:
            found = surveys.of_xlsx(archive, chosen, MAX_SHEET_CELLS)
        read = {}
        for title in chosen:
            progress.step(f"sheet {title!r}")
            survey = found.get(title, surveys.Survey())
            read[title] = _sheet(book.get_sheet_by_name(title), survey, from_1904)
        return read


def sheets(file: Path, name: str | None = None) -> dict[str, Sheet]:
    """Return the sheet of this name, or else every visible sheet."""
    try:
        if beginning(file).startswith(_OLD_MARK):
            return _read(file, name, None)
        with zipfile.ZipFile(file) as archive:
            return _read(file, name, archive)
    except (DataError, KeyboardInterrupt, MemoryError, SystemExit):
        raise
    except BaseException as error:  # damage can cause any error, and Rust's panic is no Exception
        raise DataError(
            f"{file.name} is not a readable xlsx, xls or ods workbook, or it has a password. Save "
            "it again as xlsx or CSV."
        ) from error


def sheet_heads(file: Path, rows: int = HEAD, name: str | None = None) -> dict[str, pd.DataFrame]:
    """Return the first rows of every visible sheet, or of the one named."""
    return {title: sheet.grid.iloc[:rows] for title, sheet in sheets(file, name).items()}


def sheet_grid(file: Path, name: str) -> pd.DataFrame:
    """Return the whole of one sheet."""
    return sheets(file, name)[name].grid
