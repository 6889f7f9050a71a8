"""How much work a run is, estimated from its fastest time scale before anything is computed."""

from dataclasses import dataclass

from isc_core.engine.layout import WIDTH
from isc_core.engine.limits import MAX_WORK, blocks_for, require_countable_events
from isc_core.engine.stepper import STABILITY_LIMIT
from isc_core.errors import InputError
from isc_core.lazy import once_per_object
from isc_core.scenario.messages import shown
from isc_core.scenario.schema import Scenario
from isc_core.scenario.stages import Stage, stages_of

FEWEST_CHECKED = 4
_STEPS_PER_CYCLE = 10
_STEPS_PER_EVENT = 2


@dataclass(frozen=True)
class Work:
    steps: float  # for one run
    cause: str  # the field that sets the step; raising it lowers the work


def estimate(scenario: Scenario, index: int = 0) -> Work:
    return _estimate(scenario, index)


@once_per_object
def _estimate(scenario: Scenario, index: int) -> Work:
    every_stage = stages_of(scenario)
    stages = _bearing_on(every_stage, index)
    ends = [*(stage.hours for stage in stages[1:]), scenario.run.hours]
    hourly = [_work_an_hour(stage.scenario, index) for stage in stages]
    parts = [
        (end - stage.hours) * work.steps
        for stage, end, work in zip(stages, ends, hourly, strict=True)
    ]
    heaviest = hourly[parts.index(max(parts))]
    return Work(sum(parts) + _STEPS_PER_EVENT * (len(every_stage) - 1), heaviest.cause)


def _bearing_on(stages: list[Stage], index: int) -> list[Stage]:
    """Without the stages in which only another controller changes, as there may be hundreds."""
    kept = stages[:1]
    for stage in stages[1:]:
        before = kept[-1].scenario
        now = stage.scenario
        is_shared_alike = now.highway is before.highway and now.dither is before.dither
        if not is_shared_alike or now.controllers[index] is not before.controllers[index]:
            kept.append(stage)
    return kept


@once_per_object
def _work_an_hour(scenario: Scenario, index: int) -> Work:
    controller = scenario.controllers[index]
    own = f"controllers.{index}."
    demands = [
        Work(scenario.lab_road.fastest_rate() / STABILITY_LIMIT, "highway.eps_0"),
        Work(_STEPS_PER_CYCLE / scenario.dither.shortest_period, "dither.eps_p"),
        Work(_STEPS_PER_EVENT / controller.jump_hours, own + "t_reset"),
        *(
            Work(rate / STABILITY_LIMIT, own + name)
            for name, rate in controller.own_rates().items()
        ),
    ]
    if sampling := scenario.sampling_for(controller):
        demands.append(Work(_STEPS_PER_EVENT / sampling.update, "operations.update_minutes"))
    return max(demands, key=lambda work: work.steps)


def race_steps(scenario: Scenario) -> float:
    """With the second, tighter run of a few starts that checks the accuracy."""
    each = (estimate(scenario, index).steps for index in range(len(scenario.controllers)))
    return sum(each) * blocks_for(scenario.run.starts + FEWEST_CHECKED) * scenario.highway.tolls


def require_within_limits(scenario: Scenario) -> None:
    for index, label in enumerate(scenario.labels):
        require_countable_events(scenario, index)
        work = estimate(scenario, index)
        total = work.steps * blocks_for(scenario.run.starts) * scenario.highway.tolls
        if total > MAX_WORK:
            fewer = (
                ", or use fewer initial conditions (run.starts)"
                if scenario.run.starts > WIDTH
                else ""
            )
            raise InputError(
                f"{label} would need about {total:,.0f} steps; the limit is {MAX_WORK:,}. Raise "
                f"{shown(work.cause)}, which sets the step size{fewer}, or shorten run.minutes.",
                work.cause,
                "run.minutes",
                code="limit.lab_steps",
            )
