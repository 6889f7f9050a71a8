"""Numbers as they are written: decimal commas, thousands separators, currency and percent signs."""

import numpy as np
import pandas as pd

from isc_core.arrays import Array
from isc_core.detectors.read.answers import QuestionError
from isc_core.detectors.read.sheet import Sheet
from isc_core.parsing import Mark, bare, is_doubtful, marks_in, read_number

_EVIDENCE_CELLS = 1000


def parse_numbers(
    columns: dict[int, pd.Series], sheet: Sheet, told: str | None
) -> dict[int, Array]:
    """NaN for a non-number. A column's own cells decide its decimal mark, then the file's."""
    separator = sheet.separator
    distinct = {index: pd.factorize(cells) for index, cells in columns.items()}
    may_vary = separator == ";" or any("," in "".join(own.tolist()) for _, own in distinct.values())
    samples = {
        index: list(map(bare, cells[:: len(cells) // _EVIDENCE_CELLS + 1])) if may_vary else []
        for index, (_, cells) in distinct.items()
    }
    own = {index: marks_in(sample) for index, sample in samples.items()}
    shared = set().union(*own.values())
    parsed = {}
    for index, (codes, cells) in distinct.items():
        marks: set[str] | set[Mark] = {told} if told else own[index] or shared
        doubtful = next(filter(is_doubtful, samples[index]), None)
        is_open = doubtful and separator != "," and ("," in doubtful or separator == ";")
        if not marks and is_open:
            first_rows = [cell for row in sheet.sample for cell in row]
            marks = marks_in(map(bare, cells)) or marks_in(map(bare, first_rows))
        if len(marks) != 1 and is_open:
            text = f"Is {doubtful!r} about one or about a thousand: which is the decimal mark?"
            raise QuestionError("decimal", text, ("point", "comma"))
        parsed[index] = _to_floats(cells, "comma" if marks == {"comma"} else "point")[codes]
    return parsed


def _to_floats(cells: pd.Index, mark: Mark) -> Array:
    values = np.full(len(cells), np.nan)
    if mark == "point":
        values[:] = pd.to_numeric(cells, errors="coerce")
    rest = np.flatnonzero(np.isnan(values))
    values[rest] = np.array([read_number(bare(cell), mark) for cell in cells[rest]], float)
    return np.where(np.isfinite(values), values, np.nan)
