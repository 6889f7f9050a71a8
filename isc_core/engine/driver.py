"""Carries one block of runs to the horizon. It knows no highway or controller by name.

Each lane keeps its own clock and step, so a run's numbers never depend on its neighbours.
A step is cut to land exactly on the lane's next jump, and on the stops that all lanes share:
the sign's updates and the breaks in the road's conditions.
"""

import math

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from isc_core.engine.closed_loop import (
    controller_part,
    controller_row,
    evaluate,
    total_cost,
    traffic_part,
    washout_row,
)
from isc_core.engine.layout import (
    CLOCK,
    DIVERGED,
    GIVEN,
    LOOP,
    OUT_OF_STEPS,
    RUNAWAY_TOLL,
    RUNNING,
    SWING_EXCEEDED,
    WATCH,
    Block,
)
from isc_core.engine.observer import observe
from isc_core.engine.sampled import open_window, post_tolls, read_sensors
from isc_core.engine.simd.lanes import lane_bits
from isc_core.engine.simd.memory import call, doubles, rows, table
from isc_core.engine.stepper import attempt, commit
from isc_core.model.maths import Value, clip, equation, exp, log, maximum, minimum, where

_STRETCH = 1.05  # a step may grow this much to reach a stop, rather than leave a sliver
_SAFETY = 0.85
# Gustafsson's PI rule, which keeps the step steady where stability, not accuracy, limits it.
_ERROR_EXPONENT, _MEMORY_EXPONENT = 0.17, 0.04
_SMALLEST_REMEMBERED_ERROR = math.log(1e-4)
# A run is given up once it has used this much more of its steps than of its time.
_STEP_ALLOWANCE = 0.25
_SAME_TIME = 1e-12  # relative: stops closer than this are one stop


def integrate(b: Block, pieces: NDArray[np.float64], random: np.random.Generator) -> None:
    """Each row of `pieces` is a stretch of steady conditions: see `workspace.condition_pieces`."""
    sampled = b.update_hours > 0.0
    window = min(b.average_hours, b.update_hours)
    now, piece, updates = 0.0, 0, 0
    _set_conditions(b, pieces, piece)
    if sampled:
        post_tolls(b, now)
    else:
        _start_washout(b)
    while True:
        next_update = (updates + 1) * b.update_hours if sampled else math.inf
        window_opens = next_update - window
        stop = min(pieces[piece, 1], next_update)
        if window_opens > now * (1.0 + _SAME_TIME):
            stop = min(stop, window_opens)
        elif window_opens >= now * (1.0 - _SAME_TIME):
            open_window(b)
        if stop * (1.0 + _SAME_TIME) >= b.horizon:
            stop = b.horizon
        if not _advance(b, stop) or stop == b.horizon:
            break
        now = stop
        if now >= pieces[piece, 1]:
            piece += 1
            _set_conditions(b, pieces, piece)
        if now >= next_update:
            updates += 1
            read_sensors(b, updates, random)
            post_tolls(b, now)
    _refresh(b)


@equation
def _set_conditions(b: Block, pieces: NDArray[np.float64], piece: int) -> None:
    line, given = doubles(b.conditions), table(b.given, GIVEN)
    line[0], line[1], line[2] = pieces[piece, 0], pieces[piece, 2], pieces[piece, 3]
    for i in range(b.tolls):
        given[i].express_capacity = pieces[piece, 4 + 2 * i]
        given[i].general_capacity = pieces[piece, 5 + 2 * i]


@register_jitable(error_model="numpy")  # not inlined: it is called from many places, and rarely
def _refresh(b: Block) -> None:
    """Recompute the slope at the present state, after something has changed in an instant."""
    evaluate(b, table(b.clock, CLOCK)[0].t, b.state, b.slopes)


@equation
def _start_washout(b: Block) -> None:
    _refresh(b)
    on = table(b.loop, LOOP)[0].washout_rate > 0.0
    rows(b.state)[washout_row(b)] = where(on, total_cost(b, traffic_part(b, b.slopes)), 0.0)


@equation
def _advance(b: Block, stop: float) -> bool:
    """Step every running lane to `stop`. False when no lane is running any more."""
    clock = table(b.clock, CLOCK)[0]
    _refresh(b)
    while True:
        running = clock.outcome == RUNNING
        active = running & (clock.t < stop)
        if lane_bits(active) == 0:
            return lane_bits(running) != 0
        next_jump = (clock.jumps + 1.0) * clock.jump_hours
        limit = minimum(next_jump, stop)
        lands = clock.step * _STRETCH >= limit - clock.t
        step = where(active, where(lands, limit - clock.t, clock.step), 0.0)
        end = where(active & lands, limit, clock.t + step)

        error = attempt(b, clock.t, step, end) / clock.tolerance
        accepted = active & (error <= 1.0)
        _choose_next_step(b, step, error, active, accepted & lands)
        observe(b, step, end, accepted)
        commit(b, step, accepted)
        clock.t = where(accepted, end, clock.t)
        _stop_failed_runs(b, active)

        due = accepted & (clock.t >= next_jump)
        if lane_bits(due):
            _jump(b, due)


@equation
def _choose_next_step(b: Block, step: Value, error: Value, active: Value, landed: Value) -> None:
    clock = table(b.clock, CLOCK)[0]
    log_error = log(error)
    accepted = error <= 1.0
    memory = where(accepted, _MEMORY_EXPONENT * clock.last_error, 0.0)
    proposed = step * clip(_SAFETY * exp(memory - _ERROR_EXPONENT * log_error), 0.2, 5.0)
    # A step cut short by a stop says little about how long the next may be.
    proposed = where(landed, maximum(proposed, clock.step), proposed)
    clock.step = where(active, minimum(proposed, clock.max_step), clock.step)
    remembered = maximum(log_error, _SMALLEST_REMEMBERED_ERROR)
    clock.last_error = where(active & accepted, remembered, clock.last_error)


@equation
def _stop_failed_runs(b: Block, active: Value) -> None:
    clock = table(b.clock, CLOCK)[0]
    clock.attempts = clock.attempts + where(active, 1.0, 0.0)
    allowed = b.max_attempts * (_STEP_ALLOWANCE + clock.t * (1.0 / b.horizon))
    outcome = where(clock.attempts > allowed, OUT_OF_STEPS, RUNNING)
    for i in range(b.tolls):
        outcome = where(table(b.watch, WATCH)[i].swing > clock.swing_limit, SWING_EXCEEDED, outcome)
        outcome = where(abs(rows(b.state)[controller_row(b, i)]) < RUNAWAY_TOLL, outcome, DIVERGED)
    clock.outcome = where(active, outcome, clock.outcome)


@equation
def _jump(b: Block, due: Value) -> None:
    clock, state, jumped = table(b.clock, CLOCK)[0], rows(b.state), rows(b.trial)
    first, last = controller_row(b, 0), controller_row(b, b.tolls)
    for row in range(first, last):
        jumped[row] = state[row]
    call(b.controller_jump, (b.controller, controller_part(b, b.trial), b.tolls))
    for row in range(first, last):
        state[row] = where(due, jumped[row], state[row])
    clock.jumps = clock.jumps + where(due, 1.0, 0.0)
    _refresh(b)
