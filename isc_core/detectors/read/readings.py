"""Reads each table's rows into blocks of readings, in the files' own units."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from isc_core.arrays import Array
from isc_core.detectors.read import history, names, repeats, timeline
from isc_core.detectors.read.answers import Account, Answers, about, some_of
from isc_core.detectors.read.layouts import PEMS_MINUTES
from isc_core.detectors.read.names import MEASURED, Column
from isc_core.detectors.read.numbers import parse_numbers
from isc_core.detectors.read.places import FACTS, Place, is_footer, places_in, under_heading
from isc_core.detectors.read.tables import Table
from isc_core.detectors.read.times import MINUTES_A_DAY, Clock
from isc_core.detectors.read.tolls.states import STATE_HEADING, states_of, tells_a_state
from isc_core.errors import InputError, quoted
from isc_core.findings import Finding

_ERROR_SPEED = 250  # in any unit
ERROR_CODES = (255, 999, 9999, 32767, 65535, 99999)  # where well above every other value
_NO_PLACE = re.compile(
    r"\b(day|week\w*|dow|date|month|year|run|seed|replication|period|weather|holiday|status|flag|"
    r"quality|notes?|comments?|los|limit|incident|season)\b"
)
_SYNONYMS = {"observed": ("measured",), "imputed": ("estimated", "interpolated", "filled")}
_MOST_QUANTITIES, _FEW_ROWS = 20, 20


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
        _find_messages(table)
        used = [index for index, column in enumerate(table.columns) if column.role != "ignore"]
        cells = cells_of(table, used, account)
        measures = _measures(table, cells, answers.decimal)
        if corrections := _misnamed(table, cells, measures, account):
            return corrections
        states = _toll_states(table, cells, measures, account)
        _note_unknown_types(table, cells, account)
        cells = cells.drop(columns=table.having(*MEASURED))  # text takes most of the memory
        places, codes = places_in(table, cells, answers.decimal)
        if not measures:
            self.described += history.with_dates(table, cells, places, codes, answers)
            return []
        same = pd.factorize(pd.Series([place.identity for place in places]))[0][codes]
        minutes, clock = timeline.row_times(table, cells, same, answers, account)
        cells = cells.drop(columns=table.having(*names.TIMES))
        lines = self.lines + np.arange(len(cells))
        rows = pd.DataFrame({"place": same, "minutes": lines * 1.0 if minutes is None else minutes})
        for index in table.having("run"):
            runs, distinct = pd.factorize(cells[index])
            rows["minutes"] += runs * (rows["minutes"].max() // MINUTES_A_DAY + 1) * MINUTES_A_DAY
            if len(distinct) > 1:
                account.note(
                    Finding(
                        "reader.runs_as_days",
                        f"The {len(distinct)} simulation runs are used as if they were days.",
                        runs=len(distinct),
                    )
                )
        rows = rows.assign(**{str(index): values for index, (_, values) in enumerate(measures)})
        rows = _without(
            rows, rows["minutes"].isna().to_numpy(), "no readable date or time", account
        )
        if len(ids := {place.id for place in places if not is_footer(place)}) == 1:
            places = [replace(place, id=place.id or min(ids)) for place in places]  # named once
        if not (footers := np.array(list(map(is_footer, places)))).all():
            rows = _without(rows, footers[codes[rows.index]], "a total or no station", account)
        if rows.empty:
            raise InputError(about(table.name, "No row has both a time and a station."))
        step, own_steps, has_repeats = repeats.usual_steps(rows)
        if has_repeats and table.has_traffic:
            clock = repeats.restore(rows, step, clock, answers.interval, account)
        is_pooled = clock == "none" or (has_repeats and repeats.are_many(repeats.conflicts(rows)))
        if is_pooled and (hidden := _hidden_station(table, cells.index[rows.index], rows, clock)):
            account.note(
                Finding(
                    "reader.column_names_stations",
                    f"{quoted(next(iter(hidden)))} is taken to tell places apart.",
                )
            )
            return hidden
        if clock == "undated":
            clock = repeats.into_days(rows, account)
        if clock == "none":
            rows["minutes"], step, own_steps = lines[rows.index] * 1.0, None, {}
            if any(place.lane for place in places):
                account.note(
                    Finding(
                        "reader.row_is_one_lane",
                        "With no times to match the lanes by, each row stands for one lane.",
                    )
                )
                places = [replace(place, lane=None) for place in places]
        elif has_repeats:
            step, own_steps, _ = repeats.usual_steps(rows)
        steps = rows["place"].map(own_steps).fillna(step or 0) if own_steps else None
        rows = rows.assign(place=codes[rows.index], line=lines[rows.index])
        if marks := table.having("observed", "imputed"):
            shares = {i: _share_observed(cells[i], table.columns[i].role) for i in marks}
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
                key = column.role == "toll", side, _where(replace(column, side=None))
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


def cells_of(table: Table, wanted: list[int], account: Account) -> pd.DataFrame:
    """The `wanted` columns, without the rows that are blank, too long or a summary."""
    try:
        cells = table.sheet.load(wanted)
    except InputError as error:
        raise type(error)(about(table.name, error)) from None
    ragged = cells.pop("ragged").to_numpy() != ""
    blank = np.arange(len(cells))
    for index in cells:
        blank = blank[cells[index].to_numpy()[blank] == ""]
    if ragged.mean() > 0.5 or len(blank) == len(cells):
        raise InputError(about(table.name, "The rows do not fit the header's columns."))
    cells = _without(cells, ragged, "more cells than the header has", account)
    cells = cells.drop(index=blank, errors="ignore") if len(blank) else cells
    for index in table.having("run"):  # Vissim lists the mean of its runs after them
        runs = cells[index].str.strip()
        is_a_run = runs.str.isdigit() if runs.str.isdigit().any() else runs == runs.iloc[0]
        cells = _without(cells, ~is_a_run.to_numpy(), "a summary of the simulation runs", account)
    return cells


def _without(
    rows: pd.DataFrame, unwanted: np.ndarray, reason: str, account: Account
) -> pd.DataFrame:
    account.drop(unwanted.sum(), reason)
    return rows[~unwanted] if unwanted.any() else rows


def _with_lane_points(place: Place, step: float | None) -> Place:
    lanes = round((place.lane_points or 0) / max((step or 0) / PEMS_MINUTES, 1))
    return replace(place, lanes=place.lanes or (lanes if 1 <= lanes <= 20 else None))


def _where(column: Column) -> tuple[object, ...]:
    return column.station, column.side, column.kind, column.lane, column.vehicles


def _measures(table: Table, cells: pd.DataFrame, decimal: str | None) -> list[tuple[Column, Array]]:
    """With error codes as NaN. A table with a row a quantity gives a column for each."""
    wanted = {index: cells[index] for index in table.having(*MEASURED, "value")}
    numbers = parse_numbers(wanted, table.sheet, decimal)
    measures = [(table.columns[index], numbers[index]) for index in table.having(*MEASURED)]
    for at, value in zip(table.having("quantity"), table.having("value"), strict=False):
        codes, labels = pd.factorize(cells[at])
        measures += [
            (names.described(label, role), np.where(codes == code, numbers[value], np.nan))
            for code, label in enumerate(labels[:_MOST_QUANTITIES])
            if (role := names.guess_role(label)) in MEASURED
        ]
    speeds = {_where(column): values for column, values in measures if column.role == "speed"}
    for column, values in measures:
        if column.role == "flow" and _where(column) in speeds:
            values[speeds[_where(column)] >= _ERROR_SPEED] = np.nan  # the count is a code too
    for column, values in measures:
        if column.role == "toll":  # screened with the toll logs
            continue
        values[(values < 0) | ((values >= _ERROR_SPEED) & (column.role == "speed"))] = np.nan
        if (coded := np.isin(values, ERROR_CODES)).any():
            values[coded & (values > 1.3 * np.fmax.reduce(values[~coded], initial=np.nan))] = np.nan
    return measures


def _misnamed(
    table: Table, cells: pd.DataFrame, measures: list[tuple[Column, Array]], account: Account
) -> dict[str, str]:
    """Measurements with no number, and a column that numbers the rows and not the places."""
    blank = [c.name for c, values in measures if c in table.columns and np.isnan(values).all()]
    if blank and (len(blank) < len(measures) or not table.has_traffic):
        account.note(
            Finding(
                "reader.columns_blank", f"No number was found in {some_of(map(quoted, blank))}."
            )
        )
        return dict.fromkeys(blank, "ignore")
    ids = [index for index in table.having(*FACTS) if table.columns[index].name.lower() == "id"]
    if measures and ids and len(cells) > _FEW_ROWS and cells[ids[0]].is_unique:
        return {} if (name := table.columns[ids[0]].name) in table.told else {name: "ignore"}
    return {}


def _find_messages(table: Table) -> None:
    """Gives the role `state` to a column of the sign's messages beside the flows and tolls."""
    named = [
        index
        for index in table.having("ignore")
        if table.columns[index].name not in table.told
        and STATE_HEADING.search(names.words_of(table.columns[index].name))
    ]
    if named and table.having("toll"):
        cells = cells_of(table, named + table.having("toll", "run"), Account())
        headings = {table.columns[index].name: cells[index] for index in named}
        table.correct({name: "state" for name, own in headings.items() if tells_a_state(name, own)})


