"""What a fit may move, within what bounds, and the freeway that a choice of them makes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from isc_core.arrays import Array
from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.engine.layout import WIDTH
from isc_core.model.days import DemandPoint
from isc_core.model.freeway.road import GROUPS
from isc_core.scenario.schema import Scenario
from isc_core.tasks.build import today, users
from isc_core.tasks.build.observed import Means
from isc_core.tasks.build.sections import SectionPlan

_MOST_CAPACITY = 2950  # veh/h/lane: the reader calls more than 3,000 impossible
_HEADROOM = 1.12  # of a first capacity over the most that the station counted
_UNQUEUED_HEADROOM = 1.1  # the least, where no queue was seen
_QUEUED_BELOW = 0.72  # of the free-flow speed, as a mean over days
USUAL_DROP = 0.05
_ON_A_BOUND = 0.004  # how near to it a logarithm rests
_KNOT_HOURS = 1.0
_SLOWEST = 0.85  # of the free-flow speed that a straight line gives
_SHAPE = (
    "v_free",
    "v_capacity",
    "jam_density",
    "capacity_drop",
    "breakpoint",
    "friction",
    "notice_minutes",
)
# Neither detectors nor toll logs can tell these. At a shape of 1, revenue would have no peak.
_ASSUMED_DRIVERS = {"highway.value_shape": 2, "highway.trip_miles": 8}
DRIVERS = ("notice_minutes", "appeal", *users.PRICED)
LOOSE = (*DRIVERS, "capacity_drop", "breakpoint", "friction", "variation")


@dataclass(frozen=True)
class _Unknown:
    """It is fitted by its logarithm, and drawn toward `usual` as by a miss of `pull` mph."""

    usual: Any
    low: Any
    high: Any
    pull: float


def free_speed(means: Means, places: list[int]) -> float:
    """Where the line of speed against flow, in traffic that flows freely, meets an empty road."""
    flows, speeds = (each[:, places].astype(float) for each in (means.flow, means.speed))
    known = np.isfinite(flows + speeds) & (flows > 0)
    if not known.any():
        return 65.0
    fast = float(np.percentile(speeds[known], 95))
    load = flows / np.where(known, flows, 0).max(axis=0).clip(min=1)
    free = known & (speeds > 0.75 * fast)
    empty = np.polyfit(load[free], speeds[free], 1)[1] if np.ptp(load[free]) > 0.2 else fast + 3
    return round(float(np.clip(np.clip(empty, fast, fast + 8), 30, 90)), 1)


class Unknowns:
    """A point is their logarithms over the usual values. `base` gives what the data cannot."""

    def __init__(
        self, plan: SectionPlan, means: Means, base: Scenario, known: users.Known, v_free: float
    ) -> None:
        self._plan, self._entering = plan, np.maximum(plan.through_flows(means)[:, 0], 1.0)
        apart = max(_KNOT_HOURS, 2 * plan.observed.row_minutes / 60)
        self._knots = np.arange(plan.clock[0], plan.clock[-1] + apart - 1e-9, apart)
        self.base = today.under_logged_tolls(self._unfitted(base, means, v_free), plan, means)
        self.is_priced = self.base.controllers[0].kind == "schedule"
        road, variation = self.base.freeway, max(plan.observed.variation, 0.01)
        lanes = np.array([[max(each.lanes(g), 1) for each in road.sections] for g in GROUPS])
        most = plan.bridged(means.flow).max(axis=1)
        self.counted = np.clip(most / lanes, 400, _MOST_CAPACITY / _UNQUEUED_HEADROOM)
        self._express = [n for n, place in enumerate(plan.express) if place is not None]
        self._table = {
            "capacities": self._general_capacities(means),
            "demand": _Unknown(np.ones(len(self._knots)), 0.7, 1.4, 30),
            # No faster than the cells were cut for.
            "v_free": _Unknown(0.95 * v_free, _SLOWEST * v_free, v_free, 10),
            "v_capacity": _Unknown(0.78, 0.56, 0.97, 10),  # as a share of it
            "jam_density": _Unknown(
                180, _MOST_CAPACITY / (_SLOWEST * v_free) * (1 + 1 / 0.56) + 1, 300, 10
            ),
            "capacity_drop": _Unknown(USUAL_DROP, 0.005, 0.35, 2),
            "breakpoint": _Unknown(0.3, 0.01, 0.7, 1),
            "variation": _Unknown(variation, variation / 10, 2 * variation + 0.02, 8),
        }
        if self._express:
            self._table |= self._of_the_express_lane(known)
        self.usual, low, high, self.pull = (
            np.concatenate(
                [np.broadcast_to(getattr(u, name), np.size(u.usual)) for u in self._table.values()]
            ).astype(float)
            for name in ("usual", "low", "high", "pull")
        )
        self.usual = np.clip(self.usual, 1.001 * low, 0.999 * high)
        self.bounds = np.log([low, high] / self.usual)
        self.names = np.repeat(list(self._table), [np.size(u.usual) for u in self._table.values()])

    def _unfitted(self, base: Scenario, means: Means, v_free: float) -> Scenario:
        plan, is_counted = self._plan, any(place is not None for place in self._plan.express)
        start = (plan.observed.start_hour - plan.lead_hours) % 24
        return base.replace(
            {
                **(_ASSUMED_DRIVERS if is_counted else {}),
                "highway.v_free": v_free,
                "highway.v_capacity": 0.78 * v_free,
                "highway.jam_density": 300,
                "highway.demand": min(float(self._entering.max().round()), 50_000),
                "highway.sections": plan.sections(means, v_free),
                "controllers": [{"kind": "free"}],
                "dither.omega": None,
                "highway.zone_reading": "stretch",
                # With `chance`, the fit to a real lane was worse on the days held out.
                "days": {"start_hour": start, "peak_hours": today.peak_hours(plan)},
                "run.minutes": 60 * (plan.lead_hours + PERIOD_HOURS * len(plan.clock)),
                "run.starts": WIDTH,
            }
        )

    def _general_capacities(self, means: Means) -> _Unknown:
        """A station with no queue at it or just behind it shows only a lower bound."""
        counted, speeds = self.counted[0], self._plan.of_groups(means.speed)[0]
        queued = (speeds < _QUEUED_BELOW * self.base.freeway.v_free).any(axis=0)
        may_bind = queued | np.append(False, queued[:-1])
        may_bind[0] = False  # or its queue would wait off the road, where no detector is
        low = np.where(may_bind, 0.7, 0.998 * _UNQUEUED_HEADROOM) * counted
        return _Unknown(np.maximum(_HEADROOM * counted, np.median(counted)), low, _MOST_CAPACITY, 6)

    def _of_the_express_lane(self, known: users.Known) -> dict[str, _Unknown]:
        counted = self.counted[1, self._express]
        usual = users.PRICED if self.is_priced else users.CARPOOL
        moved = list(usual) if known.mix else ["free" if self.is_priced else "two"]
        return {
            "express": _Unknown(np.maximum(_HEADROOM * counted, 1700), counted, _MOST_CAPACITY, 6),
            "friction": _Unknown(0.3, 0.02, 0.8, 5),
            "notice_minutes": _Unknown(2.0, 0.2, 30, 3),
            "appeal": _Unknown(np.ones(self.base.highway.tolls), 0.02, 50, 10),
            **{name: _Unknown(usual[name].share, 0.001, users.MOST_SHARE, 3) for name in moved},  # type: ignore[index]
        }

    def undetermined(self, point: Array) -> list[str]:
        """Gives the paths of the values that a bound stopped, and so the data did not settle."""
        road = self.base.freeway
        sections = "highway.sections"
        paths: dict[Any, list[str]] = {
            "capacities": [f"{sections}.{index}.general_capacity" for index in range(road.parts)],
            "express": [f"{sections}.{index}.express_capacity" for index in self._express],
            "appeal": [f"{sections}.{zone.start}.appeal" for zone in road.zones],
            "demand": ["days.demand"] * len(self._knots),
            "variation": ["days.variation"],
            **{name: [f"highway.{name}"] for name in _SHAPE},
            **{name: [users.share_path(name)] for name in users.PRICED},
        }
        in_order = np.concatenate([paths[name] for name in self._table])
        is_stopped = (abs(self.bounds - point) < _ON_A_BOUND).any(axis=0)
        return list(dict.fromkeys(in_order[is_stopped].tolist()))

    def scenario(self, point: Array, digits: int = 12) -> Scenario:
        """Not validated: the bounds keep it valid, and this is the fit's inner loop."""
        values = np.array([float(f"{value:.{digits}g}") for value in self.usual * np.exp(point)])
        own: dict[Any, Any] = {name: values[self.names == name].tolist() for name in self._table}
        road, plan = self.base.freeway, self._plan
        changes: list[dict[str, float]] = [{"general_capacity": each} for each in own["capacities"]]
        highway: dict[str, Any] = {name: own[name][0] for name in _SHAPE if name in own}
        highway["v_capacity"] = round(highway["v_capacity"] * highway["v_free"], digits - 2)
        if self._express:
            for index, capacity in zip(self._express, own["express"], strict=True):
                changes[index]["express_capacity"] = capacity
            for zone, odds in zip(road.zones, own["appeal"], strict=True):
                changes[zone.start]["appeal"] = round(float(np.log(odds)), digits - 1)
            shares = {name: own[name][0] for name in users.PRICED if name in own}
            highway["travellers"] = users.classes(self.is_priced, shares)
        highway["sections"] = tuple(
            section.model_copy(update=each)
            for section, each in zip(road.sections, changes, strict=True)
        )
        factors = self._entering / road.demand * np.interp(plan.clock, self._knots, own["demand"])
        demand = tuple(DemandPoint(**each) for each in plan.profile(factors))
        days = {"demand": demand, "variation": own["variation"][0]}
        return self.base.model_copy(
            update={
                "highway": road.model_copy(update=highway),
                "days": self.base.conditions.model_copy(update=days),
            }
        )
