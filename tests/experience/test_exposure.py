"""Exposed to risk, against R, a day-by-day count, and sums that can be done on paper."""

import calendar
import tracemalloc
from collections import defaultdict
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import survlib as sl

DAY = timedelta(1)
START, END = date(1999, 3, 1), date(2001, 12, 31)


def birthday(born, year):
    if (born.month, born.day) == (2, 29) and not calendar.isleap(year):
        return date(year, 3, 1)
    return born.replace(year=year)


def label(born, day, afternoon, definition):
    """The age in one half of a day, and the number of days in that year of age."""
    year = day.year - (day < birthday(born, day.year))
    last, following = birthday(born, year), birthday(born, year + 1)
    length = (following - last).days
    past_halfway = 2 * (day - last).days + afternoon >= length
    extra = {"last": 0, "nearest": past_halfway, "next": 1}[definition]
    return year - born.year + extra, length


def band(entry, day, breaks):
    years = day.year - entry.year - (day < birthday(entry, day.year))
    return max(start for start in [0, *breaks] if start <= years)


def count_days(lives, definition, breaks=(), amounts=None):
    """Walk through each life half a day at a time, since age nearest can change at noon."""
    cells = defaultdict(lambda: np.zeros(6))
    sums = np.ones(len(lives)) if amounts is None else amounts
    for (born, entry, exit, died, group), s in zip(lives.itertuples(index=False), sums):
        day = max(entry, START)
        while day <= END and (exit is None or day < exit):
            where = group, band(entry, day, breaks), day.year
            for afternoon in (0, 1):
                age, length = label(born, day, afternoon, definition)
                cells[*where, age] += np.array([0, 1, 1, 0, s, s**2]) * (0.5 / length)
            day += DAY
        if died and START <= exit <= END:
            age, half = label(born, exit, 0, definition)[0], 0
            cell = cells[group, band(entry, exit, breaks), exit.year, age]
            cell += [1, 0, 0, s, 0, 0]
            while (now := label(born, exit + half // 2 * DAY, half % 2, definition))[0] == age:
                cell[2] += 0.5 / now[1]
                half += 1
    index = pd.MultiIndex.from_tuples(cells, names=["group", "duration", "year", "age"])
    names = ["deaths", "central", "initial", "death_amounts", "central_amounts", "central_squares"]
    table = pd.DataFrame(list(cells.values()), index, names).sort_index()
    return table if breaks else table.droplevel("duration").iloc[:, :3]


@pytest.fixture(scope="module")
def awkward():
    rng, rows = np.random.default_rng(13), []

    def pick(options):
        return options[rng.integers(len(options))]

    def any_day(born):
        year, month = int(rng.integers(1998, 2003)), int(rng.integers(1, 13))
        month_end = date(year, month, calendar.monthrange(year, month)[1])
        own = birthday(born, year)
        edges = [START - DAY, START, END, END + DAY, date(2000, 2, 29), date(year, 1, 1)]
        halfway = own + pick([182, 183]) * DAY
        return pick([month_end, month_end - pick(range(28)) * DAY, own, own, halfway, pick(edges)])

    for _ in range(250):
        special = [(2, 29), (2, 29), (2, 28), (3, 1), (12, 31), (1, 1), (8, 31), (7, 2)]
        born = date(pick([1896, 1936, 1940]), *pick(special))
        born = pick([born, born, date(1935, 1, 1) + pick(range(3000)) * DAY])
        entry, exit = sorted([any_day(born), any_day(born)])
        exit = pick([exit] * 6 + [entry, None])
        rows.append((born, entry, exit, exit is not None and rng.random() < 0.5, pick("ab")))
    return pd.DataFrame(rows, columns=["birth", "entry", "exit", "died", "group"])


def tabulate(lives, **options):
    options = {"start": START, "end": END, "by": lives.group, "calendar_year": True} | options
    return sl.exposure_from_dates(lives.birth, lives.entry, lives.exit, lives.died, **options)


def same(found, expected):
    assert_frame_equal(found, expected, check_dtype=False, rtol=0, atol=1e-9)


@pytest.mark.parametrize("age", ["last", "nearest", "next"])
def test_dates_agree_with_a_count_of_days(awkward, age):
    counted = count_days(awkward, age)
    same(tabulate(awkward, age=age), counted)
    same(tabulate(awkward, age=age, by=None, calendar_year=False), counted.groupby("age").sum())


@pytest.fixture(scope="module")
def policies(awkward):
    """Some awkward lives, and some who leave on or beside an anniversary of entry."""
    entries = [date(1996, 2, 29), date(2000, 2, 29), date(1997, 3, 1), date(1999, 12, 31)]
    rows = [
        (born, entry, birthday(entry, year) + step * DAY, True, "a")
        for born in (date(1940, 2, 29), date(1950, 12, 31))
        for entry in entries
        for year in (2000, 2001)
        for step in (-1, 0, 1)
        if birthday(entry, year) + step * DAY >= entry
    ]
    rows += [(date(1940, 2, 29), entry, None, False, "b") for entry in entries]
    return pd.concat([awkward[:80], pd.DataFrame(rows, columns=awkward.columns)], ignore_index=True)


@pytest.mark.parametrize("age", ["last", "nearest", "next"])
def test_durations_and_amounts_agree_with_a_count_of_days(policies, age):
    sums = np.random.default_rng(1).integers(0, 9, len(policies))
    counted = count_days(policies, age, [1, 2, 4], sums)
    found = tabulate(policies, age=age, duration=[1, 2, 4], amounts=sums)
    same(found, counted)
    same(found.groupby(["group", "year", "age"]).sum(), tabulate(policies, age=age, amounts=sums))
    plain = tabulate(policies, age=age, duration=[0, 1, 2, 4], by=None, calendar_year=False)
    same(plain, counted.groupby(["duration", "age"]).sum().iloc[:, :3])


def test_a_huge_amount_leaves_no_rounding_error_in_other_cells():
    dates = ["1960-01-01"] * 3, ["2000-01-01", "2001-01-01", "2010-01-01"]
    exits = ["2005-01-01", "2004-01-01", "2015-01-01"]
    amounts = [1e9 / 3, 1e8 / 7, 1]
    found = sl.exposure_from_dates(*dates, exits, [0] * 3, amounts=amounts, by=["a", "a", "b"])
    assert found.central_squares["b"].tolist() == [1] * 5


def test_one_instant_is_read_by_each_rows_own_clock():
    london = pd.Timestamp("2020-06-30 23:00", tz="Europe/London")
    dates = [london, london.tz_convert("Asia/Tokyo")]
    for column in (dates, pd.Series(dates, dtype=object)):
        assert sl.exact_age("2000-07-01", column) == pytest.approx([19 + 365 / 366, 20])


def test_halves_of_a_file_or_of_a_study_add_up_in_any_order(awkward):
    whole = tabulate(awkward)
    same(tabulate(awkward[:7]).add(tabulate(awkward[7:]), fill_value=0), whole)
    early, late = tabulate(awkward, end="2000-02-28"), tabulate(awkward, start="2000-02-29")
    same(early.add(late, fill_value=0), whole)
    same(tabulate(awkward[::-1]), whole)
    nobody = tabulate(awkward, start="1950-01-01", end="1950-12-31")
    assert nobody.empty
    same(whole.add(nobody, fill_value=0), whole)


def test_exact_ages_agree_with_pyears(reference):
    blood = sl.dataset("flchain").query("days > 0")
    entry = blood.age + 0.3001
    found = sl.exposure(entry, entry + blood.days / 365.25, blood.died, by=blood.sex)
    r = pd.DataFrame(reference("exposure")["ages"]).set_index(["sex", "age"]).sort_index()
    assert found.index.tolist() == r.index.tolist()
    assert found.deaths.tolist() == r.event.tolist()
    assert_allclose(found.central, r.pyears, rtol=1e-9)


def test_dates_agree_with_pyears_but_for_the_length_of_a_year(reference):
    people, r = sl.dataset("denmark_diabetes"), reference("exposure")
    columns = people.birth_date, people.diagnosis_date, people.exit_date, people.died
    found = sl.exposure_from_dates(*columns, calendar_year=True)
    years = found.groupby("year").sum()
    decades = found.groupby(found.index.get_level_values("age") // 10).sum()
    assert_allclose(years.central, r["years"]["pyears"], rtol=1 / 365)
    assert_allclose(decades.central, r["decades"]["pyears"], rtol=1 / 365)
    # pyears puts a death on 1 January in the old year, unless the life entered on that day.
    moved = people.exit_date - pd.Timedelta(days=1)
    moved = moved.where(people.exit_date > people.diagnosis_date, people.exit_date)
    as_r = sl.exposure_from_dates(*columns[:2], moved, people.died, calendar_year=True)
    assert as_r.deaths.groupby("year").sum().tolist() == r["years"]["event"]
    assert found.deaths.sum() == people.died.sum()


def test_the_four_lives_of_the_chapter():
    found = sl.exposure([60.25, 60.5, 61.25, 61.5], [63, 61.75, 62.5, 62.25], [0, 1, 0, 1])
    assert found.index.tolist() == [60, 61, 62]
    assert found.to_numpy().tolist() == [[0, 1.25, 1.25], [1, 3, 3.25], [1, 1.75, 2.5]]


def test_the_dated_life_of_the_chapter():
    life = ["1958-09-10"], ["2019-03-01"], ["2021-02-15"], [True]
    found = sl.exposure_from_dates(*life, start="2020-01-01", end="2022-12-31")
    assert_allclose(found, [[0, 253 / 366, 253 / 366], [1, 158 / 365, 1]])


def test_a_leap_day_life_has_one_year_at_each_age():
    found = sl.exposure_from_dates(["1960-02-29"], ["2020-02-29"], ["2024-02-29"], [0])
    assert found.central.to_dict() == {60: 1, 61: 1, 62: 1, 63: 1}
    assert sl.exact_age("1896-02-29", "1900-03-01") == 4
    assert sl.exact_age(["1960-02-29"], "2021-02-28") == pytest.approx([60 + 365 / 366])


def test_a_death_without_time_at_risk_is_counted():
    found = sl.exposure([3.25, 0, 7.5], [3.25, 2, 7.5], [1, 1, 0])
    assert found.index.tolist() == [0, 1, 2, 3]
    assert found.loc[2:].to_numpy().tolist() == [[1, 0, 1], [1, 0, 0.75]]
    dated = sl.exposure_from_dates(["1960-01-01"], ["2020-07-02"], ["2020-07-02"], [1])
    assert dated.loc[60].tolist() == [1, 0, 0.5]


def test_rounding_noise_does_not_move_a_birthday():
    found = sl.exposure([60 - 1e-13, 60, 0.1 + 0.2], [61 - 1e-13, 62 + 1e-13, 0.3], [1, 0, 0])
    assert found.deaths.to_dict() == {60: 0, 61: 1}


def test_groups_keep_their_names_and_order():
    size = pd.Categorical(["small", "large", "small"], ["small", "unused", "large"])
    by = pd.DataFrame({"size": size, "smoker": [True, False, False]})
    found = sl.exposure([1, 1, 1], [1.25, 1.5, 1.75], [0, 0, 0], by=by).central
    assert found.index.names == ["size", "smoker", "age"]
    assert found.index.tolist() == [("small", False, 1), ("small", True, 1), ("large", False, 1)]
    assert found.tolist() == [0.75, 0.25, 0.5]


@pytest.mark.parametrize(
    "exit",
    [
        ["2020-07-02", None],
        [" 2020-07-02T23:59:00+10:00", ""],
        ["2020-07-02", "9999-12-31"],
        [date(2020, 7, 2), np.nan],
        [datetime(2020, 7, 2, 18), pd.NaT],
        np.array(["2020-07-02", "NaT"], "datetime64[D]"),
        pd.Series(["2020-07-02", None], dtype="category"),
        pd.Series(["2020-07-02", None], dtype="string"),
        pd.to_datetime(["2020-07-02 00:30", None]).tz_localize("Asia/Tokyo"),
    ],
)
def test_every_form_of_date_is_read_alike(exit):
    born, entry = ["1960-01-01"] * 2, ["2020-01-01"] * 2
    found = sl.exposure_from_dates(born, entry, exit, [1, 0], end=pd.Timestamp("2020-12-31"))
    assert found.to_numpy().tolist() == [[1, 1.5, 2]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"entry": ["03/04/2020"]}, "entry is not a date in row 0 .'03/04/2020'.*sl.read_table"),
        ({"entry": [43924]}, "not a date.*sl.read_table"),
        ({"entry": [2020.25]}, "not a date"),
        ({"entry": ["20200403"]}, "not a date"),
        ({"entry": ["2020-04"]}, "not a date"),
        ({"entry": ["2019-02-29"]}, "not a date"),
        ({"birth": [None]}, "birth is missing"),
        ({"birth": [["1960-01-01"]]}, "one column"),
        ({"birth": "1960-01-01"}, "list, array or Series"),
        ({"birth": ["2060-01-01"]}, "entry is before birth"),
        ({"exit": ["2019-01-01"]}, "exit is before entry"),
        ({"exit": [None]}, "still in force"),
        ({"exit": [None], "event": [1], "end": "2022-01-01"}, "no exit date"),
        ({"exit": ["9999-12-31"]}, "stand-in"),
        ({"event": ["dead"]}, "comparison"),
        ({"event": [0, 1]}, "differ in length"),
        ({"start": 2020}, "start must be one date"),
        ({"end": pd.NaT}, "end must be one date"),
        ({"start": "2021-01-02", "end": "2021-01-01"}, "is after end"),
        ({"end": np.datetime64("2020-12")}, "end must be one date"),
        ({"entry": [np.datetime64("2020")]}, "entry is not a date"),
        ({"entry": np.array(["2020-04"], "datetime64[M]")}, "entry is not a date"),
        ({"amounts": [-1]}, "amounts is below 0"),
        ({"amounts": [None]}, "amounts is missing"),
        ({"duration": [2, 1]}, "duration does not increase"),
        ({"duration": [0.5]}, "whole years"),
        ({"duration": [1], "by": pd.Series([1], name="duration")}, "Rename"),
        ({"age": "exact"}, "'nearest'"),
        ({"by": [None]}, "by is missing"),
        ({"by": pd.Series([1], name="age")}, "Rename"),
        ({"birth": [], "entry": [], "exit": [], "event": []}, "empty"),
    ],
)
def test_bad_dates_are_refused(change, message):
    life = {"birth": ["1960-01-01"], "entry": ["2020-01-01"], "exit": ["2021-01-01"], "event": [0]}
    with pytest.raises(sl.DataError, match=message):
        sl.exposure_from_dates(**life | change)


