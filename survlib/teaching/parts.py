"""The parts of an exercise, a number, a choice or some writing, and the verdict on each."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from string import ascii_uppercase
from typing import Any, NamedTuple

import numpy as np

from survlib.teaching.follow_through import traced
from survlib.teaching.typed import readings

RIGHT = "Correct."
EMPTY = "Type an answer first."
UNREADABLE = "That does not read as a number. Write it like 0.25, 1/4 or 25%."
WRONG = "Not yet. Check your working, or take a hint."
UNCHOSEN = "Choose one of the options."
NOT_ANSWERED = (EMPTY, UNREADABLE, UNCHOSEN)
SELF_MARKED = "Self-marked. Compare yours with the model answer, and tick the points that you made."
FOUR_FIGURES = 1e-3
"""The relative error allowed for working that keeps four significant figures at each step."""
_PLACES = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


@dataclass(frozen=True)
class Verdict:
    """Whether an answer is right, and what to tell the reader (in Markdown)."""

    correct: bool | None
    """None for a written part, which only the reader can judge."""
    message: str
    marks: int = 0


class Rule(NamedTuple):
    """The verdict on any number from ``low`` to ``high``."""

    low: float
    high: float
    verdict: Verdict


def _trace(part: Number | Choice) -> None:
    if callable(part.follows):
        object.__setattr__(part, "follows", traced(part.follows))


@dataclass(frozen=True)
class Number:
    """A part whose answer is a number.

    The right value is accepted whether it is rounded up or down at the last decimal, and so is
    one within a thousandth of it, as from working to four significant figures.
    """

    label: str
    """What to find. The precision wanted is added to it."""
    answer: float
    decimals: int
    mistakes: Mapping[str, float] = field(default_factory=dict)
    """For each known wrong method, what to tell the reader, and the value that it gives."""
    between: tuple[float, float] = (-math.inf, math.inf)
    """The range in which any sensible answer lies, such as (0, 1) for a probability."""
    tolerance: float | None = None
    """The error allowed, if not the usual: 0 for a count, or more where large terms cancel."""
    percent: bool = False
    """Whether the answer is a percentage, so that 25 and 25% mean the same."""
    marks: int = 1
    follows: Any = None
    """The answer as a function of earlier ones, named by their letters: ``lambda a: 1 - a``."""
    precise: bool = False
    """Whether the part is about precision, so that only the last decimal may be out."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "answer", float(self.answer))
        _trace(self)

    @property
    def prompt(self) -> str:
        """The label, with the precision wanted."""
        if self.decimals == 0:
            wanted = "a whole number" if self.tolerance == 0 else "to the nearest whole number"
        else:
            wanted = f"to {_PLACES[self.decimals]} decimal{'s' * (self.decimals > 1)}"
        return f"{self.label} ({wanted}{'; keep every digit as you work' * self.precise})"

    @property
    def key(self) -> str:
        """The answer as an answer key prints it."""
        rounded = round(self.answer, self.decimals) + 0.0
        return f"{rounded:,.{self.decimals}f}".replace("-", "−") + "%" * self.percent

    @property
    def _margin(self) -> float:
        unit = 10.0**-self.decimals
        return 0.999 * unit if self.tolerance is None else self.tolerance + 1e-6 * unit

    @property
    def rounding(self) -> float:
        """How far a typed answer may lie from the reader's unrounded one."""
        return 0.0 if self.tolerance == 0 else 0.5 * 10.0**-self.decimals

    @property
    def margins(self) -> tuple[float, float]:
        """The absolute and the relative error allowed. The larger applies."""
        return self._margin, 0.0 if self.precise or self.tolerance == 0 else FOUR_FIGURES

    def margin_at(self, value: float) -> float:
        """Return the error allowed in an answer that should be ``value``."""
        absolute, relative = self.margins
        # A thousandth of 0.998 would be half the chance of the opposite.
        size = min(value, 1.25 - value) if self.between == (0, 1) else value
        return max(absolute, relative * abs(size))

    def is_fair(self) -> bool:
        """Say whether the answer and the known mistakes can all be told apart."""
        values = [self.answer, *self.mistakes.values()]
        return all(abs(a - b) > 2 * self._margin for a, b in combinations(values, 2))

    def rules(self) -> list[Rule]:
        """Return the intervals that decide a verdict; the first that holds the number wins."""
        values = [self.answer, *self.mistakes.values()]

        def around(value: float, margin: float, correct: bool, message: str) -> Rule:
            verdict = Verdict(correct, message, self.marks if correct else 0)
            return Rule(float(value - margin), float(value + margin), verdict)

        def room(value: float) -> float:
            """An allowance for four figures never reaches the next known value."""
            gap = min((abs(value - other) for other in values if other != value), default=math.inf)
            return max(self._margin, min(self.margin_at(value), gap / 2))

        rules = [around(self.answer, room(self.answer), True, RIGHT)]
        rules += [around(v, room(v), False, why) for why, v in self.mistakes.items()]
        if self.tolerance != 0:
            close = "Close. Keep more digits in your working, and round only at the end."
            near = min(5 * room(self.answer), 0.05 * abs(self.answer))
            rules.append(around(self.answer, near, False, close))
        low, high = self.between
        if low > -math.inf:
            under = Verdict(False, f"The answer cannot be below {low:g}.")
            rules.append(Rule(-1e308, math.nextafter(low, -math.inf), under))
        if high < math.inf:
            over = Verdict(False, f"The answer cannot be above {high:g}.")
            rules.append(Rule(math.nextafter(high, math.inf), 1e308, over))
        return rules

    def check(self, text: str) -> Verdict:
        """Judge what the reader typed."""
        text = str(text)
        values = readings(text, percent=self.percent)
        if not values:
            return Verdict(False, UNREADABLE if text.strip() else EMPTY)
        held = (rule for rule in self.rules() for v in values if rule.low <= v <= rule.high)
        return next((rule.verdict for rule in held), Verdict(False, WRONG))


