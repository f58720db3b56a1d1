"""Laws, models from functions and pairs of lives, against SciPy and closed forms."""

import dataclasses
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import survlib as sl

MAKEHAM = sl.Makeham(0.00022, 2.7e-6, 1.124)
TWINS = [
    (sl.Exponential(0.03), stats.expon(scale=1 / 0.03)),
    (sl.DeMoivre(90), stats.uniform(0, 90)),
    (sl.Gompertz(3e-4, math.exp(0.07)), stats.gompertz(3e-4 / 0.07, scale=1 / 0.07)),
    (sl.Gompertz(0.5, 1), stats.expon(scale=2)),
    (sl.Makeham(0, 3e-4, math.exp(0.07)), stats.gompertz(3e-4 / 0.07, scale=1 / 0.07)),
    (sl.Weibull(2.5, 45), stats.weibull_min(2.5, scale=45)),
    (sl.Weibull(0.3, 1e9), stats.weibull_min(0.3, scale=1e9)),
    (sl.Weibull(8, 1e-9), stats.weibull_min(8, scale=1e-9)),
    (sl.LogLogistic(2.05, 7), stats.fisk(2.05, scale=7)),
    (sl.LogNormal(-1, 2), stats.lognorm(2, scale=math.exp(-1))),
    (sl.from_hazard(lambda x: 0.5 / np.sqrt(x)), stats.weibull_min(0.5)),
    (sl.from_hazard(lambda x: 1 / (90 - x), 90), stats.uniform(0, 90)),
]
TABLE = {"ages": [0, 1, 5, 10], "q": [0.1, 0.02, 0.5, 1]}
MODELS = [
    MAKEHAM,
    sl.Thatcher(0.001, 2e-5, 0.1),
    sl.Weibull(2.5, 45),
    sl.LogLogistic(3, 7),
    sl.LogNormal(2, 0.5),
    sl.DeMoivre(30),
    sl.PiecewiseConstant([2, 6], [0.2, 0.01, 0.3]),
    sl.from_hazard(lambda x: np.where(x < 5, 0.02, np.exp(x / 9) / 20), breaks=[5]),
    *(sl.LifeTable.from_q(**TABLE, fractional=f) for f in ("uniform", "constant", "balducci")),
    sl.joint_life(MAKEHAM, 80, sl.LifeTable.from_q(**TABLE), 0.5),
    sl.last_survivor(MAKEHAM, 80, sl.DeMoivre(90), 84),
]
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)


@pytest.mark.parametrize(("model", "twin"), TWINS)
def test_laws_match_scipy(model, twin):
    x = twin.ppf([0.001, 0.3, 0.9, 0.9999])
    assert_allclose(model.survival(x), twin.sf(x), rtol=1e-9)
    assert_allclose(model.density(x), twin.pdf(x), rtol=1e-9)
    assert_allclose(model.p(x[1], x[2] - x[1]), 1 / 7, rtol=1e-9)
    assert_allclose([model.expectation(), model.variance()], twin.stats(), rtol=1e-9)
    p = [0, 1e-30, 1e-12, 0.5, 1 - 2.0**-30, 1]
    assert_allclose(model.quantile(p), twin.ppf(p), rtol=1e-9)


@each_model
def test_everything_follows_from_the_force(model):
    corners = model.knots[(model.knots > 0.5) & (model.knots < 11.5)]
    total = integrate.quad(model.hazard, 0.5, 11.5, points=corners, epsrel=1e-11)[0]
    assert_allclose(model.integrated_hazard(0.5, 11), total, rtol=1e-9)
    assert_allclose(model.q(0.5, 3, deferred=2), model.p(0.5, 2) - model.p(0.5, 5), rtol=1e-9)
    area = integrate.quad(lambda x: model.p(0.5, x - 0.5), 0.5, 11.5, points=corners)[0]
    assert_allclose(model.expectation(0.5, term=11), area, rtol=1e-9)
    assert_allclose(model.expectation(0.5, 3.5, curtate=True), model.p(0.5, [1, 2, 3]).sum())


