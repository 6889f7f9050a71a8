"""The steady-state cost curve φ̃ along one toll, as it changes during a run."""

import numpy as np
from numpy.typing import NDArray

from isc_core.arrays import Array
from isc_core.engine.result import Keep
from isc_core.lab.race import optimum_of
from isc_core.lab.steady import Conditions, road_at_rest
from isc_core.lab.viability import cost_slice
from isc_core.scenario.schema import Scenario
from isc_core.scenario.stages import stages_of, with_events_of

_CURVE_POINTS = 97
_CURVE_REACH = 1 / 3  # to each side of the best toll, as a share of all the tolls in free flow
_MOST_REACHES = 3  # a toll that runs away is not followed further, or the curve would be a speck


def tolls_to_draw(alone: Scenario, segment: int, posted: Array, keep: Keep) -> Array:
    """Around the best toll, and wide enough for the starting toll and those that were posted."""
    start = stages_of(alone)[0].scenario
    optimum = optimum_of(start, keep)
    free = cost_slice(start.replace({"run.u0": 0}), optimum, segment).tolls
    reach = _CURVE_REACH * (free[-1] - free[0])
    centre = optimum.tolls[segment] if optimum.tolls else free.mean()
    visited = np.clip(
        posted[np.isfinite(posted)], centre - _MOST_REACHES * reach, centre + _MOST_REACHES * reach
    )
    visited = np.append(visited, alone.run.u0)
    low = min(centre - reach, visited.min() - 0.15 * reach)
    high = max(centre + reach, visited.max() + 0.15 * reach)
    return np.linspace(low, high, _CURVE_POINTS)


class RoadAtRest:
    """φ̃ along one toll in each period: after its events, at its demand, with its incidents, and
    with the other tolls where they then are."""

    def __init__(
        self, alone: Scenario, segment: int, hours: Array, tolls: Array, keep: Keep
    ) -> None:
        self._days = alone.conditions
        self._segment = segment
        self._hours = hours
        self._tolls = np.nan_to_num(tolls)
        stages = stages_of(with_events_of(alone, "highway", "objective"))
        self._stage_of = np.searchsorted([each.hours for each in stages], hours, side="right") - 1
        self._roads = {index: stages[index].scenario for index in np.unique(self._stage_of)}
        self._near = optimum_of(stages[0].scenario, keep).densities

    def costs(self, tolls: Array) -> Array:
        """`tolls` has a row for each period."""
        return self._costs(tolls, np.arange(len(self._hours)))

    def curves(self, tolls: Array) -> tuple[Array, NDArray[np.intp]]:
        """The distinct curves over these tolls, and the one that each period has."""
        deciding = [self._stage_of, *np.delete(self._tolls, self._segment, axis=0)]
        for conditions in self._conditions(self._hours):
            deciding += vars(conditions).values()
        _, firsts, curve_of = np.unique(deciding, axis=1, return_index=True, return_inverse=True)
        return self._costs(np.tile(tolls, (len(firsts), 1)), firsts), curve_of.ravel()

    def _conditions(self, hours: Array) -> list[Conditions]:
        days = self._days
        return [
            Conditions(
                demand=days.demand_factor(hours),
                express_capacity=days.capacity_factor(hours, "express", index),
                general_capacity=days.capacity_factor(hours, "general", index),
                drift=days.drift_per_day * hours / 24,
            )
            for index in range(len(self._tolls))
        ]

    def _costs(self, own_tolls: Array, periods: NDArray[np.intp]) -> Array:
        costs = np.full(own_tolls.shape, np.nan)
        for index, scenario in self._roads.items():
            rows = self._stage_of[periods] == index
            chosen = periods[rows]
            tolls = list(self._tolls[:, chosen, np.newaxis])
            tolls[self._segment] = own_tolls[rows]
            conditions = self._conditions(self._hours[chosen, np.newaxis])
            road = road_at_rest(scenario)
            with np.errstate(all="ignore"):
                costs[rows] = road.response(tolls, self._near, conditions)[1]
        return costs
