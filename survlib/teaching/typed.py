"""Read a number as a person types it. ``static/typed.js`` does the same on the page."""

import math
import re

_MAX_LENGTH = 60
_EXPONENT = r"(?:e[+-]?[0-9]{1,3})?"
# Each spelling of an unsigned number: its pattern, its thousands mark and its decimal mark.
_SPELLINGS = (
    (rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+){_EXPONENT}", ",", "."),
    (r"[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?", ",", "."),
    (rf"[0-9]*,[0-9]+{_EXPONENT}", ".", ","),
    (r"[1-9][0-9]{0,2}(?:\.[0-9]{3})+,[0-9]+", ".", ","),
    (r"[1-9][0-9]{0,2}(?:\.[0-9]{3}){2,}", ".", ","),
    (r"[1-9][0-9]{0,2}(?: [0-9]{3})+(?:[.,][0-9]+)?", " ", ","),
)


def _signed(text: str) -> list[float]:
    match = re.fullmatch(r" ?([+-]?) ?[£$€]? ?(.*?) ?", text)
    assert match is not None
    sign, digits = match.groups()
    return [
        float(sign + digits.replace(thousands, "").replace(point, "."))
        for pattern, thousands, point in _SPELLINGS
        if re.fullmatch(pattern, digits)
    ]


def readings(text: str, *, percent: bool = False) -> list[float]:
    """Return each number that ``text`` could mean, the likeliest first. Nothing is evaluated.

    A per cent sign divides by 100, unless the answer is itself a percentage.

    >>> readings("0,25"), readings("25%"), readings("−1/4"), readings("1,250"), readings("2**3")
    ([0.25], [0.25], [-0.25], [1250.0, 1.25], [])
    """
    text = re.sub("[ \t\r\n\u00a0\u2009\u202f]+", " ", text).strip(" ").replace("E", "e")
    text = re.sub("[\u2212\u2013]", "-", text)
    if len(text) > _MAX_LENGTH:
        return []
    scale = 100 if text.endswith("%") and not percent else 1
    top, slash, bottom = text.removesuffix("%").partition("/")
    divisors = _signed(bottom) if slash else [1.0]
    values = [a / b / scale for a in _signed(top) for b in divisors if b != 0]
    return [value for value in values if math.isfinite(value)]
