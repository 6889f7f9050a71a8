"""The equations between a controller and the road: dither, sign and demodulation."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations
from types import SimpleNamespace
from typing import Annotated, Self

from pydantic import model_validator

from isc_core.model.controllers.base import Controller, SeekingController
from isc_core.model.maths import (
    Record,
    Table,
    Value,
    clip,
    cos_turns,
    floor,
    maximum,
    minimum,
    where,
)
from isc_core.model.operations import GRID_SLACK, REOPENING, Operations
from isc_core.parameters import ContradictionError, Parameter, Settings

MAX_TOLLS = 8
# With no update interval given, a sampled loop reads this often, and so is nearly continuous.
DEFAULT_READINGS_PER_PERIOD = 32

OMEGA = Parameter(
    "Dither frequency",
    "The number of dither cycles in ε_p hours. Give one frequency for each toll.",
    symbol="ω",
    limits=(1e-3, 1000),
    slider=(0.2, 5),
    log=True,
    when_on=1,
)


class Dither(Settings):
    eps_a: float = Parameter(
        "Dither amplitude",
        "The size of the dither: a small oscillation added to the toll to measure the cost's "
        "slope.",
        symbol="ε_a",
        unit="$",
        limits=(1e-6, 100),
        slider=(0.001, 2),
        log=True,
        search=(0.01, 1),
    ).default(0.1)
    eps_p: float = Parameter(
        "Dither period",
        "The duration of one dither cycle when ω is 1.",
        symbol="ε_p",
        unit="h",
        limits=(1e-6, 1000),
        slider=(0.002, 2),
        log=True,
        search=(0.002, 2),
    ).default(0.01)
    # None leaves the choice to `for_tolls`.
    omega: Annotated[float | tuple[float, ...] | None, OMEGA.or_list()] = 1.0

    @model_validator(mode="after")
    def _check_assumption_4(self) -> Self:
        if not 1 <= len(self.omegas) <= MAX_TOLLS:
            raise ContradictionError("{0} must list one frequency for each toll.", "omega")
        for one, other in permutations(self.omegas, 2):
            if math.isclose(one, other) or math.isclose(one, 2 * other):
                relation = "equals" if math.isclose(one, other) else "is twice"
                raise ContradictionError(
                    f"{{0}} breaks the paper's Assumption 4: {one:g} {relation} {other:g}, so the "
                    f"tolls' effects cannot be told apart. {working_set(len(self.omegas))} works.",
                    "omega",
                )
        return self

    @property
    def omegas(self) -> tuple[float, ...]:
        return self.omega if isinstance(self.omega, tuple) else (self.omega or 1.0,)

    def for_tolls(self, tolls: int) -> "Dither":
        """Itself if it has a frequency for each toll; otherwise with a working set."""
        if len(self.omegas) == max(tolls, 1):
            return self
        return self.copy_with(omega=working_frequencies(max(tolls, 1)))

    @property
    def period(self) -> float:
        """The slowest toll's dither period, in hours."""
        return self.eps_p / min(self.omegas)

    @property
    def shortest_period(self) -> float:
        return self.eps_p / max(self.omegas)

    @property
    def periods_per_repeat(self) -> int:
        """After this many of the slowest periods, all the dithers are back in phase (or nearly)."""
        ratios = (Fraction(omega / min(self.omegas)).limit_denominator(8) for omega in self.omegas)
        return math.lcm(*(ratio.denominator for ratio in ratios))


def working_frequencies(tolls: int) -> tuple[float, ...]:
    """All within an octave, so none is twice another or the sum of two others."""
    return tuple(1 + index / (4 if tolls <= 4 else MAX_TOLLS) for index in range(tolls))


def working_set(tolls: int) -> str:
    return "[" + ", ".join(f"{omega:g}" for omega in working_frequencies(tolls)) + "]"


@dataclass(frozen=True)
class Sampling:
    """When a sampled loop reads and posts, in hours."""

    update: float
    average: float
    noise: float
    seed: int

    @classmethod
    def of(cls, operations: Operations, dither: Dither) -> "Sampling | None":
        if not operations.is_sampled:
            return None
        default = min(dither.shortest_period / DEFAULT_READINGS_PER_PERIOD, 1 / 60)
        update = operations.update_minutes / 60 if operations.update_minutes else default
        average = operations.average_minutes / 60 if operations.average_minutes else update
        return cls(update, average, operations.sensor_noise or 0.0, operations.seed or 0)

    @property
    def lag(self) -> float:
        """How old the dither in a reading is: half the hold and half the averaging window."""
        return (self.update + self.average) / 2


