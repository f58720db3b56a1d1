"""Lab 10: how many years of insulin should be budgeted for each new case of diabetes?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.random import Generator

from survlib.files import dataset
from survlib.labs import Lab
from survlib.multistate import MarkovModel, aalen_johansen, fit_markov

from .common import own_rows

_STATES = ["diagnosed", "insulin", "dead"]


def _stays(rng: Generator | None) -> pd.DataFrame:
    """The histories of those diagnosed in their sixties, and not put on insulin that same day."""
    rows = own_rows(dataset("denmark_diabetes"), rng)
    age, insulin, end = (
        (later - earlier).dt.days / 365.25
        for earlier, later in [
            (rows.birth_date, rows.diagnosis_date),
            (rows.diagnosis_date, rows.insulin_date),
            (rows.diagnosis_date, rows.exit_date),
        ]
    )
    kept = age.between(60, 70, inclusive="left") & (end > 0) & ~(insulin <= 0)
    moved, last = insulin < end, pd.Series("dead", rows.index).where(rows.died == 1)
    before = {"entry": 0.0, "exit": insulin.where(moved, end), "from_state": "diagnosed"}
    after = {"entry": insulin, "exit": end, "from_state": "insulin", "to_state": last}
    first = pd.DataFrame(before | {"to_state": last.mask(moved, "insulin")})[kept]
    stays = pd.concat([first, pd.DataFrame(after)[kept & moved]]).rename_axis("id").reset_index()
    return stays.sort_values(["id", "entry"], ignore_index=True)


lab = Lab("10-markov-chains", _stays)


def _some_stays(rng: Generator, size: int) -> tuple[Any, ...]:
    entry = rng.integers(0, 4, size + 1)
    columns = {
        "entry": entry,
        "exit": entry + rng.integers(1, 6, entry.size),
        "from_state": rng.permutation(["a", *rng.choice(["a", "b"], size)]),
        "to_state": rng.choice(np.array(["c", "d", None]), entry.size),
    }
    return pd.DataFrame(columns), "a", str(rng.choice(["c", "d"]))


def _rate(stays: pd.DataFrame, start: str, end: str) -> float:
    own = stays[stays.from_state == start]
    return float(np.sum(own.to_state == end) / np.sum(own.exit - own.entry))


def _some_rates(rng: Generator, size: int) -> Any:
    count = min(size + 1, 4)
    return rng.integers(0, 6, (count, count)) / 10 * (1 - np.eye(count))


def _generator(rates: Any) -> Any:
    return rates - np.diag(rates.sum(axis=1))


def _euler(q: Any, t: float, steps: int) -> Any:
    return np.linalg.matrix_power(np.eye(len(q)) + q * t / steps, steps)


def _three_rates(stays: pd.DataFrame) -> list[float]:
    params = fit_markov(stays).params
    return [params[move] for move in ("diagnosed → insulin", "diagnosed → dead", "insulin → dead")]


def _after(model: MarkovModel, t: float) -> Any:
    return model.probabilities(t).loc["diagnosed", _STATES]


def _insulin_years(stays: pd.DataFrame, breaks: Any = None, start: str = "diagnosed") -> float:
    t = np.linspace(0, 10, 201)
    chances = fit_markov(stays, breaks=breaks).model.probabilities(t).xs(start, level="from")
    return float(scipy.integrate.simpson(chances["insulin"], x=t))


_FEW = pd.DataFrame(
    [(0, 2, "a", "c"), (1, 4, "a", None), (2, 6, "b", "c"), (0, 1, "a", "d")],
    columns=["entry", "exit", "from_state", "to_state"],
)
_TWO = np.array([[-0.2, 0.2], [0.1, -0.1]])

lab.function(
    "markov-one-rate",
    "Estimate a rate",
    right=_rate,
    draw=_some_stays,
    awkward=[(_FEW, "a", "c")],
    mistakes={
        "A stay lasts `exit - entry`, and may not begin at 0.": (
            lambda s, a, b: _rate(s.assign(entry=0), a, b)
        ),
        "Every stay in the state is time at risk of this move, however it ends.": (
            lambda s, a, b: _rate(s[s.to_state == b], a, b)
        ),
        "Count only the moves and the time in the state `start`.": (
            lambda s, a, b: _rate(s.assign(from_state=a), a, b)
        ),
        "That is the share of stays that end so. A rate is moves over time at risk.": (
            lambda s, a, b: np.mean(s.to_state[s.from_state == a] == b)
        ),
    },
    hints=[
        "Who is at risk of this move? Only those in the state that it leaves.",
        "Keep those rows first: `own = stays[stays.from_state == start]`.",
        "Count `own.to_state == end`, and divide by the sum of `own.exit - own.entry`.",
    ],
)

lab.function(
    "markov-make-generator",
    "The generator",
    right=_generator,
    draw=lambda rng, size: (_some_rates(rng, size),),
    awkward=[(np.array([[0, 0.2], [0.1, 0]]),)],
    mistakes={
        "That makes the columns add up to 0. It is the rows that must: sum with `axis=1`.": (
            lambda rates: rates - np.diag(rates.sum(axis=0))
        ),
        "The diagonal is minus the total rate out of the state.": (
            lambda rates: rates + np.diag(rates.sum(axis=1))
        ),
        "Those rows add up to 1, as probabilities do. A generator's add up to 0.": (
            lambda rates: _generator(rates) + np.eye(len(rates))
        ),
        "That takes the totals from every entry. Only the diagonal should change.": (
            lambda rates: rates - rates.sum(axis=1)
        ),
    },
    hints=[
        "What must each row of a generator add up to?",
        "`rates.sum(axis=1)` is the total rate out of each state.",
        "Subtract the matrix that has those totals on its diagonal.",
    ],
)

lab.function(
    "markov-euler-steps",
    "Euler's method",
    right=_euler,
    draw=lambda rng, size: (_generator(_some_rates(rng, size)), int(rng.integers(1, 4)), size + 4),
    awkward=[(_TWO, 1, 2)],
    mistakes={
        "`*` multiplies entry by entry. The matrix product is `@`.": (
            lambda q, t, n: (np.eye(len(q)) + q * t / n) ** n * np.eye(len(q))
        ),
        "Each step has the length `t / steps`.": lambda q, t, n: _euler(q, t * n, n),
        "That is one step too few.": lambda q, t, n: _euler(q, t * (n - 1) / n, n - 1),
    },
    hints=[
        "At time 0 everyone is where they started, so $P$ is the identity matrix.",
        "Put `h = t / steps` and `p = np.eye(len(q))`, and loop `steps` times.",
        "Each time round, `p = p + h * (p @ q)`.",
    ],
)

lab.value(
    "markov-diabetes-rates",
    "The three rates",
    right=_three_rates,
    mistakes={
        "Give them in the order asked for: to insulin, then death without it, then death on it.": (
            lambda stays: np.take(_three_rates(stays), [1, 0, 2])
        ),
    },
    hints=[
        "Call your `rate` three times.",
        'The first is `rate(stays, "diagnosed", "insulin")`.',
    ],
)

lab.value(
    "markov-ten-years",
    "Ten years on",
    right=lambda stays: _after(fit_markov(stays).model, 10),
    mistakes={
        "That is a column: the chances of being `diagnosed` later. You want the first row.": (
            lambda stays: fit_markov(stays).model.probabilities(10).loc[_STATES, "diagnosed"].values
        ),
    },
    hints=[
        "Put your three rates in a 3 by 3 array, with a row for each state that is left.",
        "Its first row is `[0, to_insulin, dying]`, and its last is all 0.",
        "Pass `generator(rates)` to `euler`, and take row `[0]` of the result.",
    ],
    tolerance=1e-3,
)

lab.value(
    "markov-against-data",
    "Does the model fit?",
    right=lambda stays: tuple(
        [one.probabilities(t).loc["diagnosed", "insulin"] for t in (1, 5, 10)]
        if isinstance(one, MarkovModel)
        else list(one.probabilities([1, 5, 10])["insulin"])
        for one in (fit_markov(stays).model, aalen_johansen(stays))
    ),
    mistakes={
        "Give the model's list first, and then that from the data.": lambda stays: (
            aalen_johansen(stays).probabilities([1, 5, 10])["insulin"],
            [_after(fit_markov(stays).model, t)["insulin"] for t in (1, 5, 10)],
        ),
    },
    hints=[
        "Make the model once, and ask it about each time in a loop.",
        '`model.probabilities(t).loc["diagnosed", "insulin"]` is one of its three numbers.',
        '`sl.aalen_johansen(stays).probabilities([1, 5, 10])["insulin"]` is the other list.',
    ],
)

lab.value(
    "markov-budget",
    "The budget",
    right=lambda stays: (_insulin_years(stays), _insulin_years(stays, [1])),
    mistakes={
        "Give the figure with constant rates first.": (
            lambda stays: (_insulin_years(stays, [1]), _insulin_years(stays))
        ),
        "Those are for a patient who is on insulin from the start. In which state does a new "
        "patient begin?": (
            lambda stays: tuple(_insulin_years(stays, cut, "insulin") for cut in (None, [1]))
        ),
    },
    hints=[
        "The second model comes from `sl.fit_markov(stays, breaks=[1]).model`.",
        'Each figure is `model.occupation_times(10).loc["diagnosed", "insulin"]`.',
    ],
    tolerance=1e-3,
)
