"""The compiled parts of a run in the lab."""

from functools import cache
from typing import Any

import numpy as np

from isc_core.engine import compiler, kernels
from isc_core.engine.layout import Pairing
from isc_core.lab.kernel import driver
from isc_core.lab.kernel.closed_loop import ClosedLoop
from isc_core.lab.kernel.observer import Observer
from isc_core.lab.kernel.setup import pairing_of
from isc_core.lab.kernel.traces import compiled_fold
from isc_core.scenario.schema import Scenario


@cache
def compiled_driver() -> Any:
    def example() -> tuple[Any, ...]:
        rows, grid = np.zeros(1, np.int64), np.zeros((1, 1))
        hours = np.zeros(1)
        plan = driver.Plan(
            0, 0, 0.0, 0.0, 0.0, 0.0, grid, rows, rows, rows, hours, rows, hours, grid
        )
        return plan, grid, np.zeros((1, 1, 1)), 0, np.random.default_rng()

    return compiler.jitted("driver", driver.integrate, example)


def address_of(job: kernels.Job, pairing: Pairing) -> int:
    return kernels.address_of(job, pairing, ClosedLoop, Observer)


def compile_for(scenario: Scenario) -> None:
    compiled_driver()
    compiled_fold()
    for index in range(len(scenario.controllers)):
        pairing = pairing_of(scenario, index)
        address_of("advance", pairing)
        if pairing.sampled:
            address_of("update", pairing)
