"""The compiled parts of a freeway's run."""

from functools import cache
from typing import Any

import numpy as np

from isc_core.engine import compiler
from isc_core.engine.freeway import driver, signs, step
from isc_core.engine.simd.lanes import Lanes
from isc_core.engine.simd.program import Program, Rows
from isc_core.scenario.schema import Scenario


def road_addresses() -> dict[str, int]:
    def stepping(timed: bool) -> compiler.Writer:
        return lambda program, rows, numbers, _: step.Step(
            program, rows, program.numbers_at(numbers), timed
        ).write()

    def choosing(program: Program, rows: Rows, numbers: Any, has_moved: Lanes) -> None:
        step.choose(program, rows, program.numbers_at(numbers), has_moved)

    writers = {"step": stepping(False), "timed_step": stepping(True), "choose": choosing}
    return {name: compiler.written(f"freeway_{name}", write) for name, write in writers.items()}


@cache
def compiled_driver() -> Any:
    def example() -> tuple[Any, ...]:
        grid, indices = np.zeros((1, 1)), np.zeros(1, np.int64)
        grids: dict[str, Any] = dict.fromkeys(("profiles", "columns", "event_values"), grid)
        by_type = {int: 0, float: 0.0, driver.Indices: indices, driver.Array: np.zeros(1)}
        fields: dict[str, Any] = {
            name: by_type[kind] for name, kind in driver.Plan.__annotations__.items()
        }
        fields |= grids
        recording = driver.Recording(1, indices, indices, np.zeros((1, 1, 1)))
        return driver.Plan(**fields), 0, grid, grid, recording, recording

    return compiler.jitted("freeway_driver", driver.drive, example)


def compile_for(scenario: Scenario) -> None:
    compiled_driver()
    road_addresses()
    for index in range(len(scenario.controllers)):
        signs.addresses(signs.pairing_of(scenario, index))
