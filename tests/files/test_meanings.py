"""What a life table's columns mean, how wide its rows are, and how it ends."""

from math import exp, sqrt

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import survlib as sl


def test_m_beside_f_is_a_sex(sample, saved):
    with pytest.raises(sl.DataError, match="sex= one of: male, female.*kind="):
        sl.read_life_table(sample("age_m_f.csv"))
    with pytest.raises(sl.DataError, match="kind="):
        sl.read_life_table(sample("age_m_f.csv"), sex="male")
    for told in ({"sex": "male"}, {"column": "M"}):
        assert sl.read_life_table(sample("age_m_f.csv"), kind="q", **told).q(100) == approx(0.36)
    assert sl.read_life_table(saved("age,qx_m,qx_f\n60,.1,.2"), sex="f").q(60) == approx(0.2)
    with pytest.warns(sl.DataWarning, match="may mean men"):
        sl.read_life_table(saved("Age,M\n60,.1\n61,.2"))


def test_years_lived_are_not_survivors(sample, saved):
    for source in (sample("big_L.csv"), sl.read_table(sample("big_L.csv"))):
        with pytest.raises(sl.DataError, match="years lived"):
            sl.read_life_table(source)
    with pytest.warns(sl.DataWarning, match="years lived"):
        assert sl.read_life_table(saved("Age,Lx\n60,950\n61,760")).q(60) == approx(0.2)
    assert sl.read_life_table(saved("Age,Lx\n60,1000\n61,800")).q(60) == approx(0.2)


def test_a_repeated_name(sample, saved):
    path = sample("same_name_twice.csv")
    assert sl.read_life_table(path, column="qx (1)").q(0) == approx(0.004)
    assert "agrees with 'lx (2)'" in sl.read_life_table(path, column="qx (2)").reading
    with pytest.warns(sl.DataWarning, match="the first was taken"):
        assert sl.read_life_table(path, column="qx").q(0) == approx(0.004)
    apart = saved("age,qx,age,qx\n0,.1,50,.3\n1,.2,51,.4")
    assert sl.read_life_table(apart, column="qx (2)", per=1).q(51) == approx(0.4)


@pytest.mark.parametrize(("sex", "rate"), [("female", 0.004), ("male", 0.006), ("total", 0.005)])
def test_a_title_says_that_these_are_central_rates(sample, sex, rate):
    for source in (sample("hmd_rates.txt"), sl.read_hmd(sample("hmd_rates.txt"))):
        assert sl.read_life_table(source, sex=sex).p(0) == approx(exp(-rate))
    assert sl.read_life_table(sample("hmd_rates.txt"), column=sex).p(0) == approx(exp(-rate))


def test_other_labels_are_chosen_in_pandas(sample):
    for year in (None, 2021):
        with pytest.raises(sl.DataError, match="read_table.*pass that DataFrame"):
            sl.read_life_table(sample("other_labels.csv"), age="Alter", year=year)
    table = sl.read_table(sample("other_labels.csv"))
    assert sl.read_life_table(table[table.jahr == 2021], age="Alter").q(0) == approx(0.0038)


def test_a_table_reads_its_own_frame():
    table = sl.LifeTable.from_rates([0, 1, 5, 10], [0.02, 0.003, 0.001, 0.05], tail="constant")
    again = sl.read_life_table(table.table(), fractional="constant")
    assert again.expectation([0, 3, 10]) == approx(table.expectation([0, 3, 10]))


@pytest.mark.parametrize(
    ("heading", "cell", "options"),
    [
        ("qx (%)", "1.9", {}),
        ("qx (%)", "1.9%", {}),
        ("qx (%)", "1.9", {"per": 100}),
        ("qx", "1.9", {"per": 100}),
        ("qx", "19", {"per": 1000}),
        ("1000qx", "19", {}),
        ("qx per 1000", "19", {}),
        ("q(x) ‰", "19", {}),
        ("Rate per 100 000", "1900", {"kind": "q"}),
    ],
)
def test_scales(saved, heading, cell, options):
    assert sl.read_life_table(saved(f"age,{heading}\n0,{cell}"), **options).q(0) == approx(0.019)


def test_per_cent_in_a_file_and_in_a_sheet(sample, saved):
    assert sl.read_life_table(sample("per_cent.csv")).q([0, 1]) == approx([0.019, 0.005])
    with pytest.warns(sl.DataWarning, match="not divided by 100"):
        assert sl.read_life_table(saved({"s": [["age", "qx (%)"], [0, 0.019]]})).q(0) == approx(
            0.019
        )
    with pytest.warns(sl.DataWarning, match="per=1000"):
        sl.read_life_table(saved("age,mx\n0,4.1\n1,0.3\n2,0.2"))


