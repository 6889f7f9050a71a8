"""Every sheet of an .xlsx workbook as CSV.

A corridor comes as dozens of workbooks, and openpyxl takes several times as long over them. Styles
are not read, so a date stays a serial number, which the reader of times knows.
"""

import csv
import io
import zipfile
from collections.abc import Callable, Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, iterparse

from isc_core.engine import cancelling

_DIGITS = "0123456789"
_LAST_COLUMN = 16_384


def sheets_as_csv(archive: zipfile.ZipFile, spend: Callable[[int], None]) -> dict[str, bytes]:
    """By title. `spend` is told of each row that takes more room than it did in the workbook."""
    parts = {
        link.attrib["Id"]: "xl/" + link.attrib["Target"].removeprefix("/xl/")
        for link in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    }
    strings = [
        _text(item)
        for part in parts.values()
        if part.lower().endswith("sharedstrings.xml")
        for item in _elements(archive, part, "si")
    ]
    sheets = {}
    for sheet in _elements(archive, "xl/workbook.xml", "sheet"):
        part = next((parts[value] for key, value in sheet.items() if key.endswith("}id")), "")
        text = io.StringIO()
        writer = csv.writer(text)
        counted = archive.getinfo(part).file_size
        for row in _elements(archive, part, "row"):
            counted -= writer.writerow(_cells(row, strings))
            if counted < 0:
                spend(-counted)
                counted = 0
        if text.getvalue().strip(',"\r\n '):
            sheets[sheet.attrib["name"]] = text.getvalue().encode()
    return sheets


def _elements(archive: zipfile.ZipFile, part: str, tag: str) -> Iterator[Element]:
    ending = "}" + tag
    with archive.open(part) as opened:
        for _, element in iterparse(opened):
            if element.tag.endswith(ending):
                cancelling.check()
                yield element
                element.clear()


def _text(element: Element) -> str:
    return " ".join("".join(part.text or "" for part in element.iterfind(".//{*}t")).split())


@lru_cache(maxsize=_LAST_COLUMN)
def _column(letters: str) -> int:
    """From 0."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters[:3][::-1])) - 1


def _cells(row: Element, strings: list[str]) -> list[str]:
    cells: list[str] = []
    value_tag = row.tag.removesuffix("row") + "v"
    for cell in row:
        kind, value = cell.get("t"), cell.findtext(value_tag, "")
        if kind == "inlineStr":
            value = _text(cell)
        elif kind == "s" and value:
            value = strings[int(value)]
        if value or "r" not in cell.attrib:
            gap = min(_column(cell.get("r", "A").rstrip(_DIGITS)), _LAST_COLUMN) - len(cells)
            cells += [""] * gap
            cells.append(value)
    return cells
