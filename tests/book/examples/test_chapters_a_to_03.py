"""What the toolkit and Chapters 1 to 3 show, against derivations that do not use survlib."""

from fractions import Fraction
from math import exp, factorial, log, prod, sqrt
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import integrate, optimize, special, stats

DATA = Path(__file__).parents[3] / "data"


def slope(f, x):
    return (f(1.0001 * x) - f(0.9999 * x)) / (0.0002 * x)


def curvature(f, x):
    return slope(lambda y: slope(f, y), x)


def pump_loglik(rate):
    return stats.expon.logpdf([2, 3, 5, 8, 9, 13, 17, 22, 30, 51], scale=1 / rate).sum()


def ten_or_more(mean):
    return 1 - sum(exp(-mean) * mean**k / factorial(k) for k in range(10))


def test_the_exact_limits_for_the_pumps_leave_a_poisson_tail_on_each_side(shows):
    counts = [optimize.brentq(lambda m, p=p: ten_or_more(m) - p, 1, 40) for p in (0.975, 0.025)]
    shows("a", "chi-squared points", 2 * counts[1], 2 * counts[0])
    shows("a", "mean life from", 160 / counts[0], 160 / counts[1])
    shows("a", "found at the start gives", 2 * ten_or_more(160 / 32))


def test_the_three_tests_measure_the_fall_the_distance_and_the_slope(shows):
    peak, claim = 1 / 16, 1 / 32
    fall = pump_loglik(peak) - pump_loglik(claim)
    shows("a", r"10\log 2 - 5 =", fall, 2 * fall)
    shows("a", "p likelihood ratio", 2 * fall, special.erfc(sqrt(fall)))
    shows("a", r"16^2$, to get", -curvature(pump_loglik, peak) * (peak - claim) ** 2)
    shows("a", "score", slope(pump_loglik, claim) ** 2 / -curvature(pump_loglik, claim))
    shows("a", "Wald, for the mean", -curvature(lambda m: pump_loglik(1 / m), 16) * 16**2)


def test_the_delta_method_multiplies_the_pumps_error_by_the_tangents_slope(shows):
    tangent = slope(lambda rate: stats.expon.sf(12, scale=1 / rate), 1 / 16)
    error = (-curvature(pump_loglik, 1 / 16)) ** -0.5
    shows("a", "e^{-0.75} =", tangent, error)
    shows("a", "standard error: delta method", -tangent * error)


def test_the_quadratic_law_gives_the_probabilities_and_moments_of_its_density(shows):
    def moment(low, high, power=0):
        return integrate.quad(lambda x: (x - low) ** power * (15 + x) / 5400, low, high)[0]

    shows("01", "force at 60 =", 75 / 5400 / moment(60, 90))
    deferred = moment(50, 60) / moment(30, 90)
    shows("01", "(6800 - 5400)/9000$. by hand", deferred, deferred)

    years = np.arange(10)
    chances = np.array([moment(80 + k, 81 + k) for k in years]) / moment(80, 90)
    curtate, complete = chances @ years, moment(80, 90, 1) / moment(80, 90)
    whole = chances @ (years - curtate) ** 2
    exact = moment(80, 90, 2) / moment(80, 90) - complete**2
    shows("01", "K T mean", curtate, curtate, complete, whole, whole, exact)


def test_the_pieced_probabilities_hold_however_the_middle_years_are_divided(shows):
    for second in (0.95, 0.99):
        alive = np.cumprod([0.96, second, 0.84 / 0.93 / second])
        shows("01", "survives three years", alive[2])
        shows("01", "dies in the second or third year", alive[0] - alive[2])


def test_rating_by_five_years_gives_the_expectation_of_a_gompertz_life_of_65(shows):
    men = pd.read_csv(DATA / "england_wales_males_1990_92.csv").query("40 <= age <= 90")
    line = stats.linregress(men.age + 0.5, np.log(men.deaths / men.exposure))

    def expectation(*ages):
        # The area under a Gompertz curve is an exponential integral, and forces add.
        z = sum(exp(line.intercept + line.slope * age) for age in ages) / line.slope
        return exp(z) * special.exp1(z) / line.slope

    shows("01", "force times", exp(5 * line.slope), None, expectation(65))
    shows("01", "five years older: expectation at 60 is", expectation(65))
    shows("01", "younger man", expectation(60), expectation(65))
    first = expectation(60, 65)
    shows("01", "first death", first, expectation(60) + expectation(65) - first)


