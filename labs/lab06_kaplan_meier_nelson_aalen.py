"""Lab 6: does the outlook improve in the years after surgery for breast cancer?"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.estimation import KaplanMeier, kaplan_meier, nelson_aalen
from survlib.files import dataset
from survlib.labs import Lab

from .common import draw_lives, own_rows


def _women(rng: Generator | None) -> pd.DataFrame:
    rows = dataset("rotterdam")
    columns = {
        "age": rows.age,
        "years": rows.days / 365.25,
        "died": rows.died == 1,
        "well_years": rows.relapse_days / 365.25,
    }
    return own_rows(pd.DataFrame(columns), rng)


lab = Lab("06-kaplan-meier-nelson-aalen", _women)


def _lives_and_time(rng: Generator, size: int) -> tuple[Any, ...]:
    """Draw lives, and a time before the last exit, up to which Greenwood's sum is finite."""
    time, died = draw_lives(rng, size + 1)
    time[rng.integers(time.size)] = time.max() + 1
    return time, died, int(rng.integers(time.min(), time.max()))


def _steps(time: Any, died: Any, t: float, n: Callable[..., Any] = np.greater_equal) -> Any:
    """Return the n and d of each death time up to t, if ``n(time, u)`` marks those at risk."""
    times, deaths = np.unique(time[died & (time <= t)], return_counts=True)
    return n(time, times[:, None]).sum(axis=1), deaths


def _product(n: Any, d: Any) -> float:
    return float(np.prod(1 - d / n))


def _greenwood(n: Any, d: Any) -> float:
    return float(np.sum(d / (n * (n - d))))


def _curve(women: pd.DataFrame, start: float | None = None) -> KaplanMeier:
    return kaplan_meier(women.years, women.died, start=start)


def _well(women: pd.DataFrame) -> pd.DataFrame:
    return women[women.well_years > 5]


lab.function(
    "km-count-at-risk",
    "Count the lives at risk",
    right=lambda time, t: int(np.sum(time >= t)),
    draw=lambda rng, size: (draw_lives(rng, size + 2)[0], int(rng.integers(1, 8))),
    awkward=[([2, 5, 5], 5), ([4.5, 0.5, 2.0], 1.5), ([3, 1, 2], 9)],
    mistakes={
        "A life that leaves at `t` was at risk just before it: compare with `>=`.": (
            lambda time, t: np.sum(time > t)
        ),
        "That counts the lives that have gone. Count those that leave at `t` or later.": (
            lambda time, t: np.sum(time < t)
        ),
        "The comparison is the wrong way round: a life is at risk if it leaves at `t` or later.": (
            lambda time, t: np.sum(time <= t)
        ),
        "That marks who is at risk, without counting them. `np.sum` counts the `True`s.": (
            lambda time, t: time >= t
        ),
        "That adds up their times. Sum the comparison itself, to count the `True`s.": (
            lambda time, t: np.sum(time[time >= t])
        ),
    },
    hints=[
        "Who is still in view just before $t$? Think about a life that leaves exactly at $t$.",
        "Comparing an array with a number gives an array of `True` and `False`.",
        "Start from `time >= t`, and count with `np.sum`.",
    ],
)

lab.function(
    "km-risk-table",
    "Tabulate the deaths",
    right=lambda time, died: (np.unique(time[died]), *_steps(time, died, np.inf)),
    draw=lambda rng, size: draw_lives(rng, size + 1),
    awkward=[([3, 3], [True, False]), ([5, 2, 5], [True, True, True]), ([4, 1], [True, False])],
    mistakes={
        "Only times of death get a row. Select `time[died]` before `np.unique`.": (
            lambda time, died: (
                (u := np.unique(time)),
                (time >= u[:, None]).sum(axis=1),
                ((time == u[:, None]) & died).sum(axis=1),
            )
        ),
        "A life censored at a time of death is at risk then, but is not one of the deaths.": (
            lambda time, died: (
                (u := np.unique(time[died])),
                (time >= u[:, None]).sum(axis=1),
                (time == u[:, None]).sum(axis=1),
            )
        ),
        "The censored are at risk too, until they leave. Count `n` among all the lives.": (
            lambda time, died: (np.unique(time[died]), *_steps(time[died], died[died], np.inf))
        ),
        "Tied deaths share one row. `np.unique` gives each time once, in order.": (
            lambda time, died: (
                (u := np.sort(time[died])),
                (time >= u[:, None]).sum(axis=1),
                ((time == u[:, None]) & died).sum(axis=1),
            )
        ),
        "Return them in the order `times, n, d`.": (
            lambda time, died: (np.unique(time[died]), *_steps(time, died, np.inf)[::-1])
        ),
    },
    hints=[
        "Find the distinct times of death first. The other two have one entry for each of them.",
        "`np.unique(time[died])` gives those times, in order.",
        "For each of them, `u`, you need `at_risk(time, u)` and `np.sum(time[died] == u)`.",
    ],
)

