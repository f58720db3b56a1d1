"""Lab 7: which of two treatments after surgery for colon cancer saves lives?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.estimation import LogRank, logrank
from survlib.files import dataset
from survlib.labs import Lab

from .common import draw_lives, own_rows


def _trial(rng: Generator | None) -> pd.DataFrame:
    rows = dataset("colon")
    columns = {
        "years": rows.days / 365.25,
        "died": rows.died == 1,
        "treatment": rows.treatment,
        "many_nodes": rows.many_nodes == 1,
    }
    return own_rows(pd.DataFrame(columns), rng)


lab = Lab("07-comparing-groups", _trial)


def _two_groups(rng: Generator, size: int) -> tuple[Any, ...]:
    """Draw lives of which the first death leaves a survivor in each group."""
    time, died = draw_lives(rng, size + 2)
    first = rng.random(time.size) < 0.5
    last = rng.permutation(time.size)[:2]
    time[last], first[last] = time.max() + rng.integers(1, 3, 2), [True, False]
    died[np.argmin(time)] = True
    return time, died, first


def _at(time: Any, died: Any, first: Any, t: float, later: Any = np.greater_equal) -> Any:
    at_risk, dying = later(time, t), died & (time == t)
    return at_risk.sum(), dying.sum(), (at_risk & first).sum(), (dying & first).sum()


def _terms(time: Any, died: Any, first: Any) -> pd.DataFrame:
    return logrank(time, died, ~first).terms()


def _untied_variance(terms: pd.DataFrame) -> float:
    share = terms.at_risk / terms.all_at_risk
    return float(np.sum(terms.all_deaths * share * (1 - share)))


def _against_none(trial: pd.DataFrame, arm: str, **options: Any) -> LogRank:
    pair = trial[trial.treatment.isin([arm, "none"])]
    return logrank("years", "died", "treatment", data=pair, **options)


def _two_pvalues(trial: pd.DataFrame, left_out: str) -> tuple[float, ...]:
    tested = trial, trial[trial.treatment != left_out]
    return tuple(logrank("years", "died", "treatment", data=rows).pvalue for rows in tested)


def _ratio(test: LogRank, sign: int = 1, z: float = 1.96) -> Any:
    score, variance = test.table().loc["both", ["score", "variance"]]
    return tuple(np.exp(sign * score / variance + np.array([0, -z, z]) / np.sqrt(variance)))


_TIED = ([2, 2, 2, 5], [True, True, False, True], [True, False, True, False])
_LAST_ALONE = ([1, 3, 4], [True, False, True], [True, True, False])

lab.function(
    "logrank-count-at-one-time",
    "Count at one time",
    right=_at,
    draw=lambda rng, size: (*(lives := _two_groups(rng, size)), int(rng.choice(lives[0]))),
    awkward=[([1, 2, 3], [True] * 3, [True, True, False], 1), (*_TIED, 2), (*_LAST_ALONE, 3)],
    mistakes={
        "A life that leaves at `t` is at risk then: compare with `>=`.": (
            lambda time, died, first, t: _at(time, died, first, t, np.greater)
        ),
        "A life censored at `t` is not a death. Combine `time == t` with `died`.": (
            lambda time, died, first, t: _at(time, died | True, first, t)
        ),
        "Return them in the order `n, d, n1, d1`.": (
            lambda *given: tuple(np.take(_at(*given), [0, 2, 1, 3]))
        ),
        "Those are the other group's counts. Group 1 is where `first` is `True`.": (
            lambda time, died, first, t: _at(time, died, ~first, t)
        ),
    },
    hints=[
        "Make two arrays of `True` and `False`: who is at risk, and who dies at $t$.",
        "`&` combines two such arrays. Put brackets round each comparison.",
        "Start from `dying = died & (time == t)`. Then `np.sum(dying & first)` is $d_1$.",
    ],
)

lab.function(
    "logrank-expected",
    "Observed and expected",
    right=lambda time, died, first: (
        int((t := _terms(time, died, first)).deaths.sum()),
        float(t.expected.sum()),
    ),
    draw=_two_groups,
    awkward=[_TIED, _LAST_ALONE],
    mistakes={
        "That shares out the deaths by the groups' sizes at the start. Use each time's risk set.": (
            lambda time, died, first: (np.sum(died & first), died.sum() * first.mean())
        ),
        "With tied deaths, group 1 expects its share of all of them: multiply by `d`.": (
            lambda *lives: ((t := _terms(*lives)).deaths.sum(), np.sum(t.at_risk / t.all_at_risk))
        ),
        "A time with tied deaths is being counted once for each. Loop over `np.unique(...)`.": (
            lambda *lives: ((t := _terms(*lives)).deaths @ t.all_deaths, t.expected @ t.all_deaths)
        ),
    },
    hints=[
        "If the groups are alike, each death is as likely to take any one life at risk as another.",
        "Loop over `np.unique(time[died])`, and call your `counts` at each.",
        "Add `d1` to one total, and `d * n1 / n` to the other.",
    ],
)

lab.function(
    "logrank-variance",
    "The variance",
    right=lambda time, died, first: float(_terms(time, died, first).variance.sum()),
    draw=_two_groups,
    awkward=[
        _TIED,
        _LAST_ALONE,
        ([2, 2, 2, 5, 5], [True] * 4 + [False], [True, False] * 2 + [True]),
    ],
    mistakes={
        "Tied deaths are drawn without replacement: include the factor `(n - d) / (n - 1)`.": (
            lambda *lives: _untied_variance(_terms(*lives))
        ),
        "With one life at risk, `(n - d) / (n - 1)` is 0/0. Skip a time at which `n` is 1.": (
            lambda *lives: (
                np.nan if 1 in (t := _terms(*lives)).all_at_risk.values else t.variance.sum()
            )
        ),
        "That is the standard deviation. Return the variance itself.": (
            lambda *lives: np.sqrt(_terms(*lives).variance.sum())
        ),
    },
    hints=[
        "The loop is the same as before, with a different term.",
        "Put `p = n1 / n`. What should a time add if only one life is at risk?",
        "Under `if n > 1:`, add `d * p * (1 - p) * (n - d) / (n - 1)`.",
    ],
)

lab.value(
    "logrank-statistic-built",
    "Both drugs against none",
    right=lambda trial: _against_none(trial, "both").z,
    mistakes={
        "That is for the untreated group. Make group 1 the patients who had both drugs.": (
            lambda trial: -_against_none(trial, "both").z
        ),
        "That compares them with everyone else. First leave out the levamisole arm.": (
            lambda trial: logrank(trial.years, trial.died, trial.treatment != "both").z
        ),
        "That is the chi-squared statistic. Give its signed root, Z.": (
            lambda trial: _against_none(trial, "both").statistic
        ),
    },
    hints=[
        "Your functions compare two groups, so first keep the rows of just two arms.",
        '`pair = trial[trial.treatment != "levamisole"]` does that.',
        'Pass `pair.years`, `pair.died` and `pair.treatment == "both"` to each function.',
    ],
)

lab.value(
    "logrank-three-arms",
    "All three arms",
    right=lambda trial: _two_pvalues(trial, "both"),
    mistakes={
        "Those are the statistics. Ask each test for its `.pvalue`.": lambda trial: (
            logrank("years", "died", "treatment", data=trial).statistic,
            _against_none(trial, "levamisole").statistic,
        ),
        "The second is for both drugs against none. Which arm must be left out this time?": (
            lambda trial: _two_pvalues(trial, "levamisole")
        ),
        "The second compares the two treated arms. Levamisole is to be set against no treatment.": (
            lambda trial: _two_pvalues(trial, "none")
        ),
    },
    hints=[
        "`sl.logrank` compares as many groups as it finds in the rows that it is given.",
        'For the second test, give it `data=trial[trial.treatment != "both"]`.',
    ],
    tolerance=5e-3,
)

lab.value(
    "logrank-stratified",
    "How large is the benefit?",
    right=lambda trial: _ratio(_against_none(trial, "both", strata="many_nodes")),
    mistakes={
        'Those come from the test without strata. Add `strata="many_nodes"`.': (
            lambda trial: _ratio(_against_none(trial, "both"))
        ),
        "That is the ratio of untreated to treated. Use the table's row for `both`.": (
            lambda trial: _ratio(_against_none(trial, "both", strata="many_nodes"), -1)
        ),
        "Those are for the logarithm of the ratio. Apply `np.exp` to each.": (
            lambda trial: np.log(_ratio(_against_none(trial, "both", strata="many_nodes")))
        ),
    },
    hints=[
        "Find the estimate and limits of the log ratio first, and take exponentials last.",
        'The test\'s `.table().loc["both"]` has `.score`, which is $O - E$, and `.variance`.',
        "The limits of the log ratio are `score / variance` plus or minus `1.96 / variance**0.5`.",
    ],
)
