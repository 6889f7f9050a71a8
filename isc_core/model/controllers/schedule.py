"""A baseline: tolls by the time of day."""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from isc_core.model.controllers.base import Controller
from isc_core.model.days import CLOCK_SLACK, MAX_DEMAND_POINTS, check_order, hour_of_day
from isc_core.model.maths import Record, Value
from isc_core.parameters import Parameter, Settings

_TOLL = Parameter("Toll", "One for each zone.", unit="$", limits=(-1000, 1000), slider=(0, 15))


class Slot(Settings):
    hour: Annotated[float, hour_of_day("From", "The clock hour from which these tolls hold.")]
    tolls: Annotated[tuple[Annotated[float, _TOLL], ...], _TOLL.as_note()]


class Schedule(Controller):
    label: ClassVar[str] = "Schedule"
    description: ClassVar[str] = "by time of day"
    latex: ClassVar[str] = r"u = \text{the toll of the present slot}"

    kind: Literal["schedule"] = "schedule"
    slots: Annotated[tuple[Slot, ...], Field(min_length=1, max_length=MAX_DEMAND_POINTS)]

    @model_validator(mode="after")
    def _check_slots(self) -> Self:
        check_order(self.slots, "slots")
        return self

    def stated_tolls(self, tolls: int) -> list[tuple[float, ...]]:
        return [slot.tolls for slot in self.slots]

    @property
    def slot_hours(self) -> tuple[float, ...]:
        return tuple(slot.hour for slot in self.slots)

    def scheduled(self, clock_hours: Value) -> Value:
        """Before the first slot, the last one holds."""
        slot = np.searchsorted(self.slot_hours, (clock_hours + CLOCK_SLACK) % 24, "right") - 1
        return np.array([each.tolls for each in self.slots], float)[slot]

    @staticmethod
    def price(p: Record, x: Record, seen: Record) -> Value:
        return seen.scheduled
