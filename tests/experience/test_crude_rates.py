"""Crude rates from counts and from parts of a year."""

from math import log, sqrt

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import survlib as sl

ASSUMPTIONS = ["uniform", "balducci", "constant"]
FOUR = [0, 0.25, 0, 0.25], [1, 1, 1, 0.75], [0, 0, 1, 1]
LATE = [0.98, 0.9, 0.85, 0.95], [0.99, 0.95, 0.98, 0.98], [0, 0, 1, 1]


def test_35_deaths_in_593_years():
    exact, normal = (sl.poisson_rate(35, 593, level=0.99, method=m) for m in ("exact", "normal"))
    assert isinstance(exact.estimate, float)
    assert (exact.estimate, exact.std_error) == approx((0.059022, sqrt(35) / 593), abs=5e-7)
    assert (exact.lower, exact.upper) == approx((0.036488, 0.089922), abs=5e-7)
    assert (normal.lower, normal.upper) == approx((0.033324, 0.084720), abs=5e-7)


def test_6147_lives_pin_a_fifth_to_within_a_hundredth():
    enough, too_few = (sl.binomial_rate(n / 5, n, method="normal").upper for n in (6147, 6146))
    assert enough < 0.21 < too_few


@pytest.mark.parametrize(("method", "theirs"), [("exact", "exact"), ("score", "wilson")])
@pytest.mark.parametrize("deaths", [0, 1, 17, 40])
def test_binomial_limits_match_scipy(deaths, method, theirs):
    rate = sl.binomial_rate(deaths, 40, level=0.9, method=method)
    limits = stats.binomtest(deaths, 40).proportion_ci(0.9, theirs)
    assert (rate.lower, rate.upper) == approx(tuple(limits), abs=1e-10)


def test_poisson_limits_solve_their_equations():
    exact, score = sl.poisson_rate(4, 50), sl.poisson_rate(4, 50, method="score")
    assert stats.poisson.sf(3, 50 * exact.lower) == approx(0.025)
    assert stats.poisson.cdf(4, 50 * exact.upper) == approx(0.025)
    means = 50 * np.array([score.lower, score.upper])
    assert (4 - means) / np.sqrt(means) == approx([1.959964, -1.959964])
    assert list(sl.poisson_rate(0, 50).table().iloc[0]) == approx([0, 0, 0, log(40) / 50])
    assert sl.poisson_rate(1, 50, method="normal").lower == 0


def test_tiny_rates_keep_their_precision():
    binomial, poisson = sl.binomial_rate(1, 1e12), sl.poisson_rate(1, 1e12)
    assert binomial.lower * 1e12 == approx(-log(0.975))
    assert binomial.upper * 1e12 == approx(poisson.upper * 1e12)


def test_columns_keep_their_index_and_bands_follow_sidak():
    deaths = pd.Series([3, 0, 9], pd.Index([60, 61, 62], name="age"))
    band = sl.poisson_rate(deaths, 200, simultaneous=True)
    assert band.table().upper[61] == approx(-log((1 - 0.95 ** (1 / 3)) / 2) / 200)
    assert "simultaneous exact 95%" in repr(band)
    assert list(band.plot().lines[0].get_xdata()) == [60, 61, 62]


@pytest.mark.parametrize(
    ("deaths", "lives", "options", "message"),
    [
        (5, 3, {}, "deaths is above lives"),
        (-1, 3, {}, "deaths must be at least 0"),
        (None, 3, {}, "deaths must be a list"),
        ("2", 3, {}, "deaths must be one finite number"),
        ([1, 0], [3, 0], {}, "lives is 0 in row 1"),
        ([1, 2], [3, 4, 5], {}, "differ in length"),
        ([], [], {}, "empty"),
        (1, 3, {"level": 95}, "proportion"),
        (1, 3, {"method": "wald"}, "'normal'"),
    ],
)
def test_bad_counts_are_refused(deaths, lives, options, message):
    with pytest.raises(sl.DataError, match=message):
        sl.binomial_rate(deaths, lives, **options)


@pytest.mark.parametrize(
    ("fractional", "estimate", "error"),
    [
        ("uniform", 0.535898, 0.24935),
        ("balducci", 0.582427, 0.27401),
        ("constant", 0.563215, 0.26039),
    ],
)
def test_four_lives(fractional, estimate, error):
    fit = sl.interval_mle(*FOUR, fractional=fractional)
    assert fit.estimate == approx(estimate, abs=5e-7)
    assert fit.std_error == approx(error, abs=5e-6)
    fall = fit.log_likelihood(fit.estimate) - fit.log_likelihood([fit.lower, fit.upper])
    assert 2 * fall == approx([3.841459] * 2)


