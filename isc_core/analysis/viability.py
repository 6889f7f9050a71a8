"""Can a toll be found at all? The pictures and checks behind the paper's Assumptions 1 to 4."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from isc_core.analysis.optimum import Optimum
from isc_core.analysis.steady import Road, Segment
from isc_core.arrays import Stored
from isc_core.engine.driver import Array
from isc_core.scenario.schema import Scenario

_SLICE_POINTS = 601
_NEARLY_EMPTY = 0.02  # of the free-flow branch's densest point: where the toll axis ends
_FIELD_POINTS = 90
_ARROWS = 15

Interval = tuple[float, float]


@dataclass(frozen=True)
class CostSlice:
    """ℓ(u) and φ̃(u) along one toll, with the others at the optimum; NaN past the fold."""

    tolls: Stored
    density: Stored
    cost: Stored

    @property
    def curvature(self) -> Array:
        step = self.tolls[1] - self.tolls[0]
        return np.pad(np.diff(self.cost, n=2) / step**2, 1, constant_values=np.nan)

    def interval_around(self, toll: float, least_curvature: float) -> Interval | None:
        """The widest stretch around `toll` on which the curvature stays above the bound."""
        holds = self.curvature > least_curvature
        centre = int(np.argmin(np.abs(self.tolls - toll)))
        if not holds[centre]:
            return None
        first = centre - int(np.argmin(holds[centre::-1])) + 1
        last = centre + int(np.argmin(holds[centre:])) - 1
        return float(self.tolls[first]), float(self.tolls[last])


@dataclass(frozen=True)
class Viability:
    """One toll's view of the road."""

    along: CostSlice
    field_tolls: Stored
    field_densities: Stored
    field: Stored  # inflow less outflow, (densities, tolls)
    branch_densities: Stored  # every equilibrium, as a curve
    branch_tolls: Stored
    branch_stable: Stored
    unique_above: float | None  # above this toll there is one equilibrium only
    convex: Interval | None
    strongly_convex: Interval | None  # where the curvature is at least κ/2


@dataclass(frozen=True)
class Equilibrium:
    state: dict[str, float]
    stable: bool


@dataclass(frozen=True)
class PhasePlane:
    """The flow at one toll. With two states, `rates` is (state, second, density) on a grid."""

    equilibria: list[Equilibrium]
    densities: Stored
    second: Stored  # the other state's grid; empty on a highway with one state
    rates: Stored


def cost_slice(scenario: Scenario, optimum: Optimum, index: int) -> CostSlice:
    road = Road(scenario.lab_road, scenario.objective)
    segment = road.segment(index, optimum.densities)
    with np.errstate(all="ignore"):
        others = list(np.nan_to_num(road.held_at(optimum.densities)[0]))
        free = segment.densities[segment.densities < segment.branch_end]
        held = segment.holding_toll(free[free > _NEARLY_EMPTY * segment.branch_end])
        ends = [*held[~np.isnan(held)], others[index], scenario.run.u0]
        margin = 0.02 * (max(ends) - min(ends)) or 1.0
        tolls = np.linspace(min(ends) - margin, max(ends) + margin, _SLICE_POINTS)
        rho, cost = road.response([*others[:index], tolls, *others[index + 1 :]], optimum.densities)
    return CostSlice(tolls, rho[index], cost)


def viability(scenario: Scenario, optimum: Optimum, index: int = 0) -> Viability:
    segment = Road(scenario.lab_road, scenario.objective).segment(index, optimum.densities)
    along = cost_slice(scenario, optimum, index)
    with np.errstate(all="ignore"):
        rho, held = segment.densities, segment.holding_toll(segment.densities)
        stable = segment.is_stable(rho, np.nan_to_num(held))
        reach = 0.25 * (along.tolls[-1] - along.tolls[0])
        field_tolls = np.linspace(along.tolls[0] - reach, along.tolls[-1], _FIELD_POINTS)
        field_rho = np.geomspace(_NEARLY_EMPTY * segment.branch_end, rho[-1], _FIELD_POINTS)
        field = segment.surplus(field_rho[:, np.newaxis], field_tolls)
    congested = held[(rho > segment.branch_end) & ~np.isnan(held)]
    convex = strongly_convex = None
    if optimum.tolls and optimum.kappa:
        convex = along.interval_around(optimum.tolls[index], 0.0)
        strongly_convex = along.interval_around(optimum.tolls[index], optimum.kappa / 2)
    return Viability(
        along,
        field_tolls,
        field_rho,
        field,
        rho,
        held,
        stable,
        float(congested.max()) if congested.size else None,
        convex,
        strongly_convex,
    )


def phase_plane(scenario: Scenario, optimum: Optimum, index: int, toll: float) -> PhasePlane:
    segment = Road(scenario.lab_road, scenario.objective).segment(index, optimum.densities)
    with np.errstate(all="ignore"):
        equilibria = [_equilibrium(segment, rho, toll) for rho in segment.equilibria(toll)]
        top = 1.15 * max([scenario.lab_road.rho_jam, *(each.state["rho"] for each in equilibria)])
        _, *others = scenario.lab_road.states
        if not others:
            rho = np.linspace(0, top, 300)
            rate = segment.run(SimpleNamespace(rho=rho), toll)[0].rho
            return PhasePlane(equilibria, rho, np.empty(0), rate)
        rho = np.linspace(0, top, _ARROWS + 2)[1:-1]
        resting = [each.state[others[0]] for each in equilibria]
        reach = 2 * max([*resting, 5 * scenario.lab_road.states[others[0]]])
        second = np.linspace(0, reach, _ARROWS + 2)[1:-1]
        rates = segment.run(SimpleNamespace(rho=rho, **{others[0]: second[:, None]}), toll)[0]
    grid = np.broadcast_arrays(rates.rho, getattr(rates, others[0]), rho, second[:, None])[:2]
    return PhasePlane(equilibria, rho, second, np.array(grid))


def _equilibrium(segment: Segment, rho: float, toll: float) -> Equilibrium:
    state = {name: float(value) for name, value in vars(segment.state(rho, toll)).items()}
    return Equilibrium(state, bool(segment.is_stable(rho, toll)))
