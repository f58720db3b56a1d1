"""Names, ages and dates mean the same in every layout and format."""

import gzip
import struct
import zipfile
from functools import partial
from math import exp

import pandas as pd
import pytest
from pytest import approx

import survlib as sl
from survlib.files import sources, workbooks

SIDES = ",Adults,,,Children,\nAge,Staff,,Age,Males,Females\n30,.001,,0,.006,.005\n31,.002,,1,.0005,.0004\n32,.003,,,,"


@pytest.mark.parametrize(
    ("text", "told", "age", "q"),
    [
        (SIDES, {"sex": "male", "kind": "q"}, 0, 0.006),
        (SIDES, {"column": "adults: staff", "kind": "q"}, 30, 0.001),
        ("age,staff,age,child\n30,.001,0,.006\n31,.002,1,.0005", {"column": "child", "kind": "q"}, 0, 0.006),
        ("age,lx,x,qx\n30,1000,0,.006\n31,994,1,.0005", {}, 0, 0.006),
        ("age,age band,qx\n30,3,.001\n31,3,.002", {}, 30, 0.001),
    ],
)  # fmt: skip
def test_tables_side_by_side_have_their_own_ages(saved, text, told, age, q):
    table = sl.read_life_table(saved(text), **told)
    assert (table.first_age, table.q(age)) == (age, approx(q))


def test_two_columns_for_one_sex_are_both_offered(saved):
    path = saved(",Staff,,Pensioners,\nAge,Males,Females,Males,Females\n60,.004,.003,.008,.006")
    with pytest.raises(sl.DataError, match="'staff: males', 'pensioners: males'"):
        sl.read_life_table(path, sex="male", kind="q")
    assert sl.read_life_table(path, column="staff: males", kind="q").q(60) == approx(0.004)


@pytest.mark.parametrize("typed", ["fund retired", "fund  retired", "Fund Males Retired"])
def test_a_name_that_has_lost_its_sex_is_found(saved, typed):
    path = saved("Age,Fund Males Active,Fund Females Active,Fund Males Retired\n60,.004,.003,.008")
    with pytest.raises(sl.DataError, match="'fund active', 'fund retired'"):
        sl.read_life_table(path, sex="male", kind="q")
    assert sl.read_life_table(path, sex="male", column=typed, kind="q").q(60) == approx(0.008)


@pytest.mark.parametrize(
    ("unit", "over"), [("jaar", "of ouder"), ("år", "och äldre"), ("Jahre", "und mehr")]
)
def test_ages_in_other_languages(saved, unit, over):
    path = saved(f"x;mx\n70 {unit};0,02\n71 {unit};0,03\n72 {unit} {over};0,125")
    assert sl.read_life_table(path).expectation(72) == approx(8)


def test_cells_that_are_all_alike_are_not_said_to_differ(saved):
    with pytest.raises(sl.DataError, match=r"'6 months', which is not a number\. "):
        sl.read_life_table(saved("age,qx\n6 months,.01\n7 months,.01"))


@pytest.mark.parametrize("names", ["0,1,2", "1,2,3", "dur 0,dur 1,dur 2"])
@pytest.mark.parametrize(
    ("rows", "q"), [("attained", [0.01, 0.05, 0.09]), ("selection", [0.01, 0.02, 0.03])]
)
def test_durations_with_no_column_called_ultimate(saved, names, rows, q):
    path = saved(f"Age,{names}\n70,.01,.02,.03\n71,.04,.05,.06\n72,.07,.08,.09")
    with pytest.raises(sl.DataError, match=f'rows=.*"{rows}"'):
        sl.read_life_table(path)
    assert sl.read_life_table(path, rows=rows).select(70).q([70, 71, 72]) == approx(q)


