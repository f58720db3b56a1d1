"""Open a file, within stated limits, and turn its text into a grid of cells.

A grid is a DataFrame of objects, indexed by row numbers as a spreadsheet shows them. Empty cells
hold "". A workbook's numbers and dates keep their types; everything else is text.
"""

import codecs
import csv
import io
import os
import re
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from survlib.core.errors import DataError
from survlib.core.errors import warn as warn
from survlib.files import progress

FilePath = str | os.PathLike[str]

MAX_BYTES = 2_000_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 300_000_000
HEAD = 300
"""The number of rows from which the layout is worked out."""
HEAD_CHARACTERS, TAIL_CHARACTERS = 1_000_000, 20_000
SPACES, WIDE_SPACES = " ", "  "
"""The delimiters that stand for any run of spaces, and for a run of two or more."""
SPACED = (WIDE_SPACES, SPACES)
# Any bytes decode as Windows-1252. Western text has no long run of accents, no broken UTF-8, and
# no stray symbol before an accent; and seldom a shorter run, or a symbol inside a word.
_NOT_WESTERN = re.compile(
    rb"[\xa1-\xff]{5}|\xc3[\xa1-\xbc]|[\x82\x83\x88\x89\x8b\x98\xa4\xa6\xa8\xac\xaf\xb8][\x80-\xff]"
    rb"|\x83[A-Za-z]\x83"
)
_HARDLY_WESTERN = re.compile(
    rb"[\x80-\x95\x98-\x9f\xa1-\xff]{4}|[A-Za-z][\x83\x93\xb3\xb9\xbf][a-z]"
)
_CODE_PAGES = ("cp1250", "cp1251", "cp1252", "mac_roman", "shift_jis", "gb18030", "euc_kr")
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}


def checked_path(path: FilePath) -> Path:
    """Return the path of an existing file that is within the size limit."""
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"path must be the name of a file, not a {type(path).__name__}.")
    file = Path(path).expanduser()
    if not file.is_file():
        raise FileNotFoundError(f"There is no file '{file}'. The working folder is {Path.cwd()}.")
    if file.stat().st_size > MAX_BYTES:
        raise DataError(f"{file.name} is larger than the limit of {MAX_BYTES / 1e9:g} GB.")
    return file


def beginning(file: Path) -> bytes:
    """Return the first bytes, which tell what kind of file this is."""
    with file.open("rb") as stream:
        return stream.read(4096)


def text_of(file: Path, encoding: str | None) -> str:
    """Decode a file by its byte-order mark, else as UTF-8, else as Windows-1252."""
    if encoding is not None and not isinstance(encoding, str):
        raise DataError(f'encoding must be a name, such as "cp1250", not {encoding!r}.')
    raw = file.read_bytes()
    guesses = [encoding] if encoding else [n for n in _MARKS if raw.startswith(_MARKS[n])][:1]
    if not guesses and raw[:200].count(0) > len(raw[:200]) / 5:
        guesses = ["utf-16-le" if raw[1:200:2].count(0) > raw[:200:2].count(0) else "utf-16-be"]
    for guess in guesses or ["utf-8", "cp1252"]:
        try:
            text = raw.decode(guess)
        except (UnicodeError, LookupError):
            continue
        is_guess = guess == "cp1252" and not encoding
        if "\0" in text or (is_guess and _NOT_WESTERN.search(raw)):
            continue
        if is_guess and (odd := _HARDLY_WESTERN.search(raw)):
            warn(
                f"{file.name} was read as Windows-1252, and holds {odd[0].decode(guess)!r}. If "
                f"that is garbled, name its encoding. {_encodings_that_fit(raw)}"
            )
        text = text.lstrip("\ufeff").rstrip("\x1a")
        return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    raise DataError(
        f"{file.name} is not text in {encoding or 'UTF-8, UTF-16 or Windows-1252'}. Save it again "
        f"as UTF-8 CSV, or if it is text, name its encoding= yourself. {_encodings_that_fit(raw)}"
    )


def _encodings_that_fit(raw: bytes) -> str:
    """Show a word as each common code page would have it, so that the user can pick."""
    word = re.search(rb"[A-Za-z]{0,10}[\x80-\xff][\x30-\x39\x40-\xff]*", raw[:HEAD_CHARACTERS])
    if not word or b"\0" in raw:
        return ""
    fitting = []
    for name in _CODE_PAGES:
        with suppress(UnicodeError):
            raw.decode(name)
            fitting.append(f'encoding="{name}" gives {word[0].decode(name)[:20]!r}')
    return f"{'; '.join(fitting)}." if fitting else ""


