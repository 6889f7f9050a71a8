"""Every sheet of an .xlsx workbook as CSV.

Calamine holds a sheet as a full rectangle, with a copy of a shared text in each cell that uses it.
A small file could so take any amount of memory, and both are therefore measured first.
"""

import csv
import io
import re
from collections.abc import Callable
from datetime import timedelta
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from isc_core.engine import cancelling
from isc_core.errors import TooLargeError

_SPARE_CELLS, _BYTES_A_CELL = 4_000_000, 8  # a filled cell takes over twice that in the XML
_LONG_TEXT = 200  # bytes
_REFERENCE = rb"""r\s*=\s*["']"""
_COLUMN = re.compile(_REFERENCE + rb"""([A-Za-z]+)\d+["'](?![^<>]*/>)""")
_FAR_ROW = re.compile(_REFERENCE + rb"""[A-Za-z]+(\d{5,})["'](?![^<>]*/>)""")
_SHARED_TEXT = re.compile(rb"""["']s["'][^<>]*>\s*<[\w:]*v>(\d{1,9})<""")
_UNPLACED_CELL = re.compile(rb"<(?:\w+:)?c(?=[\s>])(?![^<>]*\sr\s*=)")


def _cells_spanned(xml: bytes) -> int:
    """At most."""
    letters = max({b"A", *_COLUMN.findall(xml)}, key=lambda each: (len(each), each.upper()))
    columns = sum((each - 64) * 26**power for power, each in enumerate(letters.upper()[::-1][:9]))
    rows = max((int(found[1][:12]) for found in _FAR_ROW.finditer(xml)), default=10_000)
    if _UNPLACED_CELL.search(xml):  # it follows the last
        lines = re.split(rb"<(?:\w+:)?row\b", xml)
        rows += len(lines) + max(map(int, re.findall(_REFERENCE + rb"(\d{1,12})", xml)), default=0)
        columns += max(len(_UNPLACED_CELL.findall(line)) for line in lines)
    return rows * columns


def _require_small(archive: ZipFile, spend: Callable[[int], None]) -> None:
    parts = {}
    for entry in archive.infolist():
        with archive.open(entry) as opened:  # to its end, where one that understates its size fails
            parts[entry.filename.lower()] = opened.read(entry.file_size + 1)
    texts = re.split(rb"<(?:\w+:)?si\b", parts.get("xl/sharedstrings.xml", b""))[1:]
    long = {index: len(text) for index, text in enumerate(texts) if len(text) > _LONG_TEXT}
    for xml in (part for part in parts.values() if b"sheetData" in part):
        cancelling.check()
        if _cells_spanned(xml) > _SPARE_CELLS + len(xml) // _BYTES_A_CELL:
            raise TooLargeError(
                "A sheet has cells very far from its table. Delete them, or save it as CSV."
            )
        if long:
            spend(sum(long.get(int(found[1]), 0) for found in _SHARED_TEXT.finditer(xml)))


def _written(cell: Any) -> Any:
    if isinstance(cell, timedelta):  # 24:00 is one
        seconds = round(cell.total_seconds())
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() else cell
    return " ".join(cell.split()) if isinstance(cell, str) else cell


def sheets_as_csv(content: bytes, spend: Callable[[int], None]) -> dict[str, bytes]:
    """By title. `spend` is told of the room that repeated texts take."""
    _require_small(ZipFile(io.BytesIO(content)), spend)
    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), {}
    for title in book.sheet_names:
        text, sheet = io.StringIO(), book.get_sheet_by_name(title)
        writer = csv.writer(text)
        for row in sheet.iter_rows() if sheet.height else ():
            cancelling.check()
            writer.writerow(map(_written, row))
        if text.getvalue().strip(',"\r\n '):
            sheets[title] = text.getvalue().encode()
    return sheets
