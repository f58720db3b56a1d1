"""The worked examples of Chapters 17 and 18, from Makeham's survival function alone."""

import numpy as np
from scipy import integrate, linalg, optimize, stats

V, D, DELTA = 1 / 1.05, 0.05 / 1.05, np.log(1.05)
YEARS = np.arange(101)


def force(age):
    return 0.00022 + 2.7e-6 * 1.124**age


def alive(age, t=YEARS):
    return np.exp(-0.00022 * t - (force(age + t) - force(age)) / np.log(1.124))


def annuity(survival, term=100, v=V):
    return survival[:term] @ v ** YEARS[:term]


def insurance(survival, term=100, v=V):
    return -np.diff(survival)[:term] @ v ** YEARS[1 : term + 1]


def premium(survival, term=100):
    return 1e5 * insurance(survival, term) / annuity(survival, term)


def discounted(flow, age, start=0, stop=70):
    """Value a continuous flow that is paid while the life is alive."""
    return integrate.quad(lambda t: flow(t) * V**t * alive(age, t), start, stop)[0]


def gross_value(charged, time):
    """Value the whole life policy with its expenses, which differ at issue."""
    survival = alive(40 + time)
    first = 400 + 0.6 * charged if time == 0 else 30 + 0.04 * charged
    later = (30 + 0.04 * charged) * (annuity(survival) - 1)
    return 100_200 * insurance(survival) + first + later - charged * annuity(survival)


GROSS = optimize.brentq(gross_value, 0, 2000, args=(0,))
PURE_ENDOWMENT = V**25 * alive(40, 25)


def test_the_five_year_example_adjusts_only_its_death_benefit(shows):
    survival = np.array([1000, 985, 968, 949, 927, 902]) / 1000
    term, pure = insurance(survival, 5, 1 / 1.04), survival[5] / 1.04**5
    shows("17", "term insurance:", term, term, pure, pure)
    earlier = integrate.quad(lambda u: 1.04**u, 0, 1)[0]
    endowment = earlier * term + pure
    shows("17", r"example $i/\delta =", earlier, earlier, term, pure, endowment)
    shows("17", "wrongly adjusting both parts:", earlier * (term + pure))


def test_the_printed_table_follows_from_the_law(shows):
    rows = [
        (x, 1e5 * alive(20, x - 20), 1 - alive(x, 1), insurance(alive(x)), annuity(alive(x)))
        for x in (40, 62, 64, 65, 75)
    ]
    shows("17", "l q A ä x", *np.ravel(rows))


def test_values_to_65_from_the_table_agree_with_direct_sums(shows):
    term, temporary = insurance(alive(40), 25), annuity(alive(40), 25)
    shows("17", "{99,338.3} =", PURE_ENDOWMENT)
    shows("17", "in the last digit. term insurance", term, term + PURE_ENDOWMENT)
    shows("17", "until 65 is worth", None, annuity(alive(40)) - temporary, temporary)


def test_a_guarantee_pays_for_at_least_ten_years(shows):
    values = (1 - V ** np.maximum(YEARS[1:], 10)) / D
    chances = -np.diff(alive(65))
    mean = chances @ values
    shows("17", "(1 - v^{10})/d =", values[0])
    shows("17", r"\times 10.3178 =", mean - values[0], mean, np.sqrt(chances @ values**2 - mean**2))


def test_a_step_of_each_recursion_gives_the_sums_at_64(shows):
    shows("17", r"0.354772}{1.05} \\ &=", insurance(alive(64)))
    shows("17", "13.5498}{1.05} =", annuity(alive(64)))


def test_two_years_of_low_interest_raise_all_the_later_payments(shows):
    later = alive(65, 2) * annuity(alive(67)) / 1.04
    shows("17", "pension from 65:", 1 + (alive(65, 1) + later) / 1.03)


def test_increasing_insurances_are_sums_of_deferred_ones(shows):
    smooth = discounted(lambda t: t * force(65 + t), 65)
    deferred = [discounted(lambda t: force(65 + t), 65, start) for start in range(60)]
    shows("17", "increasing continuously:", smooth, sum(deferred))
    shows("17", r"\tfrac12 \bar A_{65} =", deferred[0] / 2)


