"""Printable problem sheets and their keys, each a single file that opens offline."""

import re
import warnings
from collections.abc import Sequence
from html import escape
from pathlib import Path

import numpy as np

import survlib
from survlib.core import checks
from survlib.core.errors import DataError, DataWarning
from survlib.publishing.writing import checksum, write_whole
from survlib.teaching.markup import to_html
from survlib.teaching.mathml import failures, formula_style, typeset
from survlib.teaching.questions import Exercise, Variant

_MADE_BY = '<meta name="generator" content="survlib sheet{}">'
_TRIES = 30
_STATIC = Path(__file__).parent / "static"


def _numbers(exercise: Exercise, first: int, versions: int) -> list[Variant]:
    """Return a variant for each student, repeating none until all that turn up are used.

    Each version has a stream of its own, so that asking for one more leaves the others alone.
    """
    chosen: list[Variant] = []
    seen: set[str] = set()
    for version in range(versions):
        seeds = np.random.default_rng([first, version]).integers(2**31, size=_TRIES).tolist()
        for seed in seeds if version else [first]:
            variant = exercise.variant(seed)
            if variant.question not in seen:
                break
        else:
            seen.clear()
        seen.add(variant.question)
        chosen.append(variant)
    return chosen


def _code(paper: Sequence[Variant]) -> str:
    """Return a code that is the same for a sheet and its key only if they belong together."""
    text = "".join(variant.statement + "".join(x.key for x in variant.parts) for variant in paper)
    return checksum(text.encode())[:5].upper()


def _question(number: int, exercise: Exercise, variant: Variant) -> str:
    marks = f" ({variant.marks} marks)" * variant.shows_marks
    text = re.sub("</?a\\b[^>]*>", "", to_html(variant.statement))  # a sheet travels alone
    return f"<h2>{number}. {escape(exercise.title)}{marks}</h2>{text}"


def _page(title: str, sections: list[str]) -> str:
    style = formula_style() + (_STATIC / "sheet.css").read_text("utf-8")
    body = typeset("".join(sections))
    for failure in failures(body):
        warnings.warn(failure, DataWarning, stacklevel=3)
    rest = (
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{style}</style></head><body>\n{body}\n"
        "</body></html>\n"
    )
    return _opening(rest.encode()).decode() + rest


def _opening(rest: bytes) -> bytes:
    """Return the first line of a sheet, with a checksum that will show if the rest is edited."""
    made_by = _MADE_BY.format(f" {checksum(rest)}")
    return f'<!DOCTYPE html><html lang="en-GB"><head><meta charset="utf-8">{made_by}\n'.encode()


def _targets(path: Path, replace: bool) -> tuple[Path, Path]:
    """Return the files of the sheet and the key, if writing them will lose nothing."""
    if path.suffix.lower() not in (".html", ".htm"):
        if path.suffix[1:].isalpha() and not path.is_dir():
            raise DataError(
                f"A sheet is a web page, so write it to {path.with_suffix('.html')}. For a PDF, "
                "open that in a browser and print it."
            )
        path /= "sheet.html"
    paths = path, path.with_stem(f"{path.stem}-key")
    for target in (target for target in paths if target.exists() and not replace):
        first, _, rest = target.read_bytes().partition(b"\n")
        if first.strip() != _opening(rest).strip():
            raise DataError(
                f"{target} exists, and may hold work of yours. Choose another --output, or add "
                "--replace."
            )
    return paths


def write_sheets(
    exercises: Sequence[Exercise],
    path: Path,
    *,
    seed: int = 0,
    versions: int = 1,
    count: int | None = None,
    title: str = "Problem sheet",
    replace: bool = False,
) -> tuple[Path, Path]:
    """Write the sheet and its key, with each version starting a new page. Return their paths."""
    rng = np.random.default_rng(checks.whole(seed, "--seed"))
    versions = checks.whole(versions, "--versions", low=1, high=500)
    if count is not None:
        kept = rng.choice(
            len(exercises),
            checks.whole(count, "--count", low=1, high=len(exercises)),
            replace=False,
        )
        exercises = [exercises[i] for i in sorted(kept.tolist())]
    paths = _targets(path, replace)
    firsts = rng.integers(2**31, size=(len(exercises), 10))[:, 0].tolist()
    papers = list(zip(*(_numbers(item, seed, versions) for item, seed in zip(exercises, firsts))))
    different = len({tuple(variant.question for variant in paper) for paper in papers})
    if different < versions:
        warnings.warn(
            f"Only {different} of the versions differ. Add an exercise to get more.",
            DataWarning,
            stacklevel=2,
        )
    sheets: list[str] = []
    keys: list[str] = []
    for number, paper in enumerate(papers, 1):
        label = f"Version {number}, code {_code(paper)}"
        questions = [
            _question(i, exercise, variant)
            for i, (exercise, variant) in enumerate(zip(exercises, paper), 1)
        ]
        worked = [
            f'{question}<div class="solution">{to_html(variant.solution)}'
            f'<p class="source">Exercise {exercise.number}, {exercise.id}</p></div>'
            for question, variant, exercise in zip(questions, paper, exercises)
        ]
        for pages, heading, blank, items in (
            (sheets, title, '<span class="name">Name:</span>', questions),
            (keys, f"{title}: key", f"Seed {seed}, survlib {survlib.__version__}.", worked),
        ):
            body = "".join(f"<article>{item}</article>" for item in items)
            # A browser repeats the head of a table on every printed page.
            pages.append(
                f'<section><table class="pages" role="presentation"><thead><tr><td>'
                f'<p class="running">{escape(heading)} · {label}</p></td></tr></thead>'
                f'<tbody><tr><td><h1>{escape(heading)}</h1><p class="label">{blank}</p>{body}'
                "</td></tr></tbody></table></section>"
            )
    texts = _page(title, sheets), _page(f"{title}: key", keys)
    write_whole({target: text.encode() for target, text in zip(paths, texts)})
    return paths
