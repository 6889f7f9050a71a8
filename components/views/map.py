"""A heat map of one controller over two parameters."""

from typing import Any, Literal

import numpy as np
from dash import html

from components.controls import widgets
from components.state.page import Page
from components.state.visitor_jobs import JobResult, PageJob
from components.views import job_panel, previews
from isc_core.charts.studies import heat_map
from isc_core.errors import InputError
from isc_core.model.controllers.base import SeekingController
from isc_core.scenario.dotted import by_identity, canonical
from isc_core.scenario.paths import describe, title
from isc_core.scenario.schema import Scenario
from isc_core.tasks.maps import ParameterMap, busiest_tolls, mappable
from isc_core.tasks.scoring import scoring_for
from isc_core.wording import counted, in_units

TITLE = "Map"


def _axes(scenario: Scenario, controller: int) -> list[str]:
    """The first two are the usual ones."""
    dithers = isinstance(scenario.controllers[controller], SeekingController)
    paths = [p for p in mappable(scenario, controller) if dithers or not p.startswith("dither")]
    busiest = busiest_tolls(scenario, controller)[:2]
    return list(dict.fromkeys(busiest + sorted(paths, key=_is_in_a_table)))


def _is_in_a_table(path: str) -> bool:
    """As `controllers.0.slots.2.hour` is."""
    return path.startswith("controllers.") and path.count(".") > 3


def _usual_controller(scenario: Scenario) -> int:
    """The first with two settings to play against each other."""
    places = range(len(scenario.controllers))
    own = ("controllers", "dither")
    return next((place for place in places if _axes(scenario, place)[1].startswith(own)), 0)


def _chosen(page: Page) -> tuple[int, list[str], str, str]:
    """The controller, its possible axes, and the two that are chosen or stand in."""
    options, scenario = page.options, page.scenario
    if options.map_controller in scenario.ids:
        controller = scenario.ids.index(str(options.map_controller))
    elif options.map_controller in range(len(scenario.controllers)):
        controller = int(options.map_controller or 0)
    else:
        controller = _usual_controller(scenario)
    paths = _axes(scenario, controller)
    data = scenario.to_dict()
    x = canonical(data, options.map_x)
    if x not in paths:
        x = paths[0]
    y = canonical(data, options.map_y)
    if y not in paths:
        y = next(path for path in paths if path != x)
    return controller, paths, x, y


def _settings(page: Page) -> dict[str, Any]:
    options = page.options
    controller, _, x, y = _chosen(page)
    is_offered = options.map_metric in scoring_for(page.scenario).metrics
    return {
        "x": x,
        "y": y,
        "controller": controller,
        "metric": options.map_metric if is_offered else "score",
        "size": options.map_size,
        "x_range": [options.map_x_low, options.map_x_high],
        "y_range": [options.map_y_low, options.map_y_high],
    }


def _position(page: Page, found: ParameterMap) -> tuple[Any, Any]:
    """The values that the map's two parameters have on the page."""
    return describe(page.scenario, found.x_path)[2], describe(page.scenario, found.y_path)[2]


def _is_on_the_map(page: Page, asked: Scenario, found: ParameterMap) -> bool:
    """Says whether the chosen controller's run differs from the mapped one only along the axes."""
    if _chosen(page)[0] != found.controller:
        return False
    try:
        x, y = _position(page, found)
        moved = asked.replace({found.x_path: x, found.y_path: y})
    except InputError:
        return False
    return moved.alone(found.controller) == page.scenario.alone(found.controller)


JOB = PageJob("map", _settings, _is_on_the_map)


def render(page: Page) -> html.Div:
    scenario, (controller, paths, x, y) = page.scenario, _chosen(page)
    data = scenario.to_dict()
    names = {by_identity(data, path): title(scenario, path) for path in paths}
    across = _axis(page, "Across", "x", names, by_identity(data, x))
    up = _axis(page, "Up", "y", names, by_identity(data, y))
    metrics = scoring_for(scenario).metrics
    labels = dict(zip(scenario.ids, scenario.labels, strict=True))
    buttons = job_panel.panel(page, "map", "Draw the map", "start_map")
    result = JOB.result(page)
    settings = widgets.card(
        "Map what works",
        widgets.row(
            widgets.choice(
                "Controller", labels, action="map_controller", value=scenario.ids[controller]
            ),
            widgets.choice("Colour by", metrics, path="options.map_metric"),
            widgets.option("map_size"),
        ),
        widgets.row(*across, *up),
        buttons,
        look="wide",
    )
    return widgets.grid("map", settings, *(_chart(page, result) if result else [previews.of_map()]))


def _axis(page: Page, label: str, axis: str, names: dict[str, str], chosen: str) -> list[Any]:
    unit = describe(page.scenario, chosen)[1].unit
    ends = [
        widgets.Widget(
            "NumberBox",
            path=f"options.map_{axis}_{end}",
            label=f"{label}: {word}",
            placeholder=word,
            **widgets.unit_of(unit),
        )
        for end, word in (("low", "from"), ("high", "to"))
    ]
    return [
        widgets.choice(label, names, action="map_axis", value=chosen, extra={"axis": axis}),
        *ends,
    ]


def _chart(page: Page, result: JobResult[ParameterMap]) -> list[Any]:
    found = result.answer
    scoring = scoring_for(found.scenario)
    caption = (
        "Yellow is best. Click a cell to load its settings. Each cell is the average over "
        f"{counted(scoring.starts, scoring.start_name)}. A cell with no colour or mark has "
        "settings that contradict each other"
        + (", or never settles." if found.metric == "settling" else ".")
    )
    heading = f"{found.scenario.labels[found.controller]}: {found.metric_label}"
    figure = heat_map(page.theme, found, _position(page, found) if result.is_current else None)
    chart = widgets.chart("map", heading, caption, figure, look="wide tall", onPoint="load_cell")
    return [*job_panel.marked_if_old(result, "Draw the map again."), chart]


def map_controller(page: Page, value: int | str) -> None:
    page.choose(map_controller=value)
    for axis in ("x", "y"):
        map_axis(page, "", axis)


def map_axis(page: Page, value: str, axis: Literal["x", "y"]) -> None:
    page.choose(**{f"map_{axis}": value, f"map_{axis}_low": None, f"map_{axis}_high": None})


def start_map(page: Page) -> None:
    JOB.start(page)


def load_cell(page: Page, x: float, y: float) -> None:
    """Sets the cell's two values, and nothing else."""
    found: ParameterMap = job_panel.answer(page, "map")
    axes = ((found.x_path, found.x, x), (found.y_path, found.y, y))
    nearest = {
        path: values[np.argmin(abs(in_units(values, describe(found.scenario, path)[1].unit) - at))]
        for path, values, at in axes
    }
    mapped = found.scenario.to_dict()  # the policy may have moved in the list since
    page.adopt(
        page.scenario.replace({by_identity(mapped, path): at for path, at in nearest.items()})
    )


ACTIONS = (map_controller, map_axis, start_map, load_cell)
