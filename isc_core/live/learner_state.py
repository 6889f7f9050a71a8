"""What a `ScheduleLearner` is told, and what it stores."""

from datetime import date
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, FiniteFloat, model_validator

from isc_core.arrays import Array
from isc_core.live.record import Record, Rows
from isc_core.live.saving import Count
from isc_core.model.controllers.schedule import Schedule
from isc_core.model.days import USUAL_PEAKS, Spans, check_spans, is_within
from isc_core.model.freeway.road import Freeway
from isc_core.model.loop import MAX_TOLLS
from isc_core.model.objectives import FEDERAL_SHARE
from isc_core.model.operations import BY_THE_MILE, Operations
from isc_core.parameters import ContradictionError, Parameter, Settings, declared
from isc_core.scenario.schema import Scenario

Kind = Literal["gisc", "hmisc", "fxisc"]
Dates = tuple[date, ...]
Amounts = tuple[tuple[Annotated[FiniteFloat, Field(ge=0)], ...], ...]


def _amount(label: str, help: str) -> Parameter:
    help += " The default is about a tenth of the toll."
    return Parameter(label, help, unit="$", limits=(1e-4, 1000), slider=(0.25, 2), when_on=0.5)


class LearnerSettings(Settings):
    schedule: Schedule  # that it started from
    operations: Operations
    controller: Kind
    dither: float | None = _amount(
        "Set the dither",
        "The dither is the small trial change from which the controller learns. This is how far "
        "a posted toll may differ from the schedule.",
    ).default(None)
    max_daily_change: float | None = _amount(
        "Set the daily change", "The largest change that the schedule may make in one day."
    ).default(None)
    standard_percent: float = declared(Freeway)["standard_percent"].default(100 * FEDERAL_SHARE)
    peak_hours: Annotated[Spans, Field(min_length=1)] = USUAL_PEAKS

    @model_validator(mode="after")
    def _check(self) -> Self:
        zones = len(self.schedule.slots[0].tolls)
        if not 1 <= zones <= MAX_TOLLS:
            raise ContradictionError(
                f"{{0}} must list from 1 to {MAX_TOLLS} tolls.", "schedule.slots.0.tolls"
            )
        self.schedule.check_tolls(zones, "zone")
        self.operations.require_unset(
            BY_THE_MILE, "needs the zones' lengths. List each zone's limit in dollars instead."
        )
        self.operations.check_zones(zones)
        self.operations.check_trip(zones, "operations")
        check_spans(self.peak_hours, "peak_hours")
        caps = {
            "toll_max": self.operations.toll_range[1],
            "trip_max": self.operations.on_grid_below(self.operations.trip_max),
        }
        for name, cap in caps.items():
            if cap <= 0:
                raise ContradictionError(
                    "{0} allows no toll above 0, so there is no revenue to maximise.",
                    f"operations.{name}",
                )
        for name in ("dither", "max_daily_change"):
            if not self.operations.on_grid_below(getattr(self, name)):
                raise ContradictionError(
                    "{0} is less than {1}, so the sign could not show it.",
                    name,
                    "operations.toll_step",
                )
        return self

    def priced_minutes(self, spans: Spans) -> Array:
        """(spans, slots): how long the lane is priced in each."""
        return self._minutes(spans, priced=True)

    def unpriced_minutes(self, spans: Spans) -> Array:
        """(spans, slots): how long the lane is open to all in each."""
        return self._minutes(spans, priced=False)

    def _minutes(self, spans: Spans, priced: bool) -> Array:
        starts, clock = self.schedule.slot_hours, (np.arange(24 * 60) + 0.5) / 60
        slot = (np.searchsorted(starts, clock, "right") - 1) % len(starts)
        is_wanted = self.operations.is_priced(clock) == priced
        counted = [is_wanted & is_within(span, clock) for span in spans]
        return np.array([np.bincount(slot, each, len(starts)) for each in counted])


def standard_of(scenario: Scenario) -> dict[str, Any]:
    """As a learner's settings. A freeway judges the peaks that its run touches, or else the run."""
    days, hours = scenario.conditions, scenario.run.hours
    if not isinstance(road := scenario.highway, Freeway):
        return {"peak_hours": days.peaks or ((0, 24),)}
    clock = days.start_hour + np.arange(0, min(hours, 24), 1 / 60)
    run = (days.start_hour, (days.start_hour + hours) % 24) if hours < 24 else (0, 24)
    peaks = [span for span in days.peaks if is_within(span, clock).any()]
    return {"standard_percent": road.standard_percent, "peak_hours": peaks or [run]}


class MeasuredDay(Settings):
    tolls: Amounts
    revenue: Amounts
    traffic: Annotated[FiniteFloat, Field(gt=0)]


class LearnerState(LearnerSettings):
    format: Literal["toll-tuner learner"]
    version: Literal[1, 2]
    days: Count
    dates: Dates  # of the latest days that were given one, in order
    states: dict[str, Rows]  # the controller's, by name
    lately_slow: Amounts  # a fading mean of the share of time that was slow
    lately_unpriced_slow: Amounts | None = None  # likewise, outside the priced hours
    recent: tuple[MeasuredDay, ...]  # oldest first
    record: Record | None = None  # version 1 has none: its schedule has yet to prove itself

    @property
    def is_in_shape(self) -> bool:
        shape = [len(slot.tolls) for slot in self.schedule.slots]
        record = self.record or Record(self.lately_slow)
        tables = [self.lately_slow, record.tolls, *self.states.values()]
        if self.lately_unpriced_slow is not None:
            tables.append(self.lately_unpriced_slow)
        tables += [table for day in self.recent for table in (day.tolls, day.revenue)]
        return all(list(map(len, table)) == shape for table in tables) and all(
            len(day) == 2 + len(self.peak_hours) * shape[0] and day[0] > 0 <= min(day)
            for day in (*record.proof, *record.trial)
        )
