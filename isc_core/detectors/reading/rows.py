"""From cells to one clean row per interval, counting each row that is dropped and why."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from isc_core.detectors.reading import lanes, layouts, places, repeats, zones
from isc_core.detectors.reading.answers import Answers, Question, UnsettledError
from isc_core.detectors.reading.names import (
    MEASURED,
    UNITS,
    Column,
    chosen_side,
    guess_role,
    of_general_lanes,
    words_of,
)
from isc_core.detectors.reading.numbers import parse_numbers
from isc_core.detectors.reading.sheet import Sheet
from isc_core.detectors.reading.times import MINUTES_A_DAY, parse_times
from isc_core.errors import InputError, quoted
from isc_core.wording import listed

_TIME_ROLES = ("date", "time", "year", "month", "day", "minute")
_ERROR_SPEED = 250  # in any unit
_ERROR_CODES = (255, 999, 9999, 32767, 65535, 99999)  # where well above every other value
_HOUR_ENDING = re.compile(r"\b(stunde|ending)\b")
_NAMES_A_DAY = re.compile(r"\b(day|week\w*|dow|date|month|year|run|seed|replication)\b")
_YES = re.compile(r"true|t|yes|y|observed|measured")
_MADE_UP = re.compile(r"true|t|yes|y|imputed|estimated|interpolated|filled")


@dataclass
class Rows:
    """`table` has a column per measured role, in the file's units, and `minutes` if timed."""

    table: pd.DataFrame
    columns: list[Column]  # the file's, then those that were made from its rows
    dated: bool = False
    lanes: int | None = None  # where the file says
    stations: tuple[str, ...] = ()
    zone: str | None = None  # that the times were moved to
    dropped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)  # that reading can go on without

    def drop(self, unwanted: "pd.Series | np.ndarray", reason: str) -> None:
        if count := int(unwanted.sum()):
            self.dropped[reason] += count
            self.table = self.table[~np.asarray(unwanted)]

    @property
    def interval(self) -> float | None:
        """The commonest gap between rows, in minutes."""
        return repeats.usual_step(self.table["minutes"]) if "minutes" in self.table else None

    @property
    def reasons(self) -> str:
        return listed([f"{count:,} had {reason}" for reason, count in self.dropped.items()])


def read_rows(sheet: Sheet, columns: list[Column], answers: Answers) -> Rows:
    rows = _parsed(sheet, columns, answers)
    if "minutes" in rows.table and rows.table.duplicated(repeats.keys_of(rows.table)).any():
        _restore_times(rows, answers)
        if (hidden := _hidden_station(sheet, rows, answers)) is not None:
            columns = [*columns]
            columns[hidden] = Column(columns[hidden].name, "station")
            return read_rows(sheet, columns, answers)
        _one_row_a_time(rows)
    if answers.station and not (
        any(each.role == "station" for each in columns)
        or chosen_side(sheet.header, answers.station)
    ):
        raise UnsettledError(places.no_stations(answers.station))
    if rows.dated:
        rows.table = rows.table.sort_values("minutes", kind="stable")
    if "run" in rows.table and (runs := rows.table.pop("run").nunique()) > 1:
        rows.notes.append(f"The {runs} simulation runs are used together, as if they were days.")
    if "lane" in rows.table and not rows.table.empty:
        _join_lanes(rows)
    return rows


def _parsed(sheet: Sheet, columns: list[Column], answers: Answers) -> Rows:
    wanted = [index for index, column in enumerate(columns) if column.role != "ignore"]
    cells = sheet.load(sorted({*wanted, *_lane_witnesses(columns)}))
    rows = Rows(cells[(cells != "").any(axis=1)], list(columns), notes=list(sheet.notes))
    rows.drop(rows.table["ragged"] != "", "more cells than the header has")
    if rows.table.empty:
        raise InputError("The file has a header, but no row fits it.")
    having = {role: [i for i in wanted if columns[i].role == role] for role in UNITS}
    if having["station"]:
        _choose_station(rows, having["station"], sheet, answers)
    for index in having["run"]:
        _drop_summaries(rows, rows.table[index].str.strip())
    cells = rows.table

    counted = {
        i: cells[i] for i in wanted if columns[i].role in (*MEASURED, "lane_count", "length")
    }
    numbers = _without_blank_columns(rows, parse_numbers(counted, sheet.separator, answers.decimal))
    rows.table = lanes.side_by_side(numbers, columns).set_axis(cells.index)
    if marks := having["observed"] + having["imputed"]:
        shares = {i: _share_observed(cells[i], columns[i]) for i in marks}
        rows.table["observed"] = pd.DataFrame(shares, cells.index).mean(axis=1)
    for index in having["run"]:
        rows.table["run"] = pd.factorize(cells[index])[0]
    summed = {columns[i].lane for i in numbers if columns[i].role == "flow"} - {None}
    present = {columns[i].lane for i in _lane_witnesses(columns) if (cells[i] != "").any()}
    rows.lanes = len(summed or present) or None
    if "lane_count" in rows.table and 1 <= (stated := rows.table.pop("lane_count").median()) <= 20:
        rows.lanes = round(stated)
    if labels := [cells[i].str.strip() for i in wanted if columns[i].role == "lane"]:
        rows.table["lane"] = places.together(labels).to_numpy()
    times = {columns[i]: cells[i] for i in wanted if columns[i].role in _TIME_ROLES}
    _read_times(rows, times, answers.dates or layouts.date_order(sheet.sample), answers.zone)
    _drop_faults(rows)
    return rows


