"""Gathers the table's rows into quarter hours, by day and station."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from isc_core.arrays import Array
from isc_core.detectors.corridor.stations import StationOrder
from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.detectors.read.answers import Account, Answers
from isc_core.detectors.read.choosing import named
from isc_core.detectors.read.faults import FAULTS
from isc_core.detectors.read.repeats import Codes
from isc_core.detectors.read.times import MINUTES_A_DAY
from isc_core.detectors.read.traffic import Traffic
from isc_core.errors import InputError, TooLargeError
from isc_core.findings import Finding

Mask = NDArray[np.bool_]

MAX_CELLS = 20_000_000  # days × periods × stations
PERIOD_MINUTES = round(60 * PERIOD_HOURS)
_PERIODS_A_DAY = MINUTES_A_DAY // PERIOD_MINUTES


@dataclass(frozen=True)
class Quarters:
    """Arrays are (days, periods, stations)."""

    days: list[str]
    starts: Array  # the minute at which each day's each period begins
    row_minutes: float
    flow: Array  # of the sound rows; or of all, where most are faulty or they are to be kept
    speed: Array
    faults: dict[str, Mask]  # where most rows are faulty, by the commonest fault
    kept: Mask  # whatever their faults


def gather(
    traffic: Traffic,
    layout: StationOrder,
    answers: Answers,
    account: Account,
    needs_flows: bool = True,
) -> Quarters:
    table, dated = traffic.table, traffic.clock == "dated"
    if "flow" in table or needs_flows:
        flow = _pieces(table, "flow", account)
    else:
        table = table.assign(flow=np.nan, flow_step=table.get("speed_step", np.nan))
        flow = np.zeros(0, np.intp), np.zeros(0, np.intp)
    speed = _pieces(table, "speed", account)
    taken = pd.unique(np.concatenate([flow[1], speed[1]]))
    first, count = _hours_covered(taken)
    numbers = np.unique((taken - first) // _PERIODS_A_DAY)
    shape = (len(numbers), count, len(layout.stations))
    if np.prod(shape) > MAX_CELLS:
        raise TooLargeError(
            f"{shape[0]:,} days of {shape[2]:,} stations are too many. Give fewer days, or "
            "choose the mileposts to read between."
        )
    days = [f"day {number + 1}" for number in range(len(numbers))]
    days = [str(np.datetime64(int(day), "D")) for day in numbers] if dated else days
    ids = [station.id for station in layout.stations]
    kept = named(answers.kept, days)[:, None, None] | named(answers.kept, ids)

    def cells(rows: Codes, periods: Codes) -> Codes:
        day, slot = np.divmod(periods - first, _PERIODS_A_DAY)
        where = np.searchsorted(numbers, day), slot, table["station"].to_numpy()[rows]
        return np.asarray(np.ravel_multi_index(where, shape))

    def total(where: Codes, values: Array | Mask) -> Array:
        return np.bincount(where, values, int(np.prod(shape))).reshape(shape).astype(float)

    at_flow, at_speed = cells(*flow), cells(*speed)
    faulty = table[list(FAULTS)].any(axis=1).to_numpy()
    rows, where = np.append(flow[0], speed[0]), np.append(at_flow, at_speed)
    is_spoiled = total(where, np.where(faulty[rows], 1.0, -1.0)) > 0
    # An imputed row often looks stuck too, and the first of equals wins.
    counts = {fault: total(where, table[fault].to_numpy()[rows]) for fault in FAULTS[::-1]}
    commonest = np.argmax(list(counts.values()), axis=0)
    uses_all = (is_spoiled | kept).ravel()

    def mean(rows: Codes, where: Codes, values: Array, by: Array) -> Array:
        weights = np.nan_to_num(by[rows]) * (~faulty[rows] | uses_all[where])
        below = total(where, weights)
        return total(where, values[rows] * weights) / np.where(below > 0, below, np.nan)

    flows, evenly = table["flow"].to_numpy(), np.ones(len(table))
    paces = 1 / table["speed"].where(table["speed"] > 0).to_numpy()
    pace = mean(speed[0], at_speed, paces, flows)
    pace = np.where(np.isnan(pace), mean(speed[0], at_speed, paces, evenly), pace)
    return Quarters(
        days,
        (numbers[:, None] * _PERIODS_A_DAY + first + np.arange(count)) * float(PERIOD_MINUTES),
        round(float(np.nan_to_num(table["flow_step"].max(), nan=PERIOD_MINUTES)), 4),
        mean(flow[0], at_flow, flows, evenly),
        1 / pace,
        {fault: is_spoiled & (commonest == index) for index, fault in enumerate(counts)},
        np.broadcast_to(kept, shape),
    )


def _pieces(table: pd.DataFrame, role: str, account: Account) -> tuple[Codes, Codes]:
    """Rows and their periods. A row comes several times, so that it fills each that it spans."""
    values = table.get(role, pd.Series(np.nan))
    # A speed of 0 is what detectors write when nothing passed.
    if not (usable := values > 0 if role == "speed" else values >= 0).any():
        raise InputError(f"The files hold no {role}s for this road's stations.")
    steps = table.get(f"{role}_step", values * np.nan).fillna(PERIOD_MINUTES).clip(upper=60)
    rows, minutes = [], []
    for step in steps[usable].unique():
        if step > PERIOD_MINUTES:
            account.note(
                Finding(
                    "reader.rows_repeated",
                    f"Each row covers {step:g} minutes, so its values were used for every quarter "
                    "hour within it.",
                    minutes=step,
                )
            )
        offsets = np.arange(0, step, PERIOD_MINUTES if step % PERIOD_MINUTES == 0 else 5.0)
        own = np.flatnonzero(usable & (steps == step))
        rows.append(own.repeat(len(offsets)))
        minutes.append((table["minutes"].to_numpy()[own, None] + offsets).ravel())
    seconds = np.round(60 * np.concatenate(minutes)).astype(np.intp)
    return np.concatenate(rows), seconds // (60 * PERIOD_MINUTES)


def _hours_covered(periods: Codes) -> tuple[int, int]:
    """The first period of the day, and how many follow. Hours around midnight stay together."""
    slots = np.unique(periods % _PERIODS_A_DAY)
    gaps = np.diff(slots)
    if slots[0] == 0 and slots[-1] == _PERIODS_A_DAY - 1 and gaps.max() * PERIOD_HOURS > 2:
        return int(slots[gaps.argmax() + 1]), _PERIODS_A_DAY + 1 - int(gaps.max())
    return int(slots[0]), int(slots[-1] - slots[0]) + 1