def test_the_monthly_factors_are_exact_under_uniform_deaths(shows):
    months = np.arange(1200) / 12

    def monthly(survival):
        return np.interp(months, YEARS, survival) @ V**months / 12

    # The monthly value is linear in the yearly one, so any two lives fix the line.
    lives = [alive(40), alive(90)]
    alpha, intercept = np.polyfit([annuity(s) for s in lives], [monthly(s) for s in lives], 1)
    shows("17", r"these are $\alpha =", alpha, -intercept)
    shows("17", "13.5498 - 0.46651 =", monthly(alive(65)))


def test_a_select_life_has_a_dearer_annuity(shows):
    q = -np.diff(alive(60)) / np.maximum(alive(60)[:-1], 1e-300)
    q[:2] *= [0.5, 0.75]
    survival = np.cumprod([1, *(1 - q)])
    shows("17", "$q_{[60]} =", q[0])
    shows("17", "$q_{[60]+1} =", q[1])
    shows("17", r"v \times 14.3861 =", annuity(survival[1:]) / survival[1])
    shows("17", r"v \times 14.662 =", annuity(survival))


def test_the_means_and_variances_of_three_policies_add_up(shows):
    policies = [(30, 30, 2e5), (45, 20, 1e5), (60, 5, 5e4)]
    means = np.array([amount * insurance(alive(x), n) for x, n, amount in policies])
    squares = [amount**2 * insurance(alive(x), n, V**2) for x, n, amount in policies]
    rows = np.column_stack([policies, means]).ravel()
    shows("17", "total: mean", means.sum(), np.sqrt(np.sum(squares - means**2)), *rows)


def test_a_wrong_basis_outweighs_chance_in_a_large_fund(shows):
    cost = annuity(alive(65))
    shows("17", "mortality 10% lighter", 100 * (annuity(alive(65) ** 0.9) / cost - 1))
    shows("17", "interest at 4%", 100 * (annuity(alive(65), v=1 / 1.04) / cost - 1))


def test_premiums_to_65_by_hand_agree_with_direct_sums(shows):
    term, paid = premium(alive(40), 25), annuity(alive(40), 25)
    shows("18", "2,131.2/14.648 =", term)
    shows("18", "30,246.9/14.648 =", term + 1e5 * PURE_ENDOWMENT / paid)
    shows("18", "38,096/14.648 =", 1e4 * PURE_ENDOWMENT * annuity(alive(65)) / paid)


def losses(charged):
    """Return the whole life policy's loss for each year of death, with its mean and s.d."""
    loss = 1e5 * V ** YEARS[1:] - charged * np.cumsum(V ** YEARS[:-1])
    chances = -np.diff(alive(40))
    mean = chances @ loss
    return loss, mean, np.sqrt(chances @ (loss - mean) ** 2)


def test_the_loss_has_the_spread_and_sign_of_its_listed_outcomes(shows):
    loss, _, spread = losses(premium(alive(40)))
    shows("18", r"113,773 \times 0.09389 =", spread)
    shows("18", "so she must survive", np.argmax(loss < 0))


def test_the_percentile_premium_makes_a_profit_95_times_in_100(shows):
    def chance_of_profit(charged):
        _, mean, spread = losses(charged)
        return stats.norm.cdf(0, 1000 * mean, np.sqrt(1000) * spread)

    safe = optimize.brentq(lambda charged: chance_of_profit(charged) - 0.95, 600, 800)
    shows("18", "0.125943/0.874057 =", safe)


def test_the_gross_premium_breaks_even(shows):
    shows("18", "{17.1594} =", GROSS)
    shows("18", r"0.96\,G)\,\ddot a_{65} =", gross_value(GROSS, 25))