def _choose_station(rows: Rows, indices: list[int], sheet: Sheet, answers: Answers) -> None:
    """Rows from several detectors or directions are not one road."""
    told, side = answers.station, chosen_side(sheet.header, answers.station)
    if told and side:  # "9140 R1" names a station among the rows, and a direction in the columns
        told = None if " " not in told or " " in side else told.rpartition(" ")[0]
    try:
        rows.stations, chosen = places.choose(rows.table[indices], told, sheet.rows_a_line)
    except UnsettledError as error:
        if not side or " " in side:
            raise
        asked = error.questions[0]
        both = tuple(f"{name} {side}" for name in asked.choices)
        raise UnsettledError(replace(asked, choices=both)) from None
    rows.drop(~chosen, "another station")


def _drop_summaries(rows: Rows, runs: pd.Series) -> None:
    """Vissim lists the mean, the deviation and the extremes of its runs after them."""
    numbered = runs.str.isdigit()
    wanted = numbered if numbered.any() else runs == runs.iloc[0]
    rows.drop(~wanted, "a summary of the simulation runs")


def _share_observed(cells: pd.Series, column: Column) -> np.ndarray:
    """From 0 to 1, whether the column is a percentage, a fraction or a word."""
    codes, distinct = pd.factorize(cells)
    words = [cell.strip(" %").lower().replace(",", ".") for cell in distinct]
    numbers = np.array(pd.to_numeric(words, errors="coerce"), float)
    numbers /= 100 if (numbers > 1).any() else 1
    affirms = _YES if column.role == "observed" else _MADE_UP
    for index, word in enumerate(words):
        if affirms.fullmatch(word) or word in ("false", "f", "no", "n"):
            numbers[index] = bool(affirms.fullmatch(word))
    return np.asarray((numbers if column.role == "observed" else 1 - numbers)[codes])


def _lane_witnesses(columns: list[Column]) -> list[int]:
    """For each lane that the header names, a column that is blank if there is no such lane."""
    return list(
        {
            column.lane: index
            for index, column in enumerate(columns)
            if column.lane is not None and guess_role(column.name) in MEASURED
        }.values()
    )


def _without_blank_columns(rows: Rows, numbers: dict[int, np.ndarray]) -> dict[int, np.ndarray]:
    kept = {index: values for index, values in numbers.items() if not np.isnan(values).all()}
    if all(rows.columns[index].role in ("toll", "lane_count", "length") for index in kept):
        return numbers  # every row is then dropped, with the reason
    if blank := [index for index in numbers if index not in kept]:
        names = listed([quoted(rows.columns[index].name) for index in blank])
        rows.notes.append(f"No number was found in {names}.")
    for index in blank:
        rows.columns[index] = Column(rows.columns[index].name, "ignore")
    return kept


def _read_times(
    rows: Rows, cells: dict[Column, pd.Series], dates: str | None, zone: str | None
) -> None:
    clock = next((column for column in cells if column.role == "time"), None)
    by_role = {column.role: values for column, values in cells.items()}
    minutes, rows.dated, reading = parse_times(
        by_role,
        dates,
        clock.tick if clock else None,
        bool(clock and _HOUR_ENDING.search(words_of(clock.name))),
    )
    if minutes is None:
        return
    unread = np.isnan(minutes)
    if unread.mean() > 0.5:
        example = quoted(" ".join(values.iloc[unread.argmax()] for values in cells.values()))
        raise InputError(
            f"Most dates or times cannot be read, such as {example}. Write them as "
            "2024-03-31 17:05, or set that column to ignore."
        )
    if clock and reading:
        rows.notes.append(f"{quoted(clock.name)} is read as {reading}.")
    rows.table["minutes"] = _on_the_roads_clock(rows, minutes, cells, zone)
    rows.drop(unread, "no readable date or time")


def _on_the_roads_clock(
    rows: Rows, minutes: np.ndarray, cells: dict[Column, pd.Series], zone: str | None
) -> np.ndarray:
    stated = (zones.stated_offsets(values) for values in cells.values())
    offsets = next((each for each in stated if each is not None), None)
    if offsets is None and any(column.unit == "utc" for column in cells):
        offsets = np.zeros(len(minutes))
    if offsets is None:
        return minutes
    if zone:
        utc = minutes - offsets
        offsets, rows.zone = zones.offsets_in(zone, utc), zone
        minutes = utc + offsets
        rows.notes.append(f"The times are moved to the clock of {quoted(zone)}.")
    elif not offsets.any():
        rows.notes.append("The times are in UTC, and so are the hours of the demand profile.")
        text = "In which time zone is the road? Until it is given, the peak's hour is in UTC."
        rows.questions.append(Question("zone", text, example=zones.ZONE_EXAMPLE))
    return np.asarray(minutes + repeats.SECOND_PASS * (offsets < offsets.max()))


