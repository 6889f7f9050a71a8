"""What a detector in each section would report of a run."""

from dataclasses import dataclass

import numpy as np

from isc_core.engine.driver import Array
from isc_core.freeway.runs import Runs, Save
from isc_core.model.freeway.road import STEPS_PER_HOUR, Freeway, steps_in

_NO_TRAFFIC = 1e-9 / STEPS_PER_HOUR  # vehicle-hours


@dataclass(frozen=True)
class Stations:
    """Of one policy, as (days, periods, groups, sections)."""

    flow: Array  # veh/h, over the group's lanes
    speed: Array  # mph; the free-flow speed where nobody drove

    @staticmethod
    def to_save(period_minutes: float) -> Save:
        return Save(["vehicle_miles", "vehicle_hours"], steps_in(period_minutes))

    @classmethod
    def of(cls, road: Freeway, runs: Runs, period_minutes: float) -> "Stations":
        miles, hours = (
            np.diff(runs.saved[name][0], axis=1, prepend=0.0)
            for name in ("vehicle_miles", "vehicle_hours")
        )
        return cls(
            miles / (period_minutes / 60 * np.diff(road.edges)),
            np.where(hours > _NO_TRAFFIC, miles / np.maximum(hours, _NO_TRAFFIC), road.v_free),
        )
