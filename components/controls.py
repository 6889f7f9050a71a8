"""The panel of sliders, built from the parameters' declarations."""

from typing import Any

from dash import html

from components import widgets
from components.figures.theme import colour_class
from isc_core.model.controllers import CONTROLLERS, Controller
from isc_core.model.controllers.base import SeekingController
from isc_core.model.days import DemandPoint
from isc_core.model.highways import HIGHWAYS
from isc_core.model.highways.corridor import MAX_SEGMENTS, Corridor
from isc_core.model.objectives import OBJECTIVES
from isc_core.parameters import Settings, declared
from isc_core.scenario.paths import parameters_in
from isc_core.scenario.schema import Scenario


def shape_of(scenario: Scenario) -> str:
    """What the panel is built from. Values are not in it: the browser holds those."""
    kinds = [scenario.highway.kind, scenario.objective.kind, *scenario.labels]
    washouts = [str(_has_washout(controller)) for controller in scenario.controllers]
    return " ".join([*kinds, *washouts, *(path for path, _, _ in parameters_in(scenario))])


def _has_washout(controller: Controller) -> bool:
    return isinstance(controller, SeekingController) and controller.washout_minutes is not None


def panel(scenario: Scenario) -> list[Any]:
    return [
        *_controllers(scenario),
        _group("Dither", *_sliders(scenario.dither, "dither")[0]),
        _highway(scenario),
        *_sign_rules(scenario),
        *_days(scenario),
        _folded("Starts and horizon", *_sliders(scenario.run, "run")[0], _name_box()),
        _real_road(scenario),
    ]


def _sliders(section: Settings, prefix: str) -> tuple[list[Any], list[Any]]:
    """The section's main sliders and its rare ones. Nested sections are left to the caller."""
    main: list[Any] = []
    rare: list[Any] = []
    for path, parameter, _ in parameters_in(section):
        index = path.partition(".")[2]
        if index.isdigit() or not index:
            numbered = {"symbol": f"{parameter.symbol}_{int(index) + 1}"} if index else {}
            slider = widgets.number(f"scenario.{prefix}.{path}", parameter, **numbered)
            (main if parameter.main else rare).append(slider)
    return main, rare


def _group(title: Any, *children: Any, look: str = "") -> html.Fieldset:
    return html.Fieldset([html.Legend(title), *children], className=f"group {look}")


def _folded(title: str, *children: Any) -> widgets.Widget:
    return widgets.Widget("Folded", id=f"fold-{title}", title=title, children=list(children))


def _name_box() -> widgets.Widget:
    return widgets.Widget("TextBox", path="scenario.name", label="Scenario name")


def _controllers(scenario: Scenario) -> list[Any]:
    groups = []
    for kind, model in CONTROLLERS.items():
        places = [i for i, controller in enumerate(scenario.controllers) if controller.kind == kind]
        if not places and issubclass(model, SeekingController):
            groups.append(
                _controller_group(kind, model.label, {"name": "add_controller", "kind": kind})
            )
        for index in places:
            sliders, rare = _sliders(scenario.controllers[index], f"controllers.{index}")
            sliders += rare if _has_washout(scenario.controllers[index]) else []
            action = {"name": "remove_controller", "index": index}
            groups.append(_controller_group(kind, scenario.labels[index], action, *sliders))
    return groups


def _controller_group(
    kind: str, label: str, toggle: dict[str, Any], *sliders: Any
) -> html.Fieldset:
    title = widgets.Widget(
        "Switch",
        label=f"{label} · {CONTROLLERS[kind].description}",
        action=toggle,
        checked=toggle["name"] == "remove_controller",
        help=f"Turn {label} on or off.",
    )
    return _group(title, *sliders, look=f"controller {colour_class(kind)}")


def _highway(scenario: Scenario) -> html.Fieldset:
    kinds = {kind: model.label for kind, model in HIGHWAYS.items()}
    main, rare = _sliders(scenario.highway, "highway")
    target, penalty = _sliders(scenario.objective, "objective")
    goal = [] if scenario.objective.tracks_density else [_objective_choice(), *penalty]
    return _group(
        "Highway",
        widgets.choice("Model", kinds, action="set_highway", value=scenario.highway.kind),
        *main,
        *goal,
        *target,
        *_segments(scenario),
        _folded("More highway parameters", *rare),
    )


def _objective_choice() -> widgets.Widget:
    goals = {kind: model.label for kind, model in OBJECTIVES.items()}
    return widgets.choice("Objective", goals, path="scenario.objective.kind")


