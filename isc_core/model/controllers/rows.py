"""A policy's own table: how it is declared and checked, and how equations look a row up."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import pairwise
from types import SimpleNamespace
from typing import Any

from pydantic import GetCoreSchemaHandler

from isc_core.model.maths import Record, Value, where
from isc_core.parameters import ContradictionError, Parameter, Settings, declared


@dataclass(frozen=True, eq=False)
class Rows:
    """Declares a table, as in `rows: Annotated[tuple[Band, ...], Rows(Band, most=12)]`.

    The parameters of `row` are the columns. The first is the key, which rises from row to row.
    """

    row: type[Settings]
    _: KW_ONLY
    most: int
    per_zone: tuple[str, ...] = ()  # columns that list a value for each zone
    one_for_all: bool = True  # whether such a column may instead list one value for all zones
    # Other columns that hold a list, with its greatest length. Its last value fills the rest.
    lists: Mapping[str, int] = field(default_factory=dict)
    by_clock: bool = False  # the key is an hour of the day
    in_kernel: bool = True  # the equations call `look_up`

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return {**handler(source), "min_length": 1, "max_length": self.most}

    @property
    def columns(self) -> dict[str, Parameter]:
        return declared(self.row)

    @property
    def key(self) -> str:
        return next(iter(self.columns))

    def check(self, rows: Sequence[Settings], path: str) -> None:
        """Raise `ContradictionError` if the rows are out of order, or a list does not fit."""
        relation = "before" if self.by_clock else "below"
        keys = [getattr(row, self.key) for row in rows]
        for index, (first, second) in enumerate(pairwise(keys)):
            if first >= second:
                raise ContradictionError(
                    f"{{0}} ({self._quoted(rows[index])}) must be {relation} "
                    f"{{1}} ({self._quoted(rows[index + 1])}).",
                    f"{path}.{index}.{self.key}",
                    f"{path}.{index + 1}.{self.key}",
                )
        for name, longest in self.lists.items():
            for index, row in enumerate(rows):
                if not 1 <= len(getattr(row, name)) <= longest:
                    raise ContradictionError(
                        f"{{0}} must list from 1 to {longest} values.", f"{path}.{index}.{name}"
                    )

    def _quoted(self, row: Settings) -> str:
        if self.by_clock:
            return f"{getattr(row, self.key):g}"
        return row.entered(self.key)

    def value_names(self) -> list[str]:
        """The names under which the kernel's `p` holds the table."""
        names = []
        for index in range(self.most):
            for column in self.columns:
                names += self._cell_names(index, column)
        return names

    def _cell_names(self, index: int, column: str) -> list[str]:
        if column in self.lists:
            return [f"row{index}_{column}_{place}" for place in range(self.lists[column])]
        return [f"row{index}_{column}"]

    def values(self, rows: Sequence[Settings], zone: int) -> dict[str, float]:
        """One zone's table for the kernel. The last row repeats, so any length runs one kernel."""
        values = {}
        for index in range(self.most):
            row = entry_or_last(rows, index)
            for column in self.columns:
                cell = getattr(row, column)
                if column in self.per_zone:
                    cell = entry_or_last(cell, zone)
                for place, name in enumerate(self._cell_names(index, column)):
                    values[name] = entry_or_last(cell, place) if column in self.lists else cell
        return values

    def look_up(self, p: Record, reading: Value) -> Record:
        """The row with the highest key at or below `reading`, or else the first row.

        It is for use in equations, and does not branch. A column that is per zone gives the value
        of the zone that `p` belongs to, and one of the `lists` gives a list.
        """
        reached = [reading >= getattr(p, f"row{n}_{self.key}") for n in range(1, self.most)]
        found = SimpleNamespace()
        for column in self.columns:
            cell = [getattr(p, name) for name in self._cell_names(0, column)]
            for index, is_reached in enumerate(reached, 1):
                for place, name in enumerate(self._cell_names(index, column)):
                    cell[place] = where(is_reached, getattr(p, name), cell[place])
            setattr(found, column, cell if column in self.lists else cell[0])
        return found


def entry_or_last(entries: Sequence[Any], index: int) -> Any:
    return entries[min(index, len(entries) - 1)]
