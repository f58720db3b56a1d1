import re
from functools import cache
from pathlib import Path

import nbformat
import pytest

CHAPTERS = Path(__file__).parents[3] / "chapters"
NUMBER = re.compile(r"(?<![\w.])-?\d+(?:,\d{3})*(?:\.(\d+))?(?:e([-+]\d+))?")


@cache
def text_of(chapter):
    """Return a chapter's prose and stored outputs, in order, as one line."""
    (path,) = CHAPTERS.glob(f"{chapter}-*.ipynb")
    pieces = []
    for cell in nbformat.read(path, 4).cells:
        if cell.cell_type == "markdown":
            pieces.append(cell.source)
        for output in cell.get("outputs", []):
            pieces.append(output.get("text") or output.get("data", {}).get("text/plain", ""))
    return " ".join(" ".join(pieces).replace("−", "-").replace("{,}", ",").split())


def rounds_to(value, number):
    unit = 10.0 ** (int(number[2] or 0) - len(number[1] or ""))
    return abs(value - float(number[0].replace(",", ""))) <= 0.501 * unit


@pytest.fixture(scope="session")
def shows():
    """Check the numbers that a chapter shows after some words, to the digits that it shows.

    The words must lead straight to a number, at one place only. A value of None skips a number.
    """

    def check(chapter, words, *values):
        text = text_of(chapter)
        places = list(re.finditer(re.escape(words) + r"[ £$|]*(?=-?\d)", text))
        assert len(places) == 1, f"{words!r} leads to a number {len(places)} times"
        assert any(value is not None for value in values)
        numbers = NUMBER.finditer(text[places[0].end() :])
        for value in values:
            number = next(numbers)
            assert value is None or rounds_to(value, number), f"{number[0]} should be {value}"

    return check
