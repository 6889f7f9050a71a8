"""The answer of `build`: a freeway, how well it does on other days, and what was assumed."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from isc_core.arrays import Stored
from isc_core.detectors.corridor.survey import LeftOut
from isc_core.engine.driver import Array
from isc_core.model.objectives import FEDERAL_SPEED, speed_text
from isc_core.scenario.schema import Scenario
from isc_core.units import reader
from isc_core.wording import Table, counted, in_units, percent, quantity, whole_dollars

POOR_RMSE, POOR_SIDE = 10.0, 0.85


@dataclass(frozen=True)
class Agreement:
    rmse: float  # mph, of quarter-hour speeds at the mainline stations, as means over days
    right_side: float  # the share of them on the same side of 45 mph

    @classmethod
    def of(cls, modelled: Array, measured: Array) -> "Agreement | None":
        if not (known := np.isfinite(measured)).any():
            return None
        modelled, measured = modelled[known], measured[known]
        same = (modelled >= FEDERAL_SPEED) == (measured >= FEDERAL_SPEED)
        return cls(float(np.sqrt(np.mean((modelled - measured) ** 2))), float(same.mean()))

    @property
    def is_poor(self) -> bool:
        return self.rmse > POOR_RMSE or self.right_side < POOR_SIDE

    def __str__(self) -> str:
        return (
            f"within {quantity(self.rmse, 'mph', decimals=1)} (RMSE), with "
            f"{percent(self.right_side, 2)} of them on the right side of {speed_text()}"
        )


@dataclass(frozen=True)
class Built:
    """`scenario` is the freeway, fitted to every day. Speeds are (periods, sections)."""

    scenario: Scenario
    days: tuple[str, ...]
    held_out_days: tuple[str, ...]
    fit: Agreement
    held_out: Agreement | None  # of a first fit that never saw those days
    bottleneck: int | None  # a section, from 1
    start_hour: float
    measured_speed: Stored
    modelled_speed: Stored
    counted_ramps: int
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]

    @property
    def is_poor(self) -> bool:
        return (self.held_out or self.fit).is_poor

    def finding(self) -> str:
        road = self.scenario.freeway
        quality = "This is a poor fit: do not rely on it. " if self.is_poor else ""
        if self.held_out:
            days = counted(len(self.held_out_days), "day")
            quality += f"On {days} held out of the fit, quarter-hour speeds are {self.held_out}."
        else:
            quality += f"Speeds are {self.fit}, but on the very day fitted: add days to test it."
        if self.bottleneck is None:
            return f"{quality} No queue forms, so the capacities are only lower bounds."
        section = road.sections[self.bottleneck - 1]
        post = f"{'km' if reader().is_metric else 'milepost'} {in_units(section.milepost, 'mi'):g}"
        return (
            f"{quality} The bottleneck is {road.section_name(self.bottleneck - 1)} at {post}: "
            f"{counted(section.general_lanes, 'lane')} of "
            f"{road.capacity(section, 'general'):,.0f} veh/h."
        )

    def cautions(self) -> list[str]:
        slow, cautions = (self.measured_speed < FEDERAL_SPEED).mean(axis=0), []
        if slow[-1] > slow.max() / 2 > 0:
            cautions.append(
                "The last station is often in the queue, so the true bottleneck may lie beyond it. "
                "Add stations downstream."
            )
        if slow[0] > slow.max() / 2 > 0:
            cautions.append(
                "The queue reaches the first station, where counts fall short of the demand. Add "
                "stations upstream."
            )
        if self.is_poor:
            cautions.append(
                "Look for a station that stands out on the measured contour, or a day with a "
                "crash or rain, and leave it out."
            )
        return cautions

    def assumptions(self) -> list[str]:
        road = self.scenario.freeway
        ramps = "that was not counted " if self.counted_ramps else ""
        assumed = [
            f"The value of time ({whole_dollars(road.value_of_time)} an hour), the share exempt "
            f"({percent(road.exempt_share)}) and the rest of the drivers' choice are assumed: "
            "detectors cannot tell.",
            f"Ramp traffic {ramps}is the difference between two stations, errors and all.",
            "Away from a bottleneck a capacity is only what gives the speeds measured.",
        ]
        if road.tolls:
            assumed.append(
                "The express lane has no access points, and one fixed toll stands in for its "
                "rules. Tick Access in the table of sections where it has them."
            )
        return assumed

    def left_out_table(self) -> Table:
        return ["Left out", "Why"], [[each.what, each.why] for each in self.left_out]

    def summary(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario.to_dict(),
            "days": list(self.days),
            "held_out_days": list(self.held_out_days),
            "fit": asdict(self.fit),
            "held_out": asdict(self.held_out) if self.held_out else None,
            "poor_fit": self.is_poor,
            "bottleneck": self.bottleneck,
            "left_out": [asdict(each) for each in self.left_out],
            "notes": [*self.notes, *self.cautions()],
            "assumptions": self.assumptions(),
        }
