"""What a box or a table's column holds, and how its text is read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pydantic

from components.entry.written_units import COUNT, RATE, scale_of, split_unit
from isc_core.errors import quoted
from isc_core.parameters import Settings
from isc_core.parsing import Mark, bare, is_doubtful, marks_in, read_number, read_span
from isc_core.wording import in_units

Kind = Literal[
    "number", "text", "names", "flag", "choice", "clock", "share", "factor", "ramp", "flow"
]
TRAFFIC = ("factor", "ramp", "flow")  # the kinds that may be given in veh/h
LARGEST_FACTOR = 10  # more than this can only be a flow
_USUAL_FLOWS = (50, 20_000)  # veh/h
_SURELY_PERCENT = 20  # no ramp worth entering has so few veh/h
_SURELY_A_FLOW = 100
_STORED_DIGITS = 11  # enough to give back what was typed, and to land exactly on a limit
_FLAGS = dict.fromkeys(("1", "x", "y", "yes", "true", "ja", "wahr", "✓"), True)
_FLAGS |= dict.fromkeys(("", "0", "-", "n", "no", "false", "nein", "falsch"), False)


class Field(Settings):
    """A `factor` or a `flow` is a multiple of the demand. A `ramp` is a share, or else veh/h."""

    key: str = ""  # within a table's row
    label: str = ""
    kind: Kind = "number"
    unit: str = pydantic.Field(default="", alias="storedUnit")
    scale: float = 1.0  # shown over stored
    usual: tuple[float, float] | None = None
    optional: bool = False
    otherwise: str = ""  # the path of what stands in when it is blank
    understood: str = ""  # a unit that its label already names, and that may be typed too
    choices: dict[str, str] = pydantic.Field(default={})  # a `choice`'s labels, by stored value


@dataclass(frozen=True)
class Habits:
    mark: Mark  # the browser's
    told: dict[str, Any]  # the answers to questions about this text


class UnclearError(Exception):
    def __init__(self, question: str, answers: dict[str, dict[str, Any]]) -> None:
        super().__init__(question)
        self.answers = answers


class Flow(float):
    """In veh/h."""


class Count(Flow):
    """Vehicles with no unit of time: in its row's interval if that has one, or else in an hour."""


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
        case "choice":
            known = {label.lower(): value for value, label in field.choices.items()}
            known |= {value: value for value in field.choices}
            return [known.get(cell.lower(), cell) or None for cell in cells]
        case "clock":
            values = [next(iter(read_span(cell)), cell) for cell in cells]
        case _:
            values = _numbers(field, cells, habits)
    may_be_blank = field.optional or field.otherwise
    return [None if value == "" and may_be_blank else value for value in values]


def _numbers(field: Field, cells: list[str], habits: Habits) -> list[Any]:
    parts = [_digits_and_unit(field, cell) for cell in cells]
    if field.kind in TRAFFIC and any(_is_surely_traffic(*part) for part in parts):
        field = field.copy_with(usual=None)  # so 1.200 among them is not taken for a usual share
    mark = _mark(field, [digits for digits, _ in parts], habits)
    numbers = [read_number(digits, mark) for digits, _ in parts]
    units = [unit for _, unit in parts]
    plain = [number for number, unit in zip(numbers, units, strict=True) if number and not unit]
    implied = _implied_unit(field, max(plain, default=0), set(units), habits)

    def value(cell: str, number: float | None, unit: str) -> Any:
        scale = _scale(field, unit)
        if number is None or scale is None:
            times = read_span(cell) if field.unit == "h" and field.usual == (0, 24) else []
            return next(iter(times), cell)
        stored = number if scale == 1 else float(f"{number / scale:.{_STORED_DIGITS}g}")
        if field.kind not in TRAFFIC or unit in ("", "%"):
            return stored
        return Flow(stored) if unit.endswith(RATE) else Count(stored)

    return list(map(value, cells, numbers, [unit or implied for unit in units]))


def _digits_and_unit(field: Field, cell: str) -> tuple[str, str]:
    if field.unit == "$" and cell.lower() in ("free", "frei"):
        return "0", ""
    digits, unit = split_unit(cell)
    return bare(digits), unit


def _is_surely_traffic(digits: str, unit: str) -> bool:
    if unit:
        return unit in (RATE, COUNT)
    return not is_doubtful(digits) and (read_number(digits, "point") or 0) > LARGEST_FACTOR


def _implied_unit(field: Field, largest: float, written: set[str], habits: Habits) -> str:
    """The unit of a column's numbers that have none, from the `largest` and the others' units."""
    if field.kind == "flow":
        return COUNT
    if field.kind == "factor":
        return COUNT if largest > LARGEST_FACTOR else ""
    if field.kind == "share":
        return "%" if largest > 1 else ""
    if field.kind != "ramp" or largest < 1:
        return ""
    if largest >= _SURELY_A_FLOW or written & {RATE, COUNT}:
        return COUNT
    if largest <= _SURELY_PERCENT or "%" in written:
        return "%"
    if "percent" not in habits.told:
        raise UnclearError(
            f"{field.label}: is {largest:g} a percentage of the traffic, or a number of vehicles?",
            {"Percent": {"percent": True}, "Vehicles": {"percent": False}},
        )
    return "%" if habits.told["percent"] else COUNT


def _scale(field: Field, unit: str) -> float | None:
    """A unit that is written out counts. One that is not this field's leaves no number."""
    if unit == "%":
        return {"%": 1.0, "": 100.0}.get(field.unit)
    if field.kind in TRAFFIC and unit:
        return scale_of(unit, RATE) or scale_of(unit, COUNT)
    return scale_of(unit, field.unit or field.understood)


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
    ranges += [_USUAL_FLOWS] if field.kind in TRAFFIC else []
    return any(low / 2 <= shown / in_units(1.0, field.unit) <= 2 * high for low, high in ranges)
