"""A list in a draft, as a table whose cells are typed and pasted."""

import math
import re
from copy import deepcopy
from typing import Any

from pydantic import BaseModel

from components.entry.clipboard import Rows, cells_of
from components.entry.fields import TRAFFIC, Count, Field, Flow, Habits, read_column
from components.entry.intervals import Span, joined, span_in, spans_of_counts, stop_tolls
from components.entry.ramps import has_flows
from components.entry.written_units import COUNT, RATE, unit_in, without_unit
from components.state.drafts import Draft
from isc_core.errors import InputError, quoted
from isc_core.model.days import span_length
from isc_core.parsing import read_span
from isc_core.scenario.dotted import assign, canonical, value_at
from isc_core.wording import clock, counted, listed

_BY_HOUR = "by hour"  # what the cell of a ramp with its own table shows
_UNTIL = "until"  # the column of a profile that a paste fills from its intervals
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

    @property
    def _is_by_clock(self) -> bool:
        return self.columns[0].key == "hour"

    @property
    def _is_a_profile(self) -> bool:
        return any(each.key == _UNTIL for each in self.columns)

    def enter(self, draft: Draft, row: int, place: int, text: str, habits: Habits) -> str:
        """Says what it changed beyond that cell."""
        self._fill(draft, row, {place: [text]}, habits, [None])
        span = span_in(text) if self._is_by_clock and place == 0 else None
        return self._end_rows(self.rows_in(draft), row, [span]) if span else ""

    def _fill(
        self,
        draft: Draft,
        top: int,
        cells: dict[int, list[str]],
        habits: Habits,
        spans: list[Span | None],
    ) -> bool:
        """`cells` are by column, and go down from the row `top`, as the rows' `spans` do.

        It says whether it made any count a rate.
        """
        rows = self.rows_in(draft)
        table_path = self._path_in(draft)
        has_converted = False
        for row in rows:
            self._fill_short_lists(row)
        for place, texts in cells.items():
            column = self.columns[place]
            if column.kind == "ramp" and has_flows(rows[:top] + rows[top + len(texts) :]):
                column = column.copy_with(kind="flow")
            values = read_column(column, texts, habits)
            for index, (text, value, span) in enumerate(
                zip(texts, values, spans, strict=True), top
            ):
                path = f"{table_path}.{index}.{column.key}"
                if text == _BY_HOUR or _is_as_shown(value, value_at(draft, path), column):
                    continue
                if not text and column.key in (blank := self.fresh | self.usual):
                    value = blank[column.key]
                if column.kind == "clock" and value == 0 and index and index == len(rows) - 1:
                    value = 24.0 if column.key == "hour" else value  # midnight, at the day's end
                if isinstance(value, Count) and span and span_length(*span) not in (0, 1):
                    value = Flow(round(value / span_length(*span), 6))
                    has_converted = True
                if isinstance(value, Flow) and self.path == "days.demand":
                    value = _factor_of(value, draft)
                assign(draft, path, value)
        return has_converted

    def _end_rows(self, rows: list[Any], top: int, spans: list[Span | None]) -> str:
        """A profile's row holds to its interval's end, and a toll stops there."""
        for row, span in zip(rows[top:], spans, strict=False):
            row.pop(_UNTIL, None)
            if span:
                row["hour"] = span[0]
            if span and self._is_a_profile:
                row[_UNTIL] = span[1]
        if self._is_a_profile:
            return ""
        stops = stop_tolls(rows, top, spans, [each.key for each in self.columns[1:]])
        if not stops:
            return ""
        return (
            f" No toll was given from {listed([clock(hour) for hour in stops])}, so the toll is 0 "
            "at those times. A sign's lowest toll still applies, except outside the priced hours."
        )

    def _spans(
        self, cells: dict[int, list[str]], heading: str, habits: Habits
    ) -> list[Span | None]:
        """The interval of each pasted row, if it has one. `heading` is that of the figures."""
        spans = [span_in(text) for text in cells[0]]
        if any(spans) or not self._is_a_profile:
            return spans
        for place, texts in cells.items():
            values = read_column(self.columns[place], texts, habits)
            if any(isinstance(value, Count) for value in values):
                return spans_of_counts(cells[0], heading, habits)
        return spans

    def paste(self, draft: Draft, top: int, left: int, text: str, habits: Habits) -> str:
        """Says what it changed."""
        headings, pasted = cells_of(text, habits)
        if self._is_by_clock and left == 0:
            headings, pasted = joined(headings, pasted, self.columns[0].label)
        cells = self._by_column(headings, pasted, left)
        if top + len(pasted) > self.most:
            raise InputError(
                f"That would make {top + len(pasted)} rows; the limit is {self.most}. "
                "Nothing was changed."
            )
        has_times = self._is_by_clock and 0 in cells
        spans: list[Span | None] = [None] * len(pasted)
        if has_times:
            spans = self._spans(cells, " ".join(headings[1:]), habits)
        rows, given = self.rows_in(draft), {self.columns[place].key for place in cells}
        had, key = len(rows), next(each.key for each in self.columns if each.kind != "text")
        is_a_schedule = any(spans) and not self._is_a_profile  # even one interval is a whole one
        is_a_table = len(pasted) > 1 or had == 1 or is_a_schedule
        replaces = top == 0 and key in given and len(given) > 1 and is_a_table
        if replaces:
            rows[:] = [self.row_like(rows[0]) for _ in pasted]
            for row in rows if self.usual else ():
                row.update(self.usual)
        rows += [self.row_like(rows[-1]) for _ in range(top + len(pasted) - len(rows))]
        has_converted = self._fill(draft, top, cells, habits, spans)
        if replaces:
            said = f"The table now has {counted(len(rows), 'pasted row')} in place of {had}."
            said += self._complete(rows, cells)
        else:
            names = listed([self.columns[place].label for place in cells])
            added = f", {len(rows) - had} of them new" if len(rows) > had else ""
            said = f"Pasted {names} into {counted(len(pasted), 'row')}{added}."
        if has_converted:
            said += (
                " Each figure was read as the count in its interval, and is shown in veh/h. If "
                "the figures are already hourly rates, give their column the heading veh/h."
            )
        if has_times:
            said += self._end_rows(rows, top, spans)
        if has_times and replaces:
            _put_in_order(rows, are_intervals=all(spans))
        return said

    def _complete(self, rows: list[Any], cells: dict[int, list[str]]) -> str:
        """Nothing of the earlier table stays in the columns that were not pasted."""
        given = {self.columns[place].key for place in cells}
        others = [each for each in self.columns if each.key not in {*given, _UNTIL}]
        if not others:
            return ""
        names, last = listed([each.label for each in others]), self.columns[max(cells)]
        if self.fresh:
            return f" These columns were not pasted, so they return to their defaults: {names}."
        if any(_list_of(each) != _list_of(last) for each in others):
            return (
                " These columns were not pasted, so they take the values of the earlier first "
                f"row: {names}."
            )
        for row in rows:
            for each in others:
                assign(row, each.key, value_at(row, last.key))
        return (
            f" These columns were not pasted, so they take the same values as {last.label}: "
            f"{names}."
        )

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
                f"What you pasted has {counted(width, 'column')}, but the table has only "
                f"{len(self.columns) - left} from this cell on. Nothing was changed."
            )
        cells = dict(zip(places, texts, strict=True))
        for (place, column), heading in zip(cells.items(), headings, strict=False):
            self._require_no_other(heading, place)
            unit = unit_in(heading)
            if _takes(self.columns[place], unit):
                column[:] = [f"{each} {unit}" if each[-1:].isdigit() else each for each in column]
        return cells

    def _headed(self, heading: str) -> int | None:
        """The one column whose label begins as the heading does."""
        for words in (_words(heading), _words(without_unit(heading)).removesuffix("share")):
            fitting = [
                place
                for place, each in enumerate(self.columns)
                if words and (words == _words(each.key) or _words(each.label).startswith(words))
            ]
            if len(fitting) == 1:
                return fitting[0]
        return None

    def _require_no_other(self, heading: str, place: int) -> None:
        named, column = self._headed(heading), self.columns[place]
        if named is not None and self.columns[named].key != column.key:
            raise InputError(
                f"The column headed {quoted(heading)} would be pasted into {column.label}. Give "
                "every column the same heading as in this table, or put the columns in the same "
                "order. Nothing was changed."
            )


def _takes(column: Field, unit: str) -> bool:
    """A heading's unit is then that of the numbers beneath it."""
    if unit == "%":
        return column.kind in ("number", "share", *TRAFFIC) and not column.unit
    if unit in (RATE, COUNT):
        return column.kind in TRAFFIC
    return bool(unit) and column.unit == "mi"


def _factor_of(flow: float, draft: Draft) -> float:
    try:
        return float(f"{flow / draft['highway']['demand']:.6g}")
    except (ArithmeticError, TypeError):
        raise InputError(
            f"{flow:,.0f} veh/h cannot be converted to a multiple of the demand, because the "
            "demand's value is not valid. Correct it first. Nothing was changed."
        ) from None


def _put_in_order(rows: list[Any], are_intervals: bool) -> None:
    """Intervals may come in any order, and other rows may run on past midnight."""
    hours = [row["hour"] for row in rows]
    if not all(isinstance(hour, float) for hour in hours):
        return
    if are_intervals:
        rows.sort(key=lambda row: row["hour"])
    else:
        first = hours.index(min(hours))
        rows[:] = rows[first:] + rows[:first]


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
