"""The unit of a number that is known only by its name: a scenario's field, or a CSV's column."""

import re
from collections.abc import Iterator
from functools import cache

from isc_core.parameters import Settings, declared
from isc_core.units.systems import METRIC, SQUARED_ERROR

_COLUMNS = {
    r"density(_low|_high)?": "veh/mi/lane",
    r"(express|general)_speed(_low|_high)?": "mph",
    r"(longest_)?queue(_low|_high)?": "mi",
    r"mse": SQUARED_ERROR,
    r"(nominal_|highest_|Zone \d+ )?[tT]oll(_low|_high)?|(largest|mean)_jump|revenue|swing": "$",
}


def _sections(section: type[Settings] = Settings) -> Iterator[type[Settings]]:
    for each in section.__subclasses__():
        yield each
        yield from _sections(each)


@cache
def _units_by_field(sections: tuple[type[Settings], ...]) -> dict[str, str]:
    return {
        name: parameter.unit
        for section in sections
        for name, parameter in declared(section).items()
        if parameter.unit in METRIC or "$" in parameter.unit
    }


def unit_of(name: str) -> str:
    """Of a name or a dotted path. Empty if no choice of units bears on it."""
    for pattern, unit in _COLUMNS.items():
        if re.fullmatch(pattern, name):
            return unit
    return _units_by_field(tuple(_sections())).get(name.rpartition(".")[2], "")
