"""Read the text of a formula: find its columns and terms, and refuse what would be ignored."""

import builtins
import keyword
import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import partial
from typing import Any

import formulaic
import numpy as np
import pandas as pd
from formulaic.parser import DefaultFormulaParser
from formulaic.transforms import TRANSFORMS

from survlib.core import spellings
from survlib.core.errors import DataError

STAND_IN = r"_c(\d+)_"
"""What formulaic sees in place of a column's name, so that any name at all can be used."""
_QUOTED = r"""`[^`]*`|'[^']*'|"[^"]*\""""
_PIECE = re.compile(rf"(?P<quoted>{_QUOTED})|(?P<word>[\w.]+)(?P<then>\s*\(|\s*=(?!=))?")
_NOT_COLUMNS = {"np", "contr", "Treatment", "Sum", "Helmert", "Poly", "Diff", "int", "float", "str"}
_ARITHMETIC = "Put arithmetic inside I(...), as in I(age**2) or I(before - after)."


@dataclass(frozen=True, eq=False)
class Terms:
    """What a formula asks for. Its ``terms`` are formulaic's, and leave out the constant."""

    names: list[str]
    """The columns that it names, in the order of their stand-ins."""
    terms: list[Any]
    constant: bool | None
    """True if it says ``1 +``, False if it says ``- 1`` or ``0 +``, and otherwise None."""


def read_terms(text: str, known: Collection[str]) -> Terms:
    """Read a formula, given the names of the columns that it might use."""
    if re.search(r"[\w)]\s*~", re.sub(_QUOTED, "name", text)):
        raise DataError("Give only what follows ~ as the formula: time and event come before it.")
    names: list[str] = []
    safe = _PIECE.sub(partial(_with_stand_in, known, names), text).strip().lstrip("~")
    usual = DefaultFormulaParser(feature_flags=set())
    literal = DefaultFormulaParser(feature_flags=set(), include_intercept=False)
    try:
        terms = list(formulaic.Formula(safe, _parser=usual))
        written = list(formulaic.Formula(safe, _parser=literal))
    except Exception as error:  # formulaic lets Python's own errors through, as well as its own
        raise DataError(
            "covariates is neither a column of data nor a formula, such as 'age + sex'. "
            f"{restored(str(error), names).splitlines()[0][:120]}",
            f"Join terms by +, : or *, and pass strata as strata=. {_ARITHMETIC}",
        ) from None
    if not names:
        raise DataError("The formula names no covariate. Give one such as 'age + sex'.")
    _refuse_idle(usual.get_ast(safe), names)
    constant = True if "1" in written else None if "1" in terms else False
    return Terms(names, [term for term in terms if term != "1"], constant)


def _with_stand_in(known: Collection[str], names: list[str], piece: re.Match[str]) -> str:
    """Put a stand-in for any column in one piece of a formula, and add it to ``names``."""

    def stand_in(name: str) -> str:
        if name not in names:
            names.append(name)
        return f"_c{names.index(name)}_"

    if quoted := piece["quoted"]:
        if piece.string.endswith("Q(", 0, piece.start()):
            return repr(stand_in(quoted[1:-1]))
        return stand_in(quoted[1:-1]) if quoted[0] == "`" else quoted
    word, then = piece["word"], (piece["then"] or "").strip()
    if word in known and not then and re.search(r"[^\d.]", word):
        return stand_in(word)
    is_python = word[0] in ".0123456789" or keyword.iskeyword(word) or then == "="
    if is_python or word.split(".")[0] in _NOT_COLUMNS:
        return piece[0]
    for dot in re.finditer(r"\.(\w+)", word):  # as in age.clip(upper=80)
        if word[: dot.start()] in known and hasattr(pd.Series, dot[1]):
            return stand_in(word[: dot.start()]) + piece[0][dot.start() :]
    if not then:
        return stand_in(word)
    if word not in TRANSFORMS and not hasattr(builtins, word):
        usual = f"Write np.{word}(...)." if hasattr(np, word) else "Use C, I, log or one from np."
        remedy = spellings.ours(word, spellings.IN_FORMULAS) or usual
        raise DataError(f"A formula has no function called {word}.", remedy)
    return piece[0]


def _refuse_idle(node: Any, names: list[str]) -> None:
    """Refuse an operator that changes nothing, as in ``age^2`` or ``before - after``."""
    operands = getattr(node, "args", [])
    for operand in operands:
        _refuse_idle(operand, names)
    if not operands or node.operator.symbol == "+":
        return
    before = set(operands[0].to_terms()) if len(operands) == 2 else set()
    last = [str(term) for term in operands[-1].to_terms()]
    if set(node.to_terms()) == before and last != ["1"]:
        idle = restored(f"{node.operator.symbol} {' + '.join(last)}", names)
        raise DataError(f"In a formula, '{idle}' would have no effect there.", _ARITHMETIC)


def restored(text: str, names: list[str]) -> str:
    """Put back the columns' own names, in backticks where they are part of an expression."""

    def own(found: re.Match[str]) -> str:
        name, before = names[int(found[1])], text[: found.start()]
        is_bare = not before or before[-1] in ":'`" or re.fullmatch(r"[\w.]+", name)
        return name if is_bare else f"`{name}`"

    return re.sub(STAND_IN, own, text)


def backtick_advice(text: str, known: Collection[str]) -> str:
    """Return advice if a formula seems to spell out a column whose name it would take apart."""
    bare = re.sub(_QUOTED, "", text)
    for name in known:
        is_awkward = re.search(r"[^\W\d]", name) and not re.fullmatch(r"[\w.]+", name)
        if is_awkward and re.search(rf"(?<![\w.]){re.escape(name)}(?![\w.])", bare):
            return f"For the column called {name!r}, put its name in backticks: `{name}`."
    return ""
