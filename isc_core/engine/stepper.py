"""One Dormand–Prince 5(4) step, with its own length in each lane."""

import numpy as np

from isc_core.engine.closed_loop import evaluate
from isc_core.engine.layout import Block
from isc_core.engine.simd.memory import ROW_BYTES, doubles, rows
from isc_core.model.maths import Value, equation, maximum, where

STAGES = 7
STABILITY_LIMIT = 3.3  # the largest step × decay rate that stays stable

_NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_WEIGHTS = np.array([
    [0, 0, 0, 0, 0, 0],
    [1 / 5, 0, 0, 0, 0, 0],
    [3 / 40, 9 / 40, 0, 0, 0, 0],
    [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
    [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
])
_ERROR_WEIGHTS = np.array(
    [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40]
)
_HOPELESS_ERROR = 1e30


@equation
def slope_at(b: Block, stage: int) -> int:
    return b.slopes + stage * b.state_rows * ROW_BYTES


@equation
def _blend(b: Block, stage: int, row: int) -> Value:
    slopes = rows(b.slopes)
    total = _WEIGHTS[stage, 0] * slopes[row]
    for earlier in range(1, stage):
        total = total + _WEIGHTS[stage, earlier] * slopes[earlier * b.state_rows + row]
    return total


@equation
def attempt(b: Block, t: Value, step: Value, end: Value) -> Value:
    """Step from `b.state` into `b.trial`; return the estimated error relative to the state."""
    state, trial, slopes = rows(b.state), rows(b.trial), rows(b.slopes)
    for stage in range(1, STAGES):
        for row in range(b.moving_rows):
            trial[row] = state[row] + step * _blend(b, stage, row)
        time = end if _NODES[stage] == 1.0 else t + _NODES[stage] * step
        evaluate(b, time, b.trial, slope_at(b, stage))

    worst = 0.0 * step
    for row in range(b.moving_rows):
        error = _ERROR_WEIGHTS[0] * slopes[row]
        for stage in range(2, STAGES):
            error = error + _ERROR_WEIGHTS[stage] * slopes[stage * b.state_rows + row]
        relative = abs(step * error) / (doubles(b.scales)[row] + abs(state[row]))
        worst = maximum(worst, where(relative < _HOPELESS_ERROR, relative, _HOPELESS_ERROR))
    return worst


@equation
def commit(b: Block, step: Value, accepted: Value) -> None:
    """Make the trial the state in the accepted lanes, and add the step to their integrals."""
    state, trial = rows(b.state), rows(b.trial)
    first, last = rows(b.slopes), rows(slope_at(b, STAGES - 1))
    for row in range(b.moving_rows, b.state_rows):
        trial[row] = state[row] + step * _blend(b, STAGES - 1, row)
    for row in range(b.state_rows):
        state[row] = where(accepted, trial[row], state[row])
        first[row] = where(accepted, last[row], first[row])


@equation
def interpolate(b: Block, row: int, step: Value, fraction: Value) -> Value:
    """A state variable part of the way through the attempted step (cubic Hermite)."""
    start = rows(b.state)[row]
    change = rows(b.trial)[row] - start
    early = step * rows(b.slopes)[row] - change
    late = change - step * rows(slope_at(b, STAGES - 1))[row]
    return start + fraction * (change + (1.0 - fraction) * (early + fraction * (late - early)))
