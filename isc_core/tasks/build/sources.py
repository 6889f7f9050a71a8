"""Where each of a built freeway's numbers came from."""

from collections.abc import Iterable, Sequence

from isc_core.model.freeway import drivers
from isc_core.model.freeway.road import Freeway
from isc_core.parameters import declared
from isc_core.scenario.schema import Scenario
from isc_core.tasks.build import users
from isc_core.wording import Table, authored, dollars, percent, quantity

MEASURED, FITTED, ASSUMED = "measured", "fitted", "assumed"
_OF_THE_ROAD = (
    *("v_free", "v_capacity", "jam_density", "capacity_drop", "breakpoint", "friction"),
    *(*drivers.FIELDS, "trip_miles"),
)


def _span(values: Iterable[float], unit: str) -> str:
    low, *_, high = sorted([*values] * 2)
    return " to ".join(dict.fromkeys(quantity(each, unit) for each in (low, high)))


def table(scenario: Scenario, fitted: Sequence[str], has_counted_ramps: bool) -> Table:
    def source(name: str) -> str:
        return FITTED if name in fitted else ASSUMED

    road, first = scenario.freeway, scenario.controllers[0]
    capacities = (road.capacity(each, "general") for each in road.sections)
    rows = [
        ["Lengths and lanes", quantity(road.miles, "miles"), MEASURED],
        ["Ramps", "counted" if has_counted_ramps else "from the stations' flows", MEASURED],
        ["Demand by the hour", f"up to {quantity(scenario.busiest_demand, 'veh/h')}", FITTED],
        ["Day-to-day variation", percent(scenario.conditions.variation, 2), FITTED],
        ["General capacities", _span(capacities, "veh/h/lane"), FITTED],
    ]
    if road.tolls:
        express = (road.capacity(each, "express") for each in road.sections if each.express_lanes)
        appeals = (road.sections[zone.start].appeal for zone in road.zones)
        rows.append(["Express capacities", _span(express, "veh/h/lane"), source("express")])
        rows.append(["Each zone's appeal", _span(appeals, ""), source("appeal")])
    if first.slot_hours:
        highest = max(map(max, first.stated_tolls(road.tolls)))
        rows.append(["Tolls and their hours", f"up to {dollars(highest)}", MEASURED])
    for name in _OF_THE_ROAD:
        parameter = declared(Freeway)[name]
        value = quantity(getattr(road, name), parameter.unit)
        rows.append([authored(parameter.label), value, source(name)])
    keys = {each.name: key for key, each in users.PRICED.items()} | {"Solo": "appeal"}
    for each in road.classes:
        rows.append([f"Share: {each.name}", percent(each.share), source(keys.get(each.name, ""))])
    return ["Number", "Value", "Source"], [
        *rows,
        ["People in a vehicle, and who pays", "", ASSUMED],
    ]
