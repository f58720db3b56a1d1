"""Gather a book's labs from its modules, each with the tasks that its notebook sets."""

import re
from collections.abc import Mapping
from functools import cache

from survlib.core.errors import DataError
from survlib.labs.notebooks import checked_task
from survlib.labs.tasks import Lab
from survlib.teaching.book import Book
from survlib.teaching.chapter_files import read_page


def _task_numbers(name: str, book: Book) -> dict[str, str]:
    """Return the number of each task that a lab checks: that of its label, or else its place."""
    numbers: dict[str, str] = {}
    label = ""
    for cell in read_page(book.labs[name])["cells"]:
        label = "".join(re.findall(r"\*\*Task \w+\.(\d+)", cell["source"])[-1:]) or label
        if id := checked_task(cell):
            numbers.setdefault(id, f"{book.number(name)}.{label or len(numbers) + 1}")
            label = ""
    return numbers


@cache
def labs_of(book: Book) -> Mapping[str, Lab]:
    """Return every lab by the name of its notebook, in the order of the book."""
    labs = {name: Lab(name) for name in book.labs}
    owners: dict[str, str] = {}
    for lab, path in book.defined("labs", Lab).items():
        name = (book.page_named(f"labs/{lab.chapter}") or "").removeprefix("labs/")
        if name not in labs:
            continue
        for key in [f"lab {name!r}", *(f"task {task.id!r}" for task in lab.tasks)]:
            if key in owners:
                files = " and ".join(dict.fromkeys([owners[key], str(path)]))
                raise DataError(f"{files}: the {key} is defined twice. Rename the newer one.")
            owners[key] = str(path)
        labs[name] = lab.as_set(_task_numbers(name, book))
    return labs
