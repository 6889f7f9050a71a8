"""Finds the rows where a detector was dead, stuck, impossible or imputed."""

import numpy as np
import pandas as pd

from isc_core.detectors.read.answers import QuestionError, some_of
from isc_core.detectors.read.lanes import Parts
from isc_core.detectors.read.sites import Site
from isc_core.detectors.read.times import MINUTES_A_DAY
from isc_core.detectors.read.units import LANE_CEILING, MOST_FREE_SPEED, MOST_LANES, Units
from isc_core.findings import Finding
from isc_core.wording import counted, number, quantity

DEAD, STUCK = "a dead detector (no vehicles)", "a stuck detector (one reading repeated)"
TOO_MANY, TOO_FAST = "an impossible flow", "an impossible speed"
TOO_FULL, IMPUTED = "an impossible occupancy", "imputed values (under half observed)"
FAULTS = (DEAD, STUCK, TOO_MANY, TOO_FAST, TOO_FULL, IMPUTED)

_FASTEST_MPH = 120
_BURST = 1.3  # times the ceiling: a platoon can pass it for a row of under 5 minutes
_MISSED_VEHICLES = 100  # a silence that should have held so many is no lull
_SILENT_MINUTES = 720  # nor is one this long
_WARM_UP_MINUTES = 30  # a simulation starts and ends empty
_STUCK = (120, 4)  # the fewest minutes and rows
_STUCK_SPEED = (360, 12)  # with other readings moving, or none
_TELLING_COUNT = 20  # vehicles a row: smaller counts repeat by chance
_USUAL_INTERVAL = 5  # minutes, for rows with no times
_HABIT_DAYS, _HABIT_SHARE = 3, 0.9
_QUEUED_MPH, _FREE_MPH = 35, 50
_LEAST_CAPACITY = 1000  # veh/h/lane: no freeway queues day after day with less