def loop_values(
    controller: Controller, dither: Dither, operations: Operations, rho_ref: float = 0.0
) -> list[dict[str, float]]:
    """The parameters that this module's equations read, one dict per toll."""
    seeks = isinstance(controller, SeekingController)
    shared = {
        "amplitude": dither.eps_a if seeks else 0.0,
        "demodulation": 2 / dither.eps_a if seeks else 0.0,
        "washout_rate": controller.own_rates().get("washout_minutes", 0.0),
        "toll_step": operations.toll_step or 0.0,
        "max_change": operations.on_grid_below(operations.max_change),
        "trip_max": operations.on_grid_below(operations.trip_max),
        # A cap on the trip lowers the tolls toward this, where the sign has no lowest toll.
        "trip_floor": operations.on_grid_below(min(operations.trip_max or 0.0, 0.0)),
        "carpools_only_density": operations.carpools_only_density or math.inf,
        "in_use": 1.0,
        "phase": 0.0,  # in cycles; an event that changes the period sets it, to avoid a jump
    }
    loops = []
    for zone, omega in enumerate(dither.omegas):
        low, high = operations.range_in(zone)
        target = controller.target_density(rho_ref, zone)
        own = {"toll_min": low, "toll_max": high, "target": target}
        loops.append(shared | own | {"frequency": omega / dither.eps_p})
    return loops


def carpools_only(p: Record, before: Value, density: Value) -> Value:
    """1 while a zone shuts out those who pay in full, and otherwise 0, as `before` is."""
    limit = where(before > 0.0, REOPENING * p.carpools_only_density, p.carpools_only_density)
    return where(density > limit + GRID_SLACK, 1.0, 0.0)


def dither_turns(p: Record, hours: Value) -> Value:
    """The dither's phase, in whole cycles."""
    return p.frequency * hours + p.phase


def dither_wave(p: Record, hours: Value) -> Value:
    return cos_turns(dither_turns(p, hours))


def seen_at(p: Record, hours: Value, **measured: Value) -> Record:
    """What a controller's equations are given as `seen`: the clock, the dither, and `measured`."""
    return SimpleNamespace(
        hours=hours,
        phase=math.tau * dither_turns(p, hours),
        amplitude=p.amplitude,
        angular_frequency=math.tau * p.frequency,
        **measured,
    )


def limited_toll(p: Record, nominal: Value, dither: Value) -> Value:
    return clip(nominal + dither, p.toll_min, p.toll_max)


def on_price_grid(p: Record, toll: Value) -> Value:
    step = where(p.toll_step > 0.0, p.toll_step, 1.0)
    rounded = floor(toll / step + (0.5 + GRID_SLACK)) * step
    return where(p.toll_step > 0.0, clip(rounded, p.toll_min, p.toll_max), toll)


def gradient_estimate(p: Record, washed_cost: Value, wave: Value) -> Value:
    return washed_cost * (p.demodulation * wave)


def post_tolls(
    controller: type[Controller], loops: Table, state: Table, wanted: Table, shown: Table | None
) -> list[Value]:
    """What the signs show next, given the tolls `wanted` and those `shown` now, if any are.

    Where a jump or the trip's cap holds a toll back, the state is drawn back with it.
    """
    wanted = [on_price_grid(p, toll) for p, toll in zip(loops, wanted, strict=True)]
    tolls = _within_trip(loops, wanted, [p.toll_min for p in loops])
    if shown is not None:
        lowest = [
            maximum(p.toll_min, now - p.max_change) for p, now in zip(loops, shown, strict=True)
        ]
        reached = [
            clip(toll, low, now + p.max_change)
            for p, toll, low, now in zip(loops, tolls, lowest, shown, strict=True)
        ]
        tolls = _within_trip(loops, reached, lowest)
    tolls = [on_price_grid(p, toll) for p, toll in zip(loops, tolls, strict=True)]
    for p, x, asked, toll in zip(loops, state, wanted, tolls, strict=True):
        for name in controller.toll_states:
            own = getattr(x, name)
            bounds = minimum(own, toll + p.amplitude), maximum(own, toll - p.amplitude)
            setattr(x, name, clip(own - (asked - toll), *bounds))
    return tolls


def _within_trip(loops: Table, tolls: Table, lowest: Table) -> list[Value]:
    """Each toll's part above its `lowest` shrinks alike. Rounding a running sum wastes no step."""
    bases = [
        where(low > -math.inf, low, minimum(toll, p.trip_floor))
        for p, toll, low in zip(loops, tolls, lowest, strict=True)
    ]
    p, total, least = loops[0], sum(tolls), sum(bases)
    room = clip(p.trip_max - least, 0.0, total - least)
    kept = room / maximum(total - least, GRID_SLACK)
    step = where(p.toll_step > 0.0, p.toll_step, 1.0)
    capped, running, given = [], 0.0, 0.0
    for count, (toll, base) in enumerate(zip(tolls, bases, strict=True), 1):
        # The last sign takes what is left, so that rounding errors do not add up past the cap.
        running = room if count == len(tolls) else running + (toll - base) * kept
        rounded = where(p.toll_step > 0.0, floor(running / step + GRID_SLACK) * step, running)
        capped.append(where(total > p.trip_max + GRID_SLACK, base + (rounded - given), toll))
        given = rounded
    return capped


def prevent_wind_up(controller: type[Controller], p: Record, x: Record) -> None:
    for name in controller.toll_states:
        setattr(x, name, clip(getattr(x, name), p.toll_min, p.toll_max))
