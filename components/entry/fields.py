"""What a box or a table's column holds, and how its text is read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pydantic

from isc_core.errors import quoted
from isc_core.parameters import Settings
from isc_core.parsing import Mark, bare, is_doubtful, marks_in, read_number, read_span
from isc_core.units import METRIC
from isc_core.wording import in_units, unit_name

Kind = Literal["number", "text", "names", "flag", "clock", "factor", "flow"]
LARGEST_FACTOR = 10  # more than this can only be a flow
_USUAL_FLOWS = (50, 20_000)  # veh/h
_LARGE_SUMS = {"k": 1e-3, "m": 1e-6, "million": 1e-6, "bn": 1e-9, "billion": 1e-9}
_STORED_DIGITS = 11  # enough to give back what was typed, and to land exactly on a limit
_UNIT = re.compile(r"(?<=[\d.,])\s*([^\W\d]\D*)$")
_FLAGS = dict.fromkeys(("1", "x", "y", "yes", "true", "ja", "wahr", "✓"), True)
_FLAGS |= dict.fromkeys(("", "0", "-", "n", "no", "false", "nein", "falsch"), False)


class Field(Settings):
    """A `factor` or a `flow` is stored as a share. A `factor` may be given in veh/h too."""

    key: str = ""  # within a table's row
    label: str = ""
    kind: Kind = "number"
    unit: str = pydantic.Field(default="", alias="storedUnit")
    scale: float = 1.0  # shown over stored
    usual: tuple[float, float] | None = None
    optional: bool = False
    otherwise: str = ""  # the path of what stands in when it is blank


@dataclass(frozen=True)
class Habits:
    mark: Mark  # the browser's
    told: dict[str, Any]  # the answers to questions about this text


class UnclearError(Exception):
    def __init__(self, question: str, answers: dict[str, dict[str, Any]]) -> None:
        super().__init__(question)
        self.answers = answers


class Flow(float):
    """In veh/h, and yet to be made a share."""


def read_column(field: Field, cells: Sequence[str], habits: Habits) -> list[Any]:
    """What is not understood stays text, so that the check names it and it can be mended."""
    cells = [cell.strip() for cell in cells]
    values: list[Any]
    match field.kind:
        case "text":
            return [cell or None for cell in cells]
        case "names":
            names = ([name.strip() for name in cell.split(",") if name.strip()] for cell in cells)
            return ["all" if each == ["all"] else each or None for each in names]
        case "flag":
            return [_FLAGS.get(cell.lower(), cell) for cell in cells]
        case "clock":
            values = [next(iter(read_span(cell)), cell) for cell in cells]
        case _:
            values = _numbers(field, cells, habits)
    may_be_blank = field.optional or field.otherwise
    return [None if value == "" and may_be_blank else value for value in values]


def _numbers(field: Field, cells: list[str], habits: Habits) -> list[Any]:
    parts = [_digits_and_scale(field, cell) for cell in cells]
    mark = _mark(field, [digits for digits, _ in parts], habits)
    numbers = [read_number(digits, mark) for digits, _ in parts]
    plain = [n for n, cell in zip(numbers, cells, strict=True) if n and "%" not in cell]
    are_flows = field.kind == "flow" or (
        field.kind == "factor" and max(plain, default=0) > LARGEST_FACTOR
    )

    def value(cell: str, number: float | None, scale: float) -> Any:
        if number is None:
            times = read_span(cell) if field.unit == "h" and field.usual == (0, 24) else []
            return next(iter(times), cell)
        stored = number if scale == 1 else float(f"{number / scale:.{_STORED_DIGITS}g}")
        return Flow(stored) if are_flows and "%" not in cell else stored

    return list(map(value, cells, numbers, [scale for _, scale in parts]))


def _digits_and_scale(field: Field, cell: str) -> tuple[str, float]:
    """A unit that is written out counts. One that is not this field's leaves no number."""
    if field.unit == "$" and cell.lower() in ("free", "frei"):
        return "0", 1.0
    if cell.endswith("%"):
        return (bare(cell), 1.0 if field.unit == "%" else 100.0) if field.unit in "%" else ("", 1.0)
    if not (written := _UNIT.search(cell)):
        return bare(cell), in_units(1.0, field.unit)
    scales = {unit_name(field.unit): in_units(1.0, field.unit), field.unit: 1.0}
    scales |= dict([METRIC[field.unit]]) if field.unit in METRIC else {}
    scales |= {"miles": 1.0} if field.unit == "mi" else {}
    scales |= _LARGE_SUMS if field.unit == "$" else {}
    scales |= {"veh/h": 1.0} if field.kind != "number" else {}
    scale = scales.get(written[1].lower())
    return (bare(cell[: written.start()]), scale) if scale else ("", 1.0)


def _mark(field: Field, column: list[str], habits: Habits) -> Mark:
    """The other cells decide, and then the browser, unless only the other reading is likely."""
    if habits.told.get("mark") or (proven := marks_in(column)):
        return habits.told.get("mark") or proven.pop()
    other: Mark = "comma" if habits.mark == "point" else "point"
    for digits in filter(is_doubtful, column):
        own, rival = (read_number(digits, mark) or 0.0 for mark in (habits.mark, other))
        if _is_usual(field, rival) and not _is_usual(field, own):
            shown = (f"{value:g}".replace(".", " point ") for value in (own, rival))
            answers = dict(zip(shown, ({"mark": habits.mark}, {"mark": other}), strict=True))
            raise UnclearError(
                f"{field.label}: is {quoted(digits)} {' or '.join(answers)}?", answers
            )
    return habits.mark


def _is_usual(field: Field, shown: float) -> bool:
    ranges = [field.usual] if field.usual else []
    ranges += [_USUAL_FLOWS] if field.kind in ("factor", "flow") else []
    return any(low / 2 <= shown / in_units(1.0, field.unit) <= 2 * high for low, high in ranges)