def _toll_states(
    table: Table, cells: pd.DataFrame, measures: list[tuple[Column, Array]], account: Account
) -> dict[int, Array]:
    """Each row's state, for each toll among the `measures`."""
    messages = {table.columns[index].name: cells[index] for index in table.having("state")}
    is_only_toll = len(table.having("toll")) == 1
    states = {}
    for number, (column, tolls) in enumerate(measures):
        if column.role == "toll":
            written = pd.Series("", cells.index)
            if column in table.columns:
                written = cells[table.columns.index(column)]
            states[number] = states_of(column, written, tolls, messages, is_only_toll, account)
    return states


def _note_unknown_types(table: Table, cells: pd.DataFrame, account: Account) -> None:
    """A code on some rows only may be an agency's own for its priced lane."""
    for index in table.having("type"):
        types = {cell.strip() for cell in cells[index].unique()}
        if "" in types and len(types) > 1 and not any(map(names.kind_in, types)):
            codes = sorted(types - {""})
            text = (
                f"In {quoted(table.columns[index].name)}, {some_of(map(quoted, codes))} is no "
                "known type of lane, so its rows count as general lanes. If it marks the express "
                "lane, write Express there."
            )
            account.note(Finding("reader.types_unknown", text, types=codes))


def _hidden_station(
    table: Table, lines: pd.Index, rows: pd.DataFrame, clock: Clock
) -> dict[str, str]:
    """The roles with one more column of stations, if one tells places apart under another name."""
    unused = [
        index
        for index in table.having("ignore", "name")
        if (name := table.columns[index].name) not in table.told
        and not _NO_PLACE.search(names.words_of(name))
        and not names.resembles(name)
    ]
    if not unused:
        return {}
    cells = table.sheet.load(unused).loc[lines]
    tells_apart = repeats.looks_like_places if clock == "none" else repeats.tells_times_apart
    for index in unused:
        if tells_apart(rows, cells[index]):
            named = (table.columns[each].name for each in [index, *table.having("station")])
            return dict.fromkeys(named, "station")
    return {}


def _share_observed(cells: pd.Series, role: str) -> Array:
    """From 0 to 1, whether the column is a percentage, a fraction or a word."""
    codes, distinct = pd.factorize(cells)
    words = [cell.strip(" %").lower().replace(",", ".") for cell in distinct]
    numbers = np.array(pd.to_numeric(words, errors="coerce"), float)
    numbers /= 100 if (numbers > 1).any() else 1
    numbers[pd.Index(words).isin(("false", "f", "no", "n"))] = 0
    numbers[pd.Index(words).isin(("true", "t", "yes", "y", role, *_SYNONYMS[role]))] = 1
    return np.asarray((numbers if role == "observed" else 1 - numbers)[codes])
