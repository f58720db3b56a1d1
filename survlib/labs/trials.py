"""Try a student's function on many inputs, and explain the smallest on which it fails."""

import contextlib
import copy
import dis
import inspect
import io
import sysconfig
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from survlib.labs.matching import difference, is_blank, likely_slip, shown
from survlib.labs.verdicts import Code

Case = Sequence[Any]
Function = Callable[..., Any]

_SIZES = (*range(1, 9), *range(1, 9), *range(2, 9), 12, 20, 40)
# Columns go in as arrays. A function written for Series or for lists is as good.
_FORMS: tuple[Function, ...] = (np.array, pd.Series, np.ndarray.tolist)
_IDLE = {"RESUME", "NOP", "LOAD_CONST", "POP_TOP", "RETURN_VALUE", "RETURN_CONST"}
_LIBRARIES = (
    *(sysconfig.get_path(p) for p in ("stdlib", "purelib")),
    str(Path(__file__).parents[1]),
)


class Outcome(NamedTuple):
    """What a call returned, or the error that stopped it."""

    value: Any = None
    error: BaseException | None = None


def cases(
    awkward: Sequence[Case],
    draw: Callable[[np.random.Generator, int], Case],
    rng: np.random.Generator,
) -> list[Case]:
    """Return the awkward cases and some fresh ones, smallest first, with lists made into arrays."""
    every = [*awkward, *(draw(rng, size) for size in _SIZES)]
    arrays = [[np.array(x) if isinstance(x, list) else x for x in case] for case in every]
    return sorted(arrays, key=lambda case: sum(np.size(x) for x in case))


def attempt(function: Function, case: Case, form: Function = np.array) -> Outcome:
    """Call a function on its own copy of the arguments, with its printing and warnings muffled."""
    arguments = [form(x) if isinstance(x, np.ndarray) and x.ndim == 1 else x for x in case]
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        try:
            value = function(*copy.deepcopy(arguments))
            return Outcome(list(value) if isinstance(value, Iterator) else value)
        except (Exception, SystemExit) as error:
            return Outcome(error=error)


def faults(
    function: Function,
    right: Function,
    mistakes: Mapping[str, Function],
    cases: list[Case],
    tolerance: float,
) -> list[str | Code] | None:
    """Say what is wrong with a function: nothing if it is right, and None if it is a blank."""
    names = argument_names(right)
    expected = [right(*copy.deepcopy(case)) for case in cases]
    results = []
    for form in _FORMS:
        outcomes = [attempt(function, case, form) for case in cases]
        if all(_is_unwritten(function, outcome) for outcome in outcomes):
            return None
        agree = [_same(o, Outcome(e), tolerance) for o, e in zip(outcomes, expected)]
        if all(agree):
            return []
        results.append((sum(o.error is not None for o in outcomes), outcomes, agree))
    # The form that it was written for is the one on which it stops least often.
    _, outcomes, agree = min(results, key=lambda result: result[0])

    failed = [i for i, fine in enumerate(agree) if not fine]
    first = failed[0]
    outcome = outcomes[first]
    if outcome.error is not None and not _takes(function, len(names)):
        return [f"Your function must take these arguments, in this order: `{', '.join(names)}`."]
    inputs = Code("\n".join(_assignment(name, x) for name, x in zip(names, cases[first])))
    said: list[str | Code]
    if outcome.error is None:
        said = ["With", inputs, "your function gives", Code(shown(outcome.value))]
        said += ["and should give", Code(shown(expected[first]))]
    else:
        said = ["With", inputs, "your function should give", Code(shown(expected[first]))]
        said += ["but it stops with an error:", Code(_at_their_line(outcome.error))]

    why = _known_mistake(mistakes, cases, outcomes, failed, tolerance)
    why = why or _general(outcomes, first, expected, tolerance)
    return [*said, why] if why else said


def argument_names(right: Function) -> list[str]:
    """Return the arguments that a student's function takes: those of ours that have no default."""
    parameters = inspect.signature(right).parameters.values()
    return [p.name for p in parameters if p.default is p.empty]


def _is_unwritten(function: Function, outcome: Outcome) -> bool:
    if outcome.error is not None:
        return isinstance(outcome.error, NotImplementedError)
    if outcome.value is None and inspect.isfunction(function):
        return {step.opname for step in dis.get_instructions(function)} <= _IDLE
    return outcome.value is not None and is_blank(outcome.value)


def _same(found: Outcome, expected: Outcome, tolerance: float) -> bool:
    if found.error is not None or expected.error is not None:
        return type(found.error) is type(expected.error)
    return difference(found.value, expected.value, tolerance) is None


def _takes(function: Function, count: int) -> bool:
    try:
        inspect.signature(function).bind(*[None] * count)
    except TypeError:
        return False
    except ValueError:  # some built-in functions do not say
        pass
    return True


def _assignment(name: str, value: object) -> str:
    text = shown(value)
    return f"{name} =\n{text}" if "\n" in text else f"{name} = {text}"


def _at_their_line(error: BaseException) -> str:
    """Return an error under the last line of the student's own that was running."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not frame.filename.startswith(_LIBRARIES) and frame.line]
    where = f"Line {own[-1].lineno}, in {own[-1].name}:\n    {own[-1].line}\n" if own else ""
    return f"{where}{type(error).__name__}: {str(error)[:400]}"


def _known_mistake(
    mistakes: Mapping[str, Function],
    cases: list[Case],
    outcomes: list[Outcome],
    failed: list[int],
    tolerance: float,
) -> str:
    """Name the likest mistake, of those that explain the first failure and most of the rest."""
    likeness = {}
    for message, mistake in mistakes.items():
        alike = np.array(
            [_same(o, attempt(mistake, c), tolerance) for c, o in zip(cases, outcomes)]
        )
        if alike[failed[0]] and alike[failed].mean() > 0.5:
            likeness[message] = alike.sum()
    return max(likeness, key=likeness.__getitem__, default="")


def _general(outcomes: list[Outcome], first: int, expected: list[Any], tolerance: float) -> str:
    """Name a fault that any function might have."""
    value = outcomes[first].value
    if outcomes[first].error is not None:
        return ""
    if all(outcome.value is None for outcome in outcomes):
        return "Nothing comes back. End the function with `return`; `print` only shows a value."
    if all(outcome.error is None and shown(outcome.value) == shown(value) for outcome in outcomes):
        return (
            "It gives that for every input. It may be using the lab's data or a fixed number in "
            "place of its arguments, or a condition that is never met."
        )
    where = difference(value, expected[first], tolerance)
    return f"{where} {likely_slip(value, expected[first])}".strip()
