"""A table's cells as text, whatever it was saved as. Finds the separator."""

import csv
import io
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np
import pandas as pd

from isc_core.detectors.read.header import padded, table_in, width_of
from isc_core.detectors.read.layouts import MAX_COLUMNS
from isc_core.detectors.read.names import MEASURED, guess_role
from isc_core.detectors.read.simulators import as_a_table
from isc_core.detectors.read.unpacking import unpack
from isc_core.detectors.read.wide_tables import DATE_CELL, times_across
from isc_core.errors import InputError, TooLargeError
from isc_core.text import decode

MAX_ROWS = 2_500_000  # a year of 5-minute rows from 20 stations is 2.1 million

_SAMPLE_LINES, _WIDE_SAMPLE_LINES = 200, 10
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_DECIMAL_COMMA = re.compile(r"[^,]*|[-+]?[\d.]+,\d+%?")


@dataclass(frozen=True)
class Sheet:
    saved_as: str
    separator: str
    title: str  # what stands above the header
    header: list[str] | None
    sample: list[list[str]]  # the first rows of data, each as wide as the table
    # Reads the wanted columns of every row. "ragged" marks a row with more cells than the table.
    load: Callable[[list[int]], pd.DataFrame]
    across: str = ""  # the columns that were each a time, and have become rows


def sheet_of(content: bytes, name: str) -> Sheet:
    """`name` is that of a workbook's sheet, and empty for a text file."""
    sheet = _text(*decode(content), name)
    times = times_across(sheet.header or [], sheet.sample)
    return _a_row_a_time(sheet, times) if times else sheet


def _a_row_a_time(wide: Sheet, times: dict[int, str]) -> Sheet:
    """`times` are by column. A figure for the whole line is left out."""
    header, are_dates = wide.header or [], bool(DATE_CELL.search(times[min(times)]))
    of_the_line = (*MEASURED, *(() if are_dates else ("time",)))
    kept = [
        index
        for index, name in enumerate(header)
        if index not in times
        and (guess_role(name) not in of_the_line or DATE_CELL.search(wide.sample[0][index]))
    ]

    def load(wanted: list[int]) -> pd.DataFrame:
        sources = {place: kept[place] for place in wanted if place < len(kept)}
        lines = wide.load(sorted([*sources.values(), *times]))
        lines = lines[(lines != "").any(axis=1)]
        _require_rows(len(lines) * len(times))
        cells = {
            place: lines[source].to_numpy().repeat(len(times))
            for place, source in [*sources.items(), ("ragged", "ragged")]
        }
        cells[len(kept)] = np.tile(np.array(list(times.values()), object), len(lines))
        cells[len(kept) + 1] = lines[list(times)].to_numpy().ravel()
        return pd.DataFrame(cells, dtype=object)[[*wanted, "ragged"]]

    names = [*(header[index] for index in kept), "Date" if are_dates else "Time of day", "Value"]
    sample = [
        [*(row[index] for index in kept), time, row[column]]
        for row in wide.sample[:_WIDE_SAMPLE_LINES]
        for column, time in times.items()
    ]
    across = f"{header[min(times)]!r} to {header[max(times)]!r}"
    return replace(wide, header=names, sample=sample, load=load, across=across)


def open_sheet(content: bytes, most_bytes: int) -> Sheet:
    """A file's one table: of several, that with the most columns of measurements, and then rows."""
    sheets, refusal = [], InputError("The file is empty.")
    for _, titled in unpack([("", content)], most_bytes):
        for name, text in titled.items():
            try:
                sheets.append(sheet_of(text, name))
            except InputError as error:
                refusal = error
    if not sheets:
        raise refusal
    return max(
        sheets,
        key=lambda s: (sum(guess_role(name) in MEASURED for name in s.header or ()), len(s.sample)),
    )


def _require_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise TooLargeError(
            f"The file has over {MAX_ROWS:,} rows, the limit. Split it by date.",
            code="reader.too_many_rows",
        )


def _split(lines: list[str], separator: str) -> list[list[str]]:
    """Line by line, so that an unclosed quotation mark takes no other with it."""
    read = partial(csv.reader, delimiter=separator, skipinitialspace=True)
    try:
        return [next(read([line.strip() if separator == " " else line]), []) for line in lines]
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


def _text(text: str, encoding: str, name: str) -> Sheet:
    _require_rows(max(text.count("\n"), text.count("\r")) - _SAMPLE_LINES)
    text = as_a_table(text)
    data = text.replace("\r\n", "\n").replace("\r", "\n").encode()
    lines = [line.decode().rstrip("\n") for line in islice(io.BytesIO(data), _SAMPLE_LINES)]
    separator = "," if name else _separator([line for line in lines if line.strip()] or [""])
    rows = _split(lines, separator)
    header, first_row, width = table_in(rows)
    if width > MAX_COLUMNS:
        raise TooLargeError(f"The file has {width:,} columns; the limit is {MAX_COLUMNS}.")
    title = " ".join(" ".join(row) for row in rows[: max(first_row - bool(header), 0)])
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
        return cells

    saved_as = "a workbook" if name else f"{encoding} text, separated by {_SEPARATORS[separator]}"
    sample = [padded(row, width) for row in rows[first_row:] if width_of(row)]
    return Sheet(saved_as, separator, title, header, sample, load)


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
