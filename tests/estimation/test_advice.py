"""Provoke each message that gives advice, follow it, and check the number that results."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import survlib as sl

TIME, DIED = np.array([1.0, 2, 3, 4]), np.array([1, 0, 1, 1])
AT_3 = 3 / 4 * 1 / 2  # their Kaplan-Meier estimate at time 3
LIVES = pd.DataFrame({"time": TIME, "died": DIED})
# Six lives, with R's estimates under two rules.
SIX = {"time": [1, 1, 2, 2, 3, 4], "event": [1, 1, 1, 1, 1, 0]}
X = pd.Series([1, 1, 1, 0, 0, 1], name="x")
EFRON, BRESLOW = 0.194950177, 0.140968014
LUNG = sl.dataset("lung")
WEIGHTS = 1 + LUNG.age % 7 / 3
DAYS = pd.to_timedelta(TIME, "D")


def km(*columns, **options):
    return sl.kaplan_meier(*columns, **options).survival(3)


def beta(covariates=X, **options):
    return sl.cox(**SIX, covariates=covariates, **options).params.iloc[0]


def six(terms, **options):
    return sl.cox("time", "event", terms, data=pd.DataFrame(SIX).assign(x=X, one=1), **options)


def rate(*columns, **options):
    return sl.fit_law(sl.Exponential, *columns, **options).model.rate


def cox_error(**options):
    return sl.cox(LUNG.days, LUNG.died, LUNG.age, weights=WEIGHTS, **options).std_errors.iloc[0]


def two_groups(**options):
    return sl.logrank(TIME, None, ["a", "a", "b", "b"], **options)


def quietly(function):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return function()


GAP = LIVES.reindex([0, 1, 2, 3, 9])
Z2 = (2 - 1 / 2 - 1 / 3) ** 2 / (1 / 4 + 2 / 9)  # the log-rank statistic of two_groups
HALL = sl.kaplan_meier(TIME, DIED, weights=[100] * 4)
IMMORTAL = sl.PiecewiseConstant([1], [0, 0])
MANY = np.arange(3000)

# Part of the message: the call that provokes it, the call that follows it, and the right result.
ADVICE = {
    'pass missing="drop"': (lambda: km(GAP.time, GAP.died), lambda: km(GAP.time, GAP.died, missing="drop"), AT_3),
    "pass the DataFrame as data=": (lambda: km("time", "died"), lambda: km("time", "died", data=LIVES), AT_3),
    "Use pd.DataFrame": (lambda: km("time", data={"time": TIME}), lambda: km("time", data=pd.DataFrame({"time": TIME})), 1 / 4),
    "Did you mean 'died'": (lambda: km("time", "dead", data=LIVES), lambda: km("time", "died", data=LIVES), AT_3),
    "event == 2": (lambda: km(TIME, DIED + 1), lambda: km(TIME, DIED + 1 == 2), AT_3),
    "event == 'Deceased'": (lambda: km(TIME, np.where(DIED, "Deceased", "Living")), lambda: km(TIME, np.where(DIED, "Deceased", "Living") == "Deceased"), AT_3),
    "(end - start).dt.days": (lambda: km(DAYS, DIED), lambda: km(pd.Series(DAYS).dt.days, DIED), AT_3),
    "by pd.to_numeric": (lambda: km(TIME.astype(str), DIED), lambda: km(pd.to_numeric(TIME.astype(str)), DIED), AT_3),
    "pass .to_numpy()": (lambda: km(LIVES.time, LIVES.died.set_axis(range(4, 8))), lambda: km(LIVES.time, LIVES.died.set_axis(range(4, 8)).to_numpy()), AT_3),
    "Select one": (lambda: km(LIVES), lambda: km(LIVES.time), 1 / 4),
    "pass entry + length": (lambda: rate(TIME, DIED, entry=[60] * 4), lambda: rate(60 + TIME, DIED, entry=[60] * 4), 3 / 10),
    "make the entry earlier": (lambda: rate([1, 5], entry=[1, 0]), lambda: rate([1, 5], entry=[0.999, 0]), 2 / 5.001),
    "Pass start=2 or later": (lambda: km([1, 3, 4], entry=[0, 2, 2]), lambda: km([1, 3, 4], entry=[0, 2, 2], start=2), 1 / 2),
    "For a life that was censored, right is inf": (
        lambda: sl.turnbull([0, 1, 1], [1, np.nan, np.nan]), lambda: sl.turnbull([0, 1, 1], [1, np.inf, np.inf]).survival(1), 2 / 3),
    "left is 0": (lambda: sl.turnbull([np.nan, 1], [1, 2], missing="drop"), lambda: sl.turnbull([0, 1], [1, 2]).survival(1), 1 / 2),
    "give it the label for a censoring": (
        lambda: sl.cumulative_incidence(TIME, [1, np.nan, 1, 2], missing="drop"),
        lambda: sl.cumulative_incidence(TIME, [1, 0, 1, 2]).probability(3, 1), 1 - AT_3),
    "pass robust=True.": (lambda: cox_error(ties="breslow"), lambda: cox_error(ties="breslow", robust=True), 0.009531827),
    "leave out ties": (cox_error, lambda: cox_error(robust=True), "efron"),
    "robust=True to kaplan_meier or cox": (
        lambda: two_groups(weights=[1.5] * 4),
        lambda: sl.kaplan_meier([1, 2], weights=[0.5, 0.5], robust=True).std_error(1), np.sqrt(1 / 8)),
    "Use interval": (lambda: sl.kaplan_meier(TIME, DIED, robust=True).band(1), lambda: sl.kaplan_meier(TIME, DIED, robust=True).interval(1, scale="plain")[0], 0.75 - 1.959964 * np.sqrt(3 / 64)),
    "such as (1, 3)": (lambda: HALL.band(2, between=(3, 1)), lambda: np.mean(HALL.band(2, between=(1, 3))), 0.75),
    "at the first death (1)": (
        lambda: HALL.band(2, scale="log", method="equal-precision", between=(0, 3)),
        lambda: np.isfinite(HALL.band(2, scale="log", method="equal-precision", between=(1, 3))).sum(), 2),
    "Pass .loc[['a', 'b']]": (lambda: two_groups().trend(pd.Series({"b": 2, "a": 1})), lambda: two_groups().trend(pd.Series({"b": 2, "a": 1}).loc[["a", "b"]]).statistic, Z2),
    "cut it into bands": (lambda: sl.logrank(MANY + 1, None, MANY), lambda: sl.logrank(TIME, None, pd.cut(TIME, 2)).statistic, Z2),
    "use .statistic": (lambda: sl.logrank([1, 2, 3], None, [0, 1, 2]).z, lambda: sl.logrank([1, 2, 3], None, [0, 1, 2]).statistic, 13 / 5),
    "present at the first break": (lambda: sl.actuarial_survival([0, 1], [9], [20], lives=20), lambda: sl.actuarial_survival([0, 1], [9], [20], lives=100).survival(1), 0.9),
    "Give a finite term": (lambda: sl.simulate_counting_process(IMMORTAL, 5), lambda: sl.simulate_counting_process(IMMORTAL, 5, term=2).at_risk(2), 5),
    "only what follows ~": (lambda: six("time ~ x"), lambda: six("x").params.iloc[0], EFRON),
    "pass strata= instead": (lambda: six("x + strata(one)"), lambda: six("x", strata="one").params.iloc[0], EFRON),
    "Drop any constant column": (lambda: six("x + one"), lambda: six("x").params.iloc[0], EFRON),
    "Drop one": (lambda: beta(pd.DataFrame({"x": X, "y": 1 - X})), beta, EFRON),
    "for every life, so has no effect": (lambda: beta(pd.DataFrame({"x": X, "y": "a"})), beta, EFRON),
    "Rename or drop": (lambda: beta(pd.concat([X, X], axis=1)), beta, EFRON),
    "For one slope": (lambda: beta(pd.Series(list("111003"))), lambda: beta(pd.to_numeric(X.astype(str))), EFRON),
    "depends only on the time or on the stratum": (lambda: beta(strata=X), beta, EFRON),
    'use ties="breslow"': (lambda: beta(weights=[0.5] * 6), lambda: quietly(lambda: beta(weights=[0.5] * 6, ties="breslow")), BRESLOW),
    'Use ties="breslow".': (lambda: beta(weights=[10**7] * 6), lambda: beta(weights=[10**7] * 6, ties="breslow"), BRESLOW),
    'robust errors. Use ties="efron"': (lambda: beta(ties="exact", robust=True), lambda: beta(robust=True), EFRON),
    'at one time. Use ties="efron"': (
        lambda: sl.cox(MANY * 0, None, MANY % 2, ties="exact"), lambda: sl.cox(MANY * 0, None, MANY % 2).params.iloc[0], 0),
    'Refit with ties="efron"': (lambda: six("x", ties="exact").residuals("score"), lambda: six("x").residuals("score").x.sum(), 0),
    "nearer to 0": (lambda: sl.cox(TIME, None, [1, 0, 1, 0]).log_likelihood(1e6), lambda: sl.cox(TIME, None, [1, 0, 1, 0]).log_likelihood(0), -np.log(24)),
    'Use transform="km"': (
        lambda: sl.cox(LUNG.days - 5, LUNG.died, LUNG.age).check_proportionality("log"),
        lambda: sl.cox(LUNG.days - 5, LUNG.died, LUNG.age).check_proportionality("km").statistic, "drift"),
    "logrank can still compare": (lambda: sl.cox(TIME, [1, 1, 0, 0], [1, 1, 0, 0]), lambda: sl.logrank(TIME, [1, 1, 0, 0], [1, 1, 0, 0]).statistic, Z2),
    "with no brackets after it": (lambda: sl.fit_law(sl.Exponential(1), TIME), lambda: rate(TIME, DIED), 3 / 10),
    "needs breaks=[...]": (lambda: sl.fit_law(sl.PiecewiseConstant, TIME), lambda: sl.fit_law(sl.PiecewiseConstant, TIME, breaks=[2]).params, [2 / 7, 2 / 3]),
    "Remove a break": (lambda: sl.fit_law(sl.PiecewiseConstant, TIME, breaks=[2, 9]), lambda: sl.fit_law(sl.PiecewiseConstant, TIME, breaks=[2]).params, [2 / 7, 2 / 3]),
    "try sl.Exponential": (lambda: sl.fit_law(sl.Weibull, [4, 7, 9], [0, 0, 1]), lambda: rate([4, 7, 9], [0, 0, 1]), 1 / 20),
    "Use fit_law, or another law": (lambda: sl.fit_law_interval(sl.DeMoivre, [0, 1], [1, np.inf]), lambda: sl.fit_law_interval(sl.Exponential, [0, 1], [1, np.inf]).model.q(0), 1 / 2),
    # Two parameters fit three intervals exactly.
    "to fit_law_interval": (lambda: sl.fit_law(sl.Weibull, [0, 1, 2]), lambda: sl.fit_law_interval(sl.Weibull, [0, 1, 2], [1, 2, np.inf]).model.survival([1, 2]), [2 / 3, 1 / 3]),
    "same scale as left and right": (
        lambda: sl.fit_law_interval(sl.Exponential, [0.5, 1], [1, np.inf], entry=[60, 60]),
        lambda: sl.fit_law_interval(sl.Exponential, [60, 61], [61, np.inf], entry=[60, 60]).model.q(60), 1 / 2),
    'use method="newton"': (lambda: sl.fit_law(sl.DeMoivre, TIME).iterations("em"), lambda: sl.fit_law(sl.DeMoivre, TIME).iterations("newton").omega.iloc[-1], 4),
    "Use likelihood_ratio_test": (lambda: sl.fit_law(sl.DeMoivre, TIME).wald_test({"omega": 8}), lambda: sl.fit_law(sl.DeMoivre, TIME).likelihood_ratio_test({"omega": 8}).statistic, 8 * np.log(2)),
    "use proportional_hazards": (lambda: sl.aft(sl.PiecewiseConstant, TIME, None, [0, 0, 1, 1]), lambda: sl.proportional_hazards(sl.PiecewiseConstant, TIME, None, [0, 0, 1, 1], breaks=[0]).params["x"], np.log(3 / 7)),
    "Subtract a typical value": (lambda: sl.proportional_hazards(sl.Exponential, TIME, None, np.array([0, 0, 1, 1]) + 2000), lambda: sl.proportional_hazards(sl.Exponential, TIME, None, [0, 0, 1, 1]).params, [2 / 3, np.log(3 / 7)]),
    "Give params as a dictionary": (lambda: sl.fit_law(sl.Exponential, TIME).log_likelihood([1]), lambda: sl.fit_law(sl.Exponential, TIME).log_likelihood({"rate": 1}), -10),
    "data.dropna(subset=[...])": (
        lambda: sl.compare(*(sl.cox("days", "died", x, data=LUNG, missing="drop") for x in ("age", "age + ecog"))),
        lambda: sl.compare(*(sl.cox("days", "died", x, data=LUNG.dropna(subset=["age", "ecog"])) for x in ("age", "age + ecog"))).statistic, "nested"),
}  # fmt: skip


@pytest.mark.parametrize("words", ADVICE)
def test_advice_leads_to_the_right_number(words, reference):
    provoke, follow, expected = ADVICE[words]
    with pytest.raises((sl.DataError, sl.FitError, sl.DataWarning), match=re.escape(words)):
        provoke()
    if isinstance(expected, str):
        expected = reference("everyday")["advice"][expected]
    assert_allclose(follow(), expected, rtol=1e-5, atol=1e-8)


@pytest.mark.parametrize("terms", ["C(grade)", ["label"]])
@pytest.mark.parametrize("fit", [sl.cox, lambda *x, **y: sl.aft(sl.Exponential, *x, **y)])
@pytest.mark.parametrize("empty", [0, 2])
def test_a_level_with_no_deaths_is_named_and_can_be_merged_or_dropped(terms, fit, empty):
    """Each level has lives that leave at 1, 2, 3 and 4, so two full levels do not differ."""
    data = pd.DataFrame({"time": np.tile(TIME, 3), "grade": np.repeat([0, 1, 2], 4)})
    data = data.assign(died=data.grade != empty, label=data.grade.map(dict(enumerate("abc"))))
    with pytest.raises(sl.FitError, match="no event in the 4 rows where it is") as refusal:
        fit("time", "died", terms, data=data)
    merge, keep = re.search(r"as by (.*), or keep only (.*)\.$", str(refusal.value)).groups()
    assert_allclose(fit("time", "died", terms, data=eval(keep)).params.iloc[-1], 0, atol=1e-8)
    merged = data.assign(**{"label" if "label" in merge else "grade": eval(merge)})
    # The merged level has the same deaths in twice the time.
    ratio = sl.aft(sl.Exponential, "time", "died", terms, data=merged).params.iloc[-1]
    assert_allclose(ratio, np.log(2))
