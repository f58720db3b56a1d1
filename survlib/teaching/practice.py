"""A mixed paper that is marked at the end. ``static/practice.js`` runs it on the page."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from survlib.teaching import progress
from survlib.teaching.book import chapter_title
from survlib.teaching.medium import View
from survlib.teaching.questions import MINUTES, Exercise, Variant

SHORTEST, LONGEST = 10, 240
"""The limits on a mock paper's length, in minutes."""
LONG_SHARE = 0.75
"""The most of that time that may go to long questions."""


def draw_paper(offered: Sequence[Exercise], size: int, rng: np.random.Generator) -> list[Exercise]:
    """Choose missed exercises first, then unsolved ones, taking the chapters in turn."""
    progress.current()
    turns: dict[tuple[int, str], int] = {}
    ranked: list[tuple[int, ...]] = []
    for i in rng.permutation(len(offered)).tolist():
        group = progress.urgency(offered[i].id), offered[i].chapter
        turns[group] = turns.get(group, 0) + 1
        ranked.append((group[0], turns[group], len(ranked), i))
    return [offered[rank[-1]] for rank in sorted(ranked)[:size]]


def draw_mock(
    offered: Sequence[Exercise], minutes: int, rng: np.random.Generator
) -> list[Exercise]:
    """Fill the time, first with long questions and then with short."""
    ranked = draw_paper([e for e in offered if e.level == "long"], len(offered), rng)
    paper = ranked[: int(LONG_SHARE * minutes / MINUTES["long"])]
    for exercise in draw_paper([e for e in offered if e.level != "long"], len(offered), rng):
        if sum(MINUTES[e.level] for e in [*paper, exercise]) <= minutes:
            paper.append(exercise)
    return sorted(paper, key=lambda exercise: MINUTES[exercise.level])


@dataclass(frozen=True, repr=False)
class PracticeView(View):
    """What ``sl.practice`` returns; it appears when it ends a cell."""

    offered: Sequence[Exercise]
    size: int
    rng: np.random.Generator
    minutes: int | None = None

    @property
    def _chapters(self) -> dict[str, str]:
        return {
            name: chapter_title(name) for name in dict.fromkeys(e.chapter for e in self.offered)
        }

    def widget(self) -> Any:
        from survlib.teaching.practice_widget import PracticeWidget

        return PracticeWidget(self._chapters, self._draw, self.size, self.minutes)

    def _draw(self, chapters: Collection[str], length: int) -> list[tuple[Exercise, Variant]]:
        offered = [e for e in self.offered if e.chapter in chapters]
        if self.minutes is None:
            paper = draw_paper(
                [e for e in offered if e.level != "long"] or offered, length, self.rng
            )
        else:
            paper = draw_mock(offered, length, self.rng)
        return [(e, e.variant(int(self.rng.integers(2**31)))) for e in paper]

    def html(self) -> str:
        boxes = "".join(
            f'<label><input type="checkbox" name="chapter" value="{name}" checked>'
            f"<span>{escape(title)}</span>"
            f'<span class="practice-count" data-chapter="{name}"></span></label>'
            for name, title in self._chapters.items()
        )
        return (
            '<div class="practice"><noscript><p>This page needs scripts. Each chapter\'s exercises '
            "can be read without them.</p></noscript>"
            '<div class="practice-choices"><form class="practice-setup">'
            f"<fieldset><legend>Chapters</legend>{boxes}</fieldset>"
            '<div class="exercise-buttons">'
            '<button type="button" data-action="all">Tick all</button>'
            '<button type="button" data-action="none">Tick none</button></div>'
            '<div class="exercise-buttons">'
            f'<label>Questions <input type="number" name="size" min="1" max="50" required '
            f'value="{self.size}"></label><button type="submit">Draw a paper</button></div></form>'
            f'<form class="practice-timed exercise-buttons" data-long-share="{LONG_SHARE}">'
            f'<label>Minutes <input type="number" name="minutes" min="{SHORTEST}" max="{LONGEST}" '
            f'required value="{self.minutes or 60}"></label>'
            '<button type="submit">Start a mock exam</button></form></div>'
            '<p class="practice-clock" role="timer" hidden></p>'
            '<p class="practice-alert" role="status"></p>'
            '<div class="practice-paper"></div>'
            '<div class="exercise-buttons practice-finish" hidden>'
            '<button type="submit" data-action="mark">Mark my paper</button></div>'
            '<p class="practice-score" role="status" tabindex="-1"></p>'
            '<div class="practice-reread"></div>'
            '<div class="practice-storage" role="group" aria-label="Your progress">'
            '<p class="exercise-title">Your progress</p><p class="practice-total"></p>'
            '<div class="exercise-buttons">'
            '<button type="button" data-action="export">Export</button>'
            '<button type="button" data-action="import">Import</button>'
            '<button type="button" data-action="reset">Reset</button></div>'
            '<input type="file" accept=".json,application/json" aria-label="Progress file" hidden>'
            '<p class="practice-notice" role="status"></p></div></div>'
        )

    def printed(self) -> str:
        return "Practice papers are drawn on the book's web page, or in its notebook."

    def __repr__(self) -> str:
        length = f"{self.size} questions" if self.minutes is None else f"{self.minutes} minutes"
        return f"A practice paper of {length}. Run this cell to draw one."
