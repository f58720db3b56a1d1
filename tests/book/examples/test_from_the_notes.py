"""Examples that the chapters work by hand, against the source notes or a separate derivation."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import survlib as sl

AML = sl.dataset("aml")
STANDARD_ULTIMATE = sl.Makeham(0.00022, 2.7e-6, 1.124)


def fossil_ages():
    fossils = sl.dataset("tyrannosaurs")
    return np.repeat(fossils.age, fossils.deaths).to_numpy()


def test_a_capped_lifetime_has_a_density_and_an_atom():
    below = integrate.quad(lambda x: x * 0.1 * np.exp(-0.1 * x), 0, 5)[0]
    assert sl.Exponential(0.1).expectation(0, term=5) == approx(below + 5 * np.exp(-0.5))


def test_kaplan_meier_falls_by_its_value_times_the_jump_in_nelson_aalen():
    weeks = np.arange(50)
    survival = sl.kaplan_meier(AML.weeks, AML.relapsed).survival(weeks)
    cumulative = sl.nelson_aalen(AML.weeks, AML.relapsed).cumulative_hazard(weeks)
    assert -np.diff(survival) == approx(survival[:-1] * np.diff(cumulative))


@pytest.mark.parametrize(
    ("group", "weeks", "survival", "cumulative"),
    [
        (
            "maintained",
            [9, 13, 18, 23, 31, 34, 48],
            [0.91, 0.82, 0.72, 0.61, 0.49, 0.37, 0.18],
            [0.09, 0.19, 0.32, 0.46, 0.66, 0.91, 1.41],
        ),
        (
            "nonmaintained",
            [5, 8, 12, 23, 27, 30, 33, 43, 45],
            [0.83, 0.67, 0.58, 0.49, 0.39, 0.29, 0.19, 0.10, 0],
            [0.17, 0.37, 0.49, 0.66, 0.86, 1.11, 1.44, 1.94, 2.94],
        ),
    ],
)
def test_steinsaltz_table_12_4(group, weeks, survival, cumulative):
    arm = AML[AML.group == group]
    assert sl.kaplan_meier(arm.weeks, arm.relapsed).survival(weeks) == approx(survival, abs=0.005)
    found = sl.nelson_aalen(arm.weeks, arm.relapsed).cumulative_hazard(weeks)
    assert found == approx(cumulative, abs=0.005)


def test_steinsaltz_table_12_5():
    arm = AML[AML.group == "maintained"]
    curve = sl.kaplan_meier(arm.weeks, arm.relapsed)
    lower, upper = curve.interval([9, 13, 18, 23, 31, 34, 48], scale="log")
    assert lower == approx([0.754, 0.619, 0.488, 0.377, 0.255, 0.155, 0.036], abs=5e-4)
    assert upper == approx([1, 1, 1, 0.999, 0.946, 0.875, 0.944], abs=5e-4)


def test_steinsaltz_table_15_2():
    weeks = [5, 8, 9, 12, 13, 18, 23, 27, 30, 31, 33, 34, 43, 45, 48]
    printed = [50, 108, 140, 174, 210, 254, 348, 403, 469, 549, 636, 747, 872, 1054, 1554]
    found = sl.cox(AML.weeks, AML.relapsed, AML.group).baseline_cumulative_hazard(weeks)
    assert 1000 * found == approx(printed, abs=0.51)


def test_steinsaltz_product_needs_the_factor_for_week_45():
    controls = np.array([12, 11, 10, 9, 8, 8, 7, 6, 6, 5.5, 5, 4, 3, 3, 2, 2])
    maintained = np.array([11, 11, 11, 11, 11, 10, 10, 8, 7, 6.5, 6, 5, 5, 4, 4, 3])

    def printed_score(beta):
        return 10 - np.sum(controls / (controls + maintained * np.exp(-beta)))

    whole = optimize.brentq(lambda beta: printed_score(beta) + 3 / (3 + np.exp(beta)), 0, 2)
    assert optimize.brentq(printed_score, 0, 2) == approx(0.766, abs=5e-4)
    assert sl.cox(AML.weeks, AML.relapsed, AML.group).params.iloc[0] == approx(whole)


def test_tyrannosaurs_at_single_ages():
    ages, x = fossil_ages(), np.arange(29)
    alive, q = np.sum(ages >= x[:, None], axis=1), sl.fit_law(sl.Gompertz, ages).model.q(x)
    tests = sl.graduation_tests(np.bincount(ages), alive, q, family="binomial", fitted=2)
    assert tests["chi_square"].statistic == approx(26.1, abs=0.05)  # Steinsaltz 6.4.5
    assert tests["chi_square"].df == 27
    assert tests.z[[2, 20, 25]] == approx([1.81, -1.75, -1.98], abs=0.006)


def test_the_forward_equation_has_the_generator_on_the_right():
    model = sl.MarkovModel({(1, 0): lambda t: t, (0, 1): lambda t: np.exp(-t)})

    def total(t):
        return t**2 / 2 + 1 - np.exp(-t)

    # p' = exp(-t) - (t + exp(-t)) p, solved by an integrating factor.
    exact = (1 + integrate.quad(lambda t: np.exp(total(t) - t), 0, 2)[0]) * np.exp(-total(2))
    assert model.probabilities(2, age=0).loc[1, 1] == approx(exact)
    assert exact == approx(0.206, abs=5e-4)


def test_a_known_standard_leaves_gumbel_errors_and_exponential_residuals():
    life = STANDARD_ULTIMATE.scaled(2).quantile((np.arange(4000) + 0.5) / 4000)
    integrated = STANDARD_ULTIMATE.cumulative_hazard(life)
    assert np.mean(-np.log(integrated) - np.euler_gamma) == approx(np.log(2), abs=1e-3)
    assert np.var(np.log(integrated)) == approx(np.pi**2 / 6, abs=5e-3)
    residuals = sl.nelson_aalen(2 * integrated)
    assert residuals.cumulative_hazard([0.5, 1, 2]) == approx([0.5, 1, 2], abs=5e-3)


def test_three_ages_have_the_slope_that_solves_a_quadratic():
    # With r = exp(slope), the score equations reduce to 26r² - 10r - 46 = 0.
    fit = sl.graduate_polynomial([60, 61, 62], [8, 10, 18], [1000] * 3, degree=1)
    assert np.exp(fit.params.iloc[1]) == approx(max(np.roots([26, -10, -46])))


def test_makehams_line_has_the_f_statistic_of_its_analysis_of_variance():
    men = sl.dataset("denmark_mortality").query("year == 1995 and sex == 'male' and 30 <= age < 95")
    y = np.log(np.diff((men.deaths / men.exposure).to_numpy().reshape(-1, 5).mean(axis=1)))
    fitted = np.polyval(np.polyfit(range(12), y, 1), range(12))
    ratio = np.sum((fitted - y.mean()) ** 2) / (np.sum((y - fitted) ** 2) / 10)
    assert ratio == approx(1529, abs=0.5)


def test_cumulative_deviations_from_the_sum_of_z():
    counts = [12, 7, 33], [900, 1000, 2300], [0.01, 0.01, 0.01]
    z = np.array([3 / 3, -3 / np.sqrt(10), 10 / np.sqrt(23)])
    test = sl.graduation_tests(*counts, cumulative="z")["cumulative_deviations"]
    assert test.statistic == approx(z.sum() / np.sqrt(3))
    assert test.pvalue == approx(2 * stats.norm.sf(z.sum() / np.sqrt(3)))
    part = sl.graduation_tests(*counts, cumulative="z", between=(1, 2))["cumulative_deviations"]
    assert part.statistic == approx(z[1:].sum() / np.sqrt(2))
    with pytest.raises(sl.DataError, match="cumulative"):
        sl.graduation_tests(*counts, cumulative="signs")


def test_the_five_year_example_of_chapter_17():
    life = sl.LifeTable.from_l(range(6), [1000, 985, 968, 949, 927, 902])
    rising = sl.insurance(life, 0, 0.04, amount=[1, 2, 3, 4, 5])
    couple = sl.annuity(sl.joint_life(life, 0, life, 0), 0, 0.04, term=3)
    assert sl.annuity(life, 0, 0.04, term=5).mean == approx(4.4781, abs=5e-5)
    assert rising.mean == approx(0.2745, abs=5e-5)
    assert couple.mean == approx(2.7992, abs=5e-5)


def test_the_cohort_model_and_the_p_spline_print_what_r_finds(reference, shows):
    r = reference("chapters")
    shows("16", "age-period-cohort", r["cohort_pearson"])
    for smoothing, rate in zip(("100", "10,000", "1,000,000"), r["p_spline"]):
        shows("16", f"smoothing {smoothing}:", rate)


def test_the_discrete_chains(reference, shows):
    shows("b", "chi-squared", reference("chapters")["geyser"])
    careful = sl.DiscreteChain([[0.1, 0.9, 0], [0.1, 0, 0.9], [0, 0.1, 0.9]])
    assert careful.stationary().tolist() == approx(np.array([1, 9, 81]) / 91)
    assert careful.hitting_times(2)[0] == approx(1.9 / 0.81)


def test_a_split_state_has_a_sum_of_exponentials():
    split = sl.MarkovModel({("a", "w"): 3, ("a", "c"): 0.75, ("c", "w"): 0.85})
    sick = np.exp(-7.5) + 0.75 / 2.9 * (np.exp(-1.7) - np.exp(-7.5))
    assert 1 - split.probabilities(2).loc["a", "w"] == approx(sick)


def test_the_tables_agree_with_the_published_ones():
    """The Standard Ultimate life table at 40 and 65, and two familiar percentage points."""
    text = (Path(__file__).parents[3] / "chapters" / "tables.ipynb").read_text("utf-8")
    for figure in (
        "99,338.3",
        "18.4578",
        "0.12106",
        "13.5498",
        "0.35477",
        "0.15420",
        "3.841",
        "0.9750",
    ):
        assert f"<td>{figure}</td>" in text
