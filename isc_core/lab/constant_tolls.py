"""The public view of a highway under constant tolls: ℓ(u), φ̃(u) and the vector field."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import islice
from numbers import Integral, Real
from types import SimpleNamespace
from typing import Any

import numpy as np

from isc_core.answers import Sheet, TabularAnswer
from isc_core.arrays import Array, plain
from isc_core.errors import InputError, quoted
from isc_core.lab.optimum import Optimum, find_optimum
from isc_core.lab.steady import road_at_rest
from isc_core.lab.viability import PhasePlane, at_rest, cost_slice, phase_plane
from isc_core.model.highways import Highway
from isc_core.model.highways.base import speed
from isc_core.overview import Overview
from isc_core.scenario.schema import Scenario
from isc_core.wording import counted, dollars, number, quantity, yes_or_no

MAX_TOLLS = 20_000
_LARGEST_TOLL = 1000  # $, either way, as for the starting toll
_GRID_POINTS = 41  # along each state, on a highway that has two


@dataclass(frozen=True)
class SteadyState(TabularAnswer):
    """ℓ(u) is `density` and φ̃(u) is `cost`, at each of the `tolls`. Past the fold they are NaN."""

    scenario: Scenario
    segment: int  # from 1
    optimum: Optimum
    tolls: Array
    density: Array
    cost: Array

    def summary(self) -> dict[str, Any]:
        curves = {name: plain(getattr(self, name)) for name in ("tolls", "density", "cost")}
        return self.optimum.summary() | curves

    def _overview(self) -> Overview:
        optimum = self.optimum
        best = optimum.tolls[self.segment - 1] if optimum.tolls else None
        rows = [
            ["Best toll u*", dollars(best)],
            ["Curvature κ there", number(optimum.kappa)],
            ["Free flow is lost below", dollars(optimum.folds[self.segment - 1])],
            ["Capacity", quantity(optimum.capacity, "veh/h")],
            ["Tolls that keep free flow", f"{np.isfinite(self.density).sum():,}"],
        ]
        span = f"from {dollars(self.tolls.min())} to {dollars(self.tolls.max())}"
        title = f"The steady state at {counted(self.tolls.size, 'toll')}, {span}"
        return Overview(title, (["Figure", "Value"], rows))

    def _sheet(self) -> Sheet:
        flow = self.density * speed(self.density, self.scenario.lab_road)
        rows = np.column_stack([self.tolls, self.density, flow, self.cost]).tolist()
        return Sheet(["toll", "density", "flow", "cost"], rows)


@dataclass(frozen=True)
class VectorField(TabularAnswer):
    """How the highway moves under one constant `toll`, and where it can rest."""

    scenario: Scenario
    toll: float
    plane: PhasePlane
    grid: dict[str, Array]  # each state, and then its rate an hour, at every point

    def summary(self) -> dict[str, Any]:
        return {"toll": self.toll, "equilibria": list(map(asdict, self.plane.equilibria))}

    def _overview(self) -> Overview:
        rows = [
            [*map(number, each.state.values()), yes_or_no(each.stable)]
            for each in self.plane.equilibria
        ]
        title = f"The equilibria of the vector field under a toll of {dollars(self.toll)}"
        return Overview(title, ([*self.scenario.lab_road.states, "Stable"], rows))

    def _sheet(self) -> Sheet:
        return Sheet(list(self.grid), np.column_stack(list(self.grid.values())).tolist())


def steady_state(
    scenario: Scenario, tolls: Iterable[float] | float | None = None, segment: int = 1
) -> SteadyState:
    """The response map ℓ(u) and the steady-state cost φ̃(u) of a lab's `scenario`, in free flow.

    `tolls` are the values of u, which by default span free flow. With several segments they are
    the tolls of `segment`, counted from 1, and the other segments keep their best tolls. Events
    and the day's changes of demand are left out.
    """
    index = _segment_index(scenario, segment)
    optimum = find_optimum(scenario)
    if tolls is None:
        along = cost_slice(scenario, optimum, index)
        return SteadyState(scenario, index + 1, optimum, along.tolls, along.density, along.cost)
    asked = _checked_tolls(tolls)
    density, cost = at_rest(scenario, optimum, index, asked)
    return SteadyState(scenario, index + 1, optimum, asked, density, cost)


def vector_field(scenario: Scenario, toll: float, segment: int = 1) -> VectorField:
    """The rates of the states of a lab's `scenario` under a constant `toll`, and its equilibria.

    With several segments it is the field of `segment`, counted from 1, while those before it rest
    at their best tolls. Events and the day's changes of demand are left out.
    """
    index = _segment_index(scenario, segment)
    toll = _checked_toll(toll, "toll")
    optimum = find_optimum(scenario)
    plane = phase_plane(scenario, optimum, index, toll)
    states = _grid_over(plane, scenario.lab_road)
    stretch = road_at_rest(scenario).segment(index, optimum.densities)
    with np.errstate(all="ignore"):
        moving = stretch.run(SimpleNamespace(**states), toll)[0]
    rates = {f"{name}_rate": getattr(moving, name) for name in states}
    return VectorField(scenario, toll, plane, states | rates)


def _grid_over(plane: PhasePlane, highway: Highway) -> dict[str, Array]:
    """Points that cover the picture of the `plane`, as a column for each state."""
    names = list(highway.states)
    if len(names) == 1:
        densest = max(plane.densities[-1], 2 * highway.rho_jam)
        return {names[0]: np.linspace(0, densest, plane.densities.size)}
    axes = [np.linspace(0, np.nanmax(paths), _GRID_POINTS) for paths in plane.paths]
    columns = [each.ravel() for each in np.meshgrid(*axes, indexing="ij")]
    return dict(zip(names, columns, strict=True))


def _segment_index(scenario: Scenario, segment: int) -> int:
    if not isinstance(scenario, Scenario):
        raise InputError("scenario must come from load_scenario.", "scenario")
    last = scenario.lab_road.tolls
    if isinstance(segment, bool) or not isinstance(segment, Integral) or not 1 <= segment <= last:
        raise InputError(
            f"segment ({quoted(segment)}) must be a whole number from 1 to {last}.", "segment"
        )
    return int(segment) - 1


def _checked_toll(toll: Any, field: str) -> float:
    is_number = isinstance(toll, Real) and not isinstance(toll, bool)
    if not is_number or not abs(toll) <= _LARGEST_TOLL:
        raise InputError(
            f"{field} must be in dollars, from −{_LARGEST_TOLL} to {_LARGEST_TOLL}, "
            f"not {quoted(toll)}.",
            field,
        )
    return float(toll)


def _checked_tolls(tolls: Iterable[float] | float) -> Array:
    if not isinstance(tolls, Iterable) or isinstance(tolls, str | bytes):
        return np.array([_checked_toll(tolls, "tolls")])
    values = [_checked_toll(each, "tolls") for each in islice(tolls, MAX_TOLLS + 1)]
    if not 1 <= len(values) <= MAX_TOLLS:
        raise InputError(f"tolls must list from 1 to {MAX_TOLLS:,} tolls.", "tolls")
    return np.array(values)
