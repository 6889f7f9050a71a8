"""What a corridor's detectors measured, once the files are read and what is broken is left out."""

from dataclasses import dataclass
from typing import Literal

from isc_core.arrays import Stored
from isc_core.findings import Finding

PERIOD_HOURS = 0.25
StationKind = Literal["general", "express", "on_ramp", "off_ramp"]


@dataclass(frozen=True)
class Station:
    id: str
    name: str | None
    milepost: float  # in miles, whatever the file's unit
    lanes: int
    kind: StationKind
    length: float | None = None  # miles of road that it stands for, where the files say
    toll_zone: str | None = None


@dataclass(frozen=True)
class LeftOut:
    what: str  # such as "Station 1201735 at milepost 14.94", or "2019-04-03"
    why: str


@dataclass(frozen=True)
class Survey:
    """Arrays are (days, periods, stations), with NaN where nothing can be trusted."""

    stations: tuple[Station, ...]  # in the direction of travel
    days: tuple[str, ...]  # ISO dates in order, or "day 1" and so on where the files give none
    start_hour: float  # by the local clock, of the first period; the periods may cross midnight
    flow: Stored  # veh/h over all the station's lanes
    speed: Stored  # mph; NaN on a ramp that does not measure it
    left_out: tuple[LeftOut, ...]
    notes: tuple[Finding, ...]  # what was understood or assumed in reading
    row_minutes: float = 15.0  # of the files' rows; a longer one fills each of its periods
    toll: Stored | None = None  # posted in each station's zone; NaN while shut to those who pay
    state: Stored | None = None  # beside each toll, a `State` of isc_core.detectors.read.tolls
