"""The paper's second highway: the inflow follows the toll with a lag."""

from typing import ClassVar, Literal

from isc_core.model.highways import base
from isc_core.model.maths import Record, Value, clip, kept_inside, where
from isc_core.parameters import Parameter


def _wanted_inflow(p: Record, given: Record) -> Value:
    return 0.5 * given.demand * p.demand - p.a_tilde * given.toll


class DynamicHighway(base.Highway):
    label: ClassVar[str] = "Driver dynamics"
    latex: ClassVar[str] = (
        r"\dot q = -\frac{k_m}{\varepsilon_0}\left(q - \frac{Q}{2} + \tilde a u\right),"
        r"\quad 0 \le q \le Q"
    )
    states: ClassVar[dict[str, float]] = {"rho": 1.0, "q": 60.0}
    has_general_speed: ClassVar[bool] = False

    kind: Literal["dynamic"] = "dynamic"
    length: float = base.LENGTH.default(0.7)
    k_m: float = Parameter(
        "Driver rate",
        "How fast drivers adjust to a new toll.",
        symbol="k_m",
        unit="1/h",
        limits=(1e-4, 1e5),
        slider=(0.1, 100),
        log=True,
    ).default(1.0)
    a_tilde: float = Parameter(
        "Toll sensitivity",
        "Inflow lost for each {dollar} of toll.",
        symbol="ã",
        unit="veh/h/$",
        limits=(0.01, 1e5),
        slider=(10, 1000),
        log=True,
    ).default(100.0)

    def fastest_rate(self) -> float:
        return max(super().fastest_rate(), self.k_m / self.eps_0)

    @staticmethod
    def start(p: Record, x: Record, given: Record) -> None:
        x.q = given.demand * p.demand / 3

    @staticmethod
    def flow(p: Record, x: Record, given: Record, rate: Record, traffic: Record) -> None:
        base.express_lane(p, x, given, traffic)
        demand = given.demand * p.demand
        traffic.inflow = clip(x.q, 0.0, demand)
        traffic.gp_flow = demand - traffic.inflow
        traffic.gp_hours = 0.0  # this highway does not model the general lanes' speed
        rate.rho = base.density_rate(p, traffic)
        adjustment = (_wanted_inflow(p, given) - x.q) * (p.k_m / p.eps_0)
        rate.q = kept_inside(adjustment, x.q, 0.0, demand)

    @staticmethod
    def relax(p: Record, x: Record, given: Record) -> None:
        x.q = clip(_wanted_inflow(p, given), 0.0, p.demand)

    @staticmethod
    def holding_toll(p: Record, rho: Value, given: Record) -> Value:
        q = rho * base.speed(rho, p)
        return where(q <= p.demand, (0.5 * p.demand - q) / p.a_tilde, float("nan"))
