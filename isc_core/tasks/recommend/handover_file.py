"""A policy as one file from which a vendor can program the signs, and then check them."""

import json
from typing import Any

import numpy as np

from isc_core.arrays import Array
from isc_core.freeway.days import even_days
from isc_core.freeway.runs import Save, run_days
from isc_core.live.price_list import PriceList
from isc_core.model.controllers.schedule import Schedule, Slot
from isc_core.model.freeway.road import STEPS_PER_MINUTE, Freeway
from isc_core.model.operations import Operations
from isc_core.scenario.schema import Scenario
from isc_core.tasks.recommend import handover
from isc_core.tasks.recommend.vectors import FALLBACK_AFTER_MINUTES, trips_on, vectors
from isc_core.units import Units, writing_in

_DAYS = 16  # whose tolls make the fallback
_DIGITS = 6
_NOTES = [
    "Lengths are in miles, speeds in mph and densities in vehicles per mile per lane. Zones are "
    "numbered from 1, in the direction of travel.",
    "A trip pays the sum of the tolls of the zones that it passes through.",
    "A zone with no reading holds its last toll, and after `after_minutes` it posts the fallback "
    "toll. If it was restricted to carpools, it then opens to all who pay.",
    "Each test starts with a new sign. Each step gives the mean readings since the last update "
    "(null where there was no reading) and what the sign must then show. If the readings include "
    "an `hour`, it sets the time of day.",
]


def to_json(policy: Scenario) -> str:
    """Like a scenario file, it is in miles whatever the reader's units."""
    with writing_in(Units()):
        return json.dumps(_contents(policy), indent=1, ensure_ascii=False) + "\n"


def _contents(policy: Scenario) -> dict[str, Any]:
    controller = policy.controllers[0]
    rules = policy.rules_for(controller)
    header, rows = handover.entries(policy)
    schedule, basis = _fallback(policy)
    fallback = schedule.model_dump(mode="json", include={"kind", "slots"})
    return {
        "format": "toll-tuner handover",
        "version": 1,
        "policy": f"{controller.in_words()}.",
        "sign_rules": handover.sign_rules(policy),
        "notes": _NOTES,
        "table": {"header": header, "rows": rows},
        "zones": _zones(policy.freeway, rules),
        "trips": [_trip(policy.freeway, rules, zones) for zones in trips_on(policy.freeway)],
        "fallback": {"after_minutes": FALLBACK_AFTER_MINUTES, "basis": basis, "schedule": fallback},
        "tests": vectors(policy, fallback),
        "scenario": policy.to_dict(),
    }


def _zones(road: Freeway, rules: Operations) -> list[dict[str, Any]]:
    """Miles count from the road's start. The mileposts are the detectors', where they are known."""
    described = []
    for number, zone in enumerate(road.zones):
        mileposts = [road.sections[index].milepost for index in zone]
        lowest, highest = rules.range_in(number)
        described.append(
            {
                "zone": number + 1,
                "sections": [road.section_name(index) for index in zone],
                "from_mile": round(road.edges[zone.start], _DIGITS),
                "to_mile": round(road.edges[zone.stop], _DIGITS),
                "mileposts": [each for each in mileposts if each is not None],
                "toll_min": lowest,
                "toll_max": highest,
            }
        )
    return described


def _trip(road: Freeway, rules: Operations, zones: range) -> dict[str, Any]:
    """A cap on the whole trip must leave room for the other zones' lowest tolls."""
    lows, highs = np.array([rules.range_in(zone) for zone in range(road.tolls)]).T
    lowest = lows[zones].sum()
    under_cap = rules.on_grid_below(rules.trip_max) - (lows.sum() - lowest)
    return {
        "entry_mile": round(road.edges[road.zones[zones[0]].start], _DIGITS),
        "exit_mile": round(road.edges[road.zones[zones[-1]].stop], _DIGITS),
        "zones": [zone + 1 for zone in zones],
        "lowest_price": round(lowest, _DIGITS),
        "highest_price": round(min(highs[zones].sum(), under_cap), _DIGITS),
    }


def _fallback(policy: Scenario) -> tuple[Schedule, str]:
    """The schedule for a sign that has lost its detectors, and a sentence on its source."""
    controller = policy.controllers[0]
    if isinstance(controller, Schedule):
        return controller, "It is the policy's own schedule."
    rules = policy.rules_for(controller)
    prices = PriceList(rules)
    by_hour = _usual_tolls(policy, rules)
    slots: list[Slot] = []
    for hour in range(24):
        usual = by_hour.get(hour, np.zeros(policy.highway.tolls))
        tolls = tuple(prices.shown(usual).tolist())
        if not slots or tolls != slots[-1].tolls:
            slots.append(Slot(hour=hour, tolls=tolls))
    basis = (
        f"Each hour has the policy's median toll over {_DAYS} modelled days. An hour that was not "
        "modelled has the lowest toll."
    )
    return Schedule(slots=tuple(slots)), basis


def _usual_tolls(policy: Scenario, rules: Operations) -> dict[int, Array]:
    """By clock hour, for those in which the run prices the lane: each zone's median toll."""
    runs = run_days([policy], even_days(_DAYS), Save(["toll"], STEPS_PER_MINUTE))
    tolls = runs.saved["toll"][0]
    clock = policy.conditions.start_hour + (np.arange(tolls.shape[1]) + 0.5) / 60
    is_priced = rules.is_priced(clock)
    hours = clock.astype(int) % 24
    return {
        hour: np.median(tolls[:, is_priced & (hours == hour)], axis=(0, 1))
        for hour in np.unique(hours[is_priced]).tolist()
    }
