import csv
import io
import zipfile
from datetime import date, datetime

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import survlib as sl
from survlib.files import sources, workbooks

CLEAN = "name,born,sum\nZoë,1950-04-23,1250.5\nAl,1961-02-03,0.25\nBo,1970-12-01,\n"
EXPECTED = {
    "name": ["Zoë", "Al", "Bo"],
    "born": [datetime(1950, 4, 23), datetime(1961, 2, 3), datetime(1970, 12, 1)],
    "sum": [1250.5, 0.25, None],
}


def plain(table):
    return table.astype(object).where(table.notna(), None).to_dict("list")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(saved, encoding, newline):
    assert plain(sl.read_table(saved(CLEAN.replace("\n", newline), encoding))) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nname;born;sum\nZoë;23.04.1950;1.250,5\nAl;03.02.1961;0,25\nBo;01.12.1970;\n",
        " NAME \t Born\tSum \nZoë\t23/04/1950\t1 250.5\nAl\t3/2/1961\t25%\nBo\t1/12/1970\tN/A",
        'name,born,sum\nZoë,04/23/1950,"£1,250.50"\nAl,02/03/1961,.25\nBo,12/01/1970,-\n',
        "name  born sum\n Zoë 23Apr1950   1250.5\n\n Al 03-Feb-1961 2.5e-1\n Bo 1970/12/01 NA\n",
        'name, born, sum\nZoë, "April 23, 1950", 1250.5\nAl, 3rd Feb 1961, 0.25\nBo, 1970-12-01 00:00,\n',
        "Members, 2020, draft\nBy A, B, and C\n\n"
        + CLEAN
        + "\n\nSource: the fund, 2020, page 3, table 1\n",
        "Members,,,\n,,,\n"
        + CLEAN.replace("\n", ",\n").replace("Al,", ",,,\nAl,")
        + "* Estimated,,,\n",
        CLEAN.replace("sum\n", "sum\n-,-,(pounds)\n"),
        "# exported\n" + CLEAN.replace("Bo,", "name,born,sum\nBo,"),
        "".join(f",{line}\n" for line in CLEAN.splitlines()),
    ],
)
def test_an_untidy_file_reads_as_the_clean_one(saved, text):
    assert plain(sl.read_table(saved(text))) == EXPECTED


def test_a_workbook_with_typed_and_text_cells(saved):
    rows = [["Members"], [], [" Name", "BORN", "sum"], ["Zoë", date(1950, 4, 23), 1250.5]]
    rows += [
        ["Al", "3 Feb 1961", "0,25"],
        ["Bo", datetime(1970, 12, 1)],
        [],
        ["Checked by the fund"],
    ]
    table = sl.read_table(saved({"About": [["Nothing here"]], "Data": rows}))
    assert plain(table) == EXPECTED
    assert table.attrs["notes"] == {1: "Members", 8: "Checked by the fund"}


@pytest.mark.parametrize(
    ("text", "argument", "value", "expected"),
    [
        ("a;b\n1,250;x\n2,500;y", "decimal", ",", 1.25),
        ("a;b\n1,250;x\n2,500;y", "decimal", ".", 1250),
        ("a;b\n1.250;x\n2.500;y", "decimal", ",", 1250),
        ("a,b\n03/04/2020,1\n05/06/2020,2", "day_first", True, datetime(2020, 4, 3)),
        ("a,b\n03/04/2020,1\n05/06/2020,2", "day_first", False, datetime(2020, 3, 4)),
        ("a,b\n23-Apr-55,1\n05-Jun-20,2", "latest_year", 2026, datetime(1955, 4, 23)),
    ],
)
def test_an_ambiguous_file_names_the_argument_that_settles_it(
    saved, text, argument, value, expected
):
    with pytest.raises(sl.DataError, match=f"Row 2, column 'a'.*{argument}="):
        sl.read_table(saved(text))
    assert sl.read_table(saved(text), **{argument: value}).a[0] == expected


