"""What must hold for every sample and every law. Hypothesis draws the same cases on each run."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

import survlib as sl

pytestmark = pytest.mark.filterwarnings("ignore:.* enter later:survlib.DataWarning")
seeded = settings(
    max_examples=20,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
AT = np.arange(0, 12, 0.5)


def between(low, high):
    """Positive numbers, spread evenly over their orders of magnitude."""
    return st.integers(0, 1000).map(lambda k: low * (high / low) ** (k / 1000))


@st.composite
def samples(draw):
    """Heavily tied lives with delayed entry, two causes, groups, strata and weights."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    n, longest = draw(st.sampled_from([25, 12, 40, 5])), draw(st.sampled_from([6, 2]))
    entry = rng.integers(0, 4, n) * (rng.random(n) < draw(st.sampled_from([0.5, 0])))
    return pd.DataFrame(
        {
            "entry": entry * 1.0,
            "time": entry + rng.integers(1, longest + 1, n) * 1.0,
            "cause": rng.integers(0, 3, n),
            "x": rng.normal(size=n),
            "group": rng.integers(0, 3, n),
            "layer": rng.integers(0, 2, n),
            "weight": np.r_[1, rng.integers(0, 4, n - 1)],
        }
    )


# Each estimator returns numbers that are free of the unit in which the times are measured.


def options(d):
    return {"entry": d.entry, "weights": d.weight}


def kaplan_meier(d, unit):
    fit, at = sl.kaplan_meier(d.time, d.cause > 0, **options(d)), AT * unit
    areas = np.r_[fit.restricted_mean(at), fit.restricted_mean_std_error(at), fit.median]
    return [fit.survival(at), fit.std_error(at), *fit.interval(at), areas / unit]


def nelson_aalen(d, unit):
    fit = sl.nelson_aalen(d.time, d.cause > 0, **options(d))
    return [fit.cumulative_hazard(AT * unit), fit.std_error(AT * unit)]


def logrank(weighting):
    def estimate(d, unit):
        test = sl.logrank(
            d.time, d.cause > 0, d.group, strata=d.layer, weighting=weighting, **options(d)
        )
        return [test.statistic, test.df]

    return estimate


def cox(ties):
    def estimate(d, unit):
        fit = sl.cox(d.time, d.cause > 0, d.x * unit, strata=d.layer, ties=ties, **options(d))
        baseline = fit.baseline_cumulative_hazard(AT * unit, 0)
        return [fit.params * unit, fit.std_errors * unit, fit.loglik, fit.concordance, baseline]

    return estimate


def fit_law(law):
    def estimate(d, unit):
        return [sl.fit_law(law, d.time, d.cause > 0, **options(d)).model.survival(AT * unit)]

    return estimate


def regression(function, law):
    def estimate(d, unit):
        fit = function(law, d.time, d.cause > 0, d.x * unit, **options(d))
        curve = fit.predict({"x": unit}).survival(AT * unit)
        return [fit.params["x"] * unit, fit.std_errors["x"] * unit, curve]

    return estimate


def incidence(d, unit):
    fit = sl.cumulative_incidence(d.time, d.cause, **options(d))
    return [read(AT * unit, 1) for read in (fit.probability, fit.std_error)]


def histories(d):
    d = d.loc[d.index.repeat(d.weight)].reset_index(drop=True)
    moves = {"from_state": d.layer, "to_state": d.cause.map({1: 2, 2: 3})}
    return pd.DataFrame({"id": d.index, "entry": d.entry, "exit": d.time, **moves})


def aalen_johansen(d, unit):
    fit = sl.aalen_johansen(histories(d))
    return [read(AT * unit).sort_index(axis=1) for read in (fit.probabilities, fit.std_errors)]


def fit_markov(d, unit):
    return [sl.fit_markov(histories(d), breaks=[1.5 * unit]).params.sort_index() * unit]


def exposure(d, unit):
    stays = histories(d)
    table = sl.exposure(stays.entry, stays.exit, stays.to_state.notna())
    return [table.deaths.sum(), table.central.sum() / unit]


ESTIMATORS = {
    **{f.__name__: f for f in (kaplan_meier, nelson_aalen, incidence, aalen_johansen, fit_markov)},
    **{f"logrank {w}": logrank(w) for w in ("logrank", "peto", (1, 1))},
    **{f"cox {ties}": cox(ties) for ties in ("efron", "breslow", "exact")},
    **{f"fit {law.__name__}": fit_law(law) for law in (sl.Weibull, sl.Gompertz)},
    "aft": regression(sl.aft, sl.LogNormal),
    "proportional_hazards": regression(sl.proportional_hazards, sl.Exponential),
    "exposure": exposure,
}


