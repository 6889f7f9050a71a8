"""Finds a table's header below any title: names, on one row or two, or times."""

import re
from collections import Counter

from isc_core.detectors.read.layouts import MAX_COLUMNS, is_pems_row
from isc_core.detectors.read.names import MEASURED, TIMES, guess_role
from isc_core.detectors.read.wide_tables import ROWS_BELOW, times_across
from isc_core.errors import InputError

_TITLE_ROWS, _TITLE_CELLS = 30, 5  # at most

_is_value = re.compile(
    r"""[-+−–$€£('\s]*[.,]?\d[\d.,:/\s'’+-]*([eE][-+]?\d+|T[\d:.+Z-]+|[AaPp][Mm])?[\s%$€£)]*"""
).fullmatch


def width_of(row: list[str]) -> int:
    return next((at + 1 for at in reversed(range(len(row))) if row[at].strip()), 0)


def padded(row: list[str], width: int) -> list[str]:
    return ([cell.strip() for cell in row] + [""] * width)[:width]


def table_in(rows: list[list[str]]) -> tuple[list[str] | None, int, int]:
    """The header, the first row of data, and the width. Titles and notes may come before."""
    for index, row in enumerate(rows[:_TITLE_ROWS]):
        if is_pems_row(row):  # lanes that are blank here may be filled further down
            return None, index, min(max(map(len, rows)), MAX_COLUMNS)
        if width_of(row) > _TITLE_CELLS:
            break
    for index, row in enumerate(rows[:_TITLE_ROWS]):
        if _has_values_for_names(row, rows[index + 1 :]):
            if not row[0].strip() and _has_values_for_names(rows[index + 1], rows[index + 2 :]):
                continue  # the next row names the other columns too
            return padded(row, width_of(row)), index + 1, width_of(row)
        if len(set(map(guess_role, row)) - {"ignore"}) > 3:  # the header, and not a title
            break
    values = [len(list(filter(_is_value, row))) for row in rows]
    usual = Counter(count for count in values if count).most_common(1)
    if not usual:
        first = next((", ".join(row) for row in rows if any(row)), "")[:80]
        raise InputError(
            f"No rows of numbers were found. The file begins: {first!r}.", code="reader.no_numbers"
        )
    body = next(index for index, count in enumerate(values) if count == usual[0][0])
    labels = [index for index in range(len(rows)) if width_of(rows[index]) > 2 * values[index]]

    def roles(index: int) -> int:
        return sum(guess_role(cell) != "ignore" for cell in rows[index] if not _is_value(cell))

    named = [index for index in labels if index <= body + 10 and roles(index)]
    above = [at for at in labels if at < body and width_of(rows[at]) >= width_of(rows[body])]
    if plain := [index for index in above if not values[index]]:
        # Below a row of plain names, one with values is data, whatever its messages say.
        is_data = [count >= max(usual[0][0] - 1, 1) for count in values]
        named = [index for index in named if index <= plain[-1] or not is_data[index]]
    best = max(named, key=lambda index: (roles(index), min(index, body), -index), default=None)
    found = best if named else max(above, default=None)
    widest = Counter(width_of(row) for row in rows[body:] if width_of(row)).most_common(1)[0][0]
    if found is None or (width_of(rows[found]) == 1 < widest):  # a lone cell is a title
        return None, body, max(map(width_of, rows[body:]))
    first_row, width = found + 1, max(width_of(rows[found]), widest)
    header = padded(rows[found], width)
    if found and _heads(padded(rows[found - 1], width), header):
        header = _stacked(padded(rows[found - 1], width), header)
    if first_row < body and not values[first_row] and width_of(rows[first_row]) > 1:
        return _stacked(header, padded(rows[first_row], width)), first_row + 1, width
    return header, first_row, width


def _has_values_for_names(row: list[str], below: list[list[str]]) -> bool:
    """Times, or the numbers of stations as in "Time,1201,1202", which would pass for data."""
    names, below = (
        padded(row, width_of(row)),
        [each for each in below[:ROWS_BELOW] if width_of(each)],
    )
    numbered = [name for name in names if re.fullmatch(r"\d+([.,]\d+)?", name)]
    by_station = numbered[1:] and not re.search(r"\d", row[0]) and guess_role(row[0]) in TIMES
    fits = below and width_of(below[0]) <= len(names)
    return bool(fits and (by_station or times_across(names, below)))


def _heads(upper: list[str], lower: list[str]) -> bool:
    """Whether the row above the names is a part of them, and not a title."""
    names = [name for name in lower if name]
    return any(upper[1:]) and (
        len(set(names)) < len(names)
        or any(top and not name for top, name in zip(upper[: width_of(lower)], lower, strict=False))
        or (width_of(upper) == width_of(lower) and any(guess_role(t) in MEASURED for t in upper))
    )


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    """A merged cell is saved in its first column only, and stands over the blanks after it."""
    names, spanning, uses = [], "", Counter(lower)
    for top, name in zip(upper, lower, strict=True):
        spanning = top or spanning
        needs_it = name and (uses[name] > 1 or guess_role(name) == "ignore")
        names.append(f"{spanning if needs_it else top} {name}".strip())
    return names
