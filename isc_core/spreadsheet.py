"""CSV that a spreadsheet opens safely."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence

from isc_core.units import reader
from isc_core.wording import printable, titled

_LINE_BREAKS_AND_TABS = re.compile(r"[\t\n\v\f\r\x85\u2028\u2029]+")
# Where the decimal mark is a comma, a spreadsheet starts a cell at each semicolon, quoted or not.
# Some also take the full-width signs for the usual ones.
_BEFORE_A_FORMULA = re.compile(r'(^|;)(?=[\s"]*[-=+@\uff0d\uff1d\uff0b\uff20])')


def _as_text(text: str) -> str:
    """The text on one line, with an apostrophe wherever a spreadsheet would see a formula."""
    one_line = _LINE_BREAKS_AND_TABS.sub(" ", text)
    return _BEFORE_A_FORMULA.sub(r"\1'", printable(one_line))


def _cell(value: object, scale: float = 1.0) -> object:
    if isinstance(value, str):
        return _as_text(value)
    if isinstance(value, float):
        return f"{value * scale:.9g}" if math.isfinite(value) else ""
    return value


def with_unit(name: str, unit: str) -> str:
    """In miles and dollars a name stays plain, as scripts read it."""
    return name if reader().is_native else titled(name, unit)


def to_csv(
    header: Sequence[str], rows: Iterable[Sequence[object]], units: Mapping[str, str] | None = None
) -> str:
    """`units` gives, by a column's name, the unit of its floats. They go out in the reader's."""
    by_column = [(units or {}).get(name, "") for name in header]
    scales = [reader().scale(unit) for unit in by_column]
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(map(_cell, map(with_unit, header, by_column)))
    writer.writerows(map(_cell, row, scales) for row in rows)
    return output.getvalue()