def outcome(name, d, unit=1.0):
    try:
        return np.concatenate([np.ravel(part) for part in ESTIMATORS[name](d, unit)])
    except (sl.DataError, sl.FitError):
        return None


def split(d, rng):
    """Cut every life in two, at a whole time (where others die) or between them."""
    cut = d.entry + np.ceil(rng.random(len(d)) * (2 * (d.time - d.entry) - 1)) / 2
    return pd.concat([d.assign(time=cut, cause=0), d.assign(entry=cut)], ignore_index=True)


@pytest.mark.parametrize("name", ESTIMATORS)
@settings(seeded, max_examples=12)
@given(samples(), between(1e-2, 1e6), st.integers(0, 1000))
def test_order_units_copies_and_splitting_change_nothing(name, d, unit, seed):
    rng, expected = np.random.default_rng(seed), outcome(name, d)
    assume(expected is not None)  # Hypothesis fails the test if most samples are refused
    copies = d.loc[d.index.repeat(d.weight)].reset_index(drop=True).assign(weight=1)
    changed = {
        "order": outcome(name, d.sample(frac=1, random_state=rng)),
        "units": outcome(name, d.assign(time=d.time * unit, entry=d.entry * unit), unit),
        "copies": outcome(name, copies),
        "splitting": outcome(name, split(d, rng)),
    }
    for change, found in changed.items():
        assert found is not None, change
        assert_allclose(found, expected, rtol=1e-6, atol=1e-7, err_msg=change)


@seeded
@given(samples())
def test_estimated_probabilities_are_in_range_and_add_to_one(d):
    fit = sl.cumulative_incidence(d.time, d.cause, **options(d))
    at = AT[d.time[d.weight > 0].max() >= AT]
    alive = fit.overall.survival(at)
    causes = np.reshape([fit.probability(at, cause) for cause in fit.causes], (-1, at.size))
    assert_allclose(alive + causes.sum(axis=0), 1)
    assert (np.diff(np.r_[1, alive, 0]) <= 0).all()
    assert (np.diff(causes, prepend=0) >= 0).all()
    assert (causes <= 1).all()
    assert (sl.nelson_aalen(d.time, d.cause > 0, **options(d)).survival(at) >= alive).all()
    for scale in ("plain", "log", "log-log"):
        lower, upper = fit.overall.interval(at, scale=scale)
        assert (np.diff([0 * at, lower, alive, upper, 1 + 0 * at], axis=0) >= 0)[:, alive > 0].all()
    states = sl.aalen_johansen(histories(d)).probabilities(at)
    assert_allclose(states.sum(axis=1), 1)
    assert ((states >= 0) & (states <= 1)).all(axis=None)


@settings(seeded, max_examples=60)
@given(st.lists(st.just(0) | between(1e-6, 1e3), min_size=9, max_size=9), between(1e-6, 1e6))
def test_markov_rows_add_to_one_and_obey_chapman_kolmogorov(rates, t):
    moves = [(i, j) for i in range(3) for j in range(4) if i != j]
    model = sl.MarkovModel(dict(zip(moves, rates)))
    whole, first, second, limit = (
        model.probabilities(s).to_numpy() for s in (t, t / 3, 2 * t / 3, np.inf)
    )
    for p in (whole, limit, model.jump_chain().to_numpy()):
        assert ((p >= 0) & (p <= 1)).all()
        assert_allclose(p.sum(axis=1), 1)
    assert_allclose(first @ second, whole, atol=1e-7)
    assert_allclose(whole @ limit, limit, atol=1e-7)
    assert_allclose(model.occupation_times(t).sum(axis=1), t, rtol=1e-6)


@seeded
@given(st.lists(between(1e-12, 0.99), min_size=3, max_size=3), st.booleans())
def test_decrements_share_out_the_chance_of_leaving(q, uniform):
    assumption = "uniform" if uniform else "constant"
    together = sl.DecrementTable.from_independent(
        pd.DataFrame([q]), assumption=assumption
    ).dependent
    assert_allclose(together.sum(axis=1), -np.expm1(np.log1p(-np.array(q)).sum()))
    back = sl.DecrementTable.from_dependent(together, assumption=assumption).independent
    assert_allclose(back, [q], rtol=1e-6)


