import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import survlib as sl
from survlib.estimation import bands

TEN = [2, 5, 6, 8, 9, 10, 12, 14, 16, 20], [1, 1, 0, 1, 1, 0, 1, 0, 0, 1]


def printed(values):
    return approx(values, abs=5e-7)


class TestWorkedExamples:
    def test_ten_lives(self):
        survival = sl.kaplan_meier(*TEN).survival([2, 5, 8, 9, 12, 20])
        assert survival == printed([0.9, 0.8, 0.685714, 0.571429, 0.428571, 0])
        assert sl.nelson_aalen(*TEN).cumulative_hazard([12, 20]) == printed([0.770635, 1.770635])

    def test_ties(self):
        lives = [2, 5, 5, 6, 7, 7, 12, 14, 14, 14], [1, 1, 1, 0, 1, 0, 1, 0, 0, 0]
        at = [2, 5, 7, 12]
        assert sl.kaplan_meier(*lives).survival(at) == printed([0.9, 0.7, 0.583333, 0.4375])
        assert sl.nelson_aalen(*lives).survival(at) == printed(
            [0.904837, 0.724537, 0.613307, 0.477644]
        )

    def test_delayed_entry(self):
        time, event = [2, 5, 8, 7, 7, 12, 14, 14, 14], [1, 1, 0, 1, 0, 1, 0, 0, 0]
        curve = sl.kaplan_meier(time, event, entry=[0, 3, 0, 1, 0, 6, 6, 0, 1])
        assert curve.at_risk([2, 5, 7, 12]).tolist() == [6, 6, 7, 4]
        assert curve.survival([2, 5, 7, 12]) == printed([0.833333, 0.694444, 0.595238, 0.446429])

    def test_leukaemia(self):
        rows = sl.dataset("aml").query("group == 'maintained'")
        curve = sl.kaplan_meier(rows.weeks, rows.relapsed)
        assert (curve.survival(23), curve.std_error(23)) == printed((0.613636, 0.152632))
        assert curve.interval(23, scale="log") == printed((0.376867, 0.999158))

    def test_sample_size_for_a_distance_of_one_per_cent(self):
        assert np.ceil((bands.hall_wellner(1 - 1e-9, 0.95) / 0.01) ** 2) == 18_445


@pytest.mark.parametrize("name", ["lung", "channing"])
def test_agrees_with_r(name, reference):
    r, rows = reference("nonparametric")[name], sl.dataset(name)
    if name == "lung":
        lives = {"time": rows.days, "event": rows.died}
    else:
        rows = rows.query("exit_months >= entry_months and sex == 'female'")
        lives = {"time": rows.exit_months, "event": rows.died, "entry": rows.entry_months}
    curve, hazard, t = sl.kaplan_meier(**lives), sl.nelson_aalen(**lives), r["times"]
    assert curve.survival(t) == approx(r["survival"])
    assert curve.std_error(t) == approx(r["std_error"])
    assert hazard.cumulative_hazard(t) == approx(r["hazard"])
    assert hazard.std_error(t) == approx(r["hazard_error"])
    for scale, limits in r["limits"].items():
        assert np.array(curve.interval(t, scale=scale)) == approx(np.array(limits))
    assert [curve.quantile(0.25), *curve.quantile_interval(0.25)] == r["quartile"]
    assert curve.restricted_mean(r["horizon"]) == approx(r["mean"])
    assert curve.restricted_mean_std_error(r["horizon"]) == approx(r["mean_error"])


