"""Read the Society of Actuaries' tables, from their XML (XTbML) or CSV files."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from survlib.core import checks
from survlib.core.errors import DataError, warn
from survlib.files import sources
from survlib.files.bad_rows import BadRows, RowError
from survlib.files.building import continued
from survlib.files.spellings import any_number, cleaned
from survlib.files.workbooks import sheet_grid
from survlib.lifetimes import LifeTable, SelectTable

MAX_XML_BYTES = 50_000_000
HEAD = 10
"""The number of a sheet's rows within which the table's identity is given."""
# The British "92" series (AM92, AF92, TM92, TF92) is filed as it is printed: the row for age x
# holds q[x], q[x-1]+1, ..., though nothing in the file says so. Other tables' rows follow one life.
_BY_ATTAINED_AGE = ("2360", "2361", "2362", "2363")
_MORTALITY = re.compile("mortality|cso|life table|group life|adb", re.I)
# The library files some tables of other decrements under mortality.
_NOT_DEATH = re.compile("re-?marriage|withdrawal|lapse|turnover|incidence|disablement", re.I)


@dataclass
class _Block:
    """One table of a file, with a value for each combination of its axes."""

    name: str = ""
    description: str = ""
    axes: list[str] = field(default_factory=list)
    scaling: str = "0"
    values: dict[tuple[float, ...], float] = field(default_factory=dict)
    faults: list[RowError] = field(default_factory=list)

    def add(self, place: list[Any], cell: object, row: int | None = None) -> None:
        """Store one cell, unless it is empty."""
        if (text := cleaned(cell)) == "":
            return
        read: list[Any] = [any_number(item) for item in (*place, text)]
        value = f"value {text!r} at {' and '.join(map(str, place))}" + f" (row {row})" * bool(row)
        if tuple(read[:-1]) in self.values:
            raise DataError(f"The {value} is repeated.")
        if None in read:
            problem = f"{value} is not a number"
            self.faults.append(RowError(f"The {problem}.", [row or place[0]], f"the {problem}"))
        else:
            self.values[tuple(read[:-1])] = read[-1]


Contents = tuple[str, str, list[_Block]]
"""A file's table identity, its content type and its tables."""


def _from_xml(file: Path, encoding: str | None) -> Contents:
    from defusedxml import DefusedXmlException, ElementTree

    if file.stat().st_size > MAX_XML_BYTES:
        raise DataError(f"{file.name} is past the limit of {MAX_XML_BYTES // 10**6} MB for XML.")
    try:
        root = ElementTree.fromstring(sources.text_of(file, encoding).strip(), forbid_dtd=True)
    except DefusedXmlException:
        raise DataError(f"{file.name} has a DTD or entities, which are never expanded.") from None
    except ElementTree.ParseError as error:
        raise DataError(f"{file.name} is not well-formed XML: {error}.") from None
    blocks = []
    for table in root.iterfind("{*}Table"):
        block = _Block(
            root.findtext(".//{*}TableName", ""),
            table.findtext("{*}MetaData/{*}TableDescription", ""),
            [name.text or "" for name in table.iterfind("{*}MetaData/{*}AxisDef/{*}AxisName")],
            table.findtext("{*}MetaData/{*}ScalingFactor", "0"),
        )
        for axis in table.iterfind("{*}Values/{*}Axis"):
            outer = [axis.get("t")] if "t" in axis.attrib else []
            for y in axis.iterfind(".//{*}Y"):
                block.add([*outer, y.get("t")], y.text or "")
        blocks.append(block)
    return root.findtext(".//{*}TableIdentity", ""), root.findtext(".//{*}ContentType", ""), blocks


def _from_rows(rows: list[list[Any]]) -> Contents:
    about: dict[str, str] = {}
    blocks, across = [], None
    for number, row in enumerate(rows, 1):
        key, *rest = [*map(cleaned, row), "", ""]
        name = str(key).lower().rstrip(": ")
        if name.startswith("table #"):
            blocks.append(_Block(about.get("table name", "")))
            across = None
        elif not blocks:
            about[name] = str(rest[0])
        elif name.startswith("table description"):
            blocks[-1].description = str(rest[0])
        elif name.startswith("scaling factor"):
            blocks[-1].scaling = str(rest[0])
        elif name.endswith("axisname"):
            blocks[-1].axes = [str(cell) for cell in rest if cell != ""]
        elif name == "row\\column":
            across = rest
        elif across is not None and (any_number(key), any_number(rest[0])) != (None, None):
            for column, cell in zip_longest(across, rest, fillvalue=""):
                blocks[-1].add([key, column][: len(blocks[-1].axes)], cell, number)
    return about.get("table identity", ""), about.get("content type", ""), blocks


def contents(file: Path, heads: Mapping[str, Any], options: dict[str, Any]) -> Contents | None:
    """Return what the file holds, or None if it is not one of the Society's.

    ``heads`` has the first rows of each sheet, if the file is a workbook.
    """
    if heads:
        firsts = {name: " ".join(map(str, head.get(0, ()))) for name, head in heads.items()}
        sheets = [name for name in heads if "table identity" in firsts[name].lower()]
        if len(sheets) > 1:
            raise DataError(f"{file.name} holds several tables. Pass sheet= one of {sheets}.")
        return _from_rows(sheet_grid(file, *sheets).to_numpy().tolist()) if sheets else None
    encoding = options.get("encoding")
    is_bare = sources.beginning(file).startswith(b"<?")  # with no byte-order mark, and not UTF-16
    start = sources.beginning(file).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if start.startswith(b"<"):
        declared = re.match(rb"""<\?xml[^>]*encoding=["']((?!utf)[\w-]+)""", start, re.I)
        return _from_xml(file, encoding or (declared[1].decode() if declared and is_bare else None))
    if found := re.search(rb'(?i)table identity:"? *([,;\t])', start):
        return _from_rows(sources.split_rows(sources.text_of(file, encoding), found[1].decode()))
    return None