@pytest.mark.parametrize(
    ("entry", "exit", "message"),
    [
        (60, 5, "not a length"),
        (-1, 5, "below 0"),
        (1, np.nan, "missing"),
        (1, np.inf, "infinite"),
        (1, 1e18, "ages in years"),
    ],
)
def test_bad_ages_are_refused(entry, exit, message):
    with pytest.raises(sl.DataError, match=message):
        sl.exposure([entry], [exit], [0])


def test_memory_does_not_grow_with_the_years_that_a_life_spans():
    born = np.datetime64("1930-01-01") + np.arange(20_000)
    tracemalloc.start()
    found = sl.exposure_from_dates(
        born, born, born + 29_220, np.ones(born.size), calendar_year=True
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found.central.sum() == pytest.approx(80 * born.size)
    assert peak < 1000 * born.size


COUNTS = pd.DataFrame(
    {2020: [500, 460, 400], 2021: [540, 470, 430], 2022: [520, 510, 440]}, [69, 70, 71]
)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, {69: 1050, 70: 955, 71: 850}),
        ({"census_age": "next"}, {69: 1050, 70: 955, 71: 850}),
        ({"death_age": "next"}, {70: 1050, 71: 955, 72: 850}),
        ({"death_age": "nearest"}, {70: 1002.5, 71: 902.5}),
        ({"census_age": "nearest", "death_age": "last"}, {69: 1002.5, 70: 902.5}),
        ({"census_age": "next", "death_age": "last"}, {68: 1050, 69: 955, 70: 850}),
        ({"death_age": "calendar"}, {70: 1010, 71: 900}),
        ({"between": (2020.5, "2021-01-01")}, {69: 265, 70: 233.75, 71: 211.25}),
    ],
)
def test_census_sums(options, expected):
    assert sl.census_exposure(COUNTS, **options).to_dict() == pytest.approx(expected)
    assert sl.census_exposure(COUNTS.iloc[::-1, ::-1], **options).to_dict() == pytest.approx(
        expected
    )


