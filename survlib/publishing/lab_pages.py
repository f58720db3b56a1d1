"""Show each lab as a page, with its answers folded and the student's version to download."""

from sphinx.application import Sphinx

from survlib.labs import lab_of, notebooks
from survlib.teaching.book import book_in_use
from survlib.teaching.chapter_files import Cell, Notebook, as_bytes, code_cell, text_cell

_FOLDED = ["hide-cell", "model-answer"]
_PROMPTS = {"code_prompt_show": "Show the model answer", "code_prompt_hide": "Hide the answer"}


def _dropdown(title: str, text: str) -> Cell:
    return text_cell(f"````{{admonition}} {title}\n:class: dropdown lab-help\n\n{text}\n````")


def _page_cells(chapter: str, cell: Cell) -> list[Cell]:
    """Return what stands on the page for one cell of the source."""
    if notebooks.checked_task(cell):
        return []
    if not notebooks.has_solution(cell):
        return [cell]
    is_withheld = chapter in book_in_use().withheld
    if cell["cell_type"] != "code":
        shown = _dropdown("A model answer", notebooks.answered(cell))
        return [text_cell(notebooks.blanked(cell)) if is_withheld else cell | shown]
    cells = [text_cell(f"```python\n{notebooks.blanked(cell)}\n```")]
    for task in lab_of(chapter).tasks:
        if task.hints and task.id == cell["metadata"]["nbgrader"]["grade_id"]:
            cells.append(_dropdown("Hints", "\n".join(f"1. {hint}" for hint in task.hints)))
    if is_withheld:  # later cells may need the names that the blank gives
        return [*cells, code_cell(notebooks.blanked(cell), tags=["remove-cell"])]
    return [*cells, code_cell(notebooks.answered(cell), tags=_FOLDED, mystnb=_PROMPTS)]


def page_notebook(chapter: str) -> Notebook:
    """Return the notebook that is built into a lab's page."""
    book, notebook = book_in_use(), notebooks.source(chapter)
    offer = (
        f'<p class="lab-download"><a href="../_sources/labs/{chapter}.ipynb" download>Download '
        "this lab as a notebook</a>, with blanks to fill in and a check after each."
    )
    if "chapters/labs" in book.pages:
        offer += ' <a href="../chapters/labs.html">How to run it</a>.'
    if chapter in book.withheld:
        notebook = notebooks.without_answers(notebook, markers=True)
        offer += " The model answers will appear here once the lab has been handed in."
    cells = [new for cell in notebook["cells"] for new in _page_cells(chapter, cell)]
    cells.insert(1, text_cell(f"{offer}</p>"))
    return notebook | {"cells": [cell | {"id": f"cell-{i}"} for i, cell in enumerate(cells)]}


def _fold_answers(app: Sphinx, docname: str, source: list[str]) -> None:
    labs, name = book_in_use().labs, docname.removeprefix("labs/")
    if book_in_use().is_lab(docname):
        app.env.note_dependency(str(labs[name]))  # a student's copy has their work in its place
        source[0] = as_bytes(page_notebook(name)).decode()


def register(app: Sphinx) -> None:
    """Add the labs to a build."""
    app.connect("source-read", _fold_answers, priority=100)
