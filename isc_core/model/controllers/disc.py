"""Data-enabled incentive seeking: the slope is fitted to the recent tolls and costs.

The paper proposes such a controller but does not give one, and this one has no proof of stability.
"""

from typing import Any, ClassVar, Literal, Self

from isc_core.model.controllers.base import FREEWAY_GAINS, SeekingController, gain
from isc_core.model.controllers.diagram import Block, Diagram
from isc_core.model.controllers.searching import Ranges, SearchPlan, rounded
from isc_core.model.controllers.site import Site
from isc_core.model.maths import Record, Table, Value, tanh
from isc_core.model.road import Family
from isc_core.parameters import Parameter

# As a share of the dither's amplitude. Tolls that vary less than this say nothing of the slope.
_LEAST_SPREAD = 0.01


def _limited_rate(p: Record, slope: Value) -> Value:
    return -p.max_rate * tanh(slope * (p.k / p.max_rate))


class Disc(SeekingController):
    label: ClassVar[str] = "DISC"
    plain_name: ClassVar[str] = "Data-enabled"
    colours: ClassVar[tuple[str, str]] = ("#8e44ad", "#c792ea")
    dash: ClassVar[str] = "6px,2px"
    description: ClassVar[str] = "data-enabled"
    definitions: ClassVar[dict[str, str]] = {
        "DISC": "Data-enabled incentive seeking: extremum seeking that estimates the slope by a "
        "least-squares fit to recent tolls and costs. It is not in the paper.",
    }
    latex: ClassVar[str] = (
        r"\begin{gathered}\dot{\hat u} = -r\tanh\frac{k\,g}{r},\quad "
        r"g = \frac{\operatorname{cov}_\tau(u, \varphi)}"
        r"{\operatorname{var}_\tau(u) + (0.01\,\varepsilon_a)^2} \\"
        r"u = \hat u + b\,\varepsilon_a\cos\frac{2\pi\omega t}{\varepsilon_p},\quad"
        r"\tau_a\dot b = b_0 + (1 - b_0)\tanh\frac{|\dot{\hat u}|\,\tau_a}{\varepsilon_a} - b"
        r"\end{gathered}"
    )
    states: ClassVar[dict[str, float]] = {
        "u_hat": 1.0,
        "mean_toll": 1.0,
        "mean_cost": 1.0,
        "variance": 1e-2,
        "covariance": 1e-1,
        "dither_share": 1.0,
    }
    diagram: ClassVar[Diagram | None] = Diagram(
        blocks=(
            Block(
                "Fit a line",
                "to recent tolls and costs",
                "Least squares gives the slope, so every move of the toll is also an experiment.",
                r"g = \frac{\operatorname{cov}_\tau(u, \varphi)}"
                r"{\operatorname{var}_\tau(u) + (0.01\,\varepsilon_a)^2}",
                signal="gradient",
                signal_name="fitted slope g",
                parameters=("memory_minutes",),
            ),
            Block(
                "Limit and integrate",
                "dû/dt = −r tanh(k g / r)",
                "The toll moves downhill, but never faster than r.",
                r"\dot{\hat u} = -r\tanh\frac{k\,g}{r}",
                signal="nominal_toll",
                signal_name="nominal toll û",
                parameters=("k", "max_rate"),
            ),
        ),
        dither_gain=Block(
            "Fade",
            "once the toll is still",
            "Only a fraction b of the dither is applied. It falls to b₀ as the toll comes to rest.",
            r"\tau_a\dot b = b_0 + (1 - b_0)\tanh\frac{|\dot{\hat u}|\,\tau_a}{\varepsilon_a} - b",
            signal="dither_share",
            signal_name="share b",
            parameters=("fade_minutes", "least_dither"),
        ),
    )
    # Nearly all of its error comes from its first few minutes, in which the toll moves fast.
    error_weight: ClassVar[float] = 10.0
    averages_over_dither: ClassVar[bool] = False
    learning_over_filter: ClassVar[tuple[float, float]] = (1.0, 0.1)
    usual_settings: ClassVar[dict[Family, dict[str, Any]]] = {
        "freeway": {"k": 0.01, "memory_minutes": 20, "max_rate": 4, "fade_minutes": 60}
    }
    # On a freeway it does no better than a fixed toll, so `recommend` spends no time on it.
    search_plan: ClassVar[SearchPlan | None] = None

    kind: Literal["disc"] = "disc"
    k: float = gain(search=(0.01, 100)).default(2)
    memory_minutes: float = Parameter(
        "Memory",
        "The slope is fitted to the tolls and costs of roughly this much recent time.",
        symbol="τ",
        unit="min",
        limits=(1e-3, 1e5),
        slider=(0.03, 120),
        log=True,
        search=(0.03, 120),
    ).default(0.6)
    max_rate: float = Parameter(
        "Fastest change",
        "The nominal toll never moves faster than this.",
        symbol="r",
        unit="$/h",
        limits=(1e-3, 1e5),
        slider=(1, 600),
        log=True,
        search=(1, 600),
    ).default(60)
    fade_minutes: float = Parameter(
        "Fade time",
        "How long the dither takes to fade once the toll is still.",
        symbol="τ_a",
        unit="min",
        limits=(1e-3, 1e5),
        slider=(0.5, 600),
        log=True,
        rare=True,
    ).default(6)
    least_dither: float = Parameter(
        "Least dither",
        "The fraction of the dither that never fades. At 1, the dither does not fade at all.",
        symbol="b₀",
        limits=(0, 1),
        slider=(0, 1),
        rare=True,
    ).default(0.05)

    def initial_state(self, u0: float) -> dict[str, float]:
        return dict.fromkeys(self.states, 0.0) | {"u_hat": u0, "mean_toll": u0, "dither_share": 1.0}

    def own_rates(self) -> dict[str, float]:
        return {"memory_minutes": 60 / self.memory_minutes, "fade_minutes": 60 / self.fade_minutes}

    @staticmethod
    def start(p: Record, x: Record, seen: Record) -> None:
        x.mean_cost = seen.cost

    @staticmethod
    def dither(p: Record, x: Record, seen: Record) -> Value:
        return x.dither_share * (seen.amplitude * seen.wave)

    @staticmethod
    def slope(p: Record, x: Record, seen: Record) -> Value:
        """By least squares, with weights that fall off over its memory."""
        least_spread = _LEAST_SPREAD * seen.amplitude
        return x.covariance / (x.variance + least_spread * least_spread)

    @staticmethod
    def flow(p: Table, x: Table, seen: Table, rate: Table) -> None:
        for i in range(len(x)):
            forgetting = 60.0 / p[i].memory_minutes
            toll_offset = seen[i].toll - x[i].mean_toll
            cost_offset = seen[i].cost - x[i].mean_cost
            rate[i].mean_toll = toll_offset * forgetting
            rate[i].mean_cost = cost_offset * forgetting
            rate[i].variance = (toll_offset * toll_offset - x[i].variance) * forgetting
            rate[i].covariance = (toll_offset * cost_offset - x[i].covariance) * forgetting
            rate[i].u_hat = _limited_rate(p[i], Disc.slope(p[i], x[i], seen[i]))

            fading = 60.0 / p[i].fade_minutes
            moving = tanh(abs(rate[i].u_hat) * (1.0 / (fading * seen[i].amplitude)))
            wanted_share = p[i].least_dither + (1.0 - p[i].least_dither) * moving
            rate[i].dither_share = (wanted_share - x[i].dither_share) * fading

    @classmethod
    def imitated_flow(cls, p: Table, x: Table, seen: Table, rate: Table) -> None:
        for i in range(len(x)):
            vars(rate[i]).update(dict.fromkeys(cls.states, 0.0))
            rate[i].u_hat = _limited_rate(p[i], seen[i].gradient)

    @classmethod
    def search_ranges(cls, site: Site) -> Ranges:
        return {
            "k": FREEWAY_GAINS,
            "memory_minutes": (site.update_minutes, 40 * site.update_minutes),
            "max_rate": (0.5, 30),
            "least_dither": (0, 1),
        }

    def ripple(self, forcing: float, frequency: float) -> float | None:
        return None

    def learning_hours(self, curvature: float) -> float:
        return 1 / (self.k * curvature)

    def filter_hours(self) -> dict[str, float]:
        return {"memory_minutes": self.memory_minutes / 60}

    def suited_to(self, period_hours: float, amplitude: float) -> Self:
        """In the proportions of its defaults to the default dither."""
        return self.copy_with(
            memory_minutes=rounded(60 * period_hours),
            fade_minutes=rounded(600 * period_hours),
            max_rate=rounded(6 * amplitude / period_hours),
        )
