"""Errors carry their facts, and speak to those who come from another package."""

import copy
import datetime
import inspect
import pickle
import re

import numpy as np
import pandas as pd
import pytest

import survlib as sl
from survlib.core import spellings
from survlib.estimation.groups import Options, RobustOptions

LUNG = sl.dataset("lung")
COX, CURVE = sl.cox("days", "died", "age", data=LUNG), sl.kaplan_meier(LUNG.days, LUNG.died)
TEST = sl.logrank("days", "died", "sex", data=LUNG)


def refusal(function, *args, **options):
    with pytest.raises((sl.DataError, sl.FitError)) as caught:
        function(*args, **options)
    return caught.value


def test_a_data_error_has_its_facts_even_after_a_pickle():
    error = refusal(sl.kaplan_meier, pd.Series([1, np.nan, 2, np.nan], list("wxyz")))
    for twin in (error, pickle.loads(pickle.dumps(error)), copy.copy(error)):
        assert (twin.argument, twin.missing, twin.problem) == ("time", True, "time is missing")
        assert (list(twin.rows), twin.labels) == ([1, 3], ["x", "z"])
        assert str(twin) == (
            "time is missing in rows 1, 3 (index labels 'x', 'z'), counting from 0. "
            'Fill in those rows, or pass missing="drop" to leave them out.'
        )


def test_numpys_numbers_are_written_plainly():
    assert str(refusal(sl.kaplan_meier, np.int64(3))).endswith("not 3.")


def test_a_fit_error_names_its_parameters():
    error = refusal(sl.cox, [1, 2, 3, 4], None, pd.Series([1, 1, 0, 0], name="smoker"))
    assert pickle.loads(pickle.dumps(error)).parameters == ("smoker",)


@pytest.mark.parametrize("name", ["left ventricle", "a. b", "dose (mg)"])
def test_advice_does_not_depend_on_the_words_in_a_name(name):
    data = pd.DataFrame({"t": [1, 2, 3, 4], "d": [1, 1, 0, 0], name: [1, 1, 0, 0]})
    assert "no event in the 2 rows" in str(refusal(sl.cox, "t", "d", [name], data=data))
    gap = data.assign(**{name: [1, np.nan, 0, 0]})
    assert 'missing="drop"' in refusal(sl.cox, "t", "d", [name], data=gap).remedy


@pytest.mark.parametrize(
    "use",
    [
        lambda gap: sl.actuarial_survival([0, 1, 2, 3], gap, [0, 0, 0], lives=9),
        lambda gap: sl.DecrementTable.from_forces(pd.DataFrame({"death": gap})),
    ],
)
def test_dropping_is_not_advised_where_the_rows_follow_on(use):
    assert "Leaving a row out would change the others" in refusal(use, [1, np.nan, 1]).remedy


def test_labels_come_only_from_the_rows_at_fault():
    ages = pd.Series([60.0, 61], ["a", "b"])
    assert refusal(sl.exposure, ages, [62, 59], [0, 0]).labels == ["b"]
    assert refusal(sl.binomial_rate, ages, [70, 50]).labels == ["b"]
    assert refusal(sl.graduate_polynomial, [60, 61], ages, [9, 0]).labels == ["b"]
    assert refusal(sl.LifeTable.from_q, [60, 61], ages - 59).labels == ["b"]
    assert not refusal(sl.fit_law, sl.PiecewiseConstant, ages, breaks=[2, 1]).labels


@pytest.mark.parametrize(
    ("use", "values"),
    [
        (lambda x: sl.actuarial_survival([0, 1, 2], x, [1, 1], lives=10), [5, 9]),
        (lambda x: sl.DiscreteChain(pd.DataFrame({"a": x, "b": 0.5})), [0.5, 0.2]),
        (lambda x: sl.DeMoivre(100).survival(x), [1, -1]),
        (lambda x: sl.DeMoivre(100).p(x), [1, 200]),
        (lambda x: sl.DeMoivre(100).hazard(x), [1, np.inf]),
        (lambda x: sl.LifeTable.from_q([0, 1], x), [1, 0.5]),
        (lambda x: sl.LifeTable.from_l([0, 1], x), [10, 20]),
        (lambda x: sl.actuarial_rate([0, 0.5], x, [0, 1]), [1, 0.2]),
        (lambda x: sl.insurance(sl.DeMoivre(100), x, 0.04), [40, 100]),
        (lambda x: sl.graduate_polynomial(x, [1, 2], [9, 9]), [60, 60]),
        (lambda x: sl.graduation_tests([1, 2], [9, 9], x), [0.1, 0]),
        (lambda x: sl.cox("days", "died", "log(age)", data=LUNG).predict({"age": x}), [1, -1]),
        (
            lambda x: sl.cox("days", "died", "C(ecog)", data=LUNG.dropna()).predict({"ecog": x}),
            [1, 7],
        ),
    ],
)
def test_a_refusal_gives_the_labels_of_a_series(use, values):
    assert refusal(use, pd.Series(values, ["a", "b"])).labels == ["b"]


