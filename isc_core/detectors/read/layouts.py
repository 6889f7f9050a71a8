"""Layouts that are known from their maker's documentation: PeMS, SUMO, Vissim, WSDOT."""

import csv
import io
import re
from dataclasses import dataclass
from xml.parsers import expat

from isc_core.errors import InputError

ColumnRoles = list[tuple[str, str | None]]  # each one's name, and its role unless that tells it
_Known = tuple[tuple[str, str, tuple[str, ...]], ...]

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

# Each role with its unit, and the names that it goes by, best first.
_SUMO = (
    ("time", "s", ("begin",)),
    ("station", "", ("id",)),
    ("flow", "veh/h", ("flow",)),
    ("flow", "count", ("nVehEntered", "entered", "vehicleSum", "nVehContrib")),
    ("speed", "m/s", ("speed", "meanSpeed")),
    ("occupancy", "%", ("occupancy", "meanOccupancy")),
)
_VISSIM = (
    ("run", "", ("SIMRUN",)),
    ("time", "s", ("TIMEINT",)),
    ("flow", "count", ("VEHS",)),
    ("flow", "veh/h", ("VOLUME",)),
    ("speed", "", ("SPEEDAVGARITH", "SPEEDAVGHARM", "SPEED")),
    ("travel_time", "s", ("TRAVTM",)),
    ("occupancy", "", ("OCCUPRATE",)),
)
_SUMO_INTERVAL = re.compile(r"<interval\s[^<>]*\bbegin=")
_SUMO_ATTRIBUTES = [name for _, _, names in _SUMO for name in names]
_VISSIM_HEADER = re.compile(r"^\$\w+:", re.MULTILINE)
_PREAMBLE = 100_000  # characters: SUMO writes its configuration first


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
    return _sumo(header) or _vissim(header) or [(name, None) for name in header]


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


def _sumo(header: list[str]) -> ColumnRoles | None:
    keys = [re.sub(r"^(interval|edge|lane)_", "", name) for name in header]
    counted = {"nVehContrib", "nVehEntered", "entered", "vehicleSum"} & set(keys)
    return _named(header, keys, _SUMO) if "begin" in keys and counted else None


def _vissim(header: list[str]) -> ColumnRoles | None:
    """What was measured is named in the column after the time."""
    names = [name.rpartition(":")[2] for name in header]
    keys = [name.upper().removesuffix("(ALL)") for name in names]
    if "TIMEINT" not in keys[:-1]:
        return None
    layout, place = _named(names, keys, _VISSIM), keys.index("TIMEINT") + 1
    if layout[place][1] == "ignore":
        layout[place] = names[place], "station"
    return layout


def _named(header: list[str], keys: list[str], known: _Known) -> ColumnRoles:
    """The unit goes into the name, so that it holds when a user corrects the roles."""
    layout: ColumnRoles = [(name, "ignore") for name in header]
    for role, unit, names in known:
        key = next((name for name in names if name in keys), None)
        if key and all(role != taken for _, taken in layout):
            index = len(keys) - 1 - keys[::-1].index(key)  # an edge's id follows its interval's
            layout[index] = header[index] + (f" ({unit})" if unit else ""), role
    return layout


def as_a_table(text: str) -> str:
    """Of SUMO's XML or Vissim's attribute file. Any other text comes back as it is."""
    start = text[:_PREAMBLE].lstrip()
    if start.startswith("$VISION") and (header := _VISSIM_HEADER.search(text)):
        return text[header.end() :]
    if start.startswith("<") and _SUMO_INTERVAL.search(start):
        return _sumo_table(text.lstrip())
    if start.startswith(("<", "{")):
        raise InputError(
            "The file is HTML, JSON, or XML other than SUMO's detector output. Export it as CSV "
            "or .xlsx."
        )
    return text


def _sumo_table(text: str) -> str:
    """A row for each interval of a detector, or for each edge or lane within an interval."""
    table, interval, kept = io.StringIO(), {"begin": ""}, list[str]()
    writer = csv.writer(table, delimiter=";", lineterminator="\n")

    def element(tag: str, attributes: dict[str, str]) -> None:
        if tag == "interval":
            interval["begin"] = attributes.get("begin", "")
        row = interval | attributes
        if tag in ("interval", "edge", "lane") and row.keys() & _SUMO_ATTRIBUTES[2:]:
            if not kept:  # an edge that is still empty has no speed
                late = () if tag == "interval" else ("speed",)
                kept.extend(name for name in _SUMO_ATTRIBUTES if name in row or name in late)
                writer.writerow(kept)
            writer.writerow([row.get(name, "") for name in kept])

    def refuse_doctype(*_: object) -> None:  # its entities could expand past any limit
        raise InputError("The XML has a DOCTYPE, which SUMO does not write. Remove it.")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.StartDoctypeDeclHandler = element, refuse_doctype
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(
            f"The XML is damaged or cut short ({error}). Let SUMO finish, and use the whole file."
        ) from None
    return table.getvalue()
