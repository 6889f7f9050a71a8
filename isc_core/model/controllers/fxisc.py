"""Fixed-time incentive seeking: quick when far from the optimum, and quick when near it."""

import math
from typing import Any, ClassVar, Literal, Self

from isc_core.model.controllers.base import (
    FREEWAY_GAINS,
    DemodulatingController,
    gain,
    washout_range,
)
from isc_core.model.controllers.diagram import Block, Diagram
from isc_core.model.controllers.searching import Effort, Ranges, SearchPlan
from isc_core.model.controllers.site import Site
from isc_core.model.maths import Table, Value, power
from isc_core.model.road import Family
from isc_core.parameters import Parameter

_FILTER_PERIODS = 4  # of the dither, as in the presets


def fixed_time_factor(squared_norm: Value, alpha: Value) -> Value:
    """|ξ|^−α + |ξ|^α. It is finite at ξ = 0, so that ξ times it is zero there."""
    scaled = power(squared_norm, 0.5 * alpha)
    return 1.0 / scaled + scaled


class Fxisc(DemodulatingController):
    label: ClassVar[str] = "FxISC"
    plain_name: ClassVar[str] = "Fixed-time"
    colours: ClassVar[tuple[str, str]] = ("#009e73", "#2fc79b")
    dash: ClassVar[str] = "dot"
    description: ClassVar[str] = "fixed-time"
    definitions: ClassVar[dict[str, str]] = {
        "FxISC": "Fixed-time incentive seeking: extremum seeking that is designed to converge "
        "within a fixed time, however far away it begins.",
    }
    in_paper: ClassVar[bool] = True
    latex: ClassVar[str] = (
        r"\dot{\hat u} = -k\,\xi\left(|\xi|^{-\alpha} + |\xi|^{\alpha}\right),\quad"
        r"\dot\xi = \frac{g - \xi}{\varepsilon_f}"
    )
    states: ClassVar[dict[str, float]] = {"u_hat": 1.0, "xi": 1.0}
    diagram: ClassVar[Diagram | None] = Diagram(
        blocks=(
            Block(
                "Low-pass filter",
                "dξ/dt = (g − ξ) / ε_f",
                "The next block is nonlinear, so the slope estimate g must be averaged first.",
                r"\dot\xi = \frac{g - \xi}{\varepsilon_f}",
                signal="xi",
                signal_name="filtered slope ξ",
                parameters=("eps_f",),
            ),
            Block(
                "Reshape and integrate",
                "quick from far and near",
                "One power of ξ speeds the toll up far from the optimum, and the other speeds "
                "it up close to the optimum.",
                r"\dot{\hat u} = -k\,\xi\left(|\xi|^{-\alpha} + |\xi|^{\alpha}\right)",
                signal="nominal_toll",
                signal_name="nominal toll û",
                parameters=("k", "alpha"),
            ),
        )
    )
    usual_settings: ClassVar[dict[Family, dict[str, Any]]] = {
        "freeway": {"k": 0.001, "alpha": 0.2, "washout_minutes": 10}
    }
    search_plan: ClassVar[SearchPlan | None] = SearchPlan(
        turn=60,
        first_look=Effort(surveyed=11, generations=2),
        refinement=Effort(generations=4),
    )

    kind: Literal["fxisc"] = "fxisc"
    k: float = gain(search=(0.001, 10)).default(0.05)
    alpha: float = Parameter(
        "Exponent",
        "A larger exponent speeds up both very large and very small corrections.",
        symbol="α",
        limits=(0.001, 0.999),
        slider=(0.05, 0.95),
        search=(0.05, 0.95),
    ).default(0.5)
    eps_f: float = Parameter(
        "Filter time",
        "The time constant of the low-pass filter that smooths the measured slope.",
        symbol="ε_f",
        unit="h",
        limits=(1e-7, 1000),
        slider=(0.001, 5),
        log=True,
        search=(0.003, 1),
    ).default(0.05)

    def initial_state(self, u0: float) -> dict[str, float]:
        return {"u_hat": u0, "xi": 0.0}

    def own_rates(self) -> dict[str, float]:
        return {**super().own_rates(), "eps_f": 1 / self.eps_f}

    @staticmethod
    def flow(p: Table, x: Table, seen: Table, rate: Table) -> None:
        squared_norm = sum(each.xi * each.xi for each in x)
        factor = fixed_time_factor(squared_norm, p[0].alpha)
        for i in range(len(x)):
            rate[i].u_hat = -p[i].k * x[i].xi * factor
            rate[i].xi = (seen[i].gradient - x[i].xi) * (1.0 / p[i].eps_f)

    @classmethod
    def search_ranges(cls, site: Site) -> Ranges:
        return {
            "k": FREEWAY_GAINS,
            "washout_minutes": washout_range(site),
            "alpha": (0.05, 0.8),
            "eps_f": (0.03, 1),
        }

    def ripple(self, forcing: float, frequency: float) -> float:
        xi = forcing / math.hypot(1, frequency * self.eps_f)
        return float(self.k * xi * fixed_time_factor(xi * xi, self.alpha) / frequency)

    def learning_hours(self, curvature: float) -> float:
        return 1 / (2 * self.k * curvature)  # at its slowest, where |ξ| = 1

    def filter_hours(self) -> dict[str, float]:
        return {"eps_f": self.eps_f}

    def suited_to(self, period_hours: float, amplitude: float) -> Self:
        return self.copy_with(eps_f=float(f"{_FILTER_PERIODS * period_hours:.2g}"))

    def arrival_bound(self, curvature: float) -> float | None:
        return math.pi / (2 * self.k * self.alpha * curvature) if self.k else None

    @classmethod
    def imitated_flow(cls, p: Table, x: Table, seen: Table, rate: Table) -> None:
        for i in range(len(x)):
            x[i].xi = seen[i].gradient
        cls.flow(p, x, seen, rate)
