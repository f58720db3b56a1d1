"""A reading is doubted when no human population could have it, and real ones are not."""

import warnings
from math import log

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import survlib as sl

DOUBT = "No human population has"


def society(rates, name="A table"):
    about = f"Table Name:,{name}\nTable Identity:,9\nContent Type:,Annuitant Mortality\n"
    rows = "".join(f"{age},{rate}\n" for age, rate in rates.items())
    return f"{about}Table # ,1\nAxisName:,Age\nRow\\Column,1\n{rows}"


def society_xml(rates, name="A table"):
    about = f"<TableName>{name}</TableName><ContentType>Annuitant Mortality</ContentType>"
    values = "".join(f'<Y t="{age}">{rate}</Y>' for age, rate in rates.items())
    axis = "<MetaData><AxisDef><AxisName>Age</AxisName></AxisDef></MetaData>"
    return f"<XTbML>{about}<Table>{axis}<Values><Axis>{values}</Axis></Values></Table></XTbML>"


def layouts(x, q):
    """Write one rate at two ages in each way that makes a life table."""
    m = q / (1 - q / 2)
    return {
        "q": f"Rates per 1000\nage,qx\n{x},{q}\n{x + 1},{q}",
        "m": f"age,mx\n{x},{m}\n{x + 1},{m}",
        "l": f"age,lx\n{x},1\n{x + 1},{1 - q}",
        "counts": f"age,deaths,exposure\n{x},{1000 * m},1000",
        "select": f"x,q[x],qx+1\n{x - 1},{q},{q}\n{x},{q},{q}",
        "workbook": {"s": [["age", "qx"], [x, q]]},
        "society": society({x: q}),
        "xml": society_xml({x: q}),
    }


@pytest.mark.parametrize("layout", layouts(20, 0.45))
@pytest.mark.parametrize(("age", "q", "cause"), [(20, 0.45, "per=1000"), (80, 0.0005, "divided")])
def test_rates_that_nobody_has(saved, layout, age, q, cause):
    path = saved(layouts(age, q)[layout])
    with pytest.warns(sl.DataWarning, match=f"{DOUBT} .* at age {age}.*{cause}") as caught:
        sl.read_life_table(path)
    assert caught[0].filename == __file__
    table = sl.read_life_table(path, per=1, fractional="uniform")
    assert getattr(table, "ultimate", table).q(age) == approx(q)


def test_the_likely_cause_gives_the_right_table(saved):
    assert sl.read_life_table(saved(layouts(20, 0.45)["q"]), per=1000).q(20) == approx(0.00045)


@pytest.mark.parametrize(
    "rates",
    [{0: 0.45, 1: 0.2, 2: 0.1}, {20: 0.1, 21: 0.11}, {60: 0, 61: 0.001}, {109: 0.9, 110: 1}],
)
def test_epidemics_wars_and_small_studies_are_believed(saved, rates):
    table = sl.read_life_table(pd.DataFrame({"age": list(rates), "qx": list(rates.values())}))
    assert table.q(list(rates)) == approx(list(rates.values()))


@pytest.mark.parametrize("text", ["age,mx\n0,.004\n1+,.0084", "age,qx,ex\n0,.004,119.5\n1+,1,119"])
def test_an_expectation_that_nobody_has(saved, text):
    with pytest.warns(sl.DataWarning, match=f"{DOUBT} an expectation of life of 1[12]\\d years"):
        sl.read_life_table(saved(text))


@pytest.mark.parametrize("name", ["qx (%)", "qx per 1000"])
def test_a_last_q_of_one_that_a_name_has_divided(saved, name):
    path = saved(f"age,{name}\n40,0.5\n41,0.7\n42,1")
    with pytest.warns(sl.DataWarning, match=f"{DOUBT} a last q of 1 in"):
        sl.read_life_table(path)
    assert sl.read_life_table(path, per=1).q(42) == 1


@pytest.mark.parametrize(
    "name", ["qx with 25% margin", "qx at 90 per cent", "qx (110%)", "qx + 2‰"]
)
def test_an_amount_in_a_name_is_not_a_unit(saved, name):
    table = sl.read_life_table(saved(f"age,{name}\n70,.02\n71,.03\n72,1"), column=name, kind="q")
    assert table.q(70) == approx(0.02)


@pytest.mark.parametrize("write", [society, society_xml])
def test_a_tables_name_is_shown_and_may_contradict_its_type(saved, write):
    assert (
        "Widows of 1950" in sl.read_life_table(saved(write({60: 0.01}, "Widows of 1950"))).reading
    )
    for name in ("Remarriage of widows", "Lapse study"):
        with pytest.warns(sl.DataWarning, match=f"Annuitant Mortality.*{name}"):
            sl.read_life_table(saved(write({60: 0.01}, name)))


