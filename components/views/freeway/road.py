"""The road itself: a drawing that plays one day, and the tables that edit it."""

import base64
from typing import Annotated, Any

from dash import html
from pydantic import Field

from components.controls import tables, widgets
from components.state.page import Page
from components.views.freeway import policies, travellers
from isc_core.charts import freeway as figures
from isc_core.errors import InputError
from isc_core.freeway.descriptions import road_sentence
from isc_core.model.days import MAX_INCIDENTS, Incident
from isc_core.model.freeway.sections import busiest
from isc_core.scenario.cautions import run_hours
from isc_core.scenario.happenings import incident_text
from isc_core.scenario.schema import Scenario
from isc_core.wording import authored, clock

TITLE = "Sections and demand"
_CRASH_CUT = 0.3  # of the general lanes' capacity
_CRASH_MINUTES = 30


def render(page: Page) -> html.Div:
    sections = widgets.card(
        "Sections",
        tables.sections(),
        widgets.note(
            "List the sections in the direction of travel. Access lets drivers enter or leave "
            "the express lane at a section's start, and begins a new toll zone. Give a ramp's "
            "flow in veh/h at the busiest hour, and it keeps that flow. You can also give a "
            "percentage, which is a share of the demand for an on-ramp and of the passing "
            "traffic for an off-ramp. Rows pasted into the first Name or Length cell replace the "
            "whole table."
        ),
        look="wide",
    )
    demand = widgets.chart(
        "demand",
        "Demand",
        "Vehicles arriving at the start of the road on an average day.",
        figures.demand(page.theme, page.scenario),
    )
    return widgets.grid(
        "freeway-road", _drawing(page), sections, travellers.card(page), _by_hour(page), demand
    )


def _drawing(page: Page) -> html.Section:
    scenario, road, day = page.scenario, page.scenario.freeway, page.options.day
    label = policies.focus(page)
    traces = page.freeway.policies[label].traces
    sections = [
        {
            "name": section.name,
            "start": start,
            "length": section.length,
            "cells": road.cells_in(section),
            "lanes": [section.general_lanes, section.express_lanes],
            "onRamp": busiest(section.on_ramp) > 0,
            "offRamp": busiest(section.off_ramp) > 0,
        }
        for section, start in zip(road.sections, road.edges, strict=False)
    ]
    player = widgets.Widget(
        "FreewayDrawing",
        id="drawing",
        units=widgets.player_units(),
        sections=sections,
        zones=[zone.start for zone in road.zones],
        incidents=[[each.segment - 1, *each.hours] for each in scenario.conditions.incidents],
        crashHelp=f"From this moment, {incident_text(scenario, _crash(scenario, 0))}.",
        colours=figures.SPEED_COLOURS,
        startHour=scenario.conditions.start_hour,
        hours=traces.hours.round(4).tolist(),
        speeds=base64.b64encode(traces.speeds[day].tobytes()).decode(),
        tolls=traces.day_toll[day].astype(float).round(2).tolist(),
        queue=traces.day_queue[day].astype(float).round(1).tolist(),
        waiting=traces.day_waiting[day].round().tolist(),
    )
    return widgets.card(
        f"The road under {label}",
        widgets.row(*policies.pickers(page)),
        player,
        widgets.note(
            road_sentence(scenario)
            + authored(" Warm colours are speeds under {45 mph}. Click a section to edit it.")
        ),
        look="wide",
    )


def _by_hour(page: Page) -> html.Section:
    road = page.scenario.freeway
    ramps = {
        f"highway.sections.{index}.{ramp}": f"{name} of {road.section_name(index)}"
        for index, section in enumerate(road.sections)
        for ramp, name in (("on_ramp", "on-ramp"), ("off_ramp", "off-ramp"))
        if getattr(section, ramp)
    }
    chosen = page.options.by_hour
    sheet: Any = tables.ramp(ramps[chosen], chosen) if chosen in ramps else tables.demand()
    return widgets.card(
        "By hour",
        widgets.row(
            widgets.choice(
                "Edit", {"": "mainline demand"} | ramps, path="options.by_hour", value=""
            )
        ),
        sheet,
        widgets.row(widgets.button("Run the whole day", "run_whole_day"))
        if page.scenario.run.hours < 24
        else None,
        widgets.note(
            "Values between the points are interpolated, and the day repeats. Paste two columns "
            "into the first cell to replace all the points. The values may be in veh/h, or "
            "counts for intervals such as 5:00-5:15. The figures cover "
            f"{run_hours(page.scenario)}."
        ),
    )


def _crash(scenario: Scenario, minutes: float) -> Incident:
    return Incident(
        lanes="general",
        start_minutes=minutes,
        minutes=_CRASH_MINUTES,
        capacity_cut=_CRASH_CUT,
        segment=(scenario.highway.parts + 1) // 2,
    )


def crash_now(page: Page, minutes: Annotated[float, Field(ge=0, le=1e6)]) -> None:
    """Add an incident at the playhead, half-way along the road."""
    scenario = page.scenario
    crash = _crash(scenario, minutes)
    incidents = [each.model_dump() for each in (*scenario.conditions.incidents, crash)]
    if len(incidents) > MAX_INCIDENTS:
        raise InputError(
            f"A run may have at most {MAX_INCIDENTS} incidents. Remove one from the settings "
            "first.",
            code="freeway.too_many_incidents",
        )
    page.adopt(scenario.replace({"days.incidents": incidents}))
    time = clock((scenario.conditions.start_hour + minutes / 60) % 24)
    page.tell(
        f"Every day of the run now has a crash at {time}: {incident_text(scenario, crash)}.",
        {"Undo": {"name": "undo"}},
    )


ACTIONS = (crash_now, travellers.set_rule, travellers.set_separation)
