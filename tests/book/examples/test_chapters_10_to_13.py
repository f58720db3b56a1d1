"""The examples of chapters 10 to 13 and B, against R or a separate derivation."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, linalg, optimize, stats

import survlib as sl

SICKNESS = np.array([[-0.2, 0.1, 0.1], [1, -1.5, 0.5], [0, 0, 0]])
HEADING = "With 95% confidence intervals; exposure by age last birthday actual expected ratio lower"


@pytest.fixture
def r(reference):
    return reference("chapters_08_to_13")


def area(function, start=0, end=np.inf):
    return integrate.quad(function, start, end)[0]


def histories(chances):
    """Yield the levels of a new driver, 0 to 2, and their probability, for every run of claims."""
    for claims in product([True, False], repeat=len(chances)):
        levels, probability = [0], 1.0
        for claimed, chance in zip(claims, chances, strict=True):
            levels.append(max(levels[-1] - 1, 0) if claimed else min(levels[-1] + 1, 2))
            probability *= chance if claimed else 1 - chance
        yield levels, probability


def shares(chances):
    return [sum(p for levels, p in histories(chances) if levels[-1] == k) for k in range(3)]


def test_the_discounts_after_three_years_add_up_the_paths(shows):
    shows("b", "year 3", *shares([0.1] * 3))
    shows("b", "by survlib", *shares([0.1] * 3))
    shows("b", "in order", *shares([0.3, 0.2, 0.1]), *shares([0.1, 0.2, 0.3]))


def test_the_mean_wait_for_the_top_is_that_for_two_clean_years_in_a_row(shows):
    shows("b", "so $m_0 =", 1 / 0.9 + 1 / 0.9**2)


def test_a_careless_driver_pays_little_more_in_the_long_run(shows):
    def premium(c):
        steps = [[c, 1 - c, 0], [c, 0, 1 - c], [0, c, 1 - c]]
        return np.linalg.matrix_power(steps, 200)[0] @ [600, 420, 300]

    careless, careful = premium(0.2), premium(0.1)
    shows("b", "and pays", careless, careful, 100 * (careless / careful - 1))


def test_a_mixture_of_drivers_remembers_how_it_reached_the_bottom(shows):
    def chance(path):
        runs = [run for c in (0.1, 0.2) for run in histories([c] * (len(path) - 1))]
        return sum(p for levels, p in runs if levels == path)

    shows("b", "0.8 \\times 0.2 =", chance([0, 0, 0, 0]) / chance([0, 0, 0]))
    shows("b", "and her chance is", chance([0, 1, 0, 0]) / chance([0, 1, 0]))


def test_the_geyser_is_not_markov_even_within_halves_of_its_record(r, shows):
    geyser = r["geyser"]
    long_long, long_short, short_long, short_short = geyser["steps"]
    shows("b", "from long", long_long, long_short, *[None] * 4, short_long, short_short)
    shows("b", "long, then long: short next", *geyser["short_next"])
    shows("b", "first half: statistic", *geyser["halves"], sum(geyser["halves"]))


def test_the_employment_formula_solves_the_forward_equation(shows):
    solved = integrate.solve_ivp(lambda t, p: 0.1 * (1 - p) - 0.25 * p, (0, 2), [1], rtol=1e-9)
    shows("10", "/0.35 =", solved.y[0, -1])


def test_two_steps_of_eulers_method(shows):
    two_steps = np.linalg.matrix_power(np.eye(3) + 0.1 * SICKNESS, 2)
    shows("10", "1.5 \\times 0.01) =", two_steps[0, 1])


def test_the_hitting_times_are_areas_under_the_chance_of_being_alive(shows):
    healthy, sick = (area(lambda t, i=i: linalg.expm(t * SICKNESS)[i, :2].sum()) for i in (0, 1))
    shows("10", "so $k_0 =", healthy, sick)


def test_age_does_not_explain_the_deaths_after_progression(r, shows):
    actual, expected = r["multistate"]["age_alone"]
    shows("10", "Age alone would give", expected, actual)


def test_the_early_excess_of_deaths_rests_on_those_in_the_month_of_progression(r, shows):
    shows("10", "later rate p all", *r["multistate"]["duration"])
    shows("10", "without them", *r["multistate"]["duration_without"])


def test_three_models_of_a_sickness_share_a_mean_but_not_a_tail(shows):
    def by_duration(t):
        return np.exp(-area(lambda z: 3 / (1 + z), 0, t))

    def split(t):
        chronic = area(lambda s: np.exp(-3.75 * s) * 0.75 * np.exp(-0.85 * (t - s)), 0, t)
        return np.exp(-3.75 * t) + chronic

    rows = [(t, by_duration(t), split(t), np.exp(-2 * t)) for t in (0.25, 0.5, 1, 2, 5)]
    shows("10", "one rate of 2 years", *np.ravel(rows))
    shows("10", "mean of the split model:", area(split, 0, 50))
    assert area(by_duration, 0, 1000) == approx(0.5, abs=1e-4)


def test_the_first_year_of_the_service_table(shows):
    years = area(lambda t: 100_000 * np.exp(-0.16 * t), 0, 1)
    shows("11", "(1 - e^{-0.16}) =", 0.16 * years, 0.01 * years)


def test_dependent_rates_under_constant_forces_and_under_uniform_exits(shows):
    constant = area(lambda s: 0.9**s * 0.6**s * -np.log(0.9), 0, 1)
    uniform = area(lambda s: 0.1 * (1 - 0.4 * s), 0, 1)
    shows("11", "total constant", constant, 0.46 - constant, None, uniform, 0.46 - uniform)


@pytest.mark.parametrize(("early", "words"), [(238, "180/791 ="), (0, "180/910 =")])
def test_couples_marry_faster_at_first_whenever_they_separated(early, words, shows):
    couples = [1000, 1000 - 180 - early, 462]
    first = integrate.trapezoid(couples[:2], [0, 1])
    second = integrate.trapezoid(couples[1:], [1, 3])
    shows("11", words, 180 / first, 120, second, 120 / second)


def test_the_share_of_cohabitations_that_end_in_separation(shows):
    together, pieces = np.array([1.0, 0, 0]), []
    for years, marry, part in [(1, 0.209, 0.116), (2, 0.101, 0.116), (500, 0.119, 0.105)]:
        generator = np.zeros((3, 3))
        generator[0] = -marry - part, marry, part
        after = together @ linalg.expm(years * generator)
        pieces.append(after[2] - together[2])
        together = after
    shows("11", "separate in year 1:", pieces[0], None, None, *pieces[1:], together[2])


def test_younger_patients_overtake_the_older_in_incidence_after_ten_years(r, shows):
    older, younger = r["multistate"]["older"], r["multistate"]["younger"]
    for name, group in {"70 or over": older, "under 70": younger}.items():
        shows("11", name, group["cancers"], *group["forces"], group["incidence"][2], group["error"])
    at_5, at_10, at_15 = np.subtract(younger["incidence"], older["incidence"])
    assert at_5 < 0
    assert at_10 == approx(0, abs=0.001)
    shows("11", "The gap of", at_15)
    shows("11", "0.0093^2} =", np.hypot(older["error"], younger["error"]))


def test_both_worlds_have_the_incidence_of_independent_clocks(shows):
    clock = stats.expon(scale=20)
    shows("11", "(1 - e^{-1}) =", area(lambda t: clock.pdf(t) * clock.sf(t), 0, 10))


def test_the_chi_squared_points_are_twice_the_means_that_leave_35_deaths_in_a_tail(shows):
    lower = optimize.brentq(lambda m: stats.poisson.sf(34, m) - 0.005, 1, 35)
    upper = optimize.brentq(lambda m: stats.poisson.cdf(35, m) - 0.005, 35, 99)
    shows("12", "(0.005) =", 2 * lower)
    shows("12", "(0.995) =", 2 * upper)


def test_the_information_of_the_four_lives_is_the_curvature_at_the_peak(shows):
    def loglik(q):
        start, end = np.array([0, 0.25, 0, 0.25]), np.array([1, 1, 1, 0.75])
        dying = 1 - (1 - end * q) / (1 - start * q)
        return stats.bernoulli.logpmf([0, 0, 1, 1], dying).sum()

    q, h = optimize.minimize_scalar(lambda q: -loglik(q), bounds=(0.1, 0.9)).x, 1e-4
    information = (2 * loglik(q) - loglik(q + h) - loglik(q - h)) / h**2
    shows("12", "putting in $\\hat q =", q)
    shows("12", "1/\\sqrt{", information, information**-0.5)


def test_the_bias_of_the_actuarial_estimate_under_a_constant_force(shows):
    def errors(q):
        life = stats.expon(scale=-1 / np.log(1 - q))
        deaths, central = life.cdf(0.5), area(life.sf, 0, 0.5)
        initial = [
            central + area(lambda t, left=left: (left - t) * life.pdf(t), 0, 0.5)
            for left in (0.5, 1)  # the years from entry to the birthday
        ]
        return [100 * (deaths / years / q - 1) for years in [*initial, central + deaths / 2]]

    shows("12", "true q", *[value for q in (0.01, 0.1, 0.4) for value in (q, *errors(q))])


def test_the_mix_of_ages_explains_the_gap_between_the_sexes(r, shows):
    shows("13", "ages alone sex female", None, r["from_ages"][0], None, r["from_ages"][1])


def test_ten_large_policies_dominate_the_variance(shows):
    sums, deaths = np.repeat([1, 100], [990, 10]), stats.poisson(0.01)
    mean, variance = sums.sum() * deaths.mean(), sums @ sums * deaths.var()
    shows("13", "Then $E =", None, None, mean, 9.9, variance - 9.9, variance**0.5 / mean)


def test_the_first_year_after_diagnosis_by_lives_and_by_amounts(shows):
    people = sl.dataset("denmark_diabetes")
    nation = sl.dataset("denmark_mortality").set_index(["sex", "year", "age"])
    sums = np.random.default_rng(13).lognormal(11, 1.2, len(people)).round(-2)
    # The first year is a study of its own, which needs no bands.
    stop = people.diagnosis_date - pd.Timedelta(days=1) + pd.DateOffset(years=1)
    stop += pd.Timedelta(days=1)
    died = (people.died == 1) & (people.exit_date < stop)
    dates = people.birth_date, people.diagnosis_date, people.exit_date.clip(upper=stop)
    by = pd.DataFrame({"sex": people.sex, "sum": sums})
    cells = sl.exposure_from_dates(*dates, died, by=by, calendar_year=True).reset_index()
    rates = (nation.deaths / nation.exposure).rename("rate")
    cells = cells.assign(age=cells.age.clip(upper=99)).join(rates, on=["sex", "year", "age"])
    each, claims = cells.central * cells.rate, sums @ died
    words = "upper duration 0"
    shows("13", f"by lives {HEADING} {words}", died.sum(), each.sum(), died.sum() / each.sum())
    shows("13", f"by amounts {HEADING} {words}", claims, None, claims / (each @ cells["sum"]))
