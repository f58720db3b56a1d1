"""The examples of chapters 8 and 9, against R or a separate derivation."""

import numpy as np
import pytest
from scipy import optimize, stats


@pytest.fixture
def parametric(reference):
    return reference("chapters_08_to_13")["parametric"]


@pytest.fixture
def cox(reference):
    return reference("chapters_08_to_13")["cox"]


def slope(function, at, step=1e-4):
    return (function(at + step) - function(at - step)) / (2 * step)


def information(loglik, at, step=1e-4):
    return (2 * loglik(at) - loglik(at + step) - loglik(at - step)) / step**2


def test_grown_tyrannosaurs_still_age(parametric, shows):
    estimate, lower, upper = parametric["adults"]
    shows("08", "lower upper c", estimate, None, lower, upper)


def test_weibulls_law_passes_once_its_thin_group_is_pooled(parametric, shows):
    shows("08", "2.83 + 1.44 =", parametric["weibull_pooled"], stats.chi2.ppf(0.95, 2))


def test_one_step_of_each_method_for_a_constant_force(shows):
    deaths, censorings = [3, 1.5, 7, 5.5, 2.5], [2, 7.5, 1.5]

    def each_life(mu):
        law = stats.expon(scale=1 / mu)
        return np.concatenate([law.logpdf(deaths), law.logsf(censorings)])

    scores = slope(each_life, 0.1, step=1e-6)
    curvature = information(lambda mu: each_life(mu).sum(), 0.1)
    filled = [stats.expon(scale=10).expect(lb=x, conditional=True) for x in censorings]
    shows("08", "whose squares add to", scores @ scores)
    shows("08", "19.5/500 =", 0.1 + scores.sum() / curvature)
    shows("08", "19.5/269.25 =", 0.1 + scores.sum() / (scores @ scores))
    shows("08", "8/60.5 =", 1 / np.mean(deaths + filled))


def test_the_log_normal_algebra_gives_the_steps_of_numerical_calculus(parametric, shows):
    shows("08", "0.8000 1", *parametric["first_step"])


def test_makehams_constant_shrinks_without_the_first_two_years(parametric, shows):
    (constant, statistic), settled = parametric["makeham"], parametric["settled"]
    shows("08", "The constant falls from", constant, settled[0], statistic, settled[1])


def test_the_weibull_regression_in_both_its_forms(parametric, shows):
    shows("08", "A man lives", *parametric["time_ratios"])
    for name, beta in zip(("sex[male]", "ecog"), parametric["betas"], strict=True):
        shows("08", f"{name}: -b/σ =", beta, beta)
    shows("08", "score 1: median", parametric["median"])


def test_the_generalised_residuals_have_a_cumulative_force_near_u(parametric, shows):
    for u, value in zip((0.5, 1, 2), parametric["residuals"], strict=True):
        shows("08", f"at u = {u}:", value)


def test_the_multiple_of_the_standard_changes_with_age(parametric, shows):
    bands = ["50 to 60", "60 to 70", "70 to 80", "80 to 90", "90 to 110"]
    for band, women, men in zip(bands, *parametric["multiples"], strict=True):
        shows("08", band, women, men)


def test_least_squares_pays_for_the_variance_of_gumbels_law(shows):
    shows("08", "Its mean is", stats.gumbel_l.mean())
    shows("08", "\\pi^2/6 =", stats.gumbel_l.var())


def fifteen_lives(beta):
    """The log partial likelihood, from the lists of men and women in the text."""
    men, women = np.array([1, 2, 3, 5, 6, 10, 12, 16, 18]), np.array([7, 8, 9, 11, 14, 20])
    deaths = [1, 2, 5, 8, 9, 12, 14, 18, 20]
    totals = [np.sum(men >= t) + np.exp(beta) * np.sum(women >= t) for t in deaths]
    return 4 * beta - np.log(totals).sum()


def test_the_first_newton_step_for_the_fifteen_lives(shows):
    score, curvature = slope(fifteen_lives, 0), information(fifteen_lives, 0)
    shows("09", "The first step goes to", score, curvature, score / curvature)


def test_the_information_at_the_null_and_at_the_estimate_give_different_tests(shows):
    best = optimize.minimize_scalar(lambda beta: -fifteen_lives(beta)).x
    statistics = [best * information(fifteen_lives, at) ** 0.5 for at in (0, best)]
    shows("09", "his statistic is", *statistics)


def test_the_lung_cancer_predictions_and_their_limits(cox, shows):
    patients = ["Woman, score 0", "Man, score 0", "Man, score 2"]
    for patient, row in zip(patients, cox["one_year"], strict=True):
        shows("09", patient, *row)


def test_effects_that_are_not_significant_may_still_be_large(cox, shows):
    lower, upper = cox["age_limits"]
    shows("09", "e^{-0.071} =", lower, None, upper)
    lower, upper = cox["transplant_limits"]
    shows("09", "e^{-0.5887} =", lower, None, upper)


def test_an_interaction_and_strata_for_sex(cox, shows):
    shows("09", "sex[male]:ecog", *cox["interaction"])
    age, ecog = cox["stratified"]
    columns = "estimate std error lower upper hazard ratio pvalue"
    shows("09", f"-628.7709; 95% confidence intervals {columns} age", age)
    shows("09", "0.2529 ecog", ecog)


def test_paired_eyes_have_a_smaller_robust_error(cox, shows):
    estimate, ordinary, robust = cox["laser"]
    shows("09", "ordinary:", estimate, ordinary, estimate, robust)


def test_the_drift_in_the_rating_rests_largely_on_one_man(cox, shows):
    days, rating, lowest = cox["longest"]
    assert rating == lowest
    shows("09", "followed longest, for", days, rating)
    shows("09", "fails the test, with $p =", cox["drift"][2])
    shows("09", "The p-value rises to", cox["drift_without"][2])


def test_the_rating_matters_in_the_first_period_only(cox, shows):
    early, late = cox["periods"]
    shows("09", "rating, early", *early, *late)


def test_twelve_people_decide_the_form_of_the_light_chains(cox, shows):
    shows("09", "by its logarithm? level: log L =", *cox["forms"])
    shows("09", "median level 2.8;", cox["above_20"], None, *cox["forms_to_20"])
    level, logarithm = cox["forms_to_20"]
    shows("09", "now ahead by", level - logarithm)
