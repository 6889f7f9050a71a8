"""The highways. A new one is a file here and an entry in HIGHWAYS."""

from isc_core.model.highways.base import Highway
from isc_core.model.highways.corridor import Corridor
from isc_core.model.highways.dynamic import DynamicHighway
from isc_core.model.highways.fast import FastHighway

HIGHWAYS: dict[str, type[Highway]] = {
    "fast": FastHighway,
    "dynamic": DynamicHighway,
    "corridor": Corridor,
}
