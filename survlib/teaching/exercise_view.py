"""An exercise in whichever medium the cell is being run for."""

from dataclasses import dataclass
from typing import Any

from survlib.teaching.exercise_page import exercise_html
from survlib.teaching.medium import View
from survlib.teaching.questions import Exercise


@dataclass(frozen=True, repr=False)
class ExerciseView(View):
    """What ``sl.exercise`` returns; it appears when it ends a cell."""

    exercise: Exercise
    seed: int = 0

    def widget(self) -> Any:
        from survlib.teaching.exercise_widget import ExerciseWidget

        return ExerciseWidget(self.exercise, self.seed)

    def html(self) -> str:
        return exercise_html(self.exercise)

    def printed(self) -> str:
        variant = self.exercise.variant(self.seed)
        return (
            f"**{self.exercise.heading}** ({self.exercise.level})\n\n{variant.statement}\n\n"
            f"*Solution.*\n\n{variant.solution}"
        )

    def __repr__(self) -> str:
        return f"{self.exercise.heading}\n\n{self.exercise.variant(self.seed).statement}"
