"""Numbers as they are written: decimal commas, thousands separators, currency and percent signs."""

import re
import unicodedata

import numpy as np
import pandas as pd

from isc_core.detectors.reading.answers import Question, UnsettledError
from isc_core.engine.driver import Array

_DECORATION = re.compile(r"[\s'’$€£%]|(?<=\d)\s*(mph|km/h|kph|m/s|veh|min|km|mi)$")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 and 1.234
_PROOF = {  # what only that decimal mark can explain
    "point": re.compile(r"[-+]?([\d,]*\.\d*([eE][-+]?\d+)?|\d{1,3}(,\d{3}){2,})"),
    "comma": re.compile(r"[-+]?([\d.]*,\d*([eE][-+]?\d+)?|\d{1,3}(\.\d{3}){2,})"),
}
_EVIDENCE_CELLS = 5000


def _bare(cell: str) -> str:
    return (
        _DECORATION.sub("", unicodedata.normalize("NFKC", cell)).replace("−", "-").replace("–", "-")
    )


def _marks(cells: list[str]) -> set[str]:
    telling = [cell for cell in cells if not _EITHER_WAY.fullmatch(cell)]
    votes = {
        mark: sum(bool(proof.fullmatch(cell)) for cell in telling) for mark, proof in _PROOF.items()
    }
    return {mark for mark, count in votes.items() if count > sum(votes.values()) / 2}


def parse_numbers(
    columns: dict[int, pd.Series], separator: str, told: str | None
) -> dict[int, Array]:
    """NaN for a non-number. A column's own cells decide its decimal mark, then the file's."""
    distinct = {index: pd.factorize(cells) for index, cells in columns.items()}
    samples = {
        index: [_bare(cell) for cell in cells[:: len(cells) // _EVIDENCE_CELLS + 1]]
        for index, (_, cells) in distinct.items()
    }
    own = {index: _marks(sample) for index, sample in samples.items()}
    shared = set().union(*own.values())
    parsed = {}
    for index, (codes, cells) in distinct.items():
        marks = {told} if told else own[index] or shared
        doubtful = next(filter(_EITHER_WAY.fullmatch, samples[index]), None)
        if (
            len(marks) != 1
            and doubtful
            and separator not in (",", "")
            and ("," in doubtful or separator == ";")
        ):
            raise UnsettledError(
                Question(
                    "decimal",
                    f"Is {doubtful!r} about one or about a thousand: which is the decimal mark?",
                    ("point", "comma"),
                )
            )
        parsed[index] = _to_floats(cells, comma=marks == {"comma"})[codes]
    return parsed


def _to_floats(cells: pd.Index, comma: bool) -> Array:
    values = (
        np.full(len(cells), np.nan)
        if comma
        else np.array(pd.to_numeric(cells, errors="coerce"), float)
    )
    thousands = re.compile(rf"(?<=\d)\{'.' if comma else ','}(?=\d{{3}}(\D|$))")
    rest = np.flatnonzero(np.isnan(values))
    tidied = [thousands.sub("", _bare(cell)).replace(",", ".") for cell in cells[rest]]
    values[rest] = pd.to_numeric(pd.Index(tidied, dtype=object), errors="coerce")
    return np.where(np.isfinite(values), values, np.nan)
