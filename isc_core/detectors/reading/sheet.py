"""A file's cells as text, whatever it was saved as. Finds the separator."""

import csv
import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice
from typing import Any

import pandas as pd

from isc_core.detectors.reading.archives import ZIP, unpacked
from isc_core.detectors.reading.header import padded, table_in, width_of
from isc_core.detectors.reading.names import MEASURED, guess_role
from isc_core.detectors.reading.simulators import as_a_table
from isc_core.detectors.reading.wide import a_row_a_slot, slots_of_a_day
from isc_core.engine import cancelling
from isc_core.errors import InputError, TooLargeError
from isc_core.text import decode

MAX_BYTES = 100_000_000
MAX_ROWS = 2_000_000
MAX_WORKBOOK_BYTES = 100_000_000  # expanded

_SAMPLE_LINES = 200
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_DECIMAL_COMMA = re.compile(r"[^,]*|[-+]?[\d.]+,\d+%?")


@dataclass(frozen=True)
class Sheet:
    saved_as: str
    separator: str
    header: list[str] | None
    sample: list[list[str]]  # the first rows of data, each as wide as the table
    # Reads the wanted columns of every row. "ragged" marks a row with more cells than the table.
    load: Callable[[list[int]], pd.DataFrame]
    notes: tuple[str, ...] = ()
    rows_a_line: int = 1  # more where each line of the file was a whole day


def open_sheet(content: bytes, most_bytes: int) -> Sheet:
    content = unpacked(content, most_bytes)
    if content.startswith(_OLD_EXCEL):
        raise InputError("The file is an old .xls or a locked workbook. Save it as .xlsx or CSV.")
    sheet = _workbook(content) if content.startswith(ZIP) else _text(*decode(content))
    names = sheet.header or []
    if not (slots := slots_of_a_day(names)):
        return sheet
    header, sample, load = a_row_a_slot(names, sheet.sample, sheet.load, slots, _require_rows)
    note = (
        f"The columns {names[slots[0]]!r} to {names[slots[-1]]!r} are taken as counts "
        "through the day from midnight, and each becomes a row."
    )
    return replace(
        sheet, header=header, sample=sample, load=load, rows_a_line=len(slots), notes=(note,)
    )


def _require_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise TooLargeError(f"The file has over {MAX_ROWS:,} rows, the limit. Split it by date.")


def _sample(rows: list[list[str]], width: int) -> list[list[str]]:
    return [padded(row, width) for row in rows if width_of(row)]


def _split(lines: list[str], separator: str) -> list[list[str]]:
    try:
        spaced = separator == " "
        return [
            next(
                csv.reader(
                    [line.strip() if spaced else line], delimiter=separator, skipinitialspace=True
                ),
                [],
            )
            for line in lines
        ]
    except csv.Error as error:
        raise InputError(f"The file is not a table: {error}.") from None


def _separator(lines: list[str]) -> str:
    """The first that splits most lines."""
    for separator in _SEPARATORS:
        split = [len(row) > 1 for row in _split(lines, separator) if any(row)]
        if sum(split) > len(split) / 2 and not (separator == "," and _commas_are_decimal(lines)):
            return separator
    return "\t"  # one column


def _commas_are_decimal(lines: list[str]) -> bool:
    """Then the header has none, and spaces cut the lines into cells of one number each."""
    rows = _split([line for line in lines if "," in line], " ")
    return "," not in lines[0] and all(
        row[1:] and all(map(_DECIMAL_COMMA.fullmatch, row)) for row in rows
    )