def refuse_span(rows: int, columns: int, limit: int) -> None:
    """Refuse a table with too many columns, or with more than ``limit`` cells."""
    if columns > MAX_COLUMNS or rows * columns > limit:
        raise DataError(
            f"The table spans at least {rows:,} rows and {columns:,} columns, past the limit of "
            f"{MAX_COLUMNS:,} columns or {limit:,} cells. Delete any stray cells, or split it."
        )


def _prepared(text: str, delimiter: str) -> tuple[str, str]:
    """Return the text with a one-character delimiter, to which runs of spaces are reduced."""
    if delimiter == WIDE_SPACES:
        return re.sub(r" {2,}", "\t", re.sub(r"(?m)^ +", "", text)), "\t"
    return (text.replace("\t", " ") if delimiter == SPACES else text), delimiter


def split_rows(text: str, delimiter: str, rows: int | None = None) -> list[list[str]]:
    """Split the first ``rows`` of a text into cells."""
    text, delimiter = _prepared(text, delimiter)
    lines = (x.strip(" \n") + "\n" if delimiter == SPACES else x for x in io.StringIO(text))
    try:
        return list(islice(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), rows))
    except csv.Error:
        raise DataError("A cell is far too long. Look for a quotation that never closes.") from None


def grid_of(rows: list[list[Any]]) -> pd.DataFrame:
    """Pad rows of any lengths into a grid."""
    width = max(map(len, rows), default=0)
    refuse_span(len(rows), width, MAX_CELLS)
    padded = (row if len(row) == width else row + [""] * (width - len(row)) for row in rows)
    cells = np.fromiter(chain.from_iterable(padded), object).reshape(len(rows), width)
    return pd.DataFrame(cells, range(1, len(rows) + 1), dtype=object, copy=False)


def text_grid(text: str, delimiter: str) -> pd.DataFrame:
    """Split a whole text into a grid, at the speed of pandas's parser."""
    # Titles and footnotes may hold more delimiters than the table does.
    head = split_rows(text[:HEAD_CHARACTERS], delimiter, HEAD)
    width = max(map(len, head + split_rows(text[-TAIL_CHARACTERS:].replace('"', ""), delimiter)))
    lines = text.count("\n") + (not text.endswith("\n"))
    refuse_span(lines, width, MAX_CELLS)
    prepared, mark = _prepared(text, delimiter)
    try:
        grid = pd.read_csv(
            progress.followed(prepared.encode()), sep=r"\s+" if mark == SPACES else mark,
            header=None, names=range(width), index_col=False, dtype=object, na_filter=False,
            skip_blank_lines=False, skipinitialspace=True,
        )  # fmt: skip
    except pd.errors.ParserError:  # a row is wider than those at the ends, or a quotation is open
        grid = grid_of(_faulty_rows(text, delimiter))
    progress.step("looking for titles and notes")
    grid = grid.set_axis(range(1, len(grid) + 1))
    if len(grid) < lines:
        _warn_of_swallowed_rows(grid, mark)
    return grid


class Unclosed(str):
    """A line that could not be split, as it opens a quotation and does not close it."""


def _faulty_rows(text: str, delimiter: str) -> list[list[str]]:
    """Split a text that pandas refuses, so that the rows at fault can be named or left out."""
    with suppress(DataError):
        *rows, last = split_rows(f"{text}\nend", delimiter)
        if last == ["end"]:  # so no quotation has swallowed it
            return rows
    lines = [(line, split_rows(f"{line}\nend", delimiter)) for line in text.split("\n")]
    return [rows[0] if rows[1:] else [Unclosed(line)] for line, rows in lines]


def _warn_of_swallowed_rows(grid: pd.DataFrame, delimiter: str) -> None:
    """Look for a cell of several lines that holds a row's worth of delimiters for each."""
    per_row = max(int((grid.iloc[:HEAD] != "").sum(axis=1).median()) - 1, 1)
    for i in grid:
        for number, cell in grid[i][grid[i].str.contains("\n", regex=False)].items():
            if cell.count(delimiter) >= per_row * cell.count("\n"):
                warn(
                    f"Row {number}, column {i + 1} has a quotation that runs over several lines, "
                    "which look like rows of their own. Look for a stray quotation mark."
                )
                return
