"""Work out what separates the cells of a text file."""

import re
from collections import Counter

from survlib.files import sources
from survlib.files.headers import Prose, filled, find_layout, is_labelled_note
from survlib.files.sources import HEAD, HEAD_CHARACTERS, SPACED, TAIL_CHARACTERS
from survlib.files.spellings import cleaned, is_value, is_word, looks_like_date

_MARKS = ("\t", ";", "|", ",")
_ONE_COLUMN = "\t"


def _first_lines(text: str, count: int) -> str:
    return "\n".join(text[:HEAD_CHARACTERS].split("\n", count)[:count])


def with_row_names(text: str, delimiter: str) -> str:
    """Name the first column of a file from R's write.table, which quotes it and gives no name."""
    lines = [line for line in _first_lines(text, HEAD).split("\n") if line.strip()]
    if len(lines) < 2 or not all(line.startswith('"') for line in lines):
        return text
    names, *rows = sources.split_rows("\n".join(lines), delimiter)
    is_shifted = all(len(row) == len(names) + 1 for row in rows) and any(row[-1] for row in rows)
    is_quoted = lines[0].count('"') == 2 * len(names)
    are_distinct = len({row[0] for row in rows}) == len(rows)
    has_row_names = is_shifted and is_quoted and are_distinct and all(map(is_word, names[1:]))
    return f'"row"{delimiter}{text.lstrip()}' if has_row_names and names[1:] else text


def prose_lines(text: str, delimiter: str) -> Prose:
    """Return the lines, near either end, that seem to be sentences and not rows of cells."""
    lines = _first_lines(text, HEAD).split("\n")
    if len(text) > sum(map(len, lines)) + len(lines):
        lines += text[-TAIL_CHARACTERS:].split("\n")
    if delimiter == sources.SPACES:
        return _wordy_lines(lines)
    return _punctuated_lines(lines, delimiter) if delimiter in ",;" else ()


def _wordy_lines(lines: list[str]) -> Prose:
    """Return the lines that are mostly words, and have an unusual number of them."""
    rows = [filled(line.split()) for line in lines]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    usual = {width for width, count in widths.items() if count == max(widths.values())}
    return {row for row in rows if len(row) not in usual and 2 * sum(map(is_value, row)) < len(row)}


def _punctuated_lines(lines: list[str], delimiter: str) -> Prose:
    """Return the lines with a space after each delimiter, if other lines do without."""
    airy, tight = set(), 0
    for line in lines:
        bare = re.sub(r'"[^"]*"', "quoted", line).rstrip(delimiter + " ")
        if delimiter in bare and bare.count(delimiter) == bare.count(delimiter + " "):
            airy.add(filled(sources.split_rows(line, delimiter)[0]))
        elif delimiter in bare:
            tight += 1
    return airy if tight > 1 else ()


def _score(head: str, mark: str, header: int | None) -> int:
    """Count the rows that fit under the header which this delimiter reveals, and their values."""
    rows = sources.split_rows(head, mark, HEAD + (header or 0))
    if max(map(len, rows), default=0) < 2:
        return 0
    layout = find_layout(sources.grid_of(rows), header, prose_lines(head, mark))
    if layout is None or not max(layout.names):
        return 0
    width = max(layout.names) + 1
    under = [row for row in rows[layout.row :] if filled(row) and not is_labelled_note(row)]
    fitting = [filled(row) for row in under if row[1:] and not filled(row[width:])]
    if mark in SPACED:
        return _spaced_score([row for row in fitting if len(row) == len(layout.names)])
    if under and not under[0][1:] and 2 * len(fitting) <= len(under):
        return 0  # only a title and a footnote hold this mark
    # A value after a tab, inside a cell, shows that this mark is only part of a label.
    fitting = [row for row in fitting if not re.search(r"\t *[\d:]", " ".join(map(str, row)))]
    return len(fitting) + sum(is_value(cell) for row in fitting for cell in row)


def _spaced_score(rows: list[tuple[object, ...]]) -> int:
    """Any text has spaces, so they must reveal values, and leave no other delimiter unexplained."""
    cells = [str(cell) for row in rows for cell in row]
    unsplit = sum(bool(re.search(r"[,;|]\S", cell)) and not is_value(cell) for cell in cells)
    return sum(any(map(is_value, row)) for row in rows) + sum(map(is_value, cells)) - 3 * unsplit


def _splits_into_values(lines: list[str], mark: str) -> bool:
    """Say whether most lines fall into numbers and dates, though no header fits them."""

    def splits(line: str) -> bool:
        cells = filled(sources.split_rows(line, mark)[0])
        share = sum(map(is_value, cells)) / max(len(cells), 1)
        return len(cells) > 1 and (share > 0.5 if mark in SPACED else share > 0)

    return 2 * sum(not is_value(line) and splits(line) for line in lines) >= max(len(lines), 1)


def find_delimiter(text: str, header: int | None) -> str:
    """Return the delimiter that makes the best table of the first rows."""
    head = _first_lines(text, 2 * HEAD + (header or 0))
    lines = [str(cleaned(line)) for line in head.split("\n")[:HEAD] if cleaned(line)]
    if 2 * sum(map(looks_like_date, lines)) >= len(lines):  # such as "April 3, 2020"
        return _ONE_COLUMN
    scores = {mark: _score(head, mark, header) for mark in (*_MARKS, *SPACED)}
    best = max(scores, key=lambda mark: scores[mark])
    if scores[best] > 0:
        return best
    # A table with a faulty header must be reported, and not pass for one column of text.
    marks = (*_MARKS, sources.SPACES)
    return next((mark for mark in marks if _splits_into_values(lines, mark)), _ONE_COLUMN)
