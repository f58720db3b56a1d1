"""Look in a workbook's XML for what calamine does not report, before it is given a sheet.

It reads an error such as #DIV/0!, and a formula that was never calculated, as an empty cell. It
also has no limit on a sheet's size. All XML goes through defusedxml, which refuses entities.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

from survlib.core.errors import DataError
from survlib.files.sources import refuse_span
from survlib.files.spellings import UNCALCULATED

Merge = tuple[int, int, int]
"""The first and last rows of merged cells, counted from 1, and their column, counted from 0."""

# If every cell's address fits one of these shapes, the sheet has fewer than 30 million cells.
_SMALL = (rb"[A-Z]\d{1,6}", rb"[A-J]?[A-Z]\d{1,5}", rb"[A-Z]{1,2}\d{1,4}")
_ODS_ROWS = 2**20  # calamine stops after these, without a word
_NO_RESULT = (rb"</f>(?!<v>[^<])", rb"<f\b[^>]*/>(?!<v>[^<])")


@dataclass
class Survey:
    """The text of a sheet's faulty cells, by row and column, and any merged cells."""

    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[Merge] = field(default_factory=list)


def _elements(xml: bytes, *tags: str) -> Iterator[tuple[str, Any]]:
    """Yield each element with one of these tags once it is complete, and then forget it."""
    from defusedxml import ElementTree

    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if (tag := element.tag.rpartition("}")[2]) in tags:
            yield tag, element
            element.clear()


def _attributes(element: Any) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.attrib.items()}


def _is_plain(xml: bytes) -> bool:
    """Say, without parsing it, whether a sheet is surely small enough and free of faults."""
    start = xml.find(b"<sheetData")
    if start < 0 or b"<!" in xml[:start] or b't="e"' in xml or b"t='e'" in xml:
        return False
    if re.search(rb"f[\s/>]", xml) and any(re.search(fault, xml) for fault in _NO_RESULT):
        return False
    return any(not re.search(rb'<c(?! r="%b")[\s/>]' % shape, xml) for shape in _SMALL)


def _xlsx_sheet(xml: bytes, is_stale: bool, limit: int) -> Survey:
    # A program that cannot calculate stores no result, or stores 0 for all and asks for new ones.
    has_zeros = is_stale and b"</f><v>0<" in xml and not re.search(rb"</f><v>(?!0<)", xml)
    survey, number, height, width = Survey(), 0, 0, 0
    if not has_zeros and _is_plain(xml):
        return survey
    for _, row in _elements(xml, "row"):
        number, i = int(row.get("r", number + 1)), -1
        for cell in row:
            i += 1
            if address := re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", "").upper()):
                i = reduce(lambda n, letter: 26 * n + ord(letter) - 64, address[1], 0) - 1
                number = int(address[2])
            parts = {part.tag.rpartition("}")[2]: part.text for part in cell}
            if parts:
                height, width = max(height, number), max(width, i + 1)
            if "f" in parts and (has_zeros or not (parts.get("v") or cell.get("t") == "str")):
                survey.faults[number, i] = UNCALCULATED
            elif cell.get("t") == "e":
                survey.faults[number, i] = parts.get("v") or ""
        refuse_span(height, width, limit)
    return survey


def of_xlsx(archive: zipfile.ZipFile, names: list[str], limit: int) -> dict[str, Survey]:
    """Survey the named sheets of an xlsx workbook, and refuse any with too many cells."""
    book, links = archive.read("xl/workbook.xml"), archive.read("xl/_rels/workbook.xml.rels")
    targets = {link.get("Id"): link.get("Target") for _, link in _elements(links, "Relationship")}
    members = {member.lower().removeprefix("xl/"): member for member in archive.namelist()}
    found = {}
    for sheet in [_attributes(element) for _, element in _elements(book, "sheet")]:
        if sheet["name"] in names:
            member = members[targets[sheet["id"]].lower().lstrip("/").removeprefix("xl/")]
            is_stale = b"fullCalcOnLoad" in book
            found[sheet["name"]] = _xlsx_sheet(archive.read(member), is_stale, limit)
    return found


def of_ods(content: bytes, limit: int) -> dict[str, Survey]:
    """Survey every sheet of an ods workbook, and refuse any with too many cells."""
    found, survey, number, width = {}, Survey(), 1, 0
    for tag, element in _elements(content, "table", "table-row"):
        if tag == "table":
            found[_attributes(element)["name"]] = survey
            survey, number, width = Survey(), 1, 0
            continue
        rows, i = int(_attributes(element).get("number-rows-repeated", 1)), 0
        for cell in element:
            about = _attributes(cell)
            columns = int(about.get("number-columns-repeated", 1))
            if "value-type" in about or "formula" in about:
                width = max(width, i + columns)
                refuse_span(number + rows - 1, width, limit)
                if number + rows - 1 > _ODS_ROWS:
                    raise DataError(f"A sheet has more than {_ODS_ROWS:,} rows. Save it as CSV.")
            if "formula" in about and about.get("value-type") in (None, "error"):
                survey.faults[number, i] = "".join(cell.itertext()) or UNCALCULATED
            if "number-rows-spanned" in about:
                survey.merged.append((number, number + int(about["number-rows-spanned"]) - 1, i))
            i += columns
        number += rows
    return found