def test_counts_are_not_rates(sample):
    path = sample("deaths_population.csv")
    for told in ({}, {"column": "dths", "kind": "m"}, {"column": "dths", "kind": "q"}):
        with pytest.raises(sl.DataError, match="deaths= and exposure="):
            sl.read_life_table(path, **told)
    table = sl.read_life_table(path, deaths="dths", exposure="pop")
    assert table.p(0) == approx(exp(-150 / 50_000))
    assert "166 deaths" in table.reading
    with pytest.raises(sl.DataError, match="different columns"):
        sl.read_life_table(path, deaths="pop", exposure="pop")
    with pytest.warns(sl.DataWarning, match="swapped"):
        sl.read_life_table(path, deaths="pop", exposure="dths", per=1)


@pytest.mark.parametrize("tail", [None, "constant"])
def test_an_open_group_is_open(sample, tail):
    table = sl.read_life_table(sample("open_age.csv"), tail=tail)
    assert table.expectation([70, 85]) == approx([15.7, 6.8], abs=0.05)
    assert repr(table).splitlines()[2:5] == [
        "Read 4 ages from open_age.csv",
        "age is 'age'; q is 'nqx'; it agrees with 'lx', 'ex'",
        "The last age, 85, is an open group, with its force from 'ex'",
    ]
    assert sl.read_life_table(sample("open_age.csv"), tail="close").limiting_age == 90


@pytest.mark.parametrize(
    "label", ["85+", "85 and over", "85 ou mais", "85 Jahre und älter", "85+ years", "≥85"]
)
@pytest.mark.parametrize(
    ("names", "first", "last"),
    [
        ("qx,mx", ".2,.2222", "1,.125"),
        ("qx,ex", ".2,7.3", "1,8"),
        ("qx,lx,Lx", ".2,1000,900", "1,800,6400"),
        ("lx,Tx", "1000,7300", "800,6400"),
        ("mx", ".2222", ".125"),
    ],
)
def test_the_force_in_an_open_group(saved, label, names, first, last):
    table = sl.read_life_table(
        saved(f"age,{names}\n84,{first}\n{label},{last}"), fractional="uniform"
    )
    assert table.expectation([84, 85]) == approx([0.9 + 0.8 * 8, 8], rel=1e-4)


def test_values_can_show_that_a_last_age_is_open_or_closed(saved):
    assert sl.read_life_table(saved("age,qx,ex\n84,.2,7.3\n85,1,8")).expectation(85) == approx(8)
    assert sl.read_life_table(saved("age,qx,ex\n84,.2,1.3\n85,1,.5")).limiting_age == 86


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,qx\n84,.2\n85+,1", "everyone in it dies by 86"),
        ("age,lx\n84,10\n85+,8", "the table stops at 85"),
        ("age,qx\n84,.2\n85+,.3", "continued for ever"),
    ],
)
def test_an_open_group_with_no_rate(saved, text, message):
    with pytest.warns(sl.DataWarning, match=message):
        assert sl.read_life_table(saved(text)).q(84) == approx(0.2)


def test_ages_with_units(sample, saved):
    with pytest.warns(sl.DataWarning, match="10, is an open group"):
        assert sl.read_life_table(sample("ages_with_units.csv")).ages.tolist() == [0, 1, 5, 10]
    assert sl.read_life_table(saved("age;qx\n0 Jahre;0,1\n1 Jahr;0,2")).q(1) == approx(0.2)
    with pytest.raises(sl.DataError, match="6 months"):
        sl.read_life_table(saved("age,qx\n0,.1\n6 months,.1\n1,.2"))


@pytest.mark.parametrize(
    ("labels", "edges"),
    [
        ("0 1-4 5-9", [0, 1, 5, 10]),
        ("0-1 1-5 5-10", [0, 1, 5, 10]),
        ("0-1 1-4 5-9", [0, 1, 5, 10]),
        ("60-61 61-62 62-63", [60, 61, 62, 63]),
        ("60-61 62-63 64-73", [60, 62, 64, 74]),
    ],
)
def test_labels_state_their_widths(saved, labels, edges):
    table = sl.read_life_table(saved("age,qx\n" + "".join(f"{x},.1\n" for x in labels.split())))
    assert table.q(edges[:-1], np.diff(edges)) == approx([0.1] * 3)
    assert table.known_until == edges[-1]


def test_gaps_and_overlaps_between_labels(sample, saved):
    with pytest.raises(sl.DataError, match="Row 3.*'61-62'.*gap"):
        sl.read_life_table(sample("gap_cdc_ages.csv"))
    with pytest.raises(sl.DataError, match="Row 2.*gap"):
        sl.read_life_table(saved("age,qx\n0,.1\n5-9,.1\n10-14,.1"))
    with pytest.raises(sl.DataError, match="Row 2.*overlaps"):
        sl.read_life_table(saved("age,qx\n0-4,.1\n1-4,.1\n5-9,.1"))


