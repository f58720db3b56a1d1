"""An exercise: a recipe that turns a seed into a question with its answers and solution."""

from __future__ import annotations

import inspect
import itertools
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from string import ascii_lowercase

import numpy as np

from survlib.core import checks
from survlib.core.errors import DataError
from survlib.teaching import marking
from survlib.teaching.book import fault_in
from survlib.teaching.chapter_files import chapter_number as chapter_number
from survlib.teaching.parts import Choice, Number, Part, Verdict, Written

MINUTES = {"warm-up": 3, "standard": 5, "exam": 8, "long": 22}
"""The levels, and the time that a timed paper allows for an exercise of each."""
LEVELS = tuple(MINUTES)
_MAX_DRAWS = 500


class _Redraw(Exception):
    """The numbers drawn do not make a good question."""


def require(condition: object) -> None:
    """Inside a recipe, throw away the numbers drawn so far unless ``condition`` holds."""
    if not condition:
        raise _Redraw


@dataclass(frozen=True)
class Variant:
    """One set of numbers for an exercise. All its text is Markdown with ``$mathematics$``."""

    question: str
    parts: Sequence[Part]
    hints: Sequence[str]
    steps: Sequence[str]
    """The worked solution, a paragraph or so to a step."""
    seed: int = field(default=0, compare=False, repr=False, kw_only=True)
    """The seed that drew it, which `Exercise.variant` fills in."""

    @property
    def marks(self) -> int:
        """The marks for all the parts."""
        return sum(part.marks for part in self.parts)

    @property
    def shows_marks(self) -> bool:
        """Whether there is more to the marks than one for each checked part."""
        return any(part.marks != 1 or isinstance(part, Written) for part in self.parts)

    @property
    def prompts(self) -> list[str]:
        """What each part asks, lettered if there are several."""
        return [
            self.letter(i) + part.prompt + f" *[{_worth(part)}]*" * self.shows_marks
            for i, part in enumerate(self.parts)
        ]

    @property
    def solution(self) -> str:
        """The worked solution, ending with the answers, or with a mark scheme if it has marks."""
        if self.shows_marks:
            scheme = [self.letter(i) + _scheme(part) for i, part in enumerate(self.parts)]
            return "\n\n".join([*self.steps, f"**Answers, for {self.marks} marks**", *scheme])
        keys = "; ".join(self.letter(i) + p.key.rstrip(".") for i, p in enumerate(self.parts))
        return "\n\n".join([*self.steps, f"**Answer{'s' * (len(self.parts) > 1)}:** {keys}."])

    def mark(self, answers: Sequence[str]) -> list[Verdict]:
        """Return a verdict on the text typed for each part, with ``.correct`` and ``.marks``.

        A part earns its marks if it is right for the reader's own earlier numbers. A written
        part's ``.correct`` is None and its ``.marks`` are 0, since the reader marks it.
        """
        if isinstance(answers, str) or len(answers) != len(self.parts):
            count = len(self.parts)
            raise DataError(f'Give a list of {count} answers, with "" for any that is left out.')
        return marking.mark(self.parts, answers)

    @property
    def statement(self) -> str:
        """Everything that the reader is shown before answering, as one text."""
        blocks = [self.question]
        for prompt, part in zip(self.prompts, self.parts):
            blocks.append(prompt)
            if isinstance(part, Choice):
                blocks.append("\n".join(f"- ({k}) {text}" for k, text in part.lettered.items()))
        return "\n\n".join(block.strip() for block in blocks)

    def letter(self, i: int) -> str:
        """Return "(a) " for part 0, and so on; nothing if there is only one part."""
        return f"({ascii_lowercase[i]}) " if len(self.parts) > 1 else ""


def _worth(part: Part) -> str:
    return f"{part.marks} mark{'s' * (part.marks != 1)}"


def _scheme(part: Part) -> str:
    if isinstance(part, Written):
        points = "\n".join(f"- {point}" for point in part.points)
        shared = ", one for each point" if part.marks > 1 else ""
        return f"{part.answer} *[{_worth(part)}{shared}]*\n\n{points}"
    used = [f"({ascii_lowercase[i]})" for i in part.follows.inputs] if part.follows else []
    credit = f", also if it follows from the student's own {' and '.join(used)}" if used else ""
    return f"{part.key} *[{_worth(part)}{credit}]*"


def _is_awkward(part: Number) -> bool:
    """Say whether the answer could round either way, or four figures might pass for a mistake."""
    pairs = itertools.combinations([part.answer, *part.mistakes.values()], 2)
    crowded = any(abs(a - b) <= part.margin_at(a) + part.margin_at(b) for a, b in pairs)
    return crowded or abs(part.answer * 10.0**part.decimals % 1 - 0.5) < 1e-6