def _series(block: _Block, per: float) -> pd.Series:
    if any_number(block.scaling or "0") != 0:
        raise DataError(f"The table's scaling factor of {block.scaling} is not supported.")
    if not block.values or len(set(map(len, block.values))) > 1:
        raise DataError("The table has no values, or they do not follow its axes.")
    return pd.Series(block.values).sort_index() / per


def _is_by_age(block: _Block) -> bool:
    # An ultimate table may carry a duration axis that holds a single value.
    one_duration = len({place[1:] for place in block.values}) <= 1
    return [axis.strip().lower() for axis in block.axes[:1]] == ["age"] and one_duration


def _holds_survivors(block: _Block, content: str, per: float) -> bool:
    return content.lower() == "life table" and max(block.values.values()) > per


def _by_age(block: _Block, content: str, options: dict[str, Any], per: float) -> LifeTable:
    values = _series(block, per)
    ages = values.index.get_level_values(0).to_numpy()
    if (np.diff(ages) != 1).any():
        raise DataError("A life table needs a rate at every age, and this table has a gap.")
    if _holds_survivors(block, content, per):
        return continued(LifeTable.from_l(ages, values.to_numpy(), **options))
    if not values.between(0, 1).all():
        age = ages[np.argmax(~values.between(0, 1))]
        raise DataError(
            f"The value at age {age:g} is not a probability, so the table must hold factors or "
            "rates per thousand. For such rates, pass per=1000."
        )
    end = int(np.argmax(values == 1)) + 1 if (values == 1).any() else None  # later ages are padding
    return continued(LifeTable.from_q(ages[:end], values.to_numpy()[:end], **options))


def _select_rates(block: _Block, identity: str, per: float) -> pd.DataFrame:
    """Return q with a row for each age at selection, and a column for each year since."""
    select = _series(block, per)
    ages = select.index.get_level_values(0)
    rows = select.unstack() if select.index.nlevels > 1 else select.set_axis(ages).to_frame(1)
    if (np.diff(rows.columns) != 1).any() or rows.columns[0] > 1:
        raise DataError("The select table does not give a rate for every year since selection.")
    if identity.strip() in _BY_ATTAINED_AGE:
        rows = pd.DataFrame({d: rows[d].shift(-k) for k, d in enumerate(rows)}).dropna()
    # Some tables leave blank the early years of ages at which they were never issued.
    return rows[rows.iloc[:, 0].notna()]


def life_table(
    found: Contents,
    table: int | None,
    options: dict[str, Any],
    per: float = 1,
    bad_rows: BadRows | None = None,
) -> LifeTable | SelectTable:
    """Make the life table, or the select table, that a file describes."""
    identity, content, blocks = found
    if not blocks:
        raise DataError("The file holds no table in the Society of Actuaries' format.")
    if not _MORTALITY.search(content):
        raise DataError(f"The file's content type is {content!r}, which is not mortality.")
    if table is not None:
        blocks = [blocks[checks.whole(table, "table", low=1, high=len(blocks)) - 1]]
    if _NOT_DEATH.search(name := blocks[0].name):
        warn(f"The file's content type is {content!r}, but its name says otherwise: {name!r}.")
    for fault in [fault for block in blocks for fault in block.faults]:
        (bad_rows or BadRows()).leave_out(fault)
    if len(blocks) == 1 and _is_by_age(blocks[0]):
        return _by_age(blocks[0], content, options, per)
    axes = [axis.strip().lower()[:2] for axis in blocks[0].axes]  # one file spells it "Duation"
    if len(blocks) == 2 and axes == ["ag", "du"] and _is_by_age(blocks[1]):
        ultimate = _by_age(blocks[1], content, options, per)
        return SelectTable(_select_rates(blocks[0], identity, per), ultimate)
    listed = "; ".join(
        f"{i}: by {' and '.join(b.axes).lower()}, {b.description[-90:].strip()!r}"
        for i, b in enumerate(blocks, 1)
    )
    problem = "Only one table by age, or a select table with its ultimate, can be read. This is"
    if len(blocks) > 1 and any(map(_is_by_age, blocks)):
        problem = "The file holds several tables. Pass table= the number of one by age alone."
    raise DataError(f"{problem} {listed}")


def account(found: Contents, table: int | None, per: float) -> str:
    """Say how `life_table` read what it was given."""
    identity, content, blocks = found
    blocks = blocks if table is None else [blocks[table - 1]]
    kind = "l" if _holds_survivors(blocks[-1], content, per) else "q"
    ages = [place[0] for place in blocks[-1].values]
    used = f"{kind} at {len(ages)} ages, the last of them {max(ages):g}"
    if len(blocks) == 2:
        rows = "attained age" if identity.strip() in _BY_ATTAINED_AGE else "age at selection"
        used = f"select q, with each row read as one {rows}; ultimate {used}"
    divided = f", divided by {per:,g}" * (per != 1)
    title = ", ".join(filter(None, [identity.strip(), blocks[0].name.strip()]))
    return f"the Society of Actuaries' table {title}\n{used}{divided}"
