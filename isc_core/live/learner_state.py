"""What a `ScheduleLearner` is told, and what it stores."""

from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, FiniteFloat, model_validator

from isc_core.live.sign_state import Count
from isc_core.model.controllers.schedule import Schedule
from isc_core.model.loop import MAX_TOLLS
from isc_core.model.operations import Operations
from isc_core.parameters import ContradictionError, Parameter, Settings

Kind = Literal["gisc", "hmisc", "fxisc"]
Rows = tuple[tuple[FiniteFloat, ...], ...]  # by slot and zone
Amounts = tuple[tuple[Annotated[FiniteFloat, Field(ge=0)], ...], ...]


def _amount(label: str, help: str) -> Parameter:
    help += " Unless given, about a tenth of the toll."
    return Parameter(label, "", "$", help, limits=(1e-4, 1000), slider=(0.25, 2), when_on=0.5)


class LearnerSettings(Settings):
    schedule: Schedule  # that it started from
    operations: Operations
    controller: Kind
    dither: Annotated[
        float | None, _amount("Set the dither", "How far a posted toll may lie from the schedule.")
    ] = None
    max_daily_change: Annotated[
        float | None, _amount("Set the daily change", "The most that the schedule moves in a day.")
    ] = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        zones = len(self.schedule.slots[0].tolls)
        if not 1 <= zones <= MAX_TOLLS:
            raise ContradictionError(
                f"{{0}} must list from 1 to {MAX_TOLLS} tolls.", "schedule.slots.0.tolls"
            )
        self.schedule.check_tolls(zones, "zone")
        self.operations.check_trip(zones, "operations")
        for name in ("toll_max", "trip_max"):
            if self.operations.on_grid_below(getattr(self.operations, name)) <= 0:
                raise ContradictionError(
                    "{0} allows no toll above 0, so there is no revenue to seek.",
                    f"operations.{name}",
                )
        for name in ("dither", "max_daily_change"):
            if not self.operations.on_grid_below(getattr(self, name)):
                raise ContradictionError(
                    "{0} is under {1}, so the sign could not show it.", name, "operations.toll_step"
                )
        return self

    @property
    def priced_slots(self) -> NDArray[np.bool_]:
        """(slots, 1): whether the lane is priced at any time of the slot."""
        slots = np.array(self.schedule.slot_hours)
        priced = self.operations.is_priced(slots)
        for start, _ in self.operations.hours or ():
            priced[np.searchsorted(slots, start % 24, "right") - 1] = True
        return priced[:, None]


class MeasuredDay(Settings):
    tolls: Amounts
    revenue: Amounts
    traffic: Annotated[FiniteFloat, Field(gt=0)]


class LearnerState(LearnerSettings):
    format: Literal["toll-tuner learner"]
    version: Literal[1]
    days: Count
    dates: tuple[date, ...]  # of the latest days that were given one, in order
    states: dict[str, Rows]  # the controller's, by name
    lately_slow: Amounts  # a fading mean of the share of time under 45 mph
    recent: tuple[MeasuredDay, ...]  # oldest first
