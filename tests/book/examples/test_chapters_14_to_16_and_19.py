"""The analyses of data in Chapters 14, 15, 16 and 19, against R or a derivation."""

from itertools import combinations, groupby

import numpy as np
import pytest
from scipy import optimize, special, stats

import survlib as sl


@pytest.fixture(scope="module")
def r(reference):
    return reference("chapters_14_to_19")


def to_tens(*values):
    return np.round(values, -1)


def test_a_newton_step_from_a_level_rate_falls_just_short_of_the_peak(shows):
    def profile(slope):  # with the level at its best, the deaths are multinomial over the ages
        return np.array([8, 10, 18]) @ special.log_softmax(slope * np.array([-1, 0, 1]))

    h = 1e-4
    score = (profile(h) - profile(-h)) / (2 * h)
    information = -(profile(h) - 2 * profile(0) + profile(-h)) / h**2
    shows("14", "raises $b_1$ to", score, information, score / information)
    shows("14", "The peak is at $b_1 =", optimize.minimize_scalar(lambda b: -profile(b)).x)


def test_the_cubic_term_is_tested_by_its_fall_in_deviance(r, shows):
    fall = r["graduation"]["cubic_term"]
    shows("14", "statistic df pvalue", fall, 1, stats.chi2.sf(fall, 1))


def test_makeham_and_thatcher_change_places_in_2005(r, shows):
    laws = r["graduation"]["laws"]
    shows("14", "Makeham Thatcher year", 1985, *laws[:2], 1995, *laws[2:4], 2005, *laws[4:])


def test_age_groups_seem_heavy_when_taken_as_single_years(r, shows):
    shows("14", "width 1: ratio", r["graduation"]["as_single_years"])
    shows("14", "width 5: ratio", r["graduation"]["as_groups"])


def test_the_care_homes_ratio_has_a_poisson_error(shows):
    expected = np.dot([35, 31, 20, 11, 9, 5.5], [0.202, 0.215, 0.236, 0.261, 0.279, 0.291])
    shows("14", "Even that has a standard error of", 35 / expected, 35, np.sqrt(35) / expected)


def test_the_youngest_groups_deviation_follows_from_its_logit(r, shows):
    logit = r["adherence"]["youngest_logit"]
    deaths = stats.binom(8119, special.expit(logit))
    shows("15", "At age 12 the logit is", logit, special.expit(logit), 8119, deaths.mean())
    gap = 14 - deaths.mean()
    shows("15", "There were 14, so $z =", gap, deaths.var(), gap / deaths.std())


def test_the_sum_of_the_deviations_is_near_zero(r, shows):
    total = r["adherence"]["sum_of_z"]
    shows("15", "sum of z", total, 16, total / 4, total / 4, 2 * stats.norm.sf(total / 4))


def test_the_orders_of_nine_plus_signs_can_be_counted(shows):
    groups = [
        sum(positive for positive, _ in groupby(age in plus for age in range(16)))
        for plus in combinations(range(16), 9)
    ]
    shows("15", "those with 1, 2, ... groups:", *np.bincount(groups)[1:])
    shows("15", "3 groups, p =", np.mean(np.less_equal(groups, 3)), np.mean(groups), np.var(groups))


def test_the_care_homes_four_oldest_ages_are_pooled(shows):
    expected = np.multiply([20, 11, 9, 5.5], [0.236, 0.261, 0.279, 0.291])
    shows("15", "Age 92 expects only", expected[0])
    shows("15", "which together expect only", expected[2:].sum())
    total = expected.sum()
    shows("15", "Its deviation is $(", 17, total, total, (17 - total) / np.sqrt(total))


def test_the_tyrannosaurs_pass_before_and_after_pooling(r, shows):
    r = r["adherence"]
    shows("15", "single ages:", r["thin_ages"], 5, *r["single_ages"])
    shows("15", "pooled:", 0, 5, *r["pooled"])


def test_more_terms_remove_the_correlation_in_the_sixteen_groups(r, shows):
    for degree, results in enumerate(r["adherence"]["by_degree"], start=2):
        shows("15", f"degree {degree}:", *results)


def test_the_mens_deviations_line_up_along_diagonals(r, shows):
    r = r["projection"]
    _, diagonals, total = r["men"]
    shows("16", "The total is", total, diagonals, total - diagonals)
    for born, mean in enumerate(r["stripe"], start=1919):
        shows("16", f"mean z for {born}:", mean)


