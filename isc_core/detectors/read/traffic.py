"""The one table: a row for each station, lane group and time, in our units, with its faults."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from isc_core.arrays import Array
from isc_core.detectors.read import faults, lanes, repeats
from isc_core.detectors.read.answers import some_of
from isc_core.detectors.read.date_range import within_dates
from isc_core.detectors.read.places import Place
from isc_core.detectors.read.reading import Reading
from isc_core.detectors.read.readings import Block
from isc_core.detectors.read.sites import Part, Site, usual
from isc_core.detectors.read.tables import unused_notes
from isc_core.detectors.read.times import Clock
from isc_core.engine import cancelling
from isc_core.errors import InputError

_VALUES = ("flow", "speed", "density", "occupancy", "hours")


@dataclass(frozen=True)
class Traffic:
    """`table` has `station`, `minutes` and a column for each of `FAULTS`.

    As the files allow, it has `flow` (veh/h over all lanes), `speed` (mph), `density` (per mile),
    `occupancy` (%), `hours`, `observed`, and the minutes between rows: `flow_step`, `speed_step`.
    """

    table: pd.DataFrame
    clock: Clock
    interval: float | None  # that a row counts over
    step: float | None  # from row to row
    columns: dict[str, tuple[str, str | None]]  # the first station's names and units, by role


def tabulate(reading: Reading, sites: list[Site]) -> Traffic:
    """Of the `sites` that were chosen, which `station` counts among."""
    account = reading.account
    owners = {p: (at, part) for at, site in enumerate(sites) for p, part in site.parts.items()}
    keys = list(dict.fromkeys(owners.values()))
    order = {key: number for number, key in enumerate(keys)}
    numbers = {place: order[key] for place, key in owners.items()}
    blocks = [b for b in reading.blocks if len(b.rows) and not numbers.keys().isdisjoint(b.places)]
    if not blocks:
        raise InputError(f"No row is usable: {account.reasons or 'none is of these stations'}.")
    detectors, settled = _converted(blocks, numbers, sites, reading), reading.units.settled
    account.columns = [replace(c, unit=settled.get(c.name, c.unit)) for c in account.columns]
    interval = usual(map(reading.units.interval, blocks))
    parts: dict[int, dict[Part, pd.DataFrame]] = defaultdict(dict)
    repeated: dict[str, set[int]] = defaultdict(set)
    for number in sorted(detectors):
        index, part = keys[number]
        rows = pd.concat(detectors.pop(number), ignore_index=True).dropna(axis=1, how="all")
        parts[index][part] = _once_each(rows, sites[index], blocks, repeated).drop(columns="line")
    for reason, lines in repeated.items():
        account.drop(len(lines), reason)
    clock, stations = blocks[0].clock, []
    for index, own in sorted(parts.items()):
        cancelling.check()
        by_lane = {
            lane: lanes.joined({part[1]: own[part] for part in own if part[0] == lane}, False)
            for lane, _ in own
        }
        if odd := lanes.odd_share(by_lane):
            site = sites[index]
            account.doubts.append(odd.reworded(f"At {site.called}, {odd}", station=site.id))
        rows = lanes.joined(by_lane, True).rename_axis("minutes")
        found = faults.faults_in(rows, by_lane, sites[index], interval, clock != "none")
        stations.append(rows.assign(station=np.int32(index), **found).reset_index())
    table = pd.concat(stations, ignore_index=True)
    table = within_dates(table, clock, reading.answers, account)
    faults.require_possible(table, sites, reading.units)
    account.doubts += faults.doubts_about(table, sites)
    account.notes += unused_notes(account.columns)
    first = [block for block in blocks if not sites[0].parts.keys().isdisjoint(block.places)]
    columns = {role: (c.name, settled.get(c.name)) for b in first for role, c in b.columns.items()}
    return Traffic(table, clock, interval, usual(block.step for block in blocks), columns)


def _converted(
    blocks: list[Block], detectors: dict[Place, int], sites: list[Site], reading: Reading
) -> dict[int, list[pd.DataFrame]]:
    """The rows of each of these `detectors`, in our units."""
    frames, units = defaultdict(list), reading.units
    bare, lane_counts = _bare_flow_units(reading, sites), _lane_counts(sites)
    timed = sites if any("travel_time" in block.columns for block in blocks) else []
    lengths = {place: units.length_of(site) for site in timed for place in site.parts}
    for block in blocks:
        detector, interval = _by_row(block, detectors), units.interval(block)
        if not (is_wanted := detector >= 0).all():
            block, detector = replace(block, rows=block.rows[is_wanted]), detector[is_wanted]
        by_row = _by_row(block, lane_counts), _by_row(block, lengths)
        values = units.converted(block, *by_row, bare.get(interval, ""))
        step = np.float32(block.step or interval or np.nan)
        values |= {f"{role}_step": step for role in ("flow", "speed") if role in values}
        rows = block.rows.filter(["minutes", "line", "observed"]).assign(**values)
        is_of_one = len(block.places) == 1  # then nothing need be copied
        for number, its in [(detector[0], rows)] if is_of_one else rows.groupby(detector):
            frames[int(number)].append(its)
    return frames


def _by_row(block: Block, known: Mapping[Place, float | None]) -> Array:
    values = np.array([known.get(place) for place in block.places], float)
    return values[block.rows["place"].to_numpy()]


def _lane_counts(sites: list[Site]) -> dict[Place, float]:
    return {
        place: 1 if lane else site.lanes or np.nan
        for site in sites
        for place, (lane, _) in site.parts.items()
    }


def _bare_flow_units(reading: Reading, chosen: list[Site]) -> dict[float | None, str]:
    """By interval. Ramps and quiet days cannot tell on their own, so all are judged together."""
    told = {site.kind: site.lanes for site in chosen}
    everyone = [replace(site, lanes=site.lanes or told.get(site.kind)) for site in reading.sites]
    counted = [site for site in (*everyone, *chosen) if site.lanes]
    counts = _lane_counts([site for site in counted if site.kind == "general"] or counted)
    evidence = defaultdict(list)
    for block in reading.blocks:
        if "flow" in block.columns and not block.columns["flow"].unit and len(block.rows):
            evidence[reading.units.interval(block)].append((block, _by_row(block, counts)))
    return {step: reading.units.of_bare_flows(step, own) for step, own in evidence.items()}


def _once_each(
    rows: pd.DataFrame, site: Site, blocks: list[Block], repeated: dict[str, set[int]]
) -> pd.DataFrame:
    """One detector's rows by time. Readings that often differ at one are of several places."""
    if rows["minutes"].is_unique:
        return rows.set_index("minutes").sort_index()
    once = rows.groupby("minutes").first()
    if "observed" in rows:
        once["observed"] = rows.groupby("minutes")["observed"].min()
    again, differs = np.zeros((2, len(rows)), bool)
    for name in rows.filter(_VALUES):
        own = rows[rows[name].notna()]
        clashes = ~np.isclose(own[name], own["minutes"].map(once[name]), rtol=0.01)
        if repeats.are_many(pd.Series(clashes)):
            files = [b.table.name for b in blocks if not site.parts.keys().isdisjoint(b.places)]
            station = site.id if site.aliases else ""
            raise repeats.refusal(some_of(files), station, own["minutes"].sort_values())
        again[own.index[own["minutes"].duplicated()]] = True
        differs[own.index[clashes]] = True
    repeated["a repeat of an earlier row"].update(rows["line"][again & ~differs])
    repeated["a repeated time with other values"].update(rows["line"][differs])
    return once
