"""A row of segments whose general lanes congest, so that the best toll is positive."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from isc_core.model.highways import base
from isc_core.model.maths import Record, Value, maximum, minimum, power
from isc_core.parameters import Parameter, Settings, values_of

MAX_SEGMENTS = 4


class Segment(Settings):
    length: float = base.LENGTH.default(3.0)
    gp_capacity: float = Parameter(
        "General-lane capacity",
        "The capacity of all the general lanes together.",
        symbol="c",
        unit="veh/h",
        limits=(100, 50_000),
        slider=(2000, 12_000),
    ).default(6000.0)
    demand_share: float = Parameter(
        "Share of demand",
        "This segment's demand as a multiple of the corridor's.",
        unit="× Q",
        limits=(0.01, 10),
        slider=(0.3, 1.5),
    ).default(1.0)


def _demand(p: Record, given: Record) -> tuple[Value, Value]:
    """All of the segment's demand, and the part of it that is in the express lane already."""
    demand = given.demand * base.segment_demand(p)
    return demand, minimum(demand, p.stay * given.upstream)


def delay_factor(p: Record, load: Value) -> Value:
    """General-lane travel time over its free-flow value, at flow / capacity = `load`."""
    return 1.0 + p.bpr_alpha * power(load, p.bpr_beta)


def _congested_hours(p: Record, given: Record, general_flow: Value) -> Value:
    load = maximum(general_flow, 0.0) * (1.0 / (p.gp_capacity * given.general_capacity))
    return delay_factor(p, load) * (p.length / p.v_free)


class Corridor(base.Highway):
    label: ClassVar[str] = "Simple corridor"
    latex: ClassVar[str] = (
        r"\begin{gathered} q_i = s_i + \frac{D_i - s_i}"
        r"{1 + \exp\left(a(L_i/v_i - T_i) + bu_i + \gamma_{EL} - \gamma_{GP}\right)} \\"
        r"s_i = \min(\text{stay}\cdot\rho_{i-1}v_{i-1},\ D_i) \\"
        r"\varepsilon_0\dot T_i = 1 + \alpha_{BPR}\left(\frac{D_i - q_i}{c_i}\right)^{\beta_{BPR}}"
        r" - \frac{T_i\,v_{free}}{L_i} \end{gathered}"
    )
    states: ClassVar[dict[str, float]] = {"rho": 1.0, "gp_hours": 0.01}
    segment: ClassVar[type[Settings] | None] = Segment
    has_general_capacity: ClassVar[bool] = True

    kind: Literal["corridor"] = "corridor"
    a: float = base.TIME_WEIGHT.default(20.0)
    b: float = base.TOLL_WEIGHT.default(0.335)
    gamma_el: float = base.EXPRESS_BIAS.default(1.71781)
    gamma_gp: float = base.GENERAL_BIAS.default(0.0)
    stay: float = Parameter(
        "Share that stays",
        "The share of express-lane traffic that stays in the lane for the next segment.",
        limits=(0, 1),
        slider=(0, 0.95),
    ).default(0.5)
    bpr_alpha: float = Parameter(
        "Delay at capacity",
        "The extra travel time in the general lanes at capacity, as a share of the free-flow time.",
        symbol="α_BPR",
        limits=(0, 100),
        slider=(0, 2),
    ).default(0.83)
    bpr_beta: float = Parameter(
        "Delay exponent",
        "How sharply general-lane delay rises with flow.",
        symbol="β_BPR",
        limits=(1, 20),
        slider=(1, 10),
    ).default(5.5)
    segments: Annotated[tuple[Segment, ...], Field(min_length=1, max_length=MAX_SEGMENTS)] = (
        Segment(),
    )

    @property
    def tolls(self) -> int:
        return len(self.segments)

    def segment_values(self) -> list[dict[str, float]]:
        shared = values_of(self)
        return [shared | values_of(segment) for segment in self.segments]

    def fastest_rate(self) -> float:
        return super().fastest_rate() * max(1.0, 1 / self.k_rho)  # T relaxes at v_free / (L ε₀)

    @staticmethod
    def start(p: Record, x: Record, given: Record) -> None:
        x.gp_hours = p.length / p.v_free

    @staticmethod
    def flow(p: Record, x: Record, given: Record, rate: Record, traffic: Record) -> None:
        base.express_lane(p, x, given, traffic)
        demand, staying = _demand(p, given)
        saved = x.gp_hours - traffic.express_hours
        traffic.inflow = staying + base.choosing_express(p, demand - staying, saved, given.toll)
        traffic.gp_flow, traffic.gp_hours = demand - traffic.inflow, x.gp_hours
        rate.rho = base.density_rate(p, traffic)
        behind = _congested_hours(p, given, traffic.gp_flow) - x.gp_hours
        rate.gp_hours = behind * (p.v_free / (p.length * p.eps_0))

    @staticmethod
    def relax(p: Record, x: Record, given: Record) -> None:
        x.gp_hours = _congested_hours(p, given, _demand(p, given)[0] - x.rho * base.speed(x.rho, p))

    @staticmethod
    def holding_toll(p: Record, rho: Value, given: Record) -> Value:
        (demand, staying), v = _demand(p, given), base.speed(rho, p)
        saved = _congested_hours(p, given, demand - rho * v) - p.length / v
        return base.toll_for_choice(p, demand - staying, saved, rho * v - staying)
