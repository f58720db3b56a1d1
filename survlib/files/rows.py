"""Sort the rows under a header into data, blanks, notes and further tables.

A row is left out in silence only if it cannot be data. One that could be is kept, so that its bad
cell is reported, or else is left out with a warning.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from typing import Literal

import numpy as np
import pandas as pd

from survlib.core.checks import Flags
from survlib.core.errors import DataError
from survlib.files import headers
from survlib.files.bad_rows import BadRows, RowError
from survlib.files.headers import Layout, Prose, Row, filled, is_labelled_note, joined
from survlib.files.sources import HEAD, SPACED, Unclosed, warn
from survlib.files.spellings import cleaned, is_value, is_word
from survlib.files.surveys import Merge

_MARKER = re.compile(
    r"[*†‡]|```|# |[(\[]\w[)\]] |end( of (file|table|data|report|extract)\b|$)", re.I
)
_TOTAL = re.compile(r"(grand )?totals?:?", re.I)
_LABEL_NAME = re.compile(r"(?<![a-z])(year|period|age|sex|group|arm|id)(?![a-z])")
_SENTENCE_WORDS = 4
_MAX_TITLE_ROWS = 20


def _unmerged(rows: pd.DataFrame, merged: Collection[Merge], names: dict[int, str]) -> pd.DataFrame:
    """Repeat a merged cell in each row that it spans, with a warning if it may be an amount."""
    within = [(top, end, i) for top, end, i in merged if i in names and top in rows.index]
    columns = {i: rows[i].to_numpy(copy=True) for i in {i for _, _, i in within}}
    amounts = set()
    for top, end, i in within:
        span = rows.index.slice_indexer(top, end)
        columns[i][span] = cell = columns[i][span.start]
        if isinstance(cell, int | float) and not _LABEL_NAME.search(names[i]):
            amounts.add(names[i])
    if amounts:
        warn(f"Merged numbers in {sorted(amounts)} were repeated in each row. Do not add them up.")
    rows = rows.copy() if columns else rows
    for i, cells in columns.items():
        rows[i] = pd.Series(cells, rows.index, dtype=object)
    return rows


@dataclass(frozen=True, eq=False)
class Rows:
    """A grid and its layout. Methods count places from the first row under the header."""

    grid: pd.DataFrame
    layout: Layout
    delimiter: str | None
    prose: Prose

    @cached_property
    def _under(self) -> pd.DataFrame:
        return self.grid.loc[self.layout.row + 1 :]

    @cached_property
    def _columns(self) -> list[np.ndarray]:
        return [self._under[i].to_numpy() for i in self._under]

    def _row(self, place: int) -> list[object]:
        return [cleaned(column[place]) for column in self._columns]

    def _number(self, place: int) -> int:
        return self.layout.row + 1 + int(place)

    def _values(self, row: Row) -> int:
        return sum(is_value(row[i]) for i in self.layout.valued)

    @cached_property
    def _first_initials(self) -> np.ndarray:
        """The first character of each row, a quick way to rule out most of ten million."""
        return self._columns[0].astype("U1")

    @cached_property
    def _blank(self) -> Flags:
        blank = ~np.char.isalnum(self._first_initials)
        for column in self._columns:  # each test looks only at the rows still in doubt
            blank[blank] = [cleaned(cell) == "" for cell in column[blank]]
        return blank

    @cached_property
    def _repeats_header(self) -> Flags:
        heading = [joined([cell]).lower() for cell in self.grid.loc[self.layout.row]]
        initial = heading[0][:1]
        same = np.isin(self._first_initials, [initial, initial.upper()])
        for column, name in zip(self._columns, heading):
            codes, found = pd.factorize(column[same])
            same[same] = np.array([joined([cell]).lower() == name for cell in found], bool)[codes]
        return same

    def _comments(self) -> list[int]:
        """Return the rows that start with "# ", unless that is a label such as "# 12"."""
        rows = {i: self._row(i) for i in np.flatnonzero(self._first_initials == "#").tolist()}
        mark = "#" if self.delimiter in SPACED else "# "
        marked = [place for place, row in rows.items() if str(row[0])[:2] == mark]
        return [i for i in marked if 0 in self.layout.valued or not self._values(rows[i])]

    # Tables stacked one above another

    def _other_headers(self) -> list[int]:
        """Return the rows of words, over rows of values, that could head a different table."""
        places = np.arange(len(self._blank) - 1)[~self._blank[:-1]]
        for i in self.layout.valued:
            initials = self._columns[i][places].astype("U1") if i else self._first_initials[places]
            places = places[~np.char.isdigit(initials)]
        # Only a gap, or a title in the first cell alone, can announce a new table.
        gap = self._blank | (self._columns[max(self.layout.names)] == "")
        places = places[gap[np.maximum(places[:, None] - [1, 2, 3], 0)].any(axis=1)]

        def is_header(row: Row, below: Row) -> bool:
            over_values = sum(is_word(a) and is_value(b) for a, b in zip(row, below))
            names = filled(row)
            if not over_values or len(names) < max(2, len(filled(below))) or names in self.prose:
                return False
            return all(map(is_word, names)) and over_values + headers.has_usual_name(row) > 1

        return [i for i in places.tolist() if is_header(self._row(i), self._row(i + 1))]

    def _titles_start(self, header: int) -> int:
        """Return where the gap and titles above a later header begin: at it, if there are none."""
        above: list[int] = []
        for place in range(header - 1, max(header - _MAX_TITLE_ROWS, 0), -1):
            if not self._blank[place] and self._is_surely_data(place):
                break
            above.append(place)
        gaps = [place for place in above if self._blank[place]]
        titles = takewhile(lambda place: self._is_one_remark(self._row(place)), above)
        return min(gaps or titles, default=header)

    def _is_surely_data(self, place: int) -> bool:
        """Say whether a row that is not blank has values in most columns that should."""
        row = self._row(place)
        return not self._is_one_remark(row) and 2 * self._values(row) >= len(self.layout.valued)

    def _earlier_header(self) -> int | None:
        """Return the number of a row among the titles that heads a small table of its own."""
        above = self.grid.loc[: self.layout.row - 1].iloc[-HEAD:]
        rows = [() if str(row[0]).startswith("#") else filled(row) for row in above.to_numpy()]
        for number, names, below in zip(above.index, rows, rows[1:]):
            is_numeric = 2 * sum(map(is_value, below)) > len(below) == len(names) > 1
            if is_numeric and all(map(is_word, names)):
                return int(number)
        return None

    def tables(self, *, look_above: bool) -> list[tuple[int, int]]:
        """Return the row number at which each table starts, titles and all, and its header's."""
        found = [(int(self.grid.index[0]), self.layout.row)]
        if look_above and (earlier := self._earlier_header()):
            row = self.layout.row
            while row > earlier + 2 and not any(map(is_value, filled(self.grid.loc[row - 1]))):
                row -= 1
            found = [(found[0][0], earlier), (row, self.layout.row)]
        others = self._other_headers() if self.layout.valued else []
        for place in sorted({*others, *np.flatnonzero(self._repeats_header).tolist()}):
            start = self._titles_start(place)
            if start < place and self._number(start) > found[-1][1] + 1:
                found.append((self._number(start), self._number(place)))
        return found

    # Footnotes

    def _is_one_remark(self, row: Row) -> bool:
        """Say whether a row is one piece of text, even if delimiters happen to split it."""
        cells = filled(row)
        if self.delimiter in SPACED and (len(cells) != len(self.layout.names) or cells[0] == "*"):
            return 2 * sum(map(is_value, cells)) < len(cells)
        is_split = cells in self.prose and not any(is_value(row[i]) for i in self.layout.valued[:1])
        return is_word(cells[0]) and (len(cells) == 1 or is_split)

    def _is_total(self, place: int) -> bool:
        """Say whether a row is labelled "Total", and is the only one so labelled."""
        i, label = next((i, cell) for i, cell in enumerate(self._row(place)) if cell != "")
        column = self._columns[i]
        return bool(_TOTAL.fullmatch(str(label))) and (column == column[place]).sum() == 1

    def _judged(self, row: Row, after_gap: bool) -> Literal["data", "note", "doubtful"]:
        """Judge a row at the foot of the table."""
        text, first = joined(row), str(filled(row)[0])
        is_marked = bool(_MARKER.match(text))
        is_sentence = len(text.split()) >= _SENTENCE_WORDS
        if is_labelled_note(filled(row)):
            return "note"
        if re.match("#[A-Z]", first):  # a spreadsheet's error, such as #DIV/0!
            return "data"
        if not self._is_one_remark(row):
            is_wordy = is_marked or len(first.split()) >= _SENTENCE_WORDS
            return "doubtful" if after_gap and is_wordy and not self._values(row) else "data"
        if len(self.layout.names) == 1 and not self.layout.valued:  # any text could be data
            return "doubtful" if after_gap and (is_marked or is_sentence) else "data"
        if is_marked or (is_sentence and after_gap):
            return "note"
        return "doubtful" if is_sentence or after_gap else "data"

    def _is_footnote(self, place: int, after_gap: bool) -> bool:
        """Say whether a row at the foot is left out, with a warning if it might have been data."""
        row, number = self._row(place), self._number(place)
        if self._is_total(place):
            warn(f"Row {number} is a total, and was left out.")
            return True
        verdict = self._judged(row, after_gap)
        if verdict == "doubtful":
            warn(f"Row {number} ({joined(row)[:60]!r}) was taken for a footnote, and left out.")
        return verdict != "data"

    def _notes_start(self) -> int:
        """Return where a closing block begins that has a gap, a label like "Notes:", and prose."""
        start = len(self._blank)
        for place in np.flatnonzero(~self._blank)[:0:-1][:HEAD]:
            row = self._row(place)
            if is_labelled_note(filled(row)) and self._blank[place - 1]:
                start = place
            elif not any(is_word(row[i]) and " " in str(row[i]) for i in self.layout.valued):
                break
        return start

    def _data(self) -> Flags:
        """Mark the rows of data."""
        keep = ~(self._blank | self._repeats_header)
        keep[self._comments()] = False
        if keep[:1].any() and headers.is_units(self._row(0)):
            keep[0] = not self.layout.valued and "--" not in joined(self._row(0))
        keep[self._notes_start() :] = False
        places = np.flatnonzero(keep)
        for place in places[:0:-1][:HEAD]:
            if not self._is_footnote(place, self._follows_gap(place, places[0])):
                break
            keep[place] = False
        return keep

    def _follows_gap(self, place: int, first: int) -> bool:
        """Say whether a blank row lies between this row and the last one that looks like data."""
        for above in range(place - 1, max(first, place - HEAD), -1):
            if self._blank[above]:
                return True
            if self._is_surely_data(above):
                break
        return False

    # The table itself

    def _named(self, rows: pd.DataFrame) -> tuple[pd.DataFrame, dict[int, str]]:
        """Name any column that has cells but no name. In text, refuse rows of the wrong width."""

        def refuse(bad: pd.Index, problem: str, mend: str) -> None:
            if bad.size:
                raise RowError(f"Row {bad[0]} has {problem}. {mend}", bad, "the cells do not fit")

        names, last = dict(self.layout.names), max(self.layout.names)
        unclosed = rows.index[[type(cell) is Unclosed for cell in rows[0].tolist()]]
        refuse(unclosed, "a quotation mark that never closes", "Mend it in the file.")
        for i in rows.columns.difference(list(names)):
            cells = rows[i][rows[i] != ""]
            stray = cells[cells.map(cleaned) != ""]
            if stray.size and i > last and self.delimiter is not None:
                refuse(
                    stray.index,
                    f"a cell ({stray.iloc[0]!r}) in column {i + 1}, which has no name",
                    "Look for a delimiter inside a value, such as a decimal comma. If a name is "
                    "lacking, as it is when each row starts with a label, pass "
                    f"header={self.layout.row} with names=, a list of one for each column.",
                )
            if stray.size:
                names[i] = f"column {i + 1}"
        if self.delimiter in SPACED:
            problem = "too few cells, and spaces do not show which is missing"
            refuse(rows.index[rows[max(names)] == ""], problem, "Mark it with NA.")
        return rows, names

    def body(self, merged: Collection[Merge] = (), bad_rows: BadRows | None = None) -> pd.DataFrame:
        """Return the data under their names. ``attrs["notes"]`` keeps the titles and notes."""
        keep = self._data()
        if not keep.any():
            raise DataError(f"There are no rows of data under the header in row {self.layout.row}.")
        rows = self._under if keep.all() else self._under[keep]
        rows, names = (bad_rows or BadRows()).past(self._named, rows)
        notes = pd.concat([self.grid.loc[: self.layout.row - 1], self._under[~keep & ~self._blank]])
        body = _unmerged(rows[sorted(names)], merged, names).rename(columns=names)
        texts = zip(notes.index, map(joined, notes.to_numpy()))
        body.attrs["notes"] = {number: text for number, text in texts if text}
        body.attrs["delimiter"] = self.delimiter
        header = self.grid.loc[self.layout.row]
        body.attrs["headings"] = {name: joined([header[i]]) for i, name in names.items()}
        return body
