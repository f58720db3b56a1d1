"""What a book's labs are written with, and the calls that a student makes in one."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from survlib.core.errors import DataError, warn
from survlib.labs import notebooks
from survlib.labs.gathering import labs_of
from survlib.labs.tasks import Lab as Lab
from survlib.labs.tasks import Task
from survlib.labs.verdicts import Check, Marked, Note
from survlib.teaching import progress
from survlib.teaching.book import book_in_use
from survlib.teaching.markup import did_you_mean
from survlib.teaching.medium import marking

__all__ = ["Check", "check", "hint", "lab_data", "model_answer"]

OWN_DATA, OWN_DATA_FILE = "SURVLIB_OWN_DATA", "own-data.txt"
"""A variable for a whole course, and a file for one lab, that have each student marked on the data
of their id."""
YOUR_ID = "your id"

_seeds: dict[str, int | str] = {}
"""The seed with which each lab's data were last asked for."""
_hints_given: dict[str, int] = {}


def all_labs() -> dict[str, Lab]:
    """Return every lab by the name of its notebook, in the order of the book."""
    return dict(labs_of(book_in_use()))


def lab_of(chapter: int | str) -> Lab:
    """Return the lab of a chapter, given by its number or name."""
    return all_labs()[book_in_use().lab_named(chapter)]


def _find(id: object) -> tuple[Lab, Task]:
    labs = all_labs().values()
    tasks = {task.id: (lab, task) for lab in labs for task in [*lab.tasks, *lab.spare]}
    if not isinstance(id, str) or id not in tasks:
        mend = did_you_mean(str(id), tasks) or "Its id is in the lab, in the call to sl.check."
        raise DataError(f"There is no task {id!r}. {mend} {book_in_use().whereabouts}")
    return tasks[id]


def lab_data(chapter: int | str, seed: int | str = 0) -> Any:
    """Return a lab's data. `check` then works out its answers from the same data.

    Parameters
    ----------
    chapter
        The number or name of the lab's chapter.
    seed
        0 for the data that the book uses. Any other number or word gives data of your own, the
        same each time.

    Examples
    --------
    >>> len(lab_data(6, seed="ab123")), len(lab_data(6))
    (2386, 2982)
    """
    lab = lab_of(chapter)
    if marking() == "autograde" and (os.environ.get(OWN_DATA) or Path(OWN_DATA_FILE).is_file()):
        student = Path.cwd().parent.name  # nbgrader runs a notebook in STUDENT/ASSIGNMENT
        if str(seed).strip().casefold() != student.casefold():
            seed = student
    if seed == YOUR_ID and not marking():
        warn(
            "Put your student id in place of 'your id'. You will be marked on the data of that id."
        )
    data = lab.data(seed)
    _seeds[lab.chapter] = seed
    return data


def check(id: str, answer: object) -> Check:
    """Check your answer to a task in a lab. End a cell with this call, or print its result.

    A function is tried on fresh inputs, awkward ones among them. A number or a table is compared
    with what the lab's data give. Lists, arrays and Series are all accepted. While nbgrader is
    marking, anything but a right answer raises an `AssertionError`.

    Parameters
    ----------
    id
        The task's id, as the lab gives it.
    answer
        Your number, table or function. Give a function's name, with no brackets after it.

    Examples
    --------
    >>> check("km-count-at-risk", lambda time, t: sum(x >= t for x in time)).correct
    True
    """
    lab, task = _find(id)
    result = task.judge(answer, _seeds.get(lab.chapter, 0))
    if marking() and not result.correct:
        raise AssertionError(repr(result))
    if result.tried:
        progress.record(task.id, "solved" if result.correct else "missed")
    if notice := progress.take_notice():
        print(notice)
    return Marked(**vars(result)) if marking() else result


def hint(id: str) -> Note:
    """Show the hints for a task in a lab, one more at each call."""
    lab, task = _find(id)
    hints = task.hints
    count = _hints_given[id] = min(_hints_given.get(id, 0) + 1, len(hints))
    lines = [f"**Hint {i}.** {text}" for i, text in enumerate(hints[:count], 1)]
    if count < len(hints):
        return Note("\n\n".join([*lines, "Run this again for another hint."]))
    last = "That is the last." if hints else "This task has no hints."
    if book_in_use().lab_named(lab.chapter) not in book_in_use().withheld:
        last += f' `sl.model_answer("{id}")` shows ours.'
    return Note("\n\n".join([*lines, last]))


def model_answer(id: str) -> Note:
    """Show the book's own answer to a task in a lab, or to its written conclusion."""
    book = book_in_use()
    known: list[str] = []
    for name in book.labs:
        answers = notebooks.model_answers(name)
        if isinstance(id, str) and id in answers:
            held = "Your lecturer is keeping this lab's answers back until it has been handed in."
            return Note(held if name in book.withheld else answers[id])
        known += answers
    raise DataError(f"There is no task {id!r}. {did_you_mean(str(id), known)}".strip())
