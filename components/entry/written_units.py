"""Units and magnitudes as people write them, after a number or in a column's heading."""

import re
import unicodedata

from isc_core.units import CURRENCIES, METRIC
from isc_core.wording import in_units, unit_name

RATE = "veh/h"
COUNT = "veh"
_MONEY = re.escape("".join(CURRENCIES))
_AFTER_A_NUMBER = re.compile(rf"(?<=[\d.,])\s*((?:[^\W\d]|/|[{_MONEY}]\s*(?:/|[^\W\d]))\D*)$")
_MAGNITUDES = {
    1e3: r"k|thousand|tsd|tausend",
    1e6: r"mn|mio|mill?|millions?|millionen",
    1e9: r"bn|billions?|mrd|milliarden?",
}
_OF_MONEY_ONLY = {1e6: r"m|mm", 1e9: r"b"}  # elsewhere an m is metres or minutes
_SPELLINGS = {
    "veh/h/lane": r"vphpl",
    "veh/h": r"vph",
    "km/h": r"kph|kmh",
    "/": r"\s*/\s*|(?:^|\s+)(?:per|pro|an?)\s+",
    "$": rf"[{_MONEY}]|usd|eur|gbp|" + "|".join(sum(CURRENCIES.values(), ())),
    "veh": r"vehicles?|vehs|cars|kfz|fz",
    "h": r"hours?|hrs?|std",
    "min": r"minutes?|mins",
    "mi": r"miles?",
    "km": r"kilomet(?:er|re)s?",
    "lane": r"lanes|ln",
    "year": r"years|yr|jahr",
    "%": r"percent|pct|prozent",
}
_IN_A_HEADING = re.compile(r"%|\bveh/h\b|\b(?:km|mi)\b")
_OF_COUNTS = re.compile(r"\b(?:counts?|volumes?|veh|anzahl)\b|\d ?-?min")


def spelled(unit: str) -> str:
    """In one spelling, and with any currency as `$`: there is no exchange rate."""
    unit = unicodedata.normalize("NFKC", unit).lower().strip(" .")
    for usual, others in _SPELLINGS.items():
        whole_word = others if usual == "/" else rf"(?<![a-z])(?:{others})(?![a-z])"
        unit = re.sub(whole_word, usual, unit)
    return unit


def split_unit(cell: str) -> tuple[str, str]:
    """The text before any unit, and the unit as it is `spelled`."""
    if cell.endswith("%"):
        return cell[:-1], "%"
    written = _AFTER_A_NUMBER.search(cell)
    return (cell[: written.start()], spelled(written[1])) if written else (cell, "")


def unit_in(heading: str) -> str:
    found = _IN_A_HEADING.search(spelled(heading))
    if found:
        return found[0]
    return COUNT if _OF_COUNTS.search(spelled(heading)) else ""


def without_unit(heading: str) -> str:
    return _IN_A_HEADING.sub("", spelled(heading))


def scale_of(written: str, stored: str) -> float | None:
    """How many of the `written` unit make one of the `stored`. None if they are not alike."""
    magnitudes = [*_MAGNITUDES.items(), *(_OF_MONEY_ONLY.items() if "$" in stored else ())]
    for size, names in magnitudes:
        if large := re.fullmatch(rf"\$? ?(?:{names})(?![a-z])\.? ?(.*)", written):
            scale = _plain_scale(large[1], stored)
            return scale and scale / size
    return _plain_scale(written, stored)


def _plain_scale(written: str, stored: str) -> float | None:
    shown = in_units(1.0, stored)
    scales = {"": shown, spelled(unit_name(stored)): shown, spelled(stored): 1.0}
    if stored in METRIC:
        scales[spelled(METRIC[stored][0])] = METRIC[stored][1]
    for unit, scale in list(scales.items()):
        scales.setdefault(unit.removeprefix("$"), scale)  # as in $25/h
        scales.setdefault(unit.removesuffix("/lane"), scale)
    if stored.startswith("$"):
        scales.setdefault("$", shown)
    return scales.get(written)