@each_model
def test_tiny_probabilities_keep_their_digits(model):
    assert_allclose(model.q(7.3, 1e-15), model.hazard(7.3) * 1e-15, rtol=1e-12)
    p = np.array([1e-25, 1e-9, 0.4, 0.999])
    assert_allclose(model.q(0, model.quantile(p)), p, rtol=1e-10)


@each_model
def test_edges_and_shapes(model):
    assert model.survival([0, np.inf]).tolist() == [1, 0]
    assert (model.p(3, 0), model.q(3, 0), model.q(3, np.inf), model.density(np.inf)) == (1, 0, 1, 0)
    assert model.q(3, 1, deferred=np.inf) == 0
    assert model.p([[1], [2]], [1, 2, 3]).shape == (2, 3)
    for method in (model.hazard, model.density, model.p, model.expectation, model.quantile):
        assert type(method(0.5)) is float
        assert method([]).shape == (0,)
    assert model.plot().lines[0].get_ydata()[-1] == pytest.approx(0.001)


@each_model
def test_samples_are_future_lifetimes(model):
    sample = model.sample(400, age=3, rng=1)
    assert stats.kstest(sample, lambda t: model.q(3, t)).pvalue > 0.01


def test_ages_at_which_survival_underflows():
    assert MAKEHAM.survival(400) == MAKEHAM.density(1e4) == MAKEHAM.p(1e4) == 0
    assert_allclose(MAKEHAM.expectation(400), 1 / MAKEHAM.hazard(400), rtol=1e-9)
    assert_allclose(sl.Exponential(1).p(1e6), math.exp(-1))
    assert_allclose(sl.Thatcher(0, 2e-5, 0.1).p(1e5, 2), math.exp(-2))
    assert_allclose(sl.Weibull(2, 1).p(100, 0.01), math.exp(-2.0001))
    assert_allclose(sl.LogLogistic(400, 1).p(1e3, 1), 1.001**-400)
    pair = sl.last_survivor(sl.Exponential(1), 0, sl.Exponential(2), 0)
    assert_allclose([pair.p(5000), pair.hazard(5000)], [math.exp(-1), 1])
    assert sl.last_survivor(MAKEHAM, 0, MAKEHAM, 0).p(1e4) == 0


def test_heavy_tails_and_lives_that_never_end():
    assert sl.LogLogistic(1, 3).expectation() == sl.LogLogistic(2, 3).variance() == np.inf
    assert sl.from_survival(lambda x: 1 / (1 + x)).expectation(curtate=True) == np.inf
    squares = sl.from_survival(lambda x: (1 + x) ** -2.0)
    assert_allclose(squares.expectation(curtate=True), special.zeta(2) - 1, rtol=1e-10)
    for cured in (
        sl.Gompertz(1, 1 / math.e),
        sl.PiecewiseConstant([1], [1, 0]),
        sl.from_hazard(lambda x: np.exp(-x)),
        sl.from_survival(lambda x: np.exp(np.expm1(-x))),
    ):
        assert_allclose(cured.survival(np.inf), math.exp(-1))
        assert cured.expectation() == cured.variance() == cured.quantile(0.7) == np.inf


@pytest.mark.parametrize("rate", [1e-6, 0.05, 30])
def test_whole_years_of_an_exponential_are_geometric(rate):
    model, p, q = sl.Exponential(rate), math.exp(-rate), -math.expm1(-rate)
    assert_allclose(model.expectation(9, curtate=True), p / q, rtol=1e-10)
    assert_allclose(model.variance(9, curtate=True), p / q**2, rtol=1e-10)


