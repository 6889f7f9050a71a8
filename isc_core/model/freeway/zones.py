"""The toll zones that a freeway's sections make, and what a driver weighs in each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from isc_core.model.freeway.drivers import looking_ahead
from isc_core.model.freeway.sections import Section


@dataclass(frozen=True)
class ZoneShape:
    miles: float
    lane_ratio: float  # general lanes over express lanes, where it starts
    appeal: float
    staying: float  # the share of drivers who keep the choice that they made in the zone before
    trip_miles: float  # its own, and those beyond it by the chance of staying that far


def zones_in(sections: Sequence[Section]) -> list[range]:
    """The sections of each zone. A zone ends with the express lane, or at an access point."""
    zones: list[range] = []
    for index, section in enumerate(sections):
        if not section.express_lanes:
            continue
        if zones and zones[-1].stop == index and not section.access:
            zones[-1] = range(zones[-1].start, index + 1)
        else:
            zones.append(range(index, index + 1))
    return zones


def shapes_of(sections: Sequence[Section], trip_miles: float) -> list[ZoneShape]:
    """`trip_miles` is how far a driver stays with a choice of lane, on average."""
    shapes: list[ZoneShape] = []
    for zone in zones_in(sections):
        first = sections[zone.start]
        miles = sum(sections[index].length for index in zone)
        staying = 0.0
        if trip_miles and zone.start and sections[zone.start - 1].express_lanes:
            staying = math.exp(-shapes[-1].miles / trip_miles)
        ratio = first.general_lanes / first.express_lanes
        shapes.append(ZoneShape(miles, ratio, first.appeal, staying, miles))
    for index in reversed(range(1, len(shapes))):
        own = shapes[index - 1]
        beyond = shapes[index]
        miles = looking_ahead(own.miles, beyond.trip_miles, beyond.staying)
        shapes[index - 1] = replace(own, trip_miles=miles)
    return shapes
