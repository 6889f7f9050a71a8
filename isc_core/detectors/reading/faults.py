"""Finds the rows where the detector was dead, stuck, impossible or imputed, and drops them."""

import numpy as np
import pandas as pd

from isc_core.detectors.reading.answers import Answers, Question, UnsettledError
from isc_core.detectors.reading.lanes import LANE_FLOW
from isc_core.detectors.reading.rows import Rows
from isc_core.detectors.reading.times import MINUTES_A_DAY
from isc_core.detectors.reading.units import LANE_CEILING, MOST_LANES, Traffic
from isc_core.errors import InputError
from isc_core.wording import counted, number

DEAD, STUCK = "a dead detector (no vehicles)", "a stuck detector (one reading repeated)"
TOO_MANY, TOO_FAST = "an impossible flow", "an impossible speed"
TOO_FULL, IMPUTED = "an impossible occupancy", "imputed values (under half observed)"

_FASTEST_MPH = 120
_BURST = 1.3  # times the ceiling: a platoon can pass it for a row of under 5 minutes
_MISSED_VEHICLES = 100  # a silence that should have held so many is no lull
_SILENT_MINUTES = 720  # nor is one this long
_WARM_UP_MINUTES = 30  # a simulation starts and ends empty
_STUCK_MINUTES, _STUCK_ROWS = 120, 4
_STUCK_SPEED_MINUTES, _STUCK_SPEED_ROWS = 360, 12  # with other readings moving, or none
_TELLING_COUNT = 20  # vehicles a row: smaller counts repeat by chance
_USUAL_INTERVAL = 5  # minutes, for rows with no times
_HABIT_DAYS, _HABIT_SHARE = 3, 0.9


def screen(rows: Rows, traffic: Traffic, answers: Answers) -> list[str]:
    """Drops the faulty rows from both, unless they are to be kept. Returns the cautions."""
    cautions, sound = [], np.ones(len(rows.table), bool)
    for reason, found in _faults(rows.table, traffic).items():
        faulty = found & sound
        if not faulty.any():
            continue
        count = counted(int(faulty.sum()), "row")
        if reason == IMPUTED and (faulty == sound).all():  # there is nothing better to use
            cautions.append(_nothing_observed(rows.table["observed"][sound].mean()))
        elif answers.keep_faulty:
            cautions.append(f"Kept as asked, and in every figure: {count} with {reason}.")
        else:
            if reason in (TOO_MANY, TOO_FAST) and faulty.sum() > sound.sum() / 2:
                raise _misread(reason, traffic)
            rows.dropped[reason] += int(faulty.sum())
            sound &= ~faulty
            traffic.assumptions.append(
                f"Dropped {count} for {reason}{_when(rows, faulty)}. "
                + (f"{_ceiling_words(traffic)} " if reason == TOO_MANY else "")
                + "To use them, choose --keep-faulty."
            )
    if not sound.any():
        raise UnsettledError(
            Question("keep_faulty", f"No row is usable: {rows.reasons}. Use them anyway?")
        )
    rows.table, traffic.table = rows.table[sound], traffic.table[sound]
    if "observed" in rows.table and (
        partly := int(rows.table["observed"].between(0.5, 0.99).sum())
    ):
        traffic.assumptions.append(f"Partly imputed, and used: {counted(partly, 'row')}.")
    return cautions


def _faults(raw: pd.DataFrame, traffic: Traffic) -> dict[str, np.ndarray]:
    table, interval = traffic.table, traffic.interval or _USUAL_INTERVAL
    nothing, none = pd.Series(np.nan, table.index), np.zeros(len(table), bool)
    dead, stuck = none.copy(), none.copy()
    standing = (raw.get("occupancy", nothing) > 0) & (table.get("speed", nothing) < 5)
    for group in ("", "general_"):
        speed = table.get(group + "speed", nothing).to_numpy()
        if group + "flow" in table:
            flow = table[group + "flow"].to_numpy()
            counts = [flow * interval / 60]
            if not group:
                shares = raw.filter(like=LANE_FLOW).div(raw["flow"].where(flow > 0), axis=0)
                counts += [counts[0] * shares[lane].to_numpy() for lane in shares]
            for count in (each.round(6) for each in counts):
                dead |= _silent(count, interval)
                stuck |= _held([count], interval) & (count >= _TELLING_COUNT)
            stuck |= _held([flow, speed], interval) & (flow > 0)
        elif group + "speed" in raw:
            dead |= (raw[group + "speed"] == 0).to_numpy()
        if np.mean(speed[1:] == speed[:-1] if len(speed) > 1 else 1) < 0.5:  # else it is a default
            stuck |= _held([speed], interval, _STUCK_SPEED_MINUTES, _STUCK_SPEED_ROWS)
    burst = _BURST if interval < 5 else 1
    faults = {
        DEAD: _unless_daily(dead, table) & ~standing,
        STUCK: _unless_daily(stuck, table),
        TOO_MANY: (table.get("flow", nothing) > burst * _ceiling(traffic))
        | (table.get("general_flow", nothing) > burst * LANE_CEILING * MOST_LANES),
        TOO_FAST: (table.filter(like="speed") > _FASTEST_MPH).any(axis=1),
        TOO_FULL: (full := raw.get("occupancy", nothing) > 100) & (full.mean() < 0.2),
        IMPUTED: raw.get("observed", nothing) < 0.5,
    }
    return {reason: np.asarray(found) for reason, found in faults.items()}


