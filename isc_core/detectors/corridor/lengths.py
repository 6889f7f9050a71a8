"""The lengths of road that the stations stand for, once some of them are left out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from isc_core.detectors.corridor.survey import Station, Survey
from isc_core.detectors.read.answers import Account
from isc_core.findings import Finding

_LENGTHS_OFF = 0.1  # of the road's length
_HOLE = 0.2  # of the way between two stations: with this much uncovered, one is missing there
_BESIDE = 0.25  # miles: a station this near one of the other lane group is at the same place


def lone_express(stations: Sequence[Station]) -> list[int]:
    """Finds the express stations that stand for a length of road with no mainline station on it."""
    posts = np.array([each.milepost for each in stations if each.kind == "general"])
    return [
        place
        for place, each in enumerate(stations)
        if each.kind == "express"
        and each.length
        and (abs(posts - each.milepost) > max(each.length / 2, _BESIDE)).all()
    ]


def with_fitting_lengths(survey: Survey, account: Account) -> Survey:
    """Lengths serve only where they make up the road. Neighbours share a missing station's."""
    stations = list(survey.stations)
    general = [place for place, each in enumerate(stations) if each.kind == "general"]
    places = sorted(general + lone_express(stations))
    lengths = np.array([stations[place].length or np.nan for place in places])
    if np.isnan(lengths).all():
        return survey
    apart = abs(np.diff([stations[place].milepost for place in places]))
    uncovered = apart - (lengths[1:] + lengths[:-1]) / 2
    holes = np.where(uncovered > _HOLE * apart, uncovered, 0.0)
    # Lengths in another unit leave a hole everywhere, and uneven ones leave overlaps beside theirs.
    is_short = uncovered.sum() > holes.sum() / 2
    is_explained = np.count_nonzero(holes) <= min(len(survey.left_out), len(places) / 2)
    if not (is_short and is_explained):
        holes[:] = 0.0
    if abs((uncovered - holes).sum()) <= _LENGTHS_OFF * lengths.sum():
        shares = (np.append(holes, 0.0) + np.append(0.0, holes)) / 2
        for place, length in zip(places, (lengths + shares).tolist(), strict=True):
            stations[place] = replace(stations[place], length=length)
        return replace(survey, stations=tuple(stations))
    account.note(
        Finding(
            "reader.lengths_unused",
            "The stations' lengths do not add up to the length of the road, so it is divided "
            "into sections by their positions instead.",
        )
    )
    return replace(survey, stations=tuple(replace(each, length=None) for each in stations))
