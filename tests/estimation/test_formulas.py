"""A formula means what it says, or is refused with a spelling that works. Values are R's."""

import pickle
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import survlib as sl

LUNG = sl.dataset("lung").assign(old=lambda x: x.age >= 65)
VET = sl.dataset("veteran")
KNOWN = sl.Exponential(0.001)
cox = partial(sl.cox, "days", "died", data=LUNG)
aft = partial(sl.aft, sl.Weibull, "days", "died", data=LUNG)
multiplied = partial(sl.proportional_hazards, sl.Weibull, "days", "died", data=LUNG)
known = partial(sl.proportional_hazards, KNOWN, "days", "died", data=VET)
every_regression = pytest.mark.parametrize("fit", [cox, aft, multiplied], ids=["cox", "aft", "ph"])
close = partial(assert_allclose, rtol=1e-6)


@pytest.fixture(scope="module")
def r(reference):
    return reference("formulas")


class TestNothingIsLearntAgain:
    @every_regression
    @pytest.mark.parametrize(
        "terms",
        [
            "I(age > age.median())",
            "sex + I(age - age.mean())",
            "C(age > np.median(age)):sex",
            "I(age / age.std())",
            "age.clip(upper=age.quantile(0.9))",
            "I(center(age) * center(age))",  # formulaic remembers only one of two equal calls
        ],
    )
    def test_a_term_that_uses_a_whole_column_cannot_predict(self, fit, terms):
        fitted = fit(terms)
        for use in (fitted.predict, fitted.linear_predictor):
            with pytest.raises(sl.DataError, match="I\\(age > 63\\), or with center"):
                use({"age": 80, "sex": "male"})

    def test_the_number_can_be_written_in(self, r):
        close(cox("I(age > 63)").predict({"age": 80}).survival(365), r["above_median"])

    def test_the_fitted_rows_can_still_be_predicted(self, r):
        survival = cox("I(age > age.median())").predict(LUNG).survival(365)
        close(survival[LUNG.age == 80], r["above_median"])

    @pytest.mark.parametrize("terms", ["scale(age) * sex", "bs(age, df=4)", "poly(age, 2)"])
    def test_what_remembers_gives_a_life_the_same_alone_as_in_company(self, terms):
        fit = pickle.loads(pickle.dumps(cox(terms)))
        close(fit.linear_predictor(LUNG[5:6]), fit.linear_predictor(LUNG)[5:6])

    @every_regression
    def test_rows_of_weight_0_teach_a_formula_nothing(self, fit):
        kept = LUNG.age < 70
        weighted = fit("center(age) * sex", weights=1 * kept)
        close(weighted.params, fit("center(age) * sex", data=LUNG[kept]).params)


class TestNoTermIsIgnored:
    @pytest.mark.parametrize(
        ("terms", "key", "names"),
        [
            ("1 + karnofsky", "level", ["intercept", "karnofsky"]),
            ("karnofsky + 1", "level", ["intercept", "karnofsky"]),
            ("karnofsky - 1", "none", ["karnofsky"]),
            ("~ karnofsky", "none", ["karnofsky"]),
            ("0 + treatment", "each", ["treatment[standard]", "treatment[test]"]),
        ],
    )
    def test_a_known_baseline_has_an_intercept_if_the_formula_says_so(self, r, terms, key, names):
        fit = known(terms)
        assert list(fit.params.index) == names
        close(fit.params, r["known"][key])

    def test_the_intercept_is_used_in_prediction(self, r):
        force = 0.001 * np.exp(np.dot(r["known"]["level"], [1, 60]))
        close(known("1 + karnofsky").predict({"karnofsky": 60}).hazard(1), force)

    def test_so_has_a_law_that_cannot_absorb_one(self):
        fit = partial(sl.proportional_hazards, sl.LogLogistic, "days", "died")
        ones = VET[["days", "died", "karnofsky"]].assign(one=1)
        close(fit("1 + karnofsky", data=VET).params, fit(["one", "karnofsky"], data=ones).params)

    @pytest.mark.parametrize("fit", [aft, multiplied])
    @pytest.mark.parametrize("terms", ["age - 1", "0 + age", "sex + 0"])
    def test_a_laws_own_level_cannot_be_removed(self, fit, terms):
        with pytest.raises(sl.DataError, match="Take out the - 1 or 0 \\+"):
            fit(terms)

    @pytest.mark.parametrize("terms", ["1 + age", "age - 1", "age + sex - sex"])
    def test_a_cox_model_has_no_intercept_either_way(self, r, terms):
        close(cox(terms).params, r["age"])

    @every_regression
    @pytest.mark.parametrize(
        "terms", ["age + age^2", "age**2", "sex + age*age", "age - ecog", "-age + sex"]
    )
    def test_arithmetic_that_would_do_nothing_is_refused(self, fit, terms):
        with pytest.raises(sl.DataError, match=r"no effect there.*I\(age\*\*2\)"):
            fit(terms)

    def test_a_factor_with_one_level_is_refused(self):
        with pytest.raises(sl.DataError, match=r"C\(age > 200\) does not vary"):
            cox("age + C(age > 200)")

    def test_a_label_that_a_term_loses_is_not_put_in_the_reference_level(self):
        with pytest.raises(sl.DataError, match="not a finite number in rows 6, 7"):
            cox("C(ecog.map({0: 'well', 1: 'ill'}))", missing="drop")


