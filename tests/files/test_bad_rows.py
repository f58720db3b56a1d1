"""Every refusal of a row offers missing="drop", which leaves it out and says so."""

import gzip
import pickle
from functools import partial

import pandas as pd
import pytest
from pytest import approx

import survlib as sl

DROP = {"missing": "drop"}
LIVES = partial(sl.read_lifetimes, time="t", event="event")
GOOD = ["t,event", "3,1", "5,0", "9,1", "6,0"]


def past(reader, source, **options):
    """See a file refused with the offer, take the offer, and return the result."""
    with pytest.raises(sl.DataError, match='Or pass missing="drop"'):
        reader(source, **options)
    return reader(source, **options, **DROP)


@pytest.fixture(params=["csv", "spaces", "gzip", "xlsx", "stata", "frame"])
def stored(request, saved, tmp_path):
    """Give comma-separated lines in each kind of source, with the label of the first row."""

    def store(lines):
        rows = [line.split(",") for line in lines]
        frame = pd.DataFrame(rows[1:], columns=rows[0])
        if request.param == "frame":
            return frame, 0
        if request.param == "stata":
            frame.to_stata(tmp_path / "file.dta", write_index=False)
            return tmp_path / "file.dta", 1
        if request.param == "gzip":
            (tmp_path / "file.gz").write_bytes(gzip.compress("\n".join(lines).encode()))
            return tmp_path / "file.gz", 2
        text = "\n".join(lines).replace(",", " " if request.param == "spaces" else ",")
        return saved({"s": rows} if request.param == "xlsx" else text), 2

    return store


@pytest.mark.parametrize("bad", ["x,1", "-4,1", "NA,1", "4,NA", "4+,1"])
def test_a_bad_life_in_any_format(stored, bad):
    source, first = stored([*GOOD[:3], bad, *GOOD[3:]])
    lives = past(LIVES, source)
    assert lives.to_dict("list") == {"time": [3, 5, 9, 6], "event": [True, False, True, False]}
    assert f"Left out row {first + 2}: " in repr(lives)


@pytest.mark.parametrize("place", [1, 4])
@pytest.mark.parametrize("bad", ["{},NA", "{},x", "{},-1", "{},9", "all,0.5"])
def test_a_bad_age_at_either_end_in_any_format(stored, place, bad):
    lines = ["age,qx", "60,0.01", "61,0.02", "62,0.03"]
    lines.insert(place, bad.format(59 if place == 1 else 63))
    source, first = stored(lines)
    table = sl.read_life_table(source, **DROP)
    assert table.ages.tolist() == [60, 61, 62]
    assert table.q(table.ages) == approx([0.01, 0.02, 0.03])
    assert f"Left out row {first + place - 1}: " in table.reading


@pytest.mark.parametrize("reader", [sl.read_table, LIVES])
@pytest.mark.parametrize("length", [0, 6000])
@pytest.mark.parametrize("bad", ["4,1,7", '"4,1', "four,1"])
def test_a_row_that_does_not_fit(saved, reader, bad, length):
    lines = [*GOOD[:3], *["1,0"] * length, bad, *["1,0"] * length, *GOOD[3:]]
    table = past(reader, saved("\n".join(lines)))
    assert (len(table), table.iloc[:, 0].sum()) == (4 + 2 * length, 23 + 2 * length)
    assert f"Left out row {4 + length}: " in repr(table)


def test_other_faults_of_a_row(saved):
    assert past(sl.read_table, saved("a b c\n1 2 3\n4 5\n6 7 8")).c.tolist() == [3, 8]
    assert len(past(sl.read_table, saved("id,day\n1,2020-01-31\n2,2020-02-31\n3,2020-03-31"))) == 2
    assert len(past(LIVES, saved("e,t,event\n1,3,1\n7,5,0\n2,9,0"), entry="e")) == 2
    unknown = saved("t,event\n3,dead\n5,unknown\n9,alive")
    assert len(past(LIVES, unknown, died="dead", censored="alive")) == 2
    hmd = saved("Year Age Male\n2000 0 1.5\n2000 UNK 2.5\n2000 1 3.5\n2000 2+ 9.5")
    assert past(sl.read_hmd, hmd).age.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("text", "options", "first"),
    [
        ("age,working,pension\n58,.002,\n59,.003,\n60,.004,.01\n61,.005,.02", {"column": "pension", "kind": "q"}, 60),
        ("Year Age Female Male\n1840 59 . .\n1840 60 .03 .01\n1840 61 .04 .02\n1840 62 . .\n1841 59 .1 .1", {"year": 1840, "sex": "male", "kind": "q"}, 60),
        ("Alter;qx\n2040/42;\n60 Jahre;0,01\n61 Jahre;0,02", {"age": "alter"}, 60),
        ({"s": [["Age", "lx", "qx"], [None, "persons", "chance"], [60, 1000, 0.01], [61, 990, 0.02]]}, {}, 60),
        ("age,lx\n59,\n60,1000\n61,990\n62,970.2", {}, 60),
        ("sex,age,qx\nmale,60,.01\nmale,61,.02\nmlae,62,.03\nfemale,60,.005", {"sex": "male"}, 60),
    ],
)  # fmt: skip
def test_rows_around_a_life_table(saved, text, options, first):
    table = past(sl.read_life_table, saved(text), **options)
    assert (table.first_age, table.known_until) == (first, 62)
    assert table.q([60, 61]) == approx([0.01, 0.02])


