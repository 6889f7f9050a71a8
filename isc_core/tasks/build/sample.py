"""Detector files made from a known freeway, to try `build` on and to test it with."""

from datetime import datetime, timedelta
from functools import cache

import numpy as np

from isc_core.freeway.days import Day
from isc_core.freeway.runs import run_days
from isc_core.freeway.stations import Stations
from isc_core.model.freeway.road import GROUPS
from isc_core.scenario.files import preset
from isc_core.scenario.presets import DEFAULT_FREEWAY
from isc_core.scenario.schema import Scenario
from isc_core.spreadsheet import to_csv
from isc_core.tasks.build.users import classes

NAME = "synthetic-corridor.csv"
_FIRST_MILEPOST, _PIECE_MILES = 20, 0.25
_DAYS = (-1.2, 0.9, 0.3, -0.4, -1.0, 1.3, -0.7, 0.1)  # how heavy each is
_FIRST_MONDAY = datetime(2025, 3, 3)
_ROW_MINUTES, _FILLING_ROWS = 5, 6
_NOISE = 0.02


def priced_corridor() -> Scenario:
    """The sample's road: small enough to build, tune and check in SUMO within a minute.

    Its two zones' tolls are too low to hold the express lane at speed.
    """
    lanes = {"length": _PIECE_MILES, "general_lanes": 2, "express_lanes": 1}
    narrow = {"general_capacity": 1650, "express_capacity": 1200}
    sections = [lanes | (narrow if 12 <= n < 15 else {}) for n in range(18)]
    sections[5]["off_ramp"], sections[9]["on_ramp"], sections[9]["access"] = 0.05, 0.1, True
    tolls = {5: 0.25, 6: 0.5, 7: 1.0, 8: 0.75, 9: 0.25}
    slots = [{"hour": hour, "tolls": [toll, 1.5 * toll]} for hour, toll in tolls.items()]
    changes = {
        "highway.sections": sections,
        "highway.demand": 4300,
        "highway.travellers": [each.model_dump() for each in classes(True, {"free": 0.08})],
        "highway.friction": 0.3,
        "highway.value_shape": 1,
        "days.chance": None,
        "controllers": [{"kind": "schedule", "slots": slots}],
        "operations.toll_step": 0.005,
    }
    return preset(DEFAULT_FREEWAY).replace(changes | {"days.start_hour": 5.5, "run.minutes": 270})


def detector_file(road: Scenario, dead_station: int | None = 4) -> bytes:
    """A station on every third piece, by five minutes. An express station has its zone's toll."""
    pieces, random = np.arange(1, road.highway.parts, 3), np.random.default_rng(0)
    runs = run_days([road], [Day(z) for z in _DAYS], Stations.to_save(_ROW_MINUTES))
    seen, zones = Stations.of(road.freeway, runs, _ROW_MINUTES), road.freeway.zones
    flows, speeds = (
        each[:, _FILLING_ROWS:, : 1 + bool(zones), pieces] for each in (seen.flow, seen.speed)
    )
    flows, speeds = (each * random.normal(1, _NOISE, each.shape) for each in (flows, speeds))
    if dead_station is not None:
        flows[:, :, 0, dead_station] = speeds[:, :, 0, dead_station] = 0
    header = ["Time", "Station", "Direction", "Milepost", "Lanes", "Flow (veh/h)", "Speed (mph)"]
    table = []
    for (day, row, group, station), flow in np.ndenumerate(flows):
        hours = road.conditions.start_hour + (row + _FILLING_ROWS) * _ROW_MINUTES / 60
        time = _FIRST_MONDAY + timedelta(days=day + 2 * (day // 5), minutes=round(60 * hours))
        piece, speed = pieces[station], round(float(speeds[day, row, group, station]), 1)
        milepost = float(_FIRST_MILEPOST + (piece + 0.5) * _PIECE_MILES)
        lanes = road.freeway.sections[piece].lanes(GROUPS[group])
        name = f"{'SE'[group]}{station + 1}"
        table.append([f"{time:%Y-%m-%d %H:%M}", name, "N", milepost, lanes, round(flow), speed])
        if zones:
            zone = next(number for number, each in enumerate(zones) if piece in each)
            toll = float(road.controllers[0].scheduled(hours)[zone])
            table[-1] += ["express", toll] if group else ["mainline", ""]
    return to_csv(header + ["Type", "Toll ($)"] * bool(zones), table).encode()


@cache
def synthetic_files() -> list[tuple[str, bytes]]:
    return [(NAME, detector_file(priced_corridor(), dead_station=None))]
