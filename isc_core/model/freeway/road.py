"""The freeway's settings, and the checks that they must pass together."""

import math
import re
from contextlib import suppress
from itertools import accumulate
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, ValidationError, model_serializer, model_validator

from isc_core.model.days import MAX_PARTS
from isc_core.model.freeway.defaults import with_freeway_defaults
from isc_core.model.freeway.sections import (
    MAX_MILES,
    Section,
    busiest,
    lane_capacity,
    lane_friction,
)
from isc_core.model.freeway.travellers import (
    BARRED,
    MAX_CLASSES,
    Pays,
    Traveller,
    plain_classes,
    rescaled,
    share_that,
    with_kinds,
)
from isc_core.model.freeway.zones import ZoneShape, shapes_of, zones_in
from isc_core.model.loop import MAX_TOLLS
from isc_core.model.objectives import FEDERAL_SHARE, FEDERAL_SPEED, speed_text
from isc_core.model.road import Family, Road
from isc_core.parameters import ContradictionError, Parameter
from isc_core.wording import bound, past_limit, unit_name

STEPS_PER_MINUTE = 6
STEPS_PER_HOUR = 60 * STEPS_PER_MINUTE
GROUPS = ("general", "express")
STRETCH_MILES = 1.0  # of express lane that a sign reads, with `zone_reading` "stretch"

_PLAIN_SHARES: dict[str, Pays] = {"exempt_share": 0, "barred_share": BARRED}
_SHARE_SLACK = 1e-5


def steps_in(minutes: float) -> int:
    return max(round(minutes * STEPS_PER_MINUTE), 1)


def _share(label: str, help: str) -> Parameter:
    return Parameter(label, help, limits=(0, 1), slider=(0, 0.5))


