"""The best constant tolls u*, and the curvature κ of the steady-state cost there."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from isc_core.arrays import Array, per_toll, plain
from isc_core.lab.steady import Road, capacity, lowest_point, road_at_rest
from isc_core.model.highways.base import speed
from isc_core.model.objectives import FEDERAL_SPEED
from isc_core.scenario.schema import Scenario

_MAX_SWEEPS = 40
_CONVERGED = 1e-5  # veh/mi moved in a sweep
_NUDGE = 2e-4  # relative, for derivatives by central differences


@dataclass(frozen=True)
class Optimum:
    """Lists have one entry per toll."""

    tolls: list[float] | None  # u*; None if the cost has no minimum in free flow
    densities: list[float]  # at u*, or else a point in free flow to draw the road around
    cost: float | None
    kappa: float | None  # with several tolls, the least curvature in any direction
    capacity: float | None
    folds: list[float | None]  # each toll's, with the segments before it at `densities`

    def beyond(self, toll_range: tuple[float, float]) -> float | None:
        """A best toll that the sign cannot show, if there is one."""
        return next((u for u in self.tolls or () if not toll_range[0] <= u <= toll_range[1]), None)

    def summary(self) -> dict[str, Any]:
        folds = [np.nan if fold is None else fold for fold in self.folds]
        return {
            "u_star": per_toll(self.tolls) if self.tolls else None,
            "kappa": self.kappa,
            "capacity": self.capacity,
            "u_fold": per_toll(folds),
        }


def find_optimum(scenario: Scenario) -> Optimum:
    highway, objective = scenario.lab_road, scenario.objective
    road = road_at_rest(scenario)
    unpenalised = not objective.speed_penalty or speed(objective.rho_ref, highway) >= FEDERAL_SPEED
    with np.errstate(all="ignore"):
        if objective.tracks_density and unpenalised:
            rho = [objective.rho_ref] * highway.tolls
        else:
            rho = _descend(road)
        segments = [road.segment(index, rho) for index in range(highway.tolls)]
        inside = all(r < s.branch_end * (1 - _NUDGE) for r, s in zip(rho, segments, strict=True))
        tolls, cost, kappa = _curvature(road, np.array(rho))
        if not (inside and kappa > 0):
            rho = _half_full(road)
            folds = [road.segment(index, rho).fold_toll for index in range(highway.tolls)]
            return Optimum(None, rho, None, None, capacity(highway), folds)
    folds = [segment.fold_toll for segment in segments]
    return Optimum(plain(tolls), rho, cost, kappa, capacity(highway), folds)


def _half_full(road: Road) -> list[float]:
    rho: list[float] = []
    for index in range(road.highway.tolls):
        segment = road.segment(index, rho)
        free = segment.densities[segment.densities < segment.branch_end]
        held = free[~np.isnan(segment.holding_toll(free))]
        rho.append(float(held[0] + held[-1]) / 2 if held.size else segment.branch_end)
    return rho


def _descend(road: Road) -> list[float]:
    """Search over densities, where the tolls that hold them are explicit; one segment at a time."""
    rho = _half_full(road)
    for _ in range(_MAX_SWEEPS if len(rho) > 1 else 1):
        before = list(rho)
        for index in range(len(rho)):

            def cost(here: Array, index: int = index) -> Any:
                return road.held_at([*rho[:index], here, *rho[index + 1 :]])[1]

            rho[index] = lowest_point(cost, 0.0, road.segment(index, rho).branch_end, zooms=5)
        if np.abs(np.subtract(rho, before)).max() < _CONVERGED:
            break
    return rho


def _curvature(road: Road, rho: Array) -> tuple[Array, float, float]:
    """The tolls, the cost and κ (NaN if undefined). At a minimum, H(u) = J⁻ᵀ H(ρ) J⁻¹."""
    nudges = np.diag(_NUDGE * rho)
    signs = np.array([1.0, -1.0])
    # Axes: which density, first nudge, second nudge, first sign, second sign.
    first = nudges[:, :, None, None, None] * signs[:, None]
    second = nudges[:, None, :, None, None] * signs
    tolls, cost = road.held_at(list(rho[:, None, None, None, None] + first + second))
    sizes, own = np.diag(nudges), np.arange(len(rho))
    hessian = (cost * np.outer(signs, signs)).sum(axis=(-1, -2)) / (4 * np.outer(sizes, sizes))
    jacobian = (tolls[:, own, own, 0, 0] - tolls[:, own, own, 1, 1]) / (4 * sizes)
    centre = tolls[:, 0, 0, 0, 1], float(cost[0, 0, 0, 1])
    if not (np.isfinite(hessian).all() and np.isfinite(jacobian).all() and np.diag(jacobian).all()):
        return *centre, np.nan
    inverse = np.linalg.inv(jacobian)
    return *centre, float(np.linalg.eigvalsh(inverse.T @ hessian @ inverse)[0])
