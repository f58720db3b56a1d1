"""The question bank: one module to a chapter, each with a ``bank``."""

from __future__ import annotations

import difflib
import importlib
import pkgutil

from survlib.core.errors import DataError
from survlib.teaching.exercise_view import ExerciseView
from survlib.teaching.markup import frac, listed, table
from survlib.teaching.parts import Choice, Number
from survlib.teaching.questions import Bank, Exercise, Variant, require

__all__ = [
    "Bank",
    "Choice",
    "Exercise",
    "Number",
    "Variant",
    "catalogue",
    "exercise",
    "frac",
    "listed",
    "require",
    "table",
]


def catalogue() -> dict[str, Exercise]:
    """Return every exercise by its id, in the order of the book.

    Examples
    --------
    >>> part = catalogue()["km-by-hand"].variant(0).parts[0]
    >>> part.check(str(part.answer)).correct
    True
    """
    names = [module.name for module in pkgutil.iter_modules(__path__)]
    modules = [importlib.import_module(f"{__name__}.{name}") for name in names]
    banks = [module.bank for module in modules if hasattr(module, "bank")]
    found: dict[str, Exercise] = {}
    for bank in sorted(banks, key=lambda bank: bank.chapter):
        for item in bank.exercises:
            if found.setdefault(item.id, item) is not item:
                raise ValueError(f"Two exercises have the id {item.id!r}.")
    return found


def exercise(id: str | Exercise) -> ExerciseView:
    """Show an exercise that checks the reader's answer. End a cell with this call.

    Parameters
    ----------
    id
        An id from ``survlib.exercises.catalogue()``, or an exercise of your own.
    """
    if isinstance(id, Exercise):
        return ExerciseView(id)
    known = catalogue()
    if not isinstance(id, str) or id not in known:
        near = difflib.get_close_matches(str(id), known)
        guess = f" Did you mean {' or '.join(map(repr, near))}?" if near else ""
        raise DataError(f"There is no exercise {id!r}.{guess} sl.exercises.catalogue() lists them.")
    return ExerciseView(known[id])
