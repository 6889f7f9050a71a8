"""CSV that a spreadsheet opens safely."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence

from isc_core.units import reader
from isc_core.wording import titled

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _cell(value: object, scale: float = 1.0) -> object:
    if isinstance(value, str):
        # The apostrophe keeps a user's text from being run as a formula.
        return "'" + value if value.lstrip(" ").startswith(_FORMULA_STARTS) else value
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