def _drop_faults(rows: Rows) -> None:
    measured = [role for role in MEASURED if role in rows.table and role != "toll"]
    rows.table[measured] = rows.table[measured].where(rows.table[measured] >= 0)  # −1 marks a fault
    if "speed" in rows.table:  # such a row's count is a code too
        rows.drop(rows.table["speed"] >= _ERROR_SPEED, "an error code for a speed")
    for role in measured:
        values = rows.table[role]
        coded = values.isin(_ERROR_CODES)
        rows.table[role] = values.mask(coded & (values > 1.3 * values[~coded].max()))
    rows.drop(rows.table[measured].isna().all(axis=1), "no usable measurement")


def _restore_times(rows: Rows, answers: Answers) -> None:
    table = rows.table
    if answers.interval and (times := repeats.spread(table, answers.interval)) is not None:
        rows.table = table.assign(minutes=times)
        rows.notes.append("Rows that share a time are taken as following each other within it.")
    elif rows.dated and (again := repeats.second_pass(table)).any():
        rows.table = table.assign(minutes=table["minutes"] + repeats.SECOND_PASS * again)
        rows.notes.append("An hour comes twice where the clock goes back, and both are used.")


def _hidden_station(sheet: Sheet, rows: Rows, answers: Answers) -> int | None:
    """A column that tells places apart, though its name does not say so."""
    unused = [
        index
        for index, column in enumerate(rows.columns)
        if column.role == "ignore"
        and index >= len(answers.columns or ())
        and not _NAMES_A_DAY.search(words_of(column.name))
    ]
    if not unused or not repeats.are_many(repeats.conflicts(rows.table)):
        return None
    return repeats.telling_column(rows.table, sheet.load(unused)[unused])


def _one_row_a_time(rows: Rows) -> None:
    table = rows.table
    repeated = table.duplicated(repeats.keys_of(table))
    if rows.dated and not (table["minutes"] % MINUTES_A_DAY).any() and repeated.mean() > 0.5:
        rows.table, rows.dated = table.drop(columns="minutes"), False  # dates with no time
    elif rows.dated:
        if repeats.are_many(repeats.conflicts(table)):
            raise repeats.refusal(table)
        rows.drop(table.duplicated(), "a repeat of an earlier row")
        rows.drop(repeats.conflicts(rows.table), "a repeated time with other values")
    elif repeats.are_many(repeats.conflicts(table)):
        rows.notes.append(
            "Times repeat and there are no dates, so the rows are taken as several days at one "
            "place. If they are several places, give their column the role station."
        )


def _join_lanes(rows: Rows) -> None:
    """A row per lane becomes a row per time, with the general lanes beside the express lane."""
    labels = list(rows.table["lane"].unique())
    if len(labels) > lanes.MOST_LABELS:
        raise InputError(
            f"The lane column has {len(labels):,} different values. Set it to ignore (--columns)."
        )
    groups = lanes.group_of_each(labels)

    def among(group: str) -> pd.Series:
        return rows.table["lane"].map(groups) == group

    rows.drop(among("total"), "a total of other rows")
    rows.drop(among("other"), "neither an express nor a general lane")
    if "minutes" not in rows.table or rows.table.duplicated(["minutes", "lane"]).any():
        rows.notes.append("With no times to match the lanes by, each row stands for one lane.")
        rows.drop(among("general"), "a general lane, with no time to match it by")
        return
    general = rows.table[among("general")]
    rows.table, count = _joined(rows, rows.table[~among("general")])
    rows.lanes = count or rows.lanes
    if not general.empty:
        _add_general_lanes(rows, _joined(rows, general)[0])
        express = listed([quoted(label) for label in labels if groups[label] == "express"])
        rows.notes.append(f"Rows marked {express} are the express lane, and the rest general.")


def _joined(rows: Rows, table: pd.DataFrame) -> tuple[pd.DataFrame, int | None]:
    road, count, incomplete = lanes.joined(table)
    rows.dropped += Counter({"a lane is missing at that time": incomplete})
    return road, count


def _add_general_lanes(rows: Rows, general: pd.DataFrame) -> None:
    general = general.set_index("minutes").reindex(rows.table["minutes"])
    rows.columns = [replace(column, express=True) for column in rows.columns]
    for column in list(rows.columns):
        role = of_general_lanes(column.role)
        # A flow per lane gives no total: how many general lanes there are is not known.
        if (
            role.startswith("general_")
            and column.role in general
            and column.unit in (None, *UNITS[role])
        ):
            rows.table[role] = general[column.role].to_numpy()
            rows.columns.append(replace(column, role=role))