def test_the_force_of_the_batch_of_pumps_is_the_slope_of_its_log_survival(shows):
    force = -slope(lambda t: log(0.2 * exp(-t) + 0.8 * exp(-0.1 * t)), 1)
    shows("01", "0.0736/0.7975 =", (force - 0.1) / 0.9)
    shows("01", r"0.9077 \times 0.1 =", force)


def test_a_mixed_force_stops_rising_between_the_two_ratios_named(shows):
    """The log of a mixed force grows at log c, less the survivors' variance over their mean."""
    frail = 1e-4 * 1.1 ** np.linspace(60, 105, 500)

    def slowest(ratio):
        forces = np.array([frail, frail / ratio])
        alive = np.array([[0.9], [0.1]]) * np.exp(-forces / log(1.1))
        mean = np.average(forces, 0, alive)
        return np.min(log(1.1) - np.average((forces - mean) ** 2, 0, alive) / mean)

    ratios = [1.5, 2, 3, 5, 8, 15]
    rising = [ratio for ratio in ratios if slowest(ratio) > 0]
    shows("01", "born frail, a ratio of", rising[-1], ratios[len(rising)])


def test_the_generators_service_is_the_area_under_each_interpolated_curve(shows):
    alive = np.array([1, 0.9, 0.5, 0.1])
    curves = [
        lambda t: np.interp(t, range(4), alive),
        lambda t: exp(np.interp(t, range(4), np.log(alive))),
        lambda t: 1 / np.interp(t, range(4), 1 / alive),
    ]
    areas = [integrate.quad(curve, 0, 3, points=[1, 2])[0] for curve in curves]
    shows("02", r"0.5 \times 0.6 =", areas[0], *np.repeat(areas, 2))


def test_the_year_of_death_is_shortened_by_the_hours_stated(shows):
    q, p = 0.01, 0.99
    lived = [integrate.quad(s, 0, 1)[0] for s in (lambda t: p**t, lambda t: p / (p + t * q))]
    shows("02", "those are about", *(8766 * (0.5 - (area - p) / q) for area in lived))


def test_sparing_the_cohort_of_1890_its_twenties_rescales_its_later_survivors(shows):
    men = pd.read_csv(DATA / "england_wales_males_1890.csv", index_col="age").astype(float)
    period, cohort = men.period_lives, men.cohort_lives
    twenties = cohort[20] * period.loc[25:30] / period[20]
    spared = pd.concat([cohort.loc[:20], twenties, cohort.loc[35:] * twenties[30] / cohort[30]])
    area = integrate.trapezoid(spared, spared.index) / spared[0]
    shows("03", "change nothing else. expectation at birth", area, area)


def test_the_voles_period_expectation_is_the_mean_of_its_whole_years(shows):
    q = [Fraction(50, 300), Fraction(75, 400 - 100), Fraction(100, 350 - 150 - 40), 1]
    mean = sum(age * q[age] * prod(1 - x for x in q[:age]) for age in range(4))
    shows("03", "0.625 + 0.234 =", mean)


def test_a_select_life_goes_along_its_row_and_then_down(shows):
    deaths = (9900 - 9820) + (9820 - 9700) + (9700 - 9500)
    shows("03", "survives three years:", 1 - deaths / 9900)


def test_the_mixed_groups_survivors_have_the_moments_and_percentile_of_two_binomials(shows):
    young, old = stats.binom(30_000, 0.997), stats.binom(45_000, 0.988)
    mean, variance = young.mean() + old.mean(), young.var() + old.var()
    shows("03", r"540 \times 0.988 =", variance, mean, sqrt(variance))

    counts, totals = np.arange(29_800, 30_001), np.arange(74_300, 74_500)
    at_most = old.cdf(totals[:, None] - counts) @ young.pmf(counts)
    shows("03", "90th percentile, exact:", totals[at_most >= 0.9][0])

    # Any factor with mean 1 and standard deviation 10% will do: take 0.9 or 1.1.
    lives, q = np.array([30_000, 45_000]), np.outer([0.9, 1.1], [0.003, 0.012])
    total = np.mean(q * (1 - q) @ lives) + np.var(q @ lives)
    shows("03", "with a shared factor:", sqrt(total))
