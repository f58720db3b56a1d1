"""The five kinds of graduation, against R, against known truths, and on awkward data."""

import tracemalloc
from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import survlib as sl

MEN = sl.dataset("denmark_mortality").query("sex == 'male' and year == 2012 and 30 <= age <= 98")
AGE, DEATHS, YEARS = (MEN[name].to_numpy() for name in ("age", "deaths", "exposure"))
LIVES = np.round(YEARS + DEATHS / 2)
STANDARD = 0.0004 + 0.00003 * 1.1**AGE
POISSON = {"ages": AGE, "deaths": DEATHS, "exposure": YEARS}
BINOMIAL = POISSON | {"exposure": LIVES, "family": "binomial"}
LAW = sl.Makeham(0.0004, 0.00003, 1.1)
KINDS = {
    "polynomial": partial(sl.graduate_polynomial, degree=2),
    "law": partial(sl.graduate_law, sl.Makeham),
    "standard": partial(sl.graduate_standard, LAW, form="linear"),
    "spline": sl.graduate_spline,
    "whittaker": partial(sl.whittaker_henderson, smoothing=500),
}
every_kind = pytest.mark.parametrize("graduate", KINDS.values(), ids=KINDS)
by_standard = partial(sl.graduate_standard, STANDARD)
GLMS = {
    "cubic": partial(sl.graduate_polynomial, **POISSON, degree=3),
    "logit_quadratic": partial(sl.graduate_polynomial, **BINOMIAL, degree=2),
    "ratio": partial(by_standard, **POISSON),
    "linear": partial(by_standard, **POISSON, form="linear"),
    "linear_binomial": partial(by_standard, **BINOMIAL, form="linear"),
    "log": partial(by_standard, **POISSON, form="log"),
    "logit": partial(by_standard, **BINOMIAL, form="logit"),
}
OTHER_PARAMETERS = {
    "gompertz": partial(sl.graduate_law, sl.Gompertz, **POISSON),
    "gompertz_binomial": partial(sl.graduate_law, sl.Gompertz, **BINOMIAL),
    "spline": partial(sl.graduate_spline, **POISSON, knots=[60, 45, 80]),
    "pivot": partial(sl.graduate_spline, **BINOMIAL, knots=[70], degree=1),
}


@pytest.mark.parametrize("name", GLMS | OTHER_PARAMETERS)
def test_against_glm(name, reference):
    fit, r = (GLMS | OTHER_PARAMETERS)[name](), reference("graduation")[name]
    assert fit.rates == approx(r["rates"], rel=1e-6)
    assert fit.z == approx(r["z"], abs=1e-5)
    # A very narrow interval shows the standard error, whichever scale it was built on.
    lower, upper = fit.interval(1e-3)
    assert (upper - lower) / (2 * stats.norm.ppf(0.5005)) == approx(r["rate_errors"], rel=1e-5)
    assert (fit.deviance, fit.loglik, fit.aic) == approx((r["deviance"], r["loglik"], r["aic"]))
    if name in GLMS:
        assert list(fit.params) == approx(np.ravel(r["params"]), rel=1e-5)
        assert list(fit.std_errors) == approx(np.ravel(r["std_errors"]), rel=1e-5)


def test_gompertz_allows_for_the_half_year(reference):
    fit, r = OTHER_PARAMETERS["gompertz"](), reference("graduation")["gompertz"]
    assert [fit.model.B, fit.model.c] == approx(np.exp(r["params"]))
    assert list(fit.std_errors / fit.params) == approx(r["std_errors"], rel=1e-5)


def test_whittaker_henderson_against_mgcv(reference):
    fit, r = KINDS["whittaker"](**POISSON), reference("graduation")["whittaker"]
    assert list(fit.params) == approx(r["params"])
    assert list(fit.std_errors) == approx(r["std_errors"], rel=1e-5)
    assert fit.fitted == approx(r["fitted"])
    assert fit.tests()["chi_square"].df == approx(69 - r["fitted"])


