"""Actual against expected: sums done on paper, and coverage in simulated studies."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import survlib as sl

FLAT = sl.Exponential(0.1)
LAW = sl.Gompertz(4e-5, 1.1)
# Three years at ages 60 to 62; a death after a year and a half; two years at 70 and 71.
POLICIES = pd.DataFrame(
    {
        "born": ["1959-01-01", "1959-01-01", "1950-01-01"],
        "issued": ["2019-01-01", "2019-01-01", "2020-01-01"],
        "left": [None, "2020-07-02", None],
        "died": [0, 1, 0],
        "sum": [10, 40, 20],
        "sex": ["F", "M", "M"],
    }
)


def study(data=POLICIES, **options):
    usual = {"by": "sex", "calendar_year": True, "duration": [1], "amounts": "sum"}
    names = "born", "issued", "left", "died"
    return sl.exposure_from_dates(*names, data=data, end="2021-12-31", **usual | options)


def test_by_lives_the_interval_is_garwoods():
    table = sl.actual_expected(study(), FLAT, level=0.9).table()
    ends = stats.chi2.ppf([0.05, 0.95], [2, 4]) / 2
    assert list(table) == ["actual", "expected", "ratio", "lower", "upper"]
    assert table.to_numpy() == approx(np.array([[1, 0.65, 1 / 0.65, *ends / 0.65]]))


def test_by_amounts_the_variance_comes_from_the_squares():
    expected, variance = 0.1 * (30 + 60 + 40), 0.1 * (300 + 2400 + 800)
    unit = variance / expected
    ends = stats.gamma.ppf([0.025, 0.975], [40 / unit, 40 / unit + 1], scale=unit) / expected
    row = sl.actual_expected(study(), FLAT, basis="amounts").table().iloc[0]
    assert row.tolist() == approx([40, expected, 40 / expected, *ends])


def test_equal_amounts_give_the_interval_by_lives():
    cells = study(POLICIES.assign(sum=5000))
    lives, amounts = (
        sl.actual_expected(cells, LAW, by="sex", basis=b) for b in ("lives", "amounts")
    )
    assert amounts.table().iloc[:, 2:].to_numpy() == approx(lives.table().iloc[:, 2:].to_numpy())


def test_the_interval_by_amounts_covers_the_truth_95_times_in_100():
    # Each group is a study of its own: 1,500 lives for a year, of whom about 55 die.
    rng, studies, lives = np.random.default_rng(24), 600, 1500
    size = studies * lives
    start = np.datetime64("2021-01-01")
    days = np.minimum(rng.exponential(365 / (0.75 * 0.05), size), 365).astype(int)
    dates = np.full(size, np.datetime64("1950-01-01")), np.full(size, start), start + days
    cells = sl.exposure_from_dates(
        *dates, days < 365, amounts=rng.lognormal(11, 1.2, size), by=np.arange(size) // lives
    )
    found = sl.actual_expected(cells, sl.Exponential(0.05), by="group", basis="amounts").table()
    assert np.mean((found.lower < 0.75) & (found.upper > 0.75)) == approx(0.95, abs=0.025)


def test_any_grouping_of_the_cells():
    cells = study()

    def expected(by):
        return (10 * sl.actual_expected(cells, FLAT, by=by).table().expected).to_dict()

    assert expected("duration") == approx({0: 3, 1: 3.5})
    assert expected(["sex", "duration"]) == approx(
        {("F", 0): 1, ("F", 1): 2, ("M", 0): 2, ("M", 1): 1.5}
    )
    ages = cells.index.get_level_values("age")
    assert expected(ages // 10) == approx({6: 4.5, 7: 2})
    assert expected(["sex", ages > 65]) == approx(
        {("F", False): 3, ("M", False): 1.5, ("M", True): 2}
    )


def test_a_standard_may_differ_by_label():
    standards = pd.Series({"M": sl.Exponential(0.2), "F": FLAT}).rename_axis("sex")
    assert sl.actual_expected(study(), standards).table().expected[0] == approx(0.3 + 0.7)


@pytest.mark.parametrize(("age", "middle"), [("last", 0.5), ("nearest", 0), ("next", -0.5)])
def test_the_standard_is_read_at_the_remembered_age(age, middle):
    cells = sl.exposure([59.5 + middle], [60.5 + middle], [0], age=age)
    assert cells.index.tolist() == [60]
    force = 4e-5 * 1.1 ** (60 + middle)
    assert sl.actual_expected(cells, LAW).table().expected[0] == approx(force)
    table = sl.LifeTable.from_rates([59, 60], [0.01, 0.03])
    force = {"last": 0.03, "nearest": 0.02, "next": 0.01}[age]
    assert sl.actual_expected(cells, table).table().expected[0] == approx(force)

    saved = pd.DataFrame(cells.to_dict()).rename_axis("age").reset_index()
    assert sl.actual_expected(saved, table, age=age).table().expected[0] == approx(force)
    with pytest.warns(sl.DataWarning, match="does not remember"):
        sl.actual_expected(saved, table)


def test_age_0_nearest_birthday_starts_at_birth():
    cells = sl.exposure([0], [0.5], [0], age="nearest")
    table = sl.LifeTable.from_rates([0, 1], [0.01, 0.001])
    assert sl.actual_expected(cells, table).table().expected[0] == approx(0.005)


def test_groups_of_ages_are_warned_of():
    groups = sl.exposure([50], [70], [0]).groupby(lambda x: x - x % 5).sum().rename_axis("age")
    with pytest.warns(sl.DataWarning, match="seem to head groups"):
        sl.actual_expected(groups, LAW, age="last")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"standard": sl.LifeTable.from_model(range(61, 90), LAW)}, "covers exact ages 61 to 90"),
        ({"standard": sl.LifeTable.from_model(range(50, 71), LAW)}, "around 71.5"),
        ({"standard": sl.DeMoivre(70)}, "covers exact ages 0 to 70"),
        ({"standard": sl.LifeTable.from_model(range(60, 90), LAW), "age": "nearest"}, "around 60"),
        ({"standard": {"F": FLAT, "M": FLAT}}, "rename_axis"),
        ({"standard": pd.Series({"F": FLAT}).rename_axis("sex")}, "no table for.*'M'"),
        ({"standard": [0.1]}, "must be a survival model"),
        ({"cells": study(amounts=None), "basis": "amounts"}, "no 'death_amounts'"),
        ({"by": "smoker"}, "no 'smoker'"),
        ({"by": pd.cut(study().index.get_level_values("age"), [60, 80])}, "group is missing"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(sl.DataError, match=message):
        sl.actual_expected(**{"cells": study(), "standard": FLAT} | change)


def test_it_prints_as_what_it_is():
    found = pickle.loads(pickle.dumps(sl.actual_expected(study(age="next"), FLAT, basis="amounts")))
    for words in ("Actual against expected", "by amounts", "95% confidence", "age next birthday"):
        assert words in repr(found)


@pytest.mark.parametrize("by", [["sex", "year"], ["year", "sex"]])
def test_two_labels_give_a_line_to_a_group_and_whole_years(by):
    found = sl.actual_expected(study(), FLAT, by=by)
    totals = found.table()
    for ax in (found.plot(), sl.poisson_rate(totals.actual, totals.expected).plot()):
        lines = {line.get_label(): line for line in ax.lines}
        assert lines["M"].get_xdata().round().tolist() == [2019, 2020, 2021]
        assert lines["M"].get_ydata() == approx([0, 1 / 0.15, 0])
        assert (lines["F"].get_xdata() != lines["M"].get_xdata()).all()
        assert not (ax.get_xticks() % 1).any()
        assert ax.get_xlabel() == "Year"


def test_words_label_the_axis():
    for by, names in [("sex", ["F", "M"]), (None, ["All"])]:
        ax = sl.actual_expected(study(), FLAT, by=by).plot()
        assert [label.get_text() for label in ax.get_xticklabels()] == names


def test_words_keep_their_order():
    size = pd.Categorical(["small", "large", "small"], ["small", "large"])
    found = sl.actual_expected(study(by=size), FLAT, by="group")
    totals = pd.Series([1, 2], ["small", "large"])
    for ax in (found.plot(), sl.poisson_rate(totals, 10).plot()):
        assert [label.get_text() for label in ax.get_xticklabels()] == ["small", "large"]


def test_amounts_taken_for_deaths_are_warned_of():
    cells = study().groupby("age").sum()
    for call in (
        lambda: sl.poisson_rate(98.93e6, 103.36e6),
        lambda: sl.binomial_rate(98.93e6, 9e9),
        lambda: sl.poisson_rate(cells.death_amounts, cells.central_amounts),
        lambda: sl.graduate_polynomial(cells.index, cells.death_amounts, cells.central, degree=0),
    ):
        with pytest.warns(sl.DataWarning, match='basis="amounts"'):
            call()


def test_a_standard_that_is_too_short_gets_the_remedy_for_that_end():
    cells = study(age="nearest")  # ages 60 to 63 and 70 to 72
    young, old = (sl.LifeTable.from_model(ages, LAW) for ages in (range(50, 72), range(60, 90)))
    with pytest.raises(sl.DataError, match=r'from 59.5 to 60.5.*"age > 60".*starts younger.$'):
        sl.actual_expected(cells, old)
    with pytest.raises(sl.DataError, match='from 71.5 to 72.5.*"age < 72".*tail='):
        sl.actual_expected(cells, young)
    sl.actual_expected(cells.query("age > 60"), old)
    sl.actual_expected(cells.query("age < 72"), young)


def test_a_graduation_as_the_standard_is_told_what_to_pass():
    rows = [60, 61, 62], [10, 20, 40], [1000] * 3
    with pytest.raises(sl.DataError, match="not a Graduation.*fit.model"):
        sl.actual_expected(study(), sl.graduate_law(sl.Gompertz, *rows))
    with pytest.raises(sl.DataError, match="not a Graduation.*fit.life_table"):
        sl.actual_expected(study(), sl.graduate_polynomial(*rows))


def test_bands_of_duration_are_shown_with_their_ends():
    cells = study(duration=[2])
    for by in ("duration", ["sex", "duration"], ["duration", "sex"]):
        found = sl.actual_expected(cells, FLAT, by=by)
        assert found.table().index.unique("duration").tolist() == [0, 2]
        assert [label.get_text() for label in found.plot().get_xticklabels()] == ["0–1", "2+"]
        assert "2+" in repr(found)
        assert "2+" in found._repr_html_()
    legend = sl.actual_expected(cells, FLAT, by=["duration", "year"]).plot().get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["0–1", "2+"]
    assert "+" not in repr(sl.actual_expected(cells.query("duration < 2"), FLAT, by="duration"))


def test_the_legend_is_clear_of_the_bars_and_words_of_the_edges():
    ax = sl.actual_expected(study(), FLAT, by=["sex", "year"]).plot()
    ax.figure.draw_without_rendering()
    legend = ax.get_legend().get_window_extent()
    assert ax.bbox.x1 <= legend.x0 < legend.x1 <= ax.figure.bbox.x1
    low, high = sl.actual_expected(study(), FLAT, by="sex").plot().get_xlim()
    assert low <= -0.5 < 1.5 <= high


def simulated(seed, size, issued, ages):
    """Lives under `LAW`, whose force is halved for two years after issue."""
    rng = np.random.default_rng(seed)
    entry, age = rng.uniform(*issued, size), rng.uniform(*ages, size)
    target = rng.exponential(size=size) * np.log(1.1) / (4e-5 * 1.1**age)
    growth = np.minimum(2 * target, target + (1.1**2 - 1) / 2)
    times = {"born": entry - age, "issued": entry, "left": entry + np.log1p(growth) / np.log(1.1)}
    days = {name: ((t - 1970) * 365.25).astype("datetime64[D]") for name, t in times.items()}
    return pd.DataFrame(days).assign(died=True)


def test_a_file_without_its_early_deaths_needs_a_start():
    lives = simulated(1, 3000, (2006, 2025), (40, 80)).query("left >= '2019-01-01'")
    columns = [lives[name] for name in lives]
    for start in (None, "2010-01-01"):
        with pytest.warns(sl.DataWarning, match="nobody dies until 2019-01.*Give as start"):
            sl.exposure_from_dates(*columns, start=start, end="2024-12-31")
    sl.exposure_from_dates(*columns, start="2019-01-01", end="2024-12-31")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("size", "issued", "ages"),
    [(20, (2006, 2025), (40, 80)), (300, (2006, 2025), (40, 80)), (100, (1930, 1931), (0, 1))],
)
def test_a_small_or_young_study_may_honestly_open_without_deaths(size, issued, ages):
    for seed in range(30):
        lives = simulated(seed, size, issued, ages)
        sl.exposure_from_dates(*(lives[name] for name in lives), end="2024-12-31")
