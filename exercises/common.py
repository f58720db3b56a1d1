"""What several chapters' recipes share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from math import inf
from typing import Any, NamedTuple

import scipy
from numpy.random import Generator

from survlib.lifetimes import Makeham
from survlib.teaching.follow_through import above, traced
from survlib.teaching.markup import listed
from survlib.teaching.parts import Choice
from survlib.teaching.questions import require
from survlib.valuation import annuity, insurance, pure_endowment

PROBABILITY, POSITIVE = (0, 1), (0, inf)
"""The ranges in which most answers must lie."""
STANDARD_LAW = Makeham(0.00022, 2.7e-6, 1.124)
"""The mortality with which chapters 17 and 18 work."""
TABLES = "[tables](tables.ipynb)"


def draw(rng: Generator, low: int, high: int) -> int:
    """Draw a whole number from ``low`` to ``high``, both included."""
    return int(rng.integers(low, high + 1))


def draw_rate(rng: Generator, low: int, high: int, per: int = 100) -> float:
    """Draw a rate from ``low`` to ``high`` per hundred, both included."""
    return draw(rng, low, high) / per


def exit_times(time: Iterable[object], died: Iterable[object]) -> str:
    """List times, with a plus sign after each censoring.

    >>> exit_times([3, 5], [True, False])
    '3, 5+'
    """
    return listed(f"{t}{'+' * (not dead)}" for t, dead in zip(time, died, strict=True))


def plural(count: float, noun: str) -> str:
    """Write a number with a noun that agrees with it.

    >>> plural(1, "month"), plural(3, "month")
    ('1 month', '3 months')
    """
    return f"{count:g} {noun}{'s' * bool(count != 1)}"


def which(
    rng: Generator, *cases: tuple[str, str, str], wrong: Mapping[str, str] | None = None
) -> Choice:
    """Ask one of several questions, each given with its answer and the reason for it.

    The options are the answers to all of them, and any that are always ``wrong``.
    """
    label, answer, why = cases[rng.integers(len(cases))]
    return Choice(label, answer, {**{case[1]: why for case in cases}, **(wrong or {})})


def reason(choice: Choice) -> str:
    """Return the question that was drawn, with its answer and the reason, for a solution."""
    return f"{choice.label} **{choice.answer}.** {choice.options[choice.answer]}"


def summed(values: Iterable[float], spec: str = "g") -> str:
    """Write a sum for a formula.

    >>> summed([1, -2.5, 3])
    '1 - 2.5 + 3'
    """
    return listed(values, spec, " + ").replace("+ -", "- ")


def decided(statistic: float, limit: float, hypothesis: str) -> str:
    """State a test's outcome at the 5% level. Numbers too near the limit are drawn again."""
    require(abs(abs(statistic) / limit - 1) > 0.04)
    side, outcome = ("beyond", "reject") if abs(statistic) > limit else ("within", "do not reject")
    return f"The statistic is {side} the 5% point, {limit:g}, so we {outcome} {hypothesis}."


def decision(label: str, statistic: float, limit: float, earlier: Callable[[Any], Any]) -> Choice:
    """Ask whether a test rejects. ``earlier`` picks out the reader's statistic: ``lambda c: c``."""
    why = f"The statistic is {statistic:z.2f}, and the 5% point is {limit:g}."
    return Choice(
        label,
        "Yes" if abs(statistic) > limit else "No",
        {"Yes": why, "No": why},
        ordered=True,
        follows=above(abs(traced(earlier)), limit, "Yes", "No"),
    )


def exact_check(count: int, expected: float, rejected: bool) -> str:
    """Set the exact Poisson test beside a normal approximation, which has ``rejected`` or not.

    >>> print(exact_check(7, 2.5, rejected=False).replace(". ", ".\\n"))
    For a Poisson count of 7 with mean 2.50, twice the smaller tail is 0.0284.
    So the exact test does reject at 5%, and it is the one to trust.
    """
    at_most, at_least = scipy.special.pdtr(count, expected), scipy.special.gammainc(count, expected)
    p = 2 * min(at_most, at_least)
    size = "below 0.001" if p < 0.001 else "above 0.5" if p > 0.5 else f"{p:#.3g}"
    if (p < 0.05) == rejected:
        outcome = "agrees with the approximation at the 5% level"
    else:
        outcome = f"does {'not ' if rejected else ''}reject at 5%, and it is the one to trust"
    return (
        f"For a Poisson count of {count} with mean {expected:.2f}, twice the smaller tail is "
        f"{size}. So the exact test {outcome}."
    )


class StandardRow(NamedTuple):
    """One age of the Standard Ultimate life table at 5%, rounded as the page of tables is."""

    q: float
    annuity: float
    A: float
    A2: float
    E10: float


@cache
def standard_row(age: int) -> StandardRow:
    """Return what a reader finds in the tables.

    >>> standard_row(40)[:3]
    (0.000527, 18.4578, 0.12106)
    """
    cover = insurance(STANDARD_LAW, age, 0.05)
    values = [cover.mean, cover.second_moment, pure_endowment(STANDARD_LAW, age, 0.05, 10).mean]
    due = float(annuity(STANDARD_LAW, age, 0.05).mean)
    return StandardRow(
        round(STANDARD_LAW.q(age), 6), round(due, 4), *(round(float(x), 5) for x in values)
    )
