"""A policy's traces by the clock, and its speeds cell by cell on three of the days."""

import math
from dataclasses import dataclass

import numpy as np

from isc_core.arrays import Stored
from isc_core.engine.driver import Array
from isc_core.engine.freeway import memory as at
from isc_core.engine.freeway.course import Course
from isc_core.engine.freeway.runs import Runs, Watch
from isc_core.model.freeway.road import GROUPS, STEPS_PER_HOUR, STEPS_PER_MINUTE

MAX_TIMES = 180
DAY_NAMES = ("light", "typical", "heavy")  # the run's lightest, its middle one and its heaviest
_OF_ZONES = ("toll", "speed", "saved_hours")
_OF_THE_DAY = ("general_hours", "queue", "waiting")


@dataclass(frozen=True)
class FreewayTraces:
    """A range is (lowest, mean, highest) over the days, then times, then any zones."""

    hours: Stored  # from the run's start
    toll: Stored  # ranges
    express_speed: Stored
    general_minutes: Stored  # to drive the whole road
    express_minutes: Stored  # taking the express lane wherever there is one
    queue: Stored  # miles
    # These start with the days of DAY_NAMES.
    speeds: Stored  # then groups, times and cells: whole mph; 0 where there is no lane
    day_toll: Stored
    day_queue: Stored
    day_waiting: Stored  # vehicles, at the entrance and on the ramps


def _named_days(days: int) -> list[int]:
    return [0, days // 2, days - 1]


def watches(course: Course, days: int) -> tuple[Watch, Watch]:
    every = STEPS_PER_MINUTE * math.ceil(course.steps / (STEPS_PER_MINUTE * MAX_TIMES))
    zones = range(course.zones)
    rows = [at.DAY.at(0, name) for name in _OF_THE_DAY]
    rows += [at.ZONE.at(zone, name) for name in _OF_ZONES for zone in zones]
    cells = np.concatenate([course.cell_rows(f"{group}_pace") for group in GROUPS])
    return Watch(rows, every), Watch(cells, every, sorted(set(_named_days(days))))


def traces_of(runs: Runs, every: int) -> FreewayTraces:
    """Of the one policy that was run with `watches`."""
    (recorded,), (paces,) = runs.recorded
    (days, times), course, road = recorded.shape[:2], runs.course, runs.course.road
    named = _named_days(days)
    # Each signal's values lie together, since NumPy is slow along a short last axis.
    signals = np.ascontiguousarray(recorded.transpose(2, 0, 1))
    general_hours, queue, waiting = signals[: len(_OF_THE_DAY)]
    toll, speed, saved = signals[len(_OF_THE_DAY) :].reshape(
        len(_OF_ZONES), course.zones, days, times
    )

    def over_days(values: Array) -> Array:
        ends = values.min(axis=-2), values.sum(axis=-2) / days, values.max(axis=-2)
        return np.array([each.T for each in ends], np.float32)

    has_lanes = np.repeat(
        [[getattr(section, f"{group}_lanes") > 0 for section in road.sections] for group in GROUPS],
        [road.cells_in(section) for section in road.sections],
        axis=1,
    )
    mph = 1 / np.add(paces, np.where(has_lanes.ravel(), 0, np.inf), dtype=np.float32)
    speeds = (mph + 0.5).astype(np.uint8)[np.searchsorted(sorted(set(named)), named)]
    return FreewayTraces(
        hours=np.minimum(every * np.arange(1, times + 1), course.steps) / STEPS_PER_HOUR,
        toll=over_days(toll),
        express_speed=over_days(speed),
        general_minutes=over_days(60 * general_hours),
        express_minutes=over_days(60 * (general_hours - saved.sum(axis=0))),
        queue=over_days(queue),
        speeds=speeds.reshape(len(named), times, len(GROUPS), -1).swapaxes(1, 2),
        day_toll=toll[:, named].transpose(1, 2, 0).astype(np.float32, order="C"),
        day_queue=queue[named].astype(np.float32),
        day_waiting=waiting[named].astype(np.float32),
    )
