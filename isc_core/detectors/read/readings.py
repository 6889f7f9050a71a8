"""Reads each table's rows into blocks of readings, in the files' own units."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from isc_core.arrays import Array
from isc_core.detectors.read import history, names, repeats, timeline
from isc_core.detectors.read.answers import Account, Answers, about
from isc_core.detectors.read.cells import (
    cells_of,
    measures_in,
    place_key,
    share_observed,
    toll_states,
    without,
)
from isc_core.detectors.read.corrections import (
    find_messages,
    hidden_station,
    misnamed,
    note_log_without_tolls,
    note_unknown_types,
)
from isc_core.detectors.read.layouts import PEMS_MINUTES
from isc_core.detectors.read.names import MEASURED, Column
from isc_core.detectors.read.places import Place, is_footer, places_in, under_heading
from isc_core.detectors.read.tables import Table
from isc_core.detectors.read.times import MINUTES_A_DAY, Clock
from isc_core.errors import InputError, quoted
from isc_core.findings import Finding


@dataclass(frozen=True)
class Block:
    """The columns of a table that are of the same places, as a lane's flow and speed are."""

    table: Table
    columns: dict[str, Column]  # by role
    places: list[Place]
    rows: pd.DataFrame  # place, minutes, line, a column a role, and maybe observed
    clock: Clock
    step: float | None  # minutes from row to row


