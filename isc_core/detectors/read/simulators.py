"""The detector output of SUMO and Vissim: how it becomes a table, and what its columns hold."""

import csv
import io
import re
from xml.parsers import expat

from isc_core.errors import InputError

ColumnRoles = list[tuple[str, str | None]]  # each one's name, and its role unless that tells it
_Known = tuple[tuple[str, str, tuple[str, ...]], ...]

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


def sumo_layout(header: list[str]) -> ColumnRoles | None:
    keys = [re.sub(r"^(interval|edge|lane)_", "", name) for name in header]
    counted = {"nVehContrib", "nVehEntered", "entered", "vehicleSum"} & set(keys)
    return _named(header, keys, _SUMO) if "begin" in keys and counted else None


def vissim_layout(header: list[str]) -> ColumnRoles | None:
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
            "or .xlsx.",
            code="reader.markup",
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
