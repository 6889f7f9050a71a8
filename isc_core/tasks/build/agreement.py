"""The model beside what the detectors measured, and beside the simplest forecast."""

from dataclasses import dataclass

import numpy as np

from isc_core.arrays import Array, Stored
from isc_core.model.days import is_within
from isc_core.model.objectives import FEDERAL_SPEED, speed_text
from isc_core.scenario.schema import Scenario
from isc_core.tasks.build.daily import known_mean
from isc_core.tasks.build.fit import Modelled
from isc_core.tasks.build.observed import Means
from isc_core.tasks.build.sections import SectionPlan
from isc_core.wording import percent, quantity

POOR_RMSE, POOR_SIDE = 10.0, 0.85


@dataclass(frozen=True)
class Picture:
    """Means over some days. NaN where nothing was counted."""

    speed: Stored  # (groups, periods, sections)
    share: Stored  # (periods, zones): of the traffic, in the express lane
    at_speed: Stored  # (zones,): the express lane's share of its worst peak at 45 mph

    @classmethod
    def measured(cls, means: Means, plan: SectionPlan, scenario: Scenario) -> "Picture":
        return cls._of(plan, scenario, *map(plan.of_groups, (means.flow, means.speed, means.fast)))

    @classmethod
    def modelled(cls, plan: SectionPlan, scenario: Scenario) -> "Picture":
        found = Modelled.of(scenario, plan)
        uncounted = 0 * plan.of_groups(np.zeros_like(plan.observed.every_day.flow))
        values = (each + uncounted for each in (found.flow, found.speed, found.fast(plan)))
        return cls._of(plan, scenario, *values)

    @classmethod
    def _of(
        cls, plan: SectionPlan, scenario: Scenario, flow: Array, speed: Array, fast: Array
    ) -> "Picture":
        def by_zone(values: Array) -> Array:
            zones = [known_mean(values[:, zone], 1) for zone in scenario.freeway.zones]
            return np.reshape(zones, (len(zones), len(values))).T

        peaks = [is_within(peak, plan.clock) for peak in scenario.conditions.peaks]
        at_speed = np.fmin.reduce([known_mean(by_zone(fast[1])[peak], 0) for peak in peaks])
        share = by_zone(flow[1] / np.maximum(flow.sum(axis=0), 1.0))
        return cls(*(each.astype(np.float32) for each in (speed, share, at_speed)))


def _rmse(forecast: Array, measured: Array) -> float | None:
    errors = (forecast - measured).ravel()
    errors = errors[np.isfinite(errors)]
    return float(np.sqrt(np.mean(errors**2))) if len(errors) else None


@dataclass(frozen=True)
class Agreement:
    """Errors are root mean squares over the stations and periods, of means over days."""

    rmse: float  # mph, in the general lanes
    right_side: float  # the share of those speeds on the same side of 45 mph
    express_rmse: float | None
    share_rmse: float | None  # of the express lane's share by zone, as a fraction
    at_speed_rmse: float | None

    @classmethod
    def of(cls, forecast: Picture, measured: Picture) -> "Agreement | None":
        if (rmse := _rmse(forecast.speed[0], measured.speed[0])) is None:
            return None
        speeds = np.array([forecast.speed[0], measured.speed[0]])
        sides = speeds[:, np.isfinite(speeds).all(axis=0)] >= FEDERAL_SPEED
        return cls(
            rmse,
            float((sides[0] == sides[1]).mean()),
            _rmse(forecast.speed[1], measured.speed[1]),
            _rmse(forecast.share, measured.share),
            _rmse(forecast.at_speed, measured.at_speed),
        )

    @property
    def is_poor(self) -> bool:
        return max(self.rmse, self.express_rmse or 0) > POOR_RMSE or self.right_side < POOR_SIDE

    def errors(self) -> dict[str, str]:
        """By what was forecast, for people."""
        speeds = {"General speed": self.rmse, "Express speed": self.express_rmse}
        shares = {"Express share": self.share_rmse, f"Peak at {speed_text()}": self.at_speed_rmse}
        return {
            name: quantity(error, "mph", decimals=1)
            if name in speeds
            else f"{100 * error:.1f} points"
            for name, error in (speeds | shares).items()
            if error is not None
        }

    def __str__(self) -> str:
        return (
            f"within {quantity(self.rmse, 'mph', decimals=1)} (RMSE), with "
            f"{percent(self.right_side, 2)} of them on the correct side of {speed_text()}"
        )
