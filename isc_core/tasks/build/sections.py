"""Lays a section around each station, with ramps that make up the differences in flow."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from isc_core.arrays import Array
from isc_core.detectors.corridor.survey import PERIOD_HOURS
from isc_core.model.days import MAX_DEMAND_POINTS
from isc_core.model.freeway.road import STEPS_PER_HOUR
from isc_core.model.freeway.sections import MAX_NAME
from isc_core.tasks.build.observed import Means, Observed

_MOST_LANES = 12
_RAMP_FLOW = 1500  # veh/h that a lane of an estimated ramp is given to carry
_LARGEST_OFF_RAMP, _LARGEST_ON_RAMP = 0.9, 10
_LEAST_FLOW = 30.0  # veh/h, to divide by
_EXPRESS_REACH = 1.0  # miles: an express station speaks for the sections this near
_APPROACH_MILES, _END_MILES = 1.0, 0.25  # of road before the first station, and after the last
_ROOM_MILES = 3.0  # before a first station that queues
_DIP = 0.85  # of a station's best mean speed: under it, it queued on some days


def _filled(values: Array) -> Array:
    """Each column's gaps are bridged from its other periods."""
    periods = np.arange(len(values))
    columns = [
        np.interp(periods, periods[known], column[known])
        if (known := np.isfinite(column)).any()
        else 0 * periods
        for column in values.T
    ]
    return np.array(columns, float).reshape(values.shape[::-1]).T


