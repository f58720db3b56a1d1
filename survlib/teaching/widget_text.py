"""Text for ipywidgets, with its formulas as MathML, since not every program typesets a widget."""

import posixpath
import re
from functools import cache
from typing import Any

import ipywidgets as widgets

from survlib.teaching.book import book_in_use
from survlib.teaching.mathml import formula_style, typeset

_STYLE = """
:is(.exercise, .explorer) .widget-html-content { min-width: 0; line-height: 1.5; }
:is(.exercise, .explorer) :is(p, li) { margin: 0.4em 0; }
:is(.exercise, .explorer) :is(.scroll, .math.block) { overflow: auto hidden; }
.exercise .widget-html-content { font-size: var(--jp-content-font-size1, 14px); }
.exercise a { color: var(--jp-content-link-color, #1976d2); text-decoration: underline; }
.exercise td, .exercise th { padding: 0.15em 0.7em; border-bottom: 1px solid #8886; }
.exercise table { border-collapse: collapse; }
.exercise :is(.right, .wrong, .hint, .self) { border-left: 4px solid #888; padding-left: 0.6em; }
.exercise .right { border-color: #009E73; }
.exercise .wrong { border-color: #D55E00; }
.exercise .hint { border-color: #56B4E9; }
"""


def shown(html: str) -> str:
    """Typeset some HTML. Its links open in a new tab, and lead to the site if the book has one."""

    def linked(link: re.Match[str]) -> str:
        book = book_in_use()
        page = book.page_named(posixpath.normpath(f"chapters/{link[1]}"))
        if page is None:
            return link[3]
        address = f"{book.site}{page}.html" if book.site else f"../{page}.ipynb"
        return f'<a href="{address}{link[2] or ""}" target="_blank">{link[3]}</a>'

    return typeset(re.sub(r'<a href="([\w./-]+)\.(?:ipynb|md)(#[^"]*)?">(.*?)</a>', linked, html))


def text_widget(html: str = "", **options: Any) -> Any:
    """Return a widget that shows some HTML, typeset."""
    return widgets.HTML(shown(html), **options)


@cache
def _style_widget() -> Any:
    return widgets.HTML(f"<style>{formula_style()}{_STYLE}</style>", layout={"display": "none"})


def style_widget() -> Any:
    """Return the styles and the font. All boxes share one widget, so the font is sent only once."""
    if _style_widget().comm is None:  # it has been closed
        _style_widget.cache_clear()
    return _style_widget()
