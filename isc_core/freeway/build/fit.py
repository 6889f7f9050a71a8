"""Fits capacities, demand and the shape of a queue to the stations' speeds and flows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.engine.cores import spread
from isc_core.engine.driver import Array
from isc_core.engine.layout import WIDTH
from isc_core.freeway.build.observed import Means
from isc_core.freeway.build.sections import SectionPlan
from isc_core.freeway.days import even_days
from isc_core.freeway.runs import Runs, run_days
from isc_core.freeway.stations import Stations
from isc_core.model.controllers.fixed import FixedToll
from isc_core.model.days import DemandPoint
from isc_core.scenario.schema import Scenario

_MPH_PER_FLOW = 25.0  # a flow that is 10% off counts as a speed that is 2.5 mph off
_NUDGE = 0.01  # of a parameter, for its slope
_TRIED_BOTTLENECKS = (1.0, 0.94, 0.88)  # as shares of the most that the station counted
_HEADROOM = 1.12  # of a first capacity over that count
_KNOT_HOURS = 1.0
STARTS, FIRST_ROUNDS, ROUNDS = 3, 4, 14


@dataclass(frozen=True)
class _Unknown:
    """It is fitted by its logarithm, and drawn toward `usual` as by a miss of `pull` mph."""

    usual: Any
    low: Any
    high: Any
    pull: float


def modelled(
    scenario: Scenario, layout: SectionPlan, like: Runs | None = None
) -> tuple[Array, Array]:
    """Flows and speeds, as (groups, periods, sections): means over the days, as detectors give."""
    days, minutes = even_days(scenario.run.starts), 60 * PERIOD_HOURS
    runs = run_days([scenario], days, Stations.to_save(minutes), like=like)
    seen, lead = (
        Stations.of(scenario.freeway, runs, minutes),
        round(layout.lead_hours / PERIOD_HOURS),
    )
    flows, speeds = (each[:, lead:].mean(axis=0).swapaxes(0, 1) for each in (seen.flow, seen.speed))
    return flows, speeds


def free_speed(means: Means, general: list[int]) -> float:
    """Where the line of speed against flow, in traffic that flows freely, meets an empty road."""
    flows, speeds = means.flow[:, general].astype(float), means.speed[:, general].astype(float)
    known = np.isfinite(flows + speeds) & (flows > 0)
    if not known.any():
        return 65.0
    fast = float(np.percentile(speeds[known], 95))
    load = flows / np.where(known, flows, 0).max(axis=0).clip(min=1)
    free = known & (speeds > 0.75 * fast)
    empty = np.polyfit(load[free], speeds[free], 1)[1] if np.ptp(load[free]) > 0.2 else fast + 3
    return round(float(np.clip(np.clip(empty, fast, fast + 8), 30, 90)), 1)


class Fit:
    """`base` gives what the data cannot: the drivers and the sign's rules."""

    def __init__(
        self, layout: SectionPlan, means: Means, base: Scenario, spend: Callable[[float], None]
    ) -> None:
        self._layout, self._spend = layout, spend
        self._flows, self._speeds = layout.of_groups(means.flow), layout.of_groups(means.speed)
        self._entering = np.maximum(layout.through_flows(means)[:, 0], 1.0)
        v_free = free_speed(layout.observed.every_day, layout.general)
        sections = layout.sections(means, v_free)
        lanes = np.array([section["general_lanes"] for section in sections])
        self._counted = np.clip(np.nan_to_num(self._flows[0]).max(axis=0) / lanes, 400, 2800)
        hours = layout.clock
        self._knots = np.arange(hours[0], hours[-1] + _KNOT_HOURS - 1e-9, _KNOT_HOURS)
        variation = max(layout.observed.variation, 0.01)
        self._unknowns = {
            "capacities": _Unknown(
                np.maximum(_HEADROOM * self._counted, np.median(self._counted)),
                0.7 * self._counted,
                np.full(len(lanes), 3200),
                6,
            ),
            "demand": _Unknown(np.ones(len(self._knots)), 0.7, 1.4, 30),
            "v_capacity": _Unknown(0.78 * v_free, 0.56 * v_free, 0.97 * v_free, 10),
            "jam_density": _Unknown(180, 3200 / v_free * (1 + 1 / 0.56) + 1, 300, 10),
            "capacity_drop": _Unknown(0.07, 0.005, 0.35, 2),
            "variation": _Unknown(variation, variation / 1.5, 2 * variation + 0.02, 8),
        }
        self._has_express = any(place is not None for place in layout.express)
        if self._has_express:
            self._unknowns["toll"] = _Unknown(2.0, 0.05, 15, 1)
        self._base = base.replace(
            {
                "highway.v_free": v_free,
                "highway.v_capacity": 0.78 * v_free,
                "highway.jam_density": 300,
                "highway.demand": min(float(self._entering.max().round()), 50_000),
                "highway.sections": sections,
                "controllers": [{"kind": "free"}],
                "dither.omega": None,
                "days": {"start_hour": (layout.observed.start_hour - layout.lead_hours) % 24},
                "run.minutes": 60 * (layout.lead_hours + PERIOD_HOURS * len(hours)),
                "run.starts": WIDTH,
            }
        )
        self._first_run = run_days([self._base], even_days(1))
        self._usual, self._low, self._high, self._pull = (
            np.concatenate(
                [
                    np.broadcast_to(getattr(each, name), np.size(each.usual))
                    for each in self._unknowns.values()
                ]
            ).astype(float)
            for name in ("usual", "low", "high", "pull")
        )
        self._usual = np.clip(self._usual, 1.001 * self._low, 0.999 * self._high)

    @property
    def size(self) -> int:
        return len(self._usual)

    def _scenario(self, point: Array, digits: int = 12) -> Scenario:
        """Not validated: the bounds keep it valid, and this is the fit's inner loop."""
        ends = np.cumsum([np.size(each.usual) for each in self._unknowns.values()])[:-1]
        values = [float(f"{value:.{digits}g}") for value in self._usual * np.exp(point)]
        own = dict(zip(self._unknowns, np.split(np.array(values), ends), strict=True))
        road, layout = self._base.freeway, self._layout
        sections = tuple(
            section.model_copy(update={"general_capacity": capacity})
            for section, capacity in zip(road.sections, own["capacities"].tolist(), strict=True)
        )
        shape = {name: own[name].item() for name in ("v_capacity", "jam_density", "capacity_drop")}
        factors = self._entering / road.demand * np.interp(layout.clock, self._knots, own["demand"])
        demand = tuple(DemandPoint(**each) for each in layout.profile(factors))
        changes = {
            "highway": road.model_copy(update=shape | {"sections": sections}),
            "days": self._base.conditions.model_copy(
                update={"demand": demand, "variation": own["variation"].item()}
            ),
        }
        if self._has_express:  # one toll stands in for whatever kept drivers out of the lane
            changes["controllers"] = (FixedToll(toll=own["toll"].item()),)  # type: ignore[assignment]
            changes["operations"] = self._base.rules_for(FixedToll()).model_copy(
                update={"toll_step": 1e-4, "toll_min": 0}
            )
        return self._base.model_copy(update=changes)

    def scenario(self, point: Array) -> Scenario:
        found = self._scenario(point, digits=4)
        return Scenario.from_dict(
            found.model_copy(update={"operations": self._base.operations}).to_dict()
        )

    def _misses(self, point: Array) -> Array:
        flows, speeds = modelled(self._scenario(point), self._layout, self._first_run)
        usual_flow = np.nan_to_num(self._flows).mean(axis=1, keepdims=True).clip(min=100)
        misses = speeds - self._speeds, _MPH_PER_FLOW * (flows - self._flows) / usual_flow
        return np.concatenate([np.nan_to_num(misses).ravel(), self._pull * point])

    def _all_misses(self, points: Array) -> Array:
        misses = np.array(spread(self._misses, points))
        self._spend(len(points) / self.size)  # in rounds
        return misses

    def refined(self, point: Array, rounds: int) -> tuple[float, Array]:
        low, high = np.log(self._low / self._usual), np.log(self._high / self._usual)

        def slopes(here: Array) -> Array:
            nudges = np.where(here + _NUDGE < high, _NUDGE, -_NUDGE)
            misses = self._all_misses(np.vstack([here, here + np.diag(nudges)]))
            return ((misses[1:] - misses[0]) / nudges[:, np.newaxis]).T

        start = np.clip(point, low + 1e-6, high - 1e-6)
        found = least_squares(
            self._misses, start, slopes, (low, high), max_nfev=rounds + 1, x_scale=0.1, ftol=1e-3
        )
        return float(found.cost), found.x

    def from_scratch(self) -> Array:
        """No slope leads to a queue that has not formed, so each section is tried as its cause."""
        sections = len(self._counted)
        points = np.zeros((sections, len(_TRIED_BOTTLENECKS), self.size))
        for index in range(sections):
            capacities = np.multiply(_TRIED_BOTTLENECKS, self._counted[index])
            points[index, :, index] = np.log(capacities / self._usual[index])
        costs = (
            (self._all_misses(points.reshape(-1, self.size)) ** 2).sum(axis=1).reshape(sections, -1)
        )
        starts = [
            points[index, costs[index].argmin()] for index in costs.min(axis=1).argsort()[:STARTS]
        ]
        _, best = min(
            (self.refined(each, FIRST_ROUNDS) for each in starts), key=lambda found: found[0]
        )
        return self.refined(best, ROUNDS)[1]

    def like(self, other: "Fit", point: Array) -> Array:
        """The point at which this fit has the values that `other` has at its own."""
        return point + np.log(other._usual / self._usual)
