"""One stretch of a freeway: its lanes and its ramps."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Discriminator, Field, StrictBool, Tag, model_serializer, model_validator

from isc_core.model.days import MAX_DEMAND_POINTS, Point, Profile, check_profile, profile_at
from isc_core.model.maths import Value
from isc_core.parameters import ContradictionError, Parameter, Settings

MAX_MILES = 60
MAX_NAME = 60
RAMPS = ("on_ramp", "off_ramp")

_ON_RAMP = Parameter(
    "On-ramp",
    "The traffic that joins at the start of the section, as a share of the mainline demand.",
    unit="× Q",
    limits=(0, 10),
    slider=(0, 0.4),
)
_OFF_RAMP = Parameter(
    "Off-ramp",
    "The share of the traffic that leaves at the end of the section. It must be below 1.",
    limits=(0, 1),
    slider=(0, 0.4),
)


def _ramp_flow(label: str) -> Parameter:
    return Parameter(
        label,
        "The ramp's flow, given instead of a share. A single number is the flow when the "
        "mainline is at its busiest.",
        unit="veh/h",
        limits=(0, 50_000),
        slider=(0, 2000),
    )


class FlowPoint(Point):
    flow: Annotated[float, _ramp_flow("Ramp flow")]

    @property
    def level(self) -> float:
        return self.flow


FlowProfile = Annotated[tuple[FlowPoint, ...], Field(max_length=MAX_DEMAND_POINTS)]


def _number_or_profile(parameter: Parameter, profile: Any = Profile) -> Any:
    return Annotated[
        Annotated[float, parameter, Tag("(number)")] | Annotated[profile, Tag("(profile)")],
        Discriminator(lambda ramp: "(profile)" if isinstance(ramp, list | tuple) else "(number)"),
        parameter.as_note(),
    ]


def _optional_flow(label: str) -> Any:
    parameter = _ramp_flow(label)
    return Annotated[_number_or_profile(parameter, FlowProfile) | None, parameter.as_note()]


def lane_capacity(group: str, when_on: float | None = None) -> Parameter:
    return Parameter(
        f"{group} capacity",
        "The highest flow that one lane can carry. A section can override the highway's value.",
        unit="veh/h/lane",
        limits=(100, 4000),
        slider=(1200, 2400),
        when_on=when_on,
    )


def lane_friction(when_on: float | None = None) -> Parameter:
    return Parameter(
        "Friction",
        "How much congestion in the general lanes slows the express lane. Use 0 behind a "
        "barrier, and about 0.3 otherwise.",
        limits=(0, 0.99),
        slider=(0, 0.6),
        when_on=when_on,
    )


def _lanes(label: str, help: str, fewest: int) -> Parameter:
    return Parameter(label, help, limits=(fewest, 12), slider=(fewest, 6), whole=True)


Ramp = float | Profile
RampFlow = float | FlowProfile  # in veh/h


def ramp_at(ramp: Ramp | RampFlow, clock_hours: Value) -> Value:
    if isinstance(ramp, tuple):
        return profile_at(ramp, clock_hours) if ramp else np.zeros_like(clock_hours)
    return np.full_like(clock_hours, ramp)


def busiest(ramp: Ramp | RampFlow) -> float:
    return max((point.level for point in ramp), default=0.0) if isinstance(ramp, tuple) else ramp


class Section(Settings):
    name: Annotated[str, Field(max_length=MAX_NAME, strict=True)] | None = None
    milepost: float | None = Parameter(
        "{Milepost}",
        "The position of the section's detector. It is only used as a label.",
        unit="mi",
        limits=(-1e4, 1e4),
        slider=(0, 100),
        when_on=0,
    ).default(None)
    length: float = Parameter(
        "Length",
        "A section must be at least one model cell long, which is the distance that "
        "free-flowing traffic covers in 10 seconds.",
        unit="mi",
        limits=(0.01, MAX_MILES),
        slider=(0.25, 6),
    ).default(1.0)
    general_lanes: int = _lanes("General lanes", "Lanes that are free to all.", 1).default(3)
    express_lanes: int = _lanes(
        "Express lanes", "The number of tolled lanes, which may be 0.", 0
    ).default(1)
    general_capacity: float | None = lane_capacity("General", 1800).default(None)
    express_capacity: float | None = lane_capacity("Express", 1800).default(None)
    access: StrictBool = False  # drivers may change lane group at its start: a new zone
    on_ramp: _number_or_profile(_ON_RAMP) = 0.0  # type: ignore[valid-type]
    ramp_lanes: int = _lanes("Ramp lanes", "The number of lanes on the on-ramp.", 1).default(1)
    off_ramp: _number_or_profile(_OFF_RAMP) = 0.0  # type: ignore[valid-type]
    # Beside a flow, the ramp's share follows from it and from the scenario's demand: see ramps.py.
    on_ramp_flow: _optional_flow("On-ramp flow") = None  # type: ignore[valid-type]
    off_ramp_flow: _optional_flow("Off-ramp flow") = None  # type: ignore[valid-type]
    friction: float | None = lane_friction(0.3).default(None)
    appeal: float = Parameter(
        "Appeal",
        "How attractive a zone that starts here is to drivers, apart from time and money (in "
        "log odds).",
        limits=(-20, 20),
        slider=(-2, 2),
    ).default(0.0)

    def lanes(self, group: str) -> int:
        return self.general_lanes if group == "general" else self.express_lanes

    def ramp_key(self, ramp: str) -> str:
        """The key under which `on_ramp` or `off_ramp` was given: as a share, or as a flow."""
        return ramp if getattr(self, f"{ramp}_flow") is None else f"{ramp}_flow"

    def as_given(self, ramp: str) -> Ramp | RampFlow:
        return getattr(self, self.ramp_key(ramp))

    @property
    def has_flows(self) -> bool:
        return self.on_ramp_flow is not None or self.off_ramp_flow is not None

    def with_flows_times(self, factor: float) -> Self:
        flows: dict[str, RampFlow] = {}
        for key in ("on_ramp_flow", "off_ramp_flow"):
            flow = getattr(self, key)
            if isinstance(flow, tuple):
                flows[key] = tuple(point.copy_with(flow=factor * point.flow) for point in flow)
            elif flow is not None:
                flows[key] = factor * flow
        return self.copy_with(**flows) if flows else self

    @model_serializer(mode="wrap")
    def _without_what_follows(self, dump: Any) -> dict[str, Any]:
        left_out = [name for name in RAMPS if self.ramp_key(name) != name]
        return {name: value for name, value in dump(self).items() if name not in left_out}

    @model_validator(mode="before")
    @classmethod
    def _check_given_once(cls, given: Any) -> Any:
        for name in RAMPS if isinstance(given, dict) else ():
            if given.get(name) and given.get(f"{name}_flow") is not None:
                raise ContradictionError(
                    "{0} and {1} are the same ramp. Give one of them.", name, f"{name}_flow"
                )
        return given

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in RAMPS:
            key = self.ramp_key(name)
            points = self.as_given(name)
            if isinstance(points, tuple):
                check_profile(points, key, "factor" if key == name else "flow")
        if (share := busiest(self.off_ramp)) >= 1:
            raise ContradictionError(
                f"{{0}} ({share:g}) must be below 1: it is the share of the traffic that leaves.",
                "off_ramp",
            )
        if self.access and not self.express_lanes:
            raise ContradictionError(
                "{0} needs an express lane, but {1} is 0.", "access", "express_lanes"
            )
        return self
