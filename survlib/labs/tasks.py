"""A lab and its tasks, as the module of each chapter defines them."""

from __future__ import annotations

import copy
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import chdir
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.random import Generator

from survlib.core.errors import DataError
from survlib.labs import trials
from survlib.labs.matching import difference, is_blank, likely_slip, shown
from survlib.labs.verdicts import Check, Code
from survlib.teaching.chapter_files import chapter_number


class Formula(Protocol):
    """Any function. mypy cannot match a lambda of many arguments to ``Callable[..., Any]``."""

    def __call__(self, *arguments: Any, **options: Any) -> Any: ...


@dataclass(frozen=True, kw_only=True)
class Task(ABC):
    """Something for the student to write."""

    id: str
    """Permanent, because progress and marks are stored under it."""
    title: str
    number: str
    right: Formula
    mistakes: Mapping[str, Formula]
    """For each known wrong method, what to tell the student, and that method in place of right."""
    hints: Sequence[str]
    tolerance: float
    """The relative error allowed."""

    def judge(self, answer: object, seed: int | str) -> Check:
        """Return the verdict on an answer, from a student whose data have this seed."""
        faults = None if is_blank(answer) else self._faults(answer, seed)
        return Check(self.id, f"Task {self.number}", faults == [], faults is not None, faults or [])

    @abstractmethod
    def _faults(self, answer: object, seed: int | str) -> list[str | Code] | None:
        """Say what is wrong with an answer, if anything; None if it is still a blank."""


@dataclass(frozen=True, kw_only=True)
class FunctionTask(Task):
    """A task whose answer is a function. ``right`` and the mistakes take the same arguments."""

    draw: Callable[[Generator, int], Sequence[Any]]
    """Draws the arguments for a case with so many rows."""
    awkward: Sequence[Sequence[Any]]

    def _faults(self, answer: object, seed: int | str) -> list[str | Code] | None:
        if not callable(answer):
            return ["Give `sl.check` the function itself: its name, with no brackets after it."]
        cases = trials.cases(self.awkward, self.draw, np.random.default_rng())
        return trials.faults(answer, self.right, self.mistakes, cases, self.tolerance)


@dataclass(frozen=True, kw_only=True)
class ValueTask(Task):
    """A task whose answer is a number or table. ``right`` and the mistakes take the lab's data."""

    data: Callable[[int | str], Any]

    def _faults(self, answer: object, seed: int | str) -> list[str | Code] | None:
        if callable(answer):
            return ["That is a function. This task wants its result, so call it, with brackets."]
        expected = self.right(self.data(seed))
        found = difference(answer, expected, self.tolerance)
        if found is None:
            return []
        for message, mistake in self.mistakes.items():
            wrong = trials.attempt(mistake, [self.data(seed)])
            if wrong.error is None and difference(answer, wrong.value, self.tolerance) is None:
                return [message]
        # The right answer is not shown: it could simply be pasted in.
        slip = likely_slip(answer, expected)
        return ["You gave", Code(shown(answer)), f"{found} {slip}".strip() or "That is not it."]


class Lab:
    """The data and the tasks of one lab.

    Parameters
    ----------
    chapter
        The name of the lab's notebook, such as ``"09-cox"``.
    make_data
        A function that gives the book's data for None, and a student's own for a generator.
    """

    def __init__(
        self, chapter: str, make_data: Callable[[Generator | None], Any] = lambda rng: None
    ) -> None:
        self.chapter, self._make_data = chapter, make_data
        self.tasks: list[Task] = []
        self.spare: list[Task] = []
        self._folder = Path.cwd()  # a book's module is run in its own folder

    def as_set(self, numbers: Mapping[str, str]) -> Lab:
        """Return this lab with just these tasks, so numbered. The others become its ``spare``."""
        lab, tasks = copy.copy(self), {task.id: task for task in self.tasks}
        lab.tasks = [replace(tasks[id], number=numbers[id]) for id in numbers if id in tasks]
        lab.spare = [task for task in self.tasks if task.id not in numbers]
        return lab

    def data(self, seed: int | str) -> Any:
        """Return a fresh copy of the data. The seeds 17 and "17" are the same."""
        if not isinstance(seed, Integral | str) or not str(seed).strip():
            raise DataError(
                f'seed must be a whole number, or a word such as "ab123", not {seed!r}.'
            )
        text = str(seed).strip()
        rng = np.random.default_rng(zlib.crc32(f"{self.chapter} {text}".encode()))
        with chdir(self._folder):  # so that a file is found in marking as it is in class
            return self._make_data(None if text == "0" else rng)

    def _next_number(self) -> str:
        return f"{chapter_number(self.chapter)}.{len(self.tasks) + 1}"

    def function(
        self,
        id: str,
        title: str,
        *,
        right: Formula,
        draw: Callable[[Generator, int], Sequence[Any]],
        awkward: Sequence[Sequence[Any]] = (),
        mistakes: Mapping[str, Formula] | None = None,
        hints: Sequence[str] = (),
        tolerance: float = 1e-6,
    ) -> None:
        """Add a task in which the student writes a function, with the arguments of ``right``.

        It is tried on each ``awkward`` list of arguments, and on those that ``draw(rng, size)``
        returns. ``mistakes`` maps a reply to a function that makes that mistake.
        """
        self.tasks.append(
            FunctionTask(
                id=id, title=title, number=self._next_number(), right=right, hints=hints,
                mistakes=mistakes or {}, tolerance=tolerance, draw=draw, awkward=awkward,
            )
        )  # fmt: skip

    def value(
        self,
        id: str,
        title: str,
        *,
        right: Formula,
        mistakes: Mapping[str, Formula] | None = None,
        hints: Sequence[str] = (),
        tolerance: float = 5e-4,
    ) -> None:
        """Add a task in which the student finds a number or table, to four significant figures.

        ``right``, and each function in ``mistakes``, finds its result from the lab's data.
        """
        self.tasks.append(
            ValueTask(
                id=id, title=title, number=self._next_number(), right=right, hints=hints,
                mistakes=mistakes or {}, tolerance=tolerance, data=self.data,
            )
        )  # fmt: skip
