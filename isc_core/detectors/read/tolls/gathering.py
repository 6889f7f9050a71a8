"""Gathers the rows of all the files into one log for each zone, and settles how long each holds."""

import re
from collections import Counter, defaultdict

import numpy as np
import pandas as pd

from isc_core.arrays import Array
from isc_core.detectors.read import repeats
from isc_core.detectors.read.answers import about
from isc_core.detectors.read.places import Distance, Place
from isc_core.detectors.read.reading import Reading
from isc_core.detectors.read.readings import Block
from isc_core.detectors.read.times import MINUTES_A_DAY
from isc_core.detectors.read.tolls import screening
from isc_core.detectors.read.tolls.log import MINUTES_A_WEEK, Log
from isc_core.detectors.read.tolls.roles import zone_key
from isc_core.detectors.read.tolls.states import SHUT, State
from isc_core.detectors.read.tolls.weekdays import EVERY_DAY
from isc_core.errors import InputError
from isc_core.findings import Finding

_REGULAR = 0.8  # of the gaps in a log with a row an interval
_BRIDGED_MINUTES = 60  # in such a log, a row holds until the next if that comes within this
_SHORT_ROW_MINUTES = 15  # a lone zero that lasts no longer is a dropout
_TUESDAY = 1


def logs_in(reading: Reading) -> list[Log]:
    pieces: dict[Place, list[pd.DataFrame]] = defaultdict(list)
    blocks: dict[Place, Block] = {}
    for block in reading.tolls:
        for place, rows in _by_place(block, reading):
            pieces[place].append(rows)
            blocks[place] = block
    logs = []
    odd_tolls: list[float] = []
    for place, own in pieces.items():
        block = blocks[place]
        rows, cycle = _over_its_cycle(pd.concat(own, ignore_index=True), block, reading)
        rows = _once_each(rows, block)
        is_odd = screening.odd_rows(rows["toll"].to_numpy())
        odd_tolls += rows["toll"][is_odd].tolist()
        rows.loc[is_odd, ["toll", "state", "is_faulty"]] = 0.0, State.UNKNOWN, True
        if (rows["state"] != State.UNKNOWN).any():
            logs.append(_log(place, rows, block, cycle))
    screening.note_odd_rows(odd_tolls, reading.account)
    return logs


def _by_place(block: Block, reading: Reading) -> list[tuple[Place, pd.DataFrame]]:
    zones = {zone_key(site.zone) for site in reading.sites if site.zone}
    spans = {zone_key(place.zone): place.span for place in reading.described if place.zone}
    rows = screening.in_dollars(block, reading.account)
    found = []
    counts = Counter[Place]()
    for at, own in rows.groupby("place"):
        # The general lanes' rows beside the express lane's have no toll, or 0.
        if own["state"].isin((State.PRICED, *SHUT)).any() or not block.table.has_traffic:
            place = _tolled_place(block.places[at], block, zones, spans)
            found.append((place, own))
            counts[place] += len(own)
    meant = screening.meant_places(counts, reading.account) if counts else {}
    return [(sound, own) for place, own in found if (sound := meant[place])]


def _tolled_place(
    place: Place, block: Block, zones: set[str], spans: dict[str, tuple[Distance, Distance] | None]
) -> Place:
    """As much of a row's place as says where its toll holds."""
    table = block.table
    zone = block.columns["toll"].station or place.zone
    if not zone and not table.has_traffic and zone_key(place.id) in zones:
        zone = place.id
    in_name = re.search(r"(?i)zone(?!s?[ _-]?(toll|rate|price|log|$))[ _-]?([^\W_]+)", table.label)
    if in_name and not zone and not place.trip:
        zone = in_name[2]
    is_wide = any(each.station and each.role != "toll" for each in table.columns)
    has_no_id = (place.zone and table.has_traffic) or (is_wide and not zone)
    id = "" if has_no_id else place.id
    return Place(
        id,
        zone=zone,
        span=place.span or spans.get(zone_key(zone or id)),
        trip=place.trip,
        road=place.road,
        position=place.position if id else None,
    )


def _over_its_cycle(rows: pd.DataFrame, block: Block, reading: Reading) -> tuple[pd.DataFrame, int]:
    """A schedule with no dates holds on every day, or on the days of the week that it names."""
    rows = rows.assign(lasts=rows.get("lasts", np.nan), weekdays=rows.get("weekdays", EVERY_DAY))
    if block.clock in ("dated", "none") or rows["minutes"].max() >= MINUTES_A_DAY:
        return rows, 0
    past_midnight = rows["minutes"] + rows["lasts"] - MINUTES_A_DAY
    mornings = rows.assign(minutes=0.0, lasts=past_midnight)[past_midnight > 0]
    rows["lasts"] -= past_midnight.clip(lower=0)
    rows = pd.concat([mornings, rows], ignore_index=True)
    if (rows["weekdays"] == EVERY_DAY).all():
        return rows, MINUTES_A_DAY
    by_day = [rows[rows["weekdays"] & (1 << day) > 0] for day in range(7)]
    if reading.blocks[0].clock != "dated" and len(by_day[_TUESDAY]):
        text = "The tolls differ by the day of the week, and the traffic has no dates, so "
        reading.account.note(Finding("reader.tolls_of_tuesday", text + "Tuesday's tolls are used."))
        return by_day[_TUESDAY], MINUTES_A_DAY
    week = [
        own.assign(minutes=own["minutes"] + day * MINUTES_A_DAY) for day, own in enumerate(by_day)
    ]
    return pd.concat(week, ignore_index=True), MINUTES_A_WEEK


