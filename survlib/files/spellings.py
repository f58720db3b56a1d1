"""Read one cell as a number or a date, in each way that it could be meant."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import product
from numbers import Real

_MISSING_MARKS = ("", ".", "..", "...", ":", "?", "-", "--", "'--", "---", "–", "—")
MISSING = frozenset([*_MISSING_MARKS, "na", "n/a", "n.a.", "#n/a", "nan", "null"])
MISSING_IN_ANY_CASE = frozenset(
    "".join(letters) for mark in MISSING for letters in product(*zip(mark, mark.upper()))
)
UNCALCULATED = "#FORMULA never calculated"
"""What stands in a workbook's cell for a formula with no stored result."""
_SAME = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": None, "\ufeff": None})
_NUMBERS = {
    point: re.compile(
        rf"([+-]?) ?[£$€]? ?([+-]?)"
        rf"([1-9]\d{{0,2}}(?:[{marks}]\d{{3}})+|[1-9]\d?(?:[{marks}]\d\d)+[{marks}]\d{{3}}|\d*)"
        rf"(?:[{point}](\d*))?([eE][+-]?\d{{1,3}})? ?(%|[£$€])?"
        rf"(?(4)(?: [bep]{{1,3}})?)",  # the flags for a break, an estimate and a provisional figure
        re.ASCII,
    )
    for point, marks in ((".", ", '’"), (",", ". '’"))
}
_MONTHS = "january february march april may june july august september october november december"
_CLOCK = re.compile(
    r"(.*?)(?:(?:[T ,]+|(?<=[a-z]\d\d):|(?<=[a-z]\d{4}):)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?"
    r" ?([ap]m)?(?: ?(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?))?)?",
    re.I | re.S,
)
_CODE = re.compile(r"0\d{2,}|\d{16,}")
_YEARS = re.compile(
    r"^aged? |(?<=[\d+]) ?(years?( old)?|yrs?|y|jahr(en?)?|jaar|år|a[nñ]os?|ans?|ann[io])\b"
)
_UNDER = re.compile(r"(?:<|under|less than|unter|moins de|menos de) ?(\d{1,3})")
_RANGE = re.compile(r"(\d+) ?(?:[-–]|to|bis|[aà]) ?(\d+)")
_OVER = re.compile(
    r"(?:>=|≥) ?(\d+)|(\d+) ?(?:plus|(?:and|or|&|und|oder|et|ou|of|en|og|och|eller|[eyo]) "
    r"(?:over|older|more|above|up|älter|mehr|ouder|meer|äldre|eldre|plus|mais|más|più|oltre))"
)


def cleaned(cell: object) -> object:
    """Trim a text cell, invisible characters included, and join accents to their letters."""
    if not isinstance(cell, str):
        return cell
    return (cell if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_SAME))).strip()


def is_missing(cell: object) -> bool:
    """Say whether a cleaned cell is empty or a usual mark for a missing value."""
    return isinstance(cell, str) and cell in MISSING_IN_ANY_CASE


def is_code(cell: object) -> bool:
    """Say whether digits are a label: with leading zeros, or too many for a float."""
    return bool(_CODE.fullmatch(str(cell)))


def number(cell: object, point: str) -> float | None:
    """Read a cleaned cell with this decimal mark.

    >>> number("1,250", "."), number("1,250", ","), number("0,5%", ","), number("1,25", ".")
    (1250.0, 1.25, 0.005, None)
    """
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, float | int | Real | Decimal) else None
    if cell.lower() in ("inf", "-inf"):
        return float(cell)
    found = _NUMBERS[point].fullmatch(cell.replace("−", "-").replace("–", "-"))
    if not found or not (found[3] or found[4]) or (found[1] and found[2]):
        return None
    whole = re.sub(r"\D", "", found[3])
    if found[5] and whole != found[3]:  # 2.020E+03 has no mark for thousands
        return None
    exponent = int((found[5] or "e0")[1:]) - 2 * (found[6] == "%")
    return float(f"{found[1]}{found[2]}{whole}.{found[4] or 0}e{exponent}")


def any_number(cell: object) -> float | None:
    """Read a cell that stands alone: with a decimal point if it can be, and else with a comma."""
    cell = cleaned(cell)
    found = number(cell, ".")
    return number(cell, ",") if found is None else found


def _month(word: str) -> int:
    matches = [i for i, name in enumerate(_MONTHS.split(), 1) if name.startswith(word.lower())]
    return matches[0] if len(word) >= 3 and matches else 0


