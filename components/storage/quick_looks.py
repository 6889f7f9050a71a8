"""The results behind coarse answers. They stay in this process."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from components.storage.results import Kept, Results
from components.storage.store import Store
from isc_core.engine.result import Result
from isc_core.lab import race as lab
from isc_core.lab.kernel.accuracy import TooLongForAGlanceError
from isc_core.lab.optimum import Optimum
from isc_core.lazy import once_per_object
from isc_core.plugins.editions import edition
from isc_core.recent import Recent
from isc_core.scenario.schema import Scenario

_MOST_KEPT = 100  # best tolls and controllers' runs, of at most 300 kB each


class QuickLooks(Results):
    def __init__(self, store: Store) -> None:
        super().__init__(store.switched_off())
        self._glances = Recent(_MOST_KEPT)

    def of_any_road(self, scenario: Scenario) -> Result:
        """A race that is too long for a glance is run as any other is, and can be cancelled."""
        if scenario.highway.family == "lab":
            with suppress(TooLongForAGlanceError):
                return lab.glance(scenario, self._kept_at_once)
        return super().of_any_road(scenario)

    def optimum(self, scenario: Scenario) -> Optimum:
        return lab.optimum_of(scenario, self._kept_at_once)

    def _kept_at_once(self, kind: type[Kept], inputs: Any, compute: Callable[[], Kept]) -> Kept:
        """On the request's own thread, since a short computation would not repay another."""
        key = (kind.__name__, edition(), repr(inputs))
        return self._glances.kept(key, compute, size=1)


@once_per_object
def quick_looks_beside(results: Results) -> QuickLooks:
    return QuickLooks(results.store)