def test_select_tables_and_the_societys_files(saved):
    select = saved("x,q[x],qx+1\nunits,rate,rate\n60,.01,.02\n61,.015,.03")
    table = past(sl.read_life_table, select, header=1)
    assert table.select(60).q([60, 61, 62]) == approx([0.01, 0.02, 0.03])
    text = "Table Identity:,9\nContent Type:,CSO\nTable # ,1\nAxisName:,Age\nRow\\Column,1\n"
    table = past(sl.read_life_table, saved(text + "59,none\n60,0.01\n61,0.02"))
    assert (table.first_age, table.q(61)) == (60, approx(0.02))
    assert "Left out row 6: " in table.reading


@pytest.mark.parametrize(
    "rows",
    [
        "60,.01\n61,x\n62,.04",
        "0,.01\n1,x\n5,.01\n10,.01",
        "0,.01\n1,.01\n5,.01\n1O,.01\n15,.01\n20,.01",
        "50-54,.01\n55-59,\n60-64,.02",
    ],
)
def test_no_rate_is_stretched_over_an_age_that_was_left_out(saved, rows):
    with pytest.raises(sl.DataError, match="gap") as caught:
        sl.read_life_table(saved(f"age,qx\n{rows}"), **DROP)
    assert "missing=" not in str(caught.value)


def test_a_row_between_two_ages_can_go_if_nothing_is_lost(saved):
    table = past(sl.read_life_table, saved("age,qx\n60,.01\ncontinued,\n61,.02\n62,.03"))
    assert table.q(61) == approx(0.02)
    assert past(sl.read_life_table, saved("age,lx\n60,100\n61,x\n62,81")).p(60, 2) == approx(0.81)
    table = sl.read_life_table(saved("age,qx\n60,.01\n61,x\n62,.04"), width=1, **DROP)
    assert table.q(61) == approx(0.02)


@pytest.mark.parametrize(
    ("reader", "text"),
    [
        (sl.read_life_table, "age,qx\n50,0.9\n51,1.1\n52,1.3"),
        (sl.read_life_table, "age,qx\n60,.01\n61,.02\n60,.03\n61,.04"),
        (sl.read_life_table, "age,lx\n60,1000\n61,99\n62,980"),
        (sl.read_table, "id,day\n1,03/04/2020\n2,05/05/2020"),
        (sl.read_table, "id,day\n1,23/04/20\n2,25/05/2020"),
        (partial(LIVES, entry="e"), "e,t,event\n60,5,1\n70,3,0\n2,9,1"),
        (partial(LIVES, died="dead"), "t,event\n3,dead\n5,daed\n9,alive"),
    ],
)
def test_a_fault_of_the_whole_table_is_not_dropped(saved, reader, text):
    with pytest.raises(sl.DataError) as caught:
        reader(saved(text), **DROP)
    assert "missing=" not in str(caught.value)


def test_the_error_carries_its_rows_and_the_account_is_short(saved):
    path = saved("t,event\n" + "3,1\n,1\n5,0\n" * 25)
    with pytest.raises(sl.DataError) as caught:
        LIVES(path)
    assert pickle.loads(pickle.dumps(caught.value)).labels == list(range(3, 77, 3))
    assert "57, 60 and 5 more: the cell in 't' is a missing" in LIVES(path, **DROP).attrs["reading"]


def test_a_row_of_labels_is_named_by_the_arguments_that_the_message_gives(saved):
    path = saved("ward,t\n1, 10,5\n2, 11,7")
    with pytest.raises(sl.DataError, match="header=1 with names="):
        sl.read_table(path, **DROP)
    assert sl.read_table(path, header=1, names=["row", "ward", "t"]).t.tolist() == [5, 7]


@pytest.mark.parametrize("label", ["Footnotes:", "Notes:"])
@pytest.mark.parametrize("note", ['2,"See "Part one", "Part two", and others."', '2,"Never closed'])
def test_quotes_in_a_footnote(saved, label, note):
    path = saved(
        f'"age","qx"\n"60",".01"\n"61",".02"\n"62",".03"\n\n{label}\n1,"Rates are rounded."\n{note}\n'
    )
    assert sl.read_table(path).age.tolist() == [60, 61, 62]
    assert sl.read_life_table(path).known_until == 63


def test_data_under_a_note_are_not_taken_for_more_notes(saved):
    table = past(sl.read_table, saved("a,b\n1,2\n5,7\n\nNote: two more follow\n3,4\n8,\n"))
    assert table.a.tolist() == [1, 5, 3, 8]
