"""From cells to one row per interval at one place."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from isc_core.detectors.reading import lanes, layouts, places, repeats, timeline
from isc_core.detectors.reading.answers import Answers, UnsettledError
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
from isc_core.detectors.reading.rows import Rows
from isc_core.detectors.reading.sheet import Sheet
from isc_core.errors import InputError, quoted
from isc_core.wording import listed

_TIME_ROLES = ("date", "time", "year", "month", "day", "minute")
_ERROR_SPEED = 250  # in any unit
_ERROR_CODES = (255, 999, 9999, 32767, 65535, 99999)  # where well above every other value
_NAMES_A_DAY = re.compile(r"\b(day|week\w*|dow|date|month|year|run|seed|replication)\b")
_YES = re.compile(r"true|t|yes|y|observed|measured")
_MADE_UP = re.compile(r"true|t|yes|y|imputed|estimated|interpolated|filled")


def read_rows(sheet: Sheet, columns: list[Column], answers: Answers) -> Rows:
    rows = _parsed(sheet, columns, answers)
    if "minutes" in rows.table and rows.table.duplicated(repeats.keys_of(rows.table)).any():
        timeline.restore_times(rows, answers)
        if (hidden := _hidden_station(sheet, rows, answers)) is not None:
            columns = [*columns]
            columns[hidden] = Column(columns[hidden].name, "station")
            return read_rows(sheet, columns, answers)
        timeline.one_row_a_time(rows)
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
    timeline.read_times(
        rows, times, answers.dates or layouts.date_order(sheet.sample), answers.zone
    )
    _drop_error_codes(rows)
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


def _drop_error_codes(rows: Rows) -> None:
    measured = [role for role in MEASURED if role in rows.table and role != "toll"]
    rows.table[measured] = rows.table[measured].where(rows.table[measured] >= 0)  # −1 marks a fault
    if "speed" in rows.table:  # such a row's count is a code too
        rows.drop(rows.table["speed"] >= _ERROR_SPEED, "an error code for a speed")
    for role in measured:
        values = rows.table[role]
        coded = values.isin(_ERROR_CODES)
        rows.table[role] = values.mask(coded & (values > 1.3 * values[~coded].max()))
    rows.drop(rows.table[measured].isna().all(axis=1), "no usable measurement")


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