@pytest.mark.parametrize("model", MODELS[:7], ids=repr)
def test_the_force_is_recovered_from_survival(model):
    x = np.array([0.5, 2, 5.9, 25])
    copy = sl.from_survival(model.survival, model.limiting_age)
    # A survival near 1 holds only 16 decimals, which limits the decimals of a tiny force.
    assert_allclose(copy.hazard(x), model.hazard(x), rtol=1e-8, atol=1e-12)
    assert_allclose(copy.quantile([0.1, 0.999]), model.quantile([0.1, 0.999]), rtol=1e-10)


def test_a_function_of_one_age_with_an_undeclared_jump():
    model = sl.from_hazard(lambda x: 0.02 if x < 4.999 else math.exp(-1))
    assert_allclose(model.cumulative_hazard([5, 10]), 0.09998 + np.array([0.001, 5.001]) / math.e)


def test_two_lives():
    one, two = sl.DeMoivre(100), sl.DeMoivre(90)
    first, second = sl.joint_life(one, 60, two, 70), sl.last_survivor(one, 60, two, 70)
    assert (first.limiting_age, second.limiting_age, second.knots.tolist()) == (20, 40, [20])
    assert_allclose([first.expectation(), second.expectation()], [25 / 3, 30 - 25 / 3])
    assert_allclose(second.q(0, 1e-9), 1e-18 / 800, rtol=1e-12)
    short = sl.LifeTable.from_q([60, 61], [0.1, 0.2])
    assert_allclose(sl.joint_life(short, 60, two, 89).expectation(), 1 / 2 - 0.1 / 6)
    with pytest.raises(sl.DataError, match="tail"):
        sl.joint_life(short, 60, two, 70).expectation()


def test_a_law_is_a_frozen_value():
    assert dataclasses.asdict(MAKEHAM) == {"A": 0.00022, "B": 2.7e-6, "c": 1.124}
    assert repr(sl.Weibull(np.int64(2), 3)) == "Weibull(shape=2.0, scale=3.0)"
    assert sl.PiecewiseConstant([20, 30], [1, 2]).first_age == 20
    with pytest.raises(dataclasses.FrozenInstanceError):
        MAKEHAM.A = 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sl.Exponential(0), "rate must be above 0"),
        (lambda: sl.Makeham(-1, 1, 1), "A must be at least 0"),
        (lambda: sl.Weibull("2", 1), "shape"),
        (lambda: sl.PiecewiseConstant([0, 1, 2], [1, 2]), "do not fit"),
        (lambda: sl.PiecewiseConstant([2, 1], [1, 2]), "does not increase"),
        (lambda: MAKEHAM.p(-1), "starts at age 0"),
        (lambda: MAKEHAM.q(1, -1), "t is out of range"),
        (lambda: MAKEHAM.p([1, 2], [1, 2, 3]), "shapes differ"),
        (lambda: MAKEHAM.survival([1, np.nan]), "missing"),
        (lambda: MAKEHAM.quantile(50), "between 0 and 1"),
        (lambda: MAKEHAM.sample(3, [1, 2]), "one age"),
        (lambda: sl.DeMoivre(90).expectation(91), "Nobody lives beyond 90"),
        (lambda: sl.from_hazard(0.02), "function of age"),
        (lambda: sl.from_hazard(lambda x: 2 - x).survival(3), "0 or more"),
        (lambda: sl.from_survival(lambda x: 1 - x / 90).expectation(), "omega"),
        (lambda: sl.from_survival(lambda x: 1 - x / 90, 80), "still"),
        (lambda: sl.from_survival(lambda x: x), "1 at age 0"),
        (lambda: sl.from_survival(lambda x: np.cos(x) ** 2).p(2), "rises"),
        (lambda: sl.from_survival(lambda x: np.exp(-x)).p(900), "from_hazard"),
        (lambda: sl.joint_life(sl.Makeham, 1, MAKEHAM, 1), "first must be a survival model"),
        (lambda: sl.last_survivor(MAKEHAM, 1, sl.DeMoivre(9), 9), "age2"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(sl.DataError, match=message):
        call()
