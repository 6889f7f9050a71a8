"""What the words in a corridor's headers, cells and file names mean."""

import re

from isc_core.detectors.corridor.survey import StationKind
from isc_core.detectors.reading.names import guess_role, words_of

QUANTITIES = ("flow", "speed")
TIME_ROLES = ("date", "time", "year", "month", "day", "minute")
KM_A_MILE = 1.609344
MILES_IN = {"mi": 1.0, "km": 1 / KM_A_MILE, "m": 0.001 / KM_A_MILE, "ft": 1 / 5280}
MPH_IN = {"mph": 1.0, "km/h": 1 / KM_A_MILE, "m/s": 3.6 / KM_A_MILE}

# Tried in order, before the roles that a single station's file has.
_ROLES = (
    ("lane_points", r"^lane points$"),
    ("observed", r"^(pct |percent\w* )?observed( pct| percent\w*)?$"),
    ("imputed", r"^(is |pct |percent )?imputed( flag| pct)?$"),
    ("county_position", r"^(post ?mile ca|(ca|state) (pm|post ?mile))$"),
    (
        "position",
        r"\b(mile ?(post|marker|point)|post ?mile|abs pm|position|chainage|km ?post|"
        r"kilomet\w+ (post|point))\b|^(mp|pm|pk|km|miles?|kilomet\w+|pos)( mi| km)?$|"
        r"^(location|distance|offset|x) (mi|miles|km|m|ft)$",
    ),
    ("kind", r"^((lane|station|detector|facility|sensor) )?(type|kind)$|^lane group$"),
    ("road", r"^(fwy|freeway|route|road|highway|hwy|corridor|motorway)( name| id| no| number)?$"),
    ("heading", r"^(travel )?(dir|direction)( of travel)?$|^(bound|carriageway)$"),
    ("name", r"^((station|site|detector|location) )?(name|description)$|^location$"),
    ("station", r"^(id|vds|(station|site|detector|det|sensor|vds|loop) ?(id|no|number|code)?)$"),
    ("lane_count", r"^((number|no|num|nr|n|total) (of )?)?lanes$|^lane count$"),
    ("value", r"^values?$"),
    ("quantity", r"^(quantity|measure|variable|metric)$"),
)
_KINDS: tuple[tuple[StationKind, str], ...] = (
    ("off_ramp", r"\b(off ?ramp|exit ramp|ramp off)\b|^(fr|off|exit)$"),
    ("on_ramp", r"\b(on ?ramp|(entry|entrance) ramp|ramp on)\b|^(or|on|entry|entrance)$"),
    ("express", r"\b(express|hov|hot|managed|carpool)\b|^(hv|el)$"),
    ("general", r"\b(general|main ?line|gp)\b|^(ml|ch|main)$"),
)
_POSITION_UNITS = (
    ("km", r"\b(km|kmpost|kilomet\w+|pk)\b"),
    ("m", r"\b(m|met(er|re)s)\b"),
    ("ft", r"\b(ft|feet)\b"),
    ("mi", r"mile|\b(mi|mp|pm)\b"),
)
_QUANTITY_WORDS = re.compile(
    r"[(\[].*?[)\]]|(?<![a-z])(agg|avg|average|mean|total)?[ _]?(flows?|vol(umes?)?|counts?|"
    r"speeds?|spd|mph|kph|km[/_]?h|vph|veh([/_]h)?)(?![a-z])",
    re.IGNORECASE,
)


def role_of(heading: str) -> str:
    words = words_of(heading)
    role = next((role for role, pattern in _ROLES if re.search(pattern, words)), None)
    if role:
        return role
    role = guess_role(heading).removeprefix("general_")
    return "label" if role == "station" else role  # such as "Station 12" or "Site length"


def quantity_in(text: str) -> str | None:
    """The one that a file's name or a title speaks of."""
    roles = {guess_role(word) for word in words_of(text).split() if word != "traffic"}
    found = roles.intersection(QUANTITIES)
    return found.pop() if len(found) == 1 else None


def without_quantity(text: str) -> str:
    """The station in "S1 speed (mph)"."""
    return _QUANTITY_WORDS.sub("", text).strip(" _-.:,/")


def kind_in(text: str) -> StationKind | None:
    words = words_of(text)
    return next((kind for kind, pattern in _KINDS if re.search(pattern, words)), None)


def position_unit(heading: str) -> str | None:
    words = words_of(heading)
    return next((unit for unit, pattern in _POSITION_UNITS if re.search(pattern, words)), None)


def bound_in(text: str) -> str | None:
    """N for "Mowry NB" or "northbound.csv"."""
    found = re.search(r"\b([nsew])(b|(orth|outh|ast|est) ?bound)\b", words_of(text))
    return found[1].upper() if found else None


def road_name(text: str) -> str:
    """405-N, however it was written: "I-405 northbound", "I405-N" or "405 NB"."""
    name = "-".join(re.findall(r"[^\W\d_]+|\d+", text.upper()))
    name = re.sub(r"^(I|SR|US|CA)-(?=\d)", "", name)
    return re.sub(r"\b([NSEW])(B|(ORTH|OUTH|AST|EST)(-?BOUND)?)$", r"\1", name)