class Freeway(Road):
    label: ClassVar[str] = "Freeway"
    family: ClassVar[Family] = "freeway"
    part_name: ClassVar[str] = "section"
    toll_name: ClassVar[str] = "zone"
    has_general_capacity: ClassVar[bool] = True
    always_raced: ClassVar[tuple[str, ...]] = ("free",)
    ignored: ClassVar[tuple[str, ...]] = (
        "run.rho0",
        "run.max_swing",
        "days.drift",
        "alternatives",
        "appraisal",
    )

    kind: Literal["freeway"] = "freeway"
    demand: float = Parameter(
        "Demand",
        "Vehicles arriving at the start of the road when the demand factor is 1.",
        unit="veh/h",
        limits=(1, 50_000),
        slider=(2000, 12_000),
    ).default(7000.0)
    v_free: float = Parameter(
        "Free-flow speed", "Speed on an empty road.", unit="mph", limits=(20, 120), slider=(55, 80)
    ).default(68.0)
    v_capacity: float = Parameter(
        "Speed at capacity",
        "The speed when flow is at capacity. It must be between half the free-flow speed and "
        "the full free-flow speed.",
        unit="mph",
        limits=(10, 120),
        slider=(40, 65),
    ).default(52.0)
    general_capacity: float = lane_capacity("General").default(2000.0)
    express_capacity: float = lane_capacity("Express").default(1800.0)
    jam_density: float = Parameter(
        "Jam density",
        "A lane's density at a standstill.",
        unit="veh/mi",
        limits=(20, 500),
        slider=(120, 240),
    ).default(180.0)
    capacity_drop: float = Parameter(
        "Capacity drop",
        "The share of a bottleneck's capacity that is lost once a queue stands behind it.",
        limits=(0, 0.5),
        slider=(0, 0.25),
    ).default(0.07)
    breakpoint: float = Parameter(
        "Breakpoint",
        "Traffic keeps the free-flow speed up to this share of the density at capacity.",
        limits=(0, 0.99),
        slider=(0, 0.7),
    ).default(0.0)
    friction: float = lane_friction().default(0.0)
    value_of_time: float = Parameter(
        "Value of time",
        "What the median driver would pay to save an hour. This is an assumption, because "
        "detector and toll logs cannot reveal it.",
        unit="$/h",
        limits=(0, 1000),
        slider=(5, 80),
    ).default(25.0)
    value_shape: float = Parameter(
        "Likeness of drivers",
        "The shape parameter of the log-logistic distribution of values of time. A larger value "
        "makes drivers more alike.",
        limits=(0.1, 50),
        slider=(1, 6),
    ).default(2.0)
    bonus_minutes: float = Parameter(
        "Worth of reliability",
        "What drivers think a stretch of express lane is worth, in minutes, even when it saves "
        "no time.",
        unit="min/mi",
        limits=(0, 10),
        slider=(0, 1),
    ).default(0.2)
    notice_minutes: float = Parameter(
        "Saving that drivers notice",
        "When the express lane saves much less time than this, drivers who are willing to pay "
        "spread evenly over all the lanes.",
        unit="min",
        limits=(0.001, 100),
        slider=(0.1, 4),
    ).default(1.0)
    trip_miles: float = Parameter(
        "Trip length",
        "How far a driver travels, on average, before choosing a lane again. At 0, drivers "
        "choose again in every zone.",
        unit="mi",
        limits=(0, 1000),
        slider=(0, 20),
    ).default(0.0)
    standard_speed: float = Parameter(
        "Speed to hold",
        "The speed that the express lane must maintain. The federal standard is {45 mph}. Where "
        "the speed limit is below {50 mph}, it is {10 mph} below the limit.",
        unit="mph",
        limits=(5, 120),
        slider=(30, 60),
    ).default(FEDERAL_SPEED)
    standard_percent: float = Parameter(
        "Of each peak",
        "Every zone must maintain that speed for this share of each peak period. The federal "
        "standard is 90%.",
        unit="%",
        limits=(0, 100),
        slider=(50, 100),
    ).default(100 * FEDERAL_SHARE)
    # A zone's density as its sign reads it: that of its densest section, cell or stretch.
    zone_reading: Literal["section", "cell", "stretch"] = "section"
    travellers: (
        Annotated[tuple[Traveller, ...], Field(min_length=1, max_length=MAX_CLASSES)] | None
    ) = None
    # Beside `travellers`, these two follow from them.
    exempt_share: float = _share(
        "Share exempt", "The share of vehicles, such as carpools, that use the express lane free."
    ).default(0.08)
    barred_share: float = _share(
        "Share barred",
        "The share of vehicles that never enter the express lane, such as trucks and cars "
        "with no toll tag.",
    ).default(0.1)
    sections: Annotated[tuple[Section, ...], Field(min_length=1, max_length=MAX_PARTS)] = (
        Section(length=1, general_lanes=4, express_lanes=0),
        Section(length=4),
        Section(length=1, on_ramp=0.1, express_capacity=1650),
        Section(length=1, general_lanes=5, express_lanes=0),
    )

    @model_validator(mode="after")
    def _check_travellers(self) -> Self:
        if not self.travellers:
            return self
        if abs((total := sum(each.share for each in self.travellers)) - 1) > _SHARE_SLACK:
            raise ContradictionError(
                f"The shares of {{0}} add to {total:g}, and must add to 1.", "travellers"
            )
        for name, pays in _PLAIN_SHARES.items():
            share = share_that(pays, self.travellers)
            if name in self.model_fields_set and abs(getattr(self, name) - share) > _SHARE_SLACK:
                raise ContradictionError(
                    f"{{0}} ({getattr(self, name):g}) conflicts with {{1}}, in which it is "
                    f"{share:g}. Give the travellers alone.",
                    name,
                    "travellers",
                )
            vars(self)[name] = share
        vars(self)["travellers"] = with_kinds(self.travellers)
        return self

    @model_serializer(mode="wrap")
    def _without_what_follows(self, dump: Any) -> dict[str, Any]:
        left_out = _PLAIN_SHARES if self.travellers else ()
        return {name: value for name, value in dump(self).items() if name not in left_out}

    @classmethod
    def reconcile(cls, road: dict[str, Any], changed: set[str]) -> None:
        """New travellers replace the plain shares; a new plain share rescales the travellers.

        A ramp's new share replaces its flow, and its new flow replaces its share.
        """
        _drop_replaced_ramps(road, changed)
        if not road.get("travellers"):
            return
        if "travellers" in changed:
            for name in _PLAIN_SHARES.keys() - changed:
                road.pop(name, None)
            with suppress(ValidationError, TypeError):  # it is reported when the whole is checked
                stated = with_kinds([Traveller.model_validate(each) for each in road["travellers"]])
                for row, each in zip(road["travellers"], stated, strict=True):
                    row["kind"] = each.kind
        elif given := {name: road[name] for name in _PLAIN_SHARES.keys() & changed}:
            with suppress(ValidationError):  # it is reported when the whole is checked
                classes = [Traveller.model_validate(each) for each in road["travellers"]]
                shares = {name: share_that(pays, classes) for name, pays in _PLAIN_SHARES.items()}
                plain = cls.model_validate(dict.fromkeys(shares, 0) | given)
                if not any(each.paid_part for each in classes):  # then the other kind gives way
                    shares = dict.fromkeys(shares, 1 - plain.exempt_share - plain.barred_share)
                plain = cls.model_validate(shares | given)
                classes = rescaled(classes, plain.exempt_share, plain.barred_share)
                road["travellers"] = [each.model_dump() for each in classes]

    @model_validator(mode="after")
    def _check_traffic(self) -> Self:
        if not self.v_free / 2 <= self.v_capacity <= self.v_free:
            raise ContradictionError(
                f"{{0}} ({self.entered('v_capacity')}) must be between half of {{1}} "
                f"({self.entered('v_free')}) and its full value.",
                "v_capacity",
                "v_free",
            )
        if self.exempt_share + self.barred_share > 1 + 1e-12:
            raise ContradictionError(
                f"{{0}} ({self.exempt_share:g}) and {{1}} ({self.barred_share:g}) add to over 1.",
                "exempt_share",
                "barred_share",
            )
        for index, section in enumerate(self.sections):
            for group in GROUPS if section.express_lanes else GROUPS[:1]:
                capacity, field = self.capacity(section, group), f"{group}_capacity"
                least = capacity / self.v_capacity + capacity / self.v_free
                if self.jam_density < least:
                    raise ContradictionError(
                        f"{{0}} ({self.entered('jam_density')}) must be at least "
                        f"{_at_least(least, 'veh/mi')} for {{1}} ({capacity:g}), or a queue would "
                        "grow too fast for the model's time step.",
                        "jam_density",
                        f"sections.{index}.{field}" if getattr(section, field) else field,
                    )
        return self

    @model_validator(mode="after")
    def _check_layout(self) -> Self:
        for index, section in enumerate(self.sections):
            if not self.cells_in(section):
                raise ContradictionError(
                    f"{{0}} ({section.entered('length')}) must be at least one cell: "
                    f"{_at_least(self.v_free / STEPS_PER_HOUR, 'mi')}, or 10 seconds at {{1}}.",
                    f"sections.{index}.length",
                    "v_free",
                )
        for index, ramp, which in ((0, "on_ramp", "first"), (self.parts - 1, "off_ramp", "last")):
            if busiest(self.sections[index].as_given(ramp)):
                raise ContradictionError(
                    f"{{0}} must be 0: the {which} section has no {ramp.replace('_', '-')}.",
                    f"sections.{index}.{self.sections[index].ramp_key(ramp)}",
                )
        for amount, most, what in (
            (self.miles, MAX_MILES, "miles"),
            (self.tolls, MAX_TOLLS, "zones"),
        ):
            if amount > most + 1e-9:
                raise ContradictionError(
                    f"{{0}} make {past_limit(amount, most, what, 'g')}.", "sections"
                )
        return self

    @classmethod
    def with_defaults(cls, scenario: dict[str, Any]) -> dict[str, Any]:
        return with_freeway_defaults(scenario)

    def with_traffic_times(self, factor: float) -> Self:
        """With all its traffic scaled: the mainline's, and that of every ramp. It is not checked.

        A new `demand` alone would leave the ramps that are given in veh/h as they are.
        """
        sections = tuple(each.with_flows_times(factor) for each in self.sections)
        return self.copy_with(demand=factor * self.demand, sections=sections)

    def capacity(self, section: Section, group: str) -> float:
        """In veh/h/lane."""
        return getattr(section, f"{group}_capacity") or getattr(self, f"{group}_capacity")

    def cells_in(self, section: Section) -> int:
        return math.floor(section.length * STEPS_PER_HOUR / self.v_free + 1e-9)

    @property
    def cells(self) -> int:
        return sum(map(self.cells_in, self.sections))

    @property
    def edges(self) -> list[float]:
        """The miles from the road's start to each section's, and to its end."""
        return [0.0, *accumulate(section.length for section in self.sections)]

    @property
    def miles(self) -> float:
        return self.edges[-1]

    @property
    def zones(self) -> list[range]:
        """The sections of each zone."""
        return zones_in(self.sections)

    @property
    def zone_miles(self) -> list[float]:
        return [sum(self.sections[index].length for index in zone) for zone in self.zones]

    @property
    def zone_shapes(self) -> list[ZoneShape]:
        return shapes_of(self.sections, self.trip_miles)

    @property
    def classes(self) -> tuple[Traveller, ...]:
        return self.travellers or plain_classes(self.exempt_share, self.barred_share)

    @property
    def has_payers(self) -> bool:
        return any(each.share and each.paid_part for each in self.classes)

    @property
    def standard_share(self) -> float:
        return self.standard_percent / 100

    @property
    def standard_text(self) -> str:
        return speed_text(self.standard_speed)

    def friction_in(self, section: Section) -> float:
        return self.friction if section.friction is None else section.friction

    @property
    def tolls(self) -> int:
        return len(self.zones)

    @property
    def parts(self) -> int:
        return len(self.sections)

    @property
    def critical_density(self) -> float:
        """The density at which the express lane's tightest section is full, in veh/mi/lane."""
        priced = [section for section in self.sections if section.express_lanes]
        capacities = [self.capacity(section, "express") for section in priced]
        return min(capacities, default=self.express_capacity) / self.v_capacity

    @property
    def densest_reading(self) -> float:
        return 1.5 * self.jam_density  # noise may carry a reading past the jam

    def minutes_as_run(self, minutes: float) -> float:
        return steps_in(minutes) / STEPS_PER_MINUTE

    def has_express_lane(self, part: int) -> bool:
        return self.sections[part].express_lanes > 0

    def needs_frequencies(self, seeking: bool, given: bool) -> bool:
        return seeking and given and self.tolls > 0

    def section_name(self, index: int) -> str:
        name = self.sections[index].name
        return f"section {index + 1}" + (f" ({name})" if name else "")


def _drop_replaced_ramps(road: dict[str, Any], changed: set[str]) -> None:
    for path in changed:
        ramp = re.fullmatch(r"sections[.\[](\d+)\]?\.(o(?:n|ff)_ramp)(_flow)?", path)
        if not ramp:
            continue
        section = road["sections"][int(ramp[1])]
        own = ramp[2] + (ramp[3] or "")
        other = ramp[2] if ramp[3] else f"{ramp[2]}_flow"
        if section.get(own) is None:
            section.pop(own, None)
        elif f"sections.{ramp[1]}.{other}" not in changed:
            section.pop(other, None)


def _at_least(least: float, unit: str) -> str:
    """A lower bound as it is quoted, so that typing it in passes."""
    return f"{bound(math.ceil(least * 1000) / 1000, unit, math.ceil, 'g')} {unit_name(unit)}"
