"""Lab 8: do engine fans wear out, and how many will fail under warranty?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.core import compare
from survlib.estimation import LawFit, fit_law
from survlib.files import dataset
from survlib.labs import Lab
from survlib.lifetimes import Exponential, LogNormal, Weibull

from .common import draw_lives, own_rows


def _fans(rng: Generator | None) -> pd.DataFrame:
    rows = dataset("fans")
    fans = pd.DataFrame({"time": rows.hours / 1000, "failed": rows.failed == 1})
    return own_rows(fans, rng, share=0.9)


lab = Lab("08-parametric-models", _fans)
_SHAPES = np.arange(50, 201) / 100
_LAWS = (Exponential, Weibull, LogNormal)


def _loglik(shape: float, scale: float, time: Any, failed: Any, *, among: Any = True) -> float:
    law = Weibull(shape, scale)
    survived = np.sum(law.cumulative_hazard(time), where=among)
    return float(np.sum(np.log(law.hazard(time[failed]))) - survived)


def _scale(shape: float, time: Any, failed: Any) -> float:
    """Under Weibull's law, time to the power of the shape is exponential."""
    return float(fit_law(Exponential, time**shape, failed).params.iloc[0] ** (-1 / shape))


def _profile(fans: pd.DataFrame) -> Any:
    d, logs = fans.failed.sum(), np.log(fans.time[fans.failed]).sum()
    totals = np.array([np.sum(fans.time**shape) for shape in _SHAPES])
    return d * np.log(_SHAPES * d / totals) + (_SHAPES - 1) * logs - d


def _fit(law: Any, fans: pd.DataFrame) -> LawFit:
    return fit_law(law, fans.time, fans.failed)


def _limits(fans: pd.DataFrame, row: str = "shape") -> list[float]:
    return list(_fit(Weibull, fans).table().loc[row, ["lower", "upper"]])


lab.function(
    "laws-constant-force",
    "A constant force",
    right=lambda time, failed: (
        (f := fit_law(Exponential, time, failed)).params.iloc[0],
        f.std_errors.iloc[0],
    ),
    draw=lambda rng, size: draw_lives(rng, size + 1),
    awkward=[([2, 6], [True, False]), ([1, 2, 5], [True, True, False])],
    mistakes={
        "The fans that did not fail were at risk too. Add up every time.": (
            lambda t, f: (f.sum() / t[f].sum(), np.sqrt(f.sum()) / t[f].sum())
        ),
        "That counts every exit as a failure. `np.sum(failed)` is the number of failures.": (
            lambda t, f: (t.size / t.sum(), np.sqrt(t.size) / t.sum())
        ),
        "The information comes from the failures: divide by the root of their number.": (
            lambda t, f: (f.sum() / t.sum(), f.sum() / t.sum() / np.sqrt(t.size))
        ),
        "That is the variance. A standard error is its square root.": (
            lambda t, f: (f.sum() / t.sum(), f.sum() / t.sum() ** 2)
        ),
    },
    hints=[
        "With $d$ failures in a total time $E$, the log-likelihood is $d \\log\\mu - \\mu E$.",
        "Its slope is 0 at $d/E$. Minus its second derivative is $d/\\mu^2$.",
        "So the standard error is the estimate divided by $\\sqrt d$.",
    ],
)

lab.function(
    "laws-weibull-likelihood",
    "The Weibull log-likelihood",
    right=lambda shape, scale, time, failed: _loglik(shape, scale, time, failed),
    draw=lambda rng, size: (
        int(rng.integers(2, 9)) / 4,
        int(rng.integers(2, 9)),
        *draw_lives(rng, size),
    ),
    awkward=[(2, 4, [1, 4], [True, False])],
    mistakes={
        "Every fan survived until its exit, so the cumulative force is summed over all of them.": (
            lambda a, s, t, f: _loglik(a, s, t, f, among=f)
        ),
        "A fan that failed also survived until then. Sum the cumulative force over all the fans.": (
            lambda a, s, t, f: _loglik(a, s, t, f, among=~f)
        ),
        "Only a failure adds the log of the force. Use `time[failed]` in that sum.": (
            lambda a, s, t, f: _loglik(a, s, t, f | True)
        ),
        "The first sum is of the logarithm of the force.": (
            lambda a, s, t, f: Weibull(a, s).hazard(t[f]).sum() - np.sum((t / s) ** a)
        ),
    },
    hints=[
        "There are two sums: one over the failures, and one over all the fans.",
        "Find the array of forces at `time[failed]`, and of cumulative forces at `time`.",
        "The second of those is `(time / scale) ** shape`.",
    ],
)

