"""Holds a whole road against what traffic does, and names the likely cause where it is unlike."""

import numpy as np

from isc_core.detectors.corridor.neighbours import median
from isc_core.detectors.corridor.survey import Survey
from isc_core.detectors.read.answers import some_of
from isc_core.findings import Finding
from isc_core.model.freeway.road import Freeway

DOUBT = "Check how the files were read. "  # begins each among a survey's notes
_LARGE_RAMP, _UNDONE_RAMP = 1.5, 1.3  # factors on the flow
_CAPACITIES = (1100, 2800)  # veh/h/lane: real freeways' lie well within


def odd_ramps(survey: Survey) -> list[Finding]:
    """The differences between neighbours become ramps, so a miscount does too."""
    if any(station.kind.endswith("ramp") for station in survey.stations):
        return []
    places = [at for at, station in enumerate(survey.stations) if station.kind == "general"]
    ids, flow = [survey.stations[at].id for at in places], survey.flow[..., places]
    flow = np.where(flow > 0, flow, np.nan).reshape(-1, len(places))
    gains = np.log(median(flow[:, 1:] / flow[:, :-1], 0))
    is_steep = abs(gains) > np.log(_UNDONE_RAMP)
    undone = list(1 + np.flatnonzero((gains[:-1] * gains[1:] < 0) & is_steep[:-1] & is_steep[1:]))
    large = [
        f"{ids[at]} and {ids[at + 1]} ({np.expm1(gain):+.0%})"
        for at, gain in enumerate(gains)
        if abs(gain) > np.log(_LARGE_RAMP) and not {at, at + 1} & set(undone)
    ]
    doubts = []
    if undone:
        doubts.append(
            Finding(
                "doubt.station_unlike_neighbours",
                f"The flow at {some_of([ids[at] for at in undone])} differs greatly from the flow "
                "at both neighbouring stations, which implies a large ramp on each side. If "
                "there is no interchange there, leave the station out: a lane's detector is dead "
                "or counted twice, or the station measures other lanes.",
                stations=[ids[at] for at in undone],
            )
        )
    if large:
        doubts.append(
            Finding(
                "doubt.large_ramp",
                f"The change in flow between {some_of(large)} implies a very large ramp. If there "
                "is no interchange there, the stations count different lanes or are on different "
                "roads.",
                between=large,
            )
        )
    return doubts


def doubts_about(road: Freeway) -> list[Finding]:
    """Of the reading, from the capacities that were fitted to it."""
    capacities = [road.capacity(section, "general") for section in road.sections]
    low = [road.section_name(at) for at, own in enumerate(capacities) if own < _CAPACITIES[0]]
    doubts = []
    if low:
        doubts.append(
            Finding(
                "doubt.capacity_too_low",
                f"At {some_of(low)} the estimated capacity of a lane is as low as "
                f"{min(capacities):,.0f} veh/h, far below a freeway's. The flows may be per lane, "
                "cover only one vehicle class or omit a lane. It is also possible that the files "
                "include no busy hour.",
                capacity=min(capacities),
            )
        )
    if (usual := np.median(capacities)) > _CAPACITIES[1]:
        doubts.append(
            Finding(
                "doubt.capacity_too_high",
                f"The estimated capacity of most lanes is {usual:,.0f} veh/h or more, which is "
                "higher than on any freeway. There may be more lanes than were read, or the "
                "flows may include both directions.",
                capacity=usual,
            )
        )
    return [each.reworded(DOUBT + each) for each in doubts]
