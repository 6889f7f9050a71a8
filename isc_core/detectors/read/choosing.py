"""Chooses among the stations and days that were read, as the answers say."""

import re
from collections.abc import Sequence
from itertools import compress, permutations

import numpy as np
from numpy.typing import NDArray

from isc_core.detectors.read.answers import Answers, QuestionError, some_of
from isc_core.detectors.read.names import road_name
from isc_core.detectors.read.reading import Reading
from isc_core.detectors.read.sites import TYPED, Site, usual
from isc_core.errors import InputError
from isc_core.findings import Finding
from isc_core.units import KM_A_MILE
from isc_core.wording import counted

_RISING = {"N": True, "E": True, "S": False, "W": False}  # mileposts in the United States


def answering_to(told: str, sites: Sequence[Site]) -> list[Site]:
    """By id; or by a name, road, direction, position or lane group, or several of them together."""

    def spellings(site: Site) -> set[str]:
        unworded = re.sub(r"(?i)^(station|site|vds)\W+", "", site.id)
        way = site.direction or (site.road or "").rpartition("-")[2]
        words = {site.id, unworded, *site.aliases[:3], site.name, site.road, way, site.kind}
        words |= {f"{site.position[0]:g}"} if site.position else set()
        return {
            road_name(" ".join(chosen))
            for count in (1, 2, 3)
            for chosen in permutations(filter(None, words), count)
            if wanted.startswith(road_name(chosen[0])[:1])
        }

    wanted = road_name(told)
    exact = [site for site in sites if site.aliases and site.id == told.strip()]
    return exact or [site for site in sites if wanted and wanted in spellings(site)]


def on_the_road(sites: list[Site], told: str | None, reading: Reading) -> list[Site]:
    """Of several roads, one must be told."""
    roads = sorted({site.road for site in sites if site.road})
    if not told and len(roads) < 2:
        return sites
    if not roads:
        raise InputError(
            f"The road was given as {told}, but the files name no road or direction.",
            code="reader.road_not_needed",
        )
    wanted = road_name(told or "")
    matches = [wanted] if wanted in roads else [road for road in roads if wanted in road.split("-")]
    if len(matches) != 1:
        cause = f"{told} is not one of those in the files" if told else "The files hold several"
        text = f"Which road and direction do you want? {cause}: {some_of(roads)}."
        raise QuestionError("road", text, roads)
    if len(roads) == 1:
        return sites
    reading.account.note(
        Finding(
            "reader.one_road_read",
            f"Only {matches[0]} was read, of the {len(roads)} roads in the files.",
            road=matches[0],
        )
    )
    return [site for site in sites if site.road == matches[0]]


def between_the_posts(sites: list[Site], reading: Reading, fewest: int) -> list[Site]:
    """Stations with no position stay."""
    start, end, units = reading.answers.from_milepost, reading.answers.to_milepost, reading.units
    if start is None and end is None:
        return sites
    unit = units.miles((1, TYPED))
    posts = np.array([units.miles(site.position or (np.nan, "mi")) / unit for site in sites])
    if np.isnan(posts).all():
        reading.account.unheeded.append(
            Finding(
                "reader.posts_not_needed",
                "The mileposts that you gave do not apply, because no station has a position.",
            )
        )
        return sites
    if start is None or end is None:
        # With one end given, "from" and "to" go by the direction of travel.
        ahead = float("inf") if mileposts_rise(sites, reading) else -float("inf")
        start, end = -ahead if start is None else start, ahead if end is None else end
    low, high = sorted((start, end))
    inside = list(compress(sites, ~((posts < low - 1e-6) | (posts > high + 1e-6))))
    if len({site.id for site in inside}) < fewest:
        shown = posts * unit * (KM_A_MILE if units.speaks_km else 1)
        raise InputError(
            "Too few stations lie within the mileposts that were given. The stations run from "
            f"{np.nanmin(shown):g} to {np.nanmax(shown):g} {'km' if units.speaks_km else 'mi'}.",
            code="reader.too_few_between_posts",
        )
    if outside := len(sites) - len(inside):
        reading.account.note(
            Finding(
                "reader.stations_outside_posts",
                f"Left out {counted(outside, 'station')} outside the mileposts given.",
                stations=outside,
            )
        )
    return inside


def mileposts_rise(sites: Sequence[Site], reading: Reading) -> bool:
    road = usual(site.road for site in sites) or ""
    told, heading = reading.answers.direction, road.rsplit("-", 1)[-1]
    if told or heading.lower() in ("increasing", "decreasing"):
        return (told or heading.lower()) == "increasing"
    # Positions that the user typed may count from either end.
    are_mileposts = any(site.position and site.position[1] == "mi" for site in sites)
    if heading not in _RISING or not are_mileposts or reading.units.metric:
        text = "Does traffic drive towards increasing or decreasing mileposts?"
        raise QuestionError("direction", text, ("increasing", "decreasing"))
    reading.account.note(
        Finding(
            "reader.direction_assumed",
            f"Traffic on {road} is assumed to travel towards "
            f"{'higher' if _RISING[heading] else 'lower'} mileposts, because mileposts normally "
            "rise to the north and east.",
            rising=_RISING[heading],
        )
    )
    return _RISING[heading]


def lowered(choice: Sequence[str] | None) -> set[str]:
    return {choice} if isinstance(choice, str) else {name.strip().lower() for name in choice or ()}


def named(choice: Sequence[str] | None, names: Sequence[str]) -> NDArray[np.bool_]:
    chosen = lowered(choice)
    return np.array([name.lower() in chosen or chosen == {"all"} for name in names], bool)


def require_known(answers: Answers, ids: Sequence[str], days: Sequence[str]) -> None:
    keep, leave_out = lowered(answers.keep) - {"all"}, lowered(answers.leave_out)
    if both := sorted(keep & leave_out):
        raise InputError(
            f"{some_of(both)} cannot be both kept and left out.", code="reader.kept_and_left_out"
        )
    for verb, told in (("keep", keep), ("leave out", leave_out)):
        if unknown := sorted(told - lowered(ids) - set(days)):
            raise InputError(
                f"There is no station or day {some_of(unknown)} to {verb}. The stations are "
                f"{some_of(ids)}, and the days {some_of(days) or 'have no dates'}.",
                code="reader.unknown_station_or_day",
            )
