"""A freeway and its schedules, for people to read."""

from isc_core.model.controllers import Controller
from isc_core.model.freeway.road import Freeway
from isc_core.model.freeway.sections import Ramp, busiest
from isc_core.scenario.schema import Scenario
from isc_core.wording import (
    MISSING,
    Table,
    clock,
    counted,
    dollars,
    in_units,
    number,
    quantity,
    titled,
)


def road_sentence(scenario: Scenario) -> str:
    road, days = scenario.freeway, scenario.conditions
    tolled = sum(section.length for section in road.sections if section.express_lanes)
    lanes = (
        f"{quantity(tolled, 'miles')} of it with an express lane in "
        f"{counted(road.tolls, 'toll zone')}"
        if road.tolls
        else "with no express lane"
    )
    busiest_factor = max((point.factor for point in days.demand), default=1.0)
    return (
        f"The road is {quantity(road.miles, 'miles')} long, {lanes}. Up to "
        f"{road.demand * busiest_factor:,.0f} vehicles an hour enter it. A day runs from "
        f"{clock(days.start_hour)} for {counted(round(scenario.run.hours, 2), 'hour')}."
    )


def _ramp(ramp: Ramp) -> str:
    if not (share := busiest(ramp)):
        return MISSING
    return f"up to {share:.0%}" if isinstance(ramp, tuple) else f"{share:.0%}"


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
            _ramp(section.on_ramp),
            _ramp(section.off_ramp),
        ]
        for index, section in enumerate(road.sections)
    ]
    lanes = [f"{group} lanes × veh/h" for group in ("General", "Express")]
    return ["Section", titled("Length", "mi"), *lanes, "Zone", "On-ramp", "Off-ramp"], rows


def schedule_table(controller: Controller, label: str) -> Table:
    hours = controller.slot_hours
    rows = [[clock(hour), *map(dollars, controller.scheduled(hour))] for hour in hours]
    return [f"{label}: from", *(f"Zone {zone}" for zone in range(1, len(rows[0])))], rows