def test_a_line_in_the_standard_for_a_care_home():
    deaths, years = np.array([10, 8, 4, 6, 4, 3]), np.array([35, 31, 20, 11, 9, 5.5])
    standard = np.array([0.202, 0.215, 0.236, 0.261, 0.279, 0.291])
    fit = sl.graduate_standard(standard, range(90, 96), deaths, years, form="linear")
    assert dict(fit.params) == approx({"a": -0.279496, "b": 2.601033}, abs=5e-7)
    squares = partial(np.polyfit, standard, fit.table().crude, 1)
    assert squares() == approx([3.443877, -0.471930], abs=5e-7)
    assert squares(w=np.sqrt(years / standard)) == approx([2.747475, -0.312905], abs=5e-7)


@pytest.mark.parametrize("family", ["poisson", "binomial"])
@pytest.mark.parametrize(
    ("law", "truth"),
    [
        (sl.Gompertz, [2e-5, 1.11]),
        (sl.Makeham, [5e-4, 2e-5, 1.11]),
        (sl.Thatcher, [5e-4, 2e-5, 0.11]),
    ],
)
def test_a_law_is_recovered_with_the_errors_of_its_information(law, truth, family):
    def rates(values):
        return law(*values).q(AGE) if family == "binomial" else law(*values).hazard(AGE + 0.5)

    true = rates(truth)
    fit = sl.graduate_law(law, AGE, YEARS * true, YEARS, family=family)
    assert list(fit.params) == approx(truth, rel=1e-6)
    steps = 1e-6 * np.diag(truth)
    slopes = np.array([(rates(truth + h) - rates(truth - h)) / (2 * h.sum()) for h in steps])
    information = slopes * YEARS / (true * (1 - true * (family == "binomial"))) @ slopes.T
    assert list(fit.std_errors) == approx(np.sqrt(np.diag(np.linalg.inv(information))), rel=1e-4)


def test_makeham_agrees_with_a_direct_search():
    def loss(p):
        return -stats.poisson.logpmf(
            DEATHS, YEARS * np.exp([p[0] + 0 * AGE, p[1] + p[2] * (AGE + 0.5)]).sum(0)
        ).sum()

    best = optimize.minimize(loss, [-8, -10, 0.1], method="Nelder-Mead", tol=1e-9)
    assert list(KINDS["law"](**POISSON).params) == approx(np.exp(best.x), rel=1e-5)


@pytest.mark.parametrize("constant", [0, -2e-4])
def test_makeham_says_when_its_constant_is_on_the_boundary(constant):
    deaths = YEARS * (constant + 2e-5 * 1.11 ** (AGE + 0.5))
    fit = sl.graduate_law(sl.Makeham, AGE, deaths, YEARS)
    assert fit.params["A"] == 0
    assert list(fit.std_errors.isna()) == [True, False, False]
    assert "A is on its boundary" in repr(fit)
    assert fit.rates == approx(sl.graduate_polynomial(AGE, deaths, YEARS).rates)


def test_an_age_shift_is_found_if_the_standard_reaches_it():
    deaths = YEARS * LAW.hazard(AGE - 2.5)
    table = sl.LifeTable.from_model(range(25, 100), LAW, fractional="constant")
    for standard in (LAW, table):
        assert (
            sl.graduate_standard(standard, AGE, deaths, YEARS, form="shift").params["shift"] == -3
        )
    short = sl.LifeTable.from_model(range(29, 100), LAW)
    with pytest.raises(sl.FitError, match="longer standard"):
        sl.graduate_standard(short, AGE, deaths, YEARS, form="shift")


@pytest.mark.parametrize("data", [POISSON, BINOMIAL])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_smoothing_runs_from_the_crude_rates_to_a_polynomial(data, order):
    loose, stiff = (sl.whittaker_henderson(**data, smoothing=x, order=order) for x in (1e-9, 1e20))
    assert loose.rates == approx(DEATHS / data["exposure"])
    assert stiff.rates == approx(sl.graduate_polynomial(**data, degree=order - 1).rates)
    assert (loose.fitted, stiff.fitted) == approx((69, order))


def test_the_chosen_smoothing_has_the_least_aic():
    chosen = sl.whittaker_henderson(**POISSON)
    others = [*np.logspace(0, 9, 10), chosen.smoothing * 1.1, chosen.smoothing / 1.1]
    assert chosen.aic < min(sl.whittaker_henderson(**POISSON, smoothing=x).aic for x in others)