def _once_each(rows: pd.DataFrame, block: Block) -> pd.DataFrame:
    """In order of time. Of a few rows that share one, the last that has a state stands."""
    has_state = rows["state"] != State.UNKNOWN
    if not rows["minutes"].is_unique:
        stated = rows.loc[has_state, ["minutes", "toll", "state"]].assign(place=0)
        if repeats.are_many(repeats.conflicts(stated)):
            text = (
                "The toll log has different tolls for the same zone and time. Give the column "
                "that tells them apart the role zone (--columns), or keep only a solo "
                "driver's toll."
            )
            raise InputError(about(block.table.name, text), code="reader.tolls_conflict")
    rows = rows.assign(has_state=has_state).sort_values(["minutes", "has_state"], kind="stable")
    return rows.drop_duplicates("minutes", keep="last").reset_index(drop=True)


def _log(place: Place, rows: pd.DataFrame, block: Block, cycle: int) -> Log:
    minutes = rows["minutes"].to_numpy(float)
    gaps = np.append(np.diff(minutes), np.inf)
    step = _step(rows, block)
    to_midnight = MINUTES_A_DAY - minutes % MINUTES_A_DAY
    until_next = np.where(gaps < to_midnight + MINUTES_A_DAY * (not cycle), gaps, to_midnight)
    lasts = rows["lasts"].to_numpy(float)
    stated = np.minimum(np.where(np.isnan(lasts), step or until_next, lasts), gaps)
    held = np.where(gaps <= stated + 1, gaps, stated)  # a row may end at 06:59
    is_gap = (rows["state"] == State.UNKNOWN).to_numpy()
    is_kept = ~is_gap | rows["is_faulty"].to_numpy(bool)
    states = rows["state"].to_numpy()
    if step and (np.isnan(lasts).all() or not cycle):
        is_gap = is_gap | _are_dropouts(states, step)
        is_off = _are_daily(minutes, is_gap & ~rows["is_faulty"].to_numpy(bool))
        beside = np.pad(is_gap, 1)
        is_kept |= ~is_off & ~beside[:-2] & ~beside[2:]  # a lone blank is unknown, and never free
        sound = np.flatnonzero(~is_gap | is_off)
        reach = np.append(np.diff(minutes[sound]), np.inf)
        is_bridged = reach <= max(_BRIDGED_MINUTES, step)
        held[sound[is_bridged]] = reach[is_bridged]
        latest = np.searchsorted(sound, np.arange(len(minutes)), "right") - 1
        is_kept &= ~(is_gap & ~is_off & (latest >= 0) & is_bridged[latest])
    return Log(
        block.table.name,
        place,
        block.clock,
        minutes[is_kept],
        held[is_kept],
        stated[is_kept],
        rows["toll"].to_numpy()[is_kept],
        states[is_kept],
        cycle,
        only_changes=not step and bool(np.isnan(lasts).any()),
    )


def _step(rows: pd.DataFrame, block: Block) -> float | None:
    """The minutes from row to row, or None for a log with a row only when the toll changes."""
    step = 1.0 if block.clock == "none" else block.step
    if block.table.has_traffic:
        return step
    minutes = rows["minutes"].to_numpy()
    gaps = np.diff(minutes)[np.diff(minutes // MINUTES_A_DAY) == 0]
    is_even = np.isclose(gaps, step or 0, atol=0.02).sum() >= _REGULAR * len(gaps)
    tolls = rows["toll"].to_numpy()
    says_when_off = (tolls == 0).any() and np.diff(tolls).all()
    return step if is_even and not says_when_off else None


def _are_dropouts(states: Array, step: float) -> repeats.Mask:
    """Marks each short row with a toll of zero between two that are priced."""
    is_priced = np.pad(states == State.PRICED, 1)
    is_lone = (states == State.FREE) & is_priced[:-2] & is_priced[2:]
    return np.asarray(is_lone & (step <= _SHORT_ROW_MINUTES))


def _are_daily(minutes: Array, is_blank: repeats.Mask) -> repeats.Mask:
    """Marks the blanks that come at the same time on most days: the lane is not priced then."""
    by_time = pd.Series(is_blank).groupby(minutes % MINUTES_A_DAY)
    is_daily = (by_time.transform("mean") > 0.5) & (by_time.transform("size") > 1)
    return np.asarray(is_blank & is_daily.to_numpy())
