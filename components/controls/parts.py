"""The parts of a panel that both workspaces use."""

import hashlib
from collections.abc import Sequence
from typing import Any

from dash import html

from components.controls import tables, widgets
from components.state.options import Parked
from isc_core.charts.theme import colour_class
from isc_core.model.controllers import CONTROLLERS, Controller
from isc_core.model.controllers.base import SeekingController
from isc_core.parameters import Settings, declared
from isc_core.scenario.paths import parameters_in
from isc_core.scenario.schema import Scenario
from isc_core.units import CURRENCIES
from isc_core.wording import authored

SEEKING = [kind for kind, model in CONTROLLERS.items() if issubclass(model, SeekingController)]


def shape_of(scenario: Scenario, parked: Sequence[Parked]) -> str:
    """What a panel is built from. Values are not in it: the browser holds those."""
    road, days = scenario.highway, scenario.days
    shape = [
        (road.kind, road.tolls, road.parts, scenario.operations is None),
        (scenario.objective.kind, scenario.objective.counts),
        [each.settings.get("kind") for each in parked],
        days and (bool(days.demand), len(days.incidents)),
        [(each.kind, has_washout(each)) for each in scenario.controllers],
        [
            path
            for each in (scenario.dither, *scenario.controllers)
            for path, *_ in parameters_in(each)
        ],
    ]
    return hashlib.sha256(repr(shape).encode()).hexdigest()[:16]


def has_washout(controller: Controller) -> bool:
    return isinstance(controller, SeekingController) and controller.washout_minutes is not None


def sliders(section: Settings, prefix: str) -> tuple[list[Any], list[Any]]:
    """The section's main sliders and its rare ones. Nested sections are left to the caller."""
    main: list[Any] = []
    rare: list[Any] = []
    for path, parameter, _ in parameters_in(section):
        index = path.partition(".")[2]
        if index.isdigit() or not index:
            numbered = {"symbol": f"{parameter.symbol}_{int(index) + 1}"} if index else {}
            if index and not parameter.symbol:
                numbered = {"label": f"{authored(parameter.label)} {int(index) + 1}"}
            slider = widgets.number(f"scenario.{prefix}.{path}", parameter, **numbered)
            (rare if parameter.rare else main).append(slider)
    return main, rare


def group(title: Any, *children: Any, look: str = "") -> html.Fieldset:
    return html.Fieldset([html.Legend(title), *children], className=f"group {look}")


def folded(title: str, *children: Any) -> widgets.Widget:
    return widgets.Widget("Folded", id=f"fold-{title}", title=title, children=list(children))


def name_box() -> widgets.Widget:
    return widgets.Widget("TextBox", path="scenario.name", label="Scenario name")


def units_choice() -> widgets.Widget:
    systems = {"us": "miles, mph", "metric": "km, km/h"}
    return folded(
        "Units and currency",
        widgets.choice("Measure in", systems, path="options.units"),
        widgets.choice("Currency", {each: each for each in CURRENCIES}, path="options.currency"),
        widgets.note(
            "The currency is only a symbol, with no exchange rate. Files and links keep "
            "miles, and so do the paper's squared error and the seeking gains that act on it."
        ),
    )


def _choosable(scenario: Scenario) -> dict[str, type[Controller]]:
    return {k: model for k, model in CONTROLLERS.items() if k not in scenario.highway.always_raced}


def controller_groups(
    scenario: Scenario, parked: Sequence[Parked], offered: Sequence[str] = ()
) -> list[Any]:
    """A group for each controller, and a switch for each that is off, or of an `offered` kind."""
    groups = []
    for kind, model in _choosable(scenario).items():
        places = [i for i, controller in enumerate(scenario.controllers) if controller.kind == kind]
        off: list[dict[str, Any]] = [
            {"name": "restore_controller", "index": index}
            for index, each in enumerate(parked)
            if each.settings.get("kind") == kind
        ]
        if not places and not off and kind in offered:
            off = [{"name": "add_controller", "kind": kind}]
        for index in places:
            own, rare = sliders(scenario.controllers[index], f"controllers.{index}")
            own += rare if has_washout(scenario.controllers[index]) else []
            if scenario.controllers[index].slot_hours:
                own.append(tables.schedule(scenario, index))
            action = {"name": "remove_controller", "index": index}
            groups.append(_controller_group(kind, scenario.kind_labels[index], action, *own))
        groups += [_controller_group(kind, model.label, action) for action in off]
    return groups


def _controller_group(
    kind: str, label: str, toggle: dict[str, Any], *children: Any
) -> html.Fieldset:
    title = widgets.Widget(
        "Switch",
        label=f"{label} · {CONTROLLERS[kind].description}",
        action=toggle,
        checked=toggle["name"] == "remove_controller",
        help=f"Turn {label} on or off.",
    )
    return group(title, *children, look=f"controller {colour_class(kind)}")


def removable(title: str, path: str) -> html.Span:
    action, spoken = {"name": "remove", "path": path}, f"Remove {title.lower()}"
    button = widgets.Widget("Button", label="Remove", look="quiet", spoken=spoken, action=action)
    return html.Span([title, button], className="removable")


def adders(scenario: Scenario, seeking: bool) -> list[widgets.Widget]:
    """A button for each kind of controller that is not in the race."""
    present = {controller.kind for controller in scenario.controllers}
    return [
        widgets.button(f"{model.label} ({model.description})", "add_controller", kind=kind)
        for kind, model in _choosable(scenario).items()
        if kind not in present and (kind in SEEKING) == seeking
    ]


def incidents(scenario: Scenario) -> list[html.Fieldset]:
    road, groups = scenario.highway, []
    for index, incident in enumerate(scenario.conditions.incidents):
        path = f"days.incidents.{index}"
        parts = sliders(incident, path)[0]
        if road.has_general_capacity:
            lanes = {"general": "general lanes", "express": "express lane"}
            parts.append(widgets.choice("Blocks", lanes, path=f"scenario.{path}.lanes"))
        if road.parts > 1:
            place = declared(type(incident))["segment"]
            own = {"label": road.part_name.capitalize(), "range": (1, road.parts)}
            parts.append(widgets.number(f"scenario.{path}.segment", place, **own))
        groups.append(group(removable(f"Incident {index + 1}", path), *parts))
    return groups
