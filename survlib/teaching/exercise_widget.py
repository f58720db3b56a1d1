"""An exercise as ipywidgets, for a running notebook."""

from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as widgets

from survlib.teaching import progress
from survlib.teaching.markup import to_html, to_inline_html
from survlib.teaching.parts import NOT_ANSWERED, Choice, Verdict, Written
from survlib.teaching.questions import Exercise, Variant
from survlib.teaching.widget_text import shown, style_widget, text_widget

_SIGNS = {True: ("right", "✓"), False: ("wrong", "✗"), None: ("self", "✎")}


def _answer_box(on_enter: Callable[[], None]) -> Any:
    """Return a text box that hands in its text on Enter, or when the reader leaves it.

    A click on a button leaves the box first, so the button always sees what was typed.
    """
    box = widgets.Text(placeholder="Your answer", continuous_update=False)
    box.observe(lambda _: on_enter(), "value")
    return box


class SelfMarking(widgets.VBox):  # type: ignore[misc]
    """A written part's model answer and marking points, behind a button."""

    def __init__(self, part: Written, on_tick: Callable[[], None]) -> None:
        self.ticks = [widgets.Checkbox(indent=False, layout={"width": "2em"}) for _ in part.points]
        rows = [text_widget(to_html(f"{part.answer}\n\nTick each point that you made."))]
        for tick, point in zip(self.ticks, part.points):
            tick.observe(lambda _: on_tick(), "value")
            text = text_widget(to_inline_html(point), layout={"flex": "1"})
            rows.append(widgets.HBox([tick, text]))
        self.opener = widgets.Button(description="Mark it yourself")
        self.opener.on_click(lambda _: setattr(self, "children", [self.opener, *rows]))
        super().__init__([self.opener])


class QuestionWidget(widgets.VBox):  # type: ignore[misc]
    """One variant's question, with a field for each part."""

    def __init__(
        self,
        variant: Variant,
        on_enter: Callable[[], None] = lambda: None,
        on_tick: Callable[[], None] = lambda: None,
    ) -> None:
        self.variant, self.fields = variant, []
        self.self_marking: list[SelfMarking] = []
        rows = [text_widget(to_html(variant.question))]
        for part, prompt in zip(variant.parts, variant.prompts):
            options = part.lettered if isinstance(part, Choice) else {}
            lines = [prompt, *(f"({letter}) {text}" for letter, text in options.items())]
            if isinstance(part, Written):
                field = widgets.Textarea(placeholder="Your answer", rows=3, layout={"width": "98%"})
            elif options:
                width = {"button_width": "3em"}
                field = widgets.ToggleButtons(options=list(options), value=None, style=width)
            else:
                field = _answer_box(on_enter)
            rows += [text_widget("<br>".join(map(to_inline_html, lines))), field]
            self.fields.append(field)
            if isinstance(part, Written):
                self.self_marking.append(SelfMarking(part, on_tick))
                rows.append(self.self_marking[-1])
        super().__init__(rows)

    @property
    def ticked(self) -> int:
        """The marks that the reader has given to their own writing."""
        return sum(tick.value for marking in self.self_marking for tick in marking.ticks)

    def marked(self, blank: str | None = "") -> tuple[list[Verdict], str]:
        """Return the verdict on each checked part, and those on all the parts as HTML.

        An unanswered part says ``blank``, or is left out of the HTML if that is None.
        """
        given = [field.value or "" for field in self.fields]
        meant = [
            part.lettered.get(text, "") if isinstance(part, Choice) else text
            for part, text in zip(self.variant.parts, given)
        ]
        verdicts, lines = self.variant.mark(meant), []
        for i, (text, verdict) in enumerate(zip(given, verdicts)):
            if text or blank is not None:
                kind, sign = _SIGNS[verdict.correct]
                said = self.variant.letter(i) + ((not text and blank) or verdict.message)
                lines.append(f'<p class="{kind}">{sign} {to_inline_html(said)}</p>')
        checked = [verdict for verdict in verdicts if verdict.correct is not None]
        return checked, shown(f'<div role="status">{"".join(lines)}</div>')