@dataclass(frozen=True)
class SectionPlan:
    """Arrays over sections have one for each mainline station."""

    observed: Observed
    general: list[int]  # places among the stations
    express: list[int | None]  # of the express station that speaks for the section
    along: Array  # every station's miles from the first, in the direction of travel
    edges: Array  # of the sections, likewise
    lead_hours: float  # run before the data begin, to fill the road
    queues_off_the_road: bool  # a queue was seen at the first station, with no room behind it

    @classmethod
    def of(cls, observed: Observed, v_free: float) -> "SectionPlan":
        general, express = observed.places("general"), observed.places("express")
        posts = np.array([station.milepost for station in observed.stations])
        along = (posts - posts[general[0]]) * math.copysign(
            1, posts[general[-1]] - posts[general[0]]
        )
        own = along[general]
        nearest: list[int | None] = []
        for mile in own:
            place = min(express, key=lambda each: abs(along[each] - mile), default=None)
            nearest.append(
                place if place is not None and abs(along[place] - mile) <= _EXPRESS_REACH else None
            )
        first = observed.every_day.speed[:, general[0]]
        is_queued = np.nanmin(first, initial=np.inf) < _DIP * np.nanmax(first, initial=0.0)
        has_room = is_queued and nearest[0] is None  # a zone's length sets what it is worth
        approach = _ROOM_MILES if has_room else _APPROACH_MILES
        edges = np.array([-approach, *(own[1:] + own[:-1]) / 2, own[-1] + _END_MILES])
        lengths = np.array([observed.stations[place].length or np.nan for place in general])
        if np.isfinite(lengths).all():
            edges = np.append(0, lengths.cumsum()) - lengths[0] / 2
        lead = PERIOD_HOURS * (math.ceil(np.ptp(edges) / v_free / PERIOD_HOURS) + 1)
        return cls(observed, general, nearest, along, edges, lead, is_queued and not has_room)

    @property
    def lead_periods(self) -> int:
        return round(self.lead_hours / PERIOD_HOURS)

    @property
    def clock(self) -> Array:
        """The middle of each period."""
        return self.observed.start_hour + PERIOD_HOURS * (
            np.arange(len(self.observed.every_day.flow)) + 0.5
        )

    def lengths(self, v_free: float) -> Array:
        return np.maximum(
            np.diff(self.edges).round(3), math.ceil(1000 * v_free / STEPS_PER_HOUR + 1) / 1000
        )

    def of_groups(self, values: Array) -> Array:
        """(groups, periods, sections) from (periods, stations); NaN where there is no station."""
        nothing = np.full(len(values), np.nan)
        express = np.transpose(
            [nothing if place is None else values[:, place] for place in self.express]
        )
        return np.array([values[:, self.general], express], float)

    @property
    def _priced_by(self) -> list[int]:
        """The station whose toll is each section's."""
        stations = self.observed.stations
        return [
            express if express is not None and stations[express].toll_zone else general
            for general, express in zip(self.general, self.express, strict=True)
        ]

    @property
    def toll_zones(self) -> list[str | None]:
        """Each section's zone, as the toll log names it."""
        return [self.observed.stations[place].toll_zone for place in self._priced_by]

    def tolls(self, means: Means) -> Array:
        """(periods, sections); 0 where none was logged. A gap in the log is bridged.

        Where the lane was shut to paying drivers on every day, the highest toll stands in.
        """
        logged = means.toll[:, self._priced_by].astype(float)
        tolls = _filled(logged)
        if means.shut is None:
            return tolls
        highest = np.where(tolls.any(axis=0), tolls.max(axis=0), tolls.max())
        return np.where(np.isnan(logged) & (means.shut[:, self._priced_by] > 0), highest, tolls)

    def by_row(self, values: Array) -> Array:
        """Along the last axis but one: each period gets the mean over its row of the files."""
        rows = np.floor(self.clock * 60 / max(self.observed.row_minutes, 60 * PERIOD_HOURS))
        together = np.equal.outer(rows, rows)
        return (together / together.sum(axis=1, keepdims=True)) @ values

    def bridged(self, values: Array) -> Array:
        """As `of_groups`, with no gaps. Lanes that no station counted are like their neighbours."""
        own = self.along[self.general]
        groups = self.of_groups(values)
        has_lanes = np.ones((len(groups), len(own)), bool)
        has_lanes[1] = [zone is not None for zone in self.toll_zones]
        for group, has_lane in zip(groups, has_lanes, strict=True):
            is_counted = np.isfinite(group).any(axis=0)
            group[:] = _filled(group)
            missing = has_lane & ~is_counted
            if is_counted.any() and missing.any():
                for period in group:
                    period[missing] = np.interp(own[missing], own[is_counted], period[is_counted])
        return groups

    def through_flows(self, means: Means) -> Array:
        """(periods, sections), both lane groups together."""
        return self.bridged(means.flow).sum(axis=0)

    def profile(self, values: Array) -> list[dict[str, float]]:
        """The first period's value also holds while the road fills."""
        hours, factors = self.clock.tolist(), values.round(4).tolist()
        if len(hours) + self.lead_periods < MAX_DEMAND_POINTS - 1:
            hours = [
                self.observed.start_hour - self.lead_hours,
                *hours,
                hours[-1] + PERIOD_HOURS / 2,
            ]
            factors = [factors[0], *factors, factors[-1]]
        points = sorted(
            (round(hour % 24, 4), factor) for hour, factor in zip(hours, factors, strict=True)
        )
        return [{"hour": hour, "factor": factor} for hour, factor in points]

    def _counted(self, means: Means, kind: str) -> Array:
        """(periods, gaps): the flow on this kind of ramp between each two stations."""
        counted = np.zeros((len(means.flow), len(self.general) - 1))
        for place in self.observed.places(kind):
            # A ramp's station beside a mainline one joins after it, or leaves before it.
            gap = (
                np.searchsorted(
                    self.along[self.general],
                    self.along[place],
                    "right" if kind == "on_ramp" else "left",
                )
                - 1
            )
            if 0 <= gap < counted.shape[1]:
                counted[:, gap] += _filled(means.flow[:, [place]])[:, 0]
        return counted

    def _ramps(self, means: Means, v_free: float) -> tuple[Array, Array]:
        """In veh/h. What a growing queue stores between two stations has not left by a ramp."""
        flows, speeds = (self.bridged(each)[0] for each in (means.flow, means.speed))
        density = flows / np.where(speeds > 1, speeds, v_free)
        stored = (density[:, 1:] + density[:, :-1]) / 2 * np.diff(self.along[self.general])
        gain = np.diff(self.through_flows(means)) + np.gradient(stored, PERIOD_HOURS, axis=0)
        joining, leaving = self._counted(means, "on_ramp"), self._counted(means, "off_ramp")
        uncounted = gain - joining + leaving
        return joining + np.maximum(uncounted, 0), leaving + np.maximum(-uncounted, 0)

    def sections(self, means: Means, v_free: float) -> list[dict[str, Any]]:
        through = np.maximum(self.through_flows(means), _LEAST_FLOW)
        joining, leaving = self._ramps(means, v_free)
        sections: list[dict[str, Any]] = []
        zones = self.toll_zones
        for index, length in enumerate(self.lengths(v_free).tolist()):
            station, express = self.observed.stations[self.general[index]], self.express[index]
            section: dict[str, Any] = {
                "name": (station.name or station.id)[:MAX_NAME],
                "milepost": round(station.milepost, 4),
                "length": length,
                "general_lanes": min(station.lanes, _MOST_LANES),
                "express_lanes": int(zones[index] is not None)
                if express is None
                else min(self.observed.stations[express].lanes, _MOST_LANES),
            }
            if index and zones[index] not in (None, zones[index - 1]):
                section["access"] = sections[-1]["express_lanes"] > 0
            if index and (flow := joining[:, index - 1]).any():
                # Enough lanes to carry what joined, and to win that share of a jammed road.
                share = min(float((flow / through[:, index]).max()), _LARGEST_OFF_RAMP)
                lanes = max(flow.max() / _RAMP_FLOW, station.lanes * share / (1 - share))
                section["ramp_lanes"] = min(math.ceil(lanes), _MOST_LANES)
                section["on_ramp"] = self.profile(
                    np.minimum(flow / through[:, 0], _LARGEST_ON_RAMP)
                )
            if index < leaving.shape[1] and leaving[:, index].any():
                section["off_ramp"] = self.profile(
                    np.minimum(leaving[:, index] / through[:, index], _LARGEST_OFF_RAMP)
                )
            sections.append(section)
        return sections
