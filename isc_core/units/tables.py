"""Tables and CSV files in a reader's units."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from isc_core.units.fields import unit_of
from isc_core.units.numerals import NUMERAL, SETTING_DIGITS, rescaled
from isc_core.units.prose import UNIT, converted, unit_named
from isc_core.units.systems import METRIC, Units
from isc_core.wording import Table

_BARE = re.compile(rf"(± )?({NUMERAL})")
_ENDS_IN_A_UNIT = re.compile(rf"\d ({UNIT})$")
_CSV_DIGITS = 9  # as `spreadsheet.to_csv` writes them


def converted_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], units: Units, digits: int | None = None
) -> Table:
    by_column = [unit_named(label, units) for label in header]
    return [converted(label, units) for label in header], [
        list(_cells(row, by_column, units, digits)) for row in rows
    ]


def _cells(
    row: Sequence[str], by_column: list[str], units: Units, digits: int | None
) -> Iterator[str]:
    """A bare number has the unit in the next cell, or its column's, or its row's label's.

    A margin has the unit of the value before it.
    """
    of_row = of_value = ""
    for cell, following, of_column in zip_longest(row, row[1:], by_column[: len(row)]):
        if not isinstance(cell, str):
            yield cell
        elif bare := _BARE.fullmatch(cell):
            margin = bare[1] or ""
            if following in METRIC:
                yield rescaled(bare[2], units.scale(following), SETTING_DIGITS)
            else:
                unit = of_column or of_row or (margin and of_value)
                yield margin + rescaled(bare[2], units.scale(unit), digits)
        else:
            of_row = unit_named(cell, units) or of_row
            of_value = value[1] if (value := _ENDS_IN_A_UNIT.search(cell)) else ""
            yield converted(cell, units)


def converted_csv(text: str, units: Units) -> str:
    """Each column, or each row of a list of quantities, is also given the name of its unit."""
    header, *rows = csv.reader(io.StringIO(text))
    if "quantity" in header:
        place = header.index("quantity")
        for row in rows:
            row[place] = _labelled(row[place], units)
    labels = [_labelled(name, units) for name in header]
    header, rows = converted_table(labels, rows, units, _CSV_DIGITS)
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows([header, *rows])
    return output.getvalue()


def _labelled(name: str, units: Units) -> str:
    if unit := unit_of(name):
        return f"{name} ({unit})"
    return name.replace("_", " ") if units.is_metric and name.endswith("_mph") else name
