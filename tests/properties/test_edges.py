"""Edges, refusals and side results of the statistical packages, each worked by hand."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import survlib as sl
from survlib.core.maximise import maximise

SHORT = sl.LifeTable.from_q([60, 61, 62], [0.1, 0.2, 0.3])
FLAT = sl.Exponential(0.1)
MANY = np.arange(1.0, 20_001)
CYCLE = sl.MarkovModel({("a", "b"): 1, ("b", "c"): 1, ("c", "b"): 1})

REFUSED = {
    "fewer cuts": lambda: sl.split_lives("t", "d", MANY, data=pd.DataFrame({"t": MANY, "d": 1})),
    r"an \(x, y\) for each": lambda: CYCLE.diagram(positions=dict.fromkeys("abc", (0, 0, 0))),
    "move for ever": lambda: CYCLE.simulate(1, "a"),
    "is 0, within": lambda: sl.SelectTable.from_l({60: [9, 8, 7, 6], 61: [9, 0, 0, 0]}),
    "beyond 63": lambda: SHORT.expectation(60, term=3.5, curtate=True),
    "second moment": lambda: sl.insurance(FLAT, [0, 1], -0.99, term=100).variance,
    "cannot be worked out": lambda: sl.cox(
        "days", "died", "C(ecog > 0.5) + C(age // 30)", data=sl.dataset("lung"), missing="drop"
    ).predict({"ecog": 1, "age": 200}),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_refusal(words):
    with pytest.raises((sl.DataError, sl.FitError), match=f"(?i){words}"):
        REFUSED[words]()


def test_a_maximum_may_sit_on_an_upper_bound():
    def hill(x):  # peaks at (1.2, 1.2), and at y = 1.1 if x is held to 1
        curvature = np.array([[2.0, -1], [-1, 2]])
        return -(x - 1.2) @ curvature @ (x - 1.2) / 2, -curvature @ (x - 1.2), curvature

    peak = maximise(hill, np.zeros(2), ["x", "y"], upper=[1, np.inf])
    assert (peak.point.tolist(), peak.free.tolist()) == (approx([1, 1.1]), [False, True])


def test_two_lives_are_known_only_while_both_tables_last():
    assert sl.joint_life(SHORT, 61, FLAT, 0).known_until == 2


def test_states_that_lives_start_in_come_before_those_that_they_only_reach():
    stays = pd.DataFrame({"id": [1, 2], "entry": [0, 5], "exit": [1, 6]})
    stays = stays.assign(from_state=["well", "sick"], to_state="dead")
    assert list(sl.aalen_johansen(stays, start=5).table()) == ["well", "sick", "dead"]


def test_a_fit_says_how_many_lives_and_events_it_had():
    assert "3 lives, 2 events" in repr(sl.fit_law(sl.Exponential, [1, 2, 3], [1, 1, 0]))


def test_a_lower_limit_reaches_every_level_when_the_curve_reaches_zero():
    assert sl.kaplan_meier([4]).quantile_interval(0.5)[0] == 4


def test_one_life_can_be_simulated():
    assert sl.simulate_counting_process(FLAT, 1, rng=0).count(1e9) == 1


def test_the_working_of_a_stratified_test_names_its_strata():
    test = sl.logrank([1, 2, 3, 4], [1, 0, 1, 0], list("abab"), strata=list("xxyy"))
    assert test.terms().stratum.tolist() == ["x", "y"]


def test_the_details_of_four_deviations():
    tests = sl.graduation_tests([6, 2, 8, 4], [100] * 4, [0.04] * 4)  # z is 1, -1, 2 and 0
    assert tests["cumulative_deviations"].details["deviation"] == approx(4)
    # The pairs (1, -1), (-1, 2) and (2, 0) have a correlation of -11/14.
    assert tests["serial_correlation"].statistic == approx(-11 / 14 * np.sqrt(3))


def test_a_cohort_can_start_at_any_age():
    rates = pd.DataFrame(np.arange(1, 17).reshape(4, 4) / 100, range(60, 64), range(2000, 2004))
    assert sl.cohort_table(rates, 62, 2000).p(62, 2) == approx(np.exp(-0.09 - 0.14))


def test_a_quantile_in_the_first_stretch_of_a_present_value():
    value = sl.insurance(sl.DeMoivre(10), 0, 0.25, frequency="continuous")
    assert value.quantile(0.01) == approx(0.8**9.9)


def test_a_deferred_annuity_has_no_periods_beyond_its_term():
    value = sl.annuity(FLAT, 0, 0, deferred=3, term=2, amount=lambda t: 1.0)
    assert value.mean == approx(np.exp(-0.3) + np.exp(-0.4))
    assert len(value.table()) <= 4


def test_a_warning_points_at_the_users_line():
    with pytest.warns(sl.DataWarning, match="premium_term") as caught:
        sl.Policy(sl.annuity(FLAT, 0, 0.05, deferred=5))
    assert caught[0].filename == __file__


def test_a_results_series_can_be_changed_without_changing_the_result():
    rates = pd.DataFrame(np.exp(np.outer([0.4, 0.6], [0, -1, -2])), [60, 61], range(2000, 2003))
    fit = sl.lee_carter(rates, 0 * rates + 1, method="svd")
    b = fit.b
    b.iloc[0] = 9
    assert fit.b.iloc[0] == approx(0.4)


def test_a_shift_of_age_has_no_standard_error():
    standard, ages = sl.Gompertz(1e-4, 1.1), np.arange(60, 65)
    deaths = 1000 * standard.integrated_hazard(ages + 2)
    fit = sl.graduate_standard(standard, ages, deaths, [1000] * 5, form="shift")
    assert fit.params["shift"] == approx(2)
    assert fit.std_errors.isna().tolist() == [True]


def test_what_plots_show_unasked():
    ax = sl.kaplan_meier([1, 2, 3, 4], by=list("aabb")).plot()
    assert "At risk: a" in [text.get_text() for text in ax.texts]
    assert (ax.get_ylabel(), ax.get_ylim()[0]) == ("Probability of surviving", 0)

    line = sl.graduate_polynomial([60, 61], [10, 20], [1000, 1000])
    assert [text.get_text() for text in line.plot().get_legend().texts] == ["Crude", "Graduated"]

    ax = sl.lexis_diagram(["1950-01-01"], ["2010-07-01"], ["2012-07-01"], [True])
    assert ax.get_ylim() == (60, 63)


def test_the_books_style_shows_four_decimals():
    options = ("display.precision", 6, "display.width", 80, "display.max_columns", 0)
    with plt.rc_context(), np.printoptions(), pd.option_context(*options):
        sl.use_style()
        assert "0.3333\n" in repr(pd.Series([1 / 3]))