def test_one_column_settles_another(saved):
    table = sl.read_table(saved("a;b;c;d\n1,250;0,5;03/04/2020;25/12/2020\n"))
    assert (table.a[0], table.c[0]) == (1.25, datetime(2020, 4, 3))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Title\n\na,b\n1,2\n\n3,4O\n5,6", "Row 6, column 'b' holds '4O'"),
        ("a,b\nl2,x\n3,x\n5,x", "Row 2, column 'a' holds 'l2'"),
        ("a,b\n1,2\n3,4\nfive,6", "Row 4, column 'a'"),
        ("a,b\n1,2020-02-28\n2,2021-02-29", "Row 3, column 'b'"),
        ("a,b\n1,13/01/2020\n2,01/13/2020\n3,14/01/2020", "Row 3, column 'b'"),
        ("a;b\n1;0,5\n2;0.5\n3;0,7", "Row 3, column 'b'"),
        ("a,b\n1,2\n3,4,5\n6,7", "Row 3 has a cell"),
        ("a,b\n" + "1,2\n" * 9000 + "3,4,5\n" + "6,7\n" * 9000, "Row 9002 has a cell"),
        ("a b c\n1 2 3\n4 5\n6 7 8", "Row 3 has too few"),
        ('a,b\n1,"x\n2,y\n', "never closes"),
        ("1,2\n3,4\n", "header="),
        ("a,b\n", "no rows of data"),
        (" \n", "empty"),
        ("\x89PNG\0\0\0\0\0\0\0", "not text"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_are_reported_with_their_place(saved, text, message):
    with pytest.raises(sl.DataError, match=message):
        sl.read_table(saved(text))


def test_another_alphabet_is_not_read_as_western(saved):
    path = saved("name,age\nВладимир,60", "cp1251")
    with pytest.raises(sl.DataError, match="encoding="):
        sl.read_table(path)
    assert sl.read_table(path, encoding="cp1251").name[0] == "Владимир"


def test_labels_open_ages_and_totals(saved):
    text = "Age,policy,weeks,lx,Lx\n109,007,3,2,1.5\n110+,012,13+,1,0.5\nTotal,,,3,2\n"
    with pytest.warns(sl.DataWarning, match="Row 4 is a total"):
        table = sl.read_table(saved(text))
    assert plain(table) == {
        "age": [109, 110],
        "policy": ["007", "012"],
        "weeks": ["3", "13+"],
        "lx": [2, 1],
        "Lx": [1.5, 0.5],
    }


def test_years_may_be_column_names(saved):
    assert list(sl.read_table(saved("Deaths\nage,2019,2020\n60,5,6\n61,7,8"))) == [
        "age",
        "2019",
        "2020",
    ]


def test_several_sheets_are_listed_and_uncalculated_formulas_refused(saved):
    path = saved({"one": [["a"], [1], [2], ["=1+2"]], "two": [["a"], [2]]})
    with pytest.raises(sl.DataError, match=r"sheet= one of \['one', 'two'\]"):
        sl.read_table(path)
    assert sl.read_table(path, sheet="two").a[0] == 2
    with pytest.raises(sl.DataError, match="Row 4.*never calculated"):
        sl.read_table(path, sheet="one")


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, change(content) if "sheet1" in name else content)
    return path


def test_the_limits(saved, monkeypatch):
    book = {"a": [["x"], [1]]}
    far = rewritten(saved(book), lambda xml: xml.replace(b'r="A2"', b'r="XFD2"'))
    with pytest.raises(sl.DataError, match="limit of 2,000 columns"):
        sl.read_table(far)
    with pytest.raises(sl.DataError, match="limit of 2,000 columns"):
        sl.read_table(saved("a," * 3000 + "\n" + "1," * 3000))
    entity = rewritten(
        saved(book), lambda xml: b'<!DOCTYPE w [<!ENTITY e "7">]>' + xml.replace(b">1<", b">&e;<")
    )
    with pytest.raises(sl.DataError, match="not a readable"):
        sl.read_table(entity)
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 100_000)
    with pytest.raises(sl.DataError, match="unpacks to more"):
        sl.read_table(rewritten(saved(book), lambda xml: xml + b" " * 200_000))
    monkeypatch.setattr(sources, "MAX_BYTES", 10)
    with pytest.raises(sl.DataError, match="larger than the limit"):
        sl.read_table(saved(CLEAN))