class TestPitfalls:
    def test_a_life_entering_at_a_death_time_is_not_at_risk_for_it(self):
        assert sl.kaplan_meier([2, 4, 5], [1, 0, 0], entry=[0, 0, 2]).survival(2) == 0.5

    def test_a_censored_row_of_zero_length_is_harmless(self):
        curve = sl.kaplan_meier([9, 2, 5], [0, 1, 0], entry=[9, 0, 0])
        assert curve.survival(5) == 0.5
        assert np.isnan(curve.survival(6))

    def test_an_emptied_risk_set_offers_a_start_that_works(self):
        lives = {"time": [61, 65, 66], "event": [1, 1, 0], "entry": [60, 62, 62]}
        with pytest.warns(sl.DataWarning, match="start=62"):
            assert sl.kaplan_meier(**lives).survival([61, 65, 99]).tolist() == [0, 0, 0]
        assert sl.kaplan_meier(**lives, start=62).survival(65) == 0.5

    @pytest.mark.parametrize("estimator", [sl.kaplan_meier, sl.nelson_aalen])
    def test_a_gap_in_observation_warns_too(self, estimator):
        with pytest.warns(sl.DataWarning, match="empties at 1,.*start=3"):
            estimator([1, 5], [0, 1], entry=[0, 3])

    def test_rounding_noise_does_not_break_a_tie(self):
        curve = sl.kaplan_meier([0.1 + 0.2, 0.3, 1], [1, 0, 0])
        assert curve.survival([0.3, 0.1 + 0.2, 1]) == approx([2 / 3] * 3)

    def test_no_deaths(self):
        curve = sl.kaplan_meier([2, 3, 4], [0, 0, 0])
        assert (curve.survival(4), curve.std_error(4), curve.interval(4)) == (1, 0, (1, 1))
        assert sl.nelson_aalen([2, 3, 4], [0, 0, 0]).interval(4) == (0, 0)
        with pytest.raises(sl.DataError, match="at least one death"):
            curve.band(3)

    def test_median_on_a_flat(self):
        assert sl.kaplan_meier([1, 2, 3, 4]).median == 2
        assert [sl.kaplan_meier(np.arange(1, 2 * n + 1)).median for n in range(1, 60)] == [
            *range(1, 60)
        ]
        open_ended = sl.kaplan_meier([1, 2, 3, 4], [1, 0, 0, 0])
        assert open_ended.median == np.inf
        assert "not reached" in repr(open_ended)

    def test_tiny_probabilities_keep_their_precision(self):
        hazard = sl.nelson_aalen([1, 2], [1, 0], weights=[1, 1e12 - 1])
        assert hazard.cumulative_hazard(1) == approx(1e-12, rel=1e-12, abs=0)


def test_a_death_at_time_zero_counts_when_there_is_no_entry():
    assert sl.kaplan_meier([0, 1], [1, 0]).survival([-1, 0]).tolist() == [1, 0.5]


def test_nothing_is_estimated_after_the_last_censoring():
    curve = sl.kaplan_meier([1, 2], [1, 0])
    late = [curve.survival(3), curve.std_error(3), *curve.interval(3), curve.restricted_mean(3)]
    assert np.isnan(late).all()
    assert sl.kaplan_meier([1, 2]).restricted_mean([2, np.inf]).tolist() == [1.5, 1.5]


@pytest.mark.parametrize("estimator", [sl.kaplan_meier, sl.nelson_aalen])
def test_weights_equal_copies(estimator):
    time, event, entry = [4, 2, 7, 4, 9, 30], [1, 1, 0, 0, 1, 1], [0, 1, 2, 0, 3, 0]
    weights = [3, 1, 2, 2, 1, 0]
    time_, event_, entry_ = (np.repeat(x, weights) for x in (time, event, entry))
    pd.testing.assert_frame_equal(
        estimator(time, event, entry=entry, weights=weights).table(),
        estimator(time_, event_, entry=entry_).table(),
    )


def test_fractional_weights_still_reach_zero():
    with pytest.warns(sl.DataWarning, match="robust=True"):
        curve = sl.kaplan_meier([3, 3, 3, 1], entry=[0, 1, 2, 0], weights=[0.1, 0.2, 0.3, 0.7])
    assert curve.survival(4) == 0


