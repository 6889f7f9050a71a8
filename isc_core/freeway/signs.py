"""A freeway's signs: one controller's scenario, as the memory of a `SignLoop`."""

import math
from dataclasses import dataclass

import numpy as np

from isc_core.arrays import Array
from isc_core.engine.kernels import address_of
from isc_core.engine.layout import Pairing, layout_of
from isc_core.engine.sign_loop import SignLoop
from isc_core.engine.sign_memory import sign_tables
from isc_core.freeway.grid import clock_at_steps
from isc_core.model.controllers import Controller
from isc_core.model.freeway.road import STEPS_PER_HOUR, steps_in
from isc_core.model.loop import MAX_TOLLS
from isc_core.model.objectives import DensityObjective
from isc_core.scenario.schema import Scenario

_TOLERANCE = 1e-7
_ATTEMPTS_PER_EVENT = 200  # a controller that needs more is given up: its toll then holds


@dataclass(frozen=True)
class Timing:
    update_steps: float  # whole, on a freeway
    average_steps: float
    noise: float

    @classmethod
    def of(cls, scenario: Scenario) -> "Timing":
        rules = scenario.rules_for(scenario.controllers[0])
        assert rules.update_minutes and rules.average_minutes  # a freeway's are always filled in
        steps = steps_in(rules.update_minutes), steps_in(rules.average_minutes)
        return cls(*steps, rules.sensor_noise or 0.0)


def hours_at_updates(scenario: Scenario, timing: Timing) -> Array:
    """The controller's own clock, which stands still while the lane is not priced.

    It is −1 at an update that is left out, as nobody would see its toll. The first never is.
    """
    every, steps = int(timing.update_steps), steps_in(scenario.run.minutes)
    if not (scenario.operations and scenario.operations.hours):
        return np.arange(0, steps, every) / STEPS_PER_HOUR
    priced = scenario.operations.is_priced(clock_at_steps(scenario.conditions, steps))
    is_live = np.logical_or.reduceat(priced, np.arange(0, steps, every))
    hours = (np.cumsum(is_live) - is_live) * every / STEPS_PER_HOUR
    hours[1:][~is_live[1:]] = -1.0
    return hours


def pairing_of(scenario: Scenario, index: int = 0) -> Pairing:
    """It has every zone that a road may have, so that an edit to the road compiles nothing."""
    controller = scenario.controllers[index]
    objective = type(scenario.objective) if controller.reads == "cost" else DensityObjective
    return Pairing(None, objective, type(controller), MAX_TOLLS, sampled=True, plain=False)


def addresses(pairing: Pairing) -> tuple[int, int]:
    """Of `advance`, which is 0 if no state moves, and of `update`."""
    moves = pairing.controller.flow is not Controller.flow
    advance = address_of("advance", pairing, SignLoop) if moves else 0
    return advance, address_of("update", pairing, SignLoop)


def events_in(scenario: Scenario, timing: Timing) -> float:
    """About how many steps the controller's own equations take."""
    controller, hours = scenario.controllers[0], scenario.run.hours
    rates = STEPS_PER_HOUR / timing.update_steps, 1 / controller.jump_hours
    return hours * max(*rates, *controller.own_rates().values())


def column(scenario: Scenario, timing: Timing) -> Array:
    controller, spare = scenario.controllers[0], MAX_TOLLS - scenario.highway.tolls
    tables = {}
    if scenario.highway.tolls:
        tables = sign_tables(scenario, scenario.dither.for_tolls(scenario.highway.tolls))
        tables = {name: records + records[:1] * spare for name, records in tables.items()}
        # A spare sign shows $0 and learns nothing, so it adds nothing to a trip or a cost.
        # Its toll limits of $0 hide its dither, by whose amplitude a controller may divide.
        unused = {"max_change": math.inf, "trip_max": math.inf, "amplitude": 1.0}
        tables["loop"][MAX_TOLLS - spare :] = [unused] * spare
    update_hours = timing.update_steps / STEPS_PER_HOUR
    run = {
        "horizon": scenario.run.hours,
        "tolerance": _TOLERANCE,
        "max_step": update_hours,
        "max_attempts": _ATTEMPTS_PER_EVENT * (events_in(scenario, timing) + 4),
        "jump_hours": controller.jump_hours,
        "reading_lag": (timing.update_steps + timing.average_steps) / (2 * STEPS_PER_HOUR),
    }
    tables |= {"run": [run], "clock": [{"step": update_hours}]}
    return layout_of(pairing_of(scenario)).filled(tables)
