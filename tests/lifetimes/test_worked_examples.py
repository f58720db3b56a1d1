"""The worked examples of Chapters 1 to 3, against figures found without survlib."""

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
