"""A policy's traces by the clock, and its speeds cell by cell on three of the days."""

import math
from dataclasses import dataclass

import numpy as np

from isc_core.arrays import Array, Stored
from isc_core.freeway.runs import Runs, Save
from isc_core.model.freeway.road import STEPS_PER_HOUR, STEPS_PER_MINUTE, steps_in
from isc_core.scenario.schema import Scenario

MAX_TIMES = 180
DAY_NAMES = ("light", "typical", "heavy")  # the run's lightest, its middle one and its heaviest
_OF_ZONES = ("toll", "express_speed", "saved_hours")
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


def _steps_apart(policy: Scenario) -> int:
    minutes = steps_in(policy.run.minutes) / STEPS_PER_MINUTE
    return STEPS_PER_MINUTE * math.ceil(minutes / MAX_TIMES)


def to_save(policy: Scenario) -> tuple[Save, Save]:
    every, named = _steps_apart(policy), sorted(set(_named_days(policy.run.starts)))
    return Save(_OF_THE_DAY + _OF_ZONES, every), Save(["pace"], every, named)


def traces_of(policy: Scenario, runs: Runs) -> FreewayTraces:
    """Of a policy that was run alone, with `to_save`."""
    general_hours, queue, waiting = (runs.saved[name][0] for name in _OF_THE_DAY)
    # Each zone's values lie together, since NumPy is slow along a short last axis.
    toll, speed, saved = (runs.saved[name][0].transpose(2, 0, 1).copy() for name in _OF_ZONES)
    (days, times), named = queue.shape, _named_days(policy.run.starts)

    def over_days(values: Array) -> Array:
        ends = values.min(axis=-2), values.sum(axis=-2) / days, values.max(axis=-2)
        return np.array([each.T for each in ends], np.float32)

    laneless = np.where(runs.grid.lanes > 0, 0, np.inf)
    mph = 1 / np.add(runs.saved["pace"][0], laneless, dtype=np.float32)
    steps = np.minimum(_steps_apart(policy) * np.arange(1, times + 1), steps_in(policy.run.minutes))
    speeds = (mph + 0.5).astype(np.uint8)[np.searchsorted(sorted(set(named)), named)]
    return FreewayTraces(
        hours=steps / STEPS_PER_HOUR,
        toll=over_days(toll),
        express_speed=over_days(speed),
        general_minutes=over_days(60 * general_hours),
        express_minutes=over_days(60 * (general_hours - saved.sum(axis=0))),
        queue=over_days(queue),
        speeds=speeds.swapaxes(1, 2),
        day_toll=toll[:, named].transpose(1, 2, 0).astype(np.float32, order="C"),
        day_queue=queue[named].astype(np.float32),
        day_waiting=waiting[named].astype(np.float32),
    )
