"""SUMO's input files. They are written directly, so that its `netconvert` is not needed."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from isc_core.scenario.schema import Scenario
from isc_core.tasks.sumo.network import (
    METRES_A_MILE,
    METRES_A_SECOND_AT_ONE_MPH,
    Edge,
    Network,
    operating_speed,
    queue_density,
)

CONFIGURATION = "freeway.sumocfg"
STEP_SECONDS = 0.25  # vehicles enter only at a step, so it must be short beside a headway
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
# How full a throat is when it jams. Drivers come in chance bunches, and with less room
# those would break down a junction that is 3% short of its capacity.
_THROAT_JAM = 0.7
_LEAST_TAU = 0.01

Trip = tuple[float, Sequence[str]]  # a departure in seconds, and the edges driven


def _add(parent: Element, tag: str, **attributes: Any) -> Element:
    texts = {
        name.rstrip("_"): f"{value:.6g}" if isinstance(value, float) else str(value)
        for name, value in attributes.items()
        if value is not None
    }
    return SubElement(
        parent, tag, {name: _NOT_IN_XML.sub(" ", text) for name, text in texts.items()}
    )


def _text(root: Element) -> str:
    indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, encoding="unicode") + "\n"


class Files:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self.network, road = scenario, Network(scenario), scenario.freeway
        self._speed = operating_speed(road) * METRES_A_SECOND_AT_ONE_MPH
        self._spacing = METRES_A_MILE / road.jam_density

    def _tau(self, capacity: float) -> float:
        """A lane's headway is tau, plus the time that a vehicle's length takes to pass."""
        return max(3600 / capacity - self._spacing / self._speed, _LEAST_TAU)

    def _cut_speed(self, edge: Edge, left: float) -> float:
        """The limit at which an edge full of vehicles passes what is left of a queue's flow."""
        flow = left * edge.capacity * edge.lanes * (1 - self._scenario.freeway.capacity_drop) / 3600
        room = max(edge.metres * edge.lanes // self._spacing, 1)
        return self._speed if left == 1 else min(flow * edge.metres / room, self._speed)

    def _net(self) -> str:
        root = Element("net", version="1.20")
        edges, road = self.network.edges, self._scenario.freeway
        box = f"-300,-100,{road.miles * METRES_A_MILE + 300:.0f},50"
        _add(
            root, "location", netOffset="0,0", convBoundary=box, origBoundary=box, projParameter="!"
        )
        for edge in edges.values():
            _add(root, "type", id=edge.id, numLanes=edge.lanes, speed=self._speed)
        places: dict[str, tuple[float, float]] = {}
        arriving = defaultdict(list)
        for edge in edges.values():
            own = _add(
                root,
                "edge",
                id=edge.id,
                from_=edge.start,
                to=edge.end,
                name=edge.name or None,
                priority=1,
                type=edge.id,
            )
            for lane in range(edge.lanes):
                shape = " ".join(
                    f"{x:.2f},{y - 3.2 * (edge.lanes - lane - 0.5):.2f}" for x, y in edge.shape
                )
                _add(
                    own,
                    "lane",
                    id=f"{edge.id}_{lane}",
                    index=lane,
                    speed=self._speed,
                    length=edge.metres,
                    shape=shape,
                )
                arriving[edge.end].append(f"{edge.id}_{lane}")
            places = dict(zip((edge.start, edge.end), edge.shape, strict=True)) | places
        for name, (x, y) in places.items():
            _add(
                root,
                "junction",
                id=name,
                type="unregulated",
                x=x,
                y=y,
                incLanes=" ".join(arriving[name]),
                intLanes="",
                shape=f"{x:.2f},{y:.2f}",
            )
        for first, second in dict.fromkeys(
            pair for route in self.network.routes().values() for pair in pairwise(route)
        ):
            lanes = edges[first].lanes, edges[second].lanes
            for lane in range(max(lanes)):
                ends = {"fromLane": min(lane, lanes[0] - 1), "toLane": min(lane, lanes[1] - 1)}
                _add(root, "connection", from_=first, to=second, **ends, dir="s", state="M")
        return _text(root)

    def _additional(self) -> str:
        root, road, days = Element("additional"), self._scenario.freeway, self._scenario.conditions
        for edge in self.network.edges.values():
            free = _LEAST_TAU if edge.is_junction else self._tau(edge.capacity)
            wave = edge.capacity / (road.jam_density - edge.capacity / road.v_capacity)
            taus = {
                "tauff": free,
                "taufj": free,
                "taujf": self._tau(edge.capacity * (1 - road.capacity_drop)),
                "taujj": self._spacing / (wave * METRES_A_SECOND_AT_ONE_MPH),
            }
            jam = queue_density(road, edge.capacity) / road.jam_density
            jam = max(jam, _THROAT_JAM) if edge.is_junction else jam
            own = _add(root, "type", id=edge.id)
            _add(own, "meso", **taus, jamThreshold=jam if edge.can_jam else 1)
        for section, group in dict.fromkeys(
            (each.segment - 1, each.lanes) for each in days.incidents
        ):
            edge = self.network.edges[self.network.along(group, section)[-1]]
            lanes = " ".join(f"{edge.id}_{lane}" for lane in range(edge.lanes))
            limit = _add(root, "variableSpeedSign", id=edge.id, lanes=lanes)
            for hours in sorted({end for each in days.incidents for end in each.hours}):
                left = float(days.capacity_factor(np.array(hours), group, section))
                _add(limit, "step", time=round(3600 * hours), speed=self._cut_speed(edge, left))
        return _text(root)

    def _routes(self, trips: Iterable[Trip]) -> str:
        root = Element("routes")
        size = {"length": 0.7 * self._spacing, "minGap": 0.3 * self._spacing}
        _add(root, "vType", id="car", **size, maxSpeed=70, speedFactor=1, speedDev=0, tau=1)
        names = {tuple(edges): name for name, edges in self.network.routes().items()}
        for edges, name in names.items():
            _add(root, "route", id=name, edges=" ".join(edges))
        for number, (seconds, driven) in enumerate(trips):
            if (edges := tuple(driven)) not in names:
                names[edges] = f"driven_{len(names)}"
                _add(root, "route", id=names[edges], edges=" ".join(edges))
            _add(
                root,
                "vehicle",
                id=number,
                type="car",
                route=names[edges],
                depart=f"{seconds:.2f}",
                departLane="free",
                departSpeed="max",
            )
        return _text(root)

    def _configuration(self) -> str:
        root = Element("configuration")
        options = {
            "net-file": "freeway.net.xml",
            "additional-files": "freeway.add.xml",
            "route-files": "freeway.rou.xml",
            "end": round(60 * self._scenario.run.minutes),
            "step-length": STEP_SECONDS,
            "mesosim": "true",
            "meso-multi-queue": "false",  # first in, first out, also where drivers part
            "time-to-teleport": -1,
            "xml-validation": "never",
            "no-step-log": "true",
        }
        for name, value in options.items():
            _add(root, name, value=value)
        return _text(root)

    def texts(self, trips: Iterable[Trip] = ()) -> dict[str, str]:
        """By file name. Without `trips`, vehicles are for the caller to add as it runs."""
        return {
            CONFIGURATION: self._configuration(),
            "freeway.net.xml": self._net(),
            "freeway.add.xml": self._additional(),
            "freeway.rou.xml": self._routes(trips),
        }
