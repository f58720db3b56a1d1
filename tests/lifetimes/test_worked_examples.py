"""The worked examples of Chapters 1 to 3, against figures found without survlib."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import survlib as sl


def test_a_quadratic_survival_function():
    model = sl.from_survival(lambda x: (18000 - 110 * x - x**2) / 18000, omega=90)
    assert_allclose(model.quantile(1), 90)
    assert_allclose(model.survival(20), 77 / 90)
    assert_allclose(model.q(20, 10, deferred=10), 9 / 77)
    assert_allclose(model.hazard(50), 0.021)
    # From 80, survival is (2800 - 270 t - t²) / 2800.
    assert_allclose(model.expectation(80), (28000 - 13500 - 1000 / 3) / 2800)
    assert_allclose(model.expectation(80, curtate=True), (28000 - 270 * 55 - 385) / 2800)


def test_probabilities_pieced_together():
    third_year = 0.95 / 0.985 / 0.98
    table = sl.LifeTable.from_q(range(4), [0.01, 0.015, 1 - third_year, 0.02])
    assert_allclose([table.p(0, 3), table.q(0, 2, deferred=1)], [0.959694, 0.030306], atol=5e-7)


@pytest.mark.parametrize(
    ("fractional", "expected"), [("uniform", 2 / 7), ("constant", 0.254644), ("balducci", 2 / 9)]
)
def test_the_second_half_of_a_year(fractional, expected):
    table = sl.LifeTable.from_l(range(4), [1000, 900, 500, 100], fractional=fractional)
    assert_allclose(table.q(1.5, 0.5), expected, atol=5e-7)


@pytest.mark.parametrize(
    ("fractional", "expected"),
    [
        ("uniform", [0.001917317, 0.935421698, 0.030957185]),
        ("constant", [0.001917331, 0.935423025, 0.030950243]),
    ],
)
def test_a_life_aged_52_4(fractional, expected):
    alive = [89948, 89089, 88176, 87208, 86181, 85093, 83940, 82719]
    table = sl.LifeTable.from_l(range(52, 60), alive, fractional=fractional)
    found = [table.q(52.4, 0.2), table.p(52.4, 5.7), table.q(52.4, 2.5, deferred=3.2)]
    assert_allclose(found, expected, rtol=0, atol=5e-10)


def test_england_and_wales_in_1990_to_1992():
    men = sl.dataset("england_wales_males_1990_92")
    table = sl.LifeTable.from_rates(men.age, men.deaths / men.exposure, tail="constant")
    assert_allclose(table.l([1, 65]), [99_180.5, 79_286.8], rtol=0, atol=0.05)
    assert_allclose(table.table().e[[0, 65, 103]], [73.4124, 14.2652, 1.6984], rtol=0, atol=5e-5)


@pytest.mark.parametrize(("column", "e"), [("period_lives", 44.184), ("cohort_lives", 44.688)])
def test_the_men_of_1890(column, e):
    men = sl.dataset("england_wales_males_1890")
    assert_allclose(sl.LifeTable.from_l(men.age, men[column]).expectation(), e, atol=5e-4)


@pytest.mark.parametrize(
    ("q", "e"),
    [
        ([100 / 300, 20 / 200, 90 / 180, 1], 470 / 300),
        ([150 / 350, 40 / 200, 100 / 160, 1], 420 / 350),
        ([50 / 300, 75 / 300, 100 / 160, 1], 5 / 6 + 5 / 8 + 15 / 64),
    ],
)
def test_two_cohorts_and_a_period(q, e):
    assert_allclose(sl.LifeTable.from_q(range(4), q).expectation(curtate=True), e)


def test_the_makeham_table():
    law = sl.Makeham(0.00022, 2.7e-6, 1.124)
    assert_allclose(
        sl.LifeTable.from_model(range(20, 131), law).l(65), 94_579.73, rtol=0, atol=5e-3
    )
    assert_allclose(law.expectation(65), 22.741617, rtol=0, atol=5e-7)


def test_the_survivors_of_a_mixed_group():
    table, lives = sl.LifeTable.from_q([0, 1], [0.002, 0.009]), np.array([20_000, 80_000])
    mean, sd = lives @ table.p([0, 1]), np.sqrt(lives @ (table.p([0, 1]) * table.q([0, 1])))
    assert_allclose(sd, 27.44886, rtol=0, atol=5e-6)
    assert_allclose(mean + 1.281552 * sd, 99_275.2, rtol=0, atol=0.05)