def test_a_duration_is_not_taken_for_the_ultimate_if_another_column_may_be(saved):
    with pytest.raises(sl.DataError, match='Name that "ultimate"'):
        sl.read_life_table(saved("Age,0,1,later\n70,.01,.02,.03\n71,.04,.05,.06"), rows="attained")


def test_periods_keep_their_labels(saved):
    path = saved(
        "Year Age mx\n1980-1984 0 .01\n1980-1984 1-4 .002\n1985-1989 0 .008\n1985-1989 1-4 .001"
    )
    table = sl.read_hmd(path)
    assert table.year.tolist() == ["1980-1984"] * 2 + ["1985-1989"] * 2
    for source, year in [(path, "1985-1989"), (table, "1985-1989")]:
        assert sl.read_life_table(source, year=year).p(0) == approx(exp(-0.008))
    assert sl.read_hmd(saved("Year Age Male\n1959- 0 1\n1959+ 0 2")).year.tolist() == [
        "1959-",
        "1959+",
    ]


@pytest.mark.parametrize("years", [[2042, 2041, 2040], [2040, 2041, 2042]])
def test_tabs_between_labels_that_hold_commas(saved, years):
    head = "unit,sex,geo\\time\t" + " \t".join(map(str, years))
    table = sl.read_table(
        saved(
            f"{head}\nYR,F,XX\t: \t81.5 \t81.0 e\nYR,M,XX\t77.5 bp\t77.2 \t77.1 \nYR,T,XX\t79.5 p\t79.3 \t79.1 "
        )
    )
    assert table.iloc[:, 0].tolist() == ["YR,F,XX", "YR,M,XX", "YR,T,XX"]
    assert table.iloc[:2, 1:].fillna(-1).to_numpy().tolist() == [[-1, 81.5, 81], [77.5, 77.2, 77.1]]


def test_commas_in_labels_are_not_taken_for_delimiters_when_no_header_is_found(saved):
    path = saved("unit,geo\t2042\t2035\t2034\nYR,XX\t81.5\t81.1\t80.2\nYR,YY\t77.5\t77.2\t77.1")
    with pytest.raises(sl.DataError, match="header="):
        sl.read_table(path)
    assert sl.read_table(path, header=1)["2035"].tolist() == [81.1, 77.2]


@pytest.fixture(params=["csv", "xlsx", "dta"])
def written(request, tmp_path):
    def write(**columns):
        frame, path = pd.DataFrame(columns), tmp_path / f"file.{request.param}"
        if request.param == "dta":
            frame.to_stata(path, write_index=False)
        else:
            (frame.to_csv if request.param == "csv" else frame.to_excel)(path, index=False)
        return path

    return write


@pytest.mark.parametrize(
    ("cells", "last"),
    [
        (["01/23/2020", "02/14/2020"], "2020-02-14"),
        (["23JAN2020", "14FEB2020"], "2020-02-14"),
        ([20200123, 20200214], "2020-02-14"),
        ([20200123, 99991231], "9999-12-31"),
    ],
)
def test_dates_are_dates_in_every_format(written, cells, last):
    path = written(t=[3, 5], event=[1, 0], exit_date=cells)
    for table in (sl.read_table(path), sl.read_lifetimes(path, time="t", event="event")):
        assert [str(day)[:10] for day in table.exit_date] == ["2020-01-23", last]


@pytest.mark.parametrize(
    ("name", "cells"), [("left", [20200123, 99991231, 20200214]), ("death_date", [0, 20200123, 0])]
)
def test_dates_that_stay_as_numbers_are_pointed_out(written, name, cells):
    path = written(id=[1, 2, 3], **{name: cells})
    with pytest.warns(sl.DataWarning, match=f"'{name}' was not read as dates"):
        assert sl.read_table(path)[name].tolist() == cells
    assert len(sl.read_table(path, text=name)) == 3


