"""A page for each module's source, with links to it from the reference and the chapters.

Sphinx's own viewcode leaves out inherited methods and properties, which are much of survlib.
"""

import inspect
import pkgutil
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.highlighting import PygmentsBridge

import survlib
from survlib.teaching.chapter_files import book_folder

HEADING = "In the library"
"""The section of a chapter that names the functions which it teaches."""
_LIBRARY = Path(survlib.__file__).parent
_REFERENCE = "chapters/reference"
# A module that has moved keeps its page, which shows the file that took its place.
_MOVED = {
    "core/pointwise.py": _LIBRARY / "core/checks.py",
    "estimation/parametric/predictions.py": _LIBRARY / "estimation/predictions.py",
    "experience/graduation_by_formula.py": _LIBRARY / "experience/graduation_by_polynomial.py",
    "experience/graduation_by_smoothing.py": _LIBRARY / "experience/graduation_by_spline.py",
} | {name: book_folder() / name for name in ("exercises/common.py", "labs/common.py")}
_UNLISTED = ("book/*/*", "publishing/*")


def _page(path: Path) -> str:
    return f"source/{path.relative_to(_LIBRARY).with_suffix('').as_posix()}"


def _address(app: Sphinx, docname: str, name: str) -> str | None:
    """Return the link from a page to the line that defines ``name``, if that is in survlib."""
    try:
        found = pkgutil.resolve_name(name)
        if isinstance(found, property | cached_property):
            found = found.fget if isinstance(found, property) else found.func
        found = inspect.unwrap(found)
        page = _page(Path(inspect.getfile(found)))
        line = max(inspect.getsourcelines(found)[1], 1)
    except (AttributeError, OSError, TypeError, ValueError):  # a field, or another package's code
        return None
    return f"{app.builder.get_relative_uri(docname, page)}#line-{line}"


def _link(address: str, content: Any) -> Any:
    return nodes.reference("", "", content, internal=True, refuri=address, classes=["to-source"])


def _add_links(app: Sphinx, doctree: Any, docname: str) -> None:
    """Link each signature in the reference, and each name that a chapter says it teaches."""
    if app.builder.name != "html" or _REFERENCE not in app.env.found_docs:
        return
    for signature in doctree.findall(addnodes.desc_signature):
        name = f"{signature.get('module')}.{signature.get('fullname')}"
        if name.startswith("survlib.") and (address := _address(app, docname, name)):
            signature += _link(address, nodes.inline(text="[source]", classes=["viewcode-link"]))
    sections = [part for part in doctree.findall(nodes.section) if part[0].astext() == HEADING]
    for code in [code for section in sections for code in section.findall(nodes.literal)]:
        named = re.fullmatch(r"sl\.([\w.]+)", code.astext())
        if named and (address := _address(app, docname, f"survlib.{named[1]}")):
            code.parent.replace(code, _link(address, code.deepcopy()))


def _modules() -> dict[str, Path]:
    """Return the file of each module that has a page: all but the answers and the build."""
    return {
        ".".join(path.relative_to(_LIBRARY.parent).with_suffix("").parts): path
        for path in sorted(_LIBRARY.rglob("*.py"))
        if not any(map(path.match, _UNLISTED))
    }


def _listing(app: Sphinx, path: Path, modules: dict[str, Path]) -> str:
    """Return a module as HTML, with an anchor on every line and a link on each import of ours."""

    def linked(name: re.Match[str]) -> str:
        if name[1] not in modules:
            return name[0]
        address = app.builder.get_relative_uri(_page(path), _page(modules[name[1]]))
        return f'<a href="{address}">{name[0]}</a>'

    file = _MOVED.get(path.relative_to(_LIBRARY).as_posix(), path)
    html = PygmentsBridge().highlight_block(file.read_text("utf-8"), "python", linespans="line")
    html = re.sub(r'<span class="nn">([\w.]+)</span>', linked, html)
    # Names, punctuation and spaces are most of the markup, and need no colour.
    return re.sub(r'<span class="[npw]">([^<]*)</span>', r"\1", html)


def _pages(app: Sphinx) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Yield the pages that are older than the reference, which any change of code rebuilds."""
    reference = Path(app.outdir, f"{_REFERENCE}.html")
    if app.builder.name != "html" or not reference.exists():
        return
    modules = _modules()
    for path in [*modules.values(), *(_LIBRARY / name for name in _MOVED)]:
        written = Path(app.outdir, f"{_page(path)}.html")
        if written.exists() and written.stat().st_mtime >= reference.stat().st_mtime:
            continue
        title = path.relative_to(_LIBRARY.parent).as_posix()
        back = app.builder.get_relative_uri(_page(path), _REFERENCE)
        body = (
            f'<section class="source"><h1>{title.replace("/", "/<wbr>")}</h1>'
            f'<p>Part of the library that <a href="{back}">the reference</a> describes.</p>'
            f"{_listing(app, path, modules)}</section>"
        )
        yield _page(path), {"title": title, "body": body}, "page.html"


def register(app: Sphinx) -> None:
    """Add the pages and their links to a build."""
    app.connect("doctree-resolved", _add_links)
    app.connect("html-collect-pages", _pages)
