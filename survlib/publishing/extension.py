"""The Sphinx extension that ``_config.yml`` loads: it fits Jupyter Book to this book."""

from __future__ import annotations

import base64
import copy
import hashlib
import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

import survlib
from survlib.exercises import Exercise, catalogue
from survlib.labs import all_labs
from survlib.publishing import (
    back_matter,
    bundles,
    cover,
    formula_pages,
    lab_pages,
    page_data,
    signposts,
    source_pages,
    theme,
)
from survlib.publishing.back_matter import is_chapter
from survlib.publishing.bundles import STATIC as STATIC
from survlib.publishing.mathml import typeset_data
from survlib.publishing.parallel import explain_failure, report_repeated_labels, use_every_core
from survlib.teaching import medium
from survlib.teaching.chapter_files import chapter_title
from survlib.teaching.exercise_page import PAGE_VARIANTS, variant_data
from survlib.teaching.questions import MINUTES, chapter_number


def _start(app: Sphinx) -> None:
    # The kernels that run the chapters inherit this process's environment.
    os.environ[medium.VARIABLE] = "page" if app.builder.format == "html" else "print"
    # Thebe needs a server, and its set-up script breaks every page by running twice.
    for listeners in app.events.listeners.values():
        listeners[:] = [x for x in listeners if x.handler.__module__ != "sphinx_thebe"]


def _store_figures(app: Sphinx, doctree: Any) -> None:
    """Move each figure that a kernel drew out of the page, into a file of its own."""
    folder = Path(app.doctreedir, "figures")
    folder.mkdir(parents=True, exist_ok=True)
    for image in doctree.findall(nodes.image):
        if image["uri"].startswith("data:image/png"):
            content = base64.b64decode(image["uri"].partition(",")[2])
            path = folder / f"{hashlib.sha256(content).hexdigest()[:16]}.png"
            path.write_bytes(content)
            image["uri"] = "/" + Path(os.path.relpath(path, app.srcdir)).as_posix()


def _library_files() -> list[Path]:
    """Return the code and the data sets, on which any output may depend."""
    root = Path(survlib.__file__).parent
    # A wheel carries the data inside the package; a checkout has it one level up.
    data = root / "data" if (root / "data").is_dir() else root.parent / "data"
    return [*root.rglob("*.py"), *data.glob("*.csv"), *data.glob("*.txt")]


def _depend_on_library(app: Sphinx, docname: str, source: list[str]) -> None:
    """Have a page rebuilt when the code or the data behind its outputs change."""
    own_bank = Path(docname).name.partition("-")[0]
    for path in _library_files():
        bank = path.parent.name == "exercises" and re.match(r"(?:ch|long)(\w+?)_", path.name)
        if not (bank and is_chapter(docname)) or bank[1] == own_bank:
            app.env.note_dependency(str(path))


def _restore_numbers(app: Sphinx, env: Any) -> list[str]:
    """Give Sphinx back its own numbers, or it would think them changed and write every chapter."""
    env.toc_fignumbers = getattr(env, "survlib_plain_numbers", env.toc_fignumbers)
    return []


def _number_by_chapter(app: Sphinx, env: Any) -> list[str]:
    """Number figures and theorems 6.1, 6.2, ... after the chapter's file name."""
    env.survlib_plain_numbers = copy.deepcopy(env.toc_fignumbers)
    for docname, kinds in env.toc_fignumbers.items():
        prefix = (chapter_number(Path(docname).name),) if is_chapter(docname) else ()
        for numbers in kinds.values():
            numbers.update({key: (*prefix, i) for i, key in enumerate(numbers, 1)})
    return []


def _listed(exercise: Exercise, headings: Mapping[str, str]) -> dict[str, Any]:
    return {
        "id": exercise.id,
        "heading": exercise.heading,
        "section": exercise.section,
        "topic": headings.get(exercise.section, exercise.title),
        "long": exercise.level == "long",
        "minutes": MINUTES[exercise.level],
    }


def _write_banks(folder: Path, headings: Mapping[str, Mapping[str, str]]) -> None:
    """Write the list of exercises, and each chapter's variants for the practice page to load.

    They are scripts and not JSON, because a page opened from disk may load only scripts.
    """
    chapters: dict[str, list[Exercise]] = {}
    for item in catalogue().values():
        if f"chapters/{item.chapter}" in headings:
            chapters.setdefault(item.chapter, []).append(item)
    (folder / "banks").mkdir(exist_ok=True)
    changed = max(path.stat().st_mtime for path in _library_files())
    for chapter, items in chapters.items():
        script = folder / "banks" / f"{chapter}.js"
        if script.exists() and script.stat().st_mtime > changed:
            continue
        bank = {e.id: list(map(variant_data, e.variants(PAGE_VARIANTS))) for e in items}
        script.write_text(f"Object.assign(survlib.variants, {json.dumps(typeset_data(bank))});")
    labs = all_labs()
    listing = [
        {
            "name": chapter,
            "title": chapter_title(chapter),
            "exercises": [_listed(e, headings[f"chapters/{chapter}"]) for e in items],
            "tasks": [{"id": task.id} for task in labs[chapter].tasks] if chapter in labs else [],
        }
        for chapter, items in chapters.items()
    ]
    (folder / "chapters.js").write_text(f"survlib.chapters = {json.dumps(listing)};")


def _finish(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        static = Path(app.outdir, "_static")
        headings = {
            page: {x["anchorname"][1:]: x.astext() for x in toc.findall(nodes.reference)}
            for page, toc in app.env.tocs.items()
        }
        _write_banks(static, headings)


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension with Sphinx."""
    app.connect("builder-inited", _start, priority=100)
    app.connect("env-before-read-docs", use_every_core)
    app.connect("env-merge-info", report_repeated_labels, priority=100)
    app.connect("source-read", _depend_on_library)
    app.connect("doctree-read", _store_figures, priority=100)
    app.connect("env-get-updated", _restore_numbers, priority=100)
    app.connect("env-get-updated", _number_by_chapter, priority=900)
    app.connect("build-finished", explain_failure)
    app.connect("build-finished", _finish)
    pages = (back_matter, cover, formula_pages, lab_pages, signposts, source_pages)
    for part in (*pages, theme, page_data, bundles):
        part.register(app)
    return {"version": survlib.__version__, "parallel_read_safe": True}
