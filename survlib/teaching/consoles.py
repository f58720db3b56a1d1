"""Print a reply on a console that lacks some of its characters, as a Windows pipe does."""

from __future__ import annotations

import sys
import unicodedata

_PLAIN = {"✓": "[x]", "✗": "[!]", "○": "[ ]", "−": "-", "≤": "<=", "≥": ">=", "√": "sqrt"}


def _spelt(character: str) -> str:
    """Return "sigma" for σ, and the like."""
    return _PLAIN.get(character) or unicodedata.name(character, "?").split()[-1].lower()


class Printable:
    """Something whose printed form is its ``repr``, in the characters that the console has."""

    def __str__(self) -> str:
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        return "".join(c if c.encode(encoding, "ignore") else _spelt(c) for c in repr(self))
