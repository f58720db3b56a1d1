"""Lab 4: what do three short cuts with censored and truncated lives do to an expectation?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.estimation import fit_law
from survlib.files import dataset
from survlib.labs import Lab
from survlib.lifetimes import Gompertz

from .common import draw_lives, own_rows


def _men(rng: Generator | None) -> pd.DataFrame:
    rows = dataset("flchain").query("sex == 'male' and days > 0")
    entry = rows.age + 0.5
    columns = {"entry": entry, "exit": entry + rows.days / 365.25, "died": rows.died == 1}
    return own_rows(pd.DataFrame(columns), rng)


lab = Lab("04-censoring", _men)
_TWO = ([60, 70], [65, 72], [True, False])
_THREE = ([60, 70, 50], [65, 72, 58], [True, False, True])


def _late_lives(rng: Generator, size: int) -> tuple[Any, ...]:
    time, died = draw_lives(rng, size + 1)
    entry = rng.integers(50, 80, time.size)
    return entry, entry + time, died


def _growth(rng: Generator) -> float:
    return int(rng.integers(105, 113)) / 100


def _rate(deaths: Any, years: Any) -> tuple[float, float]:
    return np.sum(deaths) / np.sum(years), np.sqrt(np.sum(deaths)) / np.sum(years)


def _loglik(B: float, c: float, entry: Any, exit: Any, died: Any) -> float:
    law = Gompertz(B, c)
    return float(np.log(law.hazard(exit))[died].sum() - _integrated(law, entry, exit))


def _integrated(law: Gompertz, entry: Any, exit: Any) -> float:
    return float(np.sum(law.integrated_hazard(entry, exit - entry)))


def _best_b(c: float, entry: Any, exit: Any, died: Any) -> float:
    return float(died.sum() / _integrated(Gompertz(1, c), entry, exit))


def _at_65(exit: Any, died: Any = None, entry: Any = None) -> Any:
    return fit_law(Gompertz, exit, died, entry=entry).model.expectation(65)


def _short_cuts(men: pd.DataFrame, late: bool = True) -> list[float]:
    ends = [_at_65(rows.exit, entry=rows.entry if late else None) for rows in (men[men.died], men)]
    return [*ends, _at_65(men.exit, men.died)]


def _in_sixties(men: pd.DataFrame) -> tuple[Any, Any]:
    """Return who died between 60 and 70, and the years for which each was seen there."""
    died = men.died & (men.exit > 60) & (men.exit <= 70)
    return died, men.exit.clip(60, 70) - men.entry.clip(60, 70)


lab.function(
    "cens-constant",
    "Deaths over time at risk",
    right=lambda entry, exit, died: _rate(died, exit - entry),
    draw=_late_lives,
    awkward=[_THREE],
    mistakes={
        "Nobody was watched from birth. A man's time at risk is `exit - entry`.": (
            lambda entry, exit, died: _rate(died, exit)
        ),
        "The censored were at risk too. Add up everyone's time.": (
            lambda entry, exit, died: _rate(died, (exit - entry)[died])
        ),
        "Not every exit is a death. Count them with `np.sum(died)`.": (
            lambda entry, exit, died: _rate(died.size, exit - entry)
        ),
        "The standard error divides by the root of the number of deaths, and not of lives.": (
            lambda entry, exit, died: (mu := _rate(died, exit - entry)[0], mu / died.size**0.5)
        ),
    },
    hints=[
        "For how long was each man watched?",
        "$d$ is `np.sum(died)`, and $v$ is `np.sum(exit - entry)`.",
    ],
)

lab.function(
    "cens-likelihood",
    "The log-likelihood",
    right=_loglik,
    draw=lambda rng, size: (int(rng.integers(1, 9)) / 1e5, _growth(rng), *_late_lives(rng, size)),
    awkward=[(0.0001, 1.1, *_TWO)],
    mistakes={
        "That takes each man as watched from birth. Dividing by S(entry) adds `H` at entry.": (
            lambda B, c, entry, exit, died: _loglik(B, c, 0 * entry, exit, died)
        ),
        "Only a death brings in the force. Use `exit[died]` in that term.": (
            lambda B, c, entry, exit, died: _loglik(B, c, entry, exit, died | True)
        ),
        "The censored count too: each survived from entry to exit.": (
            lambda B, c, entry, exit, died: _loglik(B, c, entry[died], exit[died], died[died])
        ),
        "The men who died also survived until then. Every man has an `H` term.": (
            lambda B, c, entry, exit, died: (
                _loglik(B, c, entry, exit, died)
                + _integrated(Gompertz(B, c), entry[died], exit[died])
            )
        ),
        "That is the likelihood itself. Add the logs of its factors.": (
            lambda *given: np.exp(_loglik(*given))
        ),
        "`H` takes an age. Given the time watched, it treats each man as newborn at entry. "
        "What is the log of S(exit)/S(entry)?": (
            lambda B, c, entry, exit, died: (
                np.log(B * c ** exit[died]).sum() - _integrated(Gompertz(B, c), 0, exit - entry)
            )
        ),
    },
    hints=[
        "The log of $S(x)/S(e)$ is $-(H(x) - H(e))$. Every man has that term.",
        "Each death adds `np.log(B * c**x)`, at his age of exit.",
        "Sum the first over everyone, and the second over `exit[died]`.",
    ],
)

lab.function(
    "cens-best-b",
    "Maximise over B",
    right=_best_b,
    draw=lambda rng, size: (_growth(rng), *_late_lives(rng, size)),
    awkward=[(1.1, *_THREE)],
    mistakes={
        "K counts from entry, and not from birth. Subtract `H(1, c, entry)`.": (
            lambda c, entry, exit, died: _best_b(c, 0 * entry, exit, died)
        ),
        "That is upside down. Setting d/B - K to 0 gives B = d/K.": (
            lambda *given: 1 / _best_b(*given)
        ),
        "d is the number of deaths, and not of men.": (
            lambda c, entry, exit, died: _best_b(c, entry, exit, died | True)
        ),
        "K has lost a factor that depends on `c`. Look again at the whole of `H`.": (
            lambda c, entry, exit, died: _best_b(c, entry, exit, died) / np.log(c)
        ),
    },
    hints=[
        "$H$ is $B$ times what it would be with $B = 1$.",
        "So $K$ is the sum of `H(1, c, exit) - H(1, c, entry)`.",
        "The derivative is $d/B - K$. Set it to 0.",
    ],
)

lab.value(
    "cens-expectation",
    "The expectation of life at 65",
    right=lambda men: _at_65(men.exit, men.died, men.entry),
    mistakes={
        "That takes the men as watched from birth. Add `entry=men.entry`.": (
            lambda men: _at_65(men.exit, men.died)
        ),
        "That takes every exit for a death. Give the column `died` too.": (
            lambda men: _at_65(men.exit, entry=men.entry)
        ),
    },
    hints=[
        "The columns are `men.exit`, `men.died` and `men.entry`.",
        "If the result is called `fit`, you want `fit.model.expectation(65)`.",
    ],
)

lab.value(
    "cens-short-cuts",
    "Three short cuts",
    right=_short_cuts,
    mistakes={
        "The first two analysts do allow for late entry. Give their fits `entry=` too.": (
            lambda men: _short_cuts(men, late=False)
        ),
    },
    hints=[
        "Make three fits, each differing from your own in one way.",
        "The first uses the rows `men[men.died]`, for both the exits and the entries.",
    ],
)

lab.value(
    "cens-sixties",
    "The force in the sixties, with no law",
    right=lambda men: _rate(*_in_sixties(men)),
    mistakes={
        "A man who dies after 70 is censored at 70. Count a death only if `exit <= 70`.": (
            lambda men: _rate(men.died & (men.exit > 60) & (men.entry < 70), _in_sixties(men)[1])
        ),
        "That takes whole records, by age at entry. Cut every record at 60 and at 70.": (
            lambda men: _rate((rows := men[men.entry.between(60, 70)]).died, rows.exit - rows.entry)
        ),
        "Men who were never watched in their sixties are adding negative times. What should "
        "they add?": (
            lambda men: _rate(_in_sixties(men)[0], men.exit.clip(upper=70) - men.entry.clip(60))
        ),
        "That keeps only the men who left in their sixties. Those who left later were at risk "
        "there too.": (lambda men: _rate(_in_sixties(men)[0], _in_sixties(men)[1][men.exit <= 70])),
        "That takes whole records, by age at exit. Who else lived some years in their sixties, "
        "and which years do not belong?": (
            lambda men: _rate(
                _in_sixties(men)[0], (men.exit - men.entry)[men.exit.between(60, 70, "right")]
            )
        ),
    },
    hints=[
        "This is truncation at 60 and censoring at 70, of your own making.",
        "Keep the men with `exit > 60` and `entry < 70`.",
        "They enter at `np.maximum(entry, 60)`, and leave at `np.minimum(exit, 70)`.",
    ],
)