def test_a_second_index_leaves_a_pattern_along_the_womens_diagonals(r, shows):
    r = r["projection"]
    shows("16", "one index: sum of squares", *r["one_index"])
    shows("16", "two indices: sum of squares", *r["two_indices"])


def test_the_cohort_model_has_as_many_parameters_as_its_design_has_rank(r, shows):
    shows("16", "The new model has", r["projection"]["cohort_parameters"])


def test_the_first_year_after_diagnosis_is_heavy(r, shows):
    deaths, expected, lower, upper = r["investigation"]["first_year"]
    shows("19", "upper duration", 0, deaths, expected, deaths / expected, lower, upper)


def test_the_study_keeps_the_deaths_and_exposure_that_r_finds_in_the_raw_file(r, shows):
    r = r["investigation"]
    shows("19", "(12-crude-methods.ipynb).", r["deaths"], r["years"])
    shows("19", "expected by the smoothed table", r["expected_by_smoothed"])


def test_two_graduations_of_the_register_pass_and_are_smooth(r, shows):
    r = r["investigation"]
    shows("19", "Gompertz test chi_square", *r["chi_square_p"])
    shows("19", "AIC", *r["aic"], *r["roughness"])
    shows("19", "crude standard: roughness", r["on_crude"])


def test_the_income_agrees_with_a_sum_over_months(r, shows):
    r = r["investigation"]
    shows("19", "We can pay", r["income"], r["ordinary"])
    monthly = r["yearly_annuity"] - 11 / 24
    shows("19", "annuity-due of", r["yearly_annuity"], 11, 24, monthly, 1e5, 1e5 / monthly)


def test_mortality_fell_within_the_study(r, shows):
    r = r["investigation"]
    shows("19", "the exposure is centred on", r["centre"], *r["trend"])
    shows("19", "actual / fitted", *r["over_fitted"], *r["over_national"])


@pytest.mark.parametrize(
    ("words", "change"),
    [
        ("Keep the first year", "first_year"),
        ("Keep the repeated records", "repeats"),
        ("Use the log line", "log_line"),
        ("Everyone dies by 91", "dead_by_91"),
        ("Interest of 2.5%", "interest"),
        ("improvement from the sale", "from_sale"),
        ("improvement from 2005", "from_2005"),
    ],
)
def test_each_decision_moves_the_income(r, shows, words, change):
    r = r["investigation"]
    shows("19", words, *to_tens(r["changed"][change] - r["income"]))


def test_later_durations_hide_some_of_the_improvement(r, shows):
    r = r["investigation"]
    incomes = to_tens(r["trend_alone"], r["with_durations"])
    shows("19", "meets both effects. slope", *r["early_trend"], r["extra"], *incomes)
    shows("19", "rests on", r["late_deaths"])


def test_the_offer_is_projected_from_the_middle_of_the_study(r, shows):
    r = r["investigation"]
    shows("19", "with diabetes", *to_tens(*r["offers"], *r["ordinary_offers"]))
    shows("19", "We recommend treating", round(r["offers"][2], -2))


def test_three_definitions_of_age_give_one_force(shows):
    people = sl.dataset("denmark_diabetes")
    records = people.birth_date, people.diagnosis_date, people.exit_date, people.died
    right, wrong = [], []
    for name, middle in {"last": 0.5, "nearest": 0, "next": -0.5}.items():
        cells = sl.exposure_from_dates(*records, age=name).loc[50:89]
        t, d, years = cells.index + middle - 70, cells.deaths, cells.central

        def gap(g, t=t, d=d, years=years):  # the fit reproduces the mean age at death
            return np.average(t, weights=years * np.exp(g * t)) - np.average(t, weights=d)

        growth = optimize.brentq(gap, 0, 0.2)
        right.append(1000 * d.sum() / (years @ np.exp(growth * t)))
        wrong.append(right[-1] * np.exp(growth * (middle - 0.5)))
    shows("14", "with its own definition", *right, *wrong)


def test_deviations_alone_can_be_tested(shows):
    z = np.array([1.2, 0.4, 1.9, -0.3, -1.1, -0.8, -1.5, 0.2, 0.9, 1.4])
    shows("15", f"chi_square {z @ z:.3f}", 8, stats.chi2.sf(z @ z, 8))
    shows("15", "0.090 passes cumulative_deviations", z.sum() / np.sqrt(10))
