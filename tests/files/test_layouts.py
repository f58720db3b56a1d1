"""Tiny and untidy files, in which a row of data could pass for a title, a header or a footnote."""

from datetime import datetime

import pytest
from pytest import approx

import survlib as sl


def rows(table):
    return [list(table), *table.astype(object).where(table.notna(), None).to_numpy().tolist()]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("w\nNA\n2\n3", [["w"], [None], [2], [3]]),
        ("who,n\nAl,NA\nBo,2", [["who", "n"], ["Al", None], ["Bo", 2]]),
        ("who,n\nAl,1\nCy Jones,", [["who", "n"], ["Al", 1], ["Cy Jones", None]]),
        ("who,n\nAl,1\n*Bo,2", [["who", "n"], ["Al", 1], ["*Bo", 2]]),
        ("who,n\nAl,1\nEnd stage,2", [["who", "n"], ["Al", 1], ["End stage", 2]]),
        ("who,n\n(a) x,1\n(b) y,2", [["who", "n"], ["(a) x", 1], ["(b) y", 2]]),
        ("who,n\n# 1,1\nx,3", [["who", "n"], ["# 1", 1], ["x", 3]]),
        ("a,b\n(x),(y)\nEnd,w", [["a", "b"], ["(x)", "(y)"], ["End", "w"]]),
        ("Title, draft\n\na,b\nx,y\nz,w", [["a", "b"], ["x", "y"], ["z", "w"]]),
        ("Members\n\nname\nAl\nBo", [["name"], ["Al"], ["Bo"]]),
        (",a\n1,2\n2,3", [["column 1", "a"], [1, 2], [2, 3]]),
        ("a,,c\n1,2,3", [["a", "column 2", "c"], [1, 2, 3]]),
        ("k,note\n1,a;b\n2,c;d", [["k", "note"], [1, "a;b"], [2, "c;d"]]),
        ("land,2019,2020\nUK,5,6", [["land", "2019", "2020"], ["UK", 5, 6]]),
        ("age,n\nUnder 1,5\n1,2\n2,3", [["age", "n"], ["Under 1", 5], ["1", 2], ["2", 3]]),
        ("date of exit\n3 Feb 2020", [["date of exit"], [datetime(2020, 2, 3)]]),
    ],
)
def test_no_row_of_data_is_lost(saved, text, expected):
    assert rows(sl.read_table(saved(text))) == expected


@pytest.mark.parametrize("delimiter", ",;\t ")
@pytest.mark.parametrize(
    ("title", "foot"),
    [
        ("Table 1,2020\n\n", ""),
        ("Deaths 2020\n", "\nOffice of National Statistics, 2020"),
        ("Members\n2020\n", "* provisional"),
        ("Males, by age, and year\n", "Source: the fund, 2020"),
        ("Title; a; b\nSub; c\n", '\nNote: "x" means none'),
        ("```\n", "```"),
    ],
)
def test_titles_and_footnotes_with_delimiters_and_years(saved, delimiter, title, foot):
    text = title + "age,n\n1,2\n3,4\n".replace(",", delimiter) + foot
    assert rows(sl.read_table(saved(text))) == [["age", "n"], [1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,n\nAl,x\nBo,2\nCy,3", "Row 2, column 'n' holds 'x'"),
        ("t,s\nunknown,dead\n2,alive\n3,alive", "Row 2, column 't'"),
        ("t,s\n1,a\n2,b\nnot known,a", "Row 4, column 't'"),
        ("t,s\n1,a\n2,b\n\nx,a", "Row 5, column 't'"),
        ("t\n1\n2\nnot known", "Row 4, column 't'"),
        ("a,b\nx,y\nz,w\nq,1", "header= its number. 1: 'a b'; 2: 'x y'"),
        ("Al,1\nBo,2\nCy,3", "No row of column names"),
        ("a,b,c\n1,2,3,4\n5,6,7,8", "Row 2 has a cell"),
        ("a b\n1 5 6\n2 7 8", "Row 2 has a cell.*header=1 with names="),
    ],
)
def test_a_doubtful_row_is_reported(saved, text, message):
    with pytest.raises(sl.DataError, match=message):
        sl.read_table(saved(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("who,n\nAl,1\nBo,2\n\nCy,", "Row 5 .'Cy'. was taken for a footnote"),
        (",who,n\n,Al,1\n,Bo,2\n,Total,3", "Row 4 is a total"),
        ('a,b\n1,"x\n2,y\n3,"z\n4,w', "Row 2, column 2.*stray quotation mark"),
    ],
)
def test_a_row_that_may_be_data_is_left_out_with_a_warning(saved, text, message):
    with pytest.warns(sl.DataWarning, match=message) as caught:
        assert len(sl.read_table(saved(text))) == 2
    assert caught[0].filename == __file__