def test_three_ratings_differ_most_over_a_short_term(shows):
    extra = alive(40) * np.exp(-0.002 * YEARS)
    ratings = {"five years older": alive(45), "twice the force": alive(40) ** 2, "0.002": extra}
    for name, survival in ratings.items():
        shows("18", f"{name} ten years", premium(survival, 10), premium(survival))
    shows("18", "by extra interest:", premium(extra))


def test_both_hand_values_at_65_are_the_prospective_one(shows):
    value = 1e5 * insurance(alive(65)) - premium(alive(40)) * annuity(alive(65))
    shows("18", r"655.87 \times 13.5498 =", value)
    shows("18", "2,131.2)/0.281157 =", value)


def test_a_last_survivor_policy_is_valued_on_whoever_is_left(shows):
    def either(x, y):
        return 1 - (1 - alive(x)) * (1 - alive(y))

    charged = premium(either(65, 60))
    shows("18", "(1/16.0801 - d) =", charged)
    shows("18", r"\ddot a_{75} =", 1e5 * insurance(alive(75)), charged * annuity(alive(75)))
    left = [either(75, 70), alive(75), alive(70)]
    shows("18", "both alive:", *(1e5 * insurance(s) - charged * annuity(s) for s in left))


def test_a_years_profit_splits_by_changing_one_assumption_at_a_time(shows):
    start, end = gross_value(GROSS, 25), gross_value(GROSS, 26)
    assumed, expected = 30 + 0.04 * GROSS, 5000 * (1 - alive(65, 1))

    def surplus(interest=0.05, spent=assumed, deaths=expected):
        fund = 5000 * (start + GROSS - spent) * (1 + interest)
        return fund - 100_200 * deaths - (5000 - deaths) * end

    parts = np.diff([surplus(), surplus(0.055), surplus(0.055, 70), surplus(0.055, 70, 34)])
    shows("18", "{0.994085} =", end)
    shows("18", "profit interest", *parts, parts.sum())
    for words, part in zip(["0.005$, about", "1.055$, about", "72,532$, about"], parts):
        shows("18", words, round(part, -2))


def test_euler_steps_back_from_the_end_of_a_term_insurance(shows):
    claims = discounted(lambda t: 1e5 * force(40 + t), 40, stop=25)
    rate = claims / discounted(lambda t: 1, 40, stop=25)
    at_64 = 1e5 * force(65) - rate
    at_63 = (1 - DELTA - force(64)) * at_64 + 1e5 * force(64) - rate
    shows("18", "paid at death, is $P =", rate)
    shows("18", "99,592 =", at_64 - at_63)
    shows("18", "yearly steps give", at_64, at_63)
    shows("18", "sl.thiele", discounted(lambda t: 1e5 * force(55 + t) - rate, 55, stop=10))


def sickness(age):
    """Return the generator between the healthy and disabled states, less the force of interest."""
    onset = 4e-4 + 3.4674e-6 * np.exp(0.138155 * age)
    death = 5e-4 + 7.5858e-5 * np.exp(0.087498 * age)
    return np.array([[-onset - death, onset], [0.2, -0.2 - 2 * death]]) - DELTA * np.eye(2)


def state_annuities(age):
    """Value 1 a year in each state until 65, by multiplying the matrices of short steps."""
    times = np.linspace(age, 65, 100 * (65 - age) + 1)
    chances = [np.eye(2)]
    for start in times[:-1]:
        chances.append(chances[-1] @ linalg.expm(sickness(start + 0.005) / 100))
    return integrate.simpson(chances, x=times, axis=0)


def test_half_year_steps_are_a_rough_guide_to_the_disability_values(shows):
    healthy, disabled = state_annuities(45)[0]
    outgo = np.array([-20_000 * disabled / healthy, 20_000])
    shows("18", "1 a year while healthy:", healthy, 1, disabled, -outgo[0])
    slopes = -outgo - sickness(64.5) @ outgo / 2
    shows("18", r"0.02610 \times 10,202.5 =", slopes[0])
    shows("18", r"0.2 \times 10,202.5 =", slopes[1])
    shows("18", "Taking off half of each gives", *(outgo - slopes) / 2)
    shows("18", "The table has", *state_annuities(64) @ outgo)
