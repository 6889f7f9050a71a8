"""The highway at rest under constant tolls."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from isc_core.arrays import Array
from isc_core.lazy import lazy, once_per_object
from isc_core.model.highways import Highway
from isc_core.model.highways.base import run_segment, segment_demand, speed
from isc_core.model.maths import Record, Value
from isc_core.model.objectives import Objective
from isc_core.scenario.schema import Scenario

_ZOOM_POINTS = 65
_BISECTIONS = 46
# Exponents of the densities beyond the even grid, which spare each road two `np.geomspace` calls.
_RAMP_BELOW = np.linspace(0, 1, 40, endpoint=False)
_RAMP_ABOVE = np.linspace(0, 1, 120)[1:]
_NUDGE = 1e-6  # relative, for a Jacobian by central differences


def lowest_point(
    function: Callable[[Array], Array], low: float, high: float, zooms: int = 4
) -> float:
    """Where `function` is least. Grids that zoom in beat a scalar search when calls cost most."""
    for _ in range(zooms):
        points = np.linspace(low, high, _ZOOM_POINTS)
        best = int(np.fmin(function(points), np.inf).argmin())  # a NaN counts as infinite
        low, high = points[max(best - 1, 0)], points[min(best + 1, _ZOOM_POINTS - 1)]
    return float(points[best])


def _parts_for(tolls: int) -> int:
    """Few densities cost NumPy no less than many, so few tolls are searched in more parts."""
    if tolls <= 64:
        return 64
    return 8 if tolls <= 320 else 2


class _SpeedCurve(NamedTuple):
    v_free: float
    v_jam: float
    rho_critical: float
    rho_jam: float


def capacity(highway: Highway) -> float | None:
    """The first peak of ρ v(ρ), in veh/h."""
    return _capacity(_SpeedCurve(*(getattr(highway, name) for name in _SpeedCurve._fields)))


@lru_cache(maxsize=64)  # most sliders leave the curve alone
def _capacity(curve: _SpeedCurve) -> float | None:
    rho = np.linspace(0, 2 * curve.rho_jam, 2001)
    falling = np.flatnonzero(np.diff(rho * speed(rho, curve)) < 0)
    if not falling.size:
        return None
    around = rho[max(falling[0] - 1, 0)], rho[falling[0] + 1]
    peak = lowest_point(lambda r: -r * speed(r, curve), *around, zooms=2)
    return float(peak * speed(peak, curve))


@dataclass(frozen=True)
class Conditions:
    """How a moment of the day differs from the nominal road. Only `response` allows for it."""

    demand: Value = 1.0
    express_capacity: Value = 1.0
    general_capacity: Value = 1.0
    drift: Value = 0.0  # $ by which drivers take the toll to be lower


NOMINAL = Conditions()


@dataclass(frozen=True)
class Segment:
    """One segment, fed a constant express flow from upstream."""

    highway: Highway
    objective: Objective
    p: Record
    upstream: Value
    conditions: Conditions = NOMINAL

    def given(self, toll: Value = 0.0) -> Record:
        return SimpleNamespace(
            toll=toll - self.conditions.drift,
            demand=self.conditions.demand,
            express_capacity=self.conditions.express_capacity,
            general_capacity=self.conditions.general_capacity,
            upstream=self.upstream,
        )

    def state(self, rho: Value, toll: Value) -> Record:
        x = SimpleNamespace(rho=rho)
        self.highway.relax(self.p, x, self.given(toll))
        return x

    def run(self, x: Record, toll: Value) -> tuple[Record, Record]:
        """The rates and the traffic in state `x`."""
        rate, traffic = run_segment(type(self.highway), self.p, x, self.given(toll))
        self.objective.assess(self.objective, traffic, toll)
        return rate, traffic

    def traffic(self, rho: Value, toll: Value) -> Record:
        return self.run(self.state(rho, toll), toll)[1]

    def surplus(self, rho: Value, toll: Value) -> Value:
        """Inflow less outflow in veh/h, with the drivers settled: zero at an equilibrium."""
        traffic = self.traffic(rho, toll)
        return traffic.inflow - traffic.outflow

    def holding_toll(self, rho: Value) -> Value:
        toll = self.highway.holding_toll(self.p, rho, self.given())
        return np.where(np.isfinite(toll), toll, np.nan)

    @lazy
    def densities(self) -> Array:
        """A grid from empty to past the densest equilibrium there can be."""
        jam = self.highway.rho_jam
        demand = segment_demand(self.p)
        top = max(1.05 * demand / self.highway.v_jam, 3 * jam)
        emptiest = min(jam, demand / self.highway.v_free) * 1e-6
        even = np.linspace(0, 2 * jam, 801)[1:]
        below = emptiest * (even[0] / emptiest) ** _RAMP_BELOW
        above = even[-1] * (top / even[-1]) ** _RAMP_ABOVE
        return np.concatenate([below, even, above])

    @lazy
    def _branch(self) -> tuple[float, bool]:
        rho = self.densities
        tolls = self.holding_toll(rho)
        known = np.flatnonzero(~np.isnan(tolls))
        if not known.size:  # upstream traffic alone decides the inflow
            return float(rho[np.argmax(self.surplus(rho, 0.0) < 0)]), False
        falling = np.append(np.diff(tolls[known[0] :]) < 0, False)
        last = known[0] + int(np.argmin(falling))
        if last + 1 == len(rho) or np.isnan(tolls[last + 1]):
            return min(float(rho[min(last + 1, len(rho) - 1)]), self.highway.rho_jam), False
        return lowest_point(self.holding_toll, rho[max(last - 1, 0)], rho[last + 1], zooms=3), True

    @property
    def branch_end(self) -> float:
        """The density at which the free-flow branch of equilibria ends."""
        return self._branch[0]

    @property
    def fold_toll(self) -> float | None:
        """The toll below which no free-flow equilibrium is left; None if every toll leaves one."""
        return float(self.holding_toll(self.branch_end)) if self._branch[1] else None

    def response(self, toll: Value, branch_end: float) -> Array:
        """ℓ(u) on the free-flow branch; NaN where there is none."""
        end = np.full(np.broadcast(toll, self.upstream).shape, branch_end)
        low, high = np.zeros_like(end), end
        parts = _parts_for(end.size)
        cuts = np.arange(1, parts).reshape(-1, *[1] * end.ndim)
        for _ in range(math.ceil(_BISECTIONS / math.log2(parts))):
            width = (high - low) / parts
            filling = self.surplus(low + cuts * width, toll) > 0
            low = low + filling.cumprod(axis=0).sum(axis=0) * width
            high = low + width
        return np.where(self.surplus(end, toll) <= 1e-6, (low + high) / 2, np.nan)

    def tabulated_response(self, tolls: Array) -> Array:
        """ℓ(u), interpolated between the tolls that hold the `densities`. It needs no search."""
        rho = np.append(self.densities[self.densities < self.branch_end], self.branch_end)
        held = self.holding_toll(rho)
        is_known = ~np.isnan(held)
        if not is_known.any():
            return self.response(tolls, self.branch_end)
        rho = rho[is_known]
        # Under a lower toll the lane either jams, or already has every driver that there is.
        beyond = np.nan if is_known[-1] else rho[-1]
        return np.interp(-tolls, -held[is_known], rho, right=beyond)

    def equilibria(self, toll: float) -> list[float]:
        rho = np.append(0.0, self.densities)
        filling = self.surplus(rho, toll) > 0
        found = [] if filling[0] else [0.0]
        for index in np.flatnonzero(filling[:-1] != filling[1:]):
            found.append(brentq(lambda r: float(self.surplus(r, toll)), rho[index], rho[index + 1]))
        return found

    def linearised(self, rho: Value, toll: Value) -> tuple[Array, Array]:
        """The Jacobians A (…, states, states) and B (…, states) at an equilibrium."""
        names = list(self.highway.states)
        rest = vars(self.state(rho, toll)) | {"toll": toll}
        columns = []
        for name, size in (self.highway.states | {"toll": 1.0}).items():
            nudge = _NUDGE * (size + np.abs(rest[name]))
            ends = []
            for moved in (rest | {name: rest[name] + sign * nudge} for sign in (1, -1)):
                rate = self.run(SimpleNamespace(**moved), moved["toll"])[0]
                ends.append(np.stack(np.broadcast_arrays(*(getattr(rate, n) for n in names)), -1))
            columns.append((ends[0] - ends[1]) / (2 * np.asarray(nudge)[..., np.newaxis]))
        return np.stack(columns[:-1], axis=-1), columns[-1]

    def is_stable(self, rho: Value, toll: Value) -> Value:
        jacobian = np.nan_to_num(self.linearised(rho, toll)[0])
        return (np.linalg.eigvals(jacobian).real < 0).all(axis=-1)


class Road:
    """The segments in a row."""

    def __init__(self, highway: Highway, objective: Objective) -> None:
        self.highway, self.objective = highway, objective
        self._by_inflow: dict[tuple[int, float], Segment] = {}  # so that each branch is found once
        self._parameters = [SimpleNamespace(**values) for values in highway.segment_values()]

    def segment(self, index: int, rho: Sequence[Value]) -> Segment:
        """Segment `index`, when those before it hold the densities `rho`."""
        upstream = rho[index - 1] * speed(rho[index - 1], self.highway) if index else 0.0
        segment = Segment(self.highway, self.objective, self._parameters[index], upstream)
        if np.ndim(upstream):
            return segment
        return self._by_inflow.setdefault((index, float(upstream)), segment)

    def held_at(self, rho: Sequence[Value]) -> tuple[Array, Value]:
        """The tolls that hold the densities `rho`, and the cost there."""
        segments = [self.segment(index, rho) for index in range(len(rho))]
        tolls = [segment.holding_toll(r) for segment, r in zip(segments, rho, strict=True)]
        cost = sum(s.traffic(r, u).cost for s, r, u in zip(segments, rho, tolls, strict=True))
        return np.array(np.broadcast_arrays(*tolls)), cost + 0 * sum(tolls)  # NaN if any toll is

    def response(
        self,
        tolls: Sequence[Value],
        near: Sequence[float],
        conditions: Sequence[Conditions] | None = None,
    ) -> tuple[list[Array], Value]:
        """The free-flow densities under `tolls`, and the cost φ̃, with each segment under its
        `conditions`. Each branch's end is taken from the nominal road at the densities `near`."""
        rho: list[Array] = []
        cost = 0.0
        upstream = 0.0
        for index, toll in enumerate(tolls):
            today = conditions[index] if conditions else NOMINAL
            segment = Segment(
                self.highway, self.objective, self._parameters[index], upstream, today
            )
            rho.append(segment.response(toll, self.segment(index, near).branch_end))
            traffic = segment.traffic(rho[-1], toll)
            cost = cost + traffic.cost
            upstream = traffic.outflow
        return rho, cost


@once_per_object  # the best toll and the curves around it start from the same branches
def road_at_rest(scenario: Scenario) -> Road:
    return Road(scenario.lab_road, scenario.objective)
