"""Toll logs: the tolls of each zone through time, and which stations are under them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from isc_core.arrays import Array
from isc_core.detectors.read import repeats
from isc_core.detectors.read.answers import QuestionError, about, some_of
from isc_core.detectors.read.names import may_be_one_road
from isc_core.detectors.read.places import Place
from isc_core.detectors.read.reading import Reading
from isc_core.detectors.read.readings import Block
from isc_core.detectors.read.sites import Site
from isc_core.detectors.read.times import MINUTES_A_DAY, Clock
from isc_core.errors import InputError
from isc_core.findings import Finding

_REGULAR = 0.8  # of the gaps in a log with a row an interval
_BRIDGED_MINUTES = 60  # in such a log, a longer gap is a time with no toll


@dataclass(frozen=True, eq=False)
class Log:
    """Of one zone or station, or of the whole road."""

    file: str
    place: Place
    clock: Clock
    minutes: Array
    tolls: Array  # 0 where blank
    step: float | None  # None where it has a row only when the toll changes

    @property
    def is_everywhere(self) -> bool:
        return not (self.place.id or self.place.zone or self.place.span)

    def means(self, starts: Array, minutes: float) -> Array:
        """Weighted by time over so many `minutes`; NaN on a day that it has no row of."""
        if self.clock != "dated" and self.minutes[-1] < MINUTES_A_DAY and self.clock != "none":
            starts = starts % MINUTES_A_DAY  # one day's schedule holds on all
        days = self.minutes // MINUTES_A_DAY
        to_midnight = (days + 1) * MINUTES_A_DAY - self.minutes
        gaps = np.append(np.diff(self.minutes), np.inf)
        if self.step:
            held = np.where(gaps <= max(_BRIDGED_MINUTES, self.step), gaps, self.step)
        else:
            held = np.where(gaps < to_midnight + MINUTES_A_DAY, gaps, to_midnight)
        paid = np.append(0, np.cumsum(self.tolls * held))

        def until(moments: Array) -> Array:
            row = np.maximum(np.searchsorted(self.minutes, moments, "right") - 1, 0)
            return paid[row] + self.tolls[row] * np.clip(moments - self.minutes[row], 0, held[row])

        means = ((until(starts + minutes) - until(starts)) / minutes).round(6)
        return np.where(np.isin(starts // MINUTES_A_DAY, np.unique(days)), means, np.nan)


def zone_key(label: str | None) -> str:
    """Zone 1, Z01 and 1 are one."""
    return re.sub(r"^(toll)?[\W_]*(zone|z(?=\d))?[\W_]*0*(?=.)", "", (label or "").lower())


def _logs(reading: Reading) -> list[Log]:
    spans = {zone_key(place.zone): place.span for place in reading.described if place.zone}
    pieces, blocks = defaultdict(list), {}
    for block in reading.tolls:
        table, column = block.table, block.columns["toll"]
        in_name = re.search(r"(?i)zone[ _-]?([^\W_]+)", table.label)
        is_wide = any(each.station and each.role != "toll" for each in table.columns)
        for at, rows in block.rows.groupby("place"):
            place = block.places[at]
            zone = column.station or place.zone or (in_name[1] if in_name else None)
            id = "" if (place.zone and table.has_traffic) or (is_wide and not zone) else place.id
            span, post = place.span or spans.get(zone_key(zone)), place.position if id else None
            where = Place(id, zone=zone, span=span, road=place.road, position=post)
            # The general lanes' rows beside the express lane's have no toll, or 0.
            if rows["toll"].max() > 0 or not table.has_traffic:
                dollars = rows["toll"] / (100 if column.unit == "cents" else 1)
                pieces[where].append(rows[["minutes"]].assign(place=0, toll=dollars))
                blocks[where] = block
    return [_log(where, pd.concat(own), blocks[where]) for where, own in pieces.items()]


def _log(place: Place, rows: pd.DataFrame, block: Block) -> Log:
    if not rows["minutes"].is_unique and repeats.are_many(repeats.conflicts(rows.dropna())):
        text = (
            "The toll log has different tolls for the same zone and time. Give the column that "
            "tells them apart the role zone (--columns), or keep only a solo driver's toll."
        )
        raise InputError(about(block.table.name, text), code="reader.tolls_conflict")
    tolls = rows.groupby("minutes")["toll"].mean().fillna(0)
    minutes, values = tolls.index.to_numpy(float), tolls.to_numpy()
    step = 1.0 if block.clock == "none" else block.step
    gaps = np.diff(minutes)[np.diff(minutes // MINUTES_A_DAY) == 0]
    is_even = np.isclose(gaps, step or 0, atol=0.02).sum() >= _REGULAR * len(gaps)
    says_when_off = (values == 0).any() and np.diff(values).all()
    is_regular = block.table.has_traffic or (is_even and not says_when_off)
    return Log(block.table.name, place, block.clock, minutes, values, step if is_regular else None)


def logs_at(reading: Reading, sites: Sequence[Site], rising: bool) -> list[Log | None]:
    """Each site's. A station on the border of two zones is in the one ahead."""
    logs, miles = _logs(reading), reading.units.miles

    def fit(log: Log, site: Site) -> int:
        """0 for none, and more for a closer tie."""
        if not may_be_one_road((place := log.place).road, site.road):
            return 0
        if place.id and place.id.lower() in map(str.lower, (site.id, *site.aliases)):
            return 4
        if site.zone and zone_key(site.zone) == zone_key(place.zone or place.id):
            return 4
        if site.position and (ends := place.span or (place.position and (place.position,) * 2)):
            (low, high), at = sorted(map(miles, ends)), miles(site.position)
            is_leaving = abs(at - (high if rising else low)) < 1e-6
            return (2 if is_leaving else 3) if low - 1e-6 <= at <= high + 1e-6 else 0
        return int(log.is_everywhere)

    if not all(log.step for log in logs):
        reading.account.note(
            Finding(
                "reader.tolls_hold", "In the toll log, each toll is taken to hold until the next."
            )
        )
    tied = []
    for site in sites:
        fits = [fit(log, site) if site.kind in ("general", "express") else 0 for log in logs]
        best = [log for log, own in zip(logs, fits, strict=True) if own == max(fits) > 0]
        if best[1:] and max(fits) in (1, 3):
            text = (
                f"Several of the toll log's zones cover {site.called}, as if its tolls were by "
                "trip. Give the toll of each stretch by itself."
            )
            raise InputError(about(best[0].file, text), code="reader.tolls_by_trip")
        tied.append(best[0] if best else None)
    loose = [log for log in logs if log not in tied]
    labels = some_of([log.place.zone or log.place.id or "a stretch" for log in loose])
    if loose and not any(tied):
        cause = (
            "its mileposts or its road are not those of the stations"
            if any(log.place.span or log.place.road for log in loose)
            else "no station has that id or zone. Add a table of the zones with From milepost and "
            "To milepost, or a column Zone to the stations"
        )
        text = f"The tolls of {labels} cannot be tied to the stations: {cause}."
        raise QuestionError("files", about(loose[0].file, text), code="reader.tolls_untied")
    if loose:
        reading.account.note(
            Finding(
                "reader.tolls_unused",
                f"The tolls of {labels} are not used: no station read is under them.",
            )
        )
    return tied
