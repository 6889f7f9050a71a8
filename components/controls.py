"""The panel of sliders, built from the parameters' declarations."""

from typing import Any

from dash import html

from components import widgets
from components.figures.theme import colour_class
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.controllers.base import SeekingController
from isc_core.model.highways import HIGHWAYS
from isc_core.parameters import Settings
from isc_core.scenario.paths import parameters_in
from isc_core.scenario.schema import Scenario


def shape_of(scenario: Scenario) -> str:
    """What the panel is built from. Values are not in it: the browser holds those."""
    kinds = [part.kind for part in (scenario.highway, scenario.objective, *scenario.controllers)]
    return " ".join([*kinds, *(path for path, _, _ in parameters_in(scenario))])


def panel(scenario: Scenario) -> list[Any]:
    return [
        *_controllers(scenario),
        _group("Dither", *_sliders(scenario.dither, "dither")[0]),
        _highway(scenario),
        _folded("Starts and horizon", *_sliders(scenario.run, "run")[0], _name_box()),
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


def _folded(title: str, *children: Any, opened: bool = False) -> widgets.Widget:
    return widgets.Widget(
        "Folded", id=f"fold-{title}", title=title, opened=opened, children=list(children)
    )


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
            sliders, _ = _sliders(scenario.controllers[index], f"controllers.{index}")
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
    target, _ = _sliders(scenario.objective, "objective")
    return _group(
        "Highway",
        widgets.choice("Model", kinds, action="set_highway", value=scenario.highway.kind),
        *main,
        *target,
        _folded("More highway parameters", *rare),
    )
