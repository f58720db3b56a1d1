"""Read the sheets of an xlsx workbook as grids, within stated limits."""

from __future__ import annotations

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from survlib.core.errors import DataError
from survlib.files.sources import HEAD, beginning, grid_of, refuse_span

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_SHEET_CELLS = 30_000_000


def is_workbook(file: Path) -> bool:
    """Say whether the file is an xlsx workbook, whatever its name."""
    start = beginning(file)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError(
            f"{file.name} is an old or password-protected workbook. Save it as xlsx or CSV."
        )
    return start.startswith(b"PK\x03\x04")


@contextmanager
def _opened(file: Path, *, values: bool) -> Iterator[Any]:
    import openpyxl  # it parses XML through defusedxml, which refuses entities

    try:
        with zipfile.ZipFile(file) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = f"{MAX_UNPACKED_BYTES / 1e9:g} GB"
                raise DataError(
                    f"{file.name} unpacks to more than the limit of {limit}. Save it as CSV."
                )
        with file.open("rb") as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and other things that we do not read
            with closing(openpyxl.load_workbook(stream, read_only=True, data_only=values)) as book:
                yield book
    except DataError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in openpyxl
        raise DataError(
            f"{file.name} is not a readable xlsx workbook. Save it again as xlsx or CSV."
        ) from error


def _sheet_rows(sheet: Any, rows: int | None) -> list[list[Any]]:
    sheet.reset_dimensions()  # the size that a workbook declares is often wrong
    found, width = [], 1
    for cells in islice(sheet.iter_rows(), rows):
        row = [_value(cell) for cell in cells]
        while row and row[-1] == "":
            row.pop()
        found.append(row)
        width = max(width, len(row))
        refuse_span(len(found), width if row else 1, MAX_SHEET_CELLS)
    while found and not found[-1]:
        found.pop()
    return found


class _Formula(str):
    """What stands in a formula's cell until its stored result is found."""


def _value(cell: Any) -> Any:
    if cell.data_type == "f":
        return _Formula("#FORMULA never calculated")
    if cell.value is None:
        return " " if cell.data_type == "str" else ""
    return str(cell.value) if isinstance(cell.value, bool) else cell.value


def _sheets(file: Path, name: str | None, rows: int | None) -> dict[str, pd.DataFrame]:
    def read(values: bool) -> dict[str, list[list[Any]]]:
        with _opened(file, values=values) as book:
            if name is not None and name not in book.sheetnames:
                raise DataError(
                    f"There is no sheet {name!r}. Pass sheet= one of {book.sheetnames}."
                )
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            chosen = visible if name is None else [book[name]]
            return {sheet.title: _sheet_rows(sheet, rows) for sheet in chosen}

    sheets = read(values=False)
    if any(isinstance(cell, _Formula) for one in sheets.values() for row in one for cell in row):
        for title, results in read(values=True).items():
            for row, stored in zip(sheets[title], results):
                row[: len(stored)] = [a if b == "" else b for a, b in zip(row, stored)]
    return {title: grid_of(cells) for title, cells in sheets.items()}


def sheet_heads(file: Path, rows: int = HEAD) -> dict[str, pd.DataFrame]:
    """Return the first rows of every visible sheet."""
    return _sheets(file, None, rows)


def sheet_grid(file: Path, name: str) -> pd.DataFrame:
    """Return the whole of one sheet."""
    return _sheets(file, name, None)[name]
