"""An exercise as HTML for the built book. ``static/controls.js`` makes its controls work."""

import re
import zlib
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

from survlib.teaching import parts
from survlib.teaching.book import book_in_use
from survlib.teaching.marking import FOLLOWS
from survlib.teaching.markup import json_script, to_html, to_inline_html
from survlib.teaching.parts import Choice, Part, Verdict, Written
from survlib.teaching.questions import Exercise, Variant
from survlib.teaching.references import fitted_text

PAGE_VARIANTS = 8


def _with_links(text: str, render: Callable[[str], str]) -> str:
    """Point links at the built pages, in a new tab so that no typed answer is lost."""
    html = render(fitted_text(text, "chapters/practice", book_in_use()) if "](" in text else text)
    return re.sub(r'(href="[\w./-]+)\.(?:ipynb|md)(#[\w-]*)?"', r'\1.html\2" target="_blank"', html)


_block, _line = partial(_with_links, render=to_html), partial(_with_links, render=to_inline_html)


def _said(verdict: Verdict) -> dict[str, Any]:
    return {"correct": verdict.correct, "html": _line(verdict.message)}


def marking(part: Part) -> dict[str, Any]:
    """Return all that the script needs to mark a part: it only parses and compares."""
    if isinstance(part, Written):
        return {"marks": part.marks, "written": _said(part.check(""))}
    data: dict[str, Any] = {"marks": part.marks, "empty": _said(part.check(""))}
    if part.follows is not None:
        data["follows"] = {
            "formula": part.follows.tree,
            "inputs": part.follows.inputs,
            "html": FOLLOWS,
            "plain": parts.RIGHT,
        }
    if isinstance(part, Choice):
        options = {letter: _said(part.check(text)) for letter, text in part.lettered.items()}
        return data | {"options": options} | ({"texts": part.lettered} if part.follows else {})
    return data | {
        "rules": [[rule.low, rule.high, _said(rule.verdict)] for rule in part.rules()],
        "percent": part.percent,
        "answer": part.answer,
        "rounding": part.rounding,
        "between": [max(part.between[0], -1e308), min(part.between[1], 1e308)],
        "margins": part.margins,
        "unreadable": _said(Verdict(False, parts.UNREADABLE)),
        "otherwise": _said(Verdict(False, parts.WRONG)),
    }


def _written(part: Written, asked: str, name: str) -> str:
    points = "".join(
        f'<label><input type="checkbox" name="{name}-point"><span>{_line(point)}</span></label>'
        for point in part.points
    )
    return (
        f'<label class="exercise-part exercise-written"><span>{asked}</span>'
        f'<textarea name="{name}" rows="3"></textarea></label>'
        '<details class="exercise-self"><summary>Mark it yourself</summary>'
        f'{_block(part.answer)}<fieldset class="exercise-part">'
        f"<legend>Tick each point that you made</legend>{points}</fieldset></details>"
    )


def _part(part: Part, prompt: str, name: str) -> str:
    asked = _line(re.sub(r"(\[\d+) (marks?)\b", "\\1\N{NO-BREAK SPACE}\\2", prompt))
    if isinstance(part, Written):
        return _written(part, asked, name)
    if isinstance(part, Choice):
        options = "".join(
            f'<label><input type="radio" name="{name}" value="{letter}">'
            f"<span>({letter}) {_line(text)}</span></label>"
            for letter, text in part.lettered.items()
        )
        return f'<fieldset class="exercise-part"><legend>{asked}</legend>{options}</fieldset>'
    return (
        f'<label class="exercise-part"><span>{asked}</span><input type="text" name="{name}" '
        'autocomplete="off" autocapitalize="off" spellcheck="false"></label>'
    )


def _fields(part: Part) -> str:
    """Name the fields that `_part` draws, for a saved paper to know which answer is whose."""
    if isinstance(part, Written):
        return f"written{len(part.points)}"
    return f"choice{len(part.options)}" if isinstance(part, Choice) else "number"


def body_html(variant: Variant) -> str:
    """Return the question, with a field for each part."""
    fields = "".join(
        _part(part, prompt, f"part-{i}")
        for i, (part, prompt) in enumerate(zip(variant.parts, variant.prompts))
    )
    question = _block(variant.question)
    return f'<div class="exercise-question">{question}</div>{fields}'


def variant_data(variant: Variant) -> dict[str, Any]:
    """Return a variant as the script takes it."""
    return {
        # A saved paper finds it again by its seed, and learns from its stamp if it has changed.
        "seed": variant.seed,
        "stamp": zlib.crc32(variant.statement.encode()),
        "fields": ",".join(map(_fields, variant.parts)),
        "body": body_html(variant),
        "parts": [marking(part) for part in variant.parts],
        "showsMarks": variant.shows_marks,
        "hints": [_line(hint) for hint in variant.hints],
        "solution": _block(variant.solution),
    }


def exercise_html(exercise: Exercise) -> str:
    """Return the exercise with its variants. With scripts off, the first can still be read."""
    variants = [variant_data(variant) for variant in exercise.variants(PAGE_VARIANTS)]
    name, first = escape(exercise.id), variants[0]
    hints = "".join(f"<p>{hint}</p>" for hint in first["hints"])
    return (
        f'<form class="exercise" data-id="{name}" id="exercise-{name}" '
        f'aria-label="{escape(exercise.heading)}">'
        f'<p class="exercise-title">{escape(exercise.heading)} '
        f'<span class="exercise-level">{exercise.level}</span></p>'
        f'<div class="exercise-body">{first["body"]}</div>'
        '<div class="exercise-buttons" hidden>'
        '<button type="submit" data-action="check">Check</button>'
        '<button type="button" data-action="hint">Hint</button>'
        '<button type="button" data-action="solution" aria-expanded="false">Show solution</button>'
        '<button type="button" data-action="new">New numbers</button></div>'
        '<div class="exercise-verdict" role="status"></div>'
        '<p class="exercise-score" aria-live="polite"></p>'
        '<div class="exercise-hints" aria-live="polite"></div>'
        '<div class="exercise-solution" hidden></div>'
        f"<noscript><details><summary>Hints</summary>{hints}</details>"
        f"<details><summary>Solution</summary>{first['solution']}</details></noscript>"
        f"{json_script(variants)}</form>"
    )
