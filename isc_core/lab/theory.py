"""The flow that each seeking controller imitates on φ̃: no dither, no traffic, the true slope."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
from scipy.integrate import solve_ivp

from isc_core.arrays import Array, Stored
from isc_core.engine import cancelling
from isc_core.findings import Finding
from isc_core.lab.optimum import Optimum
from isc_core.lab.viability import CostSlice
from isc_core.model.controllers.base import SeekingController
from isc_core.parameters import values_of
from isc_core.wording import dollars, duration, number

_POINTS = 300
_MAX_EVALUATIONS = 12_000
_MAX_RESETS = 400
_ARRIVED = 1e-5  # slope over toll at which a fixed-time flow is at rest; nearer, it only chatters
_SAME_CURVATURE = 0.98


@dataclass(frozen=True)
class IdealFlow:
    hours: Stored
    tolls: Stored  # (times, tolls); NaN from where it could not be followed
    arrival_hours: float | None


class _TooLongError(Exception):
    pass


def ideal_flow(
    controller: SeekingController, slope: Callable[[Array], Array], u0: Array, horizon: float
) -> IdealFlow:
    """`slope` is ∇φ̃. It may be NaN where φ̃ is not defined, and the flow ends there."""
    names, count = list(controller.states), len(u0)
    p = [SimpleNamespace(**values_of(controller))] * count
    evaluations = iter(range(_MAX_EVALUATIONS))

    def rates(_: float, y: Array) -> Array:
        cancelling.check()
        if next(evaluations, None) is None:
            raise _TooLongError
        state, gradients = controller.unpack(y), np.nan_to_num(slope(y[:: len(names)]))
        changes = [SimpleNamespace() for _ in state]
        seen = [SimpleNamespace(gradient=gradient) for gradient in gradients]
        controller.imitated_flow(p, state, seen, changes)
        return controller.pack(changes)

    arrives, first_slope = controller.arrival_bound(1.0) is not None, slope(u0)

    def under_way(_: float, y: Array) -> float:
        now = slope(y[:: len(names)])
        if np.isnan(now).any():
            return -1.0
        if not arrives:
            return 1.0
        return float(np.max(now * np.sign(first_slope)) - _ARRIVED * (1e-4 + abs(y[0])))

    under_way.terminal = True  # type: ignore[attr-defined]
    hours = np.linspace(0, horizon, _POINTS)
    tolls, arrival = np.full((_POINTS, count), np.nan), None
    y = controller.pack([SimpleNamespace(**controller.initial_state(float(toll))) for toll in u0])
    period = min(controller.jump_hours, horizon)
    edges = np.minimum(period * np.arange(min(np.ceil(horizon / period), _MAX_RESETS) + 1), horizon)
    for start, end in pairwise(edges if np.isfinite(first_slope).all() else ()):
        try:
            piece = solve_ivp(
                rates, (start, end), y, rtol=1e-9, atol=1e-13, events=under_way, dense_output=True
            )
        except _TooLongError:
            break
        y, within = piece.y[:, -1], (hours >= start) & (hours <= piece.t[-1])
        if within.any():
            tolls[within] = piece.sol(hours[within])[:: len(names)].T
        if piece.status:
            if arrives and piece.status == 1 and np.isfinite(slope(y[:: len(names)])).all():
                arrival, tolls[hours > piece.t[-1]] = float(piece.t[-1]), y[:: len(names)]
            break
        state = controller.unpack(y)
        for x in state:
            controller.jump(p[0], x)
        y = controller.pack(state)
    return IdealFlow(hours, tolls, arrival)


def slope_along(slices: list[CostSlice]) -> Callable[[Array], Array]:
    """Each toll's slope along its own slice. With several tolls it leaves their coupling out."""
    tables = [(each.tolls, np.gradient(each.cost, each.tolls)) for each in slices]
    return lambda tolls: np.array(
        [np.interp(toll, *table) for toll, table in zip(tolls, tables, strict=True)]
    )


def bound_premise(
    bound: float, optimum: Optimum, along: CostSlice, u0: float, segment: int
) -> Finding:
    """Whether T* applies: φ̃ must be κ-strongly convex all the way from u0 to u*."""
    assert optimum.tolls and optimum.kappa
    low, high = sorted((u0, optimum.tolls[segment]))
    step = along.tolls[1] - along.tolls[0]
    least = float(along.curvature[(along.tolls >= low - step) & (along.tolls <= high + step)].min())
    opening = (
        f"The convergence bound T* = {duration(bound)} assumes a curvature of at least κ = "
        f"{number(optimum.kappa)}"
    )
    way = f"between {dollars(u0)} and u*"
    if least >= _SAME_CURVATURE * optimum.kappa:
        return Finding("lab.bound_holds", f"{opening}, which holds {way}.", least_curvature=least)
    if least > 0:
        weaker = duration(bound * optimum.kappa / least)
        return Finding(
            "lab.bound_weaker",
            f"{opening}. That does not hold: it falls to {number(least)} {way}, which gives a "
            f"bound of {weaker}.",
            least_curvature=least,
        )
    return Finding(
        "lab.bound_void",
        f"{opening}. That does not hold: φ̃ is not convex all the way {way}, so T* is not "
        "guaranteed.",
        least_curvature=least,
    )
