"""The rules of a real toll sign. Without them the loop is continuous, unbounded and exact."""

import math
from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from isc_core.model.days import Spans, check_spans, is_within, span_length
from isc_core.model.maths import Value
from isc_core.parameters import ContradictionError, Parameter, Settings, in_zone, values_of
from isc_core.wording import as_entered

# 0.3 / 0.1 is 2.9999999999999996 in binary, and must still count as three steps.
GRID_SLACK = 1e-9
REOPENING = 0.9  # of the density at which the lane became carpools only
BY_THE_MILE = ("toll_min_per_mile", "toll_max_per_mile")
OF_A_FREEWAY = (*BY_THE_MILE, "carpools_only_density")


class Operations(Settings):
    update_minutes: float | None = Parameter(
        "Update interval",
        "How long the sign shows each toll before it is updated.",
        symbol="Δ",
        unit="min",
        limits=(1e-3, 1440),
        slider=(0.5, 30),
        log=True,
        when_on=3,
    ).default(None)
    average_minutes: float | None = Parameter(
        "Averaging",
        "The controller sees the detector readings averaged over this much time.",
        unit="min",
        limits=(1e-3, 1440),
        slider=(0.5, 60),
        log=True,
        when_on=6,
    ).default(None)
    toll_step: float | None = Parameter(
        "Price step",
        "Posted tolls are rounded to the nearest multiple of this amount. Halves round up.",
        unit="$",
        limits=(1e-4, 100),
        slider=(0.01, 1),
        log=True,
        when_on=0.25,
    ).default(None)
    toll_min: Annotated[
        float | tuple[float, ...] | None,
        Parameter(
            "Lowest toll",
            "The sign never shows a lower toll. On a freeway, you can give one for each zone.",
            unit="$",
            limits=(-1000, 1000),
            slider=(-10, 5),
            when_on=0.25,
        ).or_list(),
    ] = None
    toll_max: Annotated[
        float | tuple[float, ...] | None,
        Parameter(
            "Highest toll",
            "The sign never shows a higher toll. On a freeway, you can give one for each zone.",
            unit="$",
            limits=(-1000, 1000),
            slider=(1, 30),
            when_on=8,
        ).or_list(),
    ] = None
    toll_min_per_mile: float | None = Parameter(
        "Lowest toll by length",
        "This rate times a zone's length is the zone's minimum toll. If the lowest toll is "
        "higher, that applies instead.",
        unit="$/mi",
        limits=(0, 100),
        slider=(0, 1),
        when_on=0.1,
        rare=True,
    ).default(None)
    toll_max_per_mile: float | None = Parameter(
        "Highest toll by length",
        "This rate times a zone's length is the zone's maximum toll. If the highest toll is "
        "lower, that applies instead.",
        unit="$/mi",
        limits=(0, 100),
        slider=(0.25, 5),
        when_on=2,
        rare=True,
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
        "The most that the tolls of all zones may add up to. Above it, every zone's toll is "
        "scaled down to fit.",
        unit="$",
        limits=(-1000, 8000),
        slider=(1, 40),
        when_on=15,
    ).default(None)
    carpools_only_density: float | None = Parameter(
        "Carpools only above",
        "Above this density, a zone closes to drivers who pay the full toll. It reopens when "
        "the density is 10% below this value.",
        unit="veh/mi",
        limits=(0.1, 1000),
        slider=(10, 60),
        when_on=35,
        rare=True,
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
        "The same seed gives the same random noise. The default seed is 0.",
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
        for name, values in self.lists_by_zone().items():
            if not values:
                raise ContradictionError("{0} must be a number, or list one for each zone.", name)
        for zone in range(self._zones_listed):
            self._require_room(zone, self._path("toll_min", zone), self._path("toll_max", zone))
        by_mile = self.toll_min_per_mile, self.toll_max_per_mile
        if by_mile[0] is not None and by_mile[1] is not None and by_mile[0] > by_mile[1]:
            self.require_below("toll_min_per_mile", "toll_max_per_mile")
        if self.max_change and self.toll_step and not self.on_grid_below(self.max_change):
            raise ContradictionError(
                f"{{0}} ({self.max_change:g}) is under {{1}} ({self.toll_step:g}), so no toll "
                "could ever move.",
                "max_change",
                "toll_step",
            )
        return self

    def _path(self, name: str, zone: int) -> str:
        values = self.lists_by_zone().get(name)
        return f"{name}.{min(zone, len(values) - 1)}" if values else name

    def _require_room(self, zone: int, lower: str, upper: str, place: str = "") -> None:
        """Raise unless the zone's sign can show a toll. `lower` and `upper` name its limits."""
        low, high = self.range_in(zone)
        if low <= high:
            return
        least = as_entered(in_zone(self.toll_min, zone), "$")
        most = as_entered(in_zone(self.toll_max, zone), "$")
        if in_zone(self.toll_min, zone) > in_zone(self.toll_max, zone):
            raise ContradictionError(
                f"{{0}} ({least}{place}) must be below {{1}} ({most}{place}).", lower, upper
            )
        raise ContradictionError(
            f"no multiple of {{0}} ({self.toll_step:g}) lies between "
            f"{{1}} ({least}{place}) and {{2}} ({most}{place}).",
            "toll_step",
            lower,
            upper,
        )

    def lists_by_zone(self) -> dict[str, tuple[float, ...]]:
        limits = {"toll_min": self.toll_min, "toll_max": self.toll_max}
        return {name: value for name, value in limits.items() if isinstance(value, tuple)}

    @property
    def _zones_listed(self) -> int:
        return max(map(len, self.lists_by_zone().values()), default=1)

    @property
    def is_by_the_mile(self) -> bool:
        return self.toll_min_per_mile is not None or self.toll_max_per_mile is not None

    def over(self, zone_miles: Sequence[float]) -> "Operations":
        """With the limits by the mile made into limits by zone. The tighter of two limits holds."""
        limits: dict[str, tuple[float, ...] | None] = {}
        for name, tighter in (("toll_min", max), ("toll_max", min)):
            rate = getattr(self, f"{name}_per_mile")
            limits[f"{name}_per_mile"] = None
            if rate is None or not zone_miles:
                continue
            by_zone = []
            for zone, miles in enumerate(zone_miles):
                both = round(rate * miles, 9), in_zone(getattr(self, name), zone)
                by_zone.append(tighter(each for each in both if each is not None))
            limits[name] = tuple(by_zone)
        return self.copy_with(**limits)

    def check_miles(self, zone_miles: Sequence[float]) -> None:
        """Raise `ContradictionError` where a limit by the mile leaves a zone no toll to show."""
        by_zone = self.over(zone_miles)
        for zone in range(len(zone_miles)):
            paths = []
            for name in ("toll_min", "toll_max"):
                is_own = in_zone(getattr(by_zone, name), zone) == in_zone(getattr(self, name), zone)
                paths.append(self._path(name, zone) if is_own else f"{name}_per_mile")
            try:
                by_zone._require_room(zone, paths[0], paths[1], f" for zone {zone + 1}")
            except ContradictionError as error:
                fields = (f"operations.{field}" for field in error.fields)
                raise ContradictionError(error.template, *fields) from None

    def check_zones(self, tolls: int) -> None:
        """Raise `ContradictionError` unless each list has a limit for each of so many tolls."""
        for name, values in self.lists_by_zone().items():
            if len(values) != tolls:
                raise ContradictionError(
                    f"{{0}} lists {len(values)}, but the road needs {tolls}: one for each zone.",
                    f"operations.{name}",
                )

    def require_unset(self, names: Sequence[str], reason: str) -> None:
        """Raise `ContradictionError` for the first of these rules that is set."""
        for name in names:
            if getattr(self, name) is not None:
                raise ContradictionError(f"{{0}} {reason}", f"operations.{name}")

    def check_trip(self, tolls: int, path: str) -> None:
        least = sum(self.range_in(zone)[0] for zone in range(tolls))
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

    def range_in(self, zone: int) -> tuple[float, float]:
        """The lowest and highest toll that a zone's sign can show, on the price grid."""
        low = -math.inf if self.toll_min is None else in_zone(self.toll_min, zone)
        step = self.toll_step
        if step and math.isfinite(low):
            low = max(low, round(math.ceil(low / step - GRID_SLACK) * step, 9))
        return low, self.on_grid_below(in_zone(self.toll_max, zone))

    @property
    def limits(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The lowest tolls and the highest: one for all zones, or one for each."""
        lows, highs = zip(*map(self.range_in, range(self._zones_listed)), strict=True)
        return lows, highs

    @property
    def toll_range(self) -> tuple[float, float]:
        """The lowest and highest toll that any sign can show."""
        lows, highs = self.limits
        return min(lows), max(highs)

    @property
    def is_sampled(self) -> bool:
        """Every rule but the lowest and highest toll acts at an update."""
        on_readings = self.update_minutes, self.average_minutes, self.sensor_noise
        return any((*on_readings, self.toll_step, self.max_change, self.trip_max is not None))

    def filled_from(self, defaults: "Operations") -> "Operations":
        """These rules, with `defaults` for those not set. A limit set here wins a conflict."""
        if not (values := values_of(defaults)):
            return self
        lows, highs = self.limits
        for name in ("toll_min", "toll_max"):
            if name in values:
                values[name] = min(max(values[name], *lows), *highs)
        merged = self.copy_with(**values | values_of(self))
        has_no_room = any(low > high for low, high in zip(*merged.limits, strict=True))
        off_grid = has_no_room or not merged.on_grid_below(merged.max_change)
        return merged.copy_with(toll_step=None) if off_grid else merged
