"""Find the row that names a table's columns, and tidy the names."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from survlib.files.sources import HEAD
from survlib.files.spellings import cleaned, is_missing, is_value, is_word

Row = Sequence[object]
Prose = Collection[tuple[object, ...]]
"""The filled cells of lines that seem to be sentences, split only by their punctuation."""

_NOTE_LABEL = re.compile(r"((data )?sources?|(foot)?notes?|key)\b.*?:|©", re.I)
_USUAL_NAME = re.compile(
    r"(?!by |and |per )(\w+[ _])?(age|year|time|t|weeks|months|days|duration|date|id|name|sex"
    r"|status|event|group|exposure|[qlm][_(]?x\)?)([ _]\(?\w+\)?)?",
    re.I,
)


@dataclass(frozen=True)
class Layout:
    """The header's row number, its names by column, and the columns of numbers or dates.

    ``rivals`` holds the numbers of any other rows that could as well be the header.
    """

    row: int
    names: dict[int, str]
    valued: list[int]
    rivals: Sequence[int] = ()


def filled(row: Row) -> tuple[object, ...]:
    """Return the cells that are not empty, cleaned."""
    return tuple(cell for cell in map(cleaned, row) if cell != "")


def joined(row: Row) -> str:
    """Return a row as one line of text."""
    return " ".join(map(str, filled(row)))


def is_labelled_note(cells: Row) -> bool:
    """Say whether a row's filled cells start with a label such as "Source:"."""
    return any(_NOTE_LABEL.match(str(cell)) for cell in cells[:1])


def has_usual_name(row: Row) -> bool:
    """Say whether a row holds a name that columns often have, such as "age" or "exit date"."""
    return any(_USUAL_NAME.fullmatch(str(cell)) for cell in row)


def is_units(row: Row) -> bool:
    """Say whether a row holds only bracketed units, dashes or a rule, as may follow a header."""
    return all(re.fullmatch(r"[(\[]\D*[)\]]|[-=:_ ]*", str(cell)) for cell in row)


def _is_run_of_years(row: Row) -> bool:
    """Say whether a row is a label and then evenly spaced years, as in "age, 2019, 2020"."""
    cells = [_name(cell) for cell in filled(row)]
    years = [int(cell) for cell in cells[1:] if re.fullmatch(r"(18|19|20)\d\d", cell)]
    steps = {abs(b - a) for a, b in pairwise(years)}
    return len(years) == len(cells) - 1 and steps in ({1}, {5}, {10}) and is_word(cells[0])


def _each(function: Callable[[Any], object], cells: np.ndarray) -> np.ndarray:
    return np.asarray(np.frompyfunc(function, 1, 1)(cells))


