"""Typeset each page's formulas as it is written, in place of loading MathJax."""

from html import escape
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.math import get_node_equation_number

from survlib.teaching.mathml import failures, typeset


# These two write a formula as an exercise does, so that one pass finds both kinds.
def _inline(writer: Any, node: Any) -> None:
    writer.body.append(rf'<span class="math inline">\({escape(node.astext())}\)</span>')
    raise nodes.SkipNode


def _block(writer: Any, node: Any) -> None:
    writer.body.append(writer.starttag(node, "div", "", CLASS="equation"))
    if node.get("number"):
        writer.body.append(f'<span class="eqno">({get_node_equation_number(writer, node)})</span>')
    writer.body.append(rf'<div class="math block">\[{escape(node.astext())}\]</div></div>')
    raise nodes.SkipNode


def _typeset(app: Sphinx, name: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    if doctree is not None:
        context.update({key: typeset(context[key]) for key in ("body", "toc")})
        for failure in failures(context["body"]):
            logging.getLogger(__name__).warning(failure, location=name)


def register(app: Sphinx) -> None:
    """Add the typesetting to a build."""
    app.add_html_math_renderer("mathml", (_inline, None), (_block, None))
    app.connect("config-inited", lambda _, config: setattr(config, "html_math_renderer", "mathml"))
    app.connect("html-page-context", _typeset, priority=400)
