"""Graduation of age groups, and passing graduations between processes."""

import pickle

import numpy as np
import pytest

import survlib as sl

AGES = np.arange(40, 90)
FORCE = 1e-4 * 1.09 ** (AGES + 0.5)
TABLE = sl.LifeTable.from_rates(AGES, FORCE)


def grouped(width):
    """Deaths at exactly the force in the middle of each group."""
    starts = AGES[::width]
    return starts, 1e4 * 1e-4 * 1.09 ** (starts + width / 2), np.full(starts.size, 1e4)


@pytest.mark.parametrize("width", [2, 5, 10])
def test_a_width_recovers_the_yearly_rates(width):
    data = grouped(width)
    fits = [
        sl.graduate_law(sl.Gompertz, *data, width=width),
        sl.graduate_standard(TABLE, *data, width=width),
        sl.graduate_polynomial(*data, width=width),
        sl.graduate_spline(*data, knots=1, width=width),
    ]
    for fit in fits:
        assert fit.ages.tolist() == fit.table().index.tolist() == data[0].tolist()
        assert fit.life_table().hazard(AGES + 0.5) == pytest.approx(FORCE)
    steps = sl.whittaker_henderson(*data, smoothing=10, width=width).life_table()
    assert steps.hazard(AGES + 0.5) == pytest.approx(np.repeat(data[1] / 1e4, width))


def test_groups_without_a_width_are_warned_of():
    with pytest.warns(sl.DataWarning, match="width=5"):
        sl.graduate_law(sl.Gompertz, *grouped(5))
    with pytest.warns(sl.DataWarning, match="width=5"):
        sl.graduate_standard(TABLE, *grouped(5))
    with pytest.warns(sl.DataWarning, match="width=5"):
        sl.graduate_polynomial(*grouped(5)).life_table()
    assert sl.graduate_standard(TABLE, *grouped(5), width=1).params["b"] == pytest.approx(1.09**2)
    with pytest.raises(sl.DataError, match="overlap"):
        sl.graduate_polynomial(*grouped(5), width=10)


def test_every_graduation_can_be_pickled():
    data = AGES[10:30], 1e4 * FORCE[10:30], np.full(20, 1e4)
    fits = [sl.graduate_standard(TABLE, *data, form=f) for f in ("ratio", "linear", "shift", "log")]
    fits += [f(*data) for f in (sl.graduate_polynomial, sl.graduate_spline)]
    fits += [sl.graduate_law(sl.Makeham, *data), sl.whittaker_henderson(*data, smoothing=10)]
    for fit in fits:
        assert pickle.loads(pickle.dumps(fit)).rates == pytest.approx(FORCE[10:30])


def test_nested_graduations_can_be_compared():
    # The line fits these exactly, and the constant expects 70/3 deaths at each age.
    deaths = np.array([10, 20, 40])
    fits = [sl.graduate_polynomial([0, 1, 2], deaths, [1000] * 3, degree=k) for k in (0, 1)]
    assert sl.compare(*fits).statistic == pytest.approx(2 * deaths @ np.log(deaths * 3 / 70))


def test_only_nested_graduations_are_compared():
    rows = sl.dataset("england_wales_males_1990_92").query("50 <= age < 90")
    data = rows.age, rows.deaths, rows.exposure
    line, cubic = (sl.graduate_polynomial(*data, degree=k) for k in (1, 3))
    gompertz, makeham = (sl.graduate_law(law, *data) for law in (sl.Gompertz, sl.Makeham))
    spline, smoothed = sl.graduate_spline(*data, knots=4), sl.whittaker_henderson(*data)
    for smaller, larger in [(gompertz, cubic), (line, makeham), (line, spline)]:
        fall = smaller.deviance - larger.deviance
        assert sl.compare(smaller, larger).statistic == pytest.approx(fall, abs=1e-5)
    for smaller, larger in [(cubic, spline), (line, smoothed)]:
        with pytest.raises(sl.DataError, match="not a special case"):
            sl.compare(smaller, larger)
    with pytest.raises(sl.DataError, match="different data"):
        sl.compare(line, sl.graduate_polynomial(rows.age, rows.deaths + 1, rows.exposure, degree=2))


def test_deviations_can_be_laid_over_others_and_labelled():
    tests = [sl.graduation_tests([4, 9, 16], [100] * 3, [r] * 3) for r in (0.04, 0.09)]
    ax = tests[1].plot(tests[0].plot(label="Low"), label="High")
    drawn = {line.get_label(): line.get_ydata() for line in ax.lines}
    assert drawn["Low"] == pytest.approx([0, 2.5, 6])
    assert drawn["High"] == pytest.approx([-5 / 3, 0, 7 / 3])


@pytest.mark.parametrize(
    "graduate",
    [
        sl.graduate_polynomial,
        sl.graduate_spline,
        sl.whittaker_henderson,
        lambda *data: sl.graduate_standard(FORCE[::5], *data),
    ],
)
def test_a_prediction_from_groups_without_a_width_is_warned_of(graduate):
    fit = graduate(*grouped(5))
    with pytest.warns(sl.DataWarning, match="width=5"):
        fit.predict(60)


def test_groups_are_not_tested_against_a_table_of_single_years():
    ages, deaths, exposure = grouped(5)
    with pytest.raises(sl.DataError, match="head groups"):
        sl.graduation_tests(deaths, exposure, TABLE, ages=ages)
