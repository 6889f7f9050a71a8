"""Every sheet of an .xlsx workbook as CSV.

Calamine holds a sheet as a full rectangle, with a copy of a shared text in each cell that uses it.
A small file could so take any amount of memory, and both are therefore measured first.
"""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook

from isc_core.detectors.read.cell_formats import as_shown
from isc_core.detectors.read.wide_tables import DATE_CELL, TIME_CELL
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


def _parts(archive: ZipFile) -> dict[str, bytes]:
    parts = {}
    for entry in archive.infolist():
        with archive.open(entry) as opened:  # to its end, where one that understates its size fails
            parts[entry.filename] = opened.read(entry.file_size + 1)
    return parts


def _require_small(named: dict[str, bytes], spend: Callable[[int], None]) -> None:
    parts = {name.lower(): xml for name, xml in named.items()}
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
    parts = _parts(ZipFile(io.BytesIO(content)))
    _require_small(parts, spend)
    book = CalamineWorkbook.from_filelike(io.BytesIO(as_shown(content, parts)))
    del parts
    sheets = {}
    for title in book.sheet_names:
        text = io.StringIO()
        writer = csv.writer(text)
        for row in _rows(book.get_sheet_by_name(title)):
            cancelling.check()
            writer.writerow(map(_written, row))
        if text.getvalue().strip(',"\r\n '):
            sheets[title] = text.getvalue().encode()
    return sheets


def _rows(sheet: CalamineSheet) -> Iterator[list[Any]]:
    """A date or a time that is merged down several rows is given in each of them."""
    if not sheet.height or not sheet.start:
        return
    first_column = sheet.start[1]
    merges = defaultdict(list)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        merges[top].append((left - first_column, bottom))
    carried: dict[int, tuple[Any, int]] = {}  # by column: the value, and its last row
    for number, row in enumerate(sheet.iter_rows()):
        carried = {column: own for column, own in carried.items() if own[1] >= number}
        for column, bottom in merges.get(number, ()):
            written = str(row[column]) if 0 <= column < len(row) else ""
            if DATE_CELL.match(written) or TIME_CELL.match(written):
                carried[column] = row[column], bottom
        for column, (value, _) in carried.items():
            row[column] = value
        yield row