def _text(text: str, encoding: str) -> Sheet:
    _require_rows(max(text.count("\n"), text.count("\r")) - _SAMPLE_LINES)
    text = as_a_table(text)
    data = text.replace("\r\n", "\n").replace("\r", "\n").encode()
    lines = [line.decode().rstrip("\n") for line in islice(io.BytesIO(data), _SAMPLE_LINES)]
    separator = _separator([line for line in lines if line.strip()] or [""])
    rows = _split(lines, separator)
    header, first_row, width = table_in(rows)
    if header and separator == " ":
        header = _spaced_header(header, rows[first_row:])
    start = sum(len(line.encode()) + 1 for line in lines[:first_row])

    def load(wanted: list[int]) -> pd.DataFrame:
        # A first line of our own, one cell wider, tells pandas the width and catches long rows.
        names = separator.join(map(str, range(width + 1))).encode() + b"\n"
        try:
            cells = pd.read_csv(
                io.BytesIO(names + data[start:]),
                sep=r"\s+" if separator == " " else separator,
                usecols=[*wanted, width],
                dtype=object,
                na_filter=False,
                index_col=False,
                skipinitialspace=True,
            )
        except pd.errors.ParserError as error:
            raise InputError(
                f"The file is not a table; a quotation mark may be unclosed ({error})."
            ) from None
        cells.columns = [*sorted(wanted), "ragged"]
        return cells.fillna("")

    return Sheet(
        f"{encoding} text, separated by {_SEPARATORS[separator]}",
        separator,
        header,
        _sample(rows[first_row:], width),
        load,
    )


def _spaced_header(header: list[str], rows: list[list[str]]) -> list[str]:
    """Spaces also split a date from its time, and a name from its unit."""
    names = re.sub(r" (?=[(\[])", "\0", " ".join(header)).split()
    first = next((row for row in rows if any(row)), [])
    for index, cell in enumerate(first[1:], start=1):
        if len(names) < len(first) and re.fullmatch(r"\d\d?:\d\d(:\d\d)?", cell):
            names.insert(index, "time")
    if len(names) != len(first) and len(names) > max(map(len, rows), default=0):
        raise InputError(
            f"The header has {len(names)} words for {len(first)} space-separated columns. "
            "Take the spaces out of the column names, or save the file as CSV."
        )
    return ([name.replace("\0", " ") for name in names] + [""] * len(header))[: len(header)]


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime):  # a spreadsheet's 00:05 can be 00:04:59.999
        return str(pd.Timestamp(value).round("s"))
    return "" if value is None else str(value)


def _workbook(content: bytes) -> Sheet:
    """Of several sheets, the one with the most columns of measurements, and then rows."""
    from openpyxl import load_workbook

    damaged = InputError("The file is a zip archive, but not a readable .xlsx workbook.")
    try:
        expanded = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if expanded > MAX_WORKBOOK_BYTES:
            raise TooLargeError(
                f"The workbook expands to {expanded // 10**6:,} MB; the limit is "
                f"{MAX_WORKBOOK_BYTES // 10**6} MB. Save it as CSV."
            )
        tables, refusal = [], InputError("The workbook is empty.")
        for worksheet in load_workbook(
            io.BytesIO(content), read_only=True, data_only=True
        ).worksheets:
            worksheet.reset_dimensions()  # the size that a sheet declares is often wrong
            rows = [list(map(_cell_text, row)) for row in islice(worksheet.values, _SAMPLE_LINES)]
            try:
                tables.append((worksheet, rows, *table_in(rows)))
            except InputError as error:
                refusal = error if any(map(any, rows)) else refusal
    except InputError:
        raise
    except Exception:  # openpyxl raises whatever its XML and zip readers do
        raise damaged from None
    if not tables:
        raise refusal
    worksheet, rows, header, first_row, width = max(
        tables,
        key=lambda table: (
            sum(guess_role(name) in MEASURED for name in table[2] or ()),
            len(table[1]),
        ),
    )

    def load(wanted: list[int]) -> pd.DataFrame:
        try:
            body = islice(
                worksheet.iter_rows(min_row=first_row + 1, max_col=width, values_only=True),
                MAX_ROWS + 1,
            )
            cells = []
            for row in body:
                cancelling.check()
                cells.append([_cell_text(row[index]) for index in wanted])
        except cancelling.HaltedError:
            raise
        except Exception:
            raise damaged from None
        _require_rows(len(cells))
        return pd.DataFrame(cells, columns=wanted, dtype=object).assign(ragged="")

    return Sheet(
        f"workbook, sheet {worksheet.title!r}", "", header, _sample(rows[first_row:], width), load
    )
