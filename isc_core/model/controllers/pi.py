"""A baseline: proportional and integral control of the density."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np

from isc_core.arrays import Array
from isc_core.model.controllers.base import Controller, Reading
from isc_core.model.controllers.searching import Effort, SearchPlan, Space, between
from isc_core.model.controllers.site import CENT, Site
from isc_core.model.maths import Record, Table, Value
from isc_core.model.road import Family
from isc_core.parameters import Parameter, in_zone
from isc_core.wording import in_units, listed, unit_name


class ProportionalIntegral(Controller):
    label: ClassVar[str] = "PI"
    plain_name: ClassVar[str] = "PI feedback"
    colours: ClassVar[tuple[str, str]] = ("#b58500", "#f0d442")
    dash: ClassVar[str] = "longdashdot"
    description: ClassVar[str] = "feedback on density"
    definitions: ClassVar[dict[str, str]] = {
        "PI": "Proportional-integral feedback, which raises the toll when the express lane's "
        "density is above a target.",
    }
    latex: ClassVar[str] = r"u = I + k_p(\rho - \rho_{ref}),\quad \dot I = k_i(\rho - \rho_{ref})"
    reads: ClassVar[Reading | None] = "density"
    usual_settings: ClassVar[dict[Family, dict[str, Any]]] = {
        "freeway": {"kp": 0.04, "ki": 1, "target": 29}
    }
    search_plan: ClassVar[SearchPlan | None] = SearchPlan(
        turn=10,
        first_look=Effort(surveyed=56, population=10, generations=7),
        refinement=Effort(population=10, generations=5, close_generations=5),
    )

    kind: Literal["pi"] = "pi"
    ki: float = Parameter(
        "Integral gain",
        "How fast the toll climbs while density is above the target.",
        symbol="k_i",
        unit="$/h per veh/mi",
        limits=(0, 1e4),
        slider=(0.01, 30),
        log=True,
        search=(0.01, 30),
    ).default(0.8)
    kp: float = Parameter(
        "Proportional gain",
        "How much the toll rises immediately for each unit of density above the target.",
        symbol="k_p",
        unit="$ per veh/mi",
        limits=(0, 100),
        slider=(0.001, 3),
        log=True,
        search=(0.001, 3),
    ).default(0.05)
    target: Annotated[
        float | tuple[float, ...] | None,
        Parameter(
            "Target density",
            "The density that this controller aims for: one value, or one for each zone. If "
            "none is given, it uses the objective's target density (rho_ref).",
            unit="veh/mi",
            limits=(0.1, 1000),
            slider=(10, 45),
            when_on=29,
        ).or_list(),
    ] = None
    u0: float | None = Parameter(
        "Starting toll",
        "The toll that this controller begins from. If none is given, it uses the run's "
        "starting toll.",
        unit="$",
        limits=(-1000, 1000),
        slider=(0, 15),
        when_on=0.5,
        rare=True,
    ).default(None)

    @property
    def needs_runs_toll(self) -> bool:
        return self.u0 is None

    def initial_state(self, u0: float) -> dict[str, float]:
        return super().initial_state(u0 if self.u0 is None else self.u0)

    def target_density(self, rho_ref: float, zone: int = 0) -> float:
        return in_zone(self.target, zone) or rho_ref

    @classmethod
    def search_space(cls, site: Site) -> Space[Controller]:
        size = max(site.prices.high, CENT) / 15  # the ranges suit a sign that stops at $15

        def policy_at(point: Array) -> Controller:
            return cls(
                ki=between(0.02 * size, 12 * size, point[0]),
                kp=between(0.003 * size, 1 * size, point[1]),
                target=round(float(site.critical_density * (0.15 + 1.05 * point[2])), 1),
            )

        return Space(3, policy_at)

    @staticmethod
    def with_lower_targets(point: Array) -> tuple[Array, ...]:
        """Points of its search space with the same gains as `point`, and more room to spare."""
        return tuple(point * [1, 1, share] for share in np.linspace(0.95, 0.3, 10))

    def in_words(self) -> str:
        if self.target is None:
            return "Use PI feedback to hold the express lane near the target density"
        targets = [f"{in_units(each, 'veh/mi'):g}" for each in np.ravel(self.target)]
        near = f"{listed(targets)} {unit_name('veh/mi')}"
        by_zone = ", zone by zone" if len(targets) > 1 else ""
        return f"Use PI feedback to hold the express lane near {near}{by_zone}"

    @staticmethod
    def price(p: Record, x: Record, seen: Record) -> Value:
        return x.u_hat + p.kp * seen.rho_error

    @staticmethod
    def flow(p: Table, x: Table, seen: Table, rate: Table) -> None:
        for i in range(len(x)):
            rate[i].u_hat = p[i].ki * seen[i].rho_error
