"""What changes on the road over time: demand by hour of day, incidents, drivers' preferences."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from isc_core.model.maths import Value, floor, minimum
from isc_core.parameters import ContradictionError, Parameter, Settings

MAX_DEMAND_POINTS = 96
MAX_INCIDENTS = 20
MAX_PARTS = 60  # of a road: its segments or sections
MAX_PEAKS = 6
USUAL_PEAKS = ((6.0, 10.0), (15.0, 19.0))
CLOCK_SLACK = 1e-9  # hours: a time that rounds to just short of a clock hour has reached it
_STEP_HOURS = 1e-6  # the time in which one interval's value gives way to the next


def hour_of_day(label: str, help: str) -> Parameter:
    return Parameter(label, help, unit="h", limits=(0, 24), slider=(0, 24))


_Edge = Annotated[float, hour_of_day("Hours", "The start and end, as hours of the day.")]
Spans = Annotated[tuple[tuple[_Edge, _Edge], ...], Field(max_length=MAX_PEAKS)]


def check_spans(spans: Spans, field: str) -> None:
    for index, (start, end) in enumerate(spans):
        if not span_length(start, end):
            raise ContradictionError(
                f"{{0}} starts and ends at the same hour ({start:g}). For the whole day, give [0, "
                "24].",
                f"{field}.{index}",
            )


def is_within(span: tuple[float, float], clock_hours: Value) -> Value:
    return (clock_hours + CLOCK_SLACK - span[0]) % 24 < span_length(*span)


class Point(Settings):
    """A value at an hour of the day. With `until`, it holds from that hour to this one."""

    hour: Annotated[
        float, hour_of_day("Hour of day", "The time of day, not the time since the run began.")
    ]
    until: float | None = hour_of_day(
        "Until", "The value stays constant until this hour, like a count that covers an interval."
    ).default(None)

    @property
    def level(self) -> float:
        raise NotImplementedError

    @property
    def end(self) -> float:
        """It is past 24 if the interval crosses midnight."""
        return self.hour if self.until is None else self.hour + span_length(self.hour, self.until)


class DemandPoint(Point):
    factor: Annotated[
        float,
        Parameter(
            "Demand factor",
            "The demand at that hour, as a multiple of the highway's demand.",
            unit="× Q",
            limits=(0, 10),
            slider=(0, 1.5),
        ),
    ]

    @property
    def level(self) -> float:
        return self.factor


Profile = Annotated[tuple[DemandPoint, ...], Field(max_length=MAX_DEMAND_POINTS)]


def check_order(points: Sequence[Any], field: str) -> None:
    for index, (first, second) in enumerate(pairwise(points)):
        if first.hour >= second.hour:
            raise ContradictionError(
                f"{{0}} ({first.hour:g}) must be before {{1}} ({second.hour:g}).",
                f"{field}.{index}.hour",
                f"{field}.{index + 1}.hour",
            )


def check_profile(points: Sequence[Point], field: str, level_name: str = "factor") -> None:
    check_order(points, field)
    if points and points[-1].hour - points[0].hour == 24 and points[0].level != points[-1].level:
        raise ContradictionError(
            "{0} and {1} are both at midnight, so they must be equal.",
            f"{field}.0.{level_name}",
            f"{field}.{len(points) - 1}.{level_name}",
        )
    for index, point in enumerate(points):
        if point.until is None:
            continue
        following = (index + 1) % len(points)
        limit = points[following].hour + 24 * (following == 0)
        if not point.hour + _STEP_HOURS < point.end <= limit + CLOCK_SLACK:
            raise ContradictionError(
                f"{{0}} ({point.until:g}) must be after {{1}} ({point.hour:g}), and no later than "
                f"the next row's start ({points[following].hour:g}).",
                f"{field}.{index}.until",
                f"{field}.{index}.hour",
            )


def knots_of(points: Sequence[Point]) -> list[tuple[float, float]]:
    """The hours and values that straight lines join. An interval has one at each end."""
    knots = []
    for point in points:
        knots.append((point.hour, point.level))
        if point.until is not None:
            knots.append((point.end - _STEP_HOURS, point.level))
    return knots


def profile_at(points: Sequence[Point], clock_hours: Value) -> Value:
    """Straight lines between the points, repeated every 24 hours."""
    hours, levels = zip(*knots_of(points), strict=True)
    return np.interp(clock_hours, hours, levels, period=24)


def hours_in_peaks(peaks: Sequence[tuple[Value, Value]], hours: Value) -> Value:
    """A running total of the time in peaks, each its start in the run and its length, daily."""
    total = 0.0
    for start, length in peaks:
        days = floor((hours - start) * (1.0 / 24.0))
        total = total + days * length + minimum(hours - start - 24.0 * days, length)
    return total


class Incident(Settings):
    lanes: Literal["general", "express"] = "general"
    start_minutes: Annotated[
        float,
        Parameter(
            "Starts at",
            "Minutes from the start of the run.",
            unit="min",
            limits=(0, 1e6),
            slider=(0, 2880),
        ),
    ]
    minutes: Annotated[
        float,
        Parameter(
            "Lasts",
            "How long the capacity stays reduced.",
            unit="min",
            limits=(0.01, 1e6),
            slider=(5, 480),
            log=True,
        ),
    ]
    capacity_cut: Annotated[
        float,
        Parameter(
            "Capacity lost",
            "The share of capacity lost: 0.3 is 30%.",
            limits=(0, 0.95),
            slider=(0, 0.8),
        ),
    ]
    segment: int = Parameter(
        "Segment",
        "The segment, or freeway section, that the incident blocks. The first is number 1.",
        limits=(1, MAX_PARTS),
        slider=(1, 4),
        rare=True,
        whole=True,
    ).default(1)

    @property
    def hours(self) -> tuple[float, float]:
        return self.start_minutes / 60, (self.start_minutes + self.minutes) / 60


class Days(Settings):
    demand: Profile = ()
    incidents: Annotated[tuple[Incident, ...], Field(max_length=MAX_INCIDENTS)] = ()
    start_hour: float = hour_of_day(
        "Run starts at", "The hour of day at which the run begins."
    ).default(0.0)
    drift_per_day: float = Parameter(
        "Drift in willingness to pay",
        "With each day that passes, drivers act as if the toll were this much lower.",
        unit="$/day",
        limits=(-100, 100),
        slider=(-2, 2),
    ).default(0.0)
    variation: float | None = Parameter(
        "Day-to-day variation",
        "How much a freeway's demand varies between days, as a standard deviation: 0.04 is 4%.",
        limits=(0, 0.5),
        slider=(0, 0.15),
        when_on=0.04,
        rare=True,
    ).default(None)
    chance: float | None = Parameter(
        "Bunching",
        "How much a freeway's arrivals and lane choices vary at random from minute to minute. "
        "At 1, they vary as if each driver acted independently. When this is off, traffic is "
        "smooth.",
        limits=(0, 1),
        slider=(0, 1),
        when_on=1,
        rare=True,
    ).default(None)
    peak_hours: Spans | None = None

    @model_validator(mode="after")
    def _check_hours(self) -> Self:
        check_profile(self.demand, "demand")
        check_spans(self.peak_hours or (), "peak_hours")
        return self

    @property
    def is_steady(self) -> bool:
        return not (self.demand or self.incidents or self.drift_per_day)

    def demand_factor(self, hours: Value) -> Value:
        if not self.demand:
            return np.ones_like(hours, dtype=float)
        return profile_at(self.demand, hours + self.start_hour)

    @property
    def peaks(self) -> tuple[tuple[float, float], ...]:
        return USUAL_PEAKS if self.peak_hours is None else self.peak_hours

    def judged(self, horizon: float) -> list[tuple[float, float]]:
        """The peaks for `hours_in_peaks`, none overlapping; all day if the run touches none."""
        edges = sorted(
            {0.0, 24.0, *((end - self.start_hour) % 24 for peak in self.peaks for end in peak)}
        )
        spans: list[tuple[float, float]] = []
        for start, end in pairwise(edges):
            clock = (start + end) / 2 + self.start_hour
            if any((clock - first) % 24 < span_length(first, last) for first, last in self.peaks):
                spans.append((spans.pop()[0] if spans and spans[-1][1] == start else start, end))
        if not spans or spans[0][0] >= horizon - CLOCK_SLACK:
            return [(0.0, 24.0)]
        return [(start, end - start) for start, end in spans]

    def capacity_factor(self, hours: Value, lanes: str, segment: int) -> Value:
        """The share of capacity left on `segment` (from 0). The worst incident decides."""
        left = np.ones_like(hours, dtype=float)
        for incident in self.incidents:
            if (incident.lanes, incident.segment - 1) == (lanes, segment):
                start, end = incident.hours
                during = (hours >= start) & (hours < end)
                left = np.where(during, np.minimum(left, 1 - incident.capacity_cut), left)
        return left

    def breaks(self, horizon: float, daily: Sequence[float] = ()) -> Value:
        """The hours, from 0 to `horizon`, between which conditions change smoothly.

        `daily` are further clock hours to break at.
        """
        if not (daily or self.demand or self.incidents):
            return np.array([0.0, horizon])
        midnights = 24.0 * np.arange(horizon // 24 + 2) - self.start_hour
        points = [hour % 24 if hour > 24 else hour for hour, _ in knots_of(self.demand)]
        knots = np.add.outer(midnights, [*daily, *points]).ravel()
        edges = [edge for incident in self.incidents for edge in incident.hours]
        return np.unique(np.clip([0.0, horizon, *knots, *edges], 0.0, horizon))


def span_length(start: float, end: float) -> float:
    """A span may cross midnight."""
    return end - start if end >= start else end - start + 24
