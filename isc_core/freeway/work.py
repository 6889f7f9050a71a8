"""How much work a freeway's run is, in the lab's vector steps, before anything is computed."""

from isc_core.engine.limits import MAX_WORK, blocks_for, require_countable_events
from isc_core.errors import InputError
from isc_core.freeway import signs
from isc_core.model.freeway.road import steps_in
from isc_core.scenario.messages import shown
from isc_core.scenario.schema import Scenario

# What takes about as long as one vector step.
_CELLS, _SECTIONS, _CONTROLLER_EVENTS = 80, 25, 0.3


def _road_steps(scenario: Scenario) -> float:
    road = scenario.freeway
    return steps_in(scenario.run.minutes) * (road.cells / _CELLS + road.parts / _SECTIONS)


def _controller_steps(policy: Scenario) -> float:
    return signs.events_in(policy, signs.Timing.of(policy)) / _CONTROLLER_EVENTS


def block_steps(policy: Scenario) -> float:
    """For the first controller, on as many days as a block holds."""
    return _road_steps(policy) + _controller_steps(policy)


def race_steps(scenario: Scenario) -> float:
    each = (block_steps(scenario.alone(index)) for index in range(len(scenario.controllers)))
    return sum(each) * blocks_for(scenario.run.starts)


def require_within_limits(scenario: Scenario) -> None:
    road = _road_steps(scenario)
    for index, controller in enumerate(scenario.controllers):
        require_countable_events(scenario, index)
        own = _controller_steps(scenario.alone(index))
        total = (road + own) * blocks_for(scenario.run.starts)
        if total <= MAX_WORK:
            continue
        rates, fields, remedy = controller.own_rates(), ["run.minutes", "run.starts"], ""
        if own > road:
            quickest = max(rates, key=rates.__getitem__, default=None)
            cause = f"controllers.{index}.{quickest}" if quickest else "operations.update_minutes"
            fields, remedy = [cause, *fields], f", or raise {shown(cause)}"
        raise InputError(
            f"{scenario.labels[index]} would need about {total:,.0f} steps; the limit is "
            f"{MAX_WORK:,}. Shorten run.minutes, or run fewer days (run.starts){remedy}.",
            *fields,
            code="limit.freeway_steps",
        )
