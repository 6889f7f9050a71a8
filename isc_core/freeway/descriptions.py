"""A freeway and its schedules, for people to read."""

from isc_core.freeway.figures import Figures
from isc_core.model.controllers import Controller
from isc_core.model.freeway.road import Freeway
from isc_core.model.freeway.sections import Section, busiest
from isc_core.model.freeway.travellers import BARRED
from isc_core.scenario.cautions import run_hours
from isc_core.scenario.schema import Scenario
from isc_core.wording import (
    MISSING,
    Table,
    clock,
    clock_span,
    counted,
    dollars,
    in_units,
    listed,
    number,
    percent,
    quantity,
    titled,
    whole_dollars,
)


def road_sentence(scenario: Scenario) -> str:
    road = scenario.freeway
    tolled = sum(section.length for section in road.sections if section.express_lanes)
    lanes = (
        f"{quantity(tolled, 'miles')} of it with an express lane in "
        f"{counted(road.tolls, 'toll zone')}"
        if road.tolls
        else "with no express lane"
    )
    if road.tolls and scenario.operations and (hours := scenario.operations.hours):
        lanes += ", priced from " + listed([clock_span(*span) for span in hours])
    return (
        f"The road is {quantity(road.miles, 'miles')} long, {lanes}. Up to "
        f"{scenario.busiest_demand:,.0f} vehicles an hour enter it. A day's figures "
        f"cover {run_hours(scenario)}."
    )


def _ramp(section: Section, name: str) -> str:
    """As it was given: a share, or a flow."""
    ramp = section.as_given(name)
    if not (most := busiest(ramp)):
        return MISSING
    text = f"{most:.0%}" if section.ramp_key(name) == name else f"{most:,.0f} veh/h"
    return f"up to {text}" if isinstance(ramp, tuple) else text


def sections_table(road: Freeway) -> Table:
    zone_of = {index: number + 1 for number, zone in enumerate(road.zones) for index in zone}
    rows = [
        [
            f"{index + 1} {section.name or ''}".strip(),
            number(in_units(section.length, "mi")),
            f"{section.general_lanes} × {road.capacity(section, 'general'):,.0f}",
            f"{section.express_lanes} × {road.capacity(section, 'express'):,.0f}"
            if section.express_lanes
            else MISSING,
            str(zone_of.get(index, MISSING)),
            _ramp(section, "on_ramp"),
            _ramp(section, "off_ramp"),
        ]
        for index, section in enumerate(road.sections)
    ]
    lanes = [f"{group} lanes × veh/h" for group in ("General", "Express")]
    return ["Section", titled("Length", "mi"), *lanes, "Zone", "On-ramp", "Off-ramp"], rows


def schedule_table(controller: Controller, label: str) -> Table:
    hours = controller.slot_hours
    rows = [[clock(hour), *map(dollars, controller.scheduled(hour))] for hour in hours]
    return [f"{label}: from", *(f"Zone {zone}" for zone in range(1, len(rows[0])))], rows


def class_names(road: Freeway) -> list[str]:
    """No two are alike: one that is missing, or taken, is numbered."""
    names: list[str] = []
    for count, each in enumerate(road.classes, 1):
        name = each.name or f"Class {count}"
        while name in names:
            name = f"{name} ({count})"
        names.append(name)
    return names


def class_table(road: Freeway, figures: Figures, heading: str = "Travellers") -> Table:
    """Who uses the express lane, and what each pays and saves. A passage is one zone."""
    rows, every = [], sum(figures.passages)
    for index, (name, each) in enumerate(zip(class_names(road), road.classes, strict=True)):
        passages, vehicles = figures.passages[index], each.share * figures.vehicles_arrived
        rows.append(
            [
                name,
                percent(each.share),
                percent(passages / every if every else None),
                f"{passages:,.0f}",
                whole_dollars(figures.paid[index]),
                dollars(round(figures.paid[index] / passages, 2)) if passages >= 1 else MISSING,
                f"{60 * figures.gained_hours[index] / passages:z.1f}" if passages >= 1 else MISSING,
                f"{60 * figures.class_delay_hours[index] / vehicles:z.1f}" if vehicles else MISSING,
            ]
        )
    header = [
        heading,
        "Share of all traffic",
        "Share of the lane",
        "Passages",
        "Paid",
        "Toll per zone",
    ]
    return [*header, "Minutes saved per zone", "Minutes of delay per trip"], rows


def travellers_table(road: Freeway) -> Table:
    rows = [
        [
            name,
            percent(each.share),
            f"{each.occupancy:g}",
            each.pays if each.pays == BARRED else percent(each.pays),
        ]
        for name, each in zip(class_names(road), road.classes, strict=True)
    ]
    return ["Travellers", "Share", "People", "Part of the toll paid"], rows
