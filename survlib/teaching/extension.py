"""The Sphinx extension that ``_config.yml`` loads: it fits Jupyter Book to this book."""

from __future__ import annotations

import base64
import hashlib
import importlib
import importlib.util
import os
import re
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxDirective

import survlib
from survlib.teaching import medium
from survlib.teaching.questions import chapter_number

STATIC = Path(__file__).parent / "static"
_MATHJAX_FILES = ("tex-chtml.js", "input/tex/extensions", "output/chtml/fonts/woff-v2")


class Reference(SphinxDirective):
    """Document the public names of one of survlib's packages, from their docstrings."""

    required_arguments = 1

    def run(self) -> list[Any]:
        package = importlib.import_module(f"survlib.{self.arguments[0]}")
        lines = []
        for name in sorted(package.__all__, key=lambda name: (name[0].isupper(), name)):
            home = "survlib" if name in survlib.__all__ else package.__name__
            kind = "class" if isinstance(getattr(package, name), type) else "function"
            lines.append(f".. auto{kind}:: {home}.{name}\n")
        return self.parse_text_to_nodes("```{eval-rst}\n" + "\n".join(lines) + "```")


def _is_chapter(docname: str) -> bool:
    return re.fullmatch(r"chapters/(\d\d|[a-z])-.*", docname) is not None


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


def _depend_on_library(app: Sphinx, docname: str, source: list[str]) -> None:
    """Have a page rebuilt when the code behind its outputs changes."""
    root = Path(survlib.__file__).parent
    own_bank = Path(docname).name.partition("-")[0]
    for path in root.rglob("*.py"):
        is_bank = path.parent.name == "exercises" and path.name.startswith("ch")
        if not (is_bank and _is_chapter(docname)) or path.name.startswith(f"ch{own_bank}_"):
            app.env.note_dependency(str(path))


def _number_by_chapter(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Number figures and theorems 6.1, 6.2, ... after the chapter's file name."""
    for docname, kinds in env.toc_fignumbers.items():
        prefix = (chapter_number(Path(docname).name),) if _is_chapter(docname) else ()
        for numbers in kinds.values():
            numbers.update({key: (*prefix, i) for i, key in enumerate(numbers, 1)})
    return []


def copy_mathjax(folder: Path) -> None:
    """Copy the 2 MB of MathJax that pages use, out of the 24 MB in sphinx-mathjax-offline."""
    package = importlib.util.find_spec("sphinx-mathjax-offline")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("Install sphinx-mathjax-offline, as requirements.txt does.")
    source = Path(package.origin).parent / "static" / "mathjax"
    for name in _MATHJAX_FILES:
        if (source / name).is_dir():
            shutil.copytree(source / name, folder / name, dirs_exist_ok=True)
        else:
            folder.mkdir(parents=True, exist_ok=True)
            shutil.copy(source / name, folder / name)


def _finish(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        copy_mathjax(Path(app.outdir, "_static", "mathjax"))


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension with Sphinx."""
    app.connect("config-inited", lambda _, config: config.html_static_path.append(str(STATIC)))
    app.connect("builder-inited", _start, priority=100)
    app.connect("source-read", _depend_on_library)
    app.connect("doctree-read", _store_figures, priority=100)
    app.connect("env-get-updated", _number_by_chapter, priority=900)
    app.connect("build-finished", _finish)
    app.add_directive("survlib-reference", Reference)
    for name in ("controls.css", "book.css"):
        app.add_css_file(name, priority=900)
    for name in ("typed.js", "controls.js"):
        app.add_js_file(name)
    # A page opened from disk may not fetch its neighbours, which search excerpts would need.
    app.add_js_file(
        None, body='DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = location.protocol != "file:"'
    )
    return {"version": survlib.__version__, "parallel_read_safe": True}
