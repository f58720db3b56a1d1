"""Every graduation gives rates at exact ages, however the ages of its data were defined."""

from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import survlib as sl

LAW = sl.Gompertz(4e-5, 1.1)
TABLE = sl.LifeTable.from_model(range(30, 110), LAW, fractional="constant")
SHIFTS = {"last": 0, "nearest": 0.5, "next": 1}
KINDS = {
    "polynomial": sl.graduate_polynomial,
    "law": partial(sl.graduate_law, sl.Gompertz),
    "standard": partial(sl.graduate_standard, TABLE),
    "spline": partial(sl.graduate_spline, knots=1),
    "whittaker": partial(sl.whittaker_henderson, smoothing=1e6),
}
every_kind = pytest.mark.parametrize("kind", KINDS)
every_age = pytest.mark.parametrize("age", SHIFTS)
AGES = np.arange(60, 90)


@cache
def simulated(age):
    size = 300_000
    # Inverting Gompertz's integrated force, for lives aged 55.
    extra = np.random.default_rng(14).exponential(size=size) * np.log(1.1) / 4e-5
    death = np.log(1.1**55 + extra) / np.log(1.1)
    return sl.exposure(np.full(size, 55), death, np.ones(size), age=age).loc[60:89]


@every_kind
@every_age
@pytest.mark.parametrize(("family", "exposure"), [("poisson", "central"), ("binomial", "initial")])
def test_simulated_lives_give_back_their_law(kind, age, family, exposure):
    cells = simulated(age)
    fit = KINDS[kind](cells.index, cells.deaths, cells[exposure], age=age, family=family)
    table, x = fit.life_table(), np.arange(65, 86)
    assert table.ages.tolist() == list(range(60 - (age == "next"), 89 + (age == "last")))
    # Half a year would make a difference of 4.9%.
    assert table.q(x) == approx(LAW.q(x), rel=0.02)
    assert fit.table().index.tolist() == fit.tests().deviations().index.tolist() == list(AGES)


@every_kind
@every_age
@pytest.mark.parametrize("width", [1, 2, 5])
def test_exact_deaths_give_back_the_law(kind, age, width):
    starts = AGES[::width]
    deaths = 1e5 * 4e-5 * 1.1 ** (starts - SHIFTS[age] + width / 2)
    fit = KINDS[kind](starts, deaths, 0 * deaths + 1e5, age=age, width=width)
    x = np.arange(60, 88)
    # A table's mean force over half of each of two years is 0.11% above the force between them.
    error = {"standard": 2e-3, "whittaker": 1.1 ** ((width - 1) / 2) - 1}.get(kind, 0) + 1e-6
    assert fit.life_table().hazard(x + 0.5) == approx(4e-5 * 1.1 ** (x + 0.5), rel=error)
    if kind == "law":
        assert fit.params.tolist() == approx([4e-5, 1.1])


@every_age
def test_a_column_of_standard_rates_shares_the_definition(age):
    rates = 4e-5 * 1.1 ** (AGES + 0.5 - SHIFTS[age])
    fit = sl.graduate_standard(2 * rates, AGES, 1e5 * rates, np.full(30, 1e5), age=age)
    assert fit.predict(70) == approx(4e-5 * 1.1**70.5)
    tests = sl.graduation_tests(1e5 * rates, np.full(30, 1e5), LAW, ages=AGES, age=age)
    assert not tests.z.any()


@every_kind
@pytest.mark.parametrize("age", ["nearest", "next"])
def test_a_forgotten_definition_is_warned_of_but_not_applied(kind, age):
    cells = simulated(age).query("age > 0").groupby("age").sum()
    with pytest.warns(sl.DataWarning, match=f'age="{age}"'):
        fit = KINDS[kind](cells.index, cells.deaths, cells.central)
    assert fit.predict(75) == approx(LAW.hazard(75.5 - SHIFTS[age]), rel=0.02)
    KINDS[kind](cells.index, cells.deaths, cells.central, age="last")


@every_kind
def test_ages_that_need_no_warning(kind):
    last, nearest = simulated("last"), simulated("nearest")
    KINDS[kind](last.index, last.deaths, last.central)
    fit = KINDS[kind](nearest.index - 0.5, nearest.deaths, nearest.central)
    assert fit.predict(74.5) == approx(LAW.hazard(75), rel=0.02)


def test_a_census_and_a_surface_remember_too():
    counts = pd.DataFrame({2020: [100, 80, 60], 2021: [120, 90, 70]}, [60, 61, 62])
    central = sl.census_exposure(counts, death_age="nearest")
    with pytest.warns(sl.DataWarning, match="age nearest"):
        sl.graduate_polynomial(central.index, [1, 2], central)
    deaths = pd.DataFrame([[160, 40, 10], [400, 200, 100]], [60, 61], [2000, 2001, 2002])
    deaths.attrs["age"] = "next"
    with pytest.warns(sl.DataWarning, match="age next"):
        sl.lee_carter(deaths, 0 * deaths + 1e4)
