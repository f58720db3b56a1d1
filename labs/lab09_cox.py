"""Lab 9: why did the women given hormone therapy die sooner?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.estimation import Cox, cox
from survlib.estimation.cox_regression.partial_likelihood import breslow
from survlib.files import dataset
from survlib.labs import Lab

from .common import draw_lives, own_rows


def _women(rng: Generator | None) -> pd.DataFrame:
    rows = dataset("rotterdam")
    columns = {"years": rows.days / 365.25, "died": rows.died == 1, "hormone": rows.hormone_therapy}
    return own_rows(pd.DataFrame(columns).join(rows[["age", "nodes", "size_mm", "grade"]]), rng)


lab = Lab("09-cox", _women)
_ADJUSTED = "hormone + age + log(nodes + 1) + size_mm + grade"
_PATIENTS = pd.DataFrame({"hormone": [0, 1], "age": 60, "nodes": 3, "size_mm": "20-50", "grade": 3})


def _case(rng: Generator, size: int) -> tuple[Any, ...]:
    time, died = draw_lives(rng, size + 1)
    return int(rng.integers(-4, 5)) / 4, time, died, rng.integers(0, 4, time.size)


def _estimable(rng: Generator, size: int) -> tuple[Any, ...]:
    """Draw lives with an early death at each value of z, so that the estimate is finite.

    The groups are of about one size, or Newton's method from 0 might overshoot and never return.
    """
    time, died = draw_lives(rng, size + 3)
    z = np.arange(time.size) % 2
    time[:2], died[:2] = 1, True
    return time, died, z


def _parts(beta: float, time: Any, died: Any, z: Any) -> tuple[float, float, float]:
    loglik, score, information = breslow(np.array([beta]), z[:, None], time, died)
    return float(loglik), float(score[0]), float(information[0, 0])


def _sums(
    beta: float, time: Any, died: Any, z: Any, power: int, later: Any = np.greater_equal
) -> Any:
    """Sum risk times a power of z over the risk set of each death."""
    return later(time, time[died, None]) @ (np.exp(beta * z) * z**power)


def _mean(beta: float, time: Any, died: Any, z: Any, power: int = 1) -> Any:
    return _sums(beta, time, died, z, power) / _sums(beta, time, died, z, 0)


def _estimate(time: Any, died: Any, z: Any) -> tuple[float, float]:
    fit = cox(time, died, z, ties="breslow")
    return fit.params.iloc[0], fit.std_errors.iloc[0]


def _fit(women: pd.DataFrame, terms: str) -> Cox:
    return cox("years", "died", terms, data=women)


def _row(women: pd.DataFrame, terms: str) -> Any:
    return tuple(_fit(women, terms).table().loc["hormone", ["estimate", "lower", "upper"]])


_LOG_LIMITS = "The table's limits are for the coefficient. Apply `np.exp` to them too."
_SMALL = (0.5, [3, 1, 2], [False, True, True], [0, 1, 2])
_TIED = (1.0, [2, 2, 5], [True, True, False], [1, 0, 1])

lab.function(
    "cox-partial-likelihood",
    "The log partial likelihood",
    right=lambda beta, time, died, z: _parts(beta, time, died, z)[0],
    draw=_case,
    awkward=[(0.5, [1, 2, 3], [False, True, True], [1, 0, 1]), _SMALL, _TIED],
    mistakes={
        "That adds up the factors. Take the logarithm of each first.": lambda b, t, d, z: np.sum(
            np.exp(b * z[d]) / _sums(b, t, d, z, 0)
        ),
        "The life that dies is in its own risk set: compare with `>=`.": (
            lambda b, t, d, z: np.sum(b * z[d] - np.log(_sums(b, t, d, z, 0, np.greater)))
        ),
        "A censored life has no factor of its own. Loop over the deaths only.": (
            lambda b, t, d, z: _parts(b, t, d | True, z)[0]
        ),
        "A censored life stays in the denominators while it is in view.": (
            lambda b, t, d, z: _parts(b, t[d], d[d], z[d])[0]
        ),
        "Each denominator holds only the lives still at risk: those with `time >= time[i]`.": (
            lambda b, t, d, z: np.sum(b * z[d] - np.log(np.exp(b * z).sum()))
        ),
        "That is the likelihood itself. Add up the logarithms of its factors.": (
            lambda *given: np.exp(_parts(*given)[0])
        ),
    },
    hints=[
        "Each death is a raffle. Who holds tickets, and how many?",
        "Put `risk = np.exp(beta * z)`, and loop over `zip(time[died], z[died])`.",
        "A death at `t` has the denominator `np.sum(risk[time >= t])`.",
    ],
)

lab.function(
    "cox-score-information",
    "The score and the information",
    right=lambda beta, time, died, z: _parts(beta, time, died, z)[1:],
    draw=_case,
    awkward=[_SMALL, _TIED],
    mistakes={
        "The mean and variance of z are weighted by the risks, `np.exp(beta * z)`.": (
            lambda b, t, d, z: _parts(0, t, d, z)[1:]
        ),
        "`mean * (1 - mean)` is the variance only if z is 0 or 1. Use the general formula.": (
            lambda *x: (_parts(*x)[1], np.sum(_mean(*x) * (1 - _mean(*x))))
        ),
        "That is the mean of z squared. Take off the square of the mean.": (
            lambda b, t, d, z: (_parts(b, t, d, z)[1], np.sum(_mean(b, t, d, z, 2)))
        ),
        "The information is minus the second derivative, which is a sum of variances.": (
            lambda *x: (_parts(*x)[1], -_parts(*x)[2])
        ),
        "The score is right, but the variance counts every life at risk equally, as `np.var` "
        "does. It needs the same weights as the mean.": (
            lambda b, t, d, z: (_parts(b, t, d, z)[1], _parts(0, t, d, z)[2])
        ),
    },
    hints=[
        "At each death you need the weights $w$ of the lives at risk, which add up to 1.",
        "With `here = time >= t`, they are `risk[here] / np.sum(risk[here])`.",
        "Then `mean = np.sum(w * z[here])`, and the variance is `np.sum(w * (z[here] - mean)**2)`.",
    ],
)

lab.function(
    "cox-newton",
    "Climb to the estimate",
    right=_estimate,
    draw=_estimable,
    awkward=[([1, 1, 2, 3], [True, True, True, False], [1, 0, 1, 0])],
    mistakes={
        "That is only the first step. Repeat it, from the new `beta` each time.": (
            lambda *x: ((p := _parts(0, *x))[1] / p[2], p[2] ** -0.5)
        ),
        "The standard error is one over the square root of the information.": (
            lambda *x: (_estimate(*x)[0], _estimate(*x)[1] ** 2)
        ),
        "Return the coefficient itself, and not the hazard ratio.": (
            lambda *x: (np.exp(_estimate(*x)[0]), _estimate(*x)[1])
        ),
    },
    hints=[
        "Start at 0, and use your last function inside a loop.",
        "Each step adds `score / information` to `beta`.",
    ],
    tolerance=1e-4,
)

lab.value(
    "cox-crude",
    "The plain comparison",
    right=lambda women: tuple(np.exp(_row(women, "hormone"))),
    mistakes={
        _LOG_LIMITS: lambda women: (np.exp((row := _row(women, "hormone"))[0]), *row[1:]),
        "Those are for the coefficient. Apply `np.exp` to each, to get hazard ratios.": (
            lambda women: _row(women, "hormone")
        ),
    },
    hints=[
        "The table's limits are for the coefficient, which is the log of the hazard ratio.",
        '`row = fit.table().loc["hormone"]` has `.estimate`, `.lower` and `.upper`.',
    ],
)

lab.value(
    "cox-who-was-treated",
    "Who was treated?",
    right=lambda women: women.groupby("hormone")[["age", "nodes"]].mean(),
    mistakes={
        "Those are totals. Use `.mean()`.": lambda w: w.groupby("hormone")[["age", "nodes"]].sum(),
    },
    hints=[
        "Group the rows by `hormone`, and then choose the two columns.",
        'Begin with `women.groupby("hormone")[["age", "nodes"]]`.',
    ],
)

lab.value(
    "cox-adjusted",
    "Like with like",
    right=lambda women: tuple(np.exp(_row(women, _ADJUSTED))),
    mistakes={
        _LOG_LIMITS: lambda women: (np.exp((row := _row(women, _ADJUSTED))[0]), *row[1:]),
        "Those are for the coefficient. Apply `np.exp` to each, to get hazard ratios.": (
            lambda women: _row(women, _ADJUSTED)
        ),
        "That takes each node to add as much as the last. Use `log(nodes + 1)`.": (
            lambda women: np.exp(_row(women, _ADJUSTED.replace("log(nodes + 1)", "nodes")))
        ),
    },
    hints=[
        "Only the formula changes from the plain comparison.",
        'Join the five terms with plus signs: `"hormone + age + ..."`.',
    ],
)

lab.value(
    "cox-two-patients",
    "What it means for a patient",
    right=lambda women: _fit(women, _ADJUSTED).predict(_PATIENTS).survival(5),
    mistakes={
        "That is from the plain comparison. Predict from the adjusted fit.": (
            lambda women: _fit(women, "hormone").predict(_PATIENTS).survival(5)
        ),
    },
    hints=[
        "`predict` takes a table with a row for each life, and gives back their curves.",
        "`adjusted.predict(patients).survival(5)` has an entry for each row.",
    ],
)
