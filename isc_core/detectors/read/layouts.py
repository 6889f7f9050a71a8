"""Tables whose layout is known from the documentation of their maker, such as PeMS or WSDOT."""

import re
from dataclasses import dataclass

from isc_core.detectors.read.simulators import ColumnRoles, sumo_layout, vissim_layout

MAX_COLUMNS = 300
PEMS_MINUTES = 5  # a "lane point" is one lane over this long
# A loop's name is its route, its milepost in hundredths, M for mainline, direction, H and lane.
WSDOT_LOOP = re.compile(r"((\d{3})[a-z]{2}(\d{5}))[:_ ]+M([NSEW])_?(H?)_*(\d)")
PEMS_STATION = (
    *("Timestamp", "Station", "District", "Freeway", "Direction", "Lane type", "Length (mi)"),
    *("Samples", "% Observed", "Total flow", "Occupancy", "Speed (mph)"),
)
_PEMS_LANE = ("samples", "flow", "occupancy", "speed (mph)", "observed")
_PEMS_WIDTH = 52  # of a 5-minute file with room for eight lanes
_PEMS_HOURLY_LANE = _PEMS_LANE[1:4]
_PEMS_DELAYS = tuple(f"Delay below {mph}" for mph in range(35, 61, 5))
_PEMS_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d")
_PEMS_STAMP = re.compile(r"(0\d|1[012])/\d\d/\d{4} \d\d:\d\d:\d\d")
_ON_THE_HOUR = re.compile(r"[^:]*(:00)*( [AP]M)?")


@dataclass(frozen=True)
class Report:
    """What the sheet "PeMS Report Description" says of the others."""

    date: str  # ISO
    road: str
    kind: str


def report_in(sheet: bytes) -> Report | None:
    text = sheet[:10_000].decode(errors="replace")
    if "Report Parameters" not in text:
        return None
    date = re.search(r"Start Date,(\d\d?)/(\d\d?)/(\d{4})", text)
    road = re.search(r"Segment Name,([^,\r\n]+)", text)
    kind = re.search(r"station_type=([a-z]+)", text)
    iso = f"{date[3]}-{date[1]:0>2}-{date[2]:0>2}" if date else ""
    return Report(iso, road[1] if road else "", kind[1] if kind else "")


def is_pems_row(row: list[str]) -> bool:
    return (
        len(row) >= len(PEMS_STATION)
        and row[4].strip().upper() in ("N", "S", "E", "W")
        and bool(_PEMS_DATE.match(row[0]))
    )


def date_order(sample: list[list[str]]) -> str | None:
    """PeMS writes the month first, unless a spreadsheet has rewritten its dates."""
    intact = all(is_pems_row(row) and _PEMS_STAMP.fullmatch(row[0]) for row in sample)
    return "month-first" if intact else None


def layout_of(header: list[str] | None, sample: list[list[str]]) -> ColumnRoles:
    width = len(sample[0])
    if header is None:
        return _pems(sample)[:width] if is_pems_row(sample[0]) else [("", None)] * width
    return sumo_layout(header) or vissim_layout(header) or [(name, None) for name in header]


def _pems(sample: list[list[str]]) -> ColumnRoles:
    """The hourly file has six delays and then three columns a lane; the 5-minute one has five.

    A lane's flow serves only to show that the lane is there: the total is of them all.
    """
    width, shared, each = len(sample[0]), len(PEMS_STATION), len(_PEMS_LANE)
    flags = {cell for row in sample for cell in row[shared + each - 1 :: each]}
    flagged = width == _PEMS_WIDTH or (flags <= {"0", "1"} and not (width - shared) % each)
    hourly = not flagged and all(_ON_THE_HOUR.fullmatch(row[0]) for row in sample)
    between, a_lane = (_PEMS_DELAYS, _PEMS_HOURLY_LANE) if hourly else ((), _PEMS_LANE)
    layout: ColumnRoles = [(name, None) for name in (*PEMS_STATION, *between)]
    return layout + [
        (f"Lane {lane} {name}", "lane_count" if name == "flow" else "ignore")
        for lane in range(1, width)
        for name in a_lane
    ]
