"""Typeset TeX as MathML, which a browser lays out with no script and a screen reader can read."""

import base64
import json
import re
from functools import cache
from html import escape, unescape
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from math_core import LatexError, LatexToMathML

_CONVERTER = LatexToMathML(allow_unreliable_rendering=True, fancy_error=False)
_OVERLINE = "\N{COMBINING LOW LINE}"  # as math-core writes it
_FORMULA = re.compile(
    r'<(span|div) class="math (?:inline|block)">\s*\\(?P<opening>[(\[])(?P<tex>.*?)\\[)\]]\s*</\1>'
    r"(?P<stop>[.,;:?!)]+|th\b)?",
    re.S,
)
_LONG = 14  # characters, beyond which a formula may be wider than a phone
_AXIS = 0.25  # em above the baseline
DATA = re.compile(r'<script type="application/json">(.*?)</script>', re.S)


def _draw_rules(parent: Element, subscripts: set[Element]) -> None:
    """Make each overline a rule, or with a bar after it the angle of an annuity.

    Outside a subscript, a bar with more to follow means "given", as in P(not A | B).
    """
    children = list(parent)
    for child, after in zip(children, [*children[1:], None]):
        if child.tag == "mover" and child[1].text == _OVERLINE:
            child.remove(child[1])
            child.tag, child.attrib = "menclose", {"notation": "top"}
            is_lone_bar = [other.text for other in children].count("|") == 1  # not a modulus
            if (
                parent.tag in ("math", "mrow")
                and after is not None
                and after.text == "|"
                and is_lone_bar
                and (parent in subscripts or after is children[-1])
            ):
                child.set("notation", "actuarial")
                parent.remove(after)


def _is_letter(element: Element, letters: str) -> bool:
    """Say whether an element is one italic letter, among those of a pattern."""
    return (
        element.tag == "mi"
        and not element.attrib
        and bool(re.fullmatch(letters, element.text or ""))
    )


def _mark_slants(parent: Element) -> None:
    """Mark the italic letters that lean into what is above or after them, for formulas.css."""
    if parent.tag == "mover" and _is_letter(parent[0], "."):
        parent.set("class", "tall" if _is_letter(parent[0], "[A-Zβδθℓdf]") else "short")
    elif parent.tag in ("math", "mrow", "mtd", "msqrt", "msup"):
        for child in parent:
            if _is_letter(child, "[CFHIJKMNPSTUVWXYZf]"):
                child.set("class", "leans")


def _space_sign(cell: Element) -> None:
    """Space a sign that carries a sum on to a new line as a sum's, and not as a number's."""
    if "text-align: left" in cell.get("style", "") and len(cell) and cell[0].text in ("+", "−"):
        cell[0].attrib = {"lspace": "0.222em", "rspace": "0.222em"}


def _size_bracket(sign: Element) -> None:
    r"""Scale a bracket of fixed size, such as ``\bigr)``, and mark one that stretches.

    Chromium pads a stretched sign to the width of its largest form, and under a power does not
    stretch it at all.
    """
    if sign.tag == "mo" and "minsize" in sign.attrib:
        size = float(sign.attrib.pop("minsize").removesuffix("em"))
        sign.attrib.pop("maxsize", None)
        drop = _AXIS * (size - 1) / size  # keeps its middle level with a fraction's bar
        style = f"font-size:{size:.0%};position:relative;top:{drop:.3f}em"
        sign.attrib.update({"stretchy": "false", "style": style, "class": "big"})
    elif sign.tag == "mo" and sign.text in ("(", ")") and sign.get("stretchy") != "false":
        sign.set("class", "stretched")


@cache
def mathml(tex: str, *, display: bool = False) -> str:
    """Return one formula as a ``<math>`` element, with an ``<merror>`` if it is not valid."""
    # In 1{,}000 the comma is part of the number.
    joined = re.sub(r"\d+(\{,\}\d{3})+(\.\d+)?", lambda n: rf"\text{{№{n[0]}}}", tex)
    # math-core leaves no space before an empty group, so a prescript would read as a log's base.
    joined = re.sub(r"(?<![_^]){}(?=[_^])", r"\\text{}", joined)
    try:
        text = _CONVERTER.convert_with_local_state(joined, displaystyle=display)
    except LatexError as error:
        return f"<math><merror><mtext>{escape(f'{tex.strip()} ({error})')}</mtext></merror></math>"
    text = re.sub("<mtext>№(.*?)</mtext>", r"<mn>\1</mn>", text)
    root = ElementTree.fromstring(text.replace("&ApplyFunction;", "\N{FUNCTION APPLICATION}"))
    scripted = [x for x in root.iter() if x.tag in ("msub", "msubsup")]
    subscripts = {inner for element in scripted for inner in element[1].iter()}
    for element in list(root.iter()):
        _draw_rules(element, subscripts)
        _mark_slants(element)
        _space_sign(element)
        _size_bracket(element)
    return ElementTree.tostring(root, encoding="unicode", short_empty_elements=False)


def formula_style() -> str:
    """Return the styles for formulas, with their font inside, for use away from the site."""
    static = Path(__file__).parents[1] / "publishing" / "static"
    font = base64.b64encode((static / "formulas.woff2").read_bytes()).decode()
    style = (static / "formulas.css").read_text("utf-8")
    return style.replace("url(formulas.woff2)", f"url(data:font/woff2;base64,{font})")


def failures(html: str) -> list[str]:
    """Return a complaint about each formula that could not be typeset."""
    found = dict.fromkeys(re.findall("<merror><mtext>(.*?)</mtext>", html, re.S))
    return [f"This formula cannot be typeset: {unescape(text)}" for text in found]


def _formula(found: re.Match[str]) -> str:
    is_display, stop = found["opening"] == "[", found["stop"] or ""
    math = mathml(unescape(found["tex"]), display=is_display)
    if is_display:  # a span, since it may be inside a paragraph
        return f'<span class="math block">{math}</span>{stop}'
    is_long = len(re.sub("<[^>]*>", "", math)) > _LONG
    box = f'<span class="{"math long" if is_long else "math"}">{math}</span>'
    # A browser may break the line after any formula, which would strand a comma or a full stop.
    return f'<span class="unbroken">{box}{stop}</span>' if stop else box


def typeset_data(data: Any) -> Any:
    """Typeset the formulas in every string of some JSON data."""
    if isinstance(data, dict):
        return {key: typeset_data(value) for key, value in data.items()}
    if isinstance(data, list):
        return [typeset_data(value) for value in data]
    return _FORMULA.sub(_formula, data) if isinstance(data, str) else data


def _typeset_script(data: str) -> str:
    text = json.dumps(typeset_data(json.loads(data)), ensure_ascii=False, separators=(",", ":"))
    # Only these can end a script early or late. To escape every < would double the size.
    safe = re.sub("(?i)<(?=/?script|!)", r"\\u003c", text)
    return f'<script type="application/json">{safe}</script>'


def typeset(html: str) -> str:
    """Typeset what ``teaching.markup`` wrote, with the data that it embedded for the scripts."""
    pieces = DATA.split(html)
    pieces[::2] = map(typeset_data, pieces[::2])
    pieces[1::2] = map(_typeset_script, pieces[1::2])
    return "".join(pieces)