def score_line(checked: int, ticked: int, total: int) -> str:
    """Say how many marks were earned, and how many of them the reader awarded."""
    own = f", of which you gave yourself {ticked}" if ticked else ""
    return f"You scored {checked + ticked} out of {total}{own}."


def card(heading: str, children: list[Any]) -> Any:
    """Put widgets in a titled box."""
    box = widgets.VBox(
        [widgets.HTML(f"<b>{escape(heading)}</b>"), *children, style_widget()],
        layout={"border": "1px solid #8886", "padding": "0.6em 1em", "max_width": "56em"},
    )
    return box.add_class("exercise")


class ExerciseWidget(widgets.VBox):  # type: ignore[misc]
    """A question with its four buttons."""

    def __init__(self, exercise: Exercise, seed: int) -> None:
        self.exercise, self.seed = exercise, seed
        self.body = widgets.VBox()
        self.verdict, self.hints, self.solution = (text_widget() for _ in range(3))
        self.score = widgets.HTML()
        actions = {
            "Check": self.check,
            "Hint": self.hint,
            "Show solution": self.toggle_solution,
            "New numbers": self.renew,
        }
        self.buttons = {label: widgets.Button(description=label) for label in actions}
        for label, action in actions.items():
            self.buttons[label].on_click(lambda _, action=action: action())
        self.buttons["Check"].button_style = "primary"
        self.standing = widgets.HTML()
        row = widgets.HBox(
            [*self.buttons.values(), self.standing], layout={"flex_flow": "row wrap"}
        )
        parts = [self.body, row, self.verdict, self.score, self.hints, self.solution]
        super().__init__([card(f"{exercise.heading} ({exercise.level})", parts)])
        self._pose()
        progress.current()
        self._show_progress()

    def _pose(self) -> None:
        self.variant = self.exercise.variant(self.seed)
        self.body.children = [QuestionWidget(self.variant, lambda: self._mark(None), self._total)]
        self._checked_marks = 0
        self.score.value = self.verdict.value = self.hints.value = self.solution.value = ""
        self._hints_shown = 0
        self.buttons["Hint"].disabled = not self.variant.hints
        self.buttons["Show solution"].description = "Show solution"

    def check(self) -> None:
        """Mark every part."""
        self._mark(blank="")

    def _mark(self, blank: str | None) -> None:
        verdicts, self.verdict.value = self.body.children[0].marked(blank)
        self._checked_marks = sum(verdict.marks for verdict in verdicts)
        self._total()
        if verdicts and all(verdict.correct for verdict in verdicts):
            progress.record(self.exercise.id, "solved")
        elif any(not v.correct and v.message not in NOT_ANSWERED for v in verdicts):
            progress.record(self.exercise.id, "missed")
        self._show_progress()

    def _total(self) -> None:
        if self.variant.shows_marks:
            line = score_line(self._checked_marks, self.body.children[0].ticked, self.variant.marks)
            self.score.value = f"<b>{line}</b>"

    def _show_progress(self) -> None:
        solved = "✓ solved" if progress.is_solved(self.exercise.id) else ""
        self.standing.value = escape(f"{solved} {progress.take_notice()}".strip())

    def hint(self) -> None:
        """Show one more hint."""
        self._hints_shown += 1
        hints = "".join(
            f'<p class="hint"><b>Hint {i}.</b> {to_inline_html(hint)}</p>'
            for i, hint in enumerate(self.variant.hints[: self._hints_shown], 1)
        )
        self.hints.value = shown(hints)
        self.buttons["Hint"].disabled = self._hints_shown >= len(self.variant.hints)

    def toggle_solution(self) -> None:
        """Show or hide the worked solution."""
        showing = not self.solution.value
        self.solution.value = shown(to_html(self.variant.solution)) if showing else ""
        self.buttons["Show solution"].description = f"{'Hide' if showing else 'Show'} solution"

    def renew(self) -> None:
        """Move to the next seed that gives a different question."""
        for _ in range(50):
            self.seed += 1
            if self.exercise.variant(self.seed).question != self.variant.question:
                break
        self._pose()
