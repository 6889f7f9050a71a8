"""`simulate`, and the one place that knows which simulator runs which family of road."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from isc_core.engine.result import Keep, Result, unkept
from isc_core.freeway import race as freeway
from isc_core.freeway import runs as freeway_runs
from isc_core.freeway import verdicts as freeway_verdicts
from isc_core.freeway import work as freeway_work
from isc_core.lab import race as lab
from isc_core.lab import verdicts as lab_verdicts
from isc_core.lab.kernel import compiled as lab_kernels
from isc_core.lab.kernel import work as lab_work
from isc_core.model.road import Family
from isc_core.scenario.schema import Scenario, with_current_plugins
from isc_core.wording import Table


@dataclass(frozen=True)
class Simulator:
    require_within_limits: Callable[[Scenario], None]
    steps: Callable[[Scenario], float]  # a whole race's work, in vector steps
    compile: Callable[[Scenario], None]
    race: Callable[[Scenario, Keep], Result]
    account: Callable[[Any], tuple[list[Table], list[str]]]  # of its result, for a terminal


_SIMULATORS: dict[Family, Simulator] = {
    "lab": Simulator(
        lab_work.require_within_limits,
        lab_work.race_steps,
        lab_kernels.compile_for,
        lab.race,
        lab_verdicts.account,
    ),
    "freeway": Simulator(
        freeway_work.require_within_limits,
        freeway_work.race_steps,
        freeway_runs.compile_for,
        freeway.race,
        freeway_verdicts.account,
    ),
}


def simulator_for(scenario: Scenario) -> Simulator:
    return _SIMULATORS[scenario.highway.family]


def require_within_limits(scenario: Scenario) -> None:
    """Raise `InputError`, naming what to change, if any controller's run is too much work."""
    simulator_for(scenario).require_within_limits(scenario)


def simulate(scenario: Scenario) -> Result:
    """Simulate a `scenario`'s controllers from each initial condition, or on each freeway day.

    It raises `InputError` if the run would exceed a size limit.
    """
    scenario = with_current_plugins(scenario)
    require_within_limits(scenario)
    return simulator_for(scenario).race(scenario, unkept)
