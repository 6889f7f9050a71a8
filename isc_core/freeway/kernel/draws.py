"""The normal draws behind sensor noise and chance: one pool, read from a place of each day's own.

So a run draws nothing, and every policy meets the same luck on the same day.
"""

from functools import cache, lru_cache

import numpy as np

from isc_core.arrays import Array
from isc_core.freeway.grid import Indices
from isc_core.freeway.kernel import memory as at
from isc_core.model.days import MAX_PARTS
from isc_core.model.freeway.road import Freeway
from isc_core.model.loop import MAX_TOLLS

_NORMALS = 65_537  # a prime, so that a long run does not meet the same noise at each update
# The streams of a day's chance. A zone or a ramp keeps its own however the road is cut.
_ENTRANCE = 0
_FIRST_ZONE = 1
_FIRST_RAMP = _FIRST_ZONE + MAX_TOLLS
_STREAMS = _FIRST_RAMP + MAX_PARTS


@cache
def normals() -> Array:
    return np.random.default_rng(0).standard_normal(_NORMALS)


@lru_cache(maxsize=4096)
def noise_place(seed: int, day: int) -> int:
    return int(np.random.SeedSequence([seed, day]).generate_state(1)[0] % _NORMALS)


@lru_cache(maxsize=4096)
def luck_places(seed: int, day: int) -> Indices:
    """Gives the place at which each stream starts. It moves on by one a minute."""
    sequence = np.random.SeedSequence([seed, day, 1])
    return (sequence.generate_state(_STREAMS) % _NORMALS).astype(np.int64)


def luck_rows(road: Freeway) -> dict[int, int]:
    """Gives the row that each of this road's streams is written to."""
    rows = {_ENTRANCE: at.DAY.at(0, "luck")}
    for zone in range(road.tolls):
        rows[_FIRST_ZONE + zone] = at.ZONE.at(zone, "luck")
    with_ramps = (index for index, section in enumerate(road.sections) if section.on_ramp)
    for ramp, section in enumerate(with_ramps):
        rows[_FIRST_RAMP + ramp] = at.SECTION.at(section, "luck")
    return rows
