"""A lab's one source, and what is read from it: the blanks, the model answers and the marks."""

import re

from survlib.core.errors import DataError
from survlib.teaching.book import Book, book_in_use
from survlib.teaching.chapter_files import KERNEL, Notebook, read_page
from survlib.teaching.chapter_files import Cell as Cell
from survlib.teaching.chapter_files import as_bytes as as_bytes
from survlib.teaching.references import fitted

BLANKS = {"code": "# YOUR CODE HERE", "markdown": "*Write your answer here.*"}
MARKER = re.compile(r"^([ \t]*)#*[ \t]*(BEGIN|END)[ \t]+SOLUTION[ \t#]*$", re.M | re.I)
# Whatever looks as if it were meant to hide something must do so, or else be refused.
_ATTEMPT = re.compile(
    r"^.*(?:(?i:#\W*(?:begin|start|end)\W*(?:solution|answer)\W*$)"
    r"|#\W*(?:BEGIN|START|END)\b|\b(?:BEGIN|END)\W*(?:SOL|MARK)|#.*\bSOLUTION).*",
    re.M,
)
_SOLUTION = re.compile(r"^([ \t]*)### BEGIN SOLUTION\n(.*?)^[ \t]*### END SOLUTION$", re.M | re.S)


def source(chapter: str, book: Book | None = None) -> Notebook:
    """Return a lab with its model answers, its numbers in this book, and nbgrader's metadata."""
    book = book or book_in_use()
    path = book.labs[book.lab_named(chapter)]
    notebook = fitted(read_page(path), f"labs/{path.stem}", book)
    notebook["metadata"] = KERNEL
    for place, cell in enumerate(notebook["cells"], 1):
        _tidy_markers(cell, f"{path}, cell {place}")
    _mark_for_nbgrader(notebook["cells"], assignment_name(path.stem, book), str(path))
    return notebook


def assignment_name(name: str, book: Book) -> str:
    """Return "lab06" for Lab 6, and "labb" for Lab B."""
    number = book.number(name).lower()
    return "lab" + re.sub(r"^\d(?!\d)", r"0\g<0>", number)