lab.function(
    "km-product",
    "The Kaplan-Meier estimate",
    right=lambda time, died, t: kaplan_meier(time, died).survival(t),
    draw=_lives_and_time,
    awkward=[([2, 5], [True, False], 2), ([4, 6], [True, True], 3), ([3, 3], [True, True], 3)],
    mistakes={
        "A death at exactly `t` has happened by `t`: keep the rows with `times <= t`.": (
            lambda time, died, t: _product(*_steps(time, died, t - 1e-9))
        ),
        "That multiplies over every death. Keep only the rows with `times <= t`.": (
            lambda time, died, t: _product(*_steps(time, died, np.inf))
        ),
        "That multiplies chances of dying. Each factor is a chance of surviving, `1 - d/n`.": (
            lambda time, died, t: np.prod(np.divide(*_steps(time, died, t)[::-1]))
        ),
        "That is exp of minus the Nelson-Aalen estimate. Kaplan-Meier multiplies `1 - d/n`.": (
            lambda time, died, t: nelson_aalen(time, died).survival(t)
        ),
        "That is the chance of dying by `t`. Return the product itself.": (
            lambda time, died, t: 1 - _product(*_steps(time, died, t))
        ),
    },
    hints=[
        "A life survives to $t$ by getting past each time of death up to $t$.",
        "Call your `risk_table`, and keep the rows with `times <= t`.",
        "`np.prod` multiplies the entries of an array, and gives 1 if there are none.",
    ],
)

lab.function(
    "km-greenwood",
    "Greenwood's standard error",
    right=lambda time, died, t: kaplan_meier(time, died).std_error(t),
    draw=_lives_and_time,
    awkward=[
        ([2, 5], [True, False], 2),
        ([4, 6], [True, True], 3),
        ([1, 4, 6], [True, True, False], 5),
    ],
    mistakes={
        "That is the variance. A standard error is its square root.": (
            lambda time, died, t: kaplan_meier(time, died).std_error(t) ** 2
        ),
        "That is σ, the standard error of log S. Multiply it by the estimate.": (
            lambda time, died, t: np.sqrt(_greenwood(*_steps(time, died, t)))
        ),
        "The sum is σ². Take its square root before multiplying by the estimate.": (
            lambda time, died, t: _product(*(x := _steps(time, died, t))) * _greenwood(*x)
        ),
        "That uses Nelson-Aalen's terms, `d / n**2`. Greenwood's are `d / (n * (n - d))`.": (
            lambda time, died, t: (
                _product(*_steps(time, died, t)) * nelson_aalen(time, died).std_error(t)
            )
        ),
        "`d / n * (n - d)` multiplies by `n - d`. Put brackets round the whole denominator.": (
            lambda time, died, t: (
                _product(*(x := _steps(time, died, t))) * np.sqrt(x[1] / x[0] @ (x[0] - x[1]))
            )
        ),
    },
    hints=[
        "The sum runs over the same rows as the product did.",
        "Select the rows before you divide: in the last row of all, $n - d$ may be 0.",
        "Find `np.sum(d / (n * (n - d)))` for those rows, then take its square root.",
    ],
)

lab.value(
    "km-five-years",
    "Five years from surgery",
    right=lambda women: (_curve(women).survival(5), *_curve(women).interval(5)),
    mistakes={
        "That treats every exit as a death. Give `sl.kaplan_meier` the column `died` too.": (
            lambda women: ((c := kaplan_meier(women.years)).survival(5), *c.interval(5))
        ),
        "That leaves out the censored women, who are most of the survivors. Use every row.": (
            lambda women: ((c := _curve(women[women.died])).survival(5), *c.interval(5))
        ),
    },
    hints=[
        "Make the curve once, then ask it two questions.",
        "A curve has the methods `.survival(t)` and `.interval(t)`.",
        "`lower, upper = curve.interval(5)` unpacks the pair of limits.",
    ],
)

lab.value(
    "km-after-waiting",
    "Five years more, after a wait",
    right=lambda women: [_curve(women, wait).survival(wait + 5) for wait in (2, 5, 8)],
    mistakes={
        "Those are chances from the day of surgery. Use `start=` to suppose the wait survived.": (
            lambda women: _curve(women).survival([7, 10, 13])
        ),
        "With `start=`, time is still counted from surgery. Ask about `wait + 5`, and not 5.": (
            lambda women: [_curve(women, wait).survival(5) for wait in (2, 5, 8)]
        ),
    },
    hints=[
        "Each wait needs its own curve, given survival to the end of that wait.",
        "`sl.kaplan_meier(women.years, women.died, start=2)` is the curve given $T > 2$.",
        "Read that curve at 7, which is five years after the wait ends. Then loop over the waits.",
    ],
)

lab.value(
    "km-still-well",
    "Five years more, if still well",
    right=lambda women: ((c := _curve(_well(women), 5)).survival(10), *c.interval(10)),
    mistakes={
        "That is for all who survive five years. First select the rows with `well_years > 5`.": (
            lambda women: ((c := _curve(women, 5)).survival(10), *c.interval(10))
        ),
        "Time is still counted from surgery, so five more years end at 10.": (
            lambda women: ((c := _curve(_well(women), 5)).survival(5), *c.interval(5))
        ),
        "The exit time is still `years`. Use `well_years` only to choose the rows.": (
            lambda women: (
                (c := kaplan_meier(_well(women).well_years, _well(women).died)).survival(10),
                *c.interval(10),
            )
        ),
    },
    hints=[
        "Choose the women by what is known at five years, then follow them from there.",
        "`women[women.well_years > 5]` keeps the rows that you need.",
        "Estimate from those rows with `start=5`, and read the curve at 10.",
    ],
)
