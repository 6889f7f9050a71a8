"""With sensor noise a seed is a draw of luck: gains are tuned on some, scored on others."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from isc_core.arrays import Array
from isc_core.scenario.schema import Scenario
from isc_core.tasks.screening import Screened, screen

SEEDS = 8


def seeds_for(scenario: Scenario, held_out: bool = False) -> list[int]:
    """The scenario's own and those after it, or the ones after those. None without noise."""
    rules = scenario.operations
    if not (rules and rules.sensor_noise):
        return []
    return [((rules.seed or 0) + SEEDS * held_out + more) % 2**32 for more in range(SEEDS)]


def with_seed(scenario: Scenario, seed: int) -> Scenario:
    assert scenario.operations
    operations = scenario.operations.copy_with(seed=seed)
    return scenario.copy_with(operations=operations)


def screen_on_seeds(
    candidates: Sequence[Scenario],
    samples: int,
    starts: Array,
    *more: Any,
    every_start: bool = False,
) -> Screened:
    """Like `screen`. Unless `every_start` is wanted, the seeds take the starts in turn."""
    if not (seeds := seeds_for(candidates[0])):
        return screen(candidates, samples, starts, *more)
    found = [
        screen(
            [with_seed(each, seed) for each in candidates],
            samples,
            starts if every_start else starts[[turn % len(starts)]],
            *more,
        )
        for turn, seed in enumerate(seeds)
    ]
    stacked = {
        f.name: np.array([getattr(each, f.name) for each in found]) for f in fields(Screened)
    }
    worst = {name: values.max(axis=0) for name, values in stacked.items()}
    return Screened(**worst | {"cost": stacked["cost"].mean(axis=0)})
