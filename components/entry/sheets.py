"""A list in a draft, as a table whose cells are typed and pasted."""

import math
import re
from copy import deepcopy
from typing import Any

from pydantic import BaseModel

from components.entry.clipboard import Rows, cells_of
from components.entry.fields import Field, Flow, Habits, read_column
from components.entry.flows import share_of
from components.state.drafts import Draft
from isc_core.errors import InputError, quoted
from isc_core.parsing import read_span
from isc_core.scenario.dotted import assign, canonical, value_at
from isc_core.wording import counted, listed

_BY_HOUR = "by hour"  # what the cell of a ramp with its own table shows
_SHOWN_DIGITS = 5  # of a converted value, as in assets/2-units.js


class Sheet(BaseModel):
    label: str
    path: str  # in the scenario
    most: int
    columns: tuple[Field, ...]
    fresh: dict[str, Any] = {}  # what a new row does not copy from its neighbour
    usual: dict[str, Any] = {}  # and what else a pasted table has where it is silent
    fallback: Any = None  # the rows while the scenario has none

    def _path_in(self, draft: Draft) -> str:
        """A policy's table names it by identity. This gives its present place in the list."""
        path = canonical(draft, self.path)
        if path.startswith("controllers.") and value_at(draft, path) is None:
            raise InputError(f"{self.label} is switched off, so its table was not changed.")
        return path

    def rows_in(self, draft: Draft) -> list[Any]:
        """The draft's own list. A ramp that is one number becomes a profile with one point."""
        stored = value_at(draft, self._path_in(draft))
        if not (isinstance(stored, list) and stored):
            stored = deepcopy(self.fallback) or [{"hour": 0, "factor": stored or 0}]
            assign(draft, self.path, stored)
        return stored

    def _fill_short_lists(self, row: Any) -> None:
        """A list may stop short of its columns, where its last value stands for the rest."""
        for column in self.columns:
            name, _, place = column.key.partition(".")
            values = value_at(row, name)
            if place and isinstance(values, list) and len(values) == int(place):
                values.extend(values[-1:])

    def row_like(self, row: Any) -> Any:
        return deepcopy(row | self.fresh if self.fresh else row)

    def fill(self, draft: Draft, top: int, cells: dict[int, list[str]], habits: Habits) -> None:
        """`cells` are by column, and go down from the row `top`."""
        rows, flows = self.rows_in(draft), []
        table_path = self._path_in(draft)
        for row in rows:
            self._fill_short_lists(row)
        for place, texts in cells.items():
            column = self.columns[place]
            values = read_column(column, texts, habits)
            for index, (text, value) in enumerate(zip(texts, values, strict=True), top):
                path = f"{table_path}.{index}.{column.key}"
                if text == _BY_HOUR or _is_as_shown(value, value_at(draft, path), column):
                    continue
                if not text and column.key in (blank := self.fresh | self.usual):
                    value = blank[column.key]
                if column.kind == "clock" and value == 0 and index and index == len(rows) - 1:
                    value = 24.0 if column.key == "hour" else value  # midnight, at the day's end
                flows += [(index, path, value)] if isinstance(value, Flow) else []
                assign(draft, path, value)
        for index, path, flow in sorted(flows, key=lambda each: each[0]):
            assign(draft, path, share_of(flow, draft, path, rows[index].get("hour")))

    def paste(self, draft: Draft, top: int, left: int, text: str, habits: Habits) -> str:
        """Says what it changed."""
        headings, pasted = cells_of(text, habits)
        cells = self._by_column(headings, pasted, left)
        if top + len(pasted) > self.most:
            raise InputError(
                f"That would make {top + len(pasted)} rows; the limit is {self.most}. "
                "Nothing was changed."
            )
        rows, given = self.rows_in(draft), {self.columns[place].key for place in cells}
        had, key = len(rows), next(each.key for each in self.columns if each.kind != "text")
        replaces = top == 0 and key in given and len(given) > 1 and (len(pasted) > 1 or had == 1)
        if replaces:
            rows[:] = [self.row_like(rows[0]) for _ in pasted]
            for row in rows if self.usual else ():
                row.update(self.usual)
        rows += [self.row_like(rows[-1]) for _ in range(top + len(pasted) - len(rows))]
        self.fill(draft, top, cells, habits)
        if not replaces:
            names = listed([self.columns[place].label for place in cells])
            added = f", {len(rows) - had} of them new" if len(rows) > had else ""
            return f"Pasted {names} into {counted(len(pasted), 'row')}{added}."
        rest = self._complete(rows, cells)
        return f"The table now has {counted(len(rows), 'pasted row')} in place of {had}.{rest}"

    def _complete(self, rows: list[Any], cells: dict[int, list[str]]) -> str:
        """Nothing of the earlier table stays in the columns that were not pasted."""
        given = {self.columns[place].key for place in cells}
        others = [each for each in self.columns if each.key not in given]
        if "hour" in given and all(isinstance(row["hour"], float) for row in rows):
            hours = [row["hour"] for row in rows]
            first = hours.index(min(hours))
            rows[:] = rows[first:] + rows[:first]  # a day that was listed past midnight
        if not others:
            return ""
        names, last = listed([each.label for each in others]), self.columns[max(cells)]
        if self.fresh:
            return f" Not pasted, and so back to the defaults: {names}."
        if any(_list_of(each) != _list_of(last) for each in others):
            return f" Not pasted, and so as in the earlier first row: {names}."
        for row in rows:
            for each in others:
                assign(row, each.key, value_at(row, last.key))
        return f" Not pasted, and so the same as {last.label}: {names}."

    def _by_column(self, headings: list[str], rows: Rows, left: int) -> dict[int, list[str]]:
        """By the headings if they are all this table's, or else from the column `left` on."""
        width = max((n for row in rows for n, cell in enumerate(row, 1) if cell), default=0)
        texts = [[row[n] if n < len(row) else "" for row in rows] for n in range(width)]
        places = [n for n in map(self._headed, headings[:width]) if n is not None]
        if len(set(places)) < width:
            places = list(range(left, left + width))
            if [each.kind for each in self.columns[left:]] == ["clock"] * 2 and width == 1:
                spans = [read_span(cell) for cell in texts[0]]
                if all(len(span) == 2 for span in spans):
                    return {left + n: [repr(span[n]) for span in spans] for n in (0, 1)}
        if not width or max(places) >= len(self.columns):
            raise InputError(
                f"That has {counted(width, 'column')}, and there are {len(self.columns) - left} "
                "from this cell on. Nothing was changed."
            )
        cells = dict(zip(places, texts, strict=True))
        for (place, column), heading in zip(cells.items(), headings, strict=False):
            self._require_no_other(heading, place)
            unit = re.search(r"\b(km|mi|miles)\b", heading.lower())
            if unit and self.columns[place].unit == "mi":
                column[:] = [
                    f"{each} {unit[1]}" if each[-1:].isdigit() else each for each in column
                ]
        return cells

    def _headed(self, heading: str) -> int | None:
        """The one column whose label begins as the heading does."""
        words = _words(heading)
        fitting = [
            place
            for place, each in enumerate(self.columns)
            if words and (words == _words(each.key) or _words(each.label).startswith(words))
        ]
        return fitting[0] if len(fitting) == 1 else None

    def _require_no_other(self, heading: str, place: int) -> None:
        named, column = self._headed(heading), self.columns[place]
        if named is not None and self.columns[named].key != column.key:
            raise InputError(
                f"The column headed {quoted(heading)} would land in {column.label}. Head every "
                "column as this table does, or put them in its order. Nothing was changed."
            )


def _list_of(column: Field) -> str:
    """The name that a row's list gives to all its columns, as `tolls` does to `tolls.0`."""
    return column.key.rstrip("0123456789")


def _words(label: str) -> str:
    return re.sub(r"\(.*\)|[\W_]", "", label.lower())


def _is_as_shown(value: Any, present: Any, column: Field) -> bool:
    """Typing what a cell already shows, rounded in other units, leaves it as it is."""
    if column.scale == 1 or not all(isinstance(each, int | float) for each in (value, present)):
        return False
    shown = float(f"{present * column.scale:.{_SHOWN_DIGITS}g}")
    return math.isclose(value * column.scale, shown, rel_tol=1e-9)
