"""Columns of policies, broken periods, varying amounts and interest, and who is alive."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy.integrate import quad

import survlib as sl

LAW = sl.Makeham(0.00022, 2.7e-6, 1.124)
Q = np.append(LAW.q(np.arange(20, 110)), 1)
TABLE = sl.LifeTable.from_q(range(20, 111), Q)
ALIVE = np.append(1, np.cumprod(1 - Q))
RATES = sl.InterestByYear([0.01, 0.08, -0.02, 0, 0.05])


def survivors(x):
    return np.interp(x, np.arange(20, 112), ALIVE)


def v(t):
    rates = [*RATES.rates, *[0.05] * 200]
    whole = int(t)
    return 1 / np.prod(np.add(1, rates[:whole])) / (1 + rates[whole]) ** (t - whole)


def test_a_column_of_term_insurances_matches_commutation_functions():
    rng = np.random.default_rng(1)
    age, term = rng.integers(20, 70, 5000), rng.integers(0, 41, 5000)
    amount = rng.uniform(1, 9, 5000)

    def by_commutation(v):
        x = np.arange(91)
        M = np.cumsum((v ** (x + 1) * -np.diff(ALIVE))[::-1])[::-1]
        return (M[age - 20] - M[age - 20 + term]) / (v**x * ALIVE[:-1])[age - 20]

    covers = sl.insurance(TABLE, age, 0.04, term=term, amount=amount)
    A, second = by_commutation(1 / 1.04), by_commutation(1.04**-2)
    assert covers.mean == approx(amount * A, 1e-10)
    assert covers.variance == approx(amount**2 * (second - A**2), 1e-10)


@pytest.mark.parametrize("model", [LAW, TABLE])
@pytest.mark.parametrize(
    ("value", "options"),
    [
        (sl.insurance, {}),
        (sl.insurance, {"endowment": True, "amount": lambda k: k + 1, "deferred": 2.5}),
        (sl.insurance, {"frequency": 4, "amount": np.sqrt, "amount_varies": "continuously"}),
        (sl.insurance, {"frequency": "continuous", "endowment": True}),
        (sl.annuity, {"amount": lambda k: 1.03**k}),
        (sl.annuity, {"deferred": 3.25, "frequency": 4}),
        (sl.annuity, {"due": False, "frequency": 2}),
        (sl.pure_endowment, {"amount": 3}),
    ],
)
def test_each_row_is_valued_as_it_would_be_alone(model, value, options):
    endless = value is not sl.pure_endowment and "endowment" not in options
    ages = [40.25, 60, 105, 30, 60, 110.5, 20]
    terms = [24.75, 10, 20, 0, 0.3, 1, np.inf if endless else 300]
    many = value(model, ages, RATES, term=terms, **options)
    alone = [value(model, x, RATES, term=n, **options) for x, n in zip(ages, terms)]
    assert many.mean == approx([one.mean for one in alone], rel=1e-11, abs=1e-14)
    assert many.variance == approx([one.variance for one in alone], rel=1e-9, abs=1e-14)
    assert many.policy(1).mean == approx(alone[1].mean)


def test_policies_of_one_age_share_whole_periods_but_not_a_broken_one():
    # Deaths are uniform up to 100, so at no interest the insurance is term / (100 - age).
    age, term = np.repeat([60, 60.5, 80], 4), np.tile([0.25, 7, 7.75, 19], 3)
    covers = sl.insurance(sl.DeMoivre(100), age, 0, term=term)
    q = term / (100 - age)
    assert covers.mean == approx(q, 1e-12)
    assert covers.variance == approx(q * (1 - q), 1e-12)


def test_columns_keep_their_labels_and_need_no_more_of_a_table_than_they_use():
    short = sl.LifeTable.from_q([60, 61], [0.1, 0.2])
    rows = pd.DataFrame({"age": [60, 61], "term": [3, 2]}, ["a", "b"])
    pensions = sl.annuity(short, rows.age, 0, term=rows.term, amount=10)
    assert pensions.table()["mean"].to_dict() == approx({"a": 26.2, "b": 18})
    assert "2 policies" in repr(pensions)
    with pytest.raises(sl.DataError, match="tail="):
        sl.insurance(short, rows.age, 0, term=rows.term)
    with pytest.raises(sl.DataError, match="age is too high in row 1"):
        sl.insurance(TABLE, [60, 111], 0.04)


def test_a_broken_last_period():
    k = np.arange(25)
    paid = 1.04**-k * survivors(40.25 + k) / survivors(40.25)
    assert paid.sum() == approx(16.065962, abs=5e-7)
    assert sl.annuity(TABLE, 40.25, 0.04, term=24.75).mean == approx(paid.sum())
    assert sl.annuity(TABLE, 40.25, 0.04, term=24.75, due=False).mean == approx(paid[1:].sum())
    dies = -np.diff(survivors(np.append(40.25 + k, 65))) / survivors(40.25)
    cover = sl.insurance(TABLE, 40.25, 0.04, term=24.75)
    assert cover.mean == approx(dies @ 1.04 ** -(k + 1))
    assert sl.Policy(cover).net_premium == approx(cover.mean / paid.sum())
    assert sl.Policy(cover, premium_term=2.5).net_premium == approx(cover.mean / paid[:3].sum())


def test_amounts_that_vary_continuously():
    basis = sl.Exponential(0.2), 0, sl.Interest.from_force(0.06)
    options = {"amount": lambda t: t, "amount_varies": "continuously", "frequency": "continuous"}
    cover = sl.insurance(*basis, **options)
    assert cover.mean == approx(0.2 / 0.26**2, 1e-6)
    assert cover.second_moment == approx(2 * 0.2 / 0.32**3, 1e-6)
    assert cover.if_death_at(2.3) == approx(2.3 * np.exp(-0.138), 1e-12)
    assert sl.annuity(*basis, **options).mean == approx(1 / 0.26**2, 1e-6)
    short = sl.insurance(*basis, term=5.3, endowment=True, **options)
    claims = quad(lambda t: 0.2 * t * np.exp(-0.26 * t), 0, 5.3)[0]
    assert short.mean == approx(claims + 5.3 * np.exp(-0.26 * 5.3), 1e-6)
    assert short.cdf(2.3 * np.exp(-0.138)) == approx(1 - np.exp(-0.46), 1e-6)
    monthly = sl.annuity(*basis, term=2, **options | {"frequency": 12})
    t = np.arange(24) / 12
    assert monthly.mean == approx(t @ np.exp(-0.26 * t) / 12)


def test_interest_that_varies_by_year():
    k = np.arange(10)
    discounts = np.array([v(t) for t in range(11)])
    p = survivors(60 + k) / survivors(60)
    cover = sl.insurance(TABLE, 60, RATES, term=10)
    assert cover.mean == approx(discounts[1:] @ (p * Q[40:50]))
    assert sl.annuity(TABLE, 60, RATES, term=10).mean == approx(discounts[:-1] @ p)
    policy = sl.Policy(cover)
    rates = discounts[:-1] / discounts[1:] - 1
    for interest in (rates, RATES):
        by_hand = sl.policy_value_recursion(
            Q[40:50], interest, premium=policy.net_premium, death_benefit=1
        )
        assert policy.value(k) == approx(by_hand.start.to_numpy(), abs=1e-12)

    def integral(f):
        return quad(lambda t: f(t) * LAW.p(60, t), 0.5, 7, points=range(1, 7))[0]

    options = {"deferred": 0.5, "term": 6.5, "frequency": "continuous"}
    assert sl.annuity(LAW, 60, RATES, **options).mean == approx(integral(v), 1e-9)
    claims = sl.insurance(LAW, 60, RATES, **options)
    assert claims.second_moment == approx(integral(lambda t: v(t) ** 2 * LAW.hazard(60 + t)), 1e-9)
    life = sl.MarkovModel({("a", "d"): LAW})
    solved = sl.thiele(life, 60, RATES, 7, income={"a": 1})
    assert solved.value(0.5, "a") * v(0.5) * LAW.p(60, 0.5) == approx(integral(v), 1e-7)


def test_policy_values_given_who_is_alive():
    def A(model, x):
        return sl.insurance(model, x, 0.05).mean

    def reserve(A, premium):
        return A - premium * (1 - A) * 21

    policy = sl.Policy(sl.insurance(sl.last_survivor(LAW, 60, TABLE, 65), 0, 0.05))
    k = np.arange(80)
    dead = LAW.q(70, k) * (1 - survivors(75 + k) / survivors(75))
    states = {"first": A(LAW, 70), "second": A(TABLE, 75), "both": np.diff(dead) @ 1.05 ** -k[1:]}
    values = {who: reserve(value, policy.net_premium) for who, value in states.items()}
    for who, value in values.items():
        assert policy.value(10, alive=who) == approx(value, 1e-9)
        assert policy.net_value(10, alive=who) == approx(value, 1e-9)
    p1, p2 = LAW.p(60, 10), TABLE.p(65, 10)
    average = np.average(list(values.values()), weights=[p1 * (1 - p2), p2 * (1 - p1), p1 * p2])
    assert policy.value(10, alive="either") == approx(average, 1e-9)
    assert "averaged over who is alive" in repr(policy)
    later = policy.loss().at(4, alive="both").at(6, alive="second")
    assert later.mean == approx(values["second"], 1e-9)


def test_thiele_is_no_slower_at_the_limiting_age(monkeypatch):
    calls = []
    force = sl.LifeTable._force
    monkeypatch.setattr(sl.LifeTable, "_force", lambda *a: calls.append(1) or force(*a))
    life = sl.MarkovModel({("a", "d"): TABLE})
    sl.thiele(life, 60, 0.04, 50, lump_sums={("a", "d"): 1})
    usual = len(calls)
    solved = sl.thiele(life, 60, 0.04, 51, lump_sums={("a", "d"): 1})
    assert len(calls) - usual < 1.5 * usual
    dies = -np.diff(ALIVE[40:]) / ALIVE[40]
    uniform = 0.04 / np.log(1.04)
    assert solved.value(0, "a") == approx(uniform * dies @ 1.04 ** -np.arange(1, 52), 1e-8)
    assert solved.value(50.5, "a") == approx((1 - 1.04**-0.5) / np.log(1.04) / 0.5, 1e-8)
    assert solved.value(51, "a") == 0


def test_a_function_is_asked_only_about_its_own_times():
    life = sl.MarkovModel({("a", "d"): 0.1})
    solved = sl.thiele(life, 0, 0, 5, maturity={"a": lambda t: {5: 7}[t]})
    assert solved.value(0, "a") == approx(7 * np.exp(-0.5))


COVER = sl.insurance(TABLE, 60, RATES, term=5)
RESULTS = {
    "value": COVER,
    "columns": sl.annuity(TABLE.scaled(2), [50, 60], 0.04),
    "policy": sl.Policy(COVER, other_expenses=COVER),
    "states": sl.thiele(sl.MarkovModel({("a", "d"): TABLE}), 60, 0.04, 3, income={"a": 1}),
}


@pytest.mark.parametrize("name", ["value", "columns", "policy"])
def test_results_can_be_pickled_and_copied(name):
    result = RESULTS[name]
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        pd.testing.assert_frame_equal(twin.table(), result.table())


@pytest.mark.parametrize("result", [LAW, TABLE, COVER, RESULTS["policy"], RESULTS["states"]])
def test_plots_can_be_laid_over_others_and_labelled(result):
    ax = Figure().subplots()
    sl.Policy(COVER * 1e-3).plot(ax, label="under")
    result.plot(ax, label="over", color="k", linestyle=":")
    assert [text.get_text()[:4] for text in ax.get_legend().get_texts()] == ["unde", "over"]
    for line in ax.lines:
        for data, (low, high) in zip(line.get_data(), (ax.get_xlim(), ax.get_ylim())):
            assert low <= min(data) and max(data) <= high
