"""Can a toll be found at all? The pictures and checks behind the paper's Assumptions 1 to 4."""

from dataclasses import dataclass
from itertools import product
from types import SimpleNamespace

import numpy as np
from scipy.integrate import LSODA

from isc_core.arrays import Array, Stored
from isc_core.lab.optimum import Optimum
from isc_core.lab.steady import Segment, road_at_rest
from isc_core.model.maths import Value
from isc_core.scenario.schema import Scenario

_SLICE_POINTS = 601
_SKETCH_POINTS = 301
_NEARLY_EMPTY = 0.02  # of the free-flow branch's densest point: where the toll axis ends
_FIELD_POINTS = 90
_PATH_STARTS = (0.02, 0.2, 0.35, 0.98), (0.1, 0.3, 0.45, 0.65, 0.85)  # shares of each axis
_PATH_POINTS = 80
_AT_REST_HOURS = 1e8  # enough for the slowest drivers; near rest the steps are long
_MOST_STEPS = 1000  # a state that is held at its limit can make the solver chatter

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
    """The flow at one toll. A highway with one state has `rates`, and one with two has `paths`."""

    equilibria: list[Equilibrium]
    densities: Stored
    rates: Stored
    paths: Stored  # (states, paths, points), evenly spaced along each path


def cost_slice(scenario: Scenario, optimum: Optimum, index: int) -> CostSlice:
    tolls = _tolls_along(scenario, optimum, index, _SLICE_POINTS)
    return CostSlice(tolls, *at_rest(scenario, optimum, index, tolls))


def sketched_slice(scenario: Scenario, optimum: Optimum, index: int) -> CostSlice:
    """Only as fine as a small chart shows, and so too rough for its curvature."""
    tolls = _tolls_along(scenario, optimum, index, _SKETCH_POINTS)
    if scenario.highway.tolls > 1:  # the segments downstream have another table for each toll
        return CostSlice(tolls, *at_rest(scenario, optimum, index, tolls))
    segment = road_at_rest(scenario).segment(index, optimum.densities)
    with np.errstate(all="ignore"):
        density = segment.tabulated_response(tolls)
        return CostSlice(tolls, density, segment.traffic(density, tolls).cost)


def _tolls_along(scenario: Scenario, optimum: Optimum, index: int, points: int) -> Array:
    """From the end of free flow to a nearly empty lane, and as far as the first toll."""
    segment = road_at_rest(scenario).segment(index, optimum.densities)
    with np.errstate(all="ignore"):
        free = segment.densities[segment.densities < segment.branch_end]
        held = segment.holding_toll(free[free > _NEARLY_EMPTY * segment.branch_end])
        ends = np.append(held, [_tolls_around(scenario, optimum)[index], scenario.run.u0])
    lowest = np.nanmin(ends)
    highest = np.nanmax(ends)
    margin = 0.02 * (highest - lowest) or 1.0
    return np.linspace(lowest - margin, highest + margin, points)


def _tolls_around(scenario: Scenario, optimum: Optimum) -> list[Value]:
    """The best tolls; if there are none, those that hold the densities which stand in for them."""
    if optimum.tolls:
        return list(optimum.tolls)
    return list(np.nan_to_num(road_at_rest(scenario).held_at(optimum.densities)[0]))


def at_rest(scenario: Scenario, optimum: Optimum, index: int, tolls: Array) -> tuple[Array, Array]:
    """ℓ(u) and φ̃(u) at these `tolls` of segment `index`, with the others at the optimum."""
    with np.errstate(all="ignore"):
        every_toll = _tolls_around(scenario, optimum)
        every_toll[index] = tolls
        rho, cost = road_at_rest(scenario).response(every_toll, optimum.densities)
    return rho[index], cost


def viability(scenario: Scenario, optimum: Optimum, index: int = 0) -> Viability:
    segment = road_at_rest(scenario).segment(index, optimum.densities)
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
    segment = road_at_rest(scenario).segment(index, optimum.densities)
    with np.errstate(all="ignore"):
        equilibria = [_equilibrium(segment, rho, toll) for rho in segment.equilibria(toll)]
        top = 1.15 * max([scenario.lab_road.rho_jam, *(each.state["rho"] for each in equilibria)])
        _, *others = scenario.lab_road.states
        if not others:
            rho = np.linspace(0, top, 300)
            rate = segment.run(SimpleNamespace(rho=rho), toll)[0].rho
            return PhasePlane(equilibria, rho, rate, np.empty(0))
        resting = [each.state[others[0]] for each in equilibria]
        reach = 2 * max([*resting, 5 * scenario.lab_road.states[others[0]]])
        paths = _paths(segment, toll, np.array([[top], [reach]]))
    return PhasePlane(equilibria, np.empty(0), np.empty(0), paths)


def _paths(segment: Segment, toll: float, size: Array) -> Array:
    """From all over a picture of that `size`, until they are at rest."""
    names = list(segment.highway.states)

    def rates(_: float, flat: Array) -> Array:
        state = SimpleNamespace(**dict(zip(names, flat.reshape(-1, 2).T, strict=True)))
        rate = segment.run(state, toll)[0]
        return np.column_stack([getattr(rate, name) for name in names]).ravel()

    starts = np.array(list(product(*_PATH_STARTS))) * size.T
    steps, slack = [starts.ravel()], 1e-4 * np.tile(size.ravel(), len(starts))
    # The road is stiff, and a path's states are neighbours, so its Jacobian is banded.
    solver = LSODA(rates, 0, steps[0], _AT_REST_HOURS, rtol=1e-4, atol=slack, lband=1, uband=1)
    while solver.status == "running" and len(steps) < _MOST_STEPS:
        solver.step()
        steps.append(solver.y.copy())
    evened = []
    for path in np.transpose(steps).reshape(len(starts), 2, -1):
        way = np.append(0, np.hypot(*np.diff(path / size)).cumsum())
        evened.append([np.interp(np.linspace(0, way[-1], _PATH_POINTS), way, row) for row in path])
    return np.swapaxes(evened, 0, 1)


def _equilibrium(segment: Segment, rho: float, toll: float) -> Equilibrium:
    state = {name: float(value) for name, value in vars(segment.state(rho, toll)).items()}
    return Equilibrium(state, bool(segment.is_stable(rho, toll)))