def test_the_two_variances_and_the_log_interval_of_nelson_aalen():
    hazard = sl.nelson_aalen([1, 1, 2, 3, 3], [1, 1, 1, 0, 0])
    assert hazard.std_error(2) ** 2 == approx(2 / 25 + 1 / 9)
    assert hazard.std_error(2, "binomial") ** 2 == approx(2 * 3 / 125 + 2 / 27)
    factor = np.exp(1.959964 * np.sqrt(2 / 25) / 0.4)
    assert hazard.interval(1) == approx((0.4 / factor, 0.4 * factor))


def test_the_smoothed_force_recovers_a_constant_up_to_the_edge():
    lifetimes = stats.expon.ppf(np.arange(0.5, 5000) / 5000, scale=1 / 0.3)
    force = sl.nelson_aalen(np.minimum(lifetimes, 4), lifetimes < 4).smoothed_hazard(
        [0, 2, 4, 5], 1
    )
    assert force == approx([0.3, 0.3, 0.3, np.nan], rel=0.01, nan_ok=True)


def test_without_censoring_hall_wellner_is_the_kolmogorov_band():
    lower, upper = sl.kaplan_meier(np.arange(1, 401)).band([100, 300])
    assert (upper - lower) / 2 == approx(stats.kstwobign.ppf(0.95) / 20)


@pytest.mark.parametrize(
    ("method", "scale"), [("hall-wellner", "plain"), ("equal-precision", "log-log")]
)
def test_a_band_holds_the_whole_curve_as_often_as_it_says(method, scale):
    rng, t, held = np.random.default_rng(1), np.linspace(0.1, 0.8, 200), 0
    for _ in range(1000):
        life, lost = rng.exponential(1, 400), rng.exponential(2, 400)
        curve = sl.kaplan_meier(np.minimum(life, lost), life < lost)
        lower, upper = curve.band(t, 0.9, scale, method=method, between=(0.1, 0.8))
        held += np.all((lower <= np.exp(-t)) & (np.exp(-t) <= upper))
    assert held / 1000 == approx(0.9, abs=0.03)


def test_the_plot_marks_censorings_and_counts_those_at_risk():
    ax = sl.kaplan_meier(*TEN).plot(at_risk=[0, 10, 20], label="$5 to $10")
    assert ax.lines[1].get_xdata().tolist() == [6, 10, 14, 16]
    assert [text.get_text() for text in ax.texts] == [r"At risk: \$5 to \$10", "10", "5", "1"]
    assert ax.get_legend().texts[0].get_text() == r"\$5 to \$10"


def test_the_plain_lower_limit_of_a_cumulative_hazard_stops_at_zero():
    # After one death among ten, the estimate and its standard error are both 1/10.
    lower, upper = sl.nelson_aalen(*TEN).interval(2, scale="plain")
    assert lower == 0
    assert upper == printed(0.1 + 1.959964 * 0.1)


def test_a_hall_wellner_band_counts_the_censored_lives_in_n():
    """Relative to S its width goes as 1 + nσ², and with n = 400, nσ² is 1/3 and then 7/3."""
    curve = sl.kaplan_meier([1, 2, 3, 4], [1, 0, 1, 0], weights=[100] * 4)
    lower, upper = curve.band([1, 3])
    first, second = (upper - lower) / [3 / 4, 3 / 8]
    assert second / first == pytest.approx(2.5)


def test_a_risk_set_that_is_wiped_out_as_another_life_enters_gets_a_warning():
    with pytest.warns(sl.DataWarning, match="empties at 2"):
        sl.kaplan_meier([1, 2, 5], entry=[0, 0, 2])


def test_turnbulls_plot_shades_each_interval_in_which_the_curve_is_unknown():
    boxes = [box.get_bbox().extents for box in sl.turnbull([0, 2], [1, 5]).plot().patches]
    assert np.array(boxes) == pytest.approx(np.array([[0, 0.5, 1, 1], [2, 0, 5, 0.5]]))


def test_a_compensator_is_drawn_as_a_curve_before_the_first_event():
    line = sl.counting_process(sl.Weibull(2, 1), [1]).plot().lines[1]
    assert np.interp(0.5, *line.get_data()) == pytest.approx(0.25, abs=1e-4)
