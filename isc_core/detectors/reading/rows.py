"""From cells to one clean row per interval, counting each row that is dropped and why."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from isc_core.detectors.reading import lanes
from isc_core.detectors.reading.answers import Answers, Question, UnsettledError
from isc_core.detectors.reading.names import MEASURED, UNITS, Column, guess_role, of_general_lanes
from isc_core.detectors.reading.numbers import parse_numbers
from isc_core.detectors.reading.sheet import Sheet
from isc_core.detectors.reading.times import MINUTES_A_DAY, parse_times
from isc_core.errors import InputError, quoted
from isc_core.wording import listed

_TIME_ROLES = ("date", "time", "year", "month", "day", "minute")
_ERROR_SPEED = 250  # in any unit
_ERROR_CODES = (255, 999, 9999, 32767, 65535, 99999)  # where well above every other value
_MOST_STATIONS = 500
_TOLERABLE_CONFLICTS = 0.05  # clocks going back repeat an hour; more is several detectors


@dataclass
class Rows:
    """`table` has a column per measured role, in the file's units, and `minutes` if timed."""

    table: pd.DataFrame
    columns: list[Column]  # the file's, then those that were made from its rows
    dated: bool = False
    lanes: int | None = None  # where the file says
    stations: tuple[str, ...] = ()
    dropped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)

    def drop(self, unwanted: "pd.Series | np.ndarray", reason: str) -> None:
        if count := int(unwanted.sum()):
            self.dropped[reason] += count
            self.table = self.table[~np.asarray(unwanted)]

    @property
    def interval(self) -> float | None:
        """The commonest gap between rows, in minutes."""
        if "minutes" not in self.table:
            return None
        gaps = np.diff(np.unique(self.table["minutes"])).round(2)
        values, counts = np.unique(gaps[gaps > 0], return_counts=True)
        return float(values[counts.argmax()]) if values.size else None


def read_rows(sheet: Sheet, columns: list[Column], answers: Answers) -> Rows:
    wanted = [index for index, column in enumerate(columns) if column.role != "ignore"]
    cells = sheet.load(sorted({*wanted, *_lane_witnesses(columns)}))
    rows = Rows(cells[(cells != "").any(axis=1)], list(columns), notes=list(sheet.notes))
    rows.drop(rows.table["ragged"] != "", "more cells than the header has")
    stations = [index for index in wanted if columns[index].role == "station"]
    _choose_station(rows, stations, sheet.rows_a_line, answers)
    cells = rows.table
    if cells.empty:
        raise InputError("The file has a header, but no row fits it.")

    counted = {i: cells[i] for i in wanted if columns[i].role in (*MEASURED, "lane_count")}
    numbers = _without_blank_columns(rows, parse_numbers(counted, sheet.separator, answers.decimal))
    rows.table = lanes.side_by_side(numbers, columns)
    summed = {columns[i].lane for i in numbers if columns[i].role == "flow"} - {None}
    present = {columns[i].lane for i in _lane_witnesses(columns) if (cells[i] != "").any()}
    rows.lanes = len(summed or present) or None
    if "lane_count" in rows.table and 1 <= (stated := rows.table.pop("lane_count").median()) <= 20:
        rows.lanes = round(stated)
    if labels := [cells[i].str.strip() for i in wanted if columns[i].role == "lane"]:
        rows.table["lane"] = _together(labels).to_numpy()
    _read_times(
        rows, {columns[i]: cells[i] for i in wanted if columns[i].role in _TIME_ROLES}, answers
    )
    _drop_faults(rows)
    if rows.dated:
        _one_row_a_time(rows)
    if "lane" in rows.table and not rows.table.empty:
        _join_lanes(rows)
    return rows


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
    if all(rows.columns[index].role in ("toll", "lane_count") for index in kept):
        return numbers  # every row is then dropped, with the reason
    if blank := [index for index in numbers if index not in kept]:
        names = listed([quoted(rows.columns[index].name) for index in blank])
        rows.notes.append(f"No number was found in {names}.")
    for index in blank:
        rows.columns[index] = Column(rows.columns[index].name, "ignore")
    return kept


def _together(parts: list[pd.Series]) -> pd.Series:
    return parts[0].str.cat(parts[1:], sep=" ") if parts[1:] else parts[0]


def _read_times(rows: Rows, cells: dict[Column, pd.Series], answers: Answers) -> None:
    clock = next((column for column in cells if column.role == "time"), None)
    by_role = {column.role: values for column, values in cells.items()}
    minutes, rows.dated, reading = parse_times(
        by_role, answers.dates, clock.tick if clock else None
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
    rows.table["minutes"] = minutes
    rows.drop(unread, "no readable date or time")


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


def _choose_station(rows: Rows, indices: list[int], rows_a_line: int, answers: Answers) -> None:
    """Rows from several detectors or directions are not one road."""
    varying = [
        rows.table[index].str.strip() for index in indices if rows.table[index].nunique() > 1
    ]
    if not varying:
        return
    names = _together(varying)
    counts = names.value_counts(sort=False)
    footer = rows_a_line if counts.max() > rows_a_line else 1
    stations = tuple(name for name, count in counts.items() if count > footer and name)
    if len(stations) < 2:
        return
    rows.stations = stations[:_MOST_STATIONS]
    if answers.station not in stations:
        raise UnsettledError(
            Question(
                "station",
                f"The file holds {len(stations)} stations or directions. Which one?",
                rows.stations,
            )
        )
    rows.drop(names != answers.station, "another station")


def _one_row_a_time(rows: Rows) -> None:
    keys = ["minutes", "lane"] if "lane" in rows.table else ["minutes"]
    if (
        not (rows.table["minutes"] % MINUTES_A_DAY).any()
        and rows.table.duplicated(keys).mean() > 0.5
    ):
        rows.table, rows.dated = rows.table.drop(columns="minutes"), False  # dates with no time
        return
    rows.drop(rows.table.duplicated(), "a repeat of an earlier row")
    conflicts = rows.table.duplicated(keys)
    if conflicts.mean() > _TOLERABLE_CONFLICTS and conflicts.sum() > 2:
        raise InputError(
            f"{conflicts.sum():,} rows repeat a time with other values, so the file seems to "
            "hold several detectors or lanes. Give the column that tells them apart the role "
            "station or lane (--columns)."
        )
    rows.drop(conflicts, "a repeated time with other values")
    rows.table = rows.table.sort_values("minutes")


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
    if not rows.dated:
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
