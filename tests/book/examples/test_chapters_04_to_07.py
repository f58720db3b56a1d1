"""What Chapters 4 to 7 show, against R or a derivation that does not use survlib."""

from itertools import combinations
from math import exp, sqrt

import numpy as np
import pytest
from scipy import integrate, optimize, stats


@pytest.fixture(scope="module")
def r(reference):
    return reference("chapters_04_to_07")


def test_the_mean_exit_time_is_the_area_under_the_curve_up_to_the_cap(shows):
    area = integrate.quad(stats.expon(scale=10).sf, 0, 5)[0]
    shows("04", "P(X = 5) =", stats.expon(scale=10).sf(5), area)


def test_the_lung_patients_mean_lifetimes_are_those_of_survreg(r, shows):
    shows("04", "Exponential: mean", *r["lung_exponential"])
    shows("04", "Weibull: mean", *r["lung_weibull"])


def test_the_exact_limits_for_three_deaths_leave_a_poisson_tail_on_each_side(shows):
    exposure = np.minimum([3, 8.5, 1.5, 7, 9.5, 4, 5.5, 2.5], 3).sum()
    limits = [
        optimize.brentq(lambda force, p=p: stats.poisson.sf(2, force * exposure) - p, 0, 1)
        for p in (0.025, 0.975)
    ]
    shows("04", "exact limits", *limits)
    shows("04", r"\chi^2_6$ are", *(2 * exposure * limit for limit in limits))


@pytest.mark.parametrize(
    ("words", "force"), [("0.5/0.04 =", 0.04), ("0.5/0.1 =", 0.1), ("0.5/0.5 =", 0.5)]
)
def test_each_worlds_mean_is_the_time_to_absorption_of_its_chain(words, force, shows):
    in_view_and_withdrawn = np.array([[-0.2, 0.1], [0, -force]])
    shows("04", words, np.linalg.solve(-in_view_and_withdrawn, [1, 1])[0])


def test_the_men_of_channing_house_fall_short_of_the_table_most_in_their_first_years(r, shows):
    deaths, expected = r["channing"]
    later, expected_later = r["channing_after_two_years"]
    z = (deaths - expected) / sqrt(expected)
    shows(
        "05", "as the time. actual", deaths, expected, deaths / expected, z, 2 * stats.norm.cdf(z)
    )
    z = (later - expected_later) / sqrt(expected_later)
    shows("05", "under observation. actual", later, expected_later, z)
    shows("05", "62.9 - 47.8 =", expected - expected_later)


def test_the_discounted_claims_have_the_moments_of_a_sum_of_short_poisson_periods(shows):
    edges = np.linspace(0, 10, 10_001)
    values, claims = 10 * np.exp(-0.05 * (edges[:-1] + edges[1:]) / 2), 3 * np.diff(edges)
    shows("05", "s.d. formula", values @ claims, sqrt(values**2 @ claims))


def test_the_five_lives_have_the_nelson_aalen_estimate_of_survfit(r, shows):
    estimate, error = r["five_lives"]
    shows("05", r"\frac13 + \frac12 =", estimate)
    shows("05", "1/9 + 1/4 =", error**2, error)


def test_both_estimates_for_the_leukaemia_trial_are_those_of_survfit(r, shows):
    rows = r["steps"]["maintained"] + r["steps"]["nonmaintained"]
    shows("06", "week maintained", *np.ravel(rows))


def test_greenwoods_sums_and_the_limits_on_three_scales_are_those_of_survfit(r, shows):
    shows("06", "total lower upper week", *np.ravel(r["on_log_scale"]))
    shows("06", "lower upper plain", *np.ravel(list(r["at_23"].values())))
    shows("06", "0.6136^{2.713} =", r["at_23"]["log-log"][0])


def test_the_restricted_means_differ_by_little_more_than_a_standard_error(r, shows):
    (kept, kept_error), (control, control_error) = r["restricted_means"]
    shows("06", "maintained patients spend", kept, control, kept - control)
    shows("06", r"\sqrt{3.5^2 + 3.8^2} =", np.hypot(kept_error, control_error))


def test_the_nine_late_entrants_have_the_curve_of_survfit(r, shows):
    shows("06", "14^+$ | at_risk deaths survival time", *np.ravel(r["late_entrants"]))


def test_grouping_the_lung_patients_by_half_year_changes_little(r, shows):
    (lost, died), (lost_next, died_next) = r["half_years"]
    first, second = 228 - lost / 2, 228 - lost - died - lost_next / 2
    grouped = (first - died) * (second - died_next) / (first * second)
    shows("06", "(1 - 55/138) =", grouped, r["lung_at_a_year"])


def test_the_large_sample_spread_is_the_integral_in_the_theorem(shows):
    light, heavy = (
        exp(-1.5) * sqrt(integrate.quad(lambda s, c=c: exp(s) * exp(c * s), 0, 1.5)[0] / 400)
        for c in (1 / 10, 1 / 2)
    )
    shows("06", "mean censoring time", 10, None, None, light, 2, None, None, heavy)


def test_week_5_has_the_moments_of_every_pair_of_patients(shows):
    maintained = [sum(pair) for pair in combinations([1] * 11 + [0] * 12, 2)]
    shares = np.bincount(maintained) / len(maintained)
    shows("07", "of them maintained):", *shares, np.mean(maintained), np.var(maintained))


def test_the_deaths_needed_are_the_fewest_that_put_the_mean_of_z_far_enough_out(shows):
    deaths, ratios = np.arange(5000), [0.4, 0.5, 0.65, 0.8, 0.9]
    enough = [-np.log(ratio) * np.sqrt(deaths / 4) >= 1.96 + 0.84 for ratio in ratios]
    shows("07", "deaths needed", *(deaths[row][0] for row in enough))


def test_the_three_grades_have_the_scores_and_statistics_that_r_finds(r, shows):
    test = r["by_grade"]
    shows("07", "gives $U_0 =", test["score"][0])
    shows("07", "$U_2 =", test["score"][2])
    shows("07", "21.86)/2$, or about", test["covariance"][0][2])
    shows("07", "V_{02}^2} =", test["statistic"])
    shows(
        "07", "The remainder,", test["statistic"], test["trend"], test["statistic"] - test["trend"]
    )


def test_allowing_for_age_in_either_way_reveals_the_mens_higher_mortality(r, shows):
    shows("07", "the statistic leaps from", r["by_sex"]["pooled"], r["by_sex"]["banded"])
    score, variance = r["by_sex"]["by_age"]
    shows("07", "half a day. chi-squared", score**2 / variance, exp(score / variance))
