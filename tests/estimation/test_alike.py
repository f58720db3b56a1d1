"""Like things behave alike, and no column of the data is overruled. Values are R's."""

import copy
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import survlib as sl

LUNG = sl.dataset("lung").assign(w=lambda x: 1 + x.age % 7 / 3, old=lambda x: x.age >= 65)
VET, EYES, HEART = map(sl.dataset, ["veteran", "retinopathy", "heart"])
NEW = pd.DataFrame({"age": [50, 70], "sex": ["female", "male"]})
COUPLE = pd.DataFrame({"age": 60, "sex": ["male", "female"]})
cox = partial(sl.cox, "days", "died", data=LUNG)
close = partial(assert_allclose, rtol=1e-6)


@pytest.fixture(scope="module")
def r(reference):
    return reference("formulas")


class TestEachLifesOwnStratum:
    @pytest.mark.parametrize("strata", ["sex", ["sex"], LUNG.sex], ids=["name", "list", "Series"])
    def test_a_man_and_a_woman(self, r, strata):
        both, expected = cox("age", strata=strata).predict(COUPLE), r["couple"]
        found = both.survival(365), both.std_error(365), *both.interval(365), both.median
        close(found, [expected[key] for key in ("survival", "errors", "lower", "upper", "median")])
        close(both.table().loc[:365].iloc[-1], expected["survival"])
        close([line.get_ydata()[0] for line in both.plot().lines], [1, 1])

    def test_several_columns_and_one_life(self):
        fit = cox("age", strata=["sex", "old"])
        own = fit.predict(LUNG[:3]).survival(365)
        for i, life in LUNG[:3].iterrows():
            close(fit.predict({"age": life.age}, (life.sex, life.old)).survival(365), own[i])
            close(fit.predict(life).survival(365), own[i])

    def test_a_stratum_for_all_is_used_with_a_warning(self, r):
        with pytest.warns(sl.DataWarning, match="Leave out stratum="):
            both = cox("age", strata="sex").predict(COUPLE, "male")
        close(both.survival(365), r["couple"]["survival"][0])

    def test_an_unknown_stratum_is_refused(self):
        with pytest.raises(sl.DataError, match="sex is not a stratum of the fit in row 1"):
            cox("age", strata="sex").predict(COUPLE.assign(sex=["male", "other"]))

    def test_a_recoded_column_is_not_mistaken_for_the_stratum(self):
        fit = cox("age", strata=LUNG.ecog // 2, missing="drop")
        with pytest.raises(sl.DataError, match="stratum must be one of"):
            fit.predict({"age": 60, "ecog": 1})


ESTIMATORS = {
    "kaplan_meier": sl.kaplan_meier,
    "nelson_aalen": sl.nelson_aalen,
    "incidence": sl.cumulative_incidence,
    "counting": partial(sl.counting_process, sl.Exponential(0.01)),
    "logrank": partial(sl.logrank, group="treatment"),
    "cox": partial(sl.cox, covariates="karnofsky"),
    "fit_law": partial(sl.fit_law, sl.Exponential),
    "aft": partial(sl.aft, sl.Exponential, covariates="karnofsky"),
}


class TestSplitLives:
    ROWS = sl.split_lives("days", "died", [90, 180], data=VET)

    @pytest.mark.parametrize("name", ESTIMATORS)
    def test_an_entry_that_is_left_out_gets_a_warning(self, name):
        with pytest.warns(sl.DataWarning, match="column 'entry'.*entry=None"):
            ESTIMATORS[name]("days", "died", data=self.ROWS)

    def test_wherever_the_rows_came_from(self):
        with pytest.warns(sl.DataWarning, match="column 'entry'"):
            sl.kaplan_meier(self.ROWS.days, self.ROWS.died)
        with pytest.warns(sl.DataWarning, match="column 'entry'"):
            sl.kaplan_meier("exit", "died", data=HEART)
        sl.kaplan_meier("days", "died", data=VET.assign(entry=1975))  # a year is no time of entry

    def test_either_remedy_works(self):
        curve = partial(sl.kaplan_meier, "days", "died", data=self.ROWS)
        assert (curve(entry="entry").median, curve(entry=None).median) == (80, 144)

    @pytest.mark.parametrize("name", ESTIMATORS)
    def test_a_death_at_0_counts_as_it_did_before_the_split(self, name):
        lives = VET.assign(days=VET.days - 1)
        lives.loc[0, ["days", "died"]] = 0  # and a censoring at 0, which is at risk then
        assert lives.died[lives.days == 0].tolist() == [0, 1, 1]
        rows = sl.split_lives("days", "died", [89, 999], data=lives)
        before = ESTIMATORS[name]("days", "died", data=lives).table()
        after = ESTIMATORS[name]("days", "died", entry="entry", data=rows).table()
        kept = before.columns.drop("censored", errors="ignore")
        close(after.loc[before.index, kept], before[kept], atol=1e-12)

    def test_and_in_robust_errors_and_after_a_start(self):
        lives = pd.DataFrame({"t": [0, 0, 2, 3, 4], "d": [1, 0, 1, 1, 0]}).rename_axis("id")
        rows = sl.split_lives("t", "d", [1], data=lives)
        curve = partial(sl.kaplan_meier, "t", "d", entry="entry", data=rows)
        close(curve(cluster="id").std_error(2), 8 / 15 * np.sqrt(1 / 20 + 1 / 6))
        close(curve(start=0).survival(2), 2 / 3)

    @pytest.mark.parametrize(
        ("index", "columns"),
        [
            (pd.Index(["x", "y"], name="id"), {"id": ["x", "y", "y"]}),
            (pd.Index([101, 7]), {"index": [101, 7, 7]}),
            (pd.MultiIndex.from_tuples([(1, 5), (2, 6)], names=["a", "b"]), {"b": [5, 6, 6]}),
            (pd.Index([50, 120], name="days"), {"days": [50, 100, 120]}),
        ],
    )
    def test_ids_in_the_index_are_kept(self, index, columns):
        lives = pd.DataFrame({"days": [50, 120], "died": 1}, index)
        rows = sl.split_lives("days", "died", [100], data=lives)
        assert rows[list(columns)].to_dict("list") == columns


class TestPredictions:
    def test_cox_quantiles(self, r):
        fit = cox("age + sex")
        assert_array_equal(fit.predict(NEW).quantile([0.25, 0.75]), r["quartiles"])
        assert fit.predict(NEW[:1]).quantile([0, 0.25, 1]).tolist() == [0, 239, np.inf]

    @pytest.mark.parametrize("regression", [sl.aft, sl.proportional_hazards])
    def test_parametric_intervals(self, r, regression):
        fit = regression(sl.Weibull, "days", "died", "age + sex", data=LUNG)
        t, errors = r["weibull"]["times"], np.array(r["weibull"]["errors"])
        expected = 0.75 ** np.exp(np.outer([1.959963985, -1.959963985], errors))
        close([np.diag(end) for end in fit.predict(NEW).interval(t)], expected)
        close(np.diag(fit.predict(NEW).std_error(t)), -0.75 * np.log(0.75) * errors)
        one = fit.predict(NEW[:1])
        for twin in (one, pickle.loads(pickle.dumps(one)), copy.deepcopy(one)):
            close(twin.interval(t[0]), expected[:, 0])
        assert one.interval([0, np.inf])[0].tolist() == [1, 0]

    def test_an_interval_on_a_known_baseline(self):
        """The log of a multiple of the force has the error 1/√deaths."""
        fit = sl.proportional_hazards(sl.Exponential(1), [1, 2, 5, 8], None, {"level": [1] * 4})
        close(fit.predict({"level": 1}).std_error(4), np.exp(-1) / 2)

    @pytest.mark.parametrize("regression", [sl.aft, sl.proportional_hazards])
    def test_one_life_has_what_several_have(self, r, regression):
        fit = regression(sl.Weibull, "days", "died", "age + sex", data=LUNG)
        one = fit.predict(LUNG[:1])
        close(one.median, r["weibull"]["median"])
        close(one.linear_predictor, fit.predict(LUNG[:2]).linear_predictor[0])
        assert isinstance(one, sl.SurvivalModel)

    def test_many_lives_can_be_shown(self):
        rng = np.random.default_rng(0)
        lives = pd.DataFrame({"x": rng.normal(size=30_000), "t": rng.exponential(size=30_000)})
        fit = sl.cox("t", None, "x", data=lives)
        many = fit.predict(lives)
        assert "The first 10 of 30,000 lives" in many._repr_html_()
        assert repr(many).splitlines()[2:] == repr(fit.predict(lives[:10])).splitlines()[1:]
        assert "30,000" in repr(sl.aft(sl.Exponential, "t", None, "x", data=lives).predict(lives))


CURVES = [sl.kaplan_meier, sl.nelson_aalen, sl.cumulative_incidence]


class TestCurves:
    @pytest.mark.parametrize("estimator", CURVES)
    def test_groups_have_medians(self, estimator):
        found = estimator([1, 2, 3, 4, 5, 6], [1, 1, 1, 1, 0, 0], by=list("aaabbb")).median
        assert found.to_dict() == {"a": 2, "b": np.inf}

    def test_nelson_aalen_has_quantiles(self):
        curve = sl.nelson_aalen([1, 2, 3, 4])  # exp(-Λ) is 0.78, 0.56, 0.34 and 0.12
        assert (curve.median, *curve.quantile([0.25, 0.9])) == (3, 2, np.inf)

    @pytest.mark.parametrize("estimator", CURVES)
    def test_numbers_at_risk_go_under_the_ticks(self, estimator):
        curve = estimator(LUNG.days, LUNG.died)
        ax = curve.plot(at_risk=True)
        assert len(ax.get_xticks()) > 3
        expected = [str((LUNG.days >= t).sum()) for t in ax.get_xticks()]
        assert [text.get_text() for text in ax.texts] == ["At risk", *expected]
        assert not curve.plot(at_risk=False).texts

    @pytest.mark.parametrize(
        ("key", "columns", "options"),
        [
            ("sampled", ("days", "died"), {"weights": "w", "robust": True, "data": LUNG}),
            ("paired", ("months", "blind"), {"cluster": "id", "data": EYES}),
            ("spells", ("exit", "died"), {"entry": "entry", "cluster": "id", "data": HEART}),
        ],
    )
    def test_robust_nelson_aalen(self, r, key, columns, options):
        curve, expected = sl.nelson_aalen(*columns, **options), r["nelson_aalen"][key]
        close(curve.cumulative_hazard(expected["times"]), expected["hazard"])
        close(curve.std_error(expected["times"]), expected["errors"])
        assert "Robust" in repr(curve)
        with pytest.raises(sl.DataError, match="has robust errors"):
            curve.std_error(12, "binomial")

    def test_each_group_has_its_own_clusters(self, r):
        curves = sl.kaplan_meier("months", "blind", by="onset", cluster="id", data=EYES)
        close([curve.std_error(48) for curve in curves.values()], r["paired_by_onset"])

    @pytest.mark.parametrize("decimals", [1, 12])
    def test_the_quick_count_agrees_with_the_plain_one(self, decimals):
        rng = np.random.default_rng(1)
        time = np.r_[rng.exponential(size=300).round(decimals), -0.0]
        time = np.r_[time, 0.1 + 0.2, 0.3] if decimals == 1 else time
        died = rng.random(time.size) < 0.6
        quick = sl.kaplan_meier(time, died).table()
        plain = sl.kaplan_meier(np.r_[time, 1], np.r_[died, 1], weights=[1] * time.size + [0])
        pd.testing.assert_frame_equal(quick, plain.table(), check_exact=True)


class TestLabelsThatAreTuples:
    def test_logrank(self, r):
        test = sl.logrank("days", "died", ["treatment", "cell_type"], data=VET)
        close(test.statistic, r["crossed_logrank"])
        assert "34.5983 on 7 df" in repr(test) and "squamous" in test._repr_html_()
        group = ("test", "large")
        assert test.terms(group).deaths.sum() == test.table().observed[group] == 12

    def test_other_results(self):
        pairs = pd.Series([("a", 1), ("b", 2), ("a", 1), ("b", 2)])
        results = [
            sl.kaplan_meier([1, 2, 3, 4], by=pairs),
            sl.cumulative_incidence([1, 2, 3, 4], pairs, censored=None),
            sl.fit_chain(pairs),
            sl.DiscreteChain(np.eye(2), list(pairs[:2])),
        ]
        assert all("b" in repr(one) and "2" in one._repr_html_() for one in results)


def test_the_test_of_proportionality_puts_the_weights_in_its_time_scale(r):
    fit = cox("age + sex", weights=5 - 4 * LUNG.died, robust=True)
    with pytest.warns(sl.DataWarning, match="only wald_test"):
        found = [fit.check_proportionality(scale).statistic for scale in ("km", "identity")]
    close(found, [r["drift"]["weighted_km"], r["drift"]["identity"]])


def test_each_regression_shows_its_ratio():
    """One group has 2 deaths in 4 years, and the other 1 in 12."""
    lives = sl.Exponential, [1, 3, 5, 7], [1, 1, 1, 0], [0, 0, 1, 1]
    close(sl.aft(*lives).table().time_ratio["x"], 6)
    close(sl.proportional_hazards(*lives).table().hazard_ratio["x"], 1 / 6)


def test_capitals_sort_first_for_the_reference_level():
    data = LUNG.assign(sex=LUNG.sex.replace("male", "Male"))
    assert list(cox("age + sex", data=data).params.index) == ["age", "sex[female]"]


@pytest.mark.parametrize("model", [sl.aft, sl.proportional_hazards])
def test_one_life_has_the_table_that_several_have(model):
    lung = sl.dataset("lung")
    fit = model(sl.Weibull, "days", "died", "age + sex", data=lung)
    table = fit.predict(lung.iloc[:1]).table()
    assert list(table) == list(fit.predict(lung.iloc[:2]).table())
    assert table["median"].tolist() == pytest.approx([238.304], abs=1e-3)  # by R's survreg


def test_split_rows_that_do_begin_at_0_bring_no_warning(recwarn):
    rows = sl.split_lives("days", "died", [90, 180], data=sl.dataset("veteran"))
    first = rows[rows.period == 0]
    sl.kaplan_meier(first.days, first.died)
    sl.kaplan_meier(rows.days - rows.entry, rows.died)
    assert not recwarn
    with pytest.warns(sl.DataWarning, match="entry="):
        sl.kaplan_meier(rows.days / 365.25, rows.died)


def test_the_term_that_has_no_value_is_named():
    fit = sl.cox("days", "died", "sex + log(age)", data=sl.dataset("lung"))
    with pytest.raises(sl.DataError, match=r"log\(age\) is not a finite number"):
        fit.predict({"sex": "male", "age": -1})


def test_a_known_baseline_takes_more_lives_than_one_block_holds():
    time = np.linspace(1, 9, 20_000)
    fit = sl.proportional_hazards(sl.Exponential(0.1), time, None, {"level": np.ones(time.size)})
    assert np.exp(fit.params["level"]) == pytest.approx(2)  # each life expects 0.1 × 5 deaths