@every_kind
def test_rows_keep_their_order_which_does_not_change_the_fit(graduate):
    mixed = np.random.default_rng(1).permutation(69)
    fit, again = graduate(**POISSON), graduate(AGE[mixed], DEATHS[mixed], YEARS[mixed])
    assert again.rates == approx(fit.rates[mixed])
    assert again.tests().z == approx(fit.z, abs=1e-6)
    assert again.smoothness().third.dropna().to_numpy() == approx(np.diff(fit.rates, 3), abs=1e-9)
    assert again.life_table().p(40, 20) == approx(np.exp(-fit.rates[10:30].sum()))
    assert again.plot().lines[-1].get_ydata() == approx(fit.rates)


@pytest.mark.parametrize("kind", ["polynomial", "law", "spline", "whittaker"])
def test_units_and_origin_do_not_matter(kind):
    fit, moved = KINDS[kind](**POISSON), KINDS[kind](AGE + 1900, DEATHS, YEARS * 365e3)
    assert moved.rates * 365e3 == approx(fit.rates, rel=1e-6)


@every_kind
def test_an_age_without_exposure_gets_a_rate_but_no_degree_of_freedom(graduate):
    fit = graduate(AGE, DEATHS * (AGE != 60), YEARS * (AGE != 60))
    assert fit.rates[29] < fit.rates[30] < fit.rates[31]
    assert np.isnan(fit.z[30])
    assert fit.tests()["chi_square"].df == approx(68 - fit.fitted)


def test_an_age_without_deaths_is_kept():
    # With u the growth per year, (1 + 2u + 3u²)/(1 + u + u²) is the mean age at death, 11/5.
    u = (0.2 + np.sqrt(0.04 + 4 * 0.8 * 1.2)) / 1.6
    fit = sl.graduate_polynomial([1, 2, 3], [2, 0, 3], [1000] * 3)
    assert fit.expected == approx(5 * u ** np.arange(3) / (1 + u + u**2))


def test_five_year_groups_give_a_table_of_single_years():
    groups = sl.dataset("sixteen_age_groups")
    fit = sl.graduate_polynomial(
        groups.age, groups.deaths, groups.lives, degree=2, family="binomial"
    )
    logit = -6.14887353 - 0.00151102644 * 40 + 0.000696600451 * 40**2
    with pytest.warns(sl.DataWarning, match="width=5"):
        assert fit.life_table().q(40) == approx(1 / (1 + np.exp(-logit)))
        assert fit.life_table(range(60, 110), tail="close").limiting_age == 111
    with pytest.raises(sl.DataError, match="rise by one year"):
        fit.life_table(groups.age)


@pytest.mark.parametrize("degree", [1, 3])
def test_a_spline_is_straight_beyond_the_data(degree):
    fit = sl.graduate_spline(**POISSON, degree=degree)
    assert list(fit.params) == approx(np.log(fit.predict([30, 47, 64, 81, 98])))
    for ages in ([10, 20, 30, 30.001], [97.999, 98, 108, 118]):
        slopes = np.diff(np.log(fit.predict(ages))) / np.diff(ages)
        assert slopes == approx([slopes[0]] * 3)


@every_kind
def test_no_deaths_cannot_be_graduated(graduate):
    with pytest.raises(sl.FitError, match="no deaths"):
        graduate(AGE, 0 * DEATHS, YEARS)


@pytest.mark.parametrize(
    ("graduate", "deaths", "message"),
    [
        (sl.graduate_polynomial, [0, 0, 0, 5], "no finite estimate"),
        (sl.whittaker_henderson, [0, 0, 0, 5], "no finite graduation"),
        (partial(sl.graduate_polynomial, degree=4), [1, 2, 3, 4], "5 parameters .* 4 ages"),
        (partial(sl.graduate_law, sl.Thatcher), [8, 4, 2, 1], "not a Thatcher law"),
        (partial(sl.graduate_standard, [0.1] * 4, form="linear"), [1, 2, 3, 4], "same at every"),
    ],
)
def test_fits_with_no_answer(graduate, deaths, message):
    with pytest.raises(sl.FitError, match=message):
        graduate([1, 2, 3, 4], deaths, [100] * 4)


