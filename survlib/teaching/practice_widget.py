"""A practice paper as ipywidgets, for a running notebook."""

import time
from collections.abc import Callable, Collection, Mapping
from html import escape
from typing import Any

import ipywidgets as widgets

from survlib.teaching import progress
from survlib.teaching.exercise_widget import QuestionWidget, card, score_line
from survlib.teaching.markup import to_html
from survlib.teaching.practice import LONGEST, SHORTEST
from survlib.teaching.questions import Exercise, Variant
from survlib.teaching.widget_text import shown, text_widget

Draw = Callable[[Collection[str], int], list[tuple[Exercise, Variant]]]


class PracticeWidget(widgets.VBox):  # type: ignore[misc]
    """The choice of chapters, the paper, and its mark."""

    def __init__(
        self, titles: Mapping[str, str], draw: Draw, size: int, minutes: int | None
    ) -> None:
        self._titles, self._draw, self._timed = titles, draw, minutes is not None
        self._boxes = {
            name: widgets.Checkbox(True, description=title, indent=False, layout={"width": "26em"})
            for name, title in titles.items()
        }
        self._length = (
            widgets.BoundedIntText(minutes, min=SHORTEST, max=LONGEST, description="Minutes")
            if self._timed
            else widgets.BoundedIntText(size, min=1, max=50, description="Questions")
        )
        start = widgets.Button(description="Draw a paper", button_style="primary")
        start.on_click(lambda _: self._start())
        self._finish = widgets.Button(
            description="Mark my paper", button_style="primary", disabled=True
        )
        self._finish.on_click(lambda _: self._mark())
        self._paper, self._score, self._deadline = widgets.VBox(), widgets.HTML(), widgets.HTML()
        self._questions: list[tuple[Exercise, QuestionWidget, Any]] = []
        self._checked_marks = 0
        choices = widgets.HBox(list(self._boxes.values()), layout={"flex_flow": "row wrap"})
        controls = widgets.HBox([self._length, start, self._deadline])
        super().__init__([choices, controls, self._paper, self._finish, self._score])
        self.add_class("practice")

    def _start(self) -> None:
        chapters = [name for name, box in self._boxes.items() if box.value]
        self._questions = [
            (exercise, QuestionWidget(variant, on_tick=self._total), text_widget())
            for exercise, variant in self._draw(chapters, self._length.value)
        ]
        self._allow_self_marking(False)
        self._paper.children = [
            card(f"Question {i}", rows) for i, (_, *rows) in enumerate(self._questions, 1)
        ]
        self._score.value = "" if chapters else "Choose at least one chapter."
        self._finish.disabled = not chapters
        if self._timed:
            end = time.localtime(time.time() + 60 * self._length.value)
            self._deadline.value = time.strftime("Finish by %H:%M.", end)

    def _allow_self_marking(self, allowed: bool) -> None:
        for _, question, _ in self._questions:
            for marking in question.self_marking:
                marking.opener.disabled = not allowed

    def _mark(self) -> None:
        self._checked_marks = 0
        for exercise, question, feedback in self._questions:
            verdicts, said = question.marked("Not answered.")
            self._checked_marks += sum(verdict.marks for verdict in verdicts)
            solved = all(verdict.correct for verdict in verdicts)
            progress.record(exercise.id, "solved" if solved else "missed")
            if not solved:
                link = f"{exercise.chapter}.ipynb#{exercise.section}"
                said += (
                    f'<p><a href="{link}">Read the section that teaches this</a>, in '
                    f"{escape(self._titles[exercise.chapter])}.</p>"
                ) * bool(exercise.chapter)
                said += to_html(question.variant.solution)
            feedback.value = shown(said)
        self._allow_self_marking(True)
        self._finish.disabled = True
        self._total()

    def _total(self) -> None:
        questions = [question for _, question, _ in self._questions]
        ticked, total = sum(q.ticked for q in questions), sum(q.variant.marks for q in questions)
        line = score_line(self._checked_marks, ticked, total)
        self._score.value = f"<b>{line}</b> {escape(progress.take_notice())}".rstrip()
