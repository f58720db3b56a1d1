"""Rated lives, select tables from l, and models built on the reader's own code."""

import copy
import pickle

import numpy as np
import pytest
from pytest import approx

import survlib as sl

LAW = sl.Makeham(0.00022, 2.7e-6, 1.124)
TABLE = sl.LifeTable.from_q(range(20, 111), np.append(LAW.q(np.arange(20, 110)), 1))


@pytest.mark.parametrize(
    ("rated", "same"),
    [
        (LAW.scaled(1.5), sl.Makeham(1.5 * LAW.A, 1.5 * LAW.B, LAW.c)),
        (LAW.shifted(4), sl.Makeham(LAW.A, LAW.B * LAW.c**4, LAW.c)),
        (LAW.shifted(-2.5), sl.Makeham(LAW.A, LAW.B * LAW.c**-2.5, LAW.c)),
        (sl.DeMoivre(100).shifted(7), sl.DeMoivre(93)),
        (TABLE.shifted(3), sl.LifeTable.from_q(range(17, 108), TABLE.q(np.arange(20, 111)))),
    ],
)
def test_a_rated_life_is_the_model_with_those_parameters(rated, same):
    assert rated.limiting_age == same.limiting_age
    assert rated.knots == approx(same.knots)
    assert rated.hazard(60.5) == approx(same.hazard(60.5))
    assert rated.expectation(60) == approx(same.expectation(60))
    assert rated.sample(5, 60, rng=1) == approx(same.sample(5, 60, rng=1))


def test_a_rated_table_keeps_its_ends():
    assert TABLE.scaled(2).p(60, 10) == approx(0.888399, abs=5e-7)
    assert sl.DeMoivre(100).scaled(3).expectation(60) == approx(10)
    assert (TABLE.shifted(25).first_age, TABLE.shifted(-5).first_age) == (0, 25)
    assert repr(TABLE.scaled(2)) == "<Life table from age 20 (uniform deaths)>.scaled(2)"
    short = sl.LifeTable.from_q([60, 61], [0.1, 0.2])
    for rated in (short.scaled(2), short.shifted(1)):
        with pytest.raises(sl.DataError, match="tail="):
            rated.expectation(60)
    with pytest.raises(sl.DataError, match="years must be below 111"):
        TABLE.shifted(111)


def test_a_select_table_gives_back_its_columns_of_l():
    rows = {61: [890, 860, 800], 60: [980, 950, 900], 62: [None, None, 600]}
    table = sl.SelectTable.from_l(rows, tail="close")
    assert table.period == 2
    assert list(table.table().index) == [60, 61]
    assert table.select(60).l(range(60, 66)) == approx([980, 950, 900, 800, 600, 0])
    assert table.select(61).l([61, 62, 63]) == approx(rows[61])


def test_a_function_need_not_hold_outside_the_ages_asked_about():
    doubled = sl.from_hazard(lambda x: 2 * TABLE.hazard(x))
    assert doubled.p(60, 10) == approx(0.888399, abs=5e-7)
    short = sl.LifeTable.from_q([0, 1, 2], [0.1, 0.2, 0.3])
    assert sl.from_survival(short.survival).hazard(1.25) == approx(0.2 / 0.95)


def test_a_subclass_needs_only_a_force_and_its_integral():
    class Linear(sl.SurvivalModel):
        def _force(self, x):
            return 2 * x

        def _integral(self, age, t):
            return t * (2 * age + t)

    assert Linear().expectation() == approx(np.sqrt(np.pi) / 2)
    assert Linear().scaled(4).quantile(0.5) == approx(np.sqrt(np.log(2)) / 2)


@pytest.mark.parametrize(
    "model",
    [
        LAW,
        TABLE.scaled(2).shifted(1),
        sl.PiecewiseConstant([65], [0.01, 0.1]),
        sl.last_survivor(LAW, 1, TABLE, 20),
        sl.joint_life(LAW, 1, TABLE, 20),
        sl.SelectTable({60: [0.001]}, TABLE),
    ],
)
def test_models_can_be_pickled_and_copied(model):
    def p(model):
        return (model.select(60) if isinstance(model, sl.SelectTable) else model).p(60, 10)

    before = p(model)
    assert p(pickle.loads(pickle.dumps(model))) == p(copy.deepcopy(model)) == before


SHORT = sl.LifeTable.from_q([60, 61, 62], [0.1, 0.2, 0.5], radix=1000, fractional="constant")


def test_a_rated_table_has_the_columns_of_a_table():
    doubled = SHORT.scaled(2).table()
    assert doubled.l.tolist() == pytest.approx([1000, 810, 518.4, 129.6])
    assert doubled.q[:3].tolist() == pytest.approx([0.19, 0.36, 0.75])
    assert doubled.L[60] == pytest.approx(190 / -np.log(0.81))
    older = SHORT.scaled(2).shifted(61).table()
    assert older.l.to_dict() == pytest.approx({0: 1000, 1: 640, 2: 160})
    with pytest.raises(sl.DataError, match="LifeTable.from_model"):
        sl.Exponential(0.1).scaled(2).table()


@pytest.mark.parametrize("tail", [None, "close", "constant"])
def test_a_select_table_can_be_rated(tail):
    ultimate = sl.LifeTable.from_q([60, 61, 62], [0.1, 0.2, 0.5], tail=tail)
    rated = sl.SelectTable({60: [0.05], 61: [0.1]}, ultimate).scaled(2)
    assert rated.table()[0].tolist() == pytest.approx([1 - 0.95**2, 0.19])
    assert rated.select(60).p(60, 3) == pytest.approx((0.95 * 0.8 * 0.5) ** 2)
    assert (rated.ultimate.tail, rated.ultimate.limiting_age) == (tail, ultimate.limiting_age)


def test_durations_are_read_by_their_labels():
    table = sl.SelectTable({60: [0.05, 0.08]}, SHORT).table()
    assert sl.SelectTable(table[[1, 0]], SHORT).select(60).q(60) == pytest.approx(0.05)


def test_every_model_has_a_median():
    assert sl.DeMoivre(100).median == pytest.approx(50)
    assert sl.Exponential(0.1).scaled(2).median == pytest.approx(5 * np.log(2))