lab.function(
    "laws-best-scale",
    "The best scale for a shape",
    right=_scale,
    draw=lambda rng, size: (int(rng.integers(2, 9)) / 4, *draw_lives(rng, size + 1)),
    awkward=[(2, [3, 4], [True, False]), (2, [1, 2, 5], [True, True, False])],
    mistakes={
        "That is the scale to the power of the shape. Take the root, by `** (1 / shape)`.": (
            lambda a, t, f: np.sum(t**a) / f.sum()
        ),
        "Divide by the number of failures, and not the number of fans.": (
            lambda a, t, f: np.mean(t**a) ** (1 / a)
        ),
        "`x ** 1 / shape` divides by the shape. Put brackets round the power.": (
            lambda a, t, f: np.sum(t**a) / f.sum() / a
        ),
        "Raise each time to the power before you add them up.": (
            lambda a, t, f: (t.sum() ** a / f.sum()) ** (1 / a)
        ),
    },
    hints=[
        "The expected number of failures must equal the actual number, $d$.",
        "Take $s^\\alpha$ outside the sum, to get $s^\\alpha = \\sum t_i^\\alpha / d$.",
    ],
)

lab.value(
    "laws-profile",
    "Search for the shape",
    right=lambda fans: (float(_SHAPES[np.argmax(_profile(fans))]), float(_profile(fans).max())),
    mistakes={
        "`np.argmax` gives a position. Use it to pick the shape out of `shapes`.": (
            lambda fans: (np.argmax(_profile(fans)), _profile(fans).max())
        ),
    },
    hints=[
        "For each shape, find its best scale, and the log-likelihood of that pair.",
        "Collect those in a list, `heights`. Then `np.argmax(heights)` is the place of the best.",
    ],
)

lab.value(
    "laws-wear-out",
    "Is there wear?",
    right=lambda fans: (
        *_limits(fans),
        compare(_fit(Exponential, fans), _fit(Weibull, fans)).pvalue,
    ),
    mistakes={
        "That is the statistic. Ask the test for its `.pvalue`.": lambda fans: (
            *_limits(fans),
            compare(_fit(Exponential, fans), _fit(Weibull, fans)).statistic,
        ),
        "Those limits are for the scale. Which parameter says whether the force rises?": (
            lambda fans: (
                *_limits(fans, "scale"),
                compare(_fit(Exponential, fans), _fit(Weibull, fans)).pvalue,
            )
        ),
    },
    hints=[
        "The exponential law is the Weibull law with a shape of 1, so it is the smaller model.",
        '`weibull.table().loc["shape"]` has the limits, as `.lower` and `.upper`.',
        "Fit both laws, and take `sl.compare(exponential, weibull).pvalue`.",
    ],
)

lab.value(
    "laws-warranty",
    "Inside the data and beyond",
    right=lambda fans: tuple([_fit(law, fans).model.q(0, t) for law in _LAWS] for t in (8, 80)),
    mistakes={
        "Those are the shares that survive. Take each from 1.": (
            lambda fans: tuple([_fit(law, fans).model.p(0, t) for law in _LAWS] for t in (8, 80))
        ),
        "Time is in thousands of hours, so ask about 8 and 80.": lambda fans: tuple(
            [_fit(law, fans).model.q(0, t) for law in _LAWS] for t in (8000, 80000)
        ),
    },
    hints=[
        "Loop over `[sl.Exponential, sl.Weibull, sl.LogNormal]`, and fit each.",
        "A fit's `.model` is the fitted law, so `1 - fit.model.survival(8)` is one share.",
    ],
)