def test_censuses_on_uneven_dates():
    counts = pd.DataFrame([[100, 200, 100]], [40], ["2020-01-01", date(2020, 7, 2), "2022-01-01"])
    assert sl.census_exposure(counts)[40] == pytest.approx(0.5 * 150 + 1.5 * 150)


@pytest.mark.parametrize(
    ("counts", "options", "message"),
    [
        (COUNTS.to_numpy(), {}, "must be a DataFrame"),
        (COUNTS.T, {}, "counts.T"),
        (COUNTS[[2020]], {}, "two censuses"),
        (COUNTS[[2020, 2020]], {}, "repeats"),
        (COUNTS.drop(70), {}, "jump from 69 to 71"),
        (COUNTS.replace(470, np.nan), {}, "missing in the cell for age 70 in 2021"),
        (COUNTS.replace(470, "many"), {}, "not a number"),
        (-COUNTS, {}, "negative"),
        (COUNTS.rename(columns=str), {}, "heading"),
        (COUNTS, {"between": (2019, 2021)}, "within the censuses"),
        (COUNTS, {"between": 2021}, "two times"),
        (COUNTS, {"between": (2020.5, 2022), "death_age": "calendar"}, "whole calendar years"),
        (COUNTS[:1], {"death_age": "nearest"}, "too few ages"),
    ],
)
def test_bad_censuses_are_refused(counts, options, message):
    with pytest.raises(sl.DataError, match=message):
        sl.census_exposure(counts, **options)


def test_a_lexis_diagram_draws_what_is_inside_the_study():
    lives = ["1960-01-01"] * 2, ["2010-01-01"] * 2, ["2020-07-02", "2012-01-01"], [1, 1]
    ax = sl.lexis_diagram(*lives, start="2019-01-01")
    assert_allclose(ax.collections[0].get_segments(), [[[2019, 59], [2020.5, 60.5]]])
    assert [len(line.get_xdata()) for line in ax.lines] == [0, 1]
    with pytest.raises(sl.DataError, match="No life"):
        sl.lexis_diagram(*lives, start="2030-01-01")
