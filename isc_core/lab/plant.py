"""The road as a controller meets it: linearised at the optimum, and its cost at the start."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from isc_core.arrays import Stored, plain
from isc_core.lab.optimum import Optimum
from isc_core.lab.steady import road_at_rest
from isc_core.lazy import lazy
from isc_core.scenario.schema import Scenario

_TOLL_NUDGE = 1e-3  # $


@dataclass(frozen=True)
class Plant:
    """What the diagnosis needs of the road. No controller or dither setting changes it."""

    jacobians: Stored  # (tolls, states, states)
    inputs: Stored  # (tolls, states)
    start_cost: float | None  # φ̃ and |∇φ̃| at the starting toll; None past the fold
    start_slope: float | None

    @lazy
    def hours(self) -> float:
        """Its slowest time constant."""
        return 1 / max(float(np.abs(np.linalg.eigvals(self.jacobians).real).min()), 1e-12)

    def response(self, frequencies: Any) -> complex:
        """Density's answer to a toll wave (rad/h) over its steady answer, on the worst segment."""
        identity, inputs = np.eye(self.inputs.shape[1]), self.inputs[..., np.newaxis]
        at = np.zeros((2, len(self.jacobians), 1, 1))
        at[0] = np.reshape(frequencies, (-1, 1, 1))
        waved, steady = (np.linalg.pinv(1j * at * identity - self.jacobians) @ inputs)[..., 0, 0]
        ratios = waved / np.where(steady == 0, np.inf, steady)
        return complex(ratios[np.argmin(ratios.real)])


def linearise(scenario: Scenario, optimum: Optimum) -> Plant:
    road = road_at_rest(scenario)
    rho = optimum.densities
    count = scenario.highway.tolls
    with np.errstate(all="ignore"):
        tolls = np.nan_to_num(road.held_at(rho)[0])
        parts = [road.segment(i, rho).linearised(rho[i], tolls[i]) for i in range(count)]
        nudged = scenario.run.u0 + _TOLL_NUDGE * np.eye(count, count + 1, 1)
        cost = road.response(list(nudged), rho)[1]
    jacobians, inputs = (np.nan_to_num(np.array(each)) for each in zip(*parts, strict=True))
    slope = np.linalg.norm(cost[1:] - cost[0]) / _TOLL_NUDGE
    return Plant(jacobians, inputs, plain(abs(cost[0])), plain(slope))
