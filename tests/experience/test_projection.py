"""Lee-Carter fits against R, and forecasts against their formulas."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import survlib as sl


def danes(sex, youngest):
    rows = sl.dataset("denmark_mortality").query("sex == @sex and age >= @youngest")
    return [rows.pivot(index="age", columns="year", values=x) for x in ("deaths", "exposure")]


def invented(a, b, k, ages=None):
    """Deaths that follow the model exactly."""
    rates = np.exp(np.array(a)[:, None] + np.outer(b, k))
    deaths = pd.DataFrame(1e4 * rates, ages or range(97, 97 + len(a)), range(2000, 2000 + len(k)))
    return deaths, 0 * deaths + 1e4


A, B, K = [-2, -1.5, -1], [0.7, 0.5, -0.2], [0.4, 0.3, 0, -0.3, -0.4]
DEATHS, EXPOSURE = invented(A, B, K)
SIGMA = np.sqrt(0.04 / 3)  # the steps are -0.2 on average, and each is 0.1 from that


@pytest.fixture(scope="module")
def small():
    return sl.lee_carter(DEATHS, EXPOSURE)


@pytest.mark.parametrize(
    ("name", "sex", "youngest", "method"),
    [
        ("women", "female", 0, "poisson"),
        ("men", "male", 50, "poisson"),
        ("men_svd", "male", 50, "svd"),
    ],
)
def test_fits_agree_with_r(reference, name, sex, youngest, method):
    fit = sl.lee_carter(*danes(sex, youngest), method=method)
    for key, expected in reference("projection")[name].items():
        found = (fit.z**2).sum().sum() if key == "pearson" else getattr(fit, key)
        assert_allclose(found, expected, rtol=1e-6, atol=1e-8, err_msg=key)


@pytest.mark.parametrize("method", ["poisson", "svd"])
@pytest.mark.parametrize("size", [1e-3, 1, 1e6])
def test_an_exact_surface_is_recovered_in_any_order_and_unit(method, size):
    fit = sl.lee_carter(size * DEATHS.iloc[::-1, ::-1], size * 12 * EXPOSURE, method=method)
    assert_allclose(np.r_[fit.a + np.log(12), fit.b, fit.k], A + B + K, atol=1e-7)
    assert fit.df == 15 - 9


def test_the_small_surface_of_the_chapter():
    logs = np.array([[-4.2, -4.5, -4.8], [-3.3, -3.5, -3.7], [-2.4, -2.5, -2.6]])
    deaths = pd.DataFrame(np.exp(logs), [60, 70, 80], [2000, 2001, 2002])
    fit = sl.lee_carter(deaths, 0 * deaths + 1, method="svd")
    assert_allclose(np.r_[fit.b, fit.k], [1 / 2, 1 / 3, 1 / 6, 0.6, 0, -0.6], atol=1e-12)


def test_a_cell_without_exposure_is_filled_in_and_adds_no_freedom(small):
    deaths, exposure = DEATHS.copy(), EXPOSURE.copy()
    deaths.loc[98, 2001] = exposure.loc[98, 2001] = 0
    fit = sl.lee_carter(deaths, exposure)
    assert_allclose(fit.rates, DEATHS / EXPOSURE)
    assert fit.df == small.df - 1
    assert fit.z.isna().sum().sum() == 1


def test_the_forecast_follows_the_random_walk(small):
    forecast = small.forecast(8)
    error = SIGMA * np.sqrt(8 + 64 / 4)
    assert_allclose(
        forecast.table().loc[2012],
        [-2, error, -2 - 1.959964 * error, -2 + 1.959964 * error],
        rtol=1e-6,
    )
    assert_allclose(np.log(forecast.rates[2012]), [-3.4, -2.5, -0.6])
    lower, upper = forecast.interval(0.9)
    assert_allclose(np.log(upper / lower)[2012], 2 * 1.644854 * error * np.abs(B), rtol=1e-6)
    known = small.forecast(8, drift=0.1, drift_error=False).table().loc[2012]
    assert_allclose([known.k, known.std_error], [0.4, SIGMA * np.sqrt(8)])
    assert_allclose(small.table().improvement, 1 - np.exp(-0.2 * np.array(B)))


def test_an_observed_jump_off_starts_from_the_crude_rates():
    deaths, exposure = danes("male", 90)
    fit = sl.lee_carter(deaths, exposure)
    expected = deaths[2012] / exposure[2012] * np.exp(5 * fit.drift * fit.b)
    assert_allclose(fit.forecast(5, jump_off="observed").rates[2017], expected)


@pytest.mark.parametrize("drift_error", [True, False])
def test_simulated_paths_have_the_covariance_of_the_walk(small, drift_error):
    paths = small.simulate(8, 8000, drift_error=drift_error, rng=16)
    k, h = np.array([path.k.to_numpy() for path in paths]), np.arange(9)
    expected = SIGMA**2 * (np.minimum.outer(h, h) + drift_error * np.outer(h, h) / 4)
    assert_allclose(k.mean(axis=0), -0.4 - 0.2 * h, atol=0.02)
    assert_allclose(np.cov(k.T), expected, rtol=0.1, atol=1e-12)
    assert small.simulate(8, 1, drift_error=drift_error, rng=16)[0].k.equals(paths[0].k)


def test_a_cohort_reads_the_diagonal_and_a_period_the_column(small):
    forecast = small.forecast(3)
    m = np.exp([-2 + 0.7 * -0.6, -1.5 + 0.5 * -0.8, -1 - 0.2 * -1.0])
    alive = np.exp(-np.cumsum([0, *m[:2]]))
    expectation = np.sum(alive * [*(1 - np.exp(-m[:2])), 1] / m)
    for table in (
        forecast.cohort_table(97, 2005, tail="constant"),
        sl.cohort_table(forecast.rates[::-1], 97, 2005, tail="constant"),
    ):
        assert table.expectation(97) == pytest.approx(expectation)
    period = forecast.period_table(2005, tail="constant")
    assert_allclose(period.hazard([97, 98, 120]), np.exp(np.add(A, np.multiply(B, -0.6))))
    with pytest.raises(sl.DataError, match="tail"):
        forecast.cohort_table(97, 2005).expectation(97)


def test_results_print_and_plot(small):
    forecast = small.forecast(3)
    assert "drift -0.2000" in repr(small)
    assert "2007" in repr(forecast) and "2007" in repr(small.simulate(3, 1)[0])
    assert_allclose(small.plot(parameter="b").lines[0].get_ydata(), B)
    assert len(forecast.plot().collections) == 3
    assert_allclose(forecast.plot(age=98).lines[0].get_ydata(), forecast.rates.loc[98])


def with_cell(table, value, age=98, year=2004):
    table = table.copy()
    table.loc[age, year] = value
    return table


@pytest.mark.parametrize(
    ("deaths", "exposure", "method", "message"),
    [
        (DEATHS.to_numpy(), EXPOSURE, "svd", "pivot"),
        (DEATHS.T, EXPOSURE.T, "svd", "deaths.T"),
        (DEATHS[:0], EXPOSURE, "svd", "empty"),
        (DEATHS, EXPOSURE[1:], "svd", "has the age 97"),
        (DEATHS.rename(index={99: "99+"}), EXPOSURE, "svd", "not a number"),
        (DEATHS.iloc[:, :2], EXPOSURE.iloc[:, :2], "svd", "three years"),
        (
            DEATHS.rename(columns={2000: 1999.5}),
            EXPOSURE.rename(columns={2000: 1999.5}),
            "svd",
            "whole numbers",
        ),
        (with_cell(DEATHS, 0), EXPOSURE, "svd", 'age 98 in 2004.*method="poisson"'),
        (with_cell(DEATHS, np.nan), EXPOSURE, "poisson", "missing"),
        (DEATHS, with_cell(EXPOSURE, np.inf), "poisson", "infinite"),
        (DEATHS, with_cell(EXPOSURE, 0), "poisson", "no exposure"),
        (DEATHS, EXPOSURE, "glm", "'poisson'"),
    ],
)
def test_bad_tables_are_refused(deaths, exposure, method, message):
    with pytest.raises(sl.DataError, match=message):
        sl.lee_carter(deaths, exposure, method=method)


@pytest.mark.parametrize(
    ("deaths", "message"),
    [
        (with_cell(DEATHS, 0, year=slice(None)), "no deaths for the age 98"),
        (with_cell(DEATHS, 0, age=slice(None)), "no deaths for the year 2004"),
        (with_cell(DEATHS, 0, year=slice(2001, None)), "no finite estimate.*age 98 has fewest"),
        (invented(A, B, [0] * 5)[0], "same in every year"),
        (invented(A, [1, 0, -1], K)[0], "cancel"),
    ],
)
def test_a_fit_with_no_answer_says_why(deaths, message):
    with pytest.raises(sl.FitError, match=message):
        sl.lee_carter(deaths, EXPOSURE)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda fit: fit.forecast(2050), "horizon .in years"),
        (lambda fit: fit.forecast(5, drift=np.nan), "drift"),
        (lambda fit: fit.forecast(5, drift=1e4).rates, "overflow"),
        (lambda fit: fit.simulate(5, 0), "size"),
        (lambda fit: fit.forecast(2).cohort_table(97, 2005), "add 1 to the horizon"),
        (lambda fit: fit.forecast(9).cohort_table(97, 2003), "at least 2004"),
        (lambda fit: fit.forecast(9).cohort_table(96, 2005), "at least 97"),
        (lambda fit: fit.forecast(2).period_table(2007), "at most 2006"),
        (lambda fit: fit.forecast(2).plot(age=5), "fitted ages"),
        (lambda fit: sl.cohort_table(fit.rates[::2], 97, 2000), "jump from 97 to 99"),
        (
            lambda _: sl.lee_carter(with_cell(DEATHS, 0), EXPOSURE).forecast(
                1, jump_off="observed"
            ),
            "stay at 0",
        ),
    ],
)
def test_bad_questions_are_refused(small, ask, message):
    with pytest.raises(sl.DataError, match=message):
        ask(small)


def in_periods(k, period):
    """Deaths at two ages, whose log rates are the means of a yearly index over periods."""
    means = np.reshape(k, (-1, period)).mean(axis=1)
    years = range(1980, 1980 + len(k), period)
    deaths = pd.DataFrame(500 * np.exp(np.outer([0.4, 0.6], means)), [60, 61], years)
    return deaths, 0 * deaths + 1e4


@pytest.mark.parametrize("period", [2, 5, 10])
def test_forecasts_from_periods_carry_the_right_years(period):
    data = in_periods(-0.05 * np.arange(30), period)
    fit = sl.lee_carter(*data, period=period)
    right = 0.05 * np.exp(0.4 * -0.05 * np.arange(29, 33))
    for rates in (fit.forecast(3).rates, fit.simulate(3, 1, rng=0)[0].rates):
        assert rates.columns.tolist() == [2009, 2010, 2011, 2012]
        assert_allclose(rates.loc[60], right, rtol=1e-6)
    assert not (fit.forecast(2).plot().get_xticks() % 1).any()
    with pytest.warns(sl.DataWarning, match=f"period={period}"):
        sl.lee_carter(*data).forecast(3)
    with pytest.raises(sl.DataError, match="overlap"):
        sl.lee_carter(*data, period=period + 1)


def test_periods_may_be_headed_as_the_human_mortality_database_heads_them():
    data = in_periods(-0.05 * np.arange(30), 5)
    headed = [table.rename(columns=lambda year: f"{year}-{year + 4}") for table in data]
    rates = sl.lee_carter(*headed).forecast(3).rates.loc[60]
    assert_allclose(rates[2012], 0.05 * np.exp(0.4 * -0.05 * 32), rtol=1e-6)
    with pytest.raises(sl.DataError, match="Leave out the column '2005-2007'"):
        sl.lee_carter(*(table.rename(columns={"2005-2009": "2005-2007"}) for table in headed))


def test_periods_give_the_yearly_volatility_and_the_spread_of_a_forecast():
    k = np.random.default_rng(16).normal(0, 0.01, 10_000).cumsum()
    fit = sl.lee_carter(*in_periods(k, 5), period=5, method="svd")
    assert fit.volatility == pytest.approx(0.01, rel=0.05)
    # The last year exceeds its period's mean by 1/5, 2/5, 3/5 and 4/5 of four shocks.
    spread = fit.volatility * np.sqrt(30 / 25 + np.arange(3))
    assert_allclose(fit.forecast(2, drift_error=False).table().std_error, spread)
    paths = [path.k for path in fit.simulate(2, 2000, drift_error=False, rng=1)]
    assert_allclose(np.std(paths, axis=0), spread, rtol=0.05)