def test_a_stata_files_doubtful_dates_and_day_numbers_are_kept(tmp_path):
    path = tmp_path / "file.dta"
    pd.DataFrame({"seen": ["03/04/2020"], "exit_date": [21929]}).to_stata(path, write_index=False)
    with pytest.warns(sl.DataWarning, match="day_first="):
        assert sl.read_table(path).iloc[0].tolist() == ["03/04/2020", 21929]
    assert sl.read_table(path, day_first=True).seen[0] == pd.Timestamp("2020-04-03")


def transport_file(form, number):
    """Write a SAS transport file of one column, whose ten rows hold one whole number."""

    def header(kind, numbers="0" * 30):
        return f"HEADER RECORD*******{kind:8}HEADER RECORD!!!!!!!{numbers}  ".encode()

    def record(*fields):
        return ("".join(f"{field:8}" for field in fields).ljust(64) + "01JAN20:00:00:00").encode()

    digits = f"{number:x}"  # IBM's floating point: a power of 16, and then hexadecimal digits
    value = bytes([64 + len(digits)]) + bytes.fromhex(digits.ljust(14, "0"))
    changed = b"01JAN20:00:00:00".ljust(80)
    column = struct.pack(">4h8s40s8s", 1, 0, 8, 1, b"SEEN    ", b" " * 40, form.ljust(8).encode())
    return b"".join(
        [
            header("LIBRARY"), record("SAS", "SAS", "SASLIB", "9.4"), changed,
            header("MEMBER", "000000000000000001600000000140"), header("DSCRPTR"),
            record("SAS", "LIVES", "SASDATA", "9.4"), changed,
            header("NAMESTR", "000000000100000000000000000000"), column.ljust(160, b"\0"),
            header("OBS"), value * 10,
        ]
    )  # fmt: skip


@pytest.mark.parametrize(
    ("form", "number", "meaning"),
    [
        ("DATE", 366, pd.Timestamp("1961-01-01")),
        ("YYMMDD", 366, pd.Timestamp("1961-01-01")),
        ("DATETIME", 90_000, pd.Timestamp("1960-01-02 01:00")),
        ("BEST", 366, 366),
    ],
)
def test_the_dates_of_a_sas_transport_file(tmp_path, form, number, meaning):
    (tmp_path / "file.xpt").write_bytes(transport_file(form, number))
    assert sl.read_table(tmp_path / "file.xpt").seen[0] == meaning


READERS = [sl.read_table, partial(sl.read_lifetimes, time="t"), sl.read_life_table, sl.read_hmd]


@pytest.mark.parametrize("reader", READERS)
def test_a_sheet_is_never_cut_short(tmp_path, reader):
    cell = '<t:table-cell o:value-type="float" o:value="5"/>'
    space = "urn:oasis:names:tc:opendocument:xmlns"
    with zipfile.ZipFile(tmp_path / "file.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr(
            "content.xml",
            f'<o:document-content xmlns:o="{space}:office:1.0" xmlns:t="{space}:table:1.0">'
            f'<t:table t:name="S"><t:table-row t:number-rows-repeated="1048577">{cell}'
            "</t:table-row></t:table></o:document-content>",
        )
    with pytest.raises(sl.DataError, match="more than 1,048,576 rows"):
        reader(tmp_path / "file.ods")


@pytest.mark.parametrize("reader", READERS)
def test_running_out_of_memory_is_explained(saved, tmp_path, monkeypatch, reader):
    def exhaust(*_, **__):
        raise MemoryError

    (tmp_path / "file.gz").write_bytes(gzip.compress(b"t\n1"))
    pd.DataFrame({"t": [1]}).to_stata(tmp_path / "file.dta")
    for module, name in [(sources, "text_of"), (workbooks, "_read"), (pd, "read_stata")]:
        monkeypatch.setattr(module, name, exhaust)
    for path in (tmp_path / "file.gz", tmp_path / "file.dta", saved({"s": [["t"], [1]]})):
        with pytest.raises(sl.DataError, match="too big for the memory"):
            reader(path)
