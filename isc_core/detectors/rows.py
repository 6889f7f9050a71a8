"""From cells to one clean row per interval, counting each row that is dropped and why."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from isc_core.detectors.answers import Answers, Question, UnsettledError
from isc_core.detectors.columns import MEASURED, Column
from isc_core.detectors.numbers import parse_numbers
from isc_core.detectors.sheet import Sheet
from isc_core.detectors.times import MINUTES_A_DAY, parse_times
from isc_core.errors import InputError, quoted

_TIME_ROLES = ("date", "time", "year", "month", "day", "minute")
_ERROR_SPEED = 250  # in any unit
_ERROR_CODES = (255, 999, 9999, 32767, 65535, 99999)  # where well above every other value
_MOST_STATIONS = 500
_TOLERABLE_CONFLICTS = 0.05  # clocks going back repeat an hour; more is several detectors


@dataclass
class Rows:
    """`table` has a column per measured role, in the file's units, and `minutes` if timed."""

    table: pd.DataFrame
    dated: bool = False
    lanes: int | None = None  # where the file says
    stations: tuple[str, ...] = ()
    dropped: Counter[str] = field(default_factory=Counter)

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
    cells = sheet.load(wanted)
    rows = Rows(cells[(cells != "").any(axis=1)])
    rows.drop(rows.table["ragged"] != "", "more cells than the header has")
    _choose_station(rows, [index for index in wanted if columns[index].role == "station"], answers)
    cells = rows.table
    if cells.empty:
        raise InputError("The file has a header, but no row fits it.")

    counted = {i: cells[i] for i in wanted if columns[i].role in (*MEASURED, "lane_count")}
    rows.table = _by_role(parse_numbers(counted, sheet.separator, answers.decimal), columns)
    named_lanes = {column.lane for column in columns if column.lane is not None}
    summed = {column.lane for column in columns if column.role == "flow"} - {None}
    rows.lanes = len(summed or named_lanes) or None
    if "lane_count" in rows.table and 1 <= (stated := rows.table.pop("lane_count").median()) <= 20:
        rows.lanes = round(stated)
    roles = {columns[i].role: cells[i] for i in wanted}
    if "lane" in roles:
        rows.table["lane"] = roles["lane"].to_numpy()
    minutes, rows.dated = parse_times(
        {r: roles[r] for r in _TIME_ROLES if r in roles}, answers.dates
    )
    if minutes is not None:
        if np.isnan(minutes).mean() > 0.5:
            example = quoted(
                next(roles[role] for role in _TIME_ROLES if role in roles).iloc[
                    np.isnan(minutes).argmax()
                ]
            )
            raise InputError(
                f"Most dates or times cannot be read, such as {example}. Write them as "
                "2024-03-31 17:05, or set that column to ignore."
            )
        rows.table["minutes"] = minutes
        rows.drop(np.isnan(minutes), "no readable date or time")
    measured = [role for role in MEASURED if role in rows.table and role != "toll"]
    rows.table[measured] = rows.table[measured].where(rows.table[measured] >= 0)  # −1 marks a fault
    if "speed" in rows.table:  # such a row's count is a code too
        rows.drop(rows.table["speed"] >= _ERROR_SPEED, "an error code for a speed")
    for role in measured:
        values = rows.table[role]
        coded = values.isin(_ERROR_CODES)
        rows.table[role] = values.mask(coded & (values > 1.3 * values[~coded].max()))
    rows.drop(rows.table[measured].isna().all(axis=1), "no usable measurement")
    if rows.dated:
        _one_row_a_time(rows)
    return rows


def _choose_station(rows: Rows, indices: list[int], answers: Answers) -> None:
    """Rows from several detectors or directions are not one road."""
    varying = [
        rows.table[index].str.strip() for index in indices if rows.table[index].nunique() > 1
    ]
    if not varying:
        return
    names = varying[0].str.cat(varying[1:], sep=" ") if varying[1:] else varying[0]
    counts = names.value_counts(sort=False)
    stations = tuple(name for name, count in counts.items() if count > 1 and name)  # not a footer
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


def _by_role(numbers: dict[int, np.ndarray], columns: list[Column]) -> pd.DataFrame:
    """Lanes that stand side by side become one: flows add up, and speeds are weighted by flow."""
    lanes: dict[str, list[np.ndarray]] = {}
    for index, values in numbers.items():
        lanes.setdefault(columns[index].role, []).append(values)
    table = {}
    for role, parts in lanes.items():
        stacked = np.where(np.array(parts) >= 0, parts, np.nan) if parts[1:] else np.array(parts)
        flows = lanes.get("flow", [])
        if role.endswith("flow") or not parts[1:]:
            table[role] = stacked.sum(axis=0)
        else:
            weights = (
                np.nan_to_num(flows).clip(0)
                if role == "speed" and len(flows) == len(parts)
                else 1.0
            )
            weights = weights * ~np.isnan(stacked)
            with np.errstate(invalid="ignore"):
                table[role] = np.nansum(stacked * weights, axis=0) / weights.sum(axis=0)
    return pd.DataFrame(table)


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
            "hold several "
            "detectors or lanes. Give the column that tells them apart the role station or "
            "lane (--columns)."
        )
    rows.drop(conflicts, "a repeated time with other values")
    if "lane" in rows.table:
        _join_lanes(rows)
    rows.table = rows.table.sort_values("minutes")


def _join_lanes(rows: Rows) -> None:
    """A row per lane becomes a row per time."""
    rows.lanes = int(rows.table.groupby("minutes").size().mode().iloc[-1])
    rows.drop(
        rows.table.groupby("minutes")["lane"].transform("size") != rows.lanes,
        "a lane is missing at that time",
    )
    table = rows.table.drop(columns="lane")
    joined = table.groupby("minutes").mean()
    if "flow" in table:
        joined["flow"] = table.groupby("minutes")["flow"].sum(min_count=rows.lanes)
        if "speed" in table:
            weights = table["flow"].where(table["speed"].notna())
            joined["speed"] = (table["speed"] * weights).groupby(
                table["minutes"]
            ).sum() / weights.groupby(table["minutes"]).sum()
    rows.table = joined.reset_index()
