"""What a column means, from the words in its name."""

import re
import unicodedata
from dataclasses import dataclass, replace

from isc_core.detectors.answers import Answers
from isc_core.errors import InputError, quoted

# Each role with the units that it can have. "veh" is a count over one row's interval.
_FLOW = ("veh", "veh/h", "veh/lane", "veh/h/lane")
_SPEED = ("mph", "km/h", "m/s")
_TRAVEL_TIME = ("min", "s", "h")
UNITS: dict[str, tuple[str, ...]] = {
    "flow": _FLOW,
    "speed": _SPEED,
    "density": ("veh/mi/lane", "veh/km/lane", "veh/mi", "veh/km"),
    "occupancy": ("%", "fraction"),
    "travel_time": _TRAVEL_TIME,
    "toll": ("$", "cents"),
    "general_flow": _FLOW[:2],
    "general_speed": _SPEED,
    "general_travel_time": _TRAVEL_TIME,
    **dict.fromkeys(("date", "time", "year", "month", "day", "minute"), ()),
    **dict.fromkeys(("station", "lane", "lane_count", "ignore"), ()),
}
MEASURED = tuple(role for role, units in UNITS.items() if units)

# Tried in order, on a name in lower case with single spaces between its words.
_ROLES = (
    (
        "ignore",
        r"\b(wind|rain|snow|temp\w*|weather|limit|posted|free ?flow|quality|observed|points|"
        r"samples|std|stdev|variance|percentile|85\w*|max|maximum|minimum|flag|"
        r"status|valid\w*|time ?zone|"
        r"reference|historic\w*|target|design|"
        r"revenue|vmt|vht|delay|type|week|weekday|holiday|version|imputed|capacity)\b",
    ),
    ("lane_count", r"^(number of |num |no of |n )?lanes$|^lane count$"),
    ("travel_time", r"\b(travel|journey|trip) ?time|\btt\b|\breisezeit"),
    ("occupancy", r"\b(occ|occup\w*|belegung)\b"),
    ("density", r"\b(densit\w*|densidad|dichte|concentration|vpm|vpmpl)\b|^(k|rho)$"),
    (
        "speed",
        r"\b(speeds?|spd|velocity|velocidad|vitesse|geschwindigkeit|snelheid|"
        r"mph|kph|kmh|km h)\b|^v$",
    ),
    (
        "flow",
        r"\b(flows?|vol|volumes?|counts?|veh|vehicles|vph|vphpl|throughput|debit|intensi\w*|flujo|verkehrsst\w*|kfz)\b|^(q|traffic)$",
    ),
    ("toll", r"\b(tolls?|price|fee|charge|fare|maut|peage)\b"),
    ("date", r"\b(date|datetime|timestamp|time stamp|datum|fecha|epoch)\b"),
    ("time", r"\b(time|hour|hr|zeit|uhrzeit|heure|hora)\b"),
    ("year", r"^year$"),
    ("month", r"^month$"),
    ("day", r"^day( of month)?$"),
    ("minute", r"^min(ute)?$"),
    ("lane", r"^lane( (id|no|number|num))?$"),
    (
        "station",
        r"\b(station|site|detector|det|sensor|vds|direction|dir|location|zone|link|"
        r"tmc|mile ?post|post ?mile)(id)?\b",
    ),
)
_UNIT_WORDS = {
    "speed": (
        ("mph", r"\b(mph|mi h|mi hr|miles)\b"),
        ("km/h", r"\b(kph|kmh|kmph|km|kilomet\w*)\b"),
        ("m/s", r"\b(m s|mps)\b"),
    ),
    "travel_time": (
        ("min", r"\bmin(s|utes?)?\b"),
        ("s", r"\b(s|secs?|seconds?)\b"),
        ("h", r"\b(h|hrs?|hours?)\b"),
    ),
    "occupancy": (("%", r"\b(pct|percent\w*)\b"),),
    "toll": (("cents", r"\bcents?\b"),),
    "density": (
        ("veh/km/lane", r"\b(km|kilomet\w*)\b"),
        ("veh/mi/lane", r"\b(mi|miles?|vpm|vpmpl)\b"),
    ),
}
_PER_HOUR = r"\b(vph|vphpl|h|hr|hour|hourly)\b"
_PER_LANE = r"\b(per lane|vphpl|pl|ln|(h|hr|hour|veh|min\w*) lane)\b"
_GENERAL = r"\b(general|gp|gpl|ordinary|mainline|main line|untolled|regular)\b"
_EXPRESS = r"\b(express|hov|hot|managed|el|tolled)\b"
_VEHICLE_CLASS = (
    r"\b(less than|above|over|under|\d+ ?m|class|trucks?|hgv|heavy|light|cars?|bus\w*|lkw|pkw)\b"
)
_PEMS_STATION = (
    "Timestamp",
    "Station",
    "District",
    "Freeway",
    "Direction",
    "Lane type",
    "Length",
    "Samples",
    "% Observed",
    "Total flow",
    "Occupancy",
    "Speed (mph)",
)
_DATE_CELL = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}\b|\d{4}[-/.]\d{1,2}[-/.]\d|"
    r"\d{1,2}[- ][A-Za-z]{3,9}[- ,]+\d{2}|[A-Za-z]{3,9}\.? \d{1,2},? \d{4}"
)
_TIME_CELL = re.compile(r"\d{1,2}:\d\d")


