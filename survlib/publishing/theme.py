"""Fit the theme to the book: its scripts, its tables and the switch that hides code."""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config

from survlib.core.labels import relabelled
from survlib.publishing.back_matter import is_chapter
from survlib.publishing.bundles import STATIC, patched

# The search page loads its own.
_SEARCH_INDEX = re.compile(r"<script[^>]*\b(search\w+|language_data)\.js.*?</script>")
_COLUMNS = re.compile(r"  |^ ", re.M)
_OF_CODE = re.compile(r"\b(code|cells?|loops?|lines? of|Python|NumPy|SciPy|pandas)\b")


def _add_folders(app: Sphinx, config: Config) -> None:
    config.html_static_path.append(str(STATIC))
    config.templates_path = [*config.templates_path, str(STATIC.with_name("templates"))]


def _speaks_of_code(node: Any) -> bool:
    if not isinstance(node, nodes.paragraph):
        return False
    return any(node.findall(nodes.literal)) or bool(_OF_CODE.search(node.astext()))


def _mark_cells(app: Sphinx, doctree: Any, docname: str) -> None:
    """Mark the cells that the text points to, and that show nothing once their code is hidden."""
    for cell in doctree.findall(nodes.container) if is_chapter(docname) else ():
        if "cell" in cell["classes"] and len(cell) == 1:
            place = cell.parent.index(cell)
            before, *after = cell.parent.children[place - 1 : place + 2 : 2]
            is_plain = not any("-input" in name for name in cell["classes"])
            is_promised = before.astext().endswith(":") or "def " in cell.astext()
            if is_plain and (is_promised or any(map(_speaks_of_code, [before, *after]))):
                cell["classes"].append("spoken-of")


def _mark_sentences(app: Sphinx, doctree: Any, docname: str) -> None:
    """Mark the printed outputs that have no columns to keep in line, and so may wrap."""
    for block in doctree.findall(nodes.literal_block):
        if "stream" in block["classes"] and not _COLUMNS.search(block.astext()):
            block["classes"].append("sentences")


def _with_addresses(html: str) -> str:
    """Give the figures and explorers anchors, figure-1 and so on, in the order of the page."""
    for kind, start in (("figure", "<figure"), ("explorer", '<div class="explorer"')):
        first, *rest = html.split(start)
        anchor = '<span class="address" id="{}-{}"></span>'
        html = first + "".join(anchor.format(kind, i) + start + x for i, x in enumerate(rest, 1))
    return html


def _fit_page(app: Sphinx, name: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    # The theme's first script fails if storage is blocked, so ours must come even earlier.
    first = [(STATIC / f"storage-{job}.js").read_text("utf-8") for job in ("guard", "frame")]
    context["metatags"] = f"{context.get('metatags', '')}<script>{''.join(first)}</script>"
    context["without_search_index"] = lambda html: _SEARCH_INDEX.sub("", html)
    if doctree is not None:
        context["body"] = _with_addresses(context["body"])
    if doctree is not None and not name.startswith("labs/"):  # a lab's student needs the keys
        tables = r'(?s)<table[^>]* class="dataframe">.*?</table>'
        context["body"] = re.sub(tables, lambda table: relabelled(table[0]), context["body"])


def _put_off_measuring(app: Sphinx, error: Exception | None) -> None:
    """Have the theme wait for layout.js before it measures every listing on the page."""
    script = Path(app.outdir, "_static", "scripts", "pydata-sphinx-theme.js")
    if error is None and app.builder.format == "html":
        at_load = (
            r'"complete"===document.readyState\?(\w+)\(\):window.addEventListener\("load",\1\)'
        )
        text = re.sub(at_load, r"survlib.laidOut.then(\1)", script.read_text("utf-8"))
        patched("survlib.laidOut" in text, script.name)
        script.write_text(text, "utf-8")


def register(app: Sphinx) -> None:
    """Add these changes to a build."""
    app.connect("config-inited", _add_folders)
    app.connect("doctree-resolved", _mark_cells)
    app.connect("doctree-resolved", _mark_sentences)
    app.connect("html-page-context", _fit_page)
    app.connect("build-finished", _put_off_measuring)
    # A page opened from disk may not fetch its neighbours, which search excerpts would need.
    app.add_js_file(
        None, body='DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = location.protocol != "file:"'
    )
