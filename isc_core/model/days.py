"""What changes on the road over time: demand by hour of day, incidents, drivers' preferences."""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from isc_core.model.maths import Value
from isc_core.parameters import ContradictionError, Parameter, Settings

MAX_DEMAND_POINTS = 96
MAX_INCIDENTS = 20


class DemandPoint(Settings):
    hour: Annotated[
        float,
        Parameter(
            "Hour of day",
            "",
            "h",
            "A run starts at hour 0 unless start_hour says otherwise.",
            limits=(0, 24),
            slider=(0, 24),
        ),
    ]
    factor: Annotated[
        float,
        Parameter(
            "Demand factor",
            "",
            "× Q",
            "Demand at that hour, as a multiple of the highway's.",
            limits=(0, 10),
            slider=(0, 1.5),
        ),
    ]


class Incident(Settings):
    lanes: Literal["general", "express"] = "general"
    start_minutes: Annotated[
        float,
        Parameter(
            "Starts at",
            "",
            "min",
            "Minutes from the start of the run.",
            limits=(0, 1e6),
            slider=(0, 2880),
            main=True,
        ),
    ]
    minutes: Annotated[
        float,
        Parameter(
            "Lasts",
            "",
            "min",
            "How long capacity stays cut.",
            limits=(0.01, 1e6),
            slider=(5, 480),
            log=True,
            main=True,
        ),
    ]
    capacity_cut: Annotated[
        float,
        Parameter(
            "Capacity lost",
            "",
            "",
            "The share of capacity lost: 0.3 is 30%.",
            limits=(0, 0.95),
            slider=(0, 0.8),
            main=True,
        ),
    ]
    segment: Annotated[
        int,
        Parameter(
            "Segment",
            "",
            "",
            "Which segment it blocks, counted from 1.",
            limits=(1, 4),
            slider=(1, 4),
            whole=True,
        ),
    ] = 1

    @property
    def hours(self) -> tuple[float, float]:
        return self.start_minutes / 60, (self.start_minutes + self.minutes) / 60


class Days(Settings):
    demand: Annotated[tuple[DemandPoint, ...], Field(max_length=MAX_DEMAND_POINTS)] = ()
    incidents: Annotated[tuple[Incident, ...], Field(max_length=MAX_INCIDENTS)] = ()
    start_hour: Annotated[
        float,
        Parameter(
            "Run starts at",
            "",
            "h",
            "The hour of day at which the run begins.",
            limits=(0, 24),
            slider=(0, 24),
            main=True,
        ),
    ] = 0.0
    drift_per_day: Annotated[
        float,
        Parameter(
            "Drift in willingness to pay",
            "",
            "$/day",
            "Each day drivers act as if the toll were this much lower.",
            limits=(-100, 100),
            slider=(-2, 2),
            main=True,
        ),
    ] = 0.0

    @model_validator(mode="after")
    def _check_hours(self) -> Self:
        for index, (first, second) in enumerate(pairwise(self.demand)):
            if first.hour >= second.hour:
                raise ContradictionError(
                    f"{{0}} ({first.hour:g}) must be before {{1}} ({second.hour:g}).",
                    f"demand.{index}.hour",
                    f"demand.{index + 1}.hour",
                )
        if self.demand:
            first, last = self.demand[0], self.demand[-1]
            if last.hour - first.hour == 24 and first.factor != last.factor:
                raise ContradictionError(
                    "{0} and {1} are both at midnight, so they must be equal.",
                    "demand.0.factor",
                    f"demand.{len(self.demand) - 1}.factor",
                )
        return self

    @property
    def is_steady(self) -> bool:
        return not (self.demand or self.incidents or self.drift_per_day)

    def demand_factor(self, hours: Value) -> Value:
        """Straight lines between the points, repeated every 24 hours."""
        if not self.demand:
            return np.ones_like(hours, dtype=float)
        knots, factors = zip(*((point.hour, point.factor) for point in self.demand), strict=True)
        return np.interp(hours + self.start_hour, knots, factors, period=24)

    def capacity_factor(self, hours: Value, lanes: str, segment: int) -> Value:
        """The share of capacity left on `segment` (from 0). The worst incident decides."""
        left = np.ones_like(hours, dtype=float)
        for incident in self.incidents:
            if (incident.lanes, incident.segment - 1) == (lanes, segment):
                start, end = incident.hours
                during = (hours >= start) & (hours < end)
                left = np.where(during, np.minimum(left, 1 - incident.capacity_cut), left)
        return left

    def breaks(self, horizon: float) -> Value:
        """The hours, from 0 to `horizon`, between which conditions change smoothly."""
        midnights = 24.0 * np.arange(horizon // 24 + 2) - self.start_hour
        knots = np.add.outer(midnights, [point.hour for point in self.demand]).ravel()
        edges = [edge for incident in self.incidents for edge in incident.hours]
        return np.unique(np.clip([0.0, horizon, *knots, *edges], 0.0, horizon))