def _day_month_year(text: str, day_first: bool) -> tuple[str, str, str] | None:
    if found := re.fullmatch(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)", text):
        return found[4], found[3], found[1]
    if found := re.fullmatch(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", text):
        return (found[1], found[3], found[4]) if day_first else (found[3], found[1], found[4])
    text = re.sub(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |(?<=\d)(st|nd|rd|th)\b", "", text)
    for day, month, year in (
        (r"(?P<d>\d\d?)[-/. ]*", r"(?P<m>[A-Za-z]+)[-/., ]*", r"(?P<y>\d{4}|\d\d)"),
        (r"(?P<m>[A-Za-z]+)[-/. ]+", r"(?P<d>\d\d?)[-/, ]+", r"(?P<y>\d{4}|\d\d)"),
        (r"(?P<y>\d{4})[-/ ]", r"(?P<m>[A-Za-z]+)[-/ ]", r"(?P<d>\d\d?)"),
    ):
        if (found := re.fullmatch(day + month + year, text)) and _month(found["m"]):
            return found["d"], str(_month(found["m"])), found["y"]
    return None


def _with_clock(cell: object) -> re.Match[str] | None:
    """Split a short text into what may be a date, and the parts of any time of day after it."""
    return _CLOCK.fullmatch(cell) if isinstance(cell, str) and len(cell) < 60 else None


def has_short_year(cell: object) -> bool:
    """Say whether a cell is a date whose century is not given."""
    found = _with_clock(cell)
    parts = found and _day_month_year(found[1], True)
    return bool(parts and len(parts[2]) == 2)


def moment(cell: object, day_first: bool, latest_year: int = 2099) -> datetime | None:
    """Read a cleaned cell as a date, with its time of day as written, in whatever zone.

    >>> str(moment("03/04/2020", True)), str(moment("3rd Apr 55", False, 2030))
    ('2020-04-03 00:00:00', '1955-04-03 00:00:00')
    """
    if isinstance(cell, datetime):
        return cell
    if not isinstance(cell, str):
        return datetime.combine(cell, time()) if isinstance(cell, date) else None
    found = _with_clock(cell)
    parts = found and _day_month_year(found[1], day_first)
    if not found or not parts:
        return None
    day, month, year = map(int, parts)
    if len(parts[2]) == 2:
        year = latest_year - (latest_year - year) % 100
    hour = int(found[2] or 0)
    if found[5]:
        hour = hour % 12 + 12 * (found[5].lower() == "pm")
    try:
        minute = datetime(year, month, day, hour, int(found[3] or 0))
        return minute + timedelta(seconds=float(found[4] or 0))
    except (ValueError, OverflowError):
        return None


def looks_like_date(cell: object) -> bool:
    """Say whether a cleaned cell has the shape of a date, even an impossible one."""
    if not isinstance(cell, str):
        return isinstance(cell, date)
    found = _with_clock(cell)
    return bool(found and _day_month_year(found[1], True))


def looks_like_number(cell: object) -> bool:
    """Say whether a cleaned cell is a number under some convention, perhaps followed by +."""
    bare = cell.removesuffix("+").rstrip() if isinstance(cell, str) else cell
    return any_number(bare) is not None


@lru_cache(maxsize=20_000)  # the top of a file is looked at many times over
def is_value(cell: object) -> bool:
    """Say whether a cleaned cell looks like a number or a date."""
    return looks_like_number(cell) or looks_like_date(cell)


def is_word(cell: object) -> bool:
    """Say whether a cleaned cell is text: neither a value nor a mark for a missing one."""
    return not is_missing(cell) and not is_value(cell)


def without_years(cell: object) -> object:
    """Take the word for years out of an age, as in "5 years" or "0 Jahre"."""
    return _YEARS.sub("", cell.lower()).strip() if isinstance(cell, str) else cell


def age_group(cell: object) -> tuple[str, str | None] | None:
    """Return the first and last ages of a group. An open group has no last age.

    >>> age_group("1-4 years"), age_group("under 5"), age_group("85 and over"), age_group("60")
    (('1', '4'), ('0', '4'), ('85', None), None)
    """
    text = str(without_years(cell)) if isinstance(cell, str) else ""
    if found := _UNDER.fullmatch(text):
        return "0", str(int(found[1]) - 1)
    if found := _OVER.fullmatch(text):
        return found[1] or found[2], None
    found = _RANGE.fullmatch(text)
    return (found[1], found[2]) if found else None
