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
        "The toll that the controllers begin from. A negative toll is a subsidy.",
        symbol="u₀",
        unit="$",
        limits=(-1000, 1000),
        slider=(-15, 15),
    ).default(1.0)
    starts: int = Parameter(
        "Initial conditions",
        "The number of runs, each from a different initial density, evenly spaced. On a "
        "freeway, this is the number of days.",
        limits=(1, 1000),
        slider=(1, 120),
        whole=True,
    ).default(60)
    rho0_min: float = Parameter(
        "Lowest initial density",
        "The low end of the range of initial conditions. A single run uses this density.",
        symbol="ρ₀",
        unit="veh/mi",
        limits=(0, 1000),
        slider=(0, 100),
    ).default(4.0)
    rho0_max: float = Parameter(
        "Highest initial density",
        "The high end of the range of initial conditions.",
        symbol="ρ₀",
        unit="veh/mi",
        limits=(0, 1000),
        slider=(0, 100),
    ).default(30.0)
    max_swing: float | None = Parameter(
        "Largest toll swing",
        "The most that the tuner lets the toll move within one dither period. The default is {$1}.",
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