def _segments(scenario: Scenario) -> list[Any]:
    if not isinstance(scenario.highway, Corridor):
        return []
    counts = {count: str(count) for count in range(1, MAX_SEGMENTS + 1)}
    return [
        widgets.choice("Segments", counts, action="set_segments", value=scenario.highway.tolls),
        *(
            _folded(f"Segment {index + 1}", *_sliders(segment, f"highway.segments.{index}")[1])
            for index, segment in enumerate(scenario.highway.segments)
        ),
    ]


def _removable(title: str, path: str) -> html.Span:
    return html.Span([title, _remove_button(title, path)], className="removable")


def _remove_button(what: str, path: str) -> widgets.Widget:
    action = {"name": "remove", "path": path}
    return widgets.Widget(
        "Button", label="Remove", look="quiet", spoken=f"Remove {what.lower()}", action=action
    )


def _sign_rules(scenario: Scenario) -> list[Any]:
    if scenario.operations is None:
        return []
    return [
        _group(
            _removable("Sign rules", "operations"), *_sliders(scenario.operations, "operations")[0]
        )
    ]


def _days(scenario: Scenario) -> list[Any]:
    if scenario.days is None:
        return []
    parts = _sliders(scenario.days, "days")[0]
    if scenario.days.demand:
        points = [_demand_point(index) for index in range(len(scenario.days.demand))]
        legend = widgets.note("Hour of day, and demand as a multiple of Q.")
        parts.append(
            _folded(
                "Demand profile",
                legend,
                *points,
                widgets.row(widgets.button("Add a point", "add_demand_point")),
            )
        )
    groups = [_group(_removable("Days", "days"), *parts)]
    for index, incident in enumerate(scenario.days.incidents):
        path = f"days.incidents.{index}"
        main, segment = _sliders(incident, path)
        if scenario.highway.has_general_capacity:
            main.append(
                widgets.choice(
                    "Blocks",
                    {"general": "general lanes", "express": "express lane"},
                    path=f"scenario.{path}.lanes",
                )
            )
        groups.append(
            _group(
                _removable(f"Incident {index + 1}", path),
                *main,
                *(segment if scenario.highway.tolls > 1 else []),
            )
        )
    return groups


def _demand_point(index: int) -> html.Div:
    path, name = f"days.demand.{index}", f"Point {index + 1}"
    return html.Div(
        className="point",
        children=[
            widgets.Widget("NumberBox", path=f"scenario.{path}.hour", label=f"{name}: hour"),
            widgets.number(
                f"scenario.{path}.factor",
                declared(DemandPoint)["factor"],
                label=f"{name}: demand",
                unit="",
            ),
            _remove_button(name, path),
        ],
    )


def _real_road(scenario: Scenario) -> widgets.Widget:
    """Whatever the scenario does not use yet."""
    present = {controller.kind for controller in scenario.controllers}
    baselines = [
        widgets.button(f"{model.label} ({model.description})", "add_controller", kind=kind)
        for kind, model in CONTROLLERS.items()
        if kind not in present and not issubclass(model, SeekingController)
    ]
    additions = [
        None if scenario.operations else widgets.button("Sign rules", "add_sign_rules"),
        None if scenario.conditions.demand else widgets.button("Daily demand", "add_demand_point"),
        widgets.button("Incident", "add_incident"),
        None if scenario.days else widgets.button("Drift", "add_drift"),
    ]
    washouts = [
        widgets.number(
            f"scenario.controllers.{index}.washout_minutes",
            declared(type(controller))["washout_minutes"],
            label=f"{scenario.labels[index]} washout",
            whenOn=round(60 * scenario.dither.period, 6),
        )
        for index, controller in enumerate(scenario.controllers)
        if isinstance(controller, SeekingController) and not _has_washout(controller)
    ]
    goal = (
        [_objective_choice(), *_sliders(scenario.objective, "objective")[1]]
        if scenario.objective.tracks_density
        else []
    )
    return _folded(
        "Make it a real road",
        widgets.note("Add to the road:"),
        widgets.row(*additions),
        *(
            [widgets.note("Add a rule that agencies use:"), widgets.row(*baselines)]
            if baselines
            else []
        ),
        *goal,
        *(
            [
                widgets.note("A washout filter calms û's ripple. It is an addition to the paper."),
                *washouts,
            ]
            if washouts
            else []
        ),
    )
