"""What must carry on smoothly through a scenario's events: the dither's phase and the timer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from isc_core.arrays import Array
from isc_core.model.controllers import Controller
from isc_core.scenario.stages import Stage

# In hours. The kernel lands on a jump only by stepping to it, so "at once" is this much later.
_AT_ONCE = 1e-9


def dither_phases(stages: Sequence[Stage]) -> list[list[float]]:
    """For each stage and toll, the phase in cycles that carries the dither on with no jump."""
    phases = [[0.0] * len(stages[0].scenario.dither.omegas)]
    for before, after in pairwise(stages):
        phase = phases[-1]
        if after.scenario.dither is not before.scenario.dither:
            slowing = _frequencies(before) - _frequencies(after)
            phase = ((phase + slowing * after.hours) % 1.0).tolist()
        phases.append(phase)
    return phases


def _frequencies(stage: Stage) -> Array:
    dither = stage.scenario.dither
    return np.array(dither.omegas) / dither.eps_p


@dataclass(frozen=True)
class _Timer:
    """The kernel jumps at `shift` plus each whole multiple of the controller's `jump_hours`."""

    controller: Controller
    shift: float = 0.0

    def hours_left(self, now: float) -> float:
        period = self.controller.jump_hours
        if math.isinf(period):
            return math.inf
        # A jump that falls on the event may round to either side of it, and so counts as still due.
        jumps = max(math.ceil((now - _AT_ONCE - self.shift) / period), 1)
        return self.shift + jumps * period - now

    def changed(self, controller: Controller, now: float) -> "_Timer":
        left = self.hours_left(now)
        if left > _AT_ONCE:
            left = controller.hours_to_jump(self.controller, left)
        if math.isinf(controller.jump_hours):
            return _Timer(controller)
        return _Timer(controller, now + max(left, _AT_ONCE) - controller.jump_hours)


def timer_changes(stages: Sequence[Stage]) -> list[float | None]:
    """For each stage, the new shift of the controller's jumps; None where they go on as before."""
    timer = _Timer(stages[0].scenario.controllers[0])
    shifts: list[float | None] = [None]
    for stage in stages[1:]:
        controller = stage.scenario.controllers[0]
        if controller.timer == timer.controller.timer:
            shifts.append(None)
            continue
        timer = timer.changed(controller, stage.hours)
        shifts.append(timer.shift)
    return shifts
