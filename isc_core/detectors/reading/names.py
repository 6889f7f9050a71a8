"""What a column means, from the words in its name."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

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
}
MEASURED = tuple(UNITS)
UNITS |= {
    "length": ("mi", "km", "m", "ft"),
    **dict.fromkeys(("date", "time"), ("utc",)),
    **dict.fromkeys(("year", "month", "day", "minute", "observed", "imputed"), ()),
    **dict.fromkeys(("station", "lane", "lane_count", "run", "ignore"), ()),
}

# Tried in order, on a name in lower case with single spaces between its words.
_ROLES = (
    (
        "ignore",
        r"\b(wind|rain|snow|temp\w*|weather|limit|posted|free ?flow|quality|observed|points|"
        r"samples|std|stdev|variance|percentile|85\w*|max|maximum|minimum|flag|"
        r"status|valid\w*|time ?zone|"
        r"reference|historic\w*|profile|target|design|"
        r"(sample|record|reading|obs\w*) count|veh\w* (id|class|length)|"
        r"^min (speed|spd)|(speed|spd) min$|"
        r"revenue|vmt|vht|delay|type|week|weekday|holiday|version|imputed|capacity)\b",
    ),
    ("station", r"^count (point|station|site|location|id)\b"),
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
    ("time", r"\b(time|hour|hr|stunde|zeit|uhrzeit|heure|hora)\b"),
    ("year", r"^year$"),
    ("month", r"^month$"),
    ("day", r"^day( of month)?$"),
    ("minute", r"^min(ute)?$"),
    ("lane", r"^lane( (id|no|number|num|name|of travel))?$"),
    (
        "station",
        r"\b(station|site|detector|det|sensor|vds|direction|dir|location|zone|link|"
        r"tmc|mile ?post|post ?mile)(id)?\b|"
        r"^(segment|section|corridor|route|road|highway|freeway|loop|counter|gantry|place|"
        r"carriageway|zst|richtung) ?(id|name|no|number|code)?$",
    ),
)
_UNIT_WORDS: dict[str, tuple[tuple[str, str], ...]] = {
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
    "length": (
        ("km", r"\b(km|kilomet\w*)\b"),
        ("mi", r"\b(mi|miles?)\b"),
        ("m", r"\b(m|met(er|re)s?)\b"),
        ("ft", r"\b(ft|feet)\b"),
    ),
    **dict.fromkeys(("date", "time"), (("utc", r"\b(utc|gmt|zulu)\b(?! \d)"),)),
    "toll": (("cents", r"\bcents?\b"),),
    "density": (
        ("veh/km/lane", r"\b(km|kilomet\w*)\b"),
        ("veh/mi/lane", r"\b(mi|miles?|vpm|vpmpl)\b"),
    ),
}
_SPEED_BAND = re.compile(r"\b\d+ (to )?\d+ (mph|k[mp])|^\d+ (plus )?(mph|k[mp])")
_THRESHOLD = re.compile(r"[<>≤≥]=?\s*\d|\d\d\s*\+")
_RUN_TOGETHER = re.compile(
    r"\b(avg|average|mean|total|tot|traffic|lane|time)"
    r"(?=flow|vol|speed|occ|dens|period|interval|type)"
)
_PER_HOUR = r"\b(vph|vphpl|h|hr|hour|hourly)\b"
_PER_LANE = r"\b(per lane|vphpl|pl|ln|(h|hr|hour|veh|min\w*) lane)\b"
_GENERAL = r"\b(general|gp|gpl|gul|ordinary|mainline|main line|untolled|regular)\b"
_EXPRESS = r"\b(express|hov|hot|managed|el|tolled)\b"


@dataclass(frozen=True)
class Column:
    name: str
    role: str
    unit: str | None = None  # None until the file or the user settles it
    minutes: float | None = None  # a count's interval, where the name gives it
    lane: int | None = None  # as in "Lane 2 Flow"
    express: bool = False
    tick: float | None = None  # minutes in one unit of a time that is a number, as in "Time (s)"
    passed_over: str | None = None  # the role that it seems to have, where another was preferred


def words_of(name: str) -> str:
    spaced = re.sub(
        r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name.replace("%", " pct ")
    )
    plain = unicodedata.normalize("NFKD", spaced).encode("ascii", "ignore").decode().lower()
    return _RUN_TOGETHER.sub(r"\1 ", " ".join(re.findall(r"[a-z]+|\d+", plain)))


def lane_groups(labels: Iterable[str]) -> dict[str, str]:
    """The labels that name a group, each with "express" or "general".

    ML is the mainline beside an express lane, and the managed lane beside general ones.
    """
    words = {label: words_of(label) for label in labels}
    groups = {
        label: group
        for group, pattern in (("express", _EXPRESS), ("general", _GENERAL))
        for label in words
        if re.search(pattern, words[label])
    }
    unnamed = {"express", "general"} - set(groups.values())
    if len(unnamed) == 1:
        lacking = unnamed.pop()
        groups = {label: lacking for label in words if "ml" in words[label].split()} | groups
    return groups


def guess_role(name: str) -> str:
    words = words_of(name)
    role = next((role for role, pattern in _ROLES if re.search(pattern, words)), "ignore")
    if role.endswith("speed") and (_SPEED_BAND.search(words) or _THRESHOLD.search(name)):
        return "ignore"  # "11 - 15 mph" counts some of the vehicles
    return of_general_lanes(role) if re.search(_GENERAL, words) else role


def of_general_lanes(role: str) -> str:
    if role not in MEASURED or role.startswith("general_"):
        return role
    return f"general_{role}" if f"general_{role}" in UNITS else "ignore"


def described(name: str, role: str) -> Column:
    words, kind = words_of(name), role.removeprefix("general_")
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
    tick = None
    if role == "time" and not re.search(r"\b(h|hh|hr|hours?)\b", words):
        stated = (unit for unit, pattern in _UNIT_WORDS["travel_time"] if re.search(pattern, words))
        tick = {"min": 1.0, "s": 1 / 60}.get(next(stated, ""))
    express = bool(re.search(_EXPRESS, words))
    return Column(name, role, unit, minutes, int(lane[1]) if lane else None, express, tick)


def side_named(text: str) -> str | None:
    """The direction or the numbered station in a name, as "NB", "R1" or "station 7"."""
    words = words_of(text)
    if found := re.search(r"\b([nsew])(?:b|(?:orth|outh|ast|est)(?: ?bound)?)\b", words):
        return f"{found[1].upper()}B"
    if found := re.search(r"\b(?:r|ri|richtung|dir|direction) ([12])\b", words):
        return f"R{found[1]}"
    found = re.search(r"\b((in|out)bound|(station|site|vds) (\d+|[a-z]))\b", words)
    return found[0] if found else None


def direction_of(name: str) -> str | None:
    return side_named(name) if guess_role(name) in MEASURED else None


def directions(header: list[str] | None) -> tuple[str, ...]:
    """Those that stand side by side in the columns, if there are several."""
    found = tuple(dict.fromkeys(filter(None, map(direction_of, header or ()))))
    return found if len(found) > 1 else ()


def chosen_side(header: list[str] | None, told: str | None) -> str | None:
    """The direction in the columns' names that `told` stands for, as "northbound" does for NB."""
    spellings = [side_named(f"{kind} {told}") for kind in ("", "direction", "station") if told]
    present = set(map(direction_of, header or ()))
    return next((side for side in spellings if side and side in present), None)