@dataclass(frozen=True)
class Column:
    name: str
    role: str
    unit: str | None = None  # None until the file or the user settles it
    minutes: float | None = None  # a count's interval, where the name gives it
    lane: int | None = None  # as in "Lane 2 Flow"
    express: bool = False
    passed_over: str | None = None  # the role that it seems to have, where another was preferred


def _words(name: str) -> str:
    spaced = re.sub(
        r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name.replace("%", " pct ")
    )
    plain = unicodedata.normalize("NFKD", spaced).encode("ascii", "ignore").decode().lower()
    return " ".join(re.findall(r"[a-z]+|\d+", plain))


def guess_role(name: str) -> str:
    words = _words(name)
    role = next((role for role, pattern in _ROLES if re.search(pattern, words)), "ignore")
    general = f"general_{role}"
    if re.search(_GENERAL, words) and role in MEASURED:
        return general if general in UNITS else "ignore"
    return role


def _described(name: str, role: str) -> Column:
    words, kind = _words(name), role.removeprefix("general_")
    lane = re.search(r"\b(?:lane|ln|l) (\d\d?)\b(?! min)", words)
    unit = next(
        (unit for unit, pattern in _UNIT_WORDS.get(kind, ()) if re.search(pattern, words)), None
    )
    minutes = None
    if kind == "flow":
        span = re.search(r"\b(\d+) (min\w*|s|sec\w*)\b", words)
        minutes = (
            int(span[1]) / (1 if span[2].startswith("m") else 60) if span and int(span[1]) else None
        )
        lanes = "/lane" if role == "flow" and not lane and re.search(_PER_LANE, words) else ""
        hourly = not span and re.search(_PER_HOUR, words)
        unit = f"veh/h{lanes}" if hourly else f"veh{lanes}" if span or lanes else None
    return Column(
        name, role, unit, minutes, int(lane[1]) if lane else None, bool(re.search(_EXPRESS, words))
    )


def recognise(header: list[str] | None, sample: list[list[str]], answers: Answers) -> list[Column]:
    """`answers.columns` has a `role` or `role:unit` for each column, and overrules the names."""
    told, width = answers.columns, len(sample[0])
    header = header or _known_layout(sample[0])
    names = [
        name[:100] or f"column {index + 1}" for index, name in enumerate(header or [""] * width)
    ]
    if told is not None:
        if len(told) > width:
            raise InputError(f"--columns names {len(told)} columns, but the file has {width}.")
        roles = [*told, *["ignore"] * (width - len(told))]
        return [_as_told(name, role) for name, role in zip(names, roles, strict=True)]
    columns = []
    for index, name in enumerate(names):
        role, cells = guess_role(name), [row[index] for row in sample if row[index]]
        for kind, pattern in (("date", _DATE_CELL), ("time", _TIME_CELL)):  # values outrank names
            if cells and sum(bool(pattern.search(cell[:30])) for cell in cells) > 0.8 * len(cells):
                role = role if kind == "time" and role.endswith("travel_time") else kind
                break
        columns.append(_described(name, role if cells or role == "toll" else "ignore"))
    if answers.station in directions(header):
        columns = [
            each
            if _direction(each.name) in (None, answers.station)
            else Column(each.name, "ignore")
            for each in columns
        ]
    return _one_of_each(columns)


def _known_layout(row: list[str]) -> list[str] | None:
    """The names for PeMS's station files, which have no header."""
    if (
        len(row) < len(_PEMS_STATION)
        or row[4] not in ("N", "S", "E", "W")
        or not _DATE_CELL.match(row[0])
    ):
        return None
    return [*_PEMS_STATION, *[""] * (len(row) - len(_PEMS_STATION))]


def _direction(name: str) -> str | None:
    found = re.search(r"\b([nsew])(?:b|(?:orth|outh|ast|est) ?bound)\b", _words(name))
    return f"{found[1].upper()}B" if found and guess_role(name) in MEASURED else None


def directions(header: list[str] | None) -> tuple[str, ...]:
    """Those that stand side by side in the columns, if there are several."""
    found = tuple(dict.fromkeys(filter(None, map(_direction, header or ()))))
    return found if len(found) > 1 else ()


def _as_told(name: str, told: str) -> Column:
    role, _, unit = told.strip().lower().partition(":")
    role = {
        "": "ignore",
        "skip": "ignore",
        "_": "ignore",
        "-": "ignore",
        "datetime": "date",
        "timestamp": "date",
        "volume": "flow",
    }.get(role, role)
    if role not in UNITS:
        raise InputError(f"--columns: {quoted(role)} must be one of {', '.join(UNITS)}.")
    if unit and unit not in UNITS[role]:
        raise InputError(
            f"--columns: the unit of {role} must be one of {', '.join(UNITS[role]) or 'none'}."
        )
    column = _described(name, role)
    return replace(column, unit=unit) if unit else column


def _one_of_each(columns: list[Column]) -> list[Column]:
    """Of several with one role: the express lane's, a total over a lane's or a vehicle class's."""

    def rank(column: Column) -> tuple[bool, ...]:
        words = _words(column.name)
        return (
            not column.express,
            bool(re.search(_VEHICLE_CLASS, words)),
            column.lane is not None,
            "total" not in words,
        )

    kept = []
    for column in columns:
        best = min((other for other in columns if other.role == column.role), key=rank)
        lane_by_lane = (
            best.lane is not None and column.lane is not None and rank(column) == rank(best)
        )
        wanted = column is best or lane_by_lane or column.role == "station"
        rival = column.role if column.role in MEASURED and rank(column) == rank(best) else None
        kept.append(
            column if wanted else replace(column, role="ignore", unit=None, passed_over=rival)
        )
    return kept
