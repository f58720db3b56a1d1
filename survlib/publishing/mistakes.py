"""Find an author's mistakes before anything is built or handed out."""

import re
from collections import Counter
from pathlib import Path

from survlib.core.errors import DataError
from survlib.exercises.gathering import exercises_of
from survlib.labs import notebooks
from survlib.labs.gathering import labs_of
from survlib.teaching.book import Book
from survlib.teaching.chapter_files import FENCE, is_numbered, read_page
from survlib.teaching.markup import did_you_mean
from survlib.teaching.questions import Bank, file_of


def _without_listings(text: str) -> str:
    return FENCE.sub(lambda block: block[0] if block["name"] else "", text)


def _check_other_files(book: Book) -> None:
    twins = [path.with_suffix(".md") for path in book.labs.values()]
    for path in [*book.other_files.values(), *filter(Path.exists, twins)]:
        content = path.read_bytes()
        is_key = path.stem.endswith("-key") and b"survlib sheet" in content[:200]
        if is_key or b"BEGIN SOLUTION" in content:
            raise DataError(
                f"{path} holds answers, and would be handed out with the book. Move it out of the "
                f"folder {path.parent.name}."
            )


def _check_numbers(book: Book) -> None:
    for files in (book.chapters, book.labs):
        seen: dict[str, Path] = {}
        for name, path in files.items():
            if not is_numbered(name):
                raise DataError(f"{path} has no number. Start its name with one, as in 20-{name}.")
            if (first := seen.setdefault(book.number(name), path)) != path:
                raise DataError(
                    f"{first} and {path} are both number {book.number(name)}. Rename one of them, "
                    "or leave it out of _toc.yml."
                )


def _check_banks(book: Book) -> None:
    for bank, path in book.defined("exercises", Bank).items():
        if book.chapter_named(bank.chapter) is None and not book.drops(bank.chapter):
            raise DataError(
                f"{path} has Bank({bank.chapter!r}), but there is no such chapter. Give the name "
                "of a file in chapters, as in Bank('09-cox'), or delete the module."
            )


def _check_pages(book: Book) -> None:
    """Only a lab has its answers taken out. Any other page may just show the markers' use."""
    known = exercises_of(book)
    for page, path in book.pages.items():
        is_in_labs = page.startswith("labs/")
        if book.is_lab(page):
            continue
        for cell in read_page(path)["cells"]:
            is_code = cell["cell_type"] == "code"
            text = cell["source"] if is_code or is_in_labs else _without_listings(cell["source"])
            if notebooks.MARKER.search(text):
                mend = (
                    "Make it a notebook (.ipynb) in the folder labs, or delete the markers."
                    if book.source == book.root
                    else "To add a lab, make an edition with `survlib copy FOLDER --author`."
                )
                raise DataError(f"{path} has solution markers, but is not one of the labs. {mend}")
            for id in re.findall(r"""^sl\.exercise\(["'](.+?)["']\)""", text * is_code, re.M):
                if id not in known:
                    mend = (
                        did_you_mean(id, known)
                        or "Add its recipe in exercises, or delete the cell."
                    )
                    raise DataError(f"{path} shows {id!r}, which is not in this book. {mend}")


def _check_labs(book: Book) -> None:
    exercises = exercises_of(book)
    for name, lab in labs_of(book).items():
        path, cells = book.labs[name], notebooks.source(name, book)["cells"]
        defined = [task.id for task in lab.tasks]
        for id, times in Counter(filter(None, map(notebooks.checked_task, cells))).items():
            if times > 1:
                raise DataError(f"{path} checks {id!r} twice. Give each task an id of its own.")
            if id not in defined:
                mend = did_you_mean(id, [task.id for task in lab.spare])
                mend = mend or f"Define it in a module in labs that has lab = Lab({name!r}, ...)."
                raise DataError(f"{path} checks {id!r}, which is not a task of that lab. {mend}")
            if id in exercises:
                raise DataError(
                    f"{path} and {file_of(exercises[id])} both use the id {id!r}. Rename the "
                    "newer one."
                )


def check_book(book: Book) -> set[str]:
    """Raise a `DataError` that names the file, if there is a mistake. Return the withheld labs."""
    _check_other_files(book)
    _check_numbers(book)
    _check_banks(book)
    _check_labs(book)
    _check_pages(book)
    return book.withheld


def reminders(book: Book) -> list[str]:
    """Return what an author may well intend, but should be told of."""
    said = [
        f"The answers to Lab {book.number(x)} ({x}) are withheld." for x in sorted(book.withheld)
    ]
    code = {name: path.read_text("utf-8") for name, path in book.chapters.items()}
    for id, item in exercises_of(book).items():
        if id not in code[item.chapter]:
            said.append(
                f'Exercise {item.number} is not in its chapter: no cell has sl.exercise("{id}").'
            )
    return said
