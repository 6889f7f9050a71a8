"""Fixed-time incentive seeking: quick when far from the optimum, and quick when near it."""

import math
from typing import ClassVar, Literal

from isc_core.model.controllers.base import SeekingController, gain
from isc_core.model.maths import Record, Table, Value, power
from isc_core.parameters import Parameter


def fixed_time_factor(squared_norm: Value, alpha: Value) -> Value:
    """|ξ|^−α + |ξ|^α. It is finite at ξ = 0, so that ξ times it is zero there."""
    scaled = power(squared_norm, 0.5 * alpha)
    return 1.0 / scaled + scaled


class Fxisc(SeekingController):
    label: ClassVar[str] = "FxISC"
    description: ClassVar[str] = "fixed-time"
    latex: ClassVar[str] = (
        r"\dot{\hat u} = -k\,\xi\left(|\xi|^{-\alpha} + |\xi|^{\alpha}\right),\quad"
        r"\dot\xi = \frac{g - \xi}{\varepsilon_f}"
    )
    states: ClassVar[dict[str, float]] = {"u_hat": 1.0, "xi": 1.0}

    kind: Literal["fxisc"] = "fxisc"
    k: float = gain(search=(0.001, 10)).default(0.05)
    alpha: float = Parameter(
        "Exponent",
        "Larger speeds up both very large and very small corrections.",
        symbol="α",
        limits=(0.001, 0.999),
        slider=(0.05, 0.95),
        search=(0.05, 0.95),
    ).default(0.5)
    eps_f: float = Parameter(
        "Filter time",
        "How long the measured slope is smoothed over.",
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

    def ripple(self, forcing: float, frequency: float) -> float:
        xi = forcing / math.hypot(1, frequency * self.eps_f)
        return float(self.k * xi * fixed_time_factor(xi * xi, self.alpha) / frequency)

    def learning_hours(self, curvature: float) -> float:
        return 1 / (2 * self.k * curvature)  # at its slowest, where |ξ| = 1

    def filter_hours(self) -> dict[str, float]:
        return {"eps_f": self.eps_f}

    def arrival_bound(self, curvature: float) -> float | None:
        return math.pi / (2 * self.k * self.alpha * curvature) if self.k else None

    @staticmethod
    def idealise(x: Record, gradient: Value) -> None:
        x.xi = gradient