@pytest.mark.parametrize("as_workbook", [False, True])
@pytest.mark.parametrize(
    ("text", "second"),
    [
        ("Males\nage,n\n1,2\n\nFemales\nage,n\n3,4", [["age", "n"], [3, 4]]),
        ("age,n\n1,2\nFemales\nAge,N\n3,4", [["age", "n"], [3, 4]]),
        ("age,n\n1,2\n\nyear,k\n2001,4", [["year", "k"], [2001, 4]]),
        ("age,n\n1,2\n\nc,d,e\n1,2,3\n4,5,6", [["c", "d", "e"], [1, 2, 3], [4, 5, 6]]),
    ],
)
def test_stacked_tables_are_listed(saved, text, second, as_workbook):
    path = saved({"s": [line.split(",") for line in text.split("\n")]} if as_workbook else text)
    with pytest.raises(sl.DataError, match=r"table= a number from 1 to 2\. 1: .*age n"):
        sl.read_table(path)
    assert rows(sl.read_table(path, table=1)) == [["age", "n"], [1, 2]]
    assert rows(sl.read_table(path, table=2)) == second
    with pytest.raises(sl.DataError, match="table"):
        sl.read_table(path, table=3)


def test_day_numbers_under_a_dates_name(saved):
    path = saved("birth date,paid to date\n43831,43831\n36526.5,20000")
    with pytest.warns(sl.DataWarning, match=r"text=\['birth date'\]"):
        table = sl.read_table(path)
    assert rows(table)[1:] == [[datetime(2020, 1, 1), 43831], [datetime(2000, 1, 1, 12), 20000]]
    assert sl.read_table(path, text=["birth date"])["birth date"][0] == "43831"


def test_a_letter_typed_for_a_status_code_is_not_a_censoring(saved):
    with pytest.raises(sl.DataError, match="Row 3.*misspelling of 1"):
        sl.read_lifetimes(saved("t,s\n3,1\n5,l"), time="t", event="s", died=1)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("M\nage,qx\n60,.3\n61,.4\n\nF\nage,qx\n60,.1\n61,.2", {"table": 2}),
        ("year,age,qx\n2000,60,.1\n,61,.2\n2001,60,.3\n,61,.4", {"year": 2000}),
        ("age,male,female\n60,.1,.3\n61,.2,.4", {"sex": "m", "kind": "q"}),
        (
            ",Males,,,Females,\nage,qx,lx,age,qx,lx\n60,.3,9,60,.1,9\n61,.4,6,61,.2,8",
            {"sex": "f"},
        ),
        ("Age,Males,,Females,\n,qx,lx,qx,lx\n60,.3,9,.1,9\n61,.4,6,.2,8", {"sex": "f"}),
        (
            {
                "s": [
                    ["Table Identity:", 9],
                    ["Content Type:", "CSO"],
                    ["Table # ", 1],
                    ["Row, Column->AxisName:", "Age"],
                    ["Row\\Column", 1],
                    [60, 0.1],
                    [61, 0.2],
                ]
            },
            {},
        ),
    ],
)
def test_life_tables_that_are_stacked_merged_or_saved_again(saved, content, options):
    assert sl.read_life_table(saved(content), **options).q([60, 61]) == approx([0.1, 0.2])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("year,age,qx\n2000,1,.1\n2000,2,.2\n2OOO,3,.3", {"year": 2000}, "Row 4.*not a year"),
        ("sex,age,qx\nM,1,.1\nM,2,.2\nN,3,.3", {"sex": "m"}, "Row 4.*not a sex"),
        ("age,qx\n0,.1\n1-4,.2\n10-14,.3", {}, "Row 3.*gap"),
        ("age,qx\n1,.1\n2,x", {}, r"Row 3.*Mend it in the file\. Or pass missing"),
        ("age,qx\n1,.1", {"text": ["age"]}, "no option text="),
        ("age,qx\n1,.1", {"encoding": 5}, "encoding must be"),
    ],
)
def test_no_age_is_lost_from_a_life_table(saved, text, options, message):
    with pytest.raises(sl.DataError, match=message):
        sl.read_life_table(saved(text), **options)


def test_last_ages_without_values_are_left_out_with_a_warning(saved):
    with pytest.warns(sl.DataWarning, match="no values from row 4"):
        assert sl.read_life_table(saved("age,qx\n60,.1\n61,.2\n62,")).ages.tolist() == [60, 61]


def test_rough_work_beside_a_table_in_a_sheet(saved):
    sheet = [["Males", None, None, "Females"], ["age", "qx", None, "age", "qx", None, "age"]]
    sheet += [[60, 0.3, None, 60, 0.1, None, 1, 0.5], [61, 0.4, None, 61, 0.2]]
    assert sl.read_life_table(saved({"s": sheet}), sex="f").q([60, 61]) == approx([0.1, 0.2])
