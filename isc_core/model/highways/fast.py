"""The paper's first highway: drivers react to the toll at once."""

from typing import ClassVar, Literal

from isc_core.model.highways import base
from isc_core.model.maths import Record, Value
from isc_core.parameters import Parameter


class FastHighway(base.Highway):
    label: ClassVar[str] = "Fast drivers"
    latex: ClassVar[str] = (
        r"q = \frac{Q}{1 + \exp\left(a(1-\delta)L/v(\rho) + bu + \gamma_{EL} - \gamma_{GP}\right)}"
    )

    kind: Literal["fast"] = "fast"
    length: float = base.LENGTH.default(0.7)
    a: float = base.TIME_WEIGHT.default(0.334)
    b: float = base.TOLL_WEIGHT.default(0.335)
    gamma_el: float = base.EXPRESS_BIAS.default(1.71781)
    gamma_gp: float = base.GENERAL_BIAS.default(0.0)
    delta: float = Parameter(
        "General-lane delay",
        "Travel time in the general lanes, as a multiple of the express lane's.",
        symbol="δ",
        limits=(1, 100),
        slider=(1, 6),
    ).default(3.0)

    @staticmethod
    def flow(p: Record, x: Record, given: Record, rate: Record, traffic: Record) -> None:
        base.express_lane(p, x, given, traffic)
        demand = given.demand * p.demand
        hours = traffic.express_hours
        traffic.inflow = base.choosing_express(p, demand, (p.delta - 1.0) * hours, given.toll)
        traffic.gp_flow = demand - traffic.inflow
        traffic.gp_hours = p.delta * hours
        rate.rho = base.density_rate(p, traffic)

    @staticmethod
    def holding_toll(p: Record, rho: Value, given: Record) -> Value:
        v = base.speed(rho, p)
        return base.toll_for_choice(p, p.demand, (p.delta - 1.0) * p.length / v, rho * v)