@pytest.mark.parametrize(
    "duration",
    [np.timedelta64(730, "D"), np.timedelta64(2, "Y"), pd.Timedelta(days=9), datetime.timedelta(9)],
)
@pytest.mark.parametrize(
    "use",
    [
        lambda x: sl.insurance(sl.Exponential(0.1), 40, 0.05, term=x),
        lambda x: sl.poisson_process(1, x),
        lambda x: sl.kaplan_meier([1, 2], start=x),
        lambda x: CURVE.survival([1.5, x]),
    ],
)
def test_a_duration_is_not_a_number(use, duration):
    with pytest.raises(sl.DataError, match="Convert it"):
        use(duration)


@pytest.mark.parametrize("kind", ["float32", "float16", "Float32"])
def test_single_precision_is_read_as_it_is_written(kind):
    time = pd.Series([0.1, 0.2, 0.3, 0.7]).astype(kind)
    for at in ([0.1, 0.3, 0.7], time[[0, 2, 3]]):
        assert sl.kaplan_meier(time).survival(at) == pytest.approx([0.75, 0.25, 0])
    assert sl.kaplan_meier(time).at_risk(0.7) == 1
    assert sl.turnbull(time, time).survival(0.1) == pytest.approx(0.75)
    # A death at a break belongs to the band before it.
    fit = sl.fit_law(sl.PiecewiseConstant, time, breaks=[0.3])
    assert fit.params.tolist() == pytest.approx([3 / 0.9, 1 / 0.4])


def test_single_precision_loses_nothing():
    values = np.float32([0, 1e-40, 1 / 3, 1234.567, 33554432, 3e38])
    read = sl.kaplan_meier(values[2:4]).table().index
    assert read.tolist() == [float(values[2]), 1234.567]
    assert (sl.core.checks.column(values, "x").astype(np.float32) == values).all()
    assert sl.core.checks.column(values, "x")[4] == 2**25
    assert sl.kaplan_meier([0.7, 1, 2], start=np.float32(0.7)).survival(1) == 0.5


@pytest.mark.parametrize(
    ("typed", "kind", "ours"),
    [
        (
            lambda: sl.cox("Surv(days, died) ~ age", data=LUNG),
            sl.DataError,
            "sl.cox('days', 'died'",
        ),
        (lambda: sl.cox(formula="Surv(days, died) ~ age"), sl.DataError, "sl.cox('days', 'died'"),
        (lambda: sl.kaplan_meier("Surv(days, died) ~ sex", LUNG), sl.DataError, "by='sex'"),
        (lambda: sl.aft("Surv(days, died) ~ age", dist="weibull"), sl.DataError, "no Surv"),
        (lambda: sl.cox(LUNG, duration_col="days", event_col="died"), TypeError, "Write time="),
        (lambda: sl.kaplan_meier(LUNG.days, event_observed=LUNG.died), TypeError, "Write event="),
        (lambda: sl.logrank("days", "died", by="sex", data=LUNG), TypeError, "Write group="),
        (lambda: sl.kaplan_meier("days", group="sex", data=LUNG), TypeError, "Write by="),
        (lambda: sl.cox("days", "died", "age", by="sex"), TypeError, "Write strata="),
        (lambda: sl.kaplan_meier([1], wieghts=[1]), TypeError, "Write weights="),
        (lambda: sl.kaplan_meier([1], alpha=0.05), TypeError, "It takes time, event, entry"),
        (lambda: sl.logrank([1], [2], [1], [1]), TypeError, "sl.logrank(time, event, group, data"),
        (lambda: COX.summary(), AttributeError, "Write .table()"),
        (lambda: COX.params_, AttributeError, "Write .params"),
        (lambda: CURVE.median_survival_time_, AttributeError, "Write .median"),
        (lambda: TEST.p_value, AttributeError, "Write .pvalue"),
        (lambda: sl.CoxPHFitter(), AttributeError, "Write sl.cox"),
        (lambda: sl.Surv([1], [1]), AttributeError, "the time and the event first"),
    ],
)
def test_what_others_type_first_gets_our_spelling(typed, kind, ours):
    with pytest.raises(kind, match=re.escape(ours)):
        typed()


def test_only_a_spelling_that_exists_is_offered():
    with pytest.raises(AttributeError, match="has no attribute 'coef'$"):
        _ = CURVE.coef
    assert set(spellings.FUNCTIONS) <= set(sl.__all__)
    for own in spellings.ATTRIBUTES:
        assert any(hasattr(x, own.split("(")[0]) for x in (COX, CURVE, TEST, sl.NelsonAalen)), own


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (sl.kaplan_meier, RobustOptions),
        (sl.nelson_aalen, RobustOptions),
        (sl.cumulative_incidence, Options),
    ],
)
def test_a_type_checker_is_told_of_every_keyword(function, options):
    parameters = inspect.signature(function).parameters.values()
    keywords = {p.name for p in parameters if p.kind is p.KEYWORD_ONLY}
    assert keywords - {"by", "censored"} == set(options.__annotations__)