@dataclass(frozen=True)
class Choice:
    """A part whose answer is one of several options."""

    label: str
    answer: str
    """The text of the right option."""
    options: Mapping[str, str]
    """Each option, with the reason why it is right or wrong."""
    ordered: bool = False
    """Whether the options keep their order; otherwise each variant shuffles them."""
    marks: int = 1
    follows: Any = None
    """The right option as a function of earlier numbers, written with `above`."""

    def __post_init__(self) -> None:
        _trace(self)
        if self.answer not in self.options:
            raise ValueError(f"The answer {self.answer!r} is not among the options.")

    @property
    def prompt(self) -> str:
        """The question that the options answer."""
        return self.label

    @property
    def lettered(self) -> dict[str, str]:
        """The options, under the letters that the reader sees."""
        return dict(zip(ascii_uppercase, self.options))

    @property
    def key(self) -> str:
        """The answer as an answer key prints it."""
        return f"({ascii_uppercase[list(self.options).index(self.answer)]}) {self.answer}"

    def shuffled(self, rng: np.random.Generator) -> Choice:
        """Return this part with its options in a random order, unless they are ``ordered``."""
        if self.ordered:
            return self
        items = list(self.options.items())
        return replace(self, options=dict(items[i] for i in rng.permutation(len(items))))

    def chosen(self, text: str) -> str | None:
        """Return the option that is meant by its text or its letter."""
        text = str(text)
        return text if text in self.options else self.lettered.get(text.strip().upper())

    def check(self, text: str) -> Verdict:
        """Judge an option, given by its text or its letter."""
        chosen = self.chosen(text)
        if chosen is None:
            return Verdict(False, UNCHOSEN)
        if chosen == self.answer:
            return Verdict(True, f"{RIGHT} {self.options[chosen]}", self.marks)
        return Verdict(False, f"No. {self.options[chosen]}")


@dataclass(frozen=True)
class Written:
    """A part that is answered in words, and that the reader marks against a model answer."""

    label: str
    answer: str
    """The model answer."""
    points: Sequence[str]
    """What a good answer says, at a mark for each."""

    @property
    def prompt(self) -> str:
        """What to write about."""
        return self.label

    @property
    def key(self) -> str:
        """The model answer."""
        return self.answer

    @property
    def marks(self) -> int:
        """The number of marking points."""
        return len(self.points)

    def check(self, text: str) -> Verdict:
        """Say that the reader must judge this. The verdict is neither right nor wrong."""
        return Verdict(None, SELF_MARKED)


Part = Number | Choice | Written
