"""The freeway's panel: the goal, the traffic, the policies and the signs."""

from collections.abc import Sequence
from typing import Any

from components.controls import by_zone, tables, today, widgets
from components.controls.parts import (
    adders,
    controller_groups,
    folded,
    group,
    incidents,
    more_settings,
    name_box,
    seeking_kinds,
)
from components.state.options import Parked
from isc_core.freeway.race import goal_of
from isc_core.freeway.verdicts import GOALS
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.freeway import drivers
from isc_core.model.freeway.defaults import USUAL_RULES
from isc_core.model.freeway.road import Freeway
from isc_core.model.operations import Operations
from isc_core.parameters import Settings, declared, values_of
from isc_core.scenario.schema import Scenario
from isc_core.wording import listed

_READINGS = {
    "stretch": "its densest stretch",
    "cell": "its densest spot",
    "section": "its densest section",
}
_FLOW = (
    "v_free",
    "v_capacity",
    "general_capacity",
    "express_capacity",
    "jam_density",
    "capacity_drop",
    "breakpoint",
    "friction",
)


def goal_choice(scenario: Scenario) -> widgets.Widget:
    return widgets.choice("Goal", GOALS, action="set_goal", value=goal_of(scenario))


def sign_rule(name: str) -> widgets.Widget:
    """One that a freeway always has cannot be switched off."""
    own: dict[str, Any] = {"whenOn": None} if name in values_of(USUAL_RULES) else {}
    own |= {"range": (0, 5)} if name == "toll_min" else {}
    return widgets.number(
        f"scenario.operations.{name}", declared(Operations)[name], symbol="", **own
    )


def sign_rules(scenario: Scenario, *names: str) -> list[widgets.Widget]:
    controls = []
    for name in names:
        controls += by_zone.limit_sliders(scenario, name) or [sign_rule(name)]
        if name == "toll_max":
            controls += by_zone.switch(scenario, scenario.operations, "operations")
    return controls


def standard_sliders() -> list[widgets.Widget]:
    names = ("standard_speed", "standard_percent")
    return [widgets.number(f"scenario.highway.{name}", declared(Freeway)[name]) for name in names]


def panel(scenario: Scenario, parked: Sequence[Parked]) -> list[Any]:
    def slider(path: str, **overrides: Any) -> widgets.Widget:
        part, name = path.split(".")
        section: Settings = getattr(scenario, part)
        parameter = declared(type(section))[name]
        return widgets.number(f"scenario.{path}", parameter, symbol="", **overrides)

    seekers = [CONTROLLERS[kind].label for kind in seeking_kinds()]
    seeking = [
        widgets.note(f"{listed(seekers)} wiggle the toll to feel which way is better."),
        slider("dither.eps_a", label="Wiggle"),
        slider("dither.eps_p", label="Its period", range=(0.1, 4)),
        slider("objective.speed_penalty"),
    ]
    in_view = [
        group(
            "The question",
            today.picker(scenario),
            goal_choice(scenario),
            slider("highway.demand"),
            slider("highway.value_of_time"),
        ),
        *controller_groups(scenario, parked),
        folded("Add a policy", widgets.row(*adders(scenario, False), *adders(scenario, True))),
        folded("Name the policies", *today.name_boxes(scenario)),
        *([group("Seeking", *seeking)] if scenario.seeks else []),
    ]
    further = [
        *incidents(scenario),
        folded(
            "Sign rules",
            *sign_rules(scenario, *declared(Operations)),
            slider("run.u0", range=(0, 15)),
            slider("objective.rho_ref"),
            widgets.choice("A zone reads", _READINGS, path="scenario.highway.zone_reading"),
            widgets.note("Outside these hours the lane is open to all, and free:"),
            tables.priced_hours(),
        ),
        folded(
            "Days and hours",
            slider("days.start_hour"),
            slider("run.minutes", label="Run lasts", range=(60, 1440), log=False),
            slider("run.starts", label="Days", range=(1, 64), help="How many days are run."),
            slider("days.variation", whenOn=None),
            slider("days.chance"),
            *standard_sliders(),
            widgets.note("The standard is judged in each of these peaks:"),
            tables.peak_hours(),
            widgets.row(widgets.button("Add an incident", "add_incident")),
            name_box(),
        ),
        folded(
            "Drivers", *(slider(f"highway.{name}") for name in (*drivers.FIELDS[1:], "trip_miles"))
        ),
        folded("Speeds and capacities", *(slider(f"highway.{name}") for name in _FLOW)),
    ]
    return [*in_view, more_settings(*further)]