class TestAnyNameCanBeUsed:
    @pytest.mark.parametrize("name", ["ph.ecog", "class", "center", "C", "np", "2nd", "état"])
    @pytest.mark.parametrize("written", ["{}", "`{}`", "center({})", "I(`{}` + 1)"])
    def test_a_single_word(self, r, name, written):
        data = LUNG.rename(columns={"ecog": name})
        fit = cox(f"age + sex + {written.format(name)}", data=data, missing="drop")
        close(fit.params, r["three"])
        assert name in fit.params.index[-1]

    @pytest.mark.parametrize("name", ["age now", "age-group", "a:b", "it's", "age (y)", "a~b", 7])
    @pytest.mark.parametrize("written", ["~ `{}`", "center(`{}`)", 'Q("{}")'])
    def test_any_name_in_backticks(self, r, name, written):
        fit = cox(written.format(name), data=LUNG.rename(columns={"age": name}))
        close(fit.params, r["age"])
        close(np.diff(fit.linear_predictor(pd.DataFrame({name: [60, 61]}))), r["age"])

    @every_regression
    def test_a_factor_is_named_and_tested_by_its_column(self, fit):
        data = LUNG.assign(**{"ph ecog": LUNG.ecog.clip(upper=2)})
        fitted = fit("C(`ph ecog`)", data=data, missing="drop")
        assert list(fitted.params.index[-2:]) == ["ph ecog[1]", "ph ecog[2]"]
        assert fitted.wald_test("C(`ph ecog`)").df == 2
        with pytest.raises(sl.DataError, match="ph ecog has a level that was not in the fit"):
            fitted.predict({"ph ecog": 5})

    @every_regression
    @pytest.mark.parametrize("name", ["age-group", "age group", "age (years)"])
    def test_without_backticks_it_is_refused_with_them(self, fit, name):
        with pytest.raises(sl.DataError, match=re.escape(f"in backticks: `{name}`")):
            fit(f"sex + {name}", data=LUNG.assign(**{name: LUNG.age // 10}))

    def test_a_name_that_is_also_a_sound_formula_gets_a_warning(self):
        with pytest.warns(sl.DataWarning, match="backticks: `age:old`"):
            cox("sex + age:old", data=LUNG.assign(**{"age:old": LUNG.ecog}))


@every_regression
@pytest.mark.parametrize(
    ("terms", "advice"),
    [
        ("factor(ecog)", "Write C(x)"),
        ("as.factor(ecog)", "Write C(x)"),
        ("sqrt(age)", "Write np.sqrt("),
        ("ns(age, 3)", "Write bs("),
        ("age + tt(age)", "split_lives"),
        ("age | sex", "strata="),
        ("age / 10", "inside I("),
        ("I(age^2)", "power as **"),
        ("C(sex, Treatment('mal'))", "sex has ['male', 'female']"),
        ("log(weight.los)", "Did you mean 'weight_loss'"),
    ],
)
def test_a_refusal_says_what_to_write(fit, terms, advice):
    with pytest.raises(sl.DataError, match=re.escape(advice)):
        fit(terms)


def test_what_it_says_to_write_works(r):
    close(cox("np.sqrt(age)").params, r["root"])
    close(cox("age + I(age**2)").params, r["square"])
    close(cox("age + C(sex, Treatment('male')) + ecog", missing="drop").params.abs(), r["three"])


class TestAnInteractionWithWhatTheBaselineHas:
    @pytest.mark.parametrize("term", ["treatment:C(period)", "C(period):treatment"])
    def test_periods(self, r, term):
        rows = sl.split_lives("days", "died", [90, 180], data=VET)
        fit = cox(f"{term} + karnofsky", entry="entry", data=rows)
        close(fit.params, r["by_period"])
        assert fit.wald_test(term).df == 3
        new = {"treatment": "test", "period": 1, "karnofsky": 0}
        close(fit.linear_predictor(new), r["by_period"][2])

    def test_the_bands_of_a_piecewise_constant_force(self, r):
        rows = sl.split_lives("days", "died", [90, 180], data=VET)
        options = {"entry": "entry", "breaks": [90, 180], "data": rows}
        terms = "treatment:C(period)"
        fit = sl.proportional_hazards(sl.PiecewiseConstant, "days", "died", terms, **options)
        close(fit.params, [*np.exp(r["by_band"][:3]), *r["by_band"][3:]])

    def test_strata(self, r):
        close(cox("C(old):sex", strata="sex").params, r["by_stratum"])

    def test_any_other_interaction_keeps_a_coefficient_for_each_cell(self, r):
        close(cox("C(old):sex").loglik, r["cells"])

    def test_a_term_that_is_written_is_not_dropped(self):
        with pytest.raises(sl.FitError, match=r"a:b and not a\*b") as refusal:
            cox("C(old) * sex", strata="sex")
        assert refusal.value.parameters == ("sex[male]",)


class TestTheOutcomeAsACovariate:
    @every_regression
    @pytest.mark.parametrize("terms", ["age + age:log(days)", "age:died", "age + age:log(years)"])
    def test_in_a_formula(self, fit, terms):
        with pytest.warns(sl.DataWarning, match="is the outcome.*split_lives"):
            fit(terms, data=LUNG.assign(years=LUNG.days / 365.25))

    def test_among_plain_columns(self):
        with pytest.warns(sl.DataWarning, match="days is the outcome"):
            sl.aft(sl.LogNormal, LUNG.days, LUNG.died, LUNG[["age", "days"]])

    def test_lives_split_at_every_death_can_use_the_time(self, r):
        rows = sl.split_lives("days", "died", np.unique(LUNG.days[LUNG.died == 1]), data=LUNG)
        fit = cox("age + age:log(days)", entry="entry", data=rows)
        close(fit.params, r["log_time"])
        assert round(fit.table().pvalue.iloc[-1], 3) == 0.051