def _runs(series: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The start and the length of each stretch in which none of them changes."""
    changes = np.any([each[1:] != each[:-1] for each in series], axis=0)
    starts = np.flatnonzero(np.r_[True, changes])
    return starts, np.diff(np.r_[starts, len(series[0])])


def _held(
    series: list[np.ndarray],
    interval: float,
    minutes: float = _STUCK_MINUTES,
    fewest: int = _STUCK_ROWS,
) -> np.ndarray:
    """A file of one reading throughout has nothing to be judged against."""
    _, lengths = _runs(series)
    long = (lengths >= max(minutes / interval, fewest)) & (len(lengths) > 1)
    return np.repeat(long, lengths)


def _silent(counts: np.ndarray, interval: float) -> np.ndarray:
    """Zeros are judged by the quieter of the hours before and after them."""
    starts, lengths = _runs([counts == 0])
    ends, hour, minutes = starts + lengths, max(round(60 / interval), 1), lengths * interval
    total = np.r_[0, np.nan_to_num(counts).cumsum()]
    first, last = np.maximum(starts - hour, 0), np.minimum(ends + hour, len(counts))
    with np.errstate(invalid="ignore"):
        before = (total[starts] - total[first]) / (starts - first)
        after = (total[last] - total[ends]) / (last - ends)
    shortest = np.where(np.isnan(before + after), _WARM_UP_MINUTES, _USUAL_INTERVAL)
    missed = (np.fmin(before, after) * lengths >= _MISSED_VEHICLES) & (minutes >= shortest)
    return np.repeat((counts[starts] == 0) & (missed | (minutes >= _SILENT_MINUTES)), lengths)


def _unless_daily(faulty: np.ndarray, table: pd.DataFrame) -> np.ndarray:
    """What happens at the same time every day is a timetable, as of a lane that shuts at night."""
    if "minutes" not in table or faulty.all() or not faulty.any():
        return faulty
    slots = pd.Series(faulty).groupby((table["minutes"] % MINUTES_A_DAY).round().to_numpy())
    daily = (slots.transform("mean") >= _HABIT_SHARE) & (slots.transform("size") >= _HABIT_DAYS)
    return faulty if daily.mean() > _HABIT_SHARE else np.asarray(faulty & ~daily)


def _ceiling(traffic: Traffic) -> int:
    return LANE_CEILING * (traffic.lanes or MOST_LANES)


def _ceiling_words(traffic: Traffic) -> str:
    road = counted(traffic.lanes, "lane") if traffic.lanes else "a road"
    return f"Over {_ceiling(traffic):,} veh/h is too much for {road}."


def _misread(reason: str, traffic: Traffic) -> InputError:
    """When most rows are impossible, the fault is in how they were read."""
    if reason == TOO_FAST:
        text = (
            f"Most speeds come to over {_FASTEST_MPH} mph. Check their unit (--units or "
            "--columns), and any length. Or use them as they are?"
        )
        return UnsettledError(Question("keep_faulty", text))
    flow = traffic.table.filter(like="flow").max(axis=1)
    text = (
        f"Most flows are impossible: half pass {number(flow.median())} veh/h. "
        f"{_ceiling_words(traffic)} Check the interval and the flow's unit (--columns)."
    )
    if traffic.units.get("flow", "").endswith("/lane") or flow.median() > LANE_CEILING * MOST_LANES:
        return UnsettledError(Question("keep_faulty", f"{text} Or use them as they are?"))
    return UnsettledError(Question("lanes", f"{text} How many lanes is this?"))


def _nothing_observed(share: float) -> str:
    extent = "Little" if share else "None"
    return (
        f"{extent} of this was observed ({share:.0%} observed): every row is imputed, so the "
        "figures describe the publisher's estimates and not traffic."
    )


def _when(rows: Rows, faulty: np.ndarray) -> str:
    if not rows.dated:
        return ""
    times = pd.to_datetime(rows.table["minutes"][faulty].iloc[[0, -1]], unit="m")
    first, last = times.dt.strftime("%Y-%m-%d %H:%M")
    return f", at {first}" if first == last else f", between {first} and {last}"
