"""Small invented files, in the layouts of the statistical offices."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

import survlib as sl

HMD = """Erewhon, Life tables (period 1x1), Males\tLast modified: 1 Jan 2020;  Methods Protocol: v6

  Year     Age        mx       qx      lx      Lx
  2000     108   0.22222  0.20000  100000   90000
  2000     109   0.66667  0.50000   80000   60000
  2000     110+  0.80000  1.00000   40000   50000
  2001     108   0.10526  0.10000  100000   95000
  2001     109   0.66667  0.50000   90000   67500
  2001     110+        .  1.00000   45000   50000
"""


@pytest.mark.parametrize("text", [HMD, HMD.split("\n", 2)[2].replace("\n", "\r\n")])
def test_hmd(saved, text):
    table = sl.read_hmd(saved(text))
    assert list(table) == ["year", "age", "mx", "qx", "lx", "Lx"]
    assert table.iloc[2].tolist() == [2000, 110, 0.8, 1, 40000, 50000]
    assert np.isnan(table.mx[5])
    with pytest.raises(sl.DataError, match="year= one of: 2000, 2001"):
        sl.read_life_table(saved(text))
    assert sl.read_life_table(saved(text), year=2001).p(108, 2) == approx(0.45)
    assert sl.read_life_table(saved(text), year=2000, tail="constant").expectation(110) == approx(
        1.25
    )


def test_hmd_in_groups(saved):
    table = sl.read_hmd(
        saved("Year Age Female Male\n1950-1954 0 1.5 2\n1950-1954 1-4 3 4\n1950-1954 5+ 5 6")
    )
    assert (table.age.tolist(), table.year[0]) == ([0, 1, 5], "1950-1954")


def test_a_sex_that_the_file_does_not_hold_is_refused(saved):
    assert sl.read_life_table(saved(HMD), year=2000, sex="male").q(108) == approx(0.2)
    with pytest.raises(sl.DataError, match="sex is 'female'"):
        sl.read_life_table(saved(HMD), year=2000, sex="female")


def test_sexes_side_by_side_on_a_sheet_for_each_period(saved):
    def sheet(q):
        titles = [["Life tables"], ["Tables, Males", None, None, None, "Tables, Females"]]
        return [
            *titles,
            ["age", "qx", "lx", None, "age", "qx", "lx"],
            [99, q, 1000, None, 99, q / 2, 1000],
            [100, 0.4, 700, None, 100, 0.3, 850],
        ]

    path = saved(
        {
            "Notes": [["Number", "Text"], [1, "A note"]],
            "2018-2020": sheet(0.3),
            "2017-2019": sheet(0.32),
        }
    )
    with pytest.raises(sl.DataError, match=r"sheet= one of \['2018-2020', '2017-2019'\]"):
        sl.read_life_table(path)
    with pytest.raises(sl.DataError, match="sex= one of: male, female"):
        sl.read_life_table(path, sheet="2017-2019")
    table = sl.read_life_table(path, year="2017-2019", sex="Females")
    assert table.q(99) == approx(0.16)
    with pytest.raises(sl.DataError, match="tail"):
        table.expectation(99)


def test_q_is_preferred_to_an_l_that_has_rounded_to_nothing(saved):
    text = "Functions at 2 percent\nMales\n,,,o,(12)\nYear,x,q(x),l(x),L(x)\n2018,118,0.6,1,1\n2018,119,0.7,0,0\n"
    assert sl.read_life_table(saved(text)).p(118, 2) == approx(0.12)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Age;q_x\n61;0,2\n60;0,1", {}),
        ("age lx\n60 1000\n61 900\n62 720", {}),
        ("age,deaths,exposure\n60,10,95\n61 and over,20,90", {"fractional": "uniform"}),
        ("age,sex,qx\n60,M,.3\n60,F,.1\n61,M,.4\n61,F,.2", {"sex": "female"}),
        ("age,qx male,qx female\n60,.1,.3\n61,.2,.4\n62,,.5", {"sex": "m"}),
        ("alter,wert\n60,10%\n61,20%", {"age": "Alter", "column": "Wert", "kind": "q"}),
    ],
)
def test_plain_tables(saved, text, options):
    assert sl.read_life_table(saved(text), **options).q([60, 61]) == approx([0.1, 0.2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,qx\n60,8.1\n61,9", "Row 2, column 'qx'.*per thousand"),
        ("age,qx\n60,.1\n61,\n62,.2", "Row 3, column 'qx'"),
        ("age,qx\n60,.1\n60,.2", "Row 3.*repeats an age"),
        ("age,qx\n60,.1\n61,.1\n63,.1\n64,.1", "Row 3.*gap"),
        ("age,qx\n60,.1\n61,.1\n62,.1\n64,.1", "Row 4.*gap"),
        ("age,lx\n60,10\n61,11", "Row 3, column 'lx'"),
        ("age,Lx,dx,Dx\n60,10,1,1\n61,9,1,1", "column="),
        ("age,rate\n60,.1\n61,.2", "kind="),
    ],
)
def test_doubtful_tables_are_refused(saved, text, message):
    with pytest.raises(sl.DataError, match=message):
        sl.read_life_table(saved(text))


def xml(*tables, content="Insured Lives Mortality", identity=1):
    def axis(values):
        return "<Axis>" + "".join(f'<Y t="{t}">{v}</Y>' for t, v in values.items()) + "</Axis>"

    def table(values):
        select = isinstance(next(iter(values.values())), dict)
        names = "".join(
            f"<AxisDef><AxisName>{n}</AxisName></AxisDef>"
            for n in ["Age", "Duration"][: 1 + select]
        )
        body = (
            "".join(f'<Axis t="{x}">{axis(row)}</Axis>' for x, row in values.items())
            if select
            else axis(values)
        )
        return f"<Table><MetaData>{names}</MetaData><Values>{body}</Values></Table>"

    about = f"<TableIdentity>{identity}</TableIdentity><ContentType>{content}</ContentType>"
    return f'\ufeff<?xml version="1.0"?><XTbML><ContentClassification>{about}</ContentClassification>{"".join(map(table, tables))}</XTbML>'


ULTIMATE = {61: 0.3, 62: 0.4, 63: 1, 64: 0}


@pytest.mark.parametrize("first", [0, 1])
def test_select_and_ultimate_xml(saved, first):
    rows = {59: ["", 0.1], 60: [0.1, 0.2], 61: [0.15, ""]}
    table = sl.read_life_table(
        saved(xml({x: dict(enumerate(row, first)) for x, row in rows.items()}, ULTIMATE))
    )
    assert table.select(60).q([60, 61, 62, 63]) == approx([0.1, 0.2, 0.4, 1])
    assert table.select(61).q([61, 62]) == approx([0.15, 0.4])


def test_the_series_filed_by_attained_age_is_rearranged(saved):
    select = {60: {1: 0.1, 2: 0.15}, 61: {1: 0.12, 2: 0.2}}
    assert sl.read_life_table(saved(xml(select, ULTIMATE, identity=2360))).select(60).q(
        61
    ) == approx(0.2)


def test_the_societys_csv(saved):
    block = 'Table # ,{}\nScaling Factor:,0\n"Row, Column (if applicable)->AxisName:",{}\n\nRow\\Column,{}\n'
    text = "Table Name:,A – B\nTable Identity:,9\nContent Type:,CSO / CET\n\n"
    text += (
        block.format(1, "Age,Duration", "1,2")
        + "60,0.1,0.2\n61,0.15,\n\n"
        + block.format(2, "Age", 1)
        + "62,0.4,\n63,1,\n"
    )
    assert sl.read_life_table(saved(text, "cp1252")).select(60).p(60, 3) == approx(0.9 * 0.8 * 0.6)


def test_survivors_and_a_choice_of_tables(saved):
    assert sl.read_life_table(saved(xml({0: 50, 1: 40, 2: 0}, content="Life Table"))).q(
        0
    ) == approx(0.2)
    assert sl.read_life_table(saved(xml(ULTIMATE, {61: 0.5})), table=2, per=1).q(61) == 0.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (xml(ULTIMATE, content="Projection Scale"), "not mortality"),
        (xml(ULTIMATE, ULTIMATE), "table="),
        (xml({60: {1: 0.1, 2: 0.2}}), "Only one table by age"),
        (xml({60: 0.1, 65: 0.2}), "every age"),
        (xml({60: 1.2}), "age 60 is not a probability"),
        (xml({60: "x"}), "'x' at 60"),
        (xml(ULTIMATE)[:-9], "not well-formed"),
        (
            xml({60: "&e;"}).replace("<XTbML>", '<!DOCTYPE XTbML [<!ENTITY e "0.1">]><XTbML>'),
            "never expanded",
        ),
    ],
    ids=range(8),
)
def test_other_xml_is_refused_with_the_reason(saved, text, message):
    with pytest.raises(sl.DataError, match=message):
        sl.read_life_table(saved(text))


@settings(
    derandomize=True,
    max_examples=25,
    deadline=None,
    suppress_health_check=list(HealthCheck),
    database=None,
)
@given(q=st.lists(st.floats(0, 0.99), min_size=2, max_size=9), first=st.integers(0, 90))
def test_round_trip(saved, q, first):
    rates = dict(enumerate(q, first))
    written = "age,qx\n" + "".join(f"{x},{value!r}\n" for x, value in rates.items())
    for content in (xml(rates), written, {"Table": [["Age", "qx"], *rates.items()]}):
        assert sl.read_life_table(saved(content), per=1).q(list(rates)) == approx(q, rel=1e-12)


def test_xml_in_the_encoding_that_it_declares(saved):
    text = xml(ULTIMATE, content="Mortality Смертность")[1:]
    path = saved(text.replace('"1.0"', '"1.0" encoding="windows-1251"'), "cp1251")
    assert sl.read_life_table(path).q(61) == approx(0.3)


def test_round_survivors_do_not_excuse_a_disagreement():
    frame = pd.DataFrame({"age": [60, 61, 62], "qx": [0.01, 0.02, 0.03], "lx": [1000, 900, 800]})
    with pytest.warns(sl.DataWarning, match="lx"):
        sl.read_life_table(frame)
