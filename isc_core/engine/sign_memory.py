"""A scenario's controller and sign rules, as the numbers that a `SignLoop` starts from."""

from isc_core.model.loop import Dither, loop_values
from isc_core.parameters import values_of
from isc_core.scenario.schema import Scenario


def sign_tables(scenario: Scenario, dither: Dither) -> dict[str, list[dict[str, float]]]:
    """The memory that a `SignLoop` starts from, for the first controller."""
    controller, tolls = scenario.controllers[0], scenario.highway.tolls
    loops = loop_values(
        controller, dither, scenario.rules_for(controller), scenario.objective.rho_ref
    )
    starts = []
    for p in loops:
        low, high = p["toll_min"], p["toll_max"]
        start = controller.initial_state(min(max(scenario.run.u0, low), high))
        for name in controller.toll_states:
            start[name] = min(max(start[name], low), high)
        starts.append(start)
    before_any_reading = {"speed": values_of(scenario.highway)["v_free"]}
    return {
        "objective": [values_of(scenario.objective)] * tolls,
        "controller": controller.values_by_toll(tolls),
        "controller_state": starts,
        "loop": loops,
        "readings": [before_any_reading] * tolls,
    }
