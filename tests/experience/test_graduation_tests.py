"""The seven tests: the worked examples, and their exact distributions by enumeration."""

from itertools import product
from math import sqrt

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import survlib as sl


@pytest.fixture(scope="module")
def sixteen():
    groups = sl.dataset("sixteen_age_groups")
    return sl.graduate_polynomial(
        groups.age, groups.deaths, groups.lives, degree=2, family="binomial"
    )


def with_z(z, **options):
    """Test 100 expected deaths at each age, so that the deviations are the given ones."""
    return sl.graduation_tests(100 + 10 * np.array(z), [1000] * len(z), [0.1] * len(z), **options)


def test_the_sixteen_groups_are_fitted(sixteen):
    assert list(sixteen.params) == approx([-6.14887353, -0.00151102644, 0.000696600451], rel=1e-8)
    table = sixteen.table()
    assert list(table.expected[[12, 67, 87]]) == approx([18.783, 89.096, 48.403], abs=5e-4)
    assert list(table.z[[12, 17, 87]]) == approx([-1.10489, 0.07196, 0.10032], abs=5e-6)


@pytest.mark.parametrize(
    ("name", "statistic", "pvalue", "verdict"),
    [
        ("chi_square", 3.00332, 0.99792, "passes, but suspiciously close"),
        ("standardised_deviations", 5.81656, 0.12088, "passes"),
        ("signs", 9, 0.80362, "passes"),
        ("sign_changes", 5, 0.15088, "passes"),
        ("cumulative_deviations", 0, 1, "says nothing: forced to 0"),
        ("grouping_of_signs", 3, 0.15734, "passes"),
        ("serial_correlation", 1.78562, 0.03708, "fails: neighbours alike"),
    ],
)
def test_the_sixteen_groups_are_tested(sixteen, name, statistic, pvalue, verdict):
    test = sixteen.tests()[name]
    assert (test.statistic, test.pvalue) == approx((statistic, pvalue), abs=5e-6)
    assert test.verdict == verdict


def test_the_working_behind_the_sixteen_groups(sixteen):
    tests = sixteen.tests()
    assert (tests["chi_square"].df, tests["standardised_deviations"].df) == (13, 3)
    assert tests["chi_square"].details["lower_tail"] == approx(0.00208, abs=5e-6)
    assert tests["standardised_deviations"].details["counts"] == (1, 6, 9, 0)
    assert tests["sign_changes"].details["pairs"] == 15
    assert tests["cumulative_deviations"].details["sum_of_z"] == approx(0.24879, abs=5e-6)
    assert dict(tests["grouping_of_signs"].details) == approx({"mean": 4.5, "variance": 1.05})
    assert tests["serial_correlation"].details["correlation"] == approx(0.46105, abs=5e-6)
    common = sixteen.tests(correlation="common")["serial_correlation"]
    assert common.details["correlation"] == approx(0.36317, abs=5e-6)
    assert common.statistic == approx(4 * 0.36317, abs=2e-5)


def test_a_home_against_a_standard_table():
    standard = [0.202, 0.215, 0.236, 0.261, 0.279, 0.291]
    tests = sl.graduation_tests([10, 8, 4, 6, 4, 3], [35, 31, 20, 11, 9, 5.5], standard)
    test = tests["chi_square"]
    assert (test.statistic, test.df, test.pvalue) == approx((7.10839, 6, 0.31094), abs=5e-6)
    assert tests["cumulative_deviations"].statistic == approx((35 - 25.4375) / sqrt(25.4375))
    assert "expected in 4: consider pool=5" in repr(tests)


def test_the_sign_tests_agree_with_a_count_of_every_pattern():
    patterns = ["".join(p) for p in product("+-", repeat=7)]
    positive = np.array([p.count("+") for p in patterns])
    changes = np.array([p.count("+-") + p.count("-+") for p in patterns])
    groups = np.array([("-" + p).count("-+") for p in patterns])
    for i, pattern in enumerate(patterns):
        tests = with_z([1 if sign == "+" else -1 for sign in pattern])
        alike = groups[positive == positive[i]]
        assert tests["signs"].pvalue == approx(
            np.mean(abs(positive - 3.5) >= abs(positive[i] - 3.5))
        )
        assert tests["sign_changes"].pvalue == approx(np.mean(changes <= changes[i]))
        grouping = tests["grouping_of_signs"]
        assert grouping.statistic == groups[i]
        assert grouping.pvalue == approx(np.mean(alike <= groups[i]))
        assert list(grouping.details.values()) == approx([alike.mean(), alike.var()])


def test_verdicts_say_which_way_the_rates_are_wrong():
    for sign, word in [(1, "low"), (-1, "high")]:
        tests = with_z(sign * np.linspace(0.5, 1.5, 10))
        assert tests["signs"].verdict == f"fails: rates too {word}"
        assert tests["cumulative_deviations"].verdict == f"fails: rates too {word}"


def test_a_deviation_of_zero_has_no_sign_and_falls_below_the_cut():
    tests = with_z([0.5, 0, 0.5, -0.5, -1, 1])
    assert dict(tests["signs"].details) == {"positive": 3, "negative": 2}
    assert tests["grouping_of_signs"].statistic == 2
    assert tests["standardised_deviations"].details["counts"] == (1, 2, 3, 0)


