"""What the words in headings, cells and file names mean."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

# Each role with the units that it can have. "veh" is a count over one row's interval.
UNITS: dict[str, tuple[str, ...]] = {
    "flow": ("veh", "veh/h", "veh/lane", "veh/h/lane"),
    "speed": ("mph", "km/h", "m/s"),
    "travel_time": ("min", "s", "h"),
    "density": ("veh/mi/lane", "veh/km/lane", "veh/mi", "veh/km"),
    "occupancy": ("%", "fraction"),
    "toll": ("$", "cents"),
}
MEASURED = tuple(UNITS)
TIMES = ("date", "time", "year", "month", "day", "minute")
DISTANCES = ("position", "from_position", "to_position", "length")
LABELS: tuple[str, ...]
LABELS = ("station", "detector", "name", "road", "direction", "zone", "type", "lane", "class")
LABELS += ("entry", "exit")  # of a trip in a toll log
KINDS = ("general", "express", "on_ramp", "off_ramp")
UNITS |= {
    **{f"{kind}_{role}": UNITS[role] for kind in KINDS[:2] for role in MEASURED[:3]},
    **{f"{kind}_flow": UNITS["flow"] for kind in KINDS[2:]},
    **dict.fromkeys(TIMES[:2], ("start", "end", "utc", "utc-end")),
    **dict.fromkeys((*TIMES[2:], *LABELS), ()),
    **dict.fromkeys(DISTANCES, ("mi", "km", "m", "ft")),
    **dict.fromkeys(("lane_count", "express_lane_count", "lane_points", "observed", "imputed"), ()),
    **dict.fromkeys(("state", "until", "quantity", "value", "run", "ignore"), ()),
}

_POST = r"(mile ?(post|marker|point)|post ?mile|abs pm|position|chainage|(km|kilomet\w+) ?post)"
_ANY_POST = rf"({_POST}|mp|pm|mm|km|miles?|mi)"
_SHARE = r"((pct|percent\w*|fraction|is) ?)"
_ID = r" ?(id|no|nr|num|number|code)?"
_SPEED = r"speeds?|spd|velocity|velocidad|vitesse|geschwindigkeit|snelheid|mph|kph|kmh|km h"
_FLOW = (
    r"flows?|vol|volumes?|counts?|veh|vehicles|vph|vphpl|throughput|debit|intensi\w*|flujo|"
    r"verkehrsst\w*|kfz"
)
_TOLL = r"tolls?|prices?|fee|charge|fare|tariff?|maut|peage"
_EXPRESS = r"express|hov|hot|managed|carpool|tolled|toll lanes?"
_GENERAL = r"general(?: purpose)?|main ?line|gp|gpl|gul|ordinary|untolled|regular"
_CLASS = (
    r"(?:class|cls|cat|category|bin|fhwa) (?:\d+|[a-z]\b)|passenger|cars?|autos?|trucks?|lorr\w+|"
    r"hgvs?|lgvs?|hv|lv|heavy|light|medium|short|long|small|large|bus(?:es)?|vans?|motorcycles?|"
    r"commercial|freight|lkw|pkw|(?:less than|above|over|under)(?: \d+)+|(?:\d+ (?:m )?){2,}c?m"
)
# Tried in order, on a name in lower case with single spaces between its words.
_ROLES = (
    ("lane_points", r"^lane points$"),
    ("observed", rf"^(lane \d+ )?{_SHARE}?obs(erved)?( {_SHARE})?$"),
    ("imputed", rf"^{_SHARE}?(imputed|estimated|interpolated|filled)( {_SHARE}| flag)?$"),
    ("class", r"^(veh\w* ?)?(class|category)( id)?$|^veh\w* type$|^voertuigcat|^fahrzeug(art|kl)"),
    (
        "type",
        r"^((lane|station|detector|facility|sensor) )?(type|kind|group|class|use)$|^facility$|"
        r"^(lane|detector) category$",
    ),
    (
        "ignore",
        r"\b(wind|rain|snow|temp\w*|weather|limit|posted (speed|mph)|free ?flow|quality|observed|"
        r"points|samples|std|stdev|variance|percentile|85\w*|max|maximum|minimum|flag|status|"
        r"valid\w*|time ?zone|reference|historic\w*|profile|target|design|waarnemingen|"
        r"observations|(sample|record|reading|obs\w*) count|veh\w* (id|length)|^min (speed|spd)|"
        r"(speed|spd) min$|revenue|vmt|vht|delay|type|week|weekday|holiday|version|imputed|"
        r"capacity|share|ratio|latitude|longitude)\b",
    ),
    ("station", r"^count (point|station|site|location|id)\b"),
    ("zone", r"^((toll\w*|pric\w+) ?)?zone ?(id|no|number|name)?$|^(toll|pric\w+) (segment|point)"),
    (
        "lane_count",
        rf"^((number|no|num|nr|n|total) ?(of )?)?(({_EXPRESS}|{_GENERAL}|through) )?lanes$|"
        r"^lane (count|cnt)$|aantal rijstroken|anzahl fahrstreifen",
    ),
    ("travel_time", r"\b(travel|journey|trip) ?time|\btt\b|\breisezeit"),
    ("occupancy", r"\b(occ|occup\w*|belegung)\b"),
    ("density", r"\b(densit\w*|densidad|dichte|concentration|vpm|vpmpl)\b|^(k|rho)$"),
    ("ignore", r"\b(pct|percent\w*)\b"),
    ("speed", rf"\b({_SPEED})\b|^v$"),
    ("flow", rf"\b({_FLOW})\b|^(q|traffic)$|^(lane \d+ )?(({_CLASS}) ?)+( r \d| lane \d+)?$"),
    ("from_position", rf"^(from|start|beg\w*) {_ANY_POST}\b|\b{_ANY_POST} (from|start|beg\w*)\b"),
    ("to_position", rf"^(to|end\w*) {_ANY_POST}\b|\b{_ANY_POST} (to|end)\b"),
    (
        "position",
        rf"\b{_POST}\b|^(mp|pm|mm|pk|km|miles?|kilomet\w+( point)?|pos|(ca|state) pm)( mi| km)?$|"
        r"^(location|distance|offset|x) (mi|miles|km|m|ft)$",
    ),
    ("length", r"^((segment|section|link|route|road|station|zone) )?(length|distance|dist)\b"),
    ("date", r"\b(date|datetime|timestamp|time stamp|datum|fecha|epoch|unix)\b"),
    ("toll", rf"\b({_TOLL})\b|^(rate|amount)( usd| cents)?$"),
    ("time", r"\b(time|hour|hr|stunde|zeit|uhrzeit|heure|hora)\b|^he$"),
    *((role, rf"^{role}$") for role in ("year", "month")),
    ("day", r"^day( of month)?$"),
    ("minute", r"^min(ute)?$"),
    ("lane", rf"^(lane|ln)({_ID}| name| index| of travel)$|^(rijstrook|fahrstreifen|voie)\b"),
    ("road", rf"^(fwy|freeway|route|road|highway|hwy|corridor|motorway)({_ID}| ?name)$"),
    ("direction", r"^(travel )?(dir|direction)( of travel| id)?$|^(bound|carriageway|richtung)$"),
    ("detector", rf"^(detector|det|sensor|loop){_ID}$"),
    ("station", rf"^(id|(station|site|vds|zst|tmc|link|segment|section|counter|gantry){_ID})$"),
    (
        "name",
        r"^(name|description|place|location ?text)$|meetlocatie|"
        r"\b(station|site|detector|det|sensor|vds|location|zone|link|tmc|segment|section)(id)?\b",
    ),
    ("value", r"^values?$"),
    ("quantity", r"^(quantity|measure|variable|metric)$"),
)
_DISTANCE_WORDS = (
    ("km", r"\b(km|kmpost|kilomet\w+|pk)\b"),
    ("m", r"\b(m|met(er|re)s?)\b"),
    ("ft", r"\b(ft|feet)\b"),
    ("mi", r"mile|\b(mi|mp|pm|mm)\b"),
)
_UTC = r"\b(utc|gmt|zulu)\b(?! \d)"
_END = r"\b(end|ends|ending|ended|stop|until|to|he|stunde|ende|eind\w*|fin)\b"
_UNIT_WORDS: dict[str, tuple[tuple[str, str], ...]] = {
    "speed": (
        ("mph", r"\b(mph|mi h|mi hr|miles)\b"),
        ("km/h", r"\b(kph|kmh|kmph|km(?! \d)|kilomet\w*)\b"),
        ("m/s", r"\b(m s|mps)\b"),
    ),
    "travel_time": (
        ("min", r"\bmin(s|utes?)?\b"),
        ("s", r"\b(s|secs?|seconds?)\b"),
        ("h", r"\b(h|hrs?|hours?)\b"),
    ),
    "occupancy": (("%", r"\b(pct|percent\w*)\b"),),
    "toll": (("cents", r"\bcents?\b"), ("$", "")),
    "density": (
        ("veh/km/lane", r"\b(km|kilomet\w*)\b"),
        ("veh/mi/lane", r"\b(mi|miles?|vpm\w*)\b"),
    ),
    **dict.fromkeys(DISTANCES, _DISTANCE_WORDS),
    **dict.fromkeys(
        TIMES[:2], (("utc-end", f"(?=.*{_UTC}).*{_END}"), ("utc", _UTC), ("end", _END))
    ),
}
_KIND_WORDS = (
    ("off_ramp", r"\b(off ?ramp|exit ramp|ramp off)\b|^(fr|off|exit)$"),
    ("on_ramp", r"\b(on ?ramp|(entry|entrance) ramp|ramp on)\b|^(or|on|entry|entrance)$"),
    ("express", rf"\b({_EXPRESS})\b|^(hv|ht|el|etl)( lanes?| \d)?$"),
    ("general", rf"\b({_GENERAL})\b|^main$"),
    ("ml", r"\bml\b|^ch$"),  # the mainline, or else the managed lanes
)
_SPEED_BAND = re.compile(r"\b\d+ (to )?\d+ (mph|k[mp])|^\d+ (plus )?(mph|k[mp])")
_THRESHOLD = re.compile(r"[<>≤≥]=?\s*\d|\d\d\s*\+")
_RUN_TOGETHER = re.compile(
    r"\b(avg|average|mean|total|tot|traffic|lane|time|start|begin|end|from|to|truck|car|hov)"
    r"(?=flow|vol|speed|occ|dens|period|interval|type|time|date|mile|count)"
)
# A database may give a toll log's headings in one case, as in CURRENTTOLL or startzoneid.
_LOG_WORDS = (
    "calculated|corridor|current|date|destination|direction|end|entry|exit|from|id|interval|"
    "location|message|milepost|name|origin|plaza|posted|price|rate|route|start|state|time|toll|"
    "travel|trip|updated|zone|amount|to"
)
_LOG_HEADING = re.compile(rf"\b(?:{_LOG_WORDS}){{2,4}}\b")
_PER_HOUR = r"\b(vph|vphpl|h|hr|hour|hourly)\b"
_PER_LANE = r"\b(per lane|vphpl|pl|ln|lane (avg|average|mean)|(h|hr|hour|veh\w*|min\w*|avg) lane)\b"
_BOUND = r"([nsew])(?:b|(?:orth|outh|ast|est) ?bound)"
_DECORATION = re.compile(
    r"[(\[].*?[)\]]|\$|(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))(?i:"
    rf"{_FLOW}|{_SPEED}|{_TOLL}|occ\w*|density|travel.?time|agg|avg|average|mean|gem|total|all|"
    r"traffic|value|per|hour(ly)?|hr|km[/_]h|(?<=[/_])h|\d+.?min\w*|vplph|usd|cents|"
    rf"(lane|ln|l)[ _]?\d\d?|lanes?|{_BOUND}|r[12](?!\d))(?![a-z])"
)
_GROUP_WORDS = re.compile(rf"(?<![a-z])({_EXPRESS}|{_GENERAL}|ml|{_CLASS})(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    name: str
    role: str
    unit: str | None = None  # None until the files or the user settle it
    kind: str | None = None  # the lane group or ramp that it is of
    station: str | None = None  # in a table with a column a station, or a toll zone
    side: str | None = None  # the direction, as in "NB Flow"
    lane: int | None = None
    vehicles: str | None = None  # the class, where it is not of them all
    minutes: float | None = None  # a count's interval, where the name gives it
    values: tuple[str, ...] = ()  # a few, to know it by
    file: str = ""  # the first that has it

    @property
    def full_role(self) -> str:
        """As a user would give it."""
        return name if (name := f"{self.kind}_{self.role}") in UNITS else self.role

    def summary(self) -> dict[str, object]:
        shown = {"name": self.name, "role": self.full_role, "unit": self.unit}
        return shown | {"values": list(self.values), "file": self.file}


@lru_cache(maxsize=4096)
def words_of(name: str) -> str:
    name = re.sub(r"(?i)vplph|pcphpl|vphp?l\b", " vphpl ", name.replace("%", " pct "))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name)
    plain = unicodedata.normalize("NFKD", spaced).encode("ascii", "ignore").decode().lower()
    words = " ".join(re.findall(r"[a-z]+|\d+", plain))
    words = _LOG_HEADING.sub(lambda found: " ".join(re.findall(_LOG_WORDS, found[0])), words)
    return _RUN_TOGETHER.sub(r"\1 ", words)


def _first_in(text: str, patterns: tuple[tuple[str, str], ...]) -> str | None:
    words = words_of(text[:200])
    return next((meaning for meaning, pattern in patterns if re.search(pattern, words)), None)


@lru_cache(maxsize=4096)
def guess_role(name: str) -> str:
    role = _first_in(name, _ROLES) or "ignore"
    if role == "speed" and (_SPEED_BAND.search(words_of(name)) or _THRESHOLD.search(name)):
        return "ignore"  # "11 - 15 mph" counts some of the vehicles
    # "Station 12" and "MP 10.5" are each one place, and no column of places.
    return "ignore" if role in ("name", "position") and re.search(r"\d", name) else role


def resembles(name: str) -> str | None:
    """The flow, speed or toll that a name speaks of, whatever else it says."""
    words = (("speed", _SPEED), ("flow", _FLOW), ("toll", _TOLL))
    found = _first_in(name, tuple((role, rf"\b({each})\b") for role, each in words))
    return found or ("flow" if guess_role(name) == "flow" or kind_in(name) else None)


def quantity_in(text: str) -> str | None:
    """The one that a file's name or a title speaks of. A toll road's counts are no tolls."""
    words = re.sub(rf"\b(traffic|{_CLASS}|[kqv]|rate|amount)\b", "", words_of(text[:200]))
    found = set(map(guess_role, re.findall(r"travel time|\w+", words))).intersection(MEASURED)
    found = found - {"toll"} or found
    return found.pop() if len(found) == 1 else None


def unit_in(text: str, role: str) -> str | None:
    return _first_in(text, _UNIT_WORDS.get(role, ()))


def kind_in(text: str) -> str | None:
    return _first_in(text, _KIND_WORDS)


def lane_in(text: str) -> int | None:
    found = re.search(r"\b(?:lane|ln|l) (\d\d?)\b(?! min)", words_of(text))
    return int(found[1]) if found else None


def label_in(text: str, with_group: bool = True) -> str:
    """What is left of "S1 lane 2 speed (mph)" without its quantity, lane and direction."""
    label = _DECORATION.sub("", text[:200])
    return " ".join((label if with_group else _GROUP_WORDS.sub("", label)).split()).strip(" _-.:,/")


def described(name: str, role: str) -> Column:
    words, unit, minutes = words_of(name), unit_in(name, role), None
    if role not in (*MEASURED, "lane_count"):
        return Column(name, role, unit)
    lane = lane_in(name)
    if role == "flow":
        if span := re.search(r"\b([1-9]\d*) (min\w*|s|sec\w*)\b", words):
            minutes = int(span[1]) / (1 if span[2].startswith("m") else 60)
        lanes = "/lane" if lane is None and re.search(_PER_LANE, words) else ""
        hourly = not span and re.search(_PER_HOUR, words)
        unit = f"veh/h{lanes}" if hourly else f"veh{lanes}" if span or lanes else None
    vehicles = " ".join(re.findall(rf"\b(?:{_CLASS})\b", words)) or None
    kind = kind_in(name) or (None if vehicles else kind_in(label_in(name)))
    return Column(name, role, unit, kind, None, _side_in(words), lane, vehicles, minutes)


def _side_in(words: str) -> str | None:
    if found := re.search(r"\b([nsew])(?:b|(?:orth|outh|ast|est)(?: ?bound)?)\b", words):
        return f"{found[1].upper()}B"
    if found := re.search(r"\b(?:r|ri|richtung|dir|direction) ([12])\b", words):
        return f"R{found[1]}"
    found = re.search(r"\b(in|out)bound\b", words)
    return found[0] if found else None


def bounds_in(text: str) -> str:
    """N for "Mowry NB" or "northbound.csv", and ES for "Airport Rd EB to SB"."""
    return "".join(re.findall(rf"\b{_BOUND}\b", words_of(text))).upper()


def road_name(text: str) -> str:
    """405-N, however it was written: "I-405 northbound", "I405-N" or "405 NB"."""
    name = "-".join(re.findall(r"[^\W\d_]+|\d+", text.upper()))
    name = re.sub(r"^(I|SR|US|CA)-(?=\d)", "", name)
    return re.sub(r"\b([NSEW])(B|(ORTH|OUTH|AST|EST)(-?BOUND)?)$", r"\1", name)


def may_be_one_road(first: str | None, second: str | None) -> bool:
    """405-N may be 405, or N, or a road that is not named."""
    one, other = (set(road.split("-")) if road else set() for road in (first, second))
    return one <= other or other <= one
