"""What a book's questions are written with, and the calls that show them."""

from __future__ import annotations

import os
from collections.abc import Iterable

from survlib.core import checks
from survlib.core.checks import Seed
from survlib.core.errors import DataError
from survlib.exercises.gathering import exercises_of
from survlib.teaching.book import Book, book_in_use
from survlib.teaching.exercise_view import ExerciseView
from survlib.teaching.follow_through import above
from survlib.teaching.markup import did_you_mean, frac, listed, table
from survlib.teaching.parts import Choice, Number, Written
from survlib.teaching.practice import LONGEST, SHORTEST, PracticeView
from survlib.teaching.progress import merge
from survlib.teaching.questions import Bank, Exercise, Variant, chapter_number, require

__all__ = [
    "Bank",
    "Choice",
    "Exercise",
    "Number",
    "Variant",
    "Written",
    "above",
    "catalogue",
    "exercise",
    "frac",
    "listed",
    "practice",
    "require",
    "table",
]


def catalogue() -> dict[str, Exercise]:
    """Return every exercise by its id, in the order of the book.

    Examples
    --------
    >>> part = catalogue()["km-by-hand"].variant(0).parts[0]
    >>> part.check(str(part.answer)).correct
    True
    """
    return dict(exercises_of(book_in_use()))


def exercise(id: str | Exercise) -> ExerciseView:
    """Show an exercise that checks the reader's answer. End a cell with this call.

    Parameters
    ----------
    id
        An id from ``survlib.exercises.catalogue()``, or an exercise of your own.
    """
    if isinstance(id, Exercise):
        return ExerciseView(id)
    known = catalogue()
    if not isinstance(id, str) or id not in known:
        mend = f"{did_you_mean(str(id), known)} sl.exercises.catalogue() lists them.".strip()
        raise DataError(f"There is no exercise {id!r}. {mend} {book_in_use().whereabouts}")
    return ExerciseView(known[id])


def chosen(items: Iterable[object], book: Book | None = None) -> list[Exercise]:
    """Return the exercises named by chapter, number or id, each once and in the order given."""
    bank = exercises_of(book or book_in_use()).values()
    found: dict[str, Exercise] = {}
    for item in items:
        if isinstance(item, Exercise):
            found[item.id] = item
            continue
        item = str(item)
        number = item.upper().lstrip("0")
        named = [
            e
            for e in bank
            if item in (e.id, e.chapter) or number in (e.number, chapter_number(e.chapter))
        ]
        if not named:
            names = {name for e in bank for name in (e.id, e.chapter)}
            mend = did_you_mean(item, names) or "Give a number, such as 6 or 6.2."
            raise DataError(f"There is no chapter or exercise {item!r}. {mend}")
        found |= {e.id: e for e in named}
    return list(found.values())


def practice(
    chapters: Iterable[int | str | Exercise] | None = None,
    *,
    size: int = 6,
    minutes: int | None = None,
    progress: str | os.PathLike[str] | None = None,
    rng: Seed = None,
) -> PracticeView:
    """Set a mixed paper, to be marked at the end. End a cell with this call.

    Exercises that you have missed come first, then those that you have not solved.

    Parameters
    ----------
    chapters
        The numbers or names of the chapters to offer, and any exercises of your own. By default,
        all the chapters.
    size
        The number of short questions.
    minutes
        The length of a mock paper, which has long and short questions and ignores ``size``.
    progress
        A file exported from the book's practice page, to be added to your saved progress.
    rng
        A seed, to get the same paper again.
    """
    named = [chapters] if isinstance(chapters, int | str | Exercise) else chapters
    offered = list(catalogue().values()) if named is None else chosen(named)
    if not offered:
        raise DataError("chapters is empty. Name at least one, as in practice([6, 7]).")
    if progress is not None:
        merge(progress)
    size = checks.whole(size, "size", low=1, high=50)
    if minutes is not None:
        minutes = checks.whole(minutes, "minutes", low=SHORTEST, high=LONGEST)
    return PracticeView(offered, size, checks.generator(rng), minutes)