class _Top:
    """The first rows of a grid, with what each cell and column seems to hold."""

    def __init__(self, grid: pd.DataFrame, prose: Prose) -> None:
        self.cells, self.prose = _each(cleaned, grid.iloc[:HEAD].to_numpy(object)), prose
        self.filled = self.cells != ""
        self.value = _each(is_value, self.cells).astype(bool)
        self.word = ~self.value & ~_each(is_missing, self.cells).astype(bool)
        self.blank = ~self.filled.any(axis=1)
        self.aside = self._asides()
        self._describe(self.value)
        if 6 * self.sure.sum() < self.filled[:, self.used].all(axis=1).sum():
            self._describe(np.zeros_like(self.value))  # a few stray numbers in a table of text

    def _asides(self) -> np.ndarray:
        """Mark the sentences and labelled notes, and lone cells beside a wider table."""
        rows = [filled(row) for row in self.cells]
        aside = np.array([row in self.prose or is_labelled_note(row) for row in rows], bool)
        widths = self.filled.sum(axis=1)
        is_wider = 2 * (widths[~aside] > 1).sum() >= max((widths[~aside] == 1).sum(), 4)
        aside |= (widths == 1) & is_wider
        return aside

    def _describe(self, value: np.ndarray) -> None:
        """Find the columns in use, those of values, and the rows that are sound data."""
        value = value & ~self.aside[:, None]
        # The rows with most values are surely data, whatever the titles and notes hold.
        counts = (value if value.any() else self.filled & ~self.aside[:, None]).sum(axis=1)
        typical = np.quantile(counts[counts > 0], 0.75) if counts.any() else 0
        self.sure = counts > typical / 2
        self.used = 2 * self.filled[self.sure].sum(axis=0) > self.sure.sum()
        self.valued = value[self.sure].sum(axis=0) > self.word[self.sure].sum(axis=0)
        self.data = self.sure & value[:, self.valued].any(axis=1)
        self.data &= ~self.word[:, self.valued].any(axis=1)

    def wide_rows(self) -> list[list[int]]:
        """Return the rows that could name all columns but the first, and those that name most."""
        named, width = self.filled[:, self.used], self.used.sum()
        every = named[:, int(width > 2) :].all(axis=1)
        most = (2 * named.sum(axis=1) > width) | named[:, 1:].all(axis=1)
        return [np.flatnonzero(rows & ~self.blank).tolist() for rows in (every, most)]

    def is_faulty_data(self, i: int) -> bool:
        """Say whether a row without values is data all the same, with bad or missing cells."""
        row = self.cells[i]
        recurs = (self.cells[self.data] == row)[:, self.word[i]].any()
        return bool(recurs or not self.word[i, self.valued].any()) and not has_usual_name(row)

    def is_title(self, i: int) -> bool:
        """Say whether a row is a sentence, a "Key:, value" pair, or a tier of repeated titles."""
        cells = filled(self.cells[i])
        return cells in self.prose or str(cells[0]).endswith(":") or len(set(cells)) < len(cells)

    def among(self, rows: list[int]) -> list[int]:
        """Narrow down the rows of words above the data. If several remain, it is ambiguous."""
        rows = [i for i in rows if not self.is_title(i) or self._are_alike(i, rows[-1])]
        usual = [i for i in rows if has_usual_name(self.cells[i])]
        if rows[-1] in usual:
            return [i for i in usual if i == rows[-1] or self._competes(i, rows[-1])]
        rivals = [i for i in rows[:-1] if self._competes(i, rows[-1])]
        if usual and not self.blank[usual[-1] : rows[-1]].any():
            return usual[-1:]  # what lies under it is then reported as a bad cell
        return sorted({*usual, *rivals, rows[-1]})

    def _are_alike(self, upper: int, lower: int) -> bool:
        return bool((self.filled[upper] == self.filled[lower]).all())

    def _competes(self, upper: int, lower: int) -> bool:
        """Say whether the lower row might be data, with the upper as its header."""
        is_adjacent = not self.blank[upper:lower].any()
        return is_adjacent and self._are_alike(upper, lower) and not self.is_title(upper)

    def header_over_values(self) -> list[int]:
        """Return the rows that could be the header of a table with numbers or dates."""
        years = [i for i in np.flatnonzero(self.sure)[:5] if _is_run_of_years(self.cells[i])]
        if len(years) == 1 and not self.data[: years[0]].any():
            above = self.word[: years[0]][:, self.used].all(axis=1)
            if self.word[years[0], self.valued].any() or not above.any():
                return years
        data = np.flatnonzero(self.data)
        for wide in self.wide_rows():
            wide = [i for i in wide if not is_units(self.cells[i])]
            words = [i for i in wide if not self.value[i].any() and not self.is_faulty_data(i)]
            if above := [i for i in words if i < data[0]]:
                return self.among(above)
            # A title such as "Table 1, 2020" passes for a row of data.
            above = [i for i in words if data.size > 1 and i < data[1]]
            if above and (self.blank[data[0] + 1] or has_usual_name(self.cells[above[-1]])):
                return self.among(above)
            # Some names may be numbers, if another stands over a column of values.
            mixed = [i for i in wide if i < data[0] and self.word[i, self.valued].any()]
            if mixed := [i for i in mixed if not self.is_faulty_data(i)]:
                return self.among(mixed)
        return []

    def header_over_text(self) -> list[int]:
        """Return the rows that could be the header of a table of text: as a rule, the first."""
        counts = self.filled.sum(axis=1)
        rows = np.flatnonzero((counts >= self.used.sum()) & ~self.blank).tolist()
        rows = rows[next((n for n, i in enumerate(rows) if not self.is_title(i)), 0) :]
        usual = [i for i in rows[:3] if has_usual_name(self.cells[i])]
        if self.used.sum() == 1 and usual and " " in str(filled(self.cells[rows[0]])[0]):
            return usual[:1]  # over a single column, only its words tell a title from a name
        if len(rows) > 2 and self.blank[rows[0] + 1] and not self.blank[rows[1] + 1]:
            # A title and a gap, or a header and a gap?
            return [i for i in rows[:2] if has_usual_name(self.cells[i])] or rows[:2]
        return rows[:1]


