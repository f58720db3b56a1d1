"""Read a long, regular text at the speed of pandas, with the results of the careful way.

The careful way is tried on the two ends. If it leaves out no row there, and every row between
holds a number, none of them can be a title, a header or a note. A column is parsed as numbers
or dates only if the careful way could give nothing else; any other comes back as text.
"""

import re
import warnings
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd

from survlib.core.errors import DataError, DataWarning
from survlib.files import progress, sources, spellings
from survlib.files.columns import MAY_BE_DATES, sampled
from survlib.files.sources import HEAD

MIN_CHARACTERS = 200_000
_TAIL = 20
_ISO_DAYS = re.compile(r"(NA)*(\d{4}-\d\d-\d\d(NA)*)+")
_NOT_A_TIME = re.compile(rb"(?:NaT|nat|NAT)\b")
_BLOCK = 1 << 18  # bytes that fit in the processor's cache
# Before version 3.1, pandas can be out in the last digit unless asked not to be.
_IS_OLD = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT = {"float_precision": "round_trip"} if _IS_OLD else {}


def _shown_mark(cells: Collection[str]) -> str | None:
    """Return the decimal mark that plain numbers show, "" if they have none, or else None."""
    present = [cell for cell in set(cells) if not spellings.is_missing(cell)]
    if not present or not all(re.fullmatch(r"-?\d+([.,]\d+)?([eE][-+]?\d+)?", c) for c in present):
        return None
    marks = {mark for mark in ".," if any(mark in cell for cell in present)}
    if len(marks) != 1:
        return None if marks else ""
    other = "," if "." in marks else "."
    return marks.pop() if any(spellings.number(c, other) is None for c in present) else None


def _repeats(cells: pd.Series) -> bool:
    """Say whether a column has few distinct cells, as labels and days have."""
    are_days = all(len(cell) <= 10 and spellings.looks_like_date(cell) for cell in cells if cell)
    return bool(are_days or 10 * cells.nunique() < len(cells))


class _Text:
    """A text as bytes, with the place at which each line starts."""

    def __init__(self, text: str, delimiter: str) -> None:
        self.raw, self.delimiter = text.encode(), delimiter
        if self.raw.endswith(b"\n\n"):
            self.raw = self.raw.rstrip(b"\n")
        octets = np.frombuffer(self.raw, np.uint8)[:-1]
        blocks = range(0, octets.size, _BLOCK)
        starts = [np.flatnonzero(octets[i : i + _BLOCK] == ord("\n")) + i + 1 for i in blocks]
        self.starts = np.concatenate([[0], *starts, [len(self.raw)]])
        self.count = self.starts.size - 1

    def lines(self, places: Collection[int]) -> str:
        return b"".join(self.raw[self.starts[i] : self.starts[i + 1]] for i in places).decode()

    def parsed(self, first: int, names: list[str], **options: Any) -> pd.DataFrame:
        return pd.read_csv(
            progress.followed(self.raw, self.starts[first]), sep=self.delimiter, header=None,
            names=names, index_col=False, keep_default_na=False, skip_blank_lines=False,
            skipinitialspace=b" " in self.raw, **_EXACT, **options,
        )  # fmt: skip

    def are_days(self, values: pd.Series) -> bool:
        """Say whether pandas found dates, and did not take a word such as "now" or NaT for one."""
        if values.dtype.kind != "M" or (values.hasnans and _NOT_A_TIME.search(self.raw)):
            return False
        days = values.dropna().to_numpy()
        return bool((days == days.astype("M8[D]")).all() and values.min().year >= 1000)

    def is_sound(self, values: pd.Series, first: int, place: int, has_mark: bool) -> bool:
        """Say whether pandas found finite numbers that are not codes, with no mark unforeseen."""
        if values.dtype.kind not in "if":
            return False
        is_float, found = values.dtype.kind == "f", values.to_numpy()
        if is_float and (np.isinf(found).any() or (not has_mark and (found % 1 > 0).any())):
            return False
        lines = self.lines(first + sampled(np.flatnonzero(values.notna())))
        rows = sources.split_rows(lines, self.delimiter)
        return not any(spellings.is_code(row[place].strip()) for row in rows)


def _cells(
    text: _Text, ends: pd.DataFrame, decimal: str | None, as_text: Collection[str]
) -> pd.DataFrame | None:
    first, names = int(ends.index[0]) - 1, list(ends)
    free = [name for name in names if name.lower() not in as_text]
    marks = {name: _shown_mark(ends[name]) for name in free if not MAY_BE_DATES.search(name)}
    shown = next(filter(None, marks.values()), None)
    point = decimal or shown or ("," if text.delimiter == ";" else ".")
    numeric = [name for name, mark in marks.items() if mark in ("", point)]
    if not numeric or point == text.delimiter:
        return None
    dated = [name for name in free if _ISO_DAYS.fullmatch("".join(ends[name]))]
    rest = [name for name in names if name not in numeric + dated]
    types = {name: "category" if _repeats(ends[name]) else object for name in rest}
    absent = dict.fromkeys(numeric + dated, spellings.MISSING_IN_ANY_CASE)
    cells = text.parsed(
        first, names, dtype=types, na_values=absent, decimal=point, parse_dates=dated
    )
    if len(cells) != text.count - first:  # a quotation runs over several lines
        return None
    sound = [n for n in numeric if text.is_sound(cells[n], first, names.index(n), bool(marks[n]))]
    witnesses = [name for name in sound if spellings.is_word(name)]  # unlike a repeated "2020"
    if not cells[witnesses].notna().any(axis=1).all():
        return None
    days = [name for name in dated if text.are_days(cells[name])]
    for name in days:
        cells[name] = cells[name].dt.as_unit("us")  # pandas 2 gives nanoseconds
    if doubtful := [name for name in numeric + dated if name not in sound + days]:
        cells[doubtful] = text.parsed(first, names, usecols=doubtful, dtype=object)[doubtful]
    cells.index += first + 1
    cells.attrs = ends.attrs | {"decimal": point if any(marks[name] for name in sound) else None}
    return cells


def regular_cells(
    content: str,
    delimiter: str,
    carefully: Callable[[str], pd.DataFrame],
    decimal: str | None,
    as_text: Collection[str],
) -> pd.DataFrame | None:
    """Return the cells that ``carefully`` would, with plain numbers parsed; None if in doubt."""
    if len(content) < MIN_CHARACTERS or delimiter in sources.SPACED:
        return None
    text = _Text(content, delimiter)
    if text.count <= HEAD + _TAIL:
        return None
    sample = text.lines([*range(HEAD), *range(text.count - _TAIL, text.count)])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # pandas warns of the columns that are read again
            warnings.simplefilter("error", DataWarning)
            ends = carefully(sample)
            first, rows = int(ends.index[0]), sources.split_rows(sample, delimiter)
            is_whole = len(ends) == HEAD + _TAIL + 1 - first
            is_whole &= max(map(len, rows[first - 1 :])) == ends.shape[1]
            has_comments = b"#" in text.raw and text.raw.find(b"\n#", text.starts[first]) >= 0
            if not is_whole or has_comments or text.count * ends.shape[1] > sources.MAX_CELLS:
                return None
            return _cells(text, ends, decimal, as_text)
    except (DataError, DataWarning, pd.errors.ParserError):
        return None  # the careful way will say what is wrong, and where
