"""The ways to keep a schedule that a rehearsal races."""

import numpy as np

from isc_core.arrays import Array
from isc_core.live.learner import ScheduleLearner
from isc_core.tasks.rehearse.road import HourlyRoad, Measured

REVIEW_DAYS = 20
_REVIEW_CHANGE = 0.15  # of the toll, and at least a price step
_OFTEN_SLOW = 0.1  # of a slot's time
_LITTLE_USED = 0.5  # of the express lanes' capacity


class LeftAlone:
    def __init__(self, start: Array) -> None:
        self.schedule = self.posted = start

    def observe(self, day: Measured, run: int) -> None:
        """Takes its own `run` of the day's measurements."""


class Reviewed(LeftAlone):
    """Every few weeks, raises a slot that was slow and lowers one that was little used."""

    def __init__(self, start: Array, road: HourlyRoad) -> None:
        super().__init__(start)
        freeway, self._prices = road.scenario.freeway, road.prices
        lanes = [
            freeway.capacity(each, "express") * each.express_lanes for each in freeway.sections
        ]
        self._capacity = np.array([min(lanes[index] for index in zone) for zone in freeway.zones])
        self._seen: list[tuple[Array, Array]] = []

    def observe(self, day: Measured, run: int) -> None:
        self._seen.append((day.share_slow[run], day.express_flow[run] / self._capacity))
        if len(self._seen) == REVIEW_DAYS:
            (slow, used), self._seen = np.mean(self._seen, axis=0), []
            direction = np.select([slow > _OFTEN_SLOW, used < _LITTLE_USED], [1, -1])
            change = np.maximum(_REVIEW_CHANGE * self.schedule, self._prices.step)
            self.schedule = self.posted = self._prices.shown(self.schedule + direction * change)


class Learning(LeftAlone):
    def __init__(self, start: Array, learner: ScheduleLearner) -> None:
        self._learner, self.schedule, self.posted = learner, start, np.array(learner.tolls)

    def observe(self, day: Measured, run: int) -> None:
        measured = day.revenue[run], day.share_slow[run], day.traffic[run]
        self.posted = np.array(self._learner.step(*measured, unpriced_slow=day.unpriced_slow[run]))
        self.schedule = np.array([slot["tolls"] for slot in self._learner.schedule["slots"]])