def _name(cell: object) -> str:
    text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    return " ".join(text.lstrip("#").split()) or text


def _lowered(names: dict[int, str]) -> dict[int, str]:
    """Put names in lower case, unless that would merge two, as it would lx and Lx."""
    spellings = Counter(name.lower() for name in set(names.values()))
    case_matters = max(spellings.values()) > 1

    def keeps_case(name: str) -> bool:
        is_symbol = case_matters and re.fullmatch(r"[A-Z](x|\(x\))", name)
        return bool(is_symbol) or spellings[name.lower()] > 1

    return {i: name if keeps_case(name) else name.lower() for i, name in names.items()}


def _titles(names: dict[int, str], above: Row) -> dict[int, str]:
    """Return the title over each column, of tables that stand side by side."""
    titles = {i: _name(cell).lower() for i, cell in enumerate(above) if cell != ""}
    places, size = list(names), len(set(names.values()))
    blocks = [places[i : i + size] for i in range(0, len(places), size)]
    if len(blocks) == len(titles) and all(i in block for i, block in zip(titles, blocks)):
        # Each table has one title, which may be centred over it.
        return {i: title for title, block in zip(titles.values(), blocks) for i in block}
    # A merged title is stored in the first of its cells, and ends at a column without a name.
    over: dict[int, str] = {}
    for i in names:
        over[i] = titles.get(i) or over.get(i - 1) or titles.get(i - 1, "")
    return over


def column_names(header: Row, above: Row = ()) -> dict[int, str]:
    """Return a distinct name for each column that has one."""
    names = _lowered({i: _name(cell) for i, cell in enumerate(header) if cell != ""})
    if len(set(names.values())) < len(names) and len(filled(above)) > 1:
        titles = _titles(names, above)
        names = {i: f"{titles[i]}: {name}".lstrip(": ") for i, name in names.items()}
        merged_down = enumerate(above[: min(names)])  # a name that spans both rows
        names = {i: _name(cell).lower() for i, cell in merged_down if cell != ""} | names
    seen: Counter[str] = Counter()
    for i, name in names.items():
        seen[name] += 1
        names[i] = name if seen[name] == 1 else f"{name} ({seen[name]})"
    return names


def _under_comments(grid: pd.DataFrame) -> pd.DataFrame:
    """Pass over a block of lines that start with #, if a row of names over values follows it."""
    if not any(str(cell).startswith("#") for cell in grid.iloc[:HEAD, 0]):
        return grid
    top = _each(cleaned, grid.iloc[:HEAD].to_numpy(object))
    places = [i for i, row in enumerate(top) if filled(row)]
    comments = [i for i in places if str(top[i, 0]).startswith("#")]
    rest = [i for i in places if i not in comments and len(filled(top[i])) > 1]
    if len(rest) < 2 or sum(i < rest[0] for i in comments) < 2:
        return grid
    over_values = [is_word(name) for name, cell in zip(*top[rest[:2]]) if is_value(cell)]
    return grid.iloc[rest[0] :] if over_values and all(over_values) else grid


def find_layout(grid: pd.DataFrame, header: int | None = None, prose: Prose = ()) -> Layout | None:
    """Work out the layout from the top of a grid, or return None if it has no header."""
    if grid.empty or (header is not None and header not in grid.index):
        return None
    grid = _under_comments(grid) if header is None else grid
    top = _Top(grid if header is None else grid.loc[header + 1 :], prose)
    if header is None:
        places = top.header_over_values() if top.data.any() else top.header_over_text()
        rows = [int(grid.index[place]) for place in places]
    else:
        rows = [header] if filled(grid.loc[header].tolist()) else []
    if not rows:
        return None
    *above, names = grid.loc[rows[-1] - 2 : rows[-1]].map(cleaned).to_numpy().tolist()
    above = [row for row in above if filled(row)]
    valued = np.flatnonzero(top.valued).tolist()
    return Layout(rows[-1], column_names(names, above[-1] if above else []), valued, rows[:-1])
