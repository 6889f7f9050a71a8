"""What incidents, lost detectors and a schedule's slots write into the memory, and when."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from isc_core.engine.layout import Layout
from isc_core.freeway.days import Outage
from isc_core.freeway.kernel import memory as at
from isc_core.model.days import CLOCK_SLACK, Incident
from isc_core.model.freeway.road import STEPS_PER_HOUR
from isc_core.scenario.schema import Scenario

Events = dict[tuple[int, int], float]  # (step, row): what the row holds from that step on


def first_step(hours: float) -> int:
    """The first step that starts at `hours` or later."""
    return math.ceil((hours - CLOCK_SLACK) * STEPS_PER_HOUR)


def incident_events(incidents: Sequence[Incident], road_row: int) -> Events:
    """Where two overlap, the worse one decides."""
    by_row = defaultdict(list)
    for each in incidents:
        row = road_row + at.SECTION.at(each.segment - 1, f"{each.lanes}_capacity_left")
        by_row[row].append((*map(first_step, each.hours), each.capacity_cut))
    return {
        (step, row): 1 - max((cut for start, end, cut in spans if start <= step < end), default=0)
        for row, spans in by_row.items()
        for span in spans
        for step in map(int, span[:2])
    }


def outage_events(outage: Outage | None, scenario: Scenario, layout: Layout) -> Events:
    """A cost is summed over all the zones, so one lost detector blinds every sign that seeks."""
    reads = scenario.controllers[0].reads
    if outage is None or reads is None:
        return {}
    zones = range(scenario.highway.tolls) if reads == "cost" else [outage.zone]
    return {
        (first_step(hours), layout.rows["sign"][zone]["blind"]): blind
        for zone in zones
        for hours, blind in zip(outage.hours, (1.0, 0.0), strict=True)
    }


def slot_events(scenario: Scenario, layout: Layout) -> Events:
    controller, start, hours = (
        scenario.controllers[0],
        scenario.conditions.start_hour,
        scenario.run.hours,
    )
    if not controller.slot_hours:
        return {}
    daily = [(hour - start) % 24 for hour in controller.slot_hours]
    changes = (each + 24 * day for day in range(math.ceil(hours / 24)) for each in daily)
    steps = [0, *(first_step(each) for each in changes if each < hours)]
    tolls = controller.scheduled(start + np.array(steps) / STEPS_PER_HOUR).tolist()
    return {
        (step, sign["scheduled"]): toll
        for step, by_zone in zip(steps, tolls, strict=True)
        for sign, toll in zip(layout.rows["sign"], by_zone, strict=False)
    }
