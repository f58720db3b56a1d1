"""Lab B: is this year's blood test all that a forecast needs?"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from survlib.files import dataset
from survlib.labs import Lab
from survlib.multistate import DiscreteChain

from .common import own_rows

_FAILED = 3


def _steps(rng: Generator | None) -> pd.DataFrame:
    """Give each patient a state on each anniversary, from the latest test by three months after."""
    visits = dataset("liver_visits")
    chosen = own_rows(visits.drop_duplicates("id"), rng)
    states = np.searchsorted([1.2, 3.5], visits.bilirubin)
    rows: list[tuple[int, int, int]] = []
    for patient in chosen.itertuples():
        own = (visits.id == patient.id).to_numpy()
        days = np.arange(0, patient.exit_day, 365.25)
        path = states[own][np.searchsorted(visits.day[own], days + 91) - 1].tolist()
        path += [_FAILED] * (patient.outcome != "alive")
        rows += zip(path, path[1:], path[2:])
    return pd.DataFrame(rows, columns=["before", "now", "after"])


lab = Lab("b-discrete-chains", _steps)


def _counts(now: Any, after: Any, size: int) -> Any:
    return np.bincount(size * np.asarray(now) + after, minlength=size**2).reshape(size, size)


def _matrix(counts: Any) -> Any:
    counts = counts + np.diag(counts.sum(axis=1) == 0)
    return counts / counts.sum(axis=1)[:, None]


def _draw_counts(rng: Generator, size: int) -> Any:
    return rng.integers(1, 20, (min(size, 3) + 1,) * 2)


def _ahead(p: Any, start: int, n: int) -> Any:
    return DiscreteChain(p).probabilities(n).to_numpy()[start]


def _five_years(p: Any) -> Any:
    return np.linalg.matrix_power(p, 5)


def _fitted(steps: pd.DataFrame) -> Any:
    return _matrix(_counts(steps.now, steps.after, 4))


def _by_past(steps: pd.DataFrame) -> Any:
    return _counts((rows := steps[steps.now == 1]).before, rows.after, 4)[:3]


def _chi_square(seen: Any) -> float:
    margins = np.outer(seen.sum(axis=1), seen.sum(axis=0))
    return float(seen.sum() * (np.sum(seen**2 / margins) - 1))


def _expected(seen: Any) -> Any:
    return np.outer(seen.sum(axis=1), seen.sum(axis=0)) / seen.sum()


def _terms(seen: Any) -> Any:
    return (seen - _expected(seen)) ** 2 / _expected(seen)


def _worse(steps: pd.DataFrame) -> Any:
    seen = _by_past(steps)[:2]
    return np.column_stack([seen[:, 0], seen[:, 1], seen[:, 2:].sum(axis=1)])


lab.function(
    "steps-count",
    "Count the steps",
    right=_counts,
    draw=lambda rng, size: (*rng.integers(0, (k := int(rng.integers(2, 5))), (2, size + 1)), k),
    awkward=[([0, 0, 1], [1, 1, 1], 2), ([0], [1], 3)],
    mistakes={
        "The row is the state that a step leaves, and the column the one that it "
        "reaches.": lambda now, after, size: _counts(after, now, size),
        "A step that occurs twice counts twice. Add 1 in a loop, and do not index by "
        "arrays.": lambda *given: np.minimum(_counts(*given), 1),
        "Only the first step is counted. Put `return` after the loop, and not inside "
        "it.": lambda now, after, size: _counts(now[:1], after[:1], size),
        "Two loops pair every start with every end. Use one loop, over `zip(now, "
        "after)`.": lambda now, after, size: np.outer(
            np.bincount(now, minlength=size), np.bincount(after, minlength=size)
        ),
        "The states are numbered from 0, as the rows are, so do not subtract 1.": lambda *given: (
            np.roll(_counts(*given), -1, axis=(0, 1))
        ),
    },
    hints=[
        "Start with a table of zeros, and add 1 for each step.",
        "`for i, j in zip(now, after):` takes the steps one at a time.",
    ],
)

lab.function(
    "steps-estimate",
    "Estimate the matrix",
    right=_matrix,
    draw=lambda rng, size: (_draw_counts(rng, size),),
    awkward=[([[1, 3], [2, 6]],), ([[1, 3], [0, 0]],)],
    mistakes={
        "Each row must add up to 1. Divide each row by its own total.": lambda counts: (
            counts / counts.sum(axis=1)
        ),
        "That divides by all the steps. Each row has its own total.": lambda counts: (
            counts / counts.sum()
        ),
        "A row with no steps gives 0/0. Make it absorbing, with 1 on the "
        "diagonal.": lambda counts: counts / counts.sum(axis=1)[:, None],
        "A row with no steps must still add up to 1. Make it absorbing, with 1 on the "
        "diagonal.": lambda counts: counts / np.maximum(counts.sum(axis=1), 1)[:, None],
        "An absorbing state has 1 on the diagonal only, and 0 in the rest of its "
        "row.": lambda counts: np.where(counts.sum(axis=1)[:, None] == 0, 1, _matrix(counts)),
        "That divides by the column totals. The row totals are along `axis=1`.": lambda counts: (
            counts / counts.sum(axis=0)
        ),
        "An array of whole numbers drops the fractions that are put in it. Fill a new array, such "
        "as `np.eye(len(counts))`.": lambda counts: np.floor(_matrix(counts)),
    },
    hints=[
        "Take the rows one at a time. Which row cannot be divided by its total?",
        "Start from `p = np.eye(len(counts))`, and replace only the rows that have steps.",
    ],
)

lab.function(
    "steps-ahead",
    "Many steps",
    right=_ahead,
    draw=lambda rng, size: (
        _matrix(_draw_counts(rng, size)),
        int(rng.integers(2)),
        int(rng.integers(1, 6)),
    ),
    awkward=[([[0.5, 0.5], [0.2, 0.8]], 0, 2), ([[0.5, 0.5], [0.2, 0.8]], 1, 3)],
    mistakes={
        "`**` and `*` work entry by entry. The matrix product is `@`.": lambda p, start, n: (
            p[start] ** n
        ),
        "The distribution is a row, so it goes on the left: `row @ p`.": lambda p, start, n: (
            np.linalg.matrix_power(p, n)[:, start]
        ),
        "That takes one step too many. Start from certainty, and not from a row of "
        "`p`.": lambda p, start, n: _ahead(p, start, n + 1),
        "That takes one step too few. Multiply by `p` exactly `n` times.": lambda p, start, n: (
            _ahead(p, start, n - 1)
        ),
        "That is one step, whatever `n` is. Keep each new row for the next pass, and `return` "
        "after the loop.": lambda p, start, n: p[start],
        "`p = p @ p` doubles the steps each time. Leave `p` alone, and update the "
        "row.": lambda p, start, n: _ahead(p, start, 2**n),
        "That is the whole matrix. Return only its row `start`.": lambda p, start, n: (
            np.linalg.matrix_power(p, n)
        ),
    },
    hints=[
        "Before any step, the distribution has 1 at `start` and 0 elsewhere.",
        "That is `np.eye(len(p))[start]`. Replace it by `row @ p`, `n` times.",
    ],
)

lab.value(
    "steps-five-years",
    "Five years on",
    right=lambda steps: [_ahead(_fitted(steps), start, 5)[_FAILED] for start in range(3)],
    mistakes={
        "Those are for one year. Take five steps.": lambda steps: _fitted(steps)[:3, _FAILED],
        "Those are for four years. Take five steps.": lambda steps: np.linalg.matrix_power(
            _fitted(steps), 4
        )[:3, _FAILED],
        "A patient may change state on the way, so five years is not five times one. Use "
        "`ahead`.": lambda steps: 5 * _fitted(steps)[:3, _FAILED],
        "`**` works entry by entry. Use `ahead` for the five steps.": lambda steps: (
            _fitted(steps)[:3, _FAILED] ** 5
        ),
        "Those are for state 2, a high result. Failure is state 3.": lambda steps: _five_years(
            _fitted(steps)
        )[:3, 2],
        "Those are the whole distributions. Keep entry 3 of each, for failure.": lambda steps: (
            _five_years(_fitted(steps))[:3]
        ),
        "Nobody has failed by `now`. Count the steps from `now` to `after`.": lambda steps: (
            np.zeros(3)
        ),
    },
    hints=[
        "Count the steps from `steps.now` to `steps.after`, with 4 states, and estimate the "
        "matrix.",
        "From each start, you need entry 3 of the distribution after five steps.",
    ],
)

lab.value(
    "steps-by-past",
    "Where did they come from?",
    right=_worse,
    mistakes={
        "That is for every present state. Keep the rows with `now == 1`.": lambda steps: _worse(
            steps.assign(now=1)
        ),
        "The rows should be the state before, and the columns the state after.": lambda steps: (
            _worse(steps).T
        ),
        "Add the last two columns together, for states 2 and 3.": lambda steps: _by_past(steps)[:2],
        "The last column leaves out the failures. Add state 3 to state 2.": lambda steps: _by_past(
            steps
        )[:2, :3],
        "Give the counts themselves, and not their shares of each row.": lambda steps: (
            _worse(steps) / _worse(steps).sum(axis=1)[:, None]
        ),
    },
    hints=[
        "Choose the rows first. Then count from `before` to `after`.",
        "`np.minimum(rows.after, 2)` joins states 2 and 3. Keep the first two rows of the counts.",
    ],
)

lab.value(
    "steps-test",
    "Test the Markov property",
    right=lambda steps: _chi_square(_worse(steps)),
    mistakes={
        "Divide each squared difference by the expected count, and not by the "
        "actual.": lambda steps: np.sum(((x := _worse(steps)) - _expected(x)) ** 2 / x),
        "Divide each squared difference by its expected count before adding.": lambda steps: np.sum(
            ((x := _worse(steps)) - _expected(x)) ** 2
        ),
        "Square each difference before dividing it.": lambda steps: np.sum(
            _worse(steps) / _expected(_worse(steps)) - 1
        ),
        "Square only the difference, and not the expected count below it.": lambda steps: np.sum(
            _terms(_worse(steps)) / _expected(_worse(steps))
        ),
        "The same count is not expected in every cell. Use the cell's row and column "
        "totals.": lambda steps: np.sum(((x := _worse(steps)) - x.mean()) ** 2 / x.mean()),
        "Python's `sum` adds only down the columns. `np.sum` adds every cell of an "
        "array.": lambda steps: _terms(_worse(steps)).sum(axis=0),
        "That is the p-value. Give the statistic itself.": lambda steps: np.exp(
            -_chi_square(_worse(steps)) / 2
        ),
    },
    hints=[
        "A cell expects its row total times its column total, over the grand total.",
        "`np.outer(a, b)` is the table of each entry of `a` times each entry of `b`.",
    ],
)
