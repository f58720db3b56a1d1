"""Provoke each message that gives advice, follow it, and check the number that results."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import survlib as sl
from survlib import LifeTable, SelectTable
from survlib.lifetimes import quadrature

LAW = sl.Makeham(0.00022, 2.7e-6, 1.124)
AGES, Q = [60, 61], [0.1, 0.2]
OPEN = LifeTable.from_q(AGES, Q)
ENDS = sl.DeMoivre(100)
SELECT = SelectTable({60: [0.05]}, OPEN)
PRINTED = pd.DataFrame([[980, 950, 900, 62], [890, 860, 800, 63]], AGES)


def falling(x):
    return 1 - x / 10


# The advice; the call that provokes it; the call that follows it; the right answer.
CASES = [
    (
        'tail="close"',
        lambda: OPEN.expectation(60),
        lambda: LifeTable.from_q(AGES, Q, tail="close").expectation(60),
        0.9 + 0.72 + 0.5,
    ),
    (
        'tail="constant"',
        lambda: OPEN.p(60, 4),
        lambda: LifeTable.from_q(AGES, Q, tail="constant").p(60, 4),
        0.9 * 0.8**3,
    ),
    (
        'tail="close"',
        lambda: SelectTable({61: [0.1, 0.3]}, OPEN).select(61).expectation(61),
        lambda: (
            SelectTable({61: [0.1, 0.3]}, LifeTable.from_q(AGES, Q, tail="close"))
            .select(61)
            .expectation(61)
        ),
        0.9 + 0.63 + 0.5,
    ),
    ("a shorter term", lambda: OPEN.p(60, 4), lambda: OPEN.p(60, 2), 0.72),
    ("that age or a later one", lambda: OPEN.q(59), lambda: OPEN.q(60), 0.1),
    ("a younger life", lambda: ENDS.q(101), lambda: ENDS.q(98), 0.5),
    ("a finite age", lambda: ENDS.hazard(np.inf), lambda: ENDS.hazard(90), 0.1),
    (
        "Give one age, or 3 of them",
        lambda: ENDS.sample(3, [1, 2]),
        lambda: ENDS.sample(3, [90, 90, 90], rng=1),
        10 * -np.expm1(-np.random.default_rng(1).exponential(size=3)),
    ),
    (
        "Lower size",
        lambda: ENDS.sample(10**9),
        lambda: ENDS.sample(3, rng=1),
        100 * -np.expm1(-np.random.default_rng(1).exponential(size=3)),
    ),
    (
        r"\.select\(age\)",
        lambda: sl.joint_life(SELECT, 60, OPEN, 60),
        lambda: sl.joint_life(SELECT.select(60), 60, OPEN, 60).p(0),
        0.95 * 0.9,
    ),
    (
        "below the limit of 100",
        lambda: sl.joint_life(ENDS, 100, ENDS, 90),
        lambda: sl.joint_life(ENDS, 98, ENDS, 90).p(0),
        0.45,
    ),
    (
        "the age at which each rate starts",
        lambda: sl.PiecewiseConstant([0, 1, 2], [0.1, 0.2]),
        lambda: sl.PiecewiseConstant([0, 1], [0.1, 0.2]).cumulative_hazard(2),
        0.3,
    ),
    (
        "End the table at the last age with deaths",
        lambda: LifeTable.from_q([60, 61, 62], [*Q, 0], tail="constant"),
        lambda: LifeTable.from_q(AGES, Q, tail="constant").p(62),
        0.8,
    ),
    (
        "end the table at the first q of 1",
        lambda: LifeTable.from_q([60, 61, 62], [0.1, 1, 0.5]),
        lambda: LifeTable.from_q(AGES, [0.1, 1]).expectation(60),
        1.4,
    ),
    (
        "divide it by 1,000",
        lambda: LifeTable.from_q(AGES, [100, 200]),
        lambda: LifeTable.from_q(AGES, np.array([100, 200]) / 1000).p(60, 2),
        0.72,
    ),
    (
        'fractional="constant"',
        lambda: LifeTable.from_rates(AGES, [3, 4], fractional="uniform"),
        lambda: LifeTable.from_rates(AGES, [3, 4], fractional="constant").p(60),
        np.exp(-3),
    ),
    (  # l is a count at a point, so dropping one of its rows spoils no other
        "drop those rows",
        lambda: LifeTable.from_l(range(6), [100, 90, None, 70, 60, 50]),
        lambda: LifeTable.from_l([0, 1, 3, 4, 5], [100, 90, 70, 60, 50]).p(1, 2),
        7 / 9,
    ),
    (
        "Sort the rows",
        lambda: LifeTable.from_q([61, 60], [0.2, 0.1]),
        lambda: LifeTable.from_q(AGES, Q).q(61),
        0.2,
    ),
    (
        "use LifeTable.from_model",
        lambda: SelectTable({60: [0.05]}, ENDS),
        lambda: SelectTable({60: [0.05]}, LifeTable.from_model(AGES, ENDS)).select(60).p(60, 2),
        0.95 * 38 / 39,
    ),
    (
        "DataFrame or dictionary",
        lambda: SelectTable([[0.05]], OPEN),
        lambda: SelectTable(pd.DataFrame([[0.05]], [60]), OPEN).select(60).p(60, 2),
        0.76,
    ),
    (
        "Keep one",
        lambda: SelectTable(pd.Series([0.05, 0.05], [60, 60]), OPEN),
        lambda: SelectTable(pd.Series([0.05], [60]), OPEN).select(60).p(60, 2),
        0.76,
    ),
    (
        "by age at selection",
        lambda: SelectTable(pd.DataFrame([[0.05]]), OPEN),
        lambda: SelectTable(pd.DataFrame([[0.05]], [60]), OPEN).select(60).p(60, 2),
        0.76,
    ),
    ("use .ultimate", lambda: SELECT.select(61), lambda: SELECT.ultimate.q(61), 0.2),
    (
        "Fill them in",
        lambda: SelectTable({60: [0.02, None, 0.06]}, OPEN),
        lambda: (
            SelectTable({60: pd.Series([0.02, None, 0.06]).interpolate()}, OPEN).select(60).q(61)
        ),
        0.04,
    ),
    (
        "leave out any column of ages",
        lambda: SelectTable.from_l(PRINTED),
        lambda: SelectTable.from_l(PRINTED.drop(columns=3)).select(60).p(60, 3),
        800 / 980,
    ),
    (
        "leave out any column of ages",
        lambda: SelectTable.from_l(PRINTED[[3, 0, 1, 2]]),
        lambda: SelectTable.from_l(PRINTED[[0, 1, 2]]).select(61).l(62),
        860,
    ),
    (
        "a function of age, such as lambda",
        lambda: sl.from_hazard(0.02),
        lambda: sl.from_hazard(lambda x: 0.02 * x).p(0, 10),
        np.exp(-1),
    ),
    (
        "give that age as omega",
        lambda: sl.from_survival(falling).expectation(),
        lambda: sl.from_survival(falling, omega=10).expectation(),
        5,
    ),
    (
        "give it as omega",
        lambda: sl.from_survival(lambda x: falling(x) ** 2).p(9, 5),
        lambda: sl.from_survival(lambda x: falling(x) ** 2, omega=10).q(9, 5),
        1,
    ),
    (
        "use from_hazard",
        lambda: sl.from_survival(lambda x: np.exp(-x)).p(800),
        lambda: sl.from_hazard(lambda x: 1).p(800),
        np.exp(-1),
    ),
    (
        "Divide it by that value",
        lambda: sl.from_survival(lambda x: 100 - 10 * x, omega=10),
        lambda: sl.from_survival(lambda x: (100 - 10 * x) / 100, omega=10).q(5),
        0.2,
    ),
    (
        "the age at which it reaches 0",
        lambda: sl.from_survival(falling, omega=9),
        lambda: sl.from_survival(falling, omega=10).hazard(5),
        0.2,
    ),
]


@pytest.mark.parametrize(("advice", "provoke", "follow", "right"), CASES, ids=[c[0] for c in CASES])
def test_an_error_leads_to_the_right_number(advice, provoke, follow, right):
    with pytest.raises(sl.DataError, match=advice):
        provoke()
    assert follow() == approx(right, 1e-8)


@pytest.mark.parametrize("build", [LifeTable.from_q, LifeTable.from_rates])
@pytest.mark.parametrize("lost", [[85, 86], [21], [107]])
def test_a_gap_in_single_ages(build, lost):
    ages = np.arange(20, 110)
    exact = LAW.q(ages) if build == LifeTable.from_q else LAW.integrated_hazard(ages)
    column = pd.Series(exact, ages).mask(np.isin(ages, lost))
    with pytest.raises(sl.DataError, match=r"Fill them in, for example by \.interpolate"):
        build(ages, column)
    kept = column.dropna()
    with pytest.raises(sl.DataError, match=rf"jumps from {lost[0] - 1} .*reindex"):
        build(kept.index, kept)
    table = build(ages, kept.reindex(ages).interpolate())
    assert table.q(lost[0] - 1) == approx(LAW.q(lost[0] - 1))
    assert table.q(lost[0]) == approx(LAW.q(lost[0]), 0.02)


@pytest.mark.parametrize("ages", [[0, 5, 10, 20, 25, 30], [*range(10), 11]])
def test_a_wide_row_that_may_be_meant(ages):
    with pytest.warns(sl.DataWarning, match="LifeTable.from_l"):
        LifeTable.from_q(ages, [0.1] * len(ages))
    table = LifeTable.from_l(ages, 0.9 ** np.arange(len(ages)))
    assert table.q(ages[:-1], np.diff(ages)) == approx(0.1)


@pytest.mark.parametrize("ages", [[0, 1, *range(5, 90, 5)], [*range(6), 10], [*range(21), 25, 30]])
def test_an_abridged_table_has_no_gap(ages):
    assert LifeTable.from_q(ages, [0.1] * len(ages)).survival(ages[-1]) == approx(
        0.9 ** (len(ages) - 1)
    )


def test_an_integral_that_does_not_settle(monkeypatch):
    monkeypatch.setattr(quadrature, "_MAX_CELLS", 20)

    def force(x):
        return np.floor(x + 0.5) % 2 / 100

    with pytest.warns(sl.DataWarning, match="as breaks"):
        sl.from_hazard(force).p(0.3, 97)
    monkeypatch.undo()
    # The force is 0.01 for 48 whole years, and then from 96.5 to 97.3.
    mended = sl.from_hazard(force, breaks=np.arange(99) + 0.5)
    assert mended.integrated_hazard(0.3, 97) == approx(0.488)
