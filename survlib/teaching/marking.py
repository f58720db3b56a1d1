"""Mark all the parts of a question together, crediting sound work after a slip.

``static/marking.js`` does the same. ``tests/teaching/follow_cases.json`` holds the two together.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from string import ascii_lowercase

from survlib.teaching.parts import NOT_ANSWERED, RIGHT, Choice, Number, Part, Verdict
from survlib.teaching.typed import readings

FOLLOWS = "This follows from your answer to {}, so it earns its marks."


def mark(parts: Sequence[Part], answers: Sequence[str]) -> list[Verdict]:
    """Return the verdict on what was typed or chosen for each part."""
    verdicts: list[Verdict] = []
    own: dict[int, float] = {}  # the reader's numbers; the key's where they gave none
    slips: dict[int, float] = {}  # for each that is not the key's, how far it was rounded
    for i, (part, text) in enumerate(zip(parts, answers, strict=True)):
        verdict = part.check(text)
        slipped = not verdict.correct and verdict.message not in NOT_ANSWERED
        if slipped and isinstance(part, Number | Choice) and _follows(part, text, own, slips):
            used = [f"({ascii_lowercase[j]})" for j in part.follows.inputs if j in slips]
            message = FOLLOWS.format(" and ".join(used)) if used else RIGHT
            verdict = replace(verdict, correct=True, message=message, marks=part.marks)
            slipped = bool(used)
        if isinstance(part, Number):
            own[i] = _meant(part, text)
            if slipped:
                slips[i] = part.rounding
        verdicts.append(verdict)
    return verdicts


def _meant(part: Number, text: str) -> float:
    """Of the numbers that a text such as "1,250" could mean, return the nearest to the key."""
    values = readings(str(text), percent=part.percent)
    return min(values, key=lambda value: abs(value - part.answer), default=part.answer)


def _follows(
    part: Number | Choice, text: str, own: Mapping[int, float], slips: Mapping[int, float]
) -> bool:
    if part.follows is None:
        return False
    expected = part.follows.value(own)
    if isinstance(part, Choice):
        return bool(part.chosen(text) == expected)
    if not part.between[0] <= expected <= part.between[1]:
        return False  # an impossible answer should have warned the reader
    # They may have carried on from more digits than they typed.
    shifts = [part.follows.value({**own, j: own[j] + slips[j]}) - expected for j in slips]
    allowed = part.margin_at(expected) + sum(abs(x) for x in shifts if abs(x) < float("inf"))
    return any(abs(v - expected) <= allowed for v in readings(str(text), percent=part.percent))
