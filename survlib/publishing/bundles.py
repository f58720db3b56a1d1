"""Have a page load one style sheet and one script before it is drawn, in place of thirty."""

import re
import zlib
from collections.abc import Iterator, Sequence
from fnmatch import fnmatch
from functools import cache, partial
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from survlib.publishing import page_data

STATIC = Path(__file__).parent / "static"
_STYLES = ("formulas.css", "controls.css", "book.css")
_SCRIPTS = (
    "later.js",
    "layout.js",
    "reading.js",
    "enlarging.js",
    "typed.js",
    "marking.js",
    "chapters.js",
    "sharing.js",
    "progress.js",
    "controls.js",
    "practice.js",
)
# In the order that Sphinx loads them. A file that is not listed keeps a tag of its own, as
# togglebutton.js must: it reads settings that the page gives just before it.
_THEME_STYLES = (
    "basic.css",
    "styles/pydata-sphinx-theme.css",
    "pygments.css",
    "styles/sphinx-book-theme.css",
    "togglebutton.css",
    "copybutton.css",
    "mystnb.*.css",
    "proof.css",
    "sphinx-design.min.css",
)
_THEME_SCRIPTS = (
    "documentation_options.js",
    "doctools.js",
    "sphinx_highlight.js",
    "clipboard.min.js",
    "copybutton.js",
    "scripts/sphinx-book-theme.js",
    "translations.js",
    "design-tabs.js",
)
# theme.css only imports basic.css, and the icons come as a font too.
_UNUSED = ("styles/theme.css", "sphinx-thebe.css", "scripts/fontawesome.js")
_LATER = "scripts/bootstrap.js"  # tooltips and menus, which later.js loads once the page is drawn

_TAG = re.compile(r'<(?:link|script)\b[^>]*?"([./]*_static/)([^"?]+)[^>]*>(?:</script>)?')
_ADDRESS = re.compile(r'(<(?:link|script)\b[^>]*?"([^":?]+\.(?:js|css)))(?:\?[^"]*)?(?=")')
_RULE = re.compile(r"(?<=[{}])([^{}@;/]+)\{[^{}]*\}")
_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def patched(has_worked: object, what: str) -> None:
    """Stop the build if one of our changes to the theme has found nothing to change."""
    if not has_worked:
        raise SystemExit(
            f"\nThe book was not built. The theme's {what} is not as survlib expects. Install the "
            'theme that it knows: pip install "sphinx-book-theme>=1.3,<1.4".'
        )


def _with_bundles(html: str) -> str:
    """Put a bundle's tag in place of its first member's, and drop the tags of the others."""

    def replaced(tag: re.Match[str]) -> str:
        folder, name = tag.groups()
        if name == _THEME_STYLES[1]:  # the first comes by an @import
            return f'<link rel="stylesheet" href="{folder}bundle.css" />'
        if name == _THEME_SCRIPTS[0]:
            return f'<script src="{folder}bundle.js"></script>'
        if name == _LATER and tag[0].startswith("<script"):
            return tag[0].replace("defer src=", "data-later=")
        dropped = (*_THEME_STYLES, *_THEME_SCRIPTS, *_UNUSED, _LATER)
        return "" if any(fnmatch(name, pattern) for pattern in dropped) else tag[0]

    return _TAG.sub(replaced, html)


def _classes_in(site: Path) -> set[str]:
    """Return every class on the pages and in their data, and every word of the scripts."""
    found: set[str] = set()
    banks = site.glob("_static/banks/*.js")
    for path in [*site.rglob("*.html"), *banks, *(site / page_data.FOLDER).rglob("*.js")]:
        for classes in set(re.findall(r'class=\\?"([^"\\]*)', path.read_text("utf-8"))):
            found.update(classes.split())
    for path in [*site.glob("_static/*.js"), *site.glob("_static/scripts/*.js")]:
        if path.name != "fontawesome.js":
            found.update(re.findall(r"[\w-]+", path.read_text("utf-8")))
    return found


def _pruned(styles: str, classes: set[str]) -> str:
    """Return the styles without the rules that need some class other than these."""

    def can_match(selector: str) -> bool:
        needed = re.findall(r"\.([a-zA-Z_-][\w-]*)", selector)
        # Bootstrap's script spells its own classes in pieces.
        return all(name in classes or name.startswith("bs-") for name in needed)

    def kept(rule: re.Match[str]) -> str:
        selectors = rule[1]
        while _BRACKETED.search(selectors):  # what :not() or :is() names may not be needed
            selectors = _BRACKETED.sub("", selectors)
        return rule[0] if any(map(can_match, selectors.split(","))) else ""

    return _RULE.sub(kept, styles)


def _texts(static: Path, patterns: Sequence[str]) -> Iterator[str]:
    for pattern in patterns:
        paths = list(static.glob(pattern))
        patched(paths or pattern == "translations.js", pattern)  # American English has none
        for path in paths:
            yield path.read_text("utf-8")


def _write(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        static = Path(app.outdir, "_static")
        theme = "\n".join(_texts(static, _THEME_STYLES)).replace("url(../", "url(")
        styles = [_pruned(theme, _classes_in(static.parent)), *_texts(static, _STYLES)]
        (static / "bundle.css").write_text("\n".join(styles), "utf-8")
        # Ours come first, since an error in one script stops the rest.
        scripts = _texts(static, _SCRIPTS + _THEME_SCRIPTS)
        (static / "bundle.js").write_text("\n;".join(scripts), "utf-8")
        _stamp(static.parent)


def _stamp(site: Path) -> None:
    """End each script's and style sheet's address in a checksum, so that none is used stale."""

    @cache
    def version(path: Path) -> str:
        return f"?v={zlib.crc32(path.read_bytes()):x}" if path.is_file() else ""

    def stamped(folder: Path, address: re.Match[str]) -> str:
        return address[1] + version((folder / address[2]).resolve())

    for page in sorted(site.rglob("*.html")):  # a page of source must stay newer than the reference
        html = page.read_text("utf-8")
        if "_static" not in page.relative_to(site).parts and "bd-article" in html:
            for bundle in ("bundle.css", "bundle.js"):
                patched(bundle in html, "layout")
            if (new := _ADDRESS.sub(partial(stamped, page.parent), html)) != html:
                page.write_text(new, "utf-8")


def register(app: Sphinx) -> None:
    """Add the book's styles and scripts to a build, bundled with the theme's."""

    def offer_filter(app: Sphinx, name: str, template: str, context: Any, doctree: Any) -> None:
        context["with_bundles"] = _with_bundles

    app.connect("html-page-context", offer_filter)
    app.connect("build-finished", _write, priority=900)