def faults_in(
    rows: pd.DataFrame, lanes: Parts, site: Site, interval: float | None, timed: bool
) -> dict[str, np.ndarray]:
    """One station's, by each of `FAULTS`. One lane's fault spoils the total."""
    interval, nothing = interval or _USUAL_INTERVAL, np.full(len(rows), np.nan)
    flow, speed, occupancy, observed = (
        np.asarray(rows.get(name, nothing)) for name in ("flow", "speed", "occupancy", "observed")
    )
    minutes = rows.index.to_numpy() if timed else None
    # Ramps and express lanes close for hours, and it takes some days to tell that from a fault.
    may_close = site.kind != "general" and len(pd.unique(rows.index // MINUTES_A_DAY)) < _HABIT_DAYS
    dead = (flow == 0) & ~(flow > 0).any() if "flow" in rows else speed == 0
    speed = np.where(speed > 0, speed, np.nan)
    stuck = _held([flow, speed], interval) & (flow > 0)
    each = [
        own["flow"].reindex(rows.index) for lane, own in lanes.items() if lane and "flow" in own
    ]
    for count in (np.round(np.asarray(own) * interval / 60, 6) for own in (flow, *each)):
        dead |= _silent(count, interval, may_close and timed)
        stuck |= _held([count], interval) & (count >= _TELLING_COUNT)
    if np.mean(speed[1:] == speed[:-1] if len(speed) > 1 else 1) < 0.5:  # else it is a default
        stuck |= _held([speed], interval, _STUCK_SPEED)
    is_standing = (occupancy > 0) & (speed < 5)
    return {
        DEAD: (_unless_daily(dead, minutes) & ~is_standing) | bool(site.dead_lanes),
        STUCK: _unless_daily(stuck, minutes),
        TOO_MANY: flow > (_BURST if interval < 5 else 1) * _ceiling(site),
        TOO_FAST: speed > _FASTEST_MPH,
        TOO_FULL: (occupancy > 100) & ((occupancy > 100).mean() < 0.2),
        IMPUTED: observed < 0.5,
    }


def _runs(series: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The start and the length of each stretch in which none of them changes."""
    changes = np.any([each[1:] != each[:-1] for each in series], axis=0)
    starts = np.flatnonzero(np.r_[True, changes])
    return starts, np.diff(np.r_[starts, len(series[0])])


def _held(series: list[np.ndarray], interval: float, least: tuple[int, int] = _STUCK) -> np.ndarray:
    """A file of one reading throughout has nothing to be judged against."""
    _, lengths = _runs(series)
    long = (lengths >= max(least[0] / interval, least[1])) & (len(lengths) > 1)
    return np.repeat(long, lengths)


def _silent(counts: np.ndarray, interval: float, may_close: bool) -> np.ndarray:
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
    is_silent = (missed & (not may_close)) | (minutes >= _SILENT_MINUTES)
    return np.repeat((counts[starts] == 0) & is_silent, lengths)


def _unless_daily(faulty: np.ndarray, minutes: np.ndarray | None) -> np.ndarray:
    """What happens at the same time every day is a timetable, as of a lane that shuts at night."""
    if minutes is None or faulty.all() or not faulty.any():
        return faulty
    slots = pd.Series(faulty).groupby((minutes % MINUTES_A_DAY).round())
    daily = (slots.transform("mean") >= _HABIT_SHARE) & (slots.transform("size") >= _HABIT_DAYS)
    return faulty if daily.mean() > _HABIT_SHARE else np.asarray(faulty & ~daily)


def _ceiling(site: Site) -> int:
    return LANE_CEILING * (site.lanes or MOST_LANES)


def ceiling_words(site: Site) -> str:
    road = counted(site.lanes, "lane") if site.lanes else "a road"
    return f"Over {_ceiling(site):,} veh/h is too much for {road}."


def require_possible(table: pd.DataFrame, sites: list[Site], units: Units) -> None:
    """When most rows are impossible, the fault is in how they were read."""
    if units.answers.kept:
        return
    if table[TOO_FAST].mean() > 0.5:
        raise QuestionError(
            "keep_faulty",
            f"Most speeds are above {quantity(_FASTEST_MPH, 'mph')}. Check their unit (--units or "
            "--columns), and any length. Or do you want to use them as they are?",
        )
    if table[TOO_MANY].mean() > 0.5:
        flow = table["flow"].median()
        text = (
            f"Most flows are impossible: half of them exceed {number(flow)} veh/h. "
            f"{ceiling_words(sites[0])} Check the interval and the flow's unit (--columns)."
        )
        is_per_lane = any(unit.endswith(("h/lane", "veh/lane")) for unit in units.settled.values())
        if is_per_lane or flow > LANE_CEILING * MOST_LANES or sites[1:]:
            raise QuestionError("keep_faulty", f"{text} Or do you want to use them as they are?")
        raise QuestionError(
            "lanes",
            f"{text} How many lanes do these flows cover?",
            code="reader.flows_too_high_for_lanes",
        )


def doubts_about(table: pd.DataFrame, sites: list[Site]) -> list[Finding]:
    """Where the general lanes' sound rows are unlike traffic, with the likely cause."""
    if "speed" not in table:
        return []
    sound = table.filter(["station", "flow", "speed"])[~table[list(FAULTS)].any(axis=1)]
    thin, fast = {}, {}
    for index, rows in sound[sound["speed"] > 0].groupby("station"):
        site, (slow, free) = sites[index], rows["speed"].quantile([0.05, 0.85])
        most = rows["flow"].quantile(0.99) / site.lanes if site.lanes and "flow" in rows else np.nan
        queues = slow < _QUEUED_MPH and free > _FREE_MPH
        if site.kind == "general" and queues and most < _LEAST_CAPACITY:
            thin[site.called] = most
        if free > MOST_FREE_SPEED:
            fast[site.called] = free
    doubts = []
    if thin:
        doubts.append(
            Finding(
                "doubt.flow_too_low",
                f"Traffic queues at {some_of(thin)}, yet a lane never carries over "
                f"{number(max(thin.values()))} veh/h. The flow may cover only one lane, one "
                "vehicle class or a shorter interval than was assumed. Check its unit "
                "(--columns) and the number of lanes.",
                stations=list(thin),
            )
        )
    if fast:
        doubts.append(
            Finding(
                "doubt.speed_too_high",
                f"The free-flow speed at {some_of(fast)} is {quantity(min(fast.values()), 'mph')} "
                "or more. The speeds may be in km/h, so check their unit (--columns).",
                stations=list(fast),
            )
        )
    return doubts