@dataclass
class TableReader:
    answers: Answers
    account: Account
    described: list[Place] = field(default_factory=list)  # by tables that measure nothing
    lines: int = 0  # that have been read, so that each has a number of its own

    def blocks(self, table: Table) -> list[Block]:
        dropped = dict(self.account.dropped)
        blocks = self._blocks(table)
        if isinstance(blocks, list):
            table.sheet = replace(table.sheet, load=lambda _: None)  # lets go of its text
            return blocks
        self.account.dropped = dropped
        table.correct(blocks)
        return self.blocks(table)

    def _blocks(self, table: Table) -> list[Block] | dict[str, str]:
        """Or else the corrections to its columns that its rows call for."""
        answers, account = self.answers, self.account
        find_messages(table)
        used = [index for index, column in enumerate(table.columns) if column.role != "ignore"]
        cells = cells_of(table, used, account)
        measures = measures_in(table, cells, answers.decimal)
        if corrections := misnamed(table, cells, measures, account):
            return corrections
        states = toll_states(table, cells, measures, account)
        note_unknown_types(table, cells, account)
        cells = cells.drop(columns=table.having(*MEASURED))  # text takes most of the memory
        places, codes = places_in(table, cells, answers.decimal)
        if not measures:
            note_log_without_tolls(table, len(cells) / len(places), account)
            self.described += history.with_dates(table, cells, places, codes, answers)
            return []
        same = pd.factorize(pd.Series([place.identity for place in places]))[0][codes]
        minutes, clock = timeline.row_times(table, cells, same, answers, account)
        cells = cells.drop(columns=table.having(*names.TIMES))
        lines = self.lines + np.arange(len(cells))
        rows = pd.DataFrame({"place": same, "minutes": lines * 1.0 if minutes is None else minutes})
        for index in table.having("run"):
            _put_runs_on_days(rows, cells[index], account)
        rows = rows.assign(**{str(index): values for index, (_, values) in enumerate(measures)})
        rows = without(rows, rows["minutes"].isna().to_numpy(), "no readable date or time", account)
        places = _with_the_only_id(places)
        is_a_footer = np.array(list(map(is_footer, places)))
        if not is_a_footer.all():
            rows = without(rows, is_a_footer[codes[rows.index]], "a total or no station", account)
        if rows.empty:
            raise InputError(about(table.name, "No row has both a time and a station."))
        step, own_steps, has_repeats = repeats.usual_steps(rows)
        if has_repeats and table.has_traffic:
            clock = repeats.restore(rows, step, clock, answers.interval, account)
        is_pooled = clock == "none" or (has_repeats and repeats.are_many(repeats.conflicts(rows)))
        if is_pooled and (hidden := hidden_station(table, cells.index[rows.index], rows, clock)):
            account.note(
                Finding(
                    "reader.column_names_stations",
                    f"{quoted(next(iter(hidden)))} is used to identify the stations.",
                )
            )
            return hidden
        if clock == "undated":
            clock = repeats.into_days(rows, account)
        if clock == "none":
            rows["minutes"] = lines[rows.index] * 1.0
            step = None
            own_steps = {}
            places = _without_lanes(places, account)
        elif has_repeats:
            step, own_steps, _ = repeats.usual_steps(rows)
        steps = rows["place"].map(own_steps).fillna(step or 0) if own_steps else None
        rows = rows.assign(place=codes[rows.index], line=lines[rows.index])
        if marks := table.having("observed", "imputed"):
            shares = {i: share_observed(cells[i], table.columns[i].role) for i in marks}
            rows["observed"] = pd.DataFrame(shares).mean(axis=1)
        self.lines += len(cells)
        parts = [(step, rows)] if steps is None else list(rows.groupby(steps))
        columns = [column for column, _ in measures]
        return [
            Block(table, *block, clock, each or None)
            for each, part in parts
            for block in self._split(part, columns, places, each, states)
        ]

    def _split(
        self,
        rows: pd.DataFrame,
        columns: list[Column],
        places: list[Place],
        step: float | None,
        states: dict[int, Array],
    ) -> Iterator[tuple[dict[str, Column], list[Place], pd.DataFrame]]:
        groups: dict[tuple[bool, str | None, object], dict[str, int]] = defaultdict(dict)
        sides = dict.fromkeys(column.side for column in columns if column.side)
        for index, column in sorted(enumerate(columns), key=lambda each: bool(each[1].side)):
            is_shared = sides and not column.side and column.role != "toll"
            for side in sides if is_shared else [column.side]:
                key = column.role == "toll", side, place_key(replace(column, side=None))
                groups[key][column.role] = index
        has_groups = len({column.kind for column in columns if column.role != "toll"}) > 1
        traffic = [str(index) for index, column in enumerate(columns) if column.role != "toll"]
        if traffic:
            self.account.drop(rows[traffic].isna().all(axis=1).sum(), "no usable measurement")
        shared = [name for name in rows if not name.isdigit()]
        for (is_toll, side, _), group in groups.items():
            own = rows[shared].assign(**{role: rows[str(index)] for role, index in group.items()})
            if is_toll:
                own["state"] = states[group["toll"]][own.index]
            heading = replace(columns[next(iter(group.values()))], side=side)
            timed = np.bincount(own["place"], minlength=len(places))
            if not is_toll and (blank := own[list(group)].isna().all(axis=1)).any():
                own = own[~blank]
            filled = np.bincount(own["place"], minlength=len(places))
            passed = np.bincount(own["place"], own.get("flow", own["place"] + 1) > 0, len(places))
            # Where the columns of an express lane or a ramp are blank, there is none.
            there = np.flatnonzero(filled if heading.kind not in (None, "general") else timed)
            found = [
                replace(
                    _with_lane_points(under_heading(places[at], heading, has_groups), step),
                    measures=frozenset(group),
                    is_empty=not passed[at],
                )
                for at in there
            ]
            if found:
                own = own.assign(place=np.searchsorted(there, own["place"]))
                yield {role: columns[index] for role, index in group.items()}, found, own


def _put_runs_on_days(rows: pd.DataFrame, run_names: pd.Series, account: Account) -> None:
    runs, distinct = pd.factorize(run_names)
    rows["minutes"] += runs * (rows["minutes"].max() // MINUTES_A_DAY + 1) * MINUTES_A_DAY
    if len(distinct) > 1:
        text = f"The {len(distinct)} simulation runs are used as if they were days."
        account.note(Finding("reader.runs_as_days", text, runs=len(distinct)))


def _with_the_only_id(places: list[Place]) -> list[Place]:
    """A table of one station may name it on its first row only."""
    ids = {place.id for place in places if not is_footer(place)}
    if len(ids) != 1:
        return places
    return [replace(place, id=place.id or min(ids)) for place in places]


def _without_lanes(places: list[Place], account: Account) -> list[Place]:
    if any(place.lane for place in places):
        text = (
            "The file has no times by which to match the lanes, so each row is treated as one lane."
        )
        account.note(Finding("reader.row_is_one_lane", text))
    return [replace(place, lane=None) for place in places]


def _with_lane_points(place: Place, step: float | None) -> Place:
    lanes = round((place.lane_points or 0) / max((step or 0) / PEMS_MINUTES, 1))
    return replace(place, lanes=place.lanes or (lanes if 1 <= lanes <= 20 else None))