@pytest.mark.parametrize(
    ("title", "told"),
    [
        ("Rates for males (qx) and females (qy)", {"sex": "female"}),
        ("Men and women", {"sex": "male"}),
        ("Rates in 2010 (qx) and 2020 (qy)", {"year": 2020}),
    ],
)
def test_a_title_that_names_two_confirms_neither(saved, title, told):
    with pytest.warns(sl.DataWarning, match="Nothing in the file confirms"):
        table = sl.read_life_table(saved(f"{title}\nage,qx,qy\n70,.02,.01\n71,.03,.02"), **told)
    assert table.reading.startswith("Read 2 ages from file.txt (left out")


def test_a_title_that_names_one_confirms_it(saved):
    path = saved("Women in 2018-2020\nage,qx\n70,.02\n71,.03")
    assert (
        "year 2018-2020, sex female" in sl.read_life_table(path, sex="f", year="2018-2020").reading
    )


@pytest.mark.parametrize(
    "text",
    [
        "age,qx\n98,.3\n99,.4\n100,1",
        "age,qx\n98,.3\n99,.4\n100+,1",
        "age,lx\n98,100\n99,70\n100,42\n101,0",
        "x,q[x],qx+1\n97,.2,.3\n98,.3,.4\n99,.4,1",
        "x,l[x],lx+1\n97,110,100\n98,80,70\n99,50,42\n100,,0",
        society({98: 0.3, 99: 0.4, 100: 1}),
        society_xml({98: 0.3, 99: 0.4, 100: 1, 101: 1}),
    ],
)
def test_a_constant_tail_opens_a_last_q_of_one(saved, text):
    table = sl.read_life_table(saved(text), tail="constant")
    assert getattr(table, "ultimate", table).expectation(100) == approx(-1 / log(0.6))


@pytest.mark.parametrize(
    "name", ["ex_Male (Years)", "Male life expectancy in years", "e(x) male [yrs]"]
)
def test_an_expectation_with_its_unit_gives_the_open_group(saved, name):
    path = saved(f"Age,qx_Male,qx_Female,{name}\n84,.2,.1,6.82\n85,1,1,7.4")
    assert sl.read_life_table(path, sex="male").expectation(85) == approx(7.4)


def test_an_abridged_table_is_not_closed_in_silence(saved):
    path = saved("age,nqx,life left\n75,.2,12.04\n80,.3,9.43\n85,1,7.4")
    with pytest.warns(sl.DataWarning, match="85, is an open group with no m, e or L"):
        sl.read_life_table(path)
    assert sl.read_life_table(path, tail="close").limiting_age == 90


@pytest.mark.parametrize(
    ("name", "values", "said"),
    [
        # Under uniform deaths, e = 5 (1 - 0.9 / 2) + 0.1 * 2.1, and m = 0.9 / (5 (1 - 0.9 / 2)).
        (
            "ex",
            (2.25, 2.1),
            "Its e at 100 is 2.96, for the file's 2.25, because it uses only q, with uniform",
        ),
        (
            "mx",
            (0.46, 0.55),
            "Its m at 100 is 0.327, for the file's 0.46, because it uses only q, with uniform",
        ),
    ],
)
def test_a_column_that_the_table_does_not_reproduce_is_not_said_to_agree(saved, name, values, said):
    table = sl.read_life_table(saved(f"age,qx,{name}\n100-104,.9,{values[0]}\n105+,1,{values[1]}"))
    assert said in table.reading
    assert "agrees" not in table.reading


def test_a_curtate_expectation_agrees(saved):
    table = sl.read_life_table(saved("age,qx,ex\n100,.4,0.90\n101,.5,0.50\n102,1,0.00"))
    assert "agrees with 'ex'" in table.reading


@pytest.mark.parametrize("label", ["Sum", "Insgesamt", ""])
@pytest.mark.parametrize("is_first", [False, True])
def test_a_total_is_known_by_its_numbers(saved, label, is_first):
    rows = [["A", 3.5, 1], ["B", 4, 0], ["C", 6, 0]]
    rows.insert(0 if is_first else 3, [label, 13.5, 1])
    rows.insert(0, ["id", "t", "event"])
    said = f"Row {2 if is_first else 5} is the sum"
    for content in ({"s": rows}, "\n".join(",".join(map(str, row)) for row in rows)):
        with pytest.warns(sl.DataWarning, match=said):
            assert len(sl.read_table(saved(content))) == 4
        with pytest.warns(sl.DataWarning, match=said):
            sl.read_lifetimes(saved(content), time="t", event="event")


def test_an_infinite_time_is_not_a_total(saved):
    assert len(sl.read_table(saved("t\n3\n4\n9\ninf"))) == 4


def test_lives_are_seldom_taken_for_totals():
    rng = np.random.default_rng(4)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for _ in range(40):
            lives = pd.DataFrame({"t": rng.exponential(20, 10).round(), "event": [1, 0] * 5})
            sl.read_lifetimes(lives, time="t", event="event")
    assert not caught