def _tidy_markers(cell: Cell, where: str) -> None:
    """Spell a cell's markers in one way, and refuse any that might leave an answer showing."""
    text = MARKER.sub(lambda found: f"{found[1]}### {found[2].upper()} SOLUTION", cell["source"])
    kinds = [found[2] for found in MARKER.finditer(text)]
    if odd := _ATTEMPT.search(MARKER.sub("", text)):
        raise DataError(
            f"{where}: {odd[0].strip()!r} looks like a solution marker, but is not one. Write "
            "### BEGIN SOLUTION or ### END SOLUTION, on a line of its own."
        )
    if kinds != ["BEGIN", "END"] * (len(kinds) // 2):
        raise DataError(
            f"{where}: the solution markers do not pair up. Put ### BEGIN SOLUTION before each "
            "answer and ### END SOLUTION after it, in the same cell."
        )
    # To nbgrader, an answer cell with no markers is all answer.
    if cell["metadata"].pop("nbgrader", {}).get("solution") and not kinds:
        text = f"### BEGIN SOLUTION\n{text}\n### END SOLUTION"
    if cell["cell_type"] == "code":  # a block with only a comment in it would not compile
        text = re.sub(
            r"(?m)^([^#\n]*:(?: *#.*)?\n+)([ \t]+)(?=### BEGIN SOL)", r"\1\2...\n\2", text
        )
    cell["source"] = text


def _mark_for_nbgrader(cells: list[Cell], lab: str, where: str) -> None:
    """Give each answer and check its id and its marks: 1 for a task, and 2 for some writing."""

    def mark(cell: Cell, id: str, *, solution: bool, points: int = 0) -> None:
        flags = {"solution": solution, "locked": not solution, "grade": points > 0, "task": False}
        worth = {"points": points} if points else {}
        cell["metadata"]["nbgrader"] = {"grade_id": id, "schema_version": 3, **flags, **worth}

    answer = None
    for place, cell in enumerate(cells, 1):
        if task := checked_task(cell):
            if answer is None or has_solution(cell):
                raise DataError(
                    f"{where}, cell {place}: the check of {task!r} needs a cell of its own, after "
                    "one with the answer between ### BEGIN SOLUTION and ### END SOLUTION."
                )
            mark(answer, task, solution=True)
            mark(cell, f"{task}-check", solution=False, points=1)
            answer = None
        elif has_solution(cell) and cell["cell_type"] == "code":
            answer = cell
    rest = [cell for cell in cells if has_solution(cell) and "nbgrader" not in cell["metadata"]]
    written = [cell for cell in rest if cell["cell_type"] != "code"]
    for i, cell in enumerate([cell for cell in rest if cell["cell_type"] == "code"], 1):
        mark(cell, f"{lab}-look-{i}", solution=True)
    for i, cell in enumerate(written, 1):
        id = f"{lab}-conclusion" if cell is written[-1] else f"{lab}-written-{i}"
        mark(cell, id, solution=True, points=2)


def has_solution(cell: Cell) -> bool:
    """Say whether this is a cell that the student fills in."""
    return _SOLUTION.search(cell["source"]) is not None


def checked_task(cell: Cell) -> str | None:
    """Return the id of the task that a cell checks, if it checks one."""
    call = re.search(r"""^(?:print\()?sl\.check\(\s*["'](.+?)["']""", cell["source"], re.M)
    return call[1] if call and cell["cell_type"] == "code" else None


def blanked(cell: Cell) -> str:
    """Return a cell's text with a blank in place of each answer."""
    blank = BLANKS.get(cell["cell_type"], "")
    return _SOLUTION.sub(lambda found: found[1] + blank, cell["source"])


def answered(cell: Cell) -> str:
    """Return a cell's text with its answers, and without the markers or the ``name = ...``."""
    text = re.sub(r"(?m)^[ \t]+\.\.\.\n(?=[ \t]+### BEGIN)", "", cell["source"])
    text = _SOLUTION.sub(lambda found: found[2].rstrip("\n"), text)
    return re.sub(r"^\w+ = \.\.\.( +#.*)?\n", "", text, flags=re.M).strip()


def model_answers(chapter: str, book: Book | None = None) -> dict[str, str]:
    """Return each of a lab's answers as Markdown, under the id by which it is marked."""
    answers = {}
    for cell in filter(has_solution, source(chapter, book)["cells"]):
        text = answered(cell)
        is_code = cell["cell_type"] == "code"
        answers[cell["metadata"]["nbgrader"]["grade_id"]] = (
            f"```python\n{text}\n```" if is_code else text
        )
    return answers


def with_seed(notebook: Notebook, seed: int | str) -> Notebook:
    """Return a lab with its outputs cleared, and with the seed that chooses its data."""
    cells = []
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            text = re.sub(r"(?m)^seed *= *0\b", lambda _: f"seed = {seed!r}", cell["source"])
            cell = cell | {"source": text, "outputs": [], "execution_count": None}
        cells.append(cell)
    return notebook | {"cells": cells}


def without_answers(notebook: Notebook, seed: int | str = 0, *, markers: bool = False) -> Notebook:
    """Return a lab with blanks, or with nothing between its markers, and with no outputs."""
    cells = with_seed(notebook, seed)["cells"]
    for i, cell in enumerate(cells):
        if has_solution(cell):
            emptied = _SOLUTION.sub(r"\1### BEGIN SOLUTION\n\1### END SOLUTION", cell["source"])
            text = emptied if markers else blanked(cell)
            cells[i] = cell | {"source": text}
            if pictures := cell.get("attachments"):
                cells[i]["attachments"] = {k: v for k, v in pictures.items() if k in text}
    return notebook | {"cells": cells}


def student_version(chapter: str, seed: int | str = 0, book: Book | None = None) -> Notebook:
    """Return a lab as a student is handed it."""
    return without_answers(source(chapter, book), seed)
