"""Moves times that state an offset from UTC to the clock of the road's time zone."""

import re
from collections.abc import Iterable
from datetime import timedelta, timezone, tzinfo

import numpy as np
import pandas as pd
from dateutil import tz

from isc_core.arrays import Array
from isc_core.detectors.read import times
from isc_core.detectors.read.answers import Account, Question, QuestionError
from isc_core.detectors.read.repeats import SECOND_PASS
from isc_core.errors import quoted
from isc_core.findings import Finding

IN_UTC = Finding(
    "reader.times_in_utc",
    "The times are in UTC. Give the road's time zone. Until you do, the hours shown here are in "
    "UTC, and a change to or from daylight saving time blurs the peak.",
)
_ZONE_EXAMPLE = "America/Los_Angeles"
_UTC = re.compile(r"\d ?(Z|UTC|GMT)$|^(9\d{8}|1[0-8]\d{8})(\d{3})?(\.\d+)?$", re.IGNORECASE)
# In "07:00-07:15" the minus begins the end of a range, so it needs seconds or a T before it.
_OFFSET = re.compile(
    r"(?::\d\d:\d\d(?:[.,]\d+)? ?|T\d\d:\d\d|UTC|GMT|:\d\d ?(?=\+))([-+])(\d\d?):?(\d\d)?$"
)
_FIXED_ZONE = re.compile(r"(?:UTC|GMT)? ?([-+]?)(1[0-4]|0?\d)(?::?([0-5]\d))?", re.IGNORECASE)
_NAMED_ZONE = re.compile(r"[A-Za-z]+(/[\w+-]+){1,2}")  # gettz would open any other path too
_PROBED_ROWS = 20


def _ahead(found: re.Match[str]) -> int:
    return (-1 if found[1] == "-" else 1) * (60 * int(found[2]) + int(found[3] or 0))


def _offset(cell: str) -> float:
    found = _OFFSET.search(cell := cell.strip())
    return _ahead(found) if found else 0.0 if _UTC.search(cell) else np.nan


def stated_offsets(columns: Iterable[pd.Series]) -> Array | None:
    """Each row's minutes ahead of UTC, if one of the columns says. Unix time is UTC."""
    for cells in columns:
        if not np.isnan([_offset(cell) for cell in cells.iloc[:_PROBED_ROWS]]).all():
            return np.asarray(pd.Series(times.by_value(cells, _offset)).ffill().bfill())
    return None


def _zone(name: str) -> tzinfo:
    name = name.strip().replace("−", "-")
    if found := _FIXED_ZONE.fullmatch("0" if name.upper() in ("UTC", "GMT", "Z") else name):
        return timezone(timedelta(minutes=_ahead(found)))
    if zone := _NAMED_ZONE.fullmatch(name) and tz.gettz(name):
        return zone
    text = f"{quoted(name)} is neither a time zone's name nor an offset such as UTC-7."
    raise QuestionError("zone", text, example=_ZONE_EXAMPLE, code="reader.unknown_zone")


def on_the_roads_clock(minutes: Array, offsets: Array, zone: str | None, account: Account) -> Array:
    if zone:
        utc = minutes - offsets
        moments = pd.to_datetime(np.nan_to_num(utc).astype(int), unit="m")
        local = moments.tz_localize("UTC").tz_convert(_zone(zone)).tz_localize(None)
        offsets = np.asarray((local - moments) / pd.Timedelta(minutes=1))
        minutes = utc + offsets
        account.note(
            Finding(
                "reader.times_moved",
                f"The times were converted to the time zone {quoted(zone)}.",
                zone=zone,
            )
        )
    elif not offsets.any() and IN_UTC not in account.notes:
        account.note(IN_UTC)
        text = (
            "In which time zone is the road? Until you give it, the time of the peak is shown in "
            "UTC."
        )
        account.questions.append(Question("zone", text, example=_ZONE_EXAMPLE))
    return np.asarray(minutes + SECOND_PASS * (offsets < offsets.max()))
