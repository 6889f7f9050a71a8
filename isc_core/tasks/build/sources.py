"""Where each of a built freeway's numbers came from."""

from collections.abc import Iterable, Sequence

from isc_core.model.freeway import drivers
from isc_core.model.freeway.road import Freeway
from isc_core.parameters import declared
from isc_core.scenario.evidence import RoadEvidence
from isc_core.scenario.schema import Scenario
from isc_core.tasks.build import users
from isc_core.wording import Table, authored, dollars, percent, quantity

MEASURED, FITTED, ASSUMED = "measured", "fitted", "assumed"
UNDETERMINED = "undetermined"  # fitted, but stopped by a bound
_OF_THE_ROAD = (
    *("v_free", "v_capacity", "jam_density", "capacity_drop", "breakpoint", "friction"),
    *(*drivers.FIELDS, "trip_miles"),
)


def _span(values: Iterable[float], unit: str) -> str:
    low, *_, high = sorted([*values] * 2)
    return " to ".join(dict.fromkeys(quantity(each, unit) for each in (low, high)))


def table(scenario: Scenario, fitted: Sequence[str], has_counted_ramps: bool) -> Table:
    road, first = scenario.freeway, scenario.controllers[0]
    evidence = scenario.evidence or RoadEvidence()

    def source(name: str, path: str) -> str:
        if name not in fitted:
            return ASSUMED
        return UNDETERMINED if evidence.leaves_open(path) else FITTED

    def by_section(name: str, field: str, sections: Sequence[int]) -> str:
        paths = {index: f"highway.sections.{index}.{field}" for index in sections}
        stopped = [str(index + 1) for index, path in paths.items() if evidence.leaves_open(path)]
        if 0 < len(stopped) < len(sections):
            noun = "section" if len(stopped) == 1 else "sections"
            return f"{FITTED}, but {UNDETERMINED} in {noun} {', '.join(stopped)}"
        return source(name, paths[sections[0]])

    def capacities(group: str, name: str) -> list[str]:
        sections = [index for index, each in enumerate(road.sections) if each.lanes(group)]
        values = (road.capacity(road.sections[index], group) for index in sections)
        return [
            f"{group.capitalize()} capacities",
            _span(values, "veh/h/lane"),
            by_section(name, f"{group}_capacity", sections),
        ]

    demand = f"up to {quantity(scenario.busiest_demand, 'veh/h')}"
    demand_source = FITTED
    if evidence.leaves_open("days.demand"):
        demand_source = f"{FITTED}, but {UNDETERMINED} in some hours"
    variation = percent(scenario.conditions.variation, 2)
    rows = [
        ["Lengths and lanes", quantity(road.miles, "miles"), MEASURED],
        ["Ramps", "counted" if has_counted_ramps else "from the stations' flows", MEASURED],
        ["Demand by the hour", demand, demand_source],
        ["Day-to-day variation", variation, source("variation", "days.variation")],
        capacities("general", "capacities"),
    ]
    if road.tolls:
        starts = [zone.start for zone in road.zones]
        appeals = _span((road.sections[start].appeal for start in starts), "")
        rows.append(capacities("express", "express"))
        rows.append(["Each zone's appeal", appeals, by_section("appeal", "appeal", starts)])
    if first.slot_hours:
        highest = max(map(max, first.stated_tolls(road.tolls)))
        rows.append(["Tolls and their hours", f"up to {dollars(highest)}", MEASURED])
    for policy in scenario.controllers[1:]:
        highest = max(map(max, policy.stated_tolls(road.tolls)))
        rows.append(["Tolls by density", f"up to {dollars(highest)}", FITTED])
    for name in _OF_THE_ROAD:
        parameter = declared(Freeway)[name]
        value = quantity(getattr(road, name), parameter.unit)
        rows.append([authored(parameter.label), value, source(name, f"highway.{name}")])
    origins = {each.name: source(key, users.share_path(key)) for key, each in users.PRICED.items()}
    origins["Solo"] = source("appeal", "highway.travellers")  # they are the rest
    for each in road.classes:
        rows.append([f"Share: {each.name}", percent(each.share), origins.get(each.name, ASSUMED)])
    return ["Number", "Value", "Source"], [
        *rows,
        ["People in a vehicle, and who pays", "", ASSUMED],
    ]