def test_four_short_windows():
    uniform, balducci = (sl.interval_mle(*LATE, fractional=f) for f in ASSUMPTIONS[:2])
    assert uniform.estimate == approx(0.988994, abs=5e-7)
    assert uniform.std_error == approx(0.02964, abs=5e-6)
    assert balducci.estimate == balducci.upper == 1
    assert np.isnan(balducci.std_error)
    assert "boundary" in repr(balducci)
    for approximate, expected in [(False, 7.692308), (True, 1.639344)]:
        with pytest.warns(sl.DataWarning, match="not a probability"):
            rate = sl.actuarial_rate(*LATE, approximate=approximate)
        assert rate.estimate == approx(expected, abs=5e-7)


@pytest.mark.parametrize(("a", "b"), [(0, 1), (0.2, 0.5), (0.25, 0.75)])
@pytest.mark.parametrize(("d", "n"), [(6, 50), (1, 1e12)])
def test_one_window_has_a_formula(a, b, d, n):
    formulas = [d / (n * (b - a) + a * d), d / (n * (b - a) + (1 - b) * d)]
    formulas.append(-np.expm1(np.log1p(-d / n) / (b - a)))
    for fractional, expected in zip(ASSUMPTIONS, formulas):
        fit = sl.interval_mle([a, a], [b, b], [1, 0], weights=[d, n - d], fractional=fractional)
        assert fit.estimate / expected == approx(1, rel=1e-9)


@pytest.mark.parametrize("fractional", ASSUMPTIONS)
def test_no_deaths_and_no_survivors(fractional):
    none, every = (
        sl.interval_mle([0] * 5, [1] * 5, [x] * 5, fractional=fractional) for x in (0, 1)
    )
    limit = np.exp(-3.841459 / 10)
    assert (none.estimate, none.lower, none.upper) == approx((0, 0, 1 - limit))
    assert (every.estimate, every.lower, every.upper) == approx((1, limit, 1))


def test_the_higher_of_two_peaks_is_found():
    fit = sl.interval_mle([0, 0, 0.99], [0.5, 0.5, 1], [1, 0, 1], weights=[3, 40, 1])
    q = np.linspace(1e-6, 1, 200_001)
    by_hand = 4 * np.log(q) + 40 * np.log(1 - q / 2) - np.log(1 - 0.99 * q)
    assert fit.estimate == approx(q[by_hand.argmax()], abs=1e-5)
    late = sl.interval_mle([0, 0, 0.999], [0.5, 0.5, 1], [1, 0, 1], weights=[1, 12, 1])
    assert late.log_likelihood(0.35) > late.log_likelihood(0.8)
    assert late.estimate == 1


def test_initial_exposure_and_weights():
    rate = sl.actuarial_rate(
        [0, 0.5, 0.25, 0.3], [1, 1, 0.5, 0.3], [0, 0, 1, 0], weights=[3, 1, 2, 1]
    )
    assert (rate.deaths, rate.central, rate.initial, rate.estimate) == approx((2, 4, 5, 0.4))
    assert rate.std_error == approx(sqrt(0.4 * 0.6 / 5))


def test_the_plot_peaks_at_the_estimate():
    q, share = sl.interval_mle(*FOUR).plot().lines[0].get_data()
    assert (q[share.argmax()], share.max()) == approx((4 - sqrt(12), 1))


@pytest.mark.parametrize("estimator", [sl.interval_mle, sl.actuarial_rate])
@pytest.mark.parametrize(
    ("lives", "message"),
    [
        (([70, 70], [71, 70.5], [0, 1]), "subtract the whole age"),
        (([0, 0.6], [1, 0.3], [0, 1]), "end is before start in row 1"),
        (([0, 0.3], [1, 0.1 + 0.2], [0, 1]), "no time at risk .* row 1"),
        (([0.5], [0.5], [0]), "No life has any time"),
        (([0, 0], [1, 1], [1, 2]), "died == 2"),
    ],
)
def test_bad_windows_are_refused(estimator, lives, message):
    with pytest.raises(sl.DataError, match=message):
        estimator(*lives)