Recipe = Callable[[np.random.Generator], Variant]


@dataclass(frozen=True)
class Exercise:
    """An exercise with unlimited variants."""

    id: str
    """Permanent, because readers' progress is stored under it."""
    title: str
    recipe: Recipe = field(repr=False)
    chapter: str = ""
    """The name of its notebook, such as ``"06-kaplan-meier-nelson-aalen"``."""
    section: str = ""
    """The anchor of the heading that teaches it."""
    level: str = "standard"
    number: str = ""

    @property
    def heading(self) -> str:
        """The exercise's number and title."""
        return f"{f'Exercise {self.number}'.strip()}. {self.title}"

    def variant(self, seed: int = 0) -> Variant:
        """Return the variant for ``seed``, which is the same on every call.

        Numbers are drawn again until every known mistake differs from the right answer: if
        possible by more than four-figure working could, and with no answer that rounds either way.
        """
        rng = np.random.default_rng([zlib.crc32(self.id.encode()), checks.whole(seed, "seed")])
        for tries in range(_MAX_DRAWS):
            try:
                drawn = self.recipe(rng)
            except _Redraw:
                continue
            except Exception as error:
                raise DataError(
                    f"{fault_in(file_of(self), error)} That stopped exercise {self.id!r} on seed "
                    f"{seed}. Mend the recipe, or have `require(...)` draw such numbers again."
                ) from error
            if not isinstance(drawn, Variant):
                raise DataError(
                    f"{file_of(self)}: the recipe for {self.id!r} must return a Variant."
                )
            numbers = [part for part in drawn.parts if isinstance(part, Number)]
            if tries < _MAX_DRAWS / 2 and any(_is_awkward(part) for part in numbers):
                continue
            if all(part.is_fair() for part in numbers):
                parts = [p.shuffled(rng) if isinstance(p, Choice) else p for p in drawn.parts]
                return replace(drawn, parts=tuple(parts), hints=tuple(drawn.hints), seed=seed)
        raise DataError(
            f"{file_of(self)}: exercise {self.id!r} found no usable numbers in {_MAX_DRAWS} draws. "
            "Loosen what it requires, or ask for enough decimals to tell its mistakes from its "
            "answer."
        )

    def variants(self, count: int, seeds: Iterable[int] | None = None) -> list[Variant]:
        """Return up to ``count`` variants with different questions, from ``seeds`` or 0 upwards."""
        found: dict[str, Variant] = {}
        for seed in range(20 * count) if seeds is None else seeds:
            variant = self.variant(seed)
            found.setdefault(variant.question, variant)
            if len(found) == count:
                break
        return list(found.values())


def file_of(exercise: Exercise) -> Path:
    """Return the file that holds an exercise's recipe."""
    recipe = inspect.unwrap(getattr(exercise.recipe, "func", exercise.recipe))
    return Path(inspect.getfile(recipe if inspect.isroutine(recipe) else type(recipe)))


class Bank:
    """The exercises of one chapter, which is named as its file is, such as ``"09-cox"``."""

    def __init__(self, chapter: str) -> None:
        self.chapter = chapter
        self.exercises: list[Exercise] = []
        self.entries: list[tuple[int | None, Exercise]] = []

    def exercise(
        self,
        id: str,
        title: str,
        *,
        number: int | None = None,
        section: str = "",
        level: str = "standard",
    ) -> Callable[[Recipe], Exercise]:
        """Return a decorator that adds a recipe to the bank.

        Parameters
        ----------
        id
            A name that no other exercise has, under which readers' progress is kept.
        title
            The words after its number.
        number
            Its place in the chapter: 2 for Exercise 6.2. By default, the next after those taken.
        section
            The anchor of the heading that teaches it.
        level
            "warm-up", "standard", "exam" or "long".
        """
        checks.option(level, "level", LEVELS)
        place = None if number is None else checks.whole(number, "number", low=1)

        def add(recipe: Recipe) -> Exercise:
            self.entries.append((place, Exercise(id, title, recipe, self.chapter, section, level)))
            self.exercises[:] = in_order(self.chapter, self.entries)
            return next(item for item in self.exercises if item.recipe is recipe and item.id == id)

        return add


def in_order(chapter: str, entries: Sequence[tuple[int | None, Exercise]]) -> list[Exercise]:
    """Number a chapter's exercises by their places. Those with none follow the last that has."""
    free = itertools.count(max((place or 0 for place, _ in entries), default=0) + 1)
    placed = sorted(((place or next(free), item) for place, item in entries), key=lambda x: x[0])
    prefix = chapter_number(chapter)
    return [replace(item, chapter=chapter, number=f"{prefix}.{place}") for place, item in placed]
