"""The lab's panel of sliders."""

from collections.abc import Sequence
from typing import Any

from dash import html

from components.controls import tables, widgets
from components.controls.parts import (
    adders,
    controller_groups,
    folded,
    group,
    has_washout,
    incidents,
    more_settings,
    name_box,
    removable_group,
    seeking_kinds,
    sliders,
)
from components.state.options import Parked
from isc_core.model.controllers.base import DemodulatingController
from isc_core.model.highways import HIGHWAYS
from isc_core.model.highways.corridor import MAX_SEGMENTS, Corridor
from isc_core.model.objectives import OBJECTIVES
from isc_core.parameters import declared
from isc_core.scenario.schema import Scenario

TEACHING_MODEL = (
    "This is a simple teaching model with no queues. For a real road, use the Freeway workspace."
)
_IN_VIEW = ("scenario.highway.demand", "scenario.highway.eps_0")  # the rest is in "More settings"
_FREQUENCY = "scenario.dither.omega"


def panel(scenario: Scenario, parked: Sequence[Parked]) -> list[Any]:
    dither = sliders(scenario.dither, "dither")[0]
    frequencies = [each for each in dither if each.path.startswith(_FREQUENCY)]
    highway = sliders(scenario.highway, "highway")[0]
    return [
        *controller_groups(scenario, parked, offered=seeking_kinds()),
        group("Dither", *(each for each in dither if not each.path.startswith(_FREQUENCY))),
        _highway(scenario, [each for each in highway if each.path in _IN_VIEW]),
        more_settings(
            group("Model and dither", _model_choice(scenario), *frequencies, *_segments(scenario)),
            folded(
                "More highway parameters", *(each for each in highway if each.path not in _IN_VIEW)
            ),
            *_sign_rules(scenario),
            *_days(scenario),
            folded("Initial conditions and horizon", *sliders(scenario.run, "run")[0], name_box()),
            _additions(scenario),
        ),
    ]


def _highway(scenario: Scenario, in_view: list[Any]) -> html.Fieldset:
    target, penalty = sliders(scenario.objective, "objective")
    goal = [] if scenario.objective.tracks_density else [_objective_choice(scenario), *penalty]
    caveat = [widgets.note(TEACHING_MODEL)] if scenario.highway.has_general_capacity else []
    return group("Highway", *in_view, *goal, *target, *caveat)


def _model_choice(scenario: Scenario) -> widgets.Widget:
    kinds = {kind: model.label for kind, model in HIGHWAYS.items()}
    return widgets.choice("Model", kinds, action="set_highway", value=scenario.highway.kind)


def _objective_choice(scenario: Scenario) -> widgets.Widget:
    goals = {kind: model.label for kind, model in OBJECTIVES.items()}
    return widgets.choice("Objective", goals, action="set_objective", value=scenario.objective.kind)


def _segments(scenario: Scenario) -> list[Any]:
    if not isinstance(scenario.highway, Corridor):
        return []
    counts = {count: str(count) for count in range(1, MAX_SEGMENTS + 1)}
    return [
        widgets.choice("Segments", counts, action="set_segments", value=scenario.highway.tolls),
        *(
            folded(f"Segment {index + 1}", *sliders(segment, f"highway.segments.{index}")[0])
            for index, segment in enumerate(scenario.highway.segments)
        ),
    ]


def _sign_rules(scenario: Scenario) -> list[Any]:
    if scenario.operations is None:
        return []
    return [
        removable_group("Sign rules", "operations", *sliders(scenario.operations, "operations")[0])
    ]


def _days(scenario: Scenario) -> list[Any]:
    if scenario.days is None:
        return []
    parts = sliders(scenario.days, "days")[0]
    if scenario.days.demand:
        parts.append(folded("Demand profile", tables.demand()))
    parts.append(folded("Peak hours", tables.peak_hours()))
    return [removable_group("Days", "days", *parts), *incidents(scenario)]


def _additions(scenario: Scenario) -> widgets.Widget:
    """Whatever the scenario does not use yet."""
    baselines = adders(scenario, seeking=False)
    additions = [
        None if scenario.operations else widgets.button("Sign rules", "add_sign_rules"),
        None if scenario.conditions.demand else widgets.button("Daily demand", "add_daily_demand"),
        widgets.button("Incident", "add_incident"),
        None if scenario.days else widgets.button("Drift", "add_drift"),
    ]
    washouts = [
        widgets.number(
            f"scenario.controllers.{scenario.ids[index]}.washout_minutes",
            declared(type(controller))["washout_minutes"],
            label=f"{scenario.labels[index]} washout",
            whenOn=round(60 * scenario.dither.period, 6),
        )
        for index, controller in enumerate(scenario.controllers)
        if isinstance(controller, DemodulatingController) and not has_washout(controller)
    ]
    parts = [widgets.note("Add to the road:"), widgets.row(*additions)]
    if baselines:
        parts += [widgets.note("Add a rule that agencies use:"), widgets.row(*baselines)]
    if scenario.objective.tracks_density:
        parts += [_objective_choice(scenario), *sliders(scenario.objective, "objective")[1]]
    if washouts:
        about = (
            "A washout filter reduces the ripple in the nominal toll û. It is an addition to "
            "the paper."
        )
        parts += [widgets.note(about), *washouts]
    return folded("Add signs, days and baselines", *parts)
