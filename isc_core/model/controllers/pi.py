"""A baseline: proportional and integral control of the density."""

from typing import ClassVar, Literal

from isc_core.model.controllers.base import Controller, Reading
from isc_core.model.maths import Record, Table, Value
from isc_core.parameters import Parameter


class ProportionalIntegral(Controller):
    label: ClassVar[str] = "PI"
    description: ClassVar[str] = "feedback on density"
    latex: ClassVar[str] = r"u = I + k_p(\rho - \rho_{ref}),\quad \dot I = k_i(\rho - \rho_{ref})"
    reads: ClassVar[Reading | None] = "density"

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
        "How much is added at once for density above the target.",
        symbol="k_p",
        unit="$ per veh/mi",
        limits=(0, 100),
        slider=(0.001, 3),
        log=True,
        search=(0.001, 3),
    ).default(0.05)
    target: float | None = Parameter(
        "Target density",
        "Its own; the objective's rho_ref, unless given.",
        unit="veh/mi",
        limits=(0.1, 1000),
        slider=(10, 45),
        when_on=29,
    ).default(None)
    u0: float | None = Parameter(
        "Starting toll",
        "Its own; the run's, unless given.",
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

    def target_density(self, rho_ref: float) -> float:
        return self.target or rho_ref

    @staticmethod
    def price(p: Record, x: Record, seen: Record) -> Value:
        return x.u_hat + p.kp * seen.rho_error

    @staticmethod
    def flow(p: Table, x: Table, seen: Table, rate: Table) -> None:
        for i in range(len(x)):
            rate[i].u_hat = p[i].ki * seen[i].rho_error
