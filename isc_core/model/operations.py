"""The rules of a real toll sign. Without them the loop is continuous, unbounded and exact."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from isc_core.model.days import Spans, check_spans, is_within, span_length
from isc_core.model.maths import Value
from isc_core.parameters import ContradictionError, Parameter, Settings, values_of

# 0.3 / 0.1 is 2.9999999999999996 in binary, and must still count as three steps.
GRID_SLACK = 1e-9


class Operations(Settings):
    update_minutes: float | None = Parameter(
        "Update interval",
        "The sign holds each toll this long.",
        symbol="Δ",
        unit="min",
        limits=(1e-3, 1440),
        slider=(0.5, 30),
        log=True,
        when_on=3,
    ).default(None)
    average_minutes: float | None = Parameter(
        "Averaging",
        "The controller sees the mean of the readings over this long.",
        unit="min",
        limits=(1e-3, 1440),
        slider=(0.5, 60),
        log=True,
        when_on=6,
    ).default(None)
    toll_step: float | None = Parameter(
        "Price step",
        "Posted tolls are rounded, half up, to a multiple of this.",
        unit="$",
        limits=(1e-4, 100),
        slider=(0.01, 1),
        log=True,
        when_on=0.25,
    ).default(None)
    toll_min: float | None = Parameter(
        "Lowest toll",
        "The sign never shows less.",
        unit="$",
        limits=(-1000, 1000),
        slider=(-10, 5),
        when_on=0.25,
    ).default(None)
    toll_max: float | None = Parameter(
        "Highest toll",
        "The sign never shows more.",
        unit="$",
        limits=(-1000, 1000),
        slider=(1, 30),
        when_on=8,
    ).default(None)
    max_change: float | None = Parameter(
        "Largest jump",
        "The most that a toll moves in one update.",
        unit="$",
        limits=(1e-4, 1000),
        slider=(0.25, 5),
        when_on=1,
    ).default(None)
    trip_max: float | None = Parameter(
        "Cap on a trip",
        "The tolls of all the zones together never come to more.",
        unit="$",
        limits=(-1000, 8000),
        slider=(1, 40),
        when_on=15,
    ).default(None)
    sensor_noise: float | None = Parameter(
        "Sensor noise",
        "Relative standard deviation of each reading: 0.05 is 5%.",
        limits=(0, 1),
        slider=(0, 0.3),
        when_on=0.05,
    ).default(None)
    seed: int | None = Parameter(
        "Noise seed",
        "The same seed gives the same noise. Without one it is 0.",
        limits=(0, 2**32 - 1),
        slider=(0, 50),
        whole=True,
        when_on=1,
    ).default(None)
    hours: Annotated[Spans, Field(min_length=1)] | None = None  # when the lane is priced

    @model_validator(mode="after")
    def _check_hours(self) -> Self:
        check_spans(self.hours or (), "hours")
        for index, (start, end) in enumerate(self.hours or ()):
            following = (index + 1) % len(self.hours or ())
            until = (self.hours or ())[following][0] + 24 * (following == 0)
            if start + span_length(start, end) > until:
                raise ContradictionError(
                    f"{{0}} ({start:g} to {end:g}) must end before {{1}} starts: list the hours in "
                    "order, and one that crosses midnight last.",
                    f"hours.{index}",
                    f"hours.{following}",
                )
        return self

    def is_priced(self, clock_hours: Value) -> Value:
        if not self.hours:
            return np.ones_like(clock_hours, bool)
        return np.any([is_within(span, clock_hours) for span in self.hours], axis=0)

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if (
            self.toll_min is not None
            and self.toll_max is not None
            and self.toll_min > self.toll_max
        ):
            self.require_below("toll_min", "toll_max")
        low, high = self.toll_range
        if low > high:
            raise ContradictionError(
                f"no multiple of {{0}} ({self.toll_step:g}) lies between "
                f"{{1}} ({self.toll_min:g}) and {{2}} ({self.toll_max:g}).",
                "toll_step",
                "toll_min",
                "toll_max",
            )
        if self.max_change and self.toll_step and not self.on_grid_below(self.max_change):
            raise ContradictionError(
                f"{{0}} ({self.max_change:g}) is under {{1}} ({self.toll_step:g}), so no toll "
                "could ever move.",
                "max_change",
                "toll_step",
            )
        return self

    def check_trip(self, tolls: int, path: str) -> None:
        least = tolls * self.toll_range[0]
        if tolls and self.on_grid_below(self.trip_max) < least - GRID_SLACK:
            raise ContradictionError(
                f"{{0}} ({self.trip_max:g}) is under the lowest tolls: {tolls} at {{1}} "
                f"come to {least:g}.",
                f"{path}.trip_max",
                f"{path}.toll_min",
            )

    def on_grid_below(self, limit: float | None) -> float:
        """An upper limit as the sign can keep it: a whole number of price steps."""
        if limit is None or not (step := self.toll_step):
            return math.inf if limit is None else limit
        return min(limit, round(math.floor(limit / step + GRID_SLACK) * step, 9))

    @property
    def toll_range(self) -> tuple[float, float]:
        """The lowest and highest toll that the sign can show, on the price grid."""
        low = -math.inf if self.toll_min is None else self.toll_min
        step = self.toll_step
        if step and math.isfinite(low):
            low = max(low, round(math.ceil(low / step - GRID_SLACK) * step, 9))
        return low, self.on_grid_below(self.toll_max)

    @property
    def is_sampled(self) -> bool:
        """Every rule but the lowest and highest toll acts at an update."""
        on_readings = self.update_minutes, self.average_minutes, self.sensor_noise
        return any((*on_readings, self.toll_step, self.max_change, self.trip_max is not None))

    def filled_from(self, defaults: "Operations") -> "Operations":
        """These rules, with `defaults` for those not set. A limit set here wins a conflict."""
        if not (values := values_of(defaults)):
            return self
        low, high = self.toll_range
        for name in ("toll_min", "toll_max"):
            if name in values:
                values[name] = min(max(values[name], low), high)
        merged = self.copy_with(**values | values_of(self))
        low, high = merged.toll_range
        off_grid = low > high or not merged.on_grid_below(merged.max_change)
        return merged.copy_with(toll_step=None) if off_grid else merged
