"""Keeps the road whole where a station is missing from it."""

from dataclasses import replace

import numpy as np

from isc_core.arrays import Stored
from isc_core.detectors.corridor.lengths import lone_express
from isc_core.detectors.corridor.survey import Survey
from isc_core.findings import Finding


def with_stand_ins(survey: Survey) -> Survey:
    """Gives each lone express station a mainline one with no readings, to lay a section around."""
    general = [each for each in survey.stations if each.kind == "general"]
    places = lone_express(survey.stations)
    if len(general) < 2 or not places:
        return survey
    stations = list(survey.stations)
    notes = []
    for place in reversed(places):
        express = stations[place]
        nearest = min(general, key=lambda each: abs(each.milepost - express.milepost))
        name = f"Beside {express.id}"
        stations.insert(place, replace(express, id=name, kind="general", lanes=nearest.lanes))
        notes.append(
            Finding(
                "build.general_lanes_unmeasured",
                f"No usable mainline station is left beside {express.id}. The road there is kept, "
                f"with the general lanes of {nearest.id} and the flows of the stations around it.",
                station=express.id,
            )
        )

    def repeated(values: Stored | None) -> Stored | None:
        return None if values is None else np.insert(values, places, values[..., places], axis=-1)

    return replace(
        survey,
        stations=tuple(stations),
        flow=np.insert(survey.flow, places, np.nan, axis=-1),
        speed=np.insert(survey.speed, places, np.nan, axis=-1),
        toll=repeated(survey.toll),
        state=repeated(survey.state),
        notes=(*survey.notes, *reversed(notes)),
    )


def renumbered_zones(survey: Survey) -> list[Finding]:
    """The road counts its zones from 1, which the log may not, as when a zone has no station."""
    logged = list(dict.fromkeys(each.toll_zone for each in survey.stations if each.toll_zone))
    if logged == [str(number + 1) for number in range(len(logged))]:
        return []
    pairs = ", ".join(f"{name} is zone {number}" for number, name in enumerate(logged, 1))
    return [
        Finding(
            "build.zones_renumbered",
            f"Zones with a station are numbered in the direction of travel: the log's {pairs}.",
            logged=logged,
        )
    ]
