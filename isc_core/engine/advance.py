"""Steps a block of runs to a common stop, under error control.

Each run keeps its own clock and step, so a run's numbers never depend on its neighbours.
A step is cut to land exactly on the run's next jump, and on the stop.
"""

import math
from typing import Protocol

from isc_core.engine.cancelling import HALT_ROW
from isc_core.engine.layout import (
    DIVERGED,
    OUT_OF_STEPS,
    RUNAWAY_TOLL,
    RUNNING,
    SWING_EXCEEDED,
    snapshot,
)
from isc_core.engine.records import add, change
from isc_core.engine.sign_loop import SignLoop
from isc_core.engine.simd.elementary import rough_exp2, rough_log2
from isc_core.engine.simd.program import Program, Rows
from isc_core.engine.stepper import Stepper
from isc_core.model.maths import Value, clip, maximum, minimum, where

_STRETCH = 1.05  # a step may grow this much to reach a stop, rather than leave a sliver
_SAFETY = 0.85
# Gustafsson's PI rule, which keeps the step steady where stability, not accuracy, limits it.
_ERROR_EXPONENT, _MEMORY_EXPONENT = 0.17, 0.04
_SMALLEST_REMEMBERED_ERROR = math.log2(1e-4)
# Under a dither the error dips and comes back, and a step that grew on the dip would be rejected.
# So a step grows slowly, unless two errors in a row were far below the tolerance.
_WARY_GROWTH, _CALM_ERROR = 1.1, math.log2(1 / 64)
# A run is given up once it has used this much more of its steps than of its time.
_STEP_ALLOWANCE = 0.25


class Watcher(Protocol):
    def watch(self, step: Value, end: Value, accepted: Value) -> None:
        """Take in the attempted step, before it is committed."""


def advance(
    program: Program,
    loop: SignLoop,
    stepper: Stepper,
    watcher: Watcher | None,
    memory: Rows,
    stop: Value,
) -> None:
    run, clock = loop.fixed.run[0], loop.memory.clock[0]
    with program.loop() as go_on_while_any:
        t = clock.t
        active = clock.outcome.equals(RUNNING) & (t < stop)
        go_on_while_any(active & (memory.polled(HALT_ROW) < 1.0))
        next_jump = (clock.jumps + 1.0) * run.jump_hours + run.jump_shift
        limit = minimum(next_jump, stop)
        lands = active & (clock.step * _STRETCH >= limit - t)
        step = where(lands, limit - t, where(active, clock.step, 0.0))
        end = where(lands, limit, t + step)

        error = stepper.attempt(t, step, end) * (1.0 / run.tolerance)
        accepted = active & (error <= 1.0)
        _choose_next_step(loop, step, error, active, accepted & lands)
        stepper.add_to_integrals(step, accepted)
        if watcher:
            watcher.watch(step, end, accepted)
        stepper.commit(accepted)
        change(clock, accepted, t=end)
        _stop_failed_runs(loop, active)

        due = accepted & (end >= next_jump)
        with program.if_any(due):
            _jump(loop, due)
            stepper.restart(due)


def _choose_next_step(
    loop: SignLoop, step: Value, error: Value, active: Value, landed: Value
) -> None:
    clock, log_error, accepted = loop.memory.clock[0], rough_log2(error), error <= 1.0
    memory = where(accepted, _MEMORY_EXPONENT * clock.last_error, 0.0)
    growth = rough_exp2((memory + math.log2(_SAFETY)) - _ERROR_EXPONENT * log_error)
    calm = maximum(log_error, clock.last_error) < _CALM_ERROR
    proposed = step * clip(growth, 0.2, where(calm, 5.0, _WARY_GROWTH))
    # A step cut short by a stop says little about how long the next may be.
    proposed = where(landed, maximum(proposed, clock.step), proposed)
    change(clock, active, step=minimum(proposed, loop.fixed.run[0].max_step))
    change(clock, active & accepted, last_error=maximum(log_error, _SMALLEST_REMEMBERED_ERROR))


def _stop_failed_runs(loop: SignLoop, active: Value) -> None:
    run, clock = loop.fixed.run[0], loop.memory.clock[0]
    add(clock, active, attempts=1.0)
    allowed = run.max_attempts * (_STEP_ALLOWANCE + clock.t * (1.0 / run.horizon))
    outcome = where(clock.attempts > allowed, OUT_OF_STEPS, RUNNING)
    for watch, x in zip(loop.memory.watch, loop.memory.controller_state, strict=True):
        if loop.pairing.highway:
            outcome = where(watch.swing > run.swing_limit, SWING_EXCEEDED, outcome)
        outcome = where(abs(x.u_hat) < RUNAWAY_TOLL, outcome, DIVERGED)
    change(clock, active, outcome=outcome)


def _jump(loop: SignLoop, due: Value) -> None:
    state = loop.memory.controller_state
    for p, x, jumped in zip(loop.fixed.controller, state, snapshot(state), strict=True):
        loop.pairing.controller.jump(p, jumped)
        change(x, due, **vars(jumped))
    add(loop.memory.clock[0], due, jumps=1.0)
