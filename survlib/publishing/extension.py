"""The Sphinx extension that ``_config.yml`` loads: it fits Jupyter Book to this book."""

import base64
import copy
import hashlib
import os
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

import survlib
from survlib.publishing import (
    back_matter,
    banks,
    bundles,
    cover,
    downloads,
    editions,
    formula_pages,
    lab_pages,
    page_data,
    signposts,
    source_pages,
    theme,
)
from survlib.publishing.back_matter import is_chapter
from survlib.publishing.bundles import STATIC as STATIC
from survlib.publishing.parallel import explain_failure, report_repeated_labels, use_every_core
from survlib.teaching import medium
from survlib.teaching.chapter_files import chapter_number


def _start(app: Sphinx) -> None:
    # The kernels that run the chapters inherit this process's environment.
    os.environ[medium.VARIABLE] = "page" if app.builder.format == "html" else "print"
    # Thebe needs a server, and its set-up script breaks every page by running twice.
    for listeners in app.events.listeners.values():
        listeners[:] = [x for x in listeners if x.handler.__module__ != "sphinx_thebe"]


def _address_of(path: Path, app: Sphinx) -> str:
    """Return the address by which Sphinx finds a file. Windows has no way from drive to drive."""
    if path.drive != Path(app.srcdir).drive:
        return f"/{path.as_posix()}"
    return "/" + Path(os.path.relpath(path, app.srcdir)).as_posix()


def _store_figures(app: Sphinx, doctree: Any) -> None:
    """Move each figure that a kernel drew out of the page, into a file of its own."""
    folder = Path(app.doctreedir, "figures")
    folder.mkdir(parents=True, exist_ok=True)
    for image in doctree.findall(nodes.image):
        if image["uri"].startswith("data:image/png"):
            content = base64.b64decode(image["uri"].partition(",")[2])
            path = folder / f"{hashlib.sha256(content).hexdigest()[:16]}.png"
            path.write_bytes(content)
            image["uri"] = _address_of(path, app)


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


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension with Sphinx."""
    app.connect("builder-inited", _start, priority=100)
    app.connect("env-before-read-docs", use_every_core)
    app.connect("env-merge-info", report_repeated_labels, priority=100)
    app.connect("doctree-read", _store_figures, priority=100)
    app.connect("env-get-updated", _restore_numbers, priority=100)
    app.connect("env-get-updated", _number_by_chapter, priority=900)
    app.connect("build-finished", explain_failure)
    pages = (
        editions,
        downloads,
        banks,
        back_matter,
        cover,
        formula_pages,
        lab_pages,
        signposts,
        source_pages,
    )
    for part in (*pages, theme, page_data, bundles):
        part.register(app)
    return {"version": survlib.__version__, "parallel_read_safe": True}
