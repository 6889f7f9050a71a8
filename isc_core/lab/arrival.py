"""How the time to reach the best toll grows with the distance from it."""

from types import SimpleNamespace

import numpy as np
from scipy.integrate import cumulative_trapezoid

from isc_core.arrays import Array
from isc_core.model.controllers.base import SeekingController
from isc_core.parameters import values_of

ARRIVED = 0.01  # $ from the best toll. A gradient flow never gets all the way.
DISTANCES = np.geomspace(ARRIVED, 1000, 101)


def ideal_arrival_hours(controller: SeekingController, curvature: float) -> Array:
    """From each of DISTANCES, by its ideal flow on a parabola with this curvature.

    The flow's speed must depend on the slope alone. The time is then the integral of 1 / speed.
    """
    state = SimpleNamespace(**controller.initial_state(0.0))
    seen = SimpleNamespace(gradient=curvature * DISTANCES)
    rate = SimpleNamespace()
    controller.imitated_flow([SimpleNamespace(**values_of(controller))], [state], [seen], [rate])
    with np.errstate(all="ignore"):  # with no gain it never arrives
        hours_per_ratio = DISTANCES / np.abs(rate.u_hat)
        return np.asarray(cumulative_trapezoid(hours_per_ratio, np.log(DISTANCES), initial=0))


def first_arrival_hours(hours: Array, tolls: Array, best: float) -> float | None:
    """When a run first comes within ARRIVED of the best toll, or passes it."""
    still_to_go = (tolls - best) * np.sign(tolls[0] - best)
    arrived = np.flatnonzero(still_to_go <= ARRIVED)
    return float(hours[arrived[0]]) if arrived.size else None