def test_rates_at_every_fifth_age(sample, saved):
    path = sample("every_fifth_age.csv")
    with pytest.warns(sl.DataWarning, match="width=5.*width=1"):
        assert sl.read_life_table(path).q(40, 5) == approx(0.001)
    assert sl.read_life_table(path, width=5).q(60, 5) == approx(0.008)
    assert sl.read_life_table(path, width=1).q([40, 45, 60]) == approx([0.001, 0.0016, 0.008])
    assert sl.read_life_table(saved("age,qx\n0,.1\n2,.3\n4,0"), width=1).q([1, 3]) == approx(
        [sqrt(0.03), 0.15]
    )
    with pytest.raises(sl.DataError, match="width=5 or width=1"):
        sl.read_life_table(path, width=3)
    with pytest.warns(sl.DataWarning, match="disagrees with 'lx'.*width=1"):
        sl.read_life_table(saved("age,qx,lx\n40,.011,10000\n45,.017,9351"))


@pytest.mark.parametrize("wrong", [None, "l", "d", "m", "L", "e"])
def test_columns_that_repeat_each_other_are_compared(wrong):
    columns = sl.LifeTable.from_q(range(60, 65), [0.011, 0.012, 0.013, 0.5, 1]).table()
    columns["m"] = columns.d / columns.L
    columns = columns.round({"l": 0, "d": 0, "L": 0, "m": 5, "e": 2}).drop(columns="T")
    if wrong is None:
        assert (
            "agrees with 'mx', 'dx', 'Lx', 'lx', 'ex'"
            in sl.read_life_table(columns.add_suffix("x"), per=1).reading
        )
        return
    columns.loc[61, wrong] *= 1.1
    with pytest.warns(
        sl.DataWarning, match=f"built from 'qx', which disagrees with .*'{wrong}x'.*first at 6[01]"
    ):
        assert sl.read_life_table(columns.add_suffix("x"), per=1).q(61) == approx(0.012)


@pytest.mark.parametrize("name", ["select_columns.csv", "select_by_duration.csv"])
def test_a_select_table_by_attained_age(sample, name):
    table = sl.read_life_table(sample(name))
    assert table.select(60).q([60, 61, 62]) == approx([0.005, 0.0078, 0.010])
    assert "each row was read as one attained age" in repr(table)


@pytest.mark.parametrize(
    ("names", "options"),
    [
        ("x,q[x],q[x]+1,qx+2", {}),
        ("Issue age,Duration 1,Duration 2,Ultimate", {}),
        ("age,dur 0,dur 1,dur 2+", {"rows": "selection"}),
    ],
)
def test_a_select_table_by_age_at_selection(saved, names, options):
    table = sl.read_life_table(saved(f"{names}\n60,.1,.2,.3\n61,.15,.25,.35"), **options)
    assert table.select(60).q([60, 61, 62, 63]) == approx([0.1, 0.2, 0.3, 0.35])
    assert "age at selection" in table.reading


@pytest.mark.parametrize(
    "text",
    [
        "x,l[x],l[x]+1,lx+2\n60,1000,900,720\n61,800,700,504",
        "x,l[x],l[x-1]+1,lx\n60,1000,,\n61,800,900,\n62,,700,720\n63,,,504",
    ],
)
def test_a_select_table_of_survivors(saved, text):
    assert sl.read_life_table(saved(text)).select(60).q([60, 61, 62]) == approx([0.1, 0.2, 0.3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,dur 0,dur 1,ult\n60,.1,.2,.3\n61,.1,.2,.3", 'rows="attained".*rows="selection"'),
        ("x,q[x],q[x]+1\n60,.1,.2\n61,.1,.2", "ultimate rates"),
        ("x,q[x],qx\n60,.1,.2\n61,,.2\n62,.1,.2", "Row 3.*missing"),
        ("x,q[x],q[x+1],qx\n60,.1,.2,.3\n61,.1,.2,.3", "a column for each duration"),
        ("x,q[x],qx\n60,.1,.2\n62,.1,.2", "Row 2.*gap"),
    ],
)
def test_doubtful_select_tables(saved, text, message):
    with pytest.raises(sl.DataError, match=message):
        sl.read_life_table(saved(text))


def test_a_frame_with_years_and_two_tiers_of_names():
    names = pd.MultiIndex.from_product([["Males", "Females"], ["qx"]])
    index = pd.MultiIndex.from_product([[2019.0, 2020.0], [60, 61]], names=["Year", "Age"])
    frame = pd.DataFrame([[0.1, 0.2], [0.3, 0.4], [0.5, 0.6], [0.7, None]], index, names)
    table = sl.read_life_table(frame, year=2020, sex="female", per=1)
    assert table.q(60) == approx(0.6)
    assert table.reading.startswith(
        "Read 1 age from a DataFrame, year 2020, sex female (left out other rows: 3)"
    )


def test_an_exponent_is_neither_an_open_age_nor_thousands(saved):
    table = sl.read_life_table(saved("age;mx\n6.000E+01;0,1\n6.100E+01;0,2"))
    assert (table.first_age, table.known_until) == (60, 62)


def test_a_column_of_remarks_beside_the_sexes(saved):
    path = saved("age,M,F,remarks\n60,.1,.2,checked")
    assert sl.read_life_table(path, sex="f", kind="q").q(60) == approx(0.2)
