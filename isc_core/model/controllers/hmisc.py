"""Hybrid momentum incentive seeking: Nesterov's flow, restarted by a timer."""

import math
from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from isc_core.model.controllers.base import (
    FREEWAY_GAINS,
    DemodulatingController,
    gain,
    washout_range,
)
from isc_core.model.controllers.diagram import Block, Contrast, Diagram, Plotted
from isc_core.model.controllers.searching import Effort, Ranges, SearchPlan
from isc_core.model.controllers.site import Site
from isc_core.model.maths import Record, Table
from isc_core.model.road import Family
from isc_core.parameters import Parameter


class Hmisc(DemodulatingController):
    label: ClassVar[str] = "HMISC"
    plain_name: ClassVar[str] = "Momentum"
    colours: ClassVar[tuple[str, str]] = ("#d55e00", "#f0853a")
    dash: ClassVar[str] = "dash"
    description: ClassVar[str] = "momentum"
    definitions: ClassVar[dict[str, str]] = {
        "HMISC": "Hybrid momentum incentive seeking: extremum seeking that builds up momentum, "
        "with a timer that resets at intervals.",
    }
    in_paper: ClassVar[bool] = True
    latex: ClassVar[str] = (
        r"\begin{gathered}\dot{\hat u} = \frac{2}{\tau}(p - \hat u),\quad \dot p = -2k\tau g,\quad"
        r"\dot\tau = \tfrac12 \\ \text{at } \tau = T:\ \tau \leftarrow T_0,\ "
        r"p \leftarrow \sigma p + (1-\sigma)\hat u\end{gathered}"
    )
    states: ClassVar[dict[str, float]] = {"u_hat": 1.0, "p": 1.0, "tau": 1.0}
    toll_states: ClassVar[tuple[str, ...]] = ("u_hat", "p")
    diagram: ClassVar[Diagram | None] = Diagram(
        blocks=(
            Block(
                "Gather momentum",
                "dp/dt = −2 k τ g",
                "The slope pushes the momentum state p, and harder as the timer τ runs on.",
                r"\dot p = -2k\tau g",
                signal="p",
                signal_name="state p",
                parameters=("k",),
            ),
            Block(
                "Follow",
                "dû/dt = 2 (p − û) / τ",
                "The toll chases p, so it keeps moving for as long as p is ahead of it.",
                r"\dot{\hat u} = \frac{2}{\tau}(p - \hat u)",
                signal="nominal_toll",
                signal_name="nominal toll û",
            ),
        ),
        timer=Block(
            "Timer",
            "resets at T",
            "The damping weakens as τ grows. A reset restores it, and with σ = 0 also drops the "
            "momentum.",
            r"\begin{gathered}\dot\tau = \tfrac12 \\ \text{at } \tau = T:\ \tau \leftarrow T_0,\ "
            r"p \leftarrow \sigma p + (1-\sigma)\hat u\end{gathered}",
            signal="tau",
            signal_name="timer τ",
            parameters=("t0", "t_reset", "sigma"),
        ),
        contrast=Contrast(
            "What a reset does to the momentum",
            "sigma",
            cases=((0, "σ = 0 drops it"), (1, "σ = 1 keeps it")),
            plotted=(
                Plotted("Nominal toll û", "nominal_toll"),
                Plotted("Momentum p − û", "p", minus="nominal_toll"),
                Plotted("Timer τ (h)", "tau"),
            ),
        ),
    )
    usual_settings: ClassVar[dict[Family, dict[str, Any]]] = {
        "freeway": {"k": 0.005, "washout_minutes": 10}
    }
    search_plan: ClassVar[SearchPlan | None] = SearchPlan(
        turn=50,
        first_look=Effort(surveyed=11, generations=2),
        refinement=Effort(generations=4),
    )

    kind: Literal["hmisc"] = "hmisc"
    k: float = gain(search=(0.01, 100)).default(0.4)
    t0: float = Parameter(
        "Timer start",
        "The value that the timer restarts from. A smaller value damps more strongly after a "
        "reset.",
        symbol="T₀",
        unit="h",
        limits=(1e-7, 1000),
        slider=(0.001, 2),
        log=True,
        search=(0.01, 1),
    ).default(0.1)
    t_reset: float = Parameter(
        "Timer end",
        "The timer resets when it reaches this value, which happens every 2 (T − T₀) hours.",
        symbol="T",
        unit="h",
        limits=(1e-7, 1e5),
        slider=(0.02, 30),
        log=True,
        search=(0.01, 10),
    ).default(0.7)
    sigma: int = Parameter(
        "Keep momentum at a reset",
        "Off (0) drops the momentum; on (1) keeps it.",
        symbol="σ",
        limits=(0, 1),
        slider=(0, 1),
        whole=True,
        search=(0, 1),
    ).default(0)

    @model_validator(mode="after")
    def _check_timer(self) -> Self:
        self.require_below("t0", "t_reset")
        return self

    def initial_state(self, u0: float) -> dict[str, float]:
        return {"u_hat": u0, "p": u0, "tau": self.t0}

    @property
    def jump_hours(self) -> float:
        return 2 * (self.t_reset - self.t0)

    @property
    def timer(self) -> tuple[float, ...]:
        return self.t0, self.t_reset

    def hours_to_jump(self, before: Self, hours_left: float) -> float:
        """The timer runs on from where it is, and resets at once if that is past the new T."""
        tau = before.t_reset - hours_left / 2
        return max(2 * (self.t_reset - tau), 0.0)

    def own_rates(self) -> dict[str, float]:
        # 2/τ at the timer's midpoint: it is near 2/T₀ only briefly, and the step adapts to that.
        return {**super().own_rates(), "t_reset": 4 / (self.t0 + self.t_reset)}

    @staticmethod
    def flow(p: Table, x: Table, seen: Table, rate: Table) -> None:
        for i in range(len(x)):
            rate[i].u_hat = (x[i].p - x[i].u_hat) * (2.0 / x[i].tau)
            rate[i].p = -2.0 * p[i].k * x[i].tau * seen[i].gradient
            rate[i].tau = 0.5

    @staticmethod
    def jump(p: Record, x: Record) -> None:
        x.p = p.sigma * x.p + (1.0 - p.sigma) * x.u_hat
        x.tau = p.t0

    def ripple(self, forcing: float, frequency: float) -> float:
        # Averaged, û'' + 5 û'/(2τ) = −4 k g. The damping is least, and the ripple most, at τ = T.
        return 4 * self.k * forcing / (frequency * math.hypot(frequency, 2.5 / self.t_reset))

    def learning_hours(self, curvature: float) -> float:
        """The slower of half a swing and, when resets are quick, its damped creep."""
        stiffness, damping = 4 * self.k * curvature, 5 / (self.t0 + self.t_reset)
        if not self.sigma:  # each reset starts the speed from zero again
            damping += 2 / self.jump_hours
        return max(math.pi * stiffness**-0.5, damping / stiffness)

    @classmethod
    def search_ranges(cls, site: Site) -> Ranges:
        return {
            "k": FREEWAY_GAINS,
            "washout_minutes": washout_range(site),
            "t0": (0.02, 1),
            "t_reset": (0.05, 2),  # T − T₀: see from_search
        }

    @classmethod
    def from_search(cls, values: dict[str, float]) -> dict[str, float]:
        """The search moves T − T₀, so that every point of it is valid."""
        return values | {"t_reset": round(values["t0"] + values["t_reset"], 9)}

    def to_search(self) -> dict[str, float]:
        return super().to_search() | {"t_reset": self.t_reset - self.t0}