@pytest.mark.parametrize(
    ("graduate", "message"),
    [
        (partial(sl.graduate_law, LAW), "without brackets"),
        (partial(sl.graduate_polynomial, degree=1.5), "whole number"),
        (partial(sl.graduate_spline, knots=[1]), "outside the data"),
        (partial(sl.graduate_spline, knots=[3, 3]), "repeats"),
        (partial(sl.graduate_spline, knots=60), "put ages in a list"),
        (partial(sl.graduate_spline, degree=2), "degree must be 3"),
        (sl.whittaker_henderson, "evenly spaced"),
        (partial(sl.graduate_standard, [0.1, 0.2]), "differ in length"),
        (partial(sl.graduate_standard, [0.1, 0, 0.2, 0.3]), "no usable rate in row 1"),
        (partial(sl.graduate_standard, [0.1] * 4, form="shift"), "LifeTable"),
        (partial(sl.graduate_standard, LAW, form="logit"), "family='poisson'"),
    ],
)
def test_bad_input_is_refused(graduate, message):
    with pytest.raises(sl.DataError, match=message):
        graduate([1, 2, 4, 5], [1, 2, 3, 4], [100] * 4)


def test_rates_are_not_invented_where_there_is_no_formula():
    with pytest.raises(sl.DataError, match="not graduated"):
        KINDS["whittaker"](**POISSON).predict(99)
    with pytest.raises(sl.DataError, match="no possible rate"):
        sl.graduate_standard(LAW, AGE, YEARS * (STANDARD - 7e-4), YEARS, form="linear").predict(0)


@pytest.mark.parametrize(
    "graduate",
    [
        sl.graduate_spline,
        partial(sl.graduate_polynomial, degree=4),
        partial(sl.whittaker_henderson, smoothing=0.01),
    ],
)
def test_a_collapse_where_there_are_no_deaths_is_warned_of(graduate):
    rows = range(20, 40), [0] * 8 + [1, 0, 1, 1, 0, 2, 1, 2, 3, 2, 4, 4], [500] * 20
    with pytest.warns(sl.DataWarning, match="collapses .* at age 20"):
        graduate(*rows)
    assert sl.graduate_polynomial(*rows).rates.min() > 1e-5


def test_a_truly_low_rate_is_no_collapse():
    fit = sl.graduate_standard([1e-5, 0.1, 0.2], [10, 90, 91], [0, 10, 20], [100] * 3)
    assert fit.rates[0] == approx(1e-5, rel=1e-3)


def test_a_late_entrant_who_dies_is_not_told_to_give_initial_exposure():
    cells = sl.exposure([98, 98, 99.5], [98.4, 99, 99.8], [1, 0, 1])
    with pytest.raises(sl.DataError, match="enters late.*central exposure"):
        sl.graduate_polynomial(cells.index, cells.deaths, cells.initial, family="binomial")
    with pytest.raises(sl.DataError, match="entered late"):
        sl.binomial_rate(cells.deaths, cells.initial)
    followed = sl.graduate_polynomial(cells.index, cells.deaths, cells.central)
    assert followed.rates == approx([1 / 1.4, 1 / 0.3])


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_the_banded_solution_is_that_of_the_chapters_matrices(order):
    fit = sl.whittaker_henderson(**POISSON, smoothing=300, order=order)
    w, d = np.diag(fit.expected), np.diff(np.eye(69), order, axis=0)
    assert DEATHS - fit.expected == approx(300 * d.T @ d @ fit.params, abs=1e-6)
    inverse = np.linalg.inv(w + 300 * d.T @ d)
    assert fit.covariance.to_numpy() == approx(inverse, abs=1e-9)
    assert fit.fitted == approx(np.trace(inverse @ w))


def test_smoothing_many_ages_needs_no_square_matrix():
    n = 3000
    deaths = 10 * np.exp(np.arange(n) / 1000)
    sl.whittaker_henderson(**POISSON, smoothing=1)  # loads what it needs
    tracemalloc.start()
    rates = sl.whittaker_henderson(range(n), deaths, np.full(n, 1e4), smoothing=1e15).rates
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert rates == approx(deaths / 1e4)
    assert peak < n**2
