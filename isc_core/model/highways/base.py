"""What every highway shares: the speed curve, the density balance and the lane choice."""

from types import SimpleNamespace
from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from isc_core.model.maths import Record, Value, exp_of_line
from isc_core.model.road import Family, Road
from isc_core.parameters import Parameter, Settings, values_of

LENGTH = Parameter(
    "Length",
    "Length of the tolled segment.",
    symbol="L",
    unit="mi",
    limits=(0.01, 100),
    slider=(0.1, 10),
    log=True,
)
TIME_WEIGHT = Parameter(
    "Weight on time",
    "How much an hour of travel time deters a driver.",
    symbol="a",
    unit="1/h",
    limits=(0, 1000),
    slider=(0.05, 50),
    log=True,
)
TOLL_WEIGHT = Parameter(
    "Weight on the toll",
    "How much a {dollar} of toll deters a driver.",
    symbol="b",
    unit="1/$",
    limits=(1e-4, 100),
    slider=(0.03, 3),
    log=True,
)
EXPRESS_BIAS = Parameter(
    "Bias against the express lane",
    "Reluctance to take the express lane that time and toll do not explain.",
    symbol="γ_EL",
    limits=(-50, 50),
    slider=(-3, 5),
)
GENERAL_BIAS = Parameter(
    "Bias against the general lanes",
    "Reluctance to take the general lanes that time does not explain.",
    symbol="γ_GP",
    limits=(-50, 50),
    slider=(-3, 5),
)


def _miles_and_hours(rho: Value, p: Record) -> tuple[Value, Value]:
    """The speed curve as a fraction, so that a travel time need not wait for the speed."""
    steepness = 4.0 / (p.rho_jam - p.rho_critical)
    midpoint = 0.5 * (p.rho_jam + p.rho_critical)
    jammed = exp_of_line(steepness, rho, -steepness * midpoint)
    return p.v_free + p.v_jam * jammed, 1.0 + jammed


def speed(rho: Value, p: Record) -> Value:
    """Speed in mph at density `rho`; `p` has v_free, v_jam, rho_critical and rho_jam."""
    miles, hours = _miles_and_hours(rho, p)
    return miles / hours


def segment_demand(p: Record) -> Value:
    """In veh/h, at a demand factor of 1."""
    return p.demand * getattr(p, "demand_share", 1.0)


def express_lane(p: Record, x: Record, given: Record, traffic: Record) -> None:
    miles, hours = _miles_and_hours(x.rho, p)
    traffic.speed = given.express_capacity * (miles / hours)
    traffic.express_hours = (p.length / given.express_capacity) * hours / miles
    traffic.outflow = x.rho * traffic.speed


def density_rate(p: Record, traffic: Record) -> Value:
    return (traffic.inflow - traffic.outflow) * (p.k_rho / (p.length * p.eps_0))


def choosing_express(p: Record, drivers: Value, hours_saved: Value, toll: Value) -> Value:
    """How many of `drivers` take the express lane (a logit choice)."""
    reluctance = p.b * toll + (p.gamma_el - p.gamma_gp)
    return drivers / (1.0 + exp_of_line(-p.a, hours_saved, reluctance))


def toll_for_choice(p: Record, drivers: Value, hours_saved: Value, chosen: Value) -> Value:
    """The inverse of `choosing_express`; not finite where no toll gives `chosen`."""
    with np.errstate(all="ignore"):
        odds_against = np.log(np.divide(drivers - chosen, chosen))
    return (odds_against - (p.gamma_el - p.gamma_gp) + p.a * hours_saved) / p.b


class Highway(Road):
    """A row of tolled segments. A subclass gives the equations of one segment.

    In them `p` holds the segment's parameters, `x` its state and `traffic` its outputs
    (`isc_core.model.signals`). `given` holds the `toll` as drivers perceive it, factors on the
    `demand`, `express_capacity` and `general_capacity`, and the express flow from `upstream`.
    """

    family: ClassVar[Family] = "lab"
    latex: ClassVar[str]
    # Each state with the size below which its error counts as absolute; rho comes first.
    states: ClassVar[dict[str, float]] = {"rho": 1.0}
    segment: ClassVar[type[Settings] | None] = None  # declares what differs by segment

    eps_0: float = Parameter(
        "Highway time scale",
        "A smaller value makes the traffic react faster.",
        symbol="ε₀",
        limits=(1e-6, 1000),
        slider=(0.003, 3),
        log=True,
    ).default(1.0)
    v_free: float = Parameter(
        "Free-flow speed",
        "Speed on an empty lane.",
        symbol="v_free",
        unit="mph",
        limits=(1, 200),
        slider=(40, 85),
    ).default(65.0)
    v_jam: float = Parameter(
        "Jam speed",
        "Speed in a full jam.",
        symbol="v_jam",
        unit="mph",
        limits=(0.01, 200),
        slider=(1, 35),
    ).default(5.0)
    rho_critical: float = Parameter(
        "Critical density",
        "Below this density traffic flows freely.",
        symbol="ρ_critical",
        unit="veh/mi",
        limits=(0, 1000),
        slider=(10, 60),
    ).default(25.0)
    rho_jam: float = Parameter(
        "Jam density",
        "Above this density the lane is in gridlock.",
        symbol="ρ_jam",
        unit="veh/mi",
        limits=(1, 1000),
        slider=(30, 200),
    ).default(80.0)
    k_rho: float = Parameter(
        "Density rate",
        "How fast density responds to the difference between inflow and outflow.",
        symbol="k_ρ",
        limits=(1e-4, 1e4),
        slider=(0.1, 10),
        log=True,
    ).default(1.0)

    @model_validator(mode="after")
    def _check_speed_curve(self) -> Self:
        self.require_below("rho_critical", "rho_jam")
        self.require_below("v_jam", "v_free")
        return self

    def segment_values(self) -> list[dict[str, float]]:
        """The parameters that `flow` reads, one dict per segment."""
        return [values_of(self)]

    def fastest_rate(self) -> float:
        """The quickest the highway moves by itself, per hour."""
        shortest = min(segment["length"] for segment in self.segment_values())
        return self.k_rho * self.v_free / (shortest * self.eps_0)

    @staticmethod
    def start(p: Record, x: Record, given: Record) -> None:
        """Set the states other than `x.rho` to their starting values."""

    @staticmethod
    def flow(p: Record, x: Record, given: Record, rate: Record, traffic: Record) -> None:
        """Call `express_lane`. Then set `rate`, and traffic's inflow, gp_flow and gp_hours."""
        raise NotImplementedError

    @staticmethod
    def relax(p: Record, x: Record, given: Record) -> None:
        """Set the states other than `x.rho` to what they are if `x.rho` is an equilibrium."""

    @staticmethod
    def holding_toll(p: Record, rho: Value, given: Record) -> Value:
        """The toll at which `rho` is an equilibrium; not finite where there is none."""
        raise NotImplementedError


def run_segment(kind: type[Highway], p: Record, x: Record, given: Record) -> tuple[Record, Record]:
    """One segment's rates of change, and its traffic."""
    rate, traffic = SimpleNamespace(), SimpleNamespace(rho=x.rho)
    kind.flow(p, x, given, rate, traffic)
    traffic.vehicle_hours = x.rho * p.length + traffic.gp_flow * traffic.gp_hours
    traffic.saved_hours = traffic.inflow * (traffic.gp_hours - traffic.express_hours)
    return rate, traffic
