"""Lab 10 with loops and matrix powers, and a beginner's mistakes."""

import numpy as np

import survlib as sl

MOVES = [("diagnosed", "insulin"), ("diagnosed", "dead"), ("insulin", "dead")]
TIMES = [1, 5, 10]


def rate(stays, start, end):
    moves = years = 0
    for stay in stays.itertuples():
        if stay.from_state == start:
            years += stay.exit - stay.entry
            moves += str(stay.to_state) == end
    return moves / years


def generator(rates):
    q = rates.copy()
    for i in range(len(q)):
        q[i, i] = -sum(rates[i])
    return q


def euler(q, t, steps):
    return np.linalg.matrix_power(np.eye(len(q)) + q * t / steps, steps)


def after_ten(stays):
    a, b, c = (rate(stays, *move) for move in MOVES)
    return euler(generator(np.array([[0, a, b], [0, 0, c], [0, 0, 0]])), 10, 1000)


def on_insulin(stays):
    model = sl.fit_markov(stays).model
    by_model = [model.probabilities(t).loc["diagnosed", "insulin"] for t in TIMES]
    return by_model, sl.aalen_johansen(stays).probabilities(TIMES)["insulin"]


def budgets(stays):
    fits = sl.fit_markov(stays), sl.fit_markov(stays, breaks=[1])
    return tuple(fit.model.occupation_times(10).loc["diagnosed", "insulin"] for fit in fits)


def entry_forgotten(stays, start, end):
    here = stays[stays.from_state == start]
    return (here.to_state == end).sum() / here.exit.sum()


def entry_by_entry(q, t, steps):
    p = np.eye(len(q))
    for _ in range(steps):
        p = p + t / steps * p * q
    return p


def starts_on_insulin(stays):
    fits = sl.fit_markov(stays), sl.fit_markov(stays, breaks=[1])
    return tuple(fit.model.occupation_times(10).loc["insulin", "insulin"] for fit in fits)


RIGHT = {
    "markov-one-rate": rate,
    "markov-make-generator": generator,
    "markov-euler-steps": euler,
    "markov-diabetes-rates": lambda stays: [rate(stays, *move) for move in MOVES],
    "markov-ten-years": lambda stays: after_ten(stays)[0],
    "markov-against-data": on_insulin,
    "markov-budget": budgets,
}
WRONG = [
    ("markov-one-rate", entry_forgotten, "may not begin at 0"),
    ("markov-euler-steps", entry_by_entry, "entry by entry"),
    ("markov-ten-years", after_ten, "should be 3 numbers"),
    (
        "markov-against-data",
        lambda stays: (on_insulin(stays)[0], sl.aalen_johansen(stays).probabilities(TIMES)),
        "should be 3 numbers",
    ),
    ("markov-make-generator", lambda rates: rates - np.sum(rates, axis=1), "Only the diagonal"),
    ("markov-make-generator", lambda rates: rates, "in row 0, column 0"),
    ("markov-budget", starts_on_insulin, "on insulin from the start"),
]