def test_text_from_a_file_stays_text(saved):
    label = r"<img src=x> $\bad$"
    lives = sl.read_lifetimes(saved(f"t,g\n1,{label}\n2,b\n3,{label}\n4+,b"), time="t")
    for result in (
        sl.logrank(lives.time, lives.event, lives.g),
        sl.cox(lives.time, lives.event, lives.g),
    ):
        assert "<img" not in result._repr_html_()
    sl.cumulative_incidence(lives.time, lives.g, censored="b").plot()
    plt.gcf().canvas.draw()  # would fail if the label were read as mathematics


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Weeks,arm\n3,a\n5+,b\n7.5,a", {}),
        ("weeks;Status;arm\n3;1;a\n5;0;b\n7,5;1,0;a", {"event": "status"}),
        ("weeks,dead,arm\n3,Yes,a\n5,no,b\n7.5,YES,a", {"event": "dead"}),
        ("weeks,s,arm\n3,2,a\n5,1,b\n7.5,2,a", {"event": "s", "died": 2}),
        (
            "weeks,s,arm\n3, Dead.,a\n5 +,lost,b\n7.5,killed,a",
            {"event": "s", "died": ["dead", "killed"]},
        ),
    ],
)
def test_lifetimes(saved, text, options):
    lives = sl.read_lifetimes(saved(text), time="WEEKS", **options)
    assert plain(lives) == {
        "time": [3, 5, 7.5],
        "event": [True, False, True],
        "arm": ["a", "b", "a"],
    }
    assert lives.event.dtype == bool


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("t,s\n3,1\n5,2", {"event": "s"}, "died="),
        ("t,censored\n3,1\n5,0", {"event": "censored"}, "died="),
        ("t,s\n3,1\n5,0", {}, "event="),
        ("t,s\n3,1\n5,0", {"event": "status"}, r"\['t', 's'\]"),
        ("t,s\n3,dead\n5,daed", {"event": "s", "died": "dead"}, "Row 3.*misspelling"),
        ("t,s\n3,dead\n5,alive", {"event": "s", "died": "died"}, "No row has"),
        ("t,s\n3,1\n5,\n6,0", {"event": "s"}, "Row 3, column 's'"),
        ("t,s\n3,1\n5+,1", {"event": "s", "died": 1}, "Row 3.*marked as censored"),
        ("t,s\n3,1\n,1\n-2,1", {"event": "s"}, "Row 3, column 't'"),
        ("e,t,s\n60,5,1", {"event": "s", "entry": "e"}, "Row 2.*before its entry"),
    ],
)
def test_doubtful_lifetimes_are_refused(saved, text, options, message):
    with pytest.raises(sl.DataError, match=message):
        sl.read_lifetimes(saved(text), time="t", **options)


@settings(
    derandomize=True,
    max_examples=60,
    deadline=None,
    suppress_health_check=list(HealthCheck),
    database=None,
)
@given(
    rows=st.lists(
        st.tuples(
            st.integers(-(10**9), 10**9),
            st.dates(date(1850, 1, 1), date(2090, 1, 1)),
            st.from_regex(r'[B-F][a-zé;," ]{0,8}z', fullmatch=True),
        ),
        min_size=1,
        max_size=8,
    ),
    delimiter=st.sampled_from(",;\t|"),
    marks=st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), ("\u00a0", ",")]),
    dates=st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%d.%m.%Y", "%d %B %Y", "%b %d, %Y"]),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    title=st.sampled_from(["", "A title\n", "A title\n\n"]),
)
def test_round_trip(saved, rows, delimiter, marks, dates, encoding, title):
    text = io.StringIO()
    spell = str.maketrans({",": marks[0], ".": marks[1]})
    written = [
        (f"{n / 100:,.2f}".translate(spell), day.strftime(dates), word) for n, day, word in rows
    ]
    csv.writer(text, delimiter=delimiter).writerows([("amount", "day", "word"), *written])
    table = sl.read_table(saved(title + text.getvalue(), encoding), day_first=True)
    amounts, days, words = zip(*rows)
    assert table.amount.tolist() == (np.array(amounts) / 100).tolist()
    assert table.day.tolist() == list(map(pd.Timestamp, days))
    assert table.word.tolist() == list(words)
