"""Show a reader what they have solved, in the exercises and the labs together."""

from __future__ import annotations

import os
from dataclasses import dataclass

import pandas as pd

from survlib.core.results import Result
from survlib.exercises import catalogue
from survlib.labs import all_labs, lab_of
from survlib.teaching import progress as saved
from survlib.teaching.book import book_in_use
from survlib.teaching.consoles import Printable


def progress(
    lab: int | str | None = None, *, merge: str | os.PathLike[str] | None = None
) -> Result:
    """Show what you have solved in the notebooks, and where that is saved.

    The practice page can import the saved file.

    Parameters
    ----------
    lab
        The number of a chapter, to list the tasks of its lab. By default, count every chapter's
        exercises and tasks.
    merge
        A file exported from the practice page, to be added to your saved progress.
    """
    if merge is not None:
        saved.merge(merge)
    saved.current()
    if lab is None:
        title, table = "Your progress", _by_chapter()
    else:
        tasks = lab_of(lab).tasks
        solved = [saved.is_solved(task.id) for task in tasks]
        title = f"You have solved {sum(solved)} of the {len(tasks)} tasks"
        table = pd.DataFrame(
            {"task": [t.title for t in tasks], "solved": ["✓" if x else "" for x in solved]},
            [task.number for task in tasks],
        )
    path = saved.location()
    where = saved.take_notice() or (f"Saved in {path}" if path and path.is_file() else "")
    return _Report(f"{title}\n{where}".strip(), table)


def _by_chapter() -> pd.DataFrame:
    def count(ids: list[str]) -> str:
        return f"{sum(map(saved.is_solved, ids))} of {len(ids)}" if ids else ""

    book, exercises, rows = book_in_use(), catalogue().values(), {}
    for chapter in dict.fromkeys(item.chapter for item in exercises):
        own = [item.id for item in exercises if item.chapter == chapter]
        rows[book.title(chapter)] = {"exercises": count(own), "lab tasks": ""}
    for name, lab in all_labs().items():
        chapter = book.chapter_named(name) or ""
        title = book.title(chapter) if chapter else f"Lab {book.number(name)}"
        rows.setdefault(title, {"exercises": ""})["lab tasks"] = count([t.id for t in lab.tasks])
    return pd.DataFrame.from_dict(rows, orient="index")


@dataclass(frozen=True, eq=False, repr=False)
class _Report(Printable, Result):
    _title: str
    _table: pd.DataFrame

    def table(self) -> pd.DataFrame:
        return self._table.copy()

    def _heading(self) -> str:
        return self._title
