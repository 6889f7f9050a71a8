"""Holds a whole road against what traffic does, and names the likely cause where it is unlike."""

import numpy as np

from isc_core.detectors.corridor.neighbours import median
from isc_core.detectors.corridor.survey import Survey
from isc_core.detectors.read.answers import some_of
from isc_core.findings import Finding
from isc_core.model.freeway.road import Freeway

DOUBT = "Check the reading. "  # begins each among a survey's notes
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
                f"The flow at {some_of([ids[at] for at in undone])} is far off both its "
                "neighbours', which makes a large ramp on each side. Unless that is an "
                "interchange, a lane is dead or counted twice, or the station is of other lanes: "
                "leave it out.",
                stations=[ids[at] for at in undone],
            )
        )
    if large:
        doubts.append(
            Finding(
                "doubt.large_ramp",
                f"The flow changes by a very large ramp between {some_of(large)}. Unless that is "
                "an interchange, the stations count different lanes, or are of different roads.",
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
                f"At {some_of(low)} a lane's capacity comes to as little as {min(capacities):,.0f} "
                "veh/h, far below a freeway's. The flows may be per lane, of one class of "
                "vehicles or short of a lane; or the files may hold no busy hour.",
                capacity=min(capacities),
            )
        )
    if (usual := np.median(capacities)) > _CAPACITIES[1]:
        doubts.append(
            Finding(
                "doubt.capacity_too_high",
                f"Most lanes' capacities come to {usual:,.0f} veh/h or more, above any freeway's. "
                "There may be more lanes than were read, or the flows may be of both directions.",
                capacity=usual,
            )
        )
    return [each.reworded(DOUBT + each) for each in doubts]
