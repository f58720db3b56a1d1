"""Whatever a message offers is typed back, and must lead to a result with no complaint."""

import ast
import re
import warnings

import pytest

import survlib as sl

TABLE, LIVES, LIFE_TABLE = sl.read_table, sl.read_lifetimes, sl.read_life_table
LITERAL = r"""\[(?:'[^']*'|"[^"]*"|[\d, ])*\]"""


def offers(message, argument):
    """Return every value that a message gives for an argument."""
    if found := re.search(rf"\b{argument}=[^\[]*?(?:one of|choose from) ({LITERAL})", message):
        return ast.literal_eval(found[1])
    if found := re.search(rf"\b{argument}= one of: ([^.]*)", message):
        return found[1].split(", ")
    if found := re.search(rf"holds ({LITERAL}).*Pass {argument}= the value", message):
        return ast.literal_eval(found[1])
    if found := re.search(rf"\b{argument}= (?:its number|a number).*", message):
        return [int(number) for number in re.findall(r"[.;] (\d+): ", found[0])]
    values = re.findall(rf'\b{argument}=({LITERAL}|"[^"]*"|\d+|True|False)', message)
    return list(map(ast.literal_eval, values))


def complaint(reader, path, options):
    with warnings.catch_warnings():
        warnings.simplefilter("error", sl.DataWarning)
        with pytest.raises((sl.DataError, sl.DataWarning)) as caught:
            reader(path, **options)
    return str(caught.value)


CASES = [
    (LIFE_TABLE, "same_name_twice.csv", {}, "column", 2),
    (LIFE_TABLE, "hmd_rates.txt", {}, "sex", 3),
    (LIFE_TABLE, "age_m_f.csv", {"kind": "q"}, "sex", 2),
    (LIFE_TABLE, "age_m_f.csv", {"sex": "male"}, "kind", 1),
    (LIFE_TABLE, "every_fifth_age.csv", {}, "width", 2),
    (LIFE_TABLE, "ages_with_units.csv", {}, "tail", 1),
    (LIFE_TABLE, "age,qx\n84,.2\n85+,.3", {}, "tail", 2),
    (LIFE_TABLE, "age,lx\n84,10\n85+,8", {}, "tail", 1),
    (LIFE_TABLE, "age,Lx\n60,950\n61,760", {}, "kind", 1),
    (LIFE_TABLE, "age,qx\n0,1.9\n1,0.5", {}, "per", 3),
    (LIFE_TABLE, "age,qx\n0,190\n1,50", {}, "per", 2),
    (LIFE_TABLE, "age,mx\n0,4.1\n1,0.3", {}, "per", 3),
    (LIFE_TABLE, {"s": [["age", "qx (%)"], [0, 0.019]]}, {}, "per", 2),
    (LIFE_TABLE, "age,dur 0,dur 1,ult\n60,.1,.2,.3\n61,.1,.2,.3", {}, "rows", 2),
    (LIFE_TABLE, "x,q[x],q[x]+1\n60,.1,.2\n61,.1,.2", {"kind": "q"}, "column", 2),
    (LIFE_TABLE, "year,age,qx\n2000,1,.1\n2001-2003,1,.2", {}, "year", 2),
    (LIFE_TABLE, "sex,age,qx\nMen,1,.1\nWomen,1,.2\nBoth sexes,1,.3\nPersons,1,.3", {}, "sex", 4),
    (
        LIFE_TABLE,
        "year,age,a male,b male,a female\n2000,1,.1,.2,.3",
        {"sex": "m", "kind": "q"},
        "column",
        2,
    ),
    (LIFE_TABLE, "60,.1\n61,.2", {}, "names", 1),
    (LIFE_TABLE, {"a": [["age", "qx"], [1, 0.1]], "b ": [["age", "qx"], [1, 0.2]]}, {}, "sheet", 2),
    (LIVES, "cnsr.csv", {"time": "AVAL", "event": "CNSR"}, "died", 2),
    (LIVES, "cbioportal.txt", {"time": "os_months", "event": "os_status"}, "died", 2),
    (
        LIVES,
        "status_unknown.csv",
        {"time": "days", "event": "vital_status", "died": "Dead"},
        "censored",
        1,
    ),
    (LIVES, "missing_time.tsv", {"time": "months", "event": "status"}, "missing", 1),
    (LIVES, "t,lebt\n3,1\n5,0", {"time": "t", "event": "lebt"}, "died", 2),
    (
        LIVES,
        "t,s\n3,cause a\n5,cause b",
        {"time": "t", "event": "s", "died": "cause a"},
        "censored",
        1,
    ),
    (LIVES, "t,s\n3,0\n5,1\n6,2", {"time": "t", "event": "s", "censored": 0}, "died", 1),
    (LIVES, "t,event,event\n3,1,0\n5,0,1", {"time": "t"}, "event", 2),
    (TABLE, "missing_time.tsv", {}, "text", 1),
    (TABLE, "serial_1904.xlsx", {}, "text", 1),
    (TABLE, "a,a\n1,1\n2,2\nx,3\n4,4", {}, "text", 1),
    (TABLE, "shift_jis.csv", {}, "encoding", 6),
    (TABLE, "a;b\n1,250;x", {}, "decimal", 2),
    (TABLE, "a,b\n03/04/2020,1", {}, "day_first", 2),
    (TABLE, "k,v\n\na,b\nx,y", {}, "header", 2),
    (TABLE, "Males\nage,n\n1,2\n\nFemales\nage,n\n3,4", {}, "table", 2),
]


@pytest.mark.parametrize(("reader", "content", "options", "argument", "count"), CASES)
def test_every_offer_works(sample, saved, reader, content, options, argument, count):
    is_sample = isinstance(content, str) and "\n" not in content
    path = sample(content) if is_sample else saved(content)
    values = offers(complaint(reader, path, options), argument)
    assert len(values) == count
    for value in values:
        assert len(repr(reader(path, **options | {argument: value})))
