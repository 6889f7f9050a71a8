"""Pasted text as rows of cells."""

import csv
import io
import re

from components.entry.fields import Habits, UnclearError
from isc_core.errors import InputError, quoted
from isc_core.parsing import bare, is_doubtful, read_number, read_span

Rows = list[list[str]]
_TOTAL = re.compile(r"(totals?|sum|summe|gesamt):?", re.IGNORECASE)


def _is_figure(cell: str) -> bool:
    return bool(read_span(cell)) or read_number(bare(cell), "point") is not None


def cells_of(text: str, habits: Habits) -> tuple[list[str], Rows]:
    """Any headings, and the rows. A title, a blank row and a total are left out."""
    text = text.lstrip("\ufeff")
    text = _with_tabs(text)
    separator = _separator(text, habits)
    try:
        lines = list(
            csv.reader(io.StringIO(text, None), delimiter=separator, skipinitialspace=True)
        )
    except csv.Error:
        raise InputError("That is not a table. Nothing was changed.") from None
    rows = [[cell.strip() for cell in line] for line in lines]
    if max(map(len, rows), default=0) == 1:  # in one column, a blank is a cell
        rows = [row or [""] for row in rows]
        while rows and not rows[-1][0]:
            rows.pop()
    else:
        rows = list(filter(any, rows))
    rows = [row for row in rows if not _TOTAL.fullmatch(row[0])]
    first = next((index for index, row in enumerate(rows) if any(map(_is_figure, row))), 0)
    if not (headings := [row for row in rows[:first] if any(row)]):
        return [], rows
    return headings[-1], rows[first:]


def _with_tabs(text: str) -> str:
    """Text from a page or a PDF has only spaces between a row's time and its figures."""
    if re.search(r"[\t;]", text):
        return text
    lines = []
    has_rows = False
    for line in filter(str.strip, text.splitlines()):
        cells = _time_and_figures(line.split())
        if cells is None and (has_rows or _is_figure(line)):
            return text
        has_rows = has_rows or cells is not None
        lines.append("\t".join(cells or ["", line]))  # a title or headings may name the unit
    return "\n".join(lines) if has_rows else text


def _time_and_figures(words: list[str]) -> list[str] | None:
    for count in range(len(words), 0, -1):
        time = " ".join(words[:count])
        if read_span(time) and re.search(r"[:a-z]|\d ?[-–] ?\d", time, re.IGNORECASE):
            figures = re.split(r" (?=\D?\d|free)(?!\d{3}\b)", " ".join(words[count:]), flags=re.I)
            return [time, *figures] if words[count:] else None
    return None


def _separator(text: str, habits: Habits) -> str:
    if separator := next((each for each in "\t;" if each in text), None):
        return separator
    lines = [line for line in text.splitlines() if re.search(r"\d", line)]
    if not lines or any("," in line and read_number(bare(line), "comma") is None for line in lines):
        return "," if lines and all("," in line for line in lines) else "\t"
    could_be_pairs = all("," in line and not is_doubtful(bare(line)) for line in lines)
    if could_be_pairs and habits.mark == "point" and "split" not in habits.told:
        raise UnclearError(
            f"Is {quoted(lines[0].strip())} one number with a decimal comma, or two columns?",
            {"One number": {"split": False}, "Two columns": {"split": True}},
        )
    return "," if habits.told.get("split") else "\t"
