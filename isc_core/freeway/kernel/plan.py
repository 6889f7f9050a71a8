"""Packs policies and days into the plan that the compiled driver follows."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from isc_core.engine.layout import Layout
from isc_core.freeway import signs
from isc_core.freeway.days import Day
from isc_core.freeway.grid import Indices
from isc_core.freeway.kernel import compiled, draws
from isc_core.freeway.kernel import memory as at
from isc_core.freeway.kernel.driver import Plan
from isc_core.freeway.kernel.events import Events, incident_events, outage_events, slot_events
from isc_core.freeway.kernel.road_tables import OWN_TO_A_RUN, RoadTables
from isc_core.model.freeway.road import GROUPS, Freeway
from isc_core.model.freeway.travellers import BARRED
from isc_core.model.signals import SENSED
from isc_core.scenario.schema import Scenario

_OF_A_CLASS = ("share", "allowed_share", "pays", "deterrence")
# What a sign shows, and the row of its zone that this is copied to.
_POSTED = {"toll": "posted", "carpools_only": "posted_carpools_only"}


def _class_values(road: Freeway) -> list[tuple[float, ...]]:
    """In the order of `_OF_A_CLASS`."""
    return [
        (c.share, c.share * (c.pays != BARRED), c.paid_part, c.paid_part**road.value_shape)
        for c in road.classes
    ]


def plan_for(
    policies: Sequence[Scenario], days: Sequence[Day], tables: RoadTables, layout: Layout
) -> Plan:
    first, timing, start = policies[0], signs.Timing.of(policies[0]), layout.size
    zones, seed = range(first.highway.tolls), first.rules_for(first.controllers[0]).seed or 0
    columns = np.zeros((len(policies), start + tables.rows))
    columns[:, :start] = [signs.column(each, timing) for each in policies]
    columns[:, [start + at.DAY.at(0, name) for name in OWN_TO_A_RUN]] = [
        [getattr(each.highway, name) for name in OWN_TO_A_RUN] for each in policies
    ]
    classes = [_class_values(each.freeway) for each in policies]
    kinds = np.arange(len(classes[0]))[:, None]
    columns[:, start + np.hstack([at.CLASS.at(kinds, name) for name in _OF_A_CLASS])] = classes
    columns[:, start + tables.cell_row + at.CELL.at(np.arange(tables.grid.cells), "moving")] = 1.0
    for group in GROUPS:
        every_section = np.arange(tables.road.parts + 1)
        columns[:, start + at.SECTION.at(every_section, f"{group}_capacity_left")] = 1.0
    own = first.conditions.incidents
    daily = incident_events(own, start)
    events = [slot_events(each, layout) for each in policies] + [
        (incident_events(own + day.incidents, start) if day.incidents else daily)
        | outage_events(day.outage, first, layout)
        for day in days
    ]
    advance, update = signs.addresses(signs.pairing_of(first)) if zones else (0, 0)
    chance = float(first.conditions.chance or 0)
    luck_rows = draws.luck_rows(tables.road) if chance else {}

    def indices(values: Any) -> Indices:
        return np.array(list(values), np.int64)

    return Plan(
        **compiled.road_addresses(),  # type: ignore[arg-type]
        **_event_table(events),
        advance=advance,
        update=update,
        steps=tables.steps,
        update_steps=int(timing.update_steps),
        average_steps=int(timing.average_steps),
        sign_hours=signs.hours_at_updates(first, timing),
        noise=timing.noise,
        numbers=tables.numbers,
        profile_places=tables.profile_places,
        profiles=tables.profiles,
        columns=columns,
        road_row=start,
        step_row=start + at.DAY.at(0, "step"),
        demand_row=start + at.DAY.at(0, "demand"),
        demand_factors=np.array(
            [day.demand_factor(first.conditions.variation or 0) for day in days]
        ),
        normals=draws.normals(),
        noise_places=indices(
            draws.noise_place(seed, day.noise) if timing.noise else 0 for day in days
        ),
        chance=chance,
        luck_rows=start + indices(luck_rows.values()),
        luck_places=_luck_places(seed, days, list(luck_rows)),
        sensed_rows=indices(start + at.ZONE.at(z, f"{name}_sum") for z in zones for name in SENSED),
        reading_rows=indices(layout.rows["readings"][z][name] for z in zones for name in SENSED),
        sign_rows=indices(layout.rows["sign"][z][name] for z in zones for name in _POSTED),
        posted_rows=indices(
            start + at.ZONE.at(z, name) for z in zones for name in _POSTED.values()
        ),
    )


def _luck_places(seed: int, days: Sequence[Day], streams: list[int]) -> Indices:
    if not streams:
        return np.zeros(0, np.int64)
    return np.array([draws.luck_places(seed, day.noise) for day in days])[:, streams].ravel()


def _event_table(owners: list[Events]) -> dict[str, Any]:
    keys = sorted(set().union(*owners))
    place = {key: index for index, key in enumerate(keys)}
    values = np.full((len(keys), len(owners)), np.nan)
    for owner, events in enumerate(owners):
        if events:
            values[[place[key] for key in events], owner] = list(events.values())
    steps, rows = np.array(keys, np.int64).reshape(-1, 2).T.copy()
    return {"event_steps": steps, "event_rows": rows, "event_values": values}
