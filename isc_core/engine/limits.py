"""The most work that a run or a job may ask for, on any road."""

import math

from isc_core.engine.layout import WIDTH
from isc_core.errors import InputError
from isc_core.scenario.schema import Scenario

# In vector steps: one step of up to WIDTH runs on one segment.
MAX_WORK = 5_000_000
MAX_JOB_WORK = 200_000_000
MAX_RESETS = 100_000
MAX_AVERAGED_READINGS = 10_000


def blocks_for(runs: int) -> int:
    return math.ceil(runs / WIDTH)


def require_job_within_limit(name: str, steps: float, reduce: str) -> None:
    if steps > MAX_JOB_WORK:
        raise InputError(
            f"This {name} would need about {steps:,.0f} steps; the limit is {MAX_JOB_WORK:,}. "
            f"Reduce {reduce} or run.minutes; in the lab, a larger dither.eps_p or highway.eps_0 "
            "helps too.",
            code="limit.job_steps",
        )


def require_countable_events(scenario: Scenario, index: int) -> None:
    controller = scenario.controllers[index]
    resets = scenario.run.hours / controller.jump_hours
    if resets > MAX_RESETS:
        raise InputError(
            f"{scenario.labels[index]} would reset {resets:,.0f} times; the limit is "
            f"{MAX_RESETS:,}. Move controllers[{index}].t_reset further above t0, or shorten "
            "run.minutes.",
            f"controllers.{index}.t_reset",
            "run.minutes",
            code="limit.resets",
        )
    sampling = scenario.sampling_for(controller)
    if sampling and sampling.average / sampling.update > MAX_AVERAGED_READINGS:
        raise InputError(
            f"operations.average_minutes spans more than {MAX_AVERAGED_READINGS:,} readings. "
            "Shorten it, or raise operations.update_minutes.",
            "operations.average_minutes",
            code="limit.averaged_readings",
        )
