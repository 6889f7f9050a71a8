"""A baseline: tolls by the time of day."""

import math
from typing import Annotated, Any, ClassVar, Literal

import numpy as np

from isc_core.model.controllers.base import Cells, Controller
from isc_core.model.controllers.rows import Rows
from isc_core.model.controllers.searching import SearchPlan
from isc_core.model.controllers.site import Site
from isc_core.model.days import CLOCK_SLACK, MAX_DEMAND_POINTS, hour_of_day, span_length
from isc_core.model.maths import Record, Value
from isc_core.model.operations import Operations
from isc_core.parameters import Parameter, Settings
from isc_core.wording import clock, dollars

_TOLL = Parameter(
    "Toll", "Give one toll for each zone.", unit="$", limits=(-1000, 1000), slider=(0, 15)
)


class Slot(Settings):
    hour: Annotated[float, hour_of_day("From", "The hour of the day from which these tolls apply.")]
    tolls: Annotated[tuple[Annotated[float, _TOLL], ...], _TOLL.as_note()]


# The clock picks the row outside the kernel, which is handed the toll as `seen.scheduled`.
_SLOTS = Rows(
    Slot,
    most=MAX_DEMAND_POINTS,
    per_zone=("tolls",),
    one_for_all=False,
    by_clock=True,
    in_kernel=False,
)


def _first_priced(rules: Operations, start: float, end: float) -> float:
    """When drivers first see the toll of a slot, which may begin while the lane is open to all."""
    if rules.is_priced(start):
        return start
    length = span_length(start, end) or 24  # a lone slot lasts all day
    openings = [opens for opens, _ in rules.hours or () if span_length(start, opens) < length]
    return min(openings, key=lambda opens: span_length(start, opens), default=start)


class Schedule(Controller):
    label: ClassVar[str] = "Schedule"
    plain_name: ClassVar[str] = "Time-of-day schedule"
    colours: ClassVar[tuple[str, str]] = ("#7a4a21", "#d2a679")
    dash: ClassVar[str] = "10px,3px,2px,3px,2px,3px"
    description: ClassVar[str] = "by time of day"
    latex: ClassVar[str] = r"u = \text{the toll of the present slot}"
    # It has a search of its own, which starts from what the other kinds charge.
    search_plan: ClassVar[SearchPlan | None] = None

    kind: Literal["schedule"] = "schedule"
    slots: Annotated[tuple[Slot, ...], _SLOTS]

    @classmethod
    def usual(cls, site: Site) -> dict[str, Any]:
        """A slot for each hour of the run, at $3 in the peaks and $1 outside them."""
        start_hour = site.days.start_hour
        span = range(math.floor(start_hour), math.ceil(start_hour + min(site.hours, 24)))
        peak_hours: set[int] = set()
        for start, end in site.days.peaks:
            until = end + 24 if end < start else end
            peak_hours |= {hour % 24 for hour in range(int(start), math.ceil(until))}
        slots = []
        for hour in sorted({hour % 24 for hour in span}):
            toll = 3.0 if hour in peak_hours else 1.0
            slots.append({"hour": hour, "tolls": [toll] * site.tolls})
        return {"slots": slots}

    def stated_tolls(self, tolls: int) -> list[tuple[float, ...]]:
        return [slot.tolls for slot in self.slots]

    @property
    def slot_hours(self) -> tuple[float, ...]:
        return tuple(slot.hour for slot in self.slots)

    def scheduled(self, clock_hours: Value) -> Value:
        """Before the first slot, the last one holds."""
        slot = np.searchsorted(self.slot_hours, (clock_hours + CLOCK_SLACK) % 24, "right") - 1
        return np.array([each.tolls for each in self.slots], float)[slot]

    def in_words(self) -> str:
        tolls = self.scheduled(np.array(self.slot_hours))
        span = dict.fromkeys((dollars(tolls.min()), dollars(tolls.max())))
        return f"Charge {' to '.join(span)} by a time-of-day schedule"

    def operator_table(self, site: Site) -> Cells:
        """The slots in the order in which the run meets them."""
        hours = sorted(self.slot_hours, key=lambda hour: (hour - site.days.start_hour + 1e-6) % 24)
        rows = []
        for hour, following in zip(hours, [*hours[1:], hours[0]], strict=True):
            start = _first_priced(site.rules, hour, following)
            rows.append([clock(start), *self.scheduled(hour).tolist()])
        return ["From", *site.toll_headings], rows

    @staticmethod
    def price(p: Record, x: Record, seen: Record) -> Value:
        return seen.scheduled
