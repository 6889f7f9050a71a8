"""Finds the tables in the files, with what is said about each outside its own cells."""

import re
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from isc_core.detectors.corridor.pems import Report, report_in, with_station_header
from isc_core.detectors.corridor.unpacking import Document
from isc_core.detectors.corridor.vocabulary import TIME_ROLES, role_of
from isc_core.detectors.reading.sheet import Sheet, open_sheet
from isc_core.errors import InputError
from isc_core.text import decode

_HEAD_LINES = 30
_NUMBERED = "station#"  # makes a name of a number that heads a column


@dataclass(frozen=True)
class Table:
    name: str  # for messages
    label: str  # the file's own name or the sheet's title, which may be a station's or a quantity's
    title: str  # what stands above the header
    header: list[str]
    roles: list[str]
    sheet: Sheet
    report: Report | None  # for a table from PeMS


def tables_in(document: Document, notes: list[str]) -> list[Table]:
    reports = {title: report_in(sheet) for title, sheet in document.sheets.items() if title}
    report = next(filter(None, reports.values()), None)
    sheets = {title: sheet for title, sheet in document.sheets.items() if not reports.get(title)}
    stem = re.sub(r"\.[A-Za-z]{2,4}$", "", PurePosixPath(document.name).name)
    tables, refusals = [], []
    for title, content in sheets.items():
        name = f"{document.name}, sheet {title}" if len(sheets) > 1 else document.name
        try:
            table = _table(name, title if len(sheets) > 1 else stem, content)
            tables.append(replace(table, report=report or table.report))
        except InputError as error:
            refusals.append(type(error)(f"{name}: {error}"))
    for refusal in refusals:
        if not tables or type(refusal) is not InputError:
            raise refusal
        notes.append(f"Skipped {refusal}")
    return tables


def _table(name: str, label: str, content: bytes) -> Table:
    text = content.decode("latin-1") if content.startswith(b"\xd0\xcf") else decode(content)[0]
    headed = with_station_header(text)
    text = headed or _with_named_columns(text)
    data = content if content.startswith(b"\xd0\xcf") else text.encode()
    sheet = open_sheet(data, len(data))
    if not sheet.header:
        raise InputError(
            "The table has no header. Add a first row that names its columns, such as Time, "
            "Station, Milepost, Lanes, Flow (veh/h), Speed (mph)."
        )
    above = []
    for line in text[:10_000].splitlines()[:_HEAD_LINES]:
        if all(cell in line for cell in sheet.header[:2]):
            break
        above.append(line)
    header = [cell.removeprefix(_NUMBERED) for cell in sheet.header]
    roles = [role_of(cell) for cell in header]
    title = " ".join(above) if len(above) < _HEAD_LINES else ""
    is_pems = headed or "lane_points" in roles
    return Table(name, label, title, header, roles, sheet, Report() if is_pems else None)


def _with_named_columns(text: str) -> str:
    """A header such as "Time,1201,1202" would pass for a row of data."""
    for line in text[:50_000].splitlines()[:_HEAD_LINES]:
        separator = next((mark for mark in "\t;|," if mark in line), ",")
        cells = [cell.strip(' "') for cell in line.split(separator)]
        numbered = [bool(re.fullmatch(r"\d+([.,]\d+)?", cell)) for cell in cells]
        if sum(numbered) > 1 and not re.search(r"\d", cells[0]) and role_of(cells[0]) in TIME_ROLES:
            names = (_NUMBERED * flag + cell for flag, cell in zip(numbered, cells, strict=True))
            return text.replace(line, separator.join(names), 1)
    return text
