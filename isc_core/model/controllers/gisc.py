"""Gradient incentive seeking: the toll slides down the measured slope."""

from typing import Any, ClassVar, Literal

from isc_core.model.controllers.base import (
    FREEWAY_GAINS,
    DemodulatingController,
    gain,
    washout_range,
)
from isc_core.model.controllers.diagram import Block, Diagram
from isc_core.model.controllers.searching import Effort, Ranges, SearchPlan
from isc_core.model.controllers.site import Site
from isc_core.model.maths import Table
from isc_core.model.road import Family


class Gisc(DemodulatingController):
    label: ClassVar[str] = "GISC"
    plain_name: ClassVar[str] = "Gradient"
    colours: ClassVar[tuple[str, str]] = ("#0072b2", "#56b4e9")
    dash: ClassVar[str] = "solid"
    description: ClassVar[str] = "gradient"
    definitions: ClassVar[dict[str, str]] = {
        "GISC": "Gradient incentive seeking: extremum seeking that moves the toll in the direction "
        "that lowers the cost.",
    }
    in_paper: ClassVar[bool] = True
    latex: ClassVar[str] = r"\dot{\hat u} = -k\,g"
    diagram: ClassVar[Diagram | None] = Diagram(
        blocks=(
            Block(
                "Integrate",
                "dû/dt = −k g",
                "The integrator averages g, and moves the toll downhill in proportion to it.",
                latex,
                signal="nominal_toll",
                signal_name="nominal toll û",
                parameters=("k",),
            ),
        )
    )
    usual_settings: ClassVar[dict[Family, dict[str, Any]]] = {
        "freeway": {"k": 0.003, "washout_minutes": 10}
    }
    search_plan: ClassVar[SearchPlan | None] = SearchPlan(
        turn=40,
        first_look=Effort(surveyed=23, generations=4),
        refinement=Effort(population=10, generations=4),
    )

    kind: Literal["gisc"] = "gisc"
    k: float = gain(search=(0.001, 10)).default(0.05)

    @staticmethod
    def flow(p: Table, x: Table, seen: Table, rate: Table) -> None:
        for i in range(len(x)):
            rate[i].u_hat = -p[i].k * seen[i].gradient

    @classmethod
    def search_ranges(cls, site: Site) -> Ranges:
        return {"k": FREEWAY_GAINS, "washout_minutes": washout_range(site)}

    def ripple(self, forcing: float, frequency: float) -> float:
        return self.k * forcing / frequency

    def learning_hours(self, curvature: float) -> float:
        return 1 / (self.k * curvature)
