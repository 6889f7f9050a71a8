"""The parts of a panel that both workspaces use."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dash import html

from components.controls import by_zone, tables, widgets
from components.state import parking
from components.state.options import Parked
from isc_core.charts.theme import policy_style
from isc_core.model.controllers import CONTROLLERS, Controller
from isc_core.model.controllers.base import SeekingController
from isc_core.model.operations import Operations
from isc_core.parameters import Settings, declared
from isc_core.plugins.tracing import is_built_in
from isc_core.scenario.identities import label_with
from isc_core.scenario.paths import parameters_in
from isc_core.scenario.schema import Scenario
from isc_core.wording import authored

_OPEN_SEEKERS = 3  # more would push the highway's sliders off a laptop's screen


def seeking_kinds() -> list[str]:
    return [kind for kind, model in CONTROLLERS.items() if issubclass(model, SeekingController)]


def shape_of(scenario: Scenario, parked: Sequence[Parked]) -> str:
    """What a panel is built from. Values are not in it: the browser holds those."""
    road, days = scenario.highway, scenario.days
    shape = [
        (road.kind, road.tolls, road.parts, scenario.operations is None),
        (scenario.objective.kind, scenario.objective.counts),
        (list(CONTROLLERS), scenario.ids, list(parking.by_identity(scenario, parked))),
        (scenario.today_index, scenario.labels if road.family == "freeway" else None),
        [each.given_name for each in scenario.controllers],
        days and (bool(days.demand), len(days.incidents)),
        [(each.kind, has_washout(each)) for each in scenario.controllers],
        [
            path
            for each in (
                scenario.dither,
                scenario.operations or Operations(),
                *scenario.controllers,
            )
            for path, *_ in parameters_in(each)
        ],
    ]
    return hashlib.sha256(repr(shape).encode()).hexdigest()[:16]


def has_washout(controller: Controller) -> bool:
    return controller.has_washout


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
            if index:  # one entry of a list cannot be switched off
                parameter = replace(parameter, when_on=None)
            slider = widgets.number(f"scenario.{prefix}.{path}", parameter, **numbered)
            (rare if parameter.rare else main).append(slider)
    return main, rare


def group(
    name: str,
    *children: Any,
    heading: Any = None,
    starts_open: bool = True,
    look: str = "",
    **properties: Any,
) -> html.Fieldset:
    """Controls that fold away under their name, or under a `heading` that is itself a control."""
    legend = [name if heading is None else heading]
    if children:
        legend.append(widgets.Widget("GroupFold", name=name, startsOpen=starts_open))
    properties |= {"data-name": name, "aria-label": name}
    return html.Fieldset([html.Legend(legend), *children], className=f"group {look}", **properties)


def more_settings(*children: Any) -> widgets.Widget:
    return widgets.Widget("MoreSettings", id="more-settings", children=list(children))


def folded(title: str, *children: Any) -> widgets.Widget:
    return widgets.Widget("Folded", id=f"fold-{title}", title=title, children=list(children))


def name_box() -> widgets.Widget:
    return widgets.Widget("TextBox", path="scenario.name", label="Scenario name")


def _choosable(scenario: Scenario) -> dict[str, type[Controller]]:
    return {k: model for k, model in CONTROLLERS.items() if k not in scenario.highway.always_raced}


def controller_groups(
    scenario: Scenario, parked: Sequence[Parked], offered: Sequence[str] = ()
) -> list[Any]:
    """A group for each controller, and a switch for each that is off, or of an `offered` kind."""
    running = dict(zip(scenario.ids, scenario.controllers, strict=True))
    switched_off = parking.by_identity(scenario, parked)
    seekers = [name for name, each in running.items() if isinstance(each, SeekingController)]
    groups = []
    for kind, model in _choosable(scenario).items():
        on = [name for name, each in running.items() if each.kind == kind]
        off = [name for name, each in switched_off.items() if each.settings.get("kind") == kind]
        if not on and not off and kind in offered:
            off = [kind]
        for identity in sorted([*on, *off]):  # so that no switch moves when it is pressed
            controls = _controls_of(scenario, identity) if identity in on else []
            starts_open = identity not in seekers[_OPEN_SEEKERS:]
            if identity in switched_off:
                given_name = switched_off[identity].settings.get("name")
            else:
                given_name = running[identity].given_name if identity in on else None
            groups.append(
                _controller_group(
                    model, identity, given_name, identity in on, controls, starts_open
                )
            )
    return groups


def _controls_of(scenario: Scenario, identity: str) -> list[Any]:
    index = scenario.ids.index(identity)
    controller = scenario.controllers[index]
    controls, rare = sliders(controller, f"controllers.{identity}")
    if has_washout(controller):
        controls += rare
    controls += by_zone.switch(scenario, controller, f"controllers.{identity}")
    if controller.tables():
        controls.append(tables.of_policy(scenario, index))
    return controls


def _controller_group(
    model: type[Controller],
    identity: str,
    given_name: str | None,
    is_on: bool,
    controls: list[Any],
    starts_open: bool,
) -> html.Fieldset:
    kind = model.kind_name()
    label = label_with(model.label, kind, identity)
    name = str(given_name or _plain_name(model, label))
    switch = widgets.Widget(
        "Switch",
        label=name,
        action={"name": "switch_policy", "policy": identity, "on": not is_on},
        checked=is_on,
        help=f"Turn {label} ({model.description}) on or off.",
    )
    return group(
        name,
        *controls,
        heading=switch,
        starts_open=starts_open,
        look="controller policy",
        style=policy_style(kind),
    )


def _plain_name(model: type[Controller], label: str) -> str:
    """The label follows in brackets, unless the plain name says it or the controller is ours."""
    if issubclass(model, SeekingController) and is_built_in(model) and not model.in_paper:
        return f"{model.plain_name}{label.removeprefix(model.label)} (not in paper)"
    if model.label.lower() in model.plain_name.lower():
        return model.plain_name + label.removeprefix(model.label)
    return f"{model.plain_name} ({label})"


def removable_group(name: str, path: str, *children: Any) -> html.Fieldset:
    action = {"name": "remove", "path": path}
    spoken = f"Remove {name.lower()}"
    button = widgets.Widget("Button", label="Remove", look="quiet", spoken=spoken, action=action)
    return group(name, *children, heading=html.Span([name, button], className="removable"))


def adders(scenario: Scenario, seeking: bool) -> list[widgets.Widget]:
    """A button for each kind of controller that is not in the race."""
    present = {controller.kind for controller in scenario.controllers}
    return [
        widgets.button(f"{model.label} ({model.description})", "add_controller", kind=kind)
        for kind, model in _choosable(scenario).items()
        if kind not in present and (kind in seeking_kinds()) == seeking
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
        groups.append(removable_group(f"Incident {index + 1}", path, *parts))
    return groups
