"""How a parameter is declared. Validation, sliders, sweeps and the docs all read this."""

import math
import sys
from dataclasses import KW_ONLY, dataclass, replace
from functools import cache
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, GetCoreSchemaHandler
from pydantic_core import core_schema

from isc_core.errors import quoted
from isc_core.units import reader
from isc_core.wording import as_entered, bound, unit_name


@dataclass(frozen=True)
class Parameter:
    """A number in a scenario. Declare it as `name: float = Parameter(...).default(1.0)`.

    One with no default is `Annotated[float, Parameter(...)]`.
    `label` and `help` mark their quantities, and are shown through `wording.authored`.
    """

    label: str
    help: str
    _: KW_ONLY
    symbol: str = ""
    unit: str = ""
    limits: tuple[float, float]  # what may be typed, both ends included
    slider: tuple[float, float]
    log: bool = False
    whole: bool = False
    rare: bool = False  # the lab's panel shows it only where it is called for
    search: tuple[float, float] | None = None  # the tuner's range; None leaves it alone
    when_on: float | None = None  # an optional parameter's value when it is switched on

    def checked(self, value: object) -> float | None:
        if value is None and self.when_on is not None:
            return None
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(f"must be a number, not {quoted(value)}.")
        low, high = self.limits
        if not low <= value <= high:  # NaN fails this too
            converts = reader().scale(self.unit) != 1 and abs(value) < sys.float_info.max
            given = as_entered(value, self.unit) if converts else quoted(value).removesuffix(".0")
            raise ValueError(f"({given}) must be {self.allowed()}.")
        if self.whole and value != int(value):
            raise ValueError(f"({value:g}) must be a whole number.")
        return int(value) if self.whole else float(value)

    def allowed(self) -> str:
        low = bound(self.limits[0], self.unit, math.ceil)
        high = bound(self.limits[1], self.unit, math.floor)
        return f"from {low} to {high} {unit_name(self.unit)}".rstrip()

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return core_schema.no_info_plain_validator_function(self.checked)

    def default(self, value: float | None) -> Any:
        """Declares a field that is such a number, and has this value unless it is given."""
        field: Any = Field(default=value)
        if value is None and self.when_on is None:  # None cannot be given, so it is not written
            field = Field(default=None, exclude_if=lambda held: held is None)
        field.metadata.append(self)
        return field

    def as_note(self) -> "_Note":
        """Declares a field that holds such numbers, but whose own type checks them."""
        return _Note(self)

    def or_list(self) -> "_OrList":
        """Declares a field that is one such number, or a list with one for each toll."""
        return _OrList(self)


@dataclass(frozen=True)
class _Note:
    parameter: Parameter


class _OrList(_Note):
    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        def checked(value: object) -> object:
            if not isinstance(value, list | tuple):
                return self.parameter.checked(value)
            return tuple(map(replace(self.parameter, when_on=None).checked, value))

        return core_schema.no_info_plain_validator_function(checked)


class ContradictionError(ValueError):
    """Fields of one section that cannot hold together. `{0}`, `{1}` stand for their paths."""

    def __init__(self, template: str, *fields: str) -> None:
        super().__init__(template)
        self.template, self.fields = template, fields


class Settings(BaseModel):
    """A frozen, validated section of a scenario."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    def copy_with(self, **fields: Any) -> Self:
        """Nothing is checked, so the `fields` must be valid already."""
        return self.model_copy(update=fields)

    def entered(self, field: str) -> str:
        """Its value, for a refusal to quote."""
        return as_entered(getattr(self, field), declared(type(self))[field].unit)

    def require_below(self, lower: str, upper: str) -> None:
        if getattr(self, lower) >= getattr(self, upper):
            raise ContradictionError(
                f"{{0}} ({self.entered(lower)}) must be below {{1}} ({self.entered(upper)}).",
                lower,
                upper,
            )


@cache
def declared(section: type[Settings]) -> dict[str, Parameter]:
    """The section's numeric parameters by field name, in the order they are written."""
    return {
        name: note.parameter if isinstance(note, _Note) else note
        for name, field in section.model_fields.items()
        for note in field.metadata
        if isinstance(note, Parameter | _Note)
    }


@cache
def listable(section: type[Settings]) -> list[str]:
    """The section's parameters that may be a list, with a value for each toll."""
    fields = section.model_fields.items()
    return [name for name, field in fields if any(isinstance(n, _OrList) for n in field.metadata)]


def in_zone(value: Any, zone: int) -> Any:
    """Of one value for all zones, or of a list by zone, whose last value serves the rest."""
    if isinstance(value, tuple):
        return value[min(zone, len(value) - 1)]
    return value


def values_of(section: Settings) -> dict[str, float]:
    """The section's numeric parameters that are set."""
    fields = vars(section)
    return {name: fields[name] for name in declared(type(section)) if fields[name] is not None}
