"""How long a run lasts, and the initial conditions that it starts from."""

from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from isc_core.parameters import Parameter, Settings


class Run(Settings):
    minutes: float = Parameter(
        "Horizon",
        "How long the run lasts.",
        unit="min",
        limits=(0.01, 527_040),
        slider=(15, 20_160),
        log=True,
    ).default(225.0)
    u0: float = Parameter(
        "Starting toll",
        "The toll the controllers begin from. Negative is a subsidy.",
        symbol="u₀",
        unit="$",
        limits=(-1000, 1000),
        slider=(-15, 15),
    ).default(1.0)
    starts: int = Parameter(
        "Starts",
        "How many starting densities are run, evenly spaced; on a freeway, how many days.",
        limits=(1, 1000),
        slider=(1, 120),
        whole=True,
    ).default(60)
    rho0_min: float = Parameter(
        "Lowest starting density",
        "A single start uses this one.",
        symbol="ρ₀",
        unit="veh/mi",
        limits=(0, 1000),
        slider=(0, 100),
    ).default(4.0)
    rho0_max: float = Parameter(
        "Highest starting density",
        "The top of the range of starts.",
        symbol="ρ₀",
        unit="veh/mi",
        limits=(0, 1000),
        slider=(0, 100),
    ).default(30.0)
    max_swing: float | None = Parameter(
        "Largest toll swing",
        "The most that the tuner lets the toll move within one dither period; {$1} unless given.",
        unit="$",
        limits=(1e-4, 1000),
        slider=(0.1, 10),
        log=True,
        when_on=1,
        rare=True,
    ).default(None)

    @model_validator(mode="after")
    def _check_starts(self) -> Self:
        if self.starts > 1 and self.rho0_min > self.rho0_max:  # a single start is rho0_min
            self.require_below("rho0_min", "rho0_max")
        return self

    @property
    def hours(self) -> float:
        return self.minutes / 60

    @property
    def starting_densities(self) -> NDArray[np.float64]:
        return np.linspace(self.rho0_min, self.rho0_max, self.starts)
