from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx

import survlib as sl
from survlib.core.maximise import invert, maximise


def poisson(deaths, exposure):
    """The log-likelihood in log rates, which peaks at log(deaths / exposure)."""

    def objective(x):
        expected = exposure * np.exp(x)
        return np.sum(deaths * x - expected), deaths - expected, np.diag(expected)

    return objective


@pytest.mark.parametrize("start", [-30, 0, 20])
def test_finds_the_peak_and_its_variance_from_afar(start):
    peak = maximise(poisson(np.array([4, 9]), np.array([100, 50])), [start] * 2, "ab")
    assert np.exp(peak.point) == approx([0.04, 0.18], rel=1e-9)
    assert np.diag(peak.covariance) == approx([1 / 4, 1 / 9])
    assert peak.path[0].tolist() == [start] * 2


def test_climbs_out_of_a_convex_region():
    def bell(x):
        height = np.exp(-(x**2) / 2)
        return height[0], -x * height, np.diag((1 - x**2) * height)

    assert maximise(bell, [2.5], "x").point == approx([0], abs=1e-8)


def test_names_the_parameter_that_runs_away():
    with pytest.raises(sl.FitError, match="no finite estimate of women:.*Pool them"):
        maximise(poisson(np.array([4, 0]), 10), [0, 0], ["men", "women"], advice="Pool them.")


def test_names_parameters_that_cannot_be_told_apart():
    def only_the_sum(x):
        gap = x.sum() - 1
        return -(gap**2), np.full(2, -2 * gap), np.full((2, 2), 2.0)

    with pytest.raises(sl.FitError, match="a and b"):
        maximise(only_the_sum, [0, 0], "ab")


def test_an_answer_may_sit_on_a_bound():
    peak = maximise(poisson(np.array([4, 9]), 10), [1, 1], "ab", lower=[0, -np.inf])
    assert peak.point == approx([0, np.log(0.9)])
    assert peak.free.tolist() == [False, True]
    assert np.isnan(peak.covariance[0, 0])


@dataclass(frozen=True, eq=False, repr=False)
class LogRate(sl.Fit):
    def _under_null(self, held, values):
        peak = maximise(poisson(np.array([4]), 10), values, self._names, fixed=held)
        return peak.value, peak.score @ invert(peak.information) @ peak.score

    def _heading(self):
        return "Four deaths in ten years"


def test_the_three_tests_match_their_formulas():
    fit = LogRate(("x",), np.log([0.4]), np.array([[0.25]]), 4 * np.log(0.4) - 4)
    assert fit.wald_test({"x": 0}).statistic == approx(4 * np.log(0.4) ** 2)
    assert fit.score_test({"x": 0}).statistic == approx((4 - 10) ** 2 / 10)
    assert fit.likelihood_ratio_test({"x": 0}).statistic == approx(2 * (4 * np.log(0.4) + 6))
    assert fit.score_test({"x": 0}).pvalue == approx(0.05778, abs=1e-5)
    assert fit.aic == approx(10 - 8 * np.log(0.4))
    with pytest.raises(sl.DataError, match="'x'"):
        fit.wald_test({"y": 0})
