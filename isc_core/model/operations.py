"""The rules of a real toll sign. Without them the loop is continuous, unbounded and exact."""

import math
from typing import Annotated, Self

from pydantic import model_validator

from isc_core.parameters import ContradictionError, Parameter, Settings, values_of

# 0.3 / 0.1 is 2.9999999999999996 in binary, and must still count as three steps.
GRID_SLACK = 1e-9


class Operations(Settings):
    update_minutes: Annotated[
        float | None,
        Parameter(
            "Update interval",
            "Δ",
            "min",
            "The sign holds each toll this long.",
            limits=(1e-3, 1440),
            slider=(0.5, 30),
            log=True,
            main=True,
            when_on=3,
        ),
    ] = None
    average_minutes: Annotated[
        float | None,
        Parameter(
            "Averaging",
            "",
            "min",
            "The controller sees the mean of the readings over this long.",
            limits=(1e-3, 1440),
            slider=(0.5, 60),
            log=True,
            main=True,
            when_on=6,
        ),
    ] = None
    toll_step: Annotated[
        float | None,
        Parameter(
            "Price step",
            "",
            "$",
            "Posted tolls are rounded, half up, to a multiple of this.",
            limits=(1e-4, 100),
            slider=(0.01, 1),
            log=True,
            main=True,
            when_on=0.25,
        ),
    ] = None
    toll_min: Annotated[
        float | None,
        Parameter(
            "Lowest toll",
            "",
            "$",
            "The sign never shows less.",
            limits=(-1000, 1000),
            slider=(-10, 5),
            main=True,
            when_on=0.25,
        ),
    ] = None
    toll_max: Annotated[
        float | None,
        Parameter(
            "Highest toll",
            "",
            "$",
            "The sign never shows more.",
            limits=(-1000, 1000),
            slider=(1, 30),
            main=True,
            when_on=8,
        ),
    ] = None
    sensor_noise: Annotated[
        float | None,
        Parameter(
            "Sensor noise",
            "",
            "",
            "Relative standard deviation of each reading: 0.05 is 5%.",
            limits=(0, 1),
            slider=(0, 0.3),
            main=True,
            when_on=0.05,
        ),
    ] = None
    seed: Annotated[
        int | None,
        Parameter(
            "Noise seed",
            "",
            "",
            "The same seed gives the same noise. Without one it is 0.",
            limits=(0, 2**32 - 1),
            slider=(0, 50),
            whole=True,
            main=True,
            when_on=1,
        ),
    ] = None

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
        return self

    @property
    def toll_range(self) -> tuple[float, float]:
        """The lowest and highest toll that the sign can show, on the price grid."""
        low = -math.inf if self.toll_min is None else self.toll_min
        high = math.inf if self.toll_max is None else self.toll_max
        step = self.toll_step
        if step and math.isfinite(low):
            low = max(low, round(math.ceil(low / step - GRID_SLACK) * step, 9))
        if step and math.isfinite(high):
            high = min(high, round(math.floor(high / step + GRID_SLACK) * step, 9))
        return low, high

    @property
    def is_sampled(self) -> bool:
        """Averaging, rounding and noise all act on readings, so each makes the loop sampled."""
        return any((self.update_minutes, self.average_minutes, self.toll_step, self.sensor_noise))

    def filled_from(self, defaults: "Operations") -> "Operations":
        """These rules, with `defaults` for those not set. A limit set here wins a conflict."""
        if not (values := values_of(defaults)):
            return self
        low, high = self.toll_range
        for name in ("toll_min", "toll_max"):
            if name in values:
                values[name] = min(max(values[name], low), high)
        merged = self.model_copy(update=values | values_of(self))
        off_grid = merged.toll_range[0] > merged.toll_range[1]
        return merged.model_copy(update={"toll_step": None}) if off_grid else merged
