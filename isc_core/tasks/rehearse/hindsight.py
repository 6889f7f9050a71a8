"""The hourly schedule that earns most within the standard, for one who knows the road."""

from collections.abc import Callable, Sequence

import numpy as np

from isc_core.arrays import Array
from isc_core.freeway.days import even_days
from isc_core.model.controllers.site import CENT
from isc_core.tasks.recommend.trials import Judge, Scores
from isc_core.tasks.rehearse.road import HourlyRoad

SCORING_DAYS = 16
_FLAT_TOLLS = 16
# Each sweep tries these multiples of a toll, and their inverses, on so many days.
_SWEEPS = (((1.3, 2.0), 8), ((1.15, 1.5), 8), ((1.07, 1.25), 16), ((1.03, 1.1), 16))
_DEAREST = 4.0  # times an hour's value of time: no flat toll above it is tried


def planned_runs(road: HourlyRoad) -> int:
    sweeping = sum((2 * len(factors) + 1) * days for factors, days in _SWEEPS)
    return len(_parts(road)) * sweeping + _FLAT_TOLLS * SCORING_DAYS


def _parts(road: HourlyRoad) -> list[tuple[int, int | slice]]:
    """A slot's zones also move together, since a queue in one sets the worth of the next."""
    slots, zones = road.shape
    together = [slice(None)] if zones > 1 else []
    choices: list[int | slice] = [*together, *range(zones)]
    return [(slot, zone) for slot in range(slots) for zone in choices]


class Hindsight:
    def __init__(self, road: HourlyRoad, spend: Callable[[int], None]) -> None:
        self._road, self.standard_share = road, road.scenario.freeway.standard_share
        unused = np.random.default_rng(0)  # its days are evenly spread, not drawn
        self._judge = Judge(road.scenario, "revenue", self.standard_share, 0.0, unused, spend)

    def scores(self, tables: Sequence[Array] | Array, days: int = SCORING_DAYS) -> Scores:
        return self._judge.scores([self._road.policy(each) for each in tables], even_days(days))

    def best(self, known: Sequence[Array] = ()) -> Array:
        """A coordinate search from the best of the flat tolls and the `known` tables."""
        road, prices = self._road, self._road.prices
        dearest = min(prices.high, _DEAREST * road.scenario.freeway.value_of_time)
        dearest = max(dearest, prices.low, CENT)
        flat = np.geomspace(max(prices.low, dearest / 40), dearest, _FLAT_TOLLS)
        tables = [*(prices.shown(np.full(road.shape, toll)) for toll in flat), *known]
        tolls = first = tables[self._judge.best(self.scores(tables), 0.0)]
        for factors, days in _SWEEPS:
            for part in _parts(road):
                tables = [tolls]
                for factor in factors:
                    for change in (factor - 1, 1 / factor - 1):
                        moved = tolls.copy()
                        moved[part] += np.sign(change) * np.maximum(
                            abs(change) * tolls[part], prices.step
                        )
                        tables.append(prices.shown(moved))
                tolls = tables[self._judge.best(self.scores(tables, days), 0.0)]
        return (tolls, first)[self._judge.best(self.scores([tolls, first]), 0.0)]
