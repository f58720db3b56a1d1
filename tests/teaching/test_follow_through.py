"""Python and the page's script must give the same verdicts on every case in follow_cases.json."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import survlib as sl
from survlib.exercises import Choice, Exercise, Number, Variant, Written, above
from survlib.publishing.extension import STATIC
from survlib.teaching.exercise_page import marking

CASES = json.loads((Path(__file__).parent / "follow_cases.json").read_text())["cases"]
VARIANT = Variant(
    "A story.",
    [
        Number("S", 0.54, 3, marks=2, between=(0, 1)),
        Number("Error", 0.1728, 3, between=(0, 1), follows=lambda a: np.float64(0.32) * a),
        Number("Limit", 0.201312, 3, marks=2, follows=lambda a, b: a - 1.96 * np.sqrt(b**2)),
        Number("Force", -np.log(0.54), 3, follows=lambda a: -np.log(a)),
        Choice(
            "Is 0.9 ruled out?",
            "Yes",
            {"Yes": "It is above.", "No": "It is above."},
            ordered=True,
            follows=lambda a, b: above(0.9, a + 1.96 * b, "Yes", "No"),
        ),
        Number("Of 100", 54, 0, between=(0, 100), tolerance=0, marks=2, follows=lambda a: 100 * a),
        Written("Comment.", "It is wide.", ["Says that it is wide.", "Says why."]),
    ],
    ["Think."],
    ["So."],
)


def kind(correct, message):
    if "follows from" in message:
        assert correct
        return ",".join(re.findall(r"\((\w)\)", message))
    if re.match("Type an|That does not read|Choose one", message):
        return "blank"
    return {True: "right", False: "wrong", None: "self"}[correct]


@pytest.mark.parametrize("case", CASES)
def test_python(case):
    verdicts = VARIANT.mark(case["typed"])
    assert " ".join(kind(v.correct, v.message) for v in verdicts) == case["verdicts"]
    assert sum(v.marks for v in verdicts) == case["marks"]


@pytest.fixture
def mark_on_page(chromium):
    with chromium.new_page() as page:
        for name in ("typed.js", "marking.js"):
            page.add_script_tag(path=STATIC / name)
        yield lambda variant, typed: page.evaluate(
            "given => survlib.markAll(...given)", [list(map(marking, variant.parts)), typed]
        )


def test_script(mark_on_page):
    for case in CASES:
        verdicts = mark_on_page(VARIANT, case["typed"])
        assert " ".join(kind(v["correct"], v["html"]) for v in verdicts) == case["verdicts"]
        assert sum(v["marks"] for v in verdicts) == case["marks"]


@pytest.mark.parametrize(
    ("typed", "correct"),
    [(["0.0020", "0.9972"], False), (["0.0050", "0.9942"], False), (["0.0050", "0.9950"], True)],
)
def test_a_probability_near_one_follows_only_closely(typed, correct, mark_on_page):
    parts = [Number("q", 0.002, 4), Number("p", 0.998, 4, between=(0, 1), follows=lambda a: 1 - a)]
    variant = Variant("A story.", parts, ["Think."], ["So."])
    assert variant.mark(typed)[1].correct is mark_on_page(variant, typed)[1]["correct"] is correct


def test_marks_are_shown_with_the_question_and_in_its_scheme():
    assert VARIANT.marks == 11
    assert "(a) S (to three decimals) *[2 marks]*" in VARIANT.statement
    assert "wide" not in VARIANT.statement
    assert "0.201 *[2 marks, also if it follows from the student's own (a) and (b)]*" in (
        VARIANT.solution
    )
    assert "- Says why." in VARIANT.solution
    with pytest.raises(sl.DataError, match="list of 7"):
        VARIANT.mark(["0.54"])


def test_a_widget_adds_the_readers_own_marks_and_names_them():
    widget = sl.exercise(Exercise("a-story", "A story", lambda _: VARIANT)).widget()
    question = widget.body.children[0]
    for field, text in zip(question.fields, [*CASES[1]["typed"][:-1], "<img src=x>"]):
        field.value = text
    widget.check()
    assert "7 out of 11." in widget.score.value
    assert "✎ (g) Self-marked" in widget.verdict.value
    assert "<img" not in widget.verdict.value
    question.self_marking[0].ticks[1].value = True
    assert "8 out of 11, of which you gave yourself 1" in widget.score.value


def test_four_figures_are_enough_unless_the_part_is_about_precision():
    assert Number("x", 766.1, 1).check("765.9").correct
    assert not Number("x", 766.1, 1).check("765.2").correct
    assert not Number("x", 0.998, 4, between=(0, 1)).check("0.9975").correct
    exacting = Number("x", 766.1, 1, precise=True)
    assert not exacting.check("765.9").correct
    assert "keep every digit" in exacting.prompt
    # The allowance never swallows a known mistake.
    assert Number("x", 766.1, 1, {"Slip.": 765.7}).check("765.7").message == "Slip."