@pytest.mark.parametrize("z", [[0, 0, 0, 0, 0], [1], [1, 1, 1, 1, 1]])
@pytest.mark.parametrize("correlation", ["separate", "common"])
def test_a_test_that_cannot_be_run_says_so(z, correlation):
    test = with_z(z, correlation=correlation)["serial_correlation"]
    assert np.isnan(test.pvalue)
    assert test.verdict.startswith("says nothing")


def test_an_age_without_exposure_adds_no_degree_of_freedom():
    tests = sl.graduation_tests([2, 0, 0, 3], [1000, 1000, 0, 1000], [0.002, 0.002, 0, 0.002])
    assert (tests["chi_square"].statistic, tests["chi_square"].df) == approx((2.5, 3))


def test_pooling_adds_variances_and_gives_the_remainder_to_the_last_group():
    lives, deaths = [20, 30, 60, 50, 10], [1, 6, 3, 5, 4]
    tests = sl.graduation_tests(
        deaths, lives, [0.1] * 5, family="binomial", ages=range(60, 65), pool=5, fitted=1
    )
    assert list(tests.deviations().index) == [60, 62, 63]
    assert tests.z == approx([2 / sqrt(4.5), -3 / sqrt(5.4), 3 / sqrt(5.4)])
    assert tests["chi_square"].df == 2


def test_ranges_lags_and_the_order_of_rows():
    z, ages = np.array([1.0, -2, 1, -2, 1, -2]), np.arange(50, 56)
    mixed = [3, 0, 1, 5, 4, 2]
    tests = with_z(z[mixed], ages=ages[mixed], between=(51, 53), lag=2)
    assert tests.z == approx(z)
    assert tests["cumulative_deviations"].statistic == approx(-3 / sqrt(3))
    assert tests["serial_correlation"].statistic == approx(2)


def test_the_result_lists_prints_and_plots(sixteen):
    tests = sixteen.tests()
    assert list(tests) == list(tests.table().index)
    assert len(tests) == 7
    assert "-1.1049, at age 12" in tests._repr_html_()
    assert np.asarray(tests.plot().collections[1].get_offsets())[:, 1] == approx(sixteen.z)
    with pytest.raises(sl.DataError, match="'grouping_of_signs'"):
        tests["runs"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"deaths": [1, -1, 2]}, "deaths is below 0 in row 1"),
        ({"deaths": [1, np.nan, 2]}, "deaths is missing"),
        ({"exposure": [10, 0, 10]}, "deaths but no exposure in row 1"),
        ({"exposure": [0, 0, 0], "deaths": [0, 0, 0]}, "0 at every age"),
        ({"exposure": [10, 1, 10], "family": "binomial"}, "initial exposure"),
        ({"rates": [0.1, 0, 0.1]}, "no variance in row 1"),
        ({"rates": [0.1, 12, 0.1], "family": "binomial"}, "per thousand"),
        ({"rates": [0.1, 0.1]}, "differ in length"),
        ({"rates": pd.Series([0.1] * 3, [5, 6, 7]), "deaths": pd.Series([1, 2, 3])}, "indexes"),
        ({"fitted": 3}, "no degrees of freedom"),
        ({"fitted": 1, "pool": 5}, "pool less"),
        ({"ages": [60, 61, 60]}, "repeats an earlier age in row 2"),
        ({"cuts": [1, 0]}, "does not increase"),
        ({"between": (60, 70)}, "from 0 to 2"),
        ({"lag": 0}, "lag must be at least 1"),
        ({"family": "normal"}, "'poisson', 'binomial'"),
    ],
)
def test_bad_input_is_refused(change, message):
    good = {"deaths": [1, 2, 3], "exposure": [10, 10, 10], "rates": [0.1] * 3}
    with pytest.raises(sl.DataError, match=message):
        sl.graduation_tests(**good | change)


@pytest.mark.parametrize(("gap", "verdict"), [(5, "passes, but suspiciously close"), (6, "passes")])
def test_a_fit_is_suspiciously_close_only_below_the_lower_two_and_a_half_percent(gap, verdict):
    # Tables give 3.247 and 3.940 as the lower 2.5% and 5% points on 10 degrees of freedom.
    # With 100 deaths expected at each of ten ages, the statistics here are 2.5 and 3.6.
    test = sl.graduation_tests([100 + gap, 100 - gap] * 5, [1000] * 10, [0.1] * 10)["chi_square"]
    assert (test.statistic, test.df) == approx((gap**2 / 10, 10))
    assert test.verdict == verdict


def test_thin_ages_do_not_make_true_rates_too_high():
    # Actual equals expected, but four ages in five have no deaths.
    rows = [1, 0, 0, 0, 0] * 8, [100] * 40
    tests = sl.graduation_tests(*rows, [0.002] * 40)
    assert tests["signs"].pvalue == pytest.approx(2 * stats.binom.cdf(8, 40, 0.5))
    assert not tests.table().verdict.str.startswith("fails").any()
    assert "pool=5" in tests["signs"].verdict
    assert sl.graduation_tests(*rows, [0.06] * 40)["signs"].verdict == "fails: rates too high"
