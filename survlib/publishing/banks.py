"""Write the list of exercises, and each chapter's variants for the practice page to load.

They are scripts and not JSON, because a page opened from disk may load only scripts.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from survlib.exercises import Exercise, catalogue
from survlib.labs import all_labs
from survlib.publishing.editions import files_behind, stopping_plainly
from survlib.publishing.writing import checksum, write_whole
from survlib.teaching.book import Book, book_in_use
from survlib.teaching.exercise_page import PAGE_VARIANTS, variant_data
from survlib.teaching.mathml import typeset_data
from survlib.teaching.questions import MINUTES, file_of

Released = dict[int, tuple[int, str]]
"""For each checksum that a released paper may hold, the variant's seed and its kinds of field."""


def released_variants(book: Book) -> dict[str, Released]:
    """Read ``exercises/released.txt``, which only a book with released papers has."""
    path = book.source / "exercises" / "released.txt"
    found: dict[str, Released] = {}
    for line in path.read_text("utf-8").splitlines() if path.exists() else ():
        if not line.startswith("#"):
            id, fields, *variants = line.split()
            pairs = [variant.split(":") for variant in variants]
            found[id] = found.get(id, {}) | {
                int(stamp): (int(seed), fields) for seed, stamp in pairs
            }
    return found


def _variants(exercise: Exercise, released: Released) -> list[dict[str, Any]]:
    """Return the variants that the page shows, and any others that a saved paper may hold."""
    variants = {variant.seed: variant for variant in exercise.variants(PAGE_VARIANTS)}
    for seed in {seed for seed, _ in released.values()} - variants.keys():
        variants[seed] = exercise.variant(seed)
    return [
        variant_data(variant) | {"was": {k: v[1] for k, v in released.items() if v[0] == seed}}
        for seed, variant in variants.items()
    ]


def _by_chapter() -> dict[str, list[Exercise]]:
    chapters: dict[str, list[Exercise]] = {}
    for item in catalogue().values():
        chapters.setdefault(item.chapter, []).append(item)
    return chapters


def _write_variants(app: Sphinx) -> None:
    """This comes before any page is built, so a recipe that fails stops the build at once."""
    book = book_in_use()
    released = released_variants(book)
    for chapter, items in _by_chapter().items() if app.builder.format == "html" else ():
        script = Path(app.outdir, "_static", "banks", f"{chapter}.js")
        changed = max(path.stat().st_mtime for path in files_behind(book, f"chapters/{chapter}"))
        if not script.exists() or script.stat().st_mtime <= changed:
            with stopping_plainly():
                bank = typeset_data({e.id: _variants(e, released.get(e.id, {})) for e in items})
            write_whole({script: f"Object.assign(survlib.variants, {json.dumps(bank)});".encode()})


def _listed(exercise: Exercise, headings: Mapping[str, str]) -> dict[str, Any]:
    if exercise.section and exercise.section not in headings:
        logging.getLogger(__name__).warning(
            f"{file_of(exercise)}: {exercise.id!r} has section={exercise.section!r}, but its "
            f"chapter has no such heading. Choose from: {', '.join(filter(None, headings))}."
        )
    return {
        "id": exercise.id,
        "heading": exercise.heading,
        "section": exercise.section,
        "topic": headings.get(exercise.section, exercise.title),
        "long": exercise.level == "long",
        "minutes": MINUTES[exercise.level],
    }


def _write_list(app: Sphinx, error: Exception | None) -> None:
    if error is not None or app.builder.format != "html":
        return
    book, chapters = book_in_use(), []
    for name, items in _by_chapter().items():
        links = app.env.tocs[f"chapters/{name}"].findall(nodes.reference)
        headings = {link["anchorname"][1:]: link.astext() for link in links}
        exercises = [_listed(item, headings) for item in items]
        version = checksum(Path(app.outdir, "_static", "banks", f"{name}.js").read_bytes())
        listed = {"name": name, "title": book.title(name), "exercises": exercises}
        chapters.append(listed | {"bank": f"{name}.js?v={version}"})
    labs = [
        {"name": name, "tasks": [{"id": task.id} for task in lab.tasks]}
        for name, lab in all_labs().items()
    ]
    listing = {
        "edition": book.id,
        "hasPractice": "chapters/practice" in book.pages,
        "chapters": chapters,
        "labs": labs,
    }
    script = f"Object.assign(survlib, {json.dumps(listing)});"
    Path(app.outdir, "_static", "chapters.js").write_text(script, "utf-8")


def register(app: Sphinx) -> None:
    """Add these scripts to a build."""
    app.connect("builder-inited", _write_variants)
    app.connect("build-finished", _write_list)