shapes, scales, small = between(0.3, 20), between(1e-3, 1e4), between(1e-7, 1e-2)
gompertz = st.builds(sl.Gompertz, small, between(1.01, 1.5))
weibull = st.builds(sl.Weibull, shapes, scales)
tables = st.builds(
    sl.LifeTable.from_q,
    st.just([0, 1, 5, 10]),
    st.lists(between(1e-9, 0.9), min_size=4, max_size=4),
    fractional=st.sampled_from(["uniform", "constant", "balducci"]),
    tail=st.sampled_from(["constant", "close"]),
)
MODELS = {
    "Exponential": st.builds(sl.Exponential, scales),
    "DeMoivre": st.builds(sl.DeMoivre, scales),
    "Gompertz": gompertz,
    "Makeham": st.builds(sl.Makeham, small, small, between(1.01, 1.5)),
    "Thatcher": st.builds(sl.Thatcher, small, small, between(0.01, 0.5)),
    "Weibull": weibull,
    "LogLogistic": st.builds(sl.LogLogistic, shapes, scales),
    "LogNormal": st.builds(sl.LogNormal, st.integers(-5, 9), between(0.05, 4)),
    "PiecewiseConstant": st.builds(
        sl.PiecewiseConstant, st.just([1, 30]), st.lists(between(1e-6, 1), min_size=3, max_size=3)
    ),
    "LifeTable": tables,
    "joint_life": st.builds(sl.joint_life, gompertz, st.integers(0, 90), weibull, st.just(0)),
    "last_survivor": st.builds(sl.last_survivor, gompertz, st.just(0), gompertz, st.just(9)),
    "from_hazard": gompertz.map(lambda law: sl.from_hazard(law.hazard)),
}


@pytest.mark.parametrize("name", MODELS)
@settings(seeded, max_examples=10)
@given(data=st.data())
def test_survival_density_force_and_quantiles_agree_far_into_the_tails(name, data):
    model = data.draw(MODELS[name])
    p = np.array([1e-30, 1e-12, 1e-4, 0.3, 0.9, 1 - 1e-6, 1 - 1e-14])
    x = model.quantile(p)
    # Near a limiting age one digit of x matters, so the level need only lie within its rounding.
    below, above = (model.cumulative_hazard(x * (1 + e)) for e in (-1e-10, 1e-10))
    assert ((below <= -np.log1p(-p)) & (-np.log1p(-p) <= above)).all()
    assert_allclose(model.q(0, x[:5]), p[:5], rtol=1e-8)

    x = np.r_[x, 3 * x[-1], 10 * x[-1]]  # by now survival has underflowed under most laws
    x = x[x < model.limiting_age * (1 - 1e-5)]
    force, step = model.hazard(x), 1e-12 * x
    assert_allclose(model.survival(x), np.exp(-model.cumulative_hazard(x)))
    assert_allclose(model.density(x), model.survival(x) * force)
    assert_allclose(model.integrated_hazard(x, step) / step, force, rtol=1e-5)
    assert_allclose(model.p(x, x / 7) + model.q(x, x / 7), 1)
    in_two_steps = model.cumulative_hazard(x / 3) + model.integrated_hazard(x / 3, 2 * x / 3)
    assert_allclose(in_two_steps, model.cumulative_hazard(x), rtol=1e-8)

    low, high = x[3:5]
    corners = [knot for knot in model.knots if low < knot < high]
    assert quad(model.density, low, high, points=corners or None)[0] == pytest.approx(0.6)


@seeded
@given(gompertz | tables, between(1e-3, 0.5), st.sampled_from([1, 12, "continuous"]))
def test_insurance_and_annuity_add_to_one_and_a_fair_premium_leaves_no_loss(model, i, m):
    cover = sl.insurance(model, 2, i, term=10, endowment=True, frequency=m)
    income, d = sl.annuity(model, 2, i, term=10, frequency=m), sl.Interest(i).nominal_discount(m)
    assert cover.mean + d * income.mean == pytest.approx(1)
    assert cover.variance == pytest.approx(d**2 * income.variance)
    assert sl.Policy(cover, frequency=m).net_premium == pytest.approx(1 / income.mean - d)
    assert (np.diff(np.r_[0, cover.cdf(np.linspace(0, 1, 5)), 1]) >= 0).all()
