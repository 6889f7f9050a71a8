"""Carries a block of days through the freeway's steps, the signs' updates and the day's events.

Numba compiles this once. It reaches the step and each controller's code through an address.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from isc_core.arrays import Array
from isc_core.engine.cancelling import HALT_ROW
from isc_core.engine.driving import call, copy_rows, read
from isc_core.freeway.grid import Indices
from isc_core.model.freeway.road import STEPS_PER_MINUTE


class Plan(NamedTuple):
    """Every policy on every day. Run number r is policy r // days on day r % days."""

    step: int  # addresses of compiled code
    timed_step: int
    choose: int
    advance: int  # 0 for a controller with no state that moves
    update: int  # 0 on a road with no zone
    steps: int
    update_steps: int
    average_steps: int
    sign_hours: Array  # the controller's own clock at each update; −1 while it rests
    noise: float
    numbers: Array
    profile_places: Indices  # the numbers that change with the clock…
    profiles: Array  # …and a row of them for each step, repeated if the run is longer
    columns: Array  # (policies, rows): the memory at the start
    road_row: int  # the signs' memory comes first
    demand_row: int
    step_row: int
    demand_factors: Array  # (days,)
    normals: Array  # a pool that each day reads its noise from, beginning at its own place
    noise_places: Indices
    chance: float
    luck_rows: Indices  # none without chance
    luck_places: Indices  # in the pool, by day and then by luck row
    event_steps: Indices  # in order
    event_rows: Indices
    event_values: Array  # (events, policies + days); NaN where an event is another's
    sensed_rows: Indices
    reading_rows: Indices
    sign_rows: Indices
    posted_rows: Indices


class Recording(NamedTuple):
    """Some rows of some runs, after every `every` steps and after the last."""

    every: int
    rows: Indices
    places: Indices  # each run's place in `values`, or −1
    values: Array  # (places, times, rows)


def drive(
    plan: Plan, first_run: int, memory: Array, finals: Array, traces: Recording, cells: Recording
) -> None:
    """Fills `finals` (rows, runs) for the block that starts at `first_run`."""
    width, days = memory.shape[1], len(plan.demand_factors)
    used = min(width, finals.shape[1] - first_run)
    runs = np.minimum(first_run + np.arange(width), first_run + used - 1)
    policy, day = runs // days, runs % days
    for row in range(HALT_ROW + 1, len(memory)):
        for run in range(width):
            memory[row, run] = plan.columns[policy[run], row]
    for run in range(width):
        memory[plan.demand_row, run] *= plan.demand_factors[day[run]]

    numbers, road = plan.numbers.copy(), memory[plan.road_row :].ctypes.data
    numbers[0] = used
    numbers[1] = len(plan.luck_rows)
    window = min(plan.average_steps, plan.update_steps)
    averaged = max(plan.average_steps / plan.update_steps, 1.0)
    at_window_start = np.zeros((len(plan.sensed_rows), width))
    scales = np.full((len(plan.sensed_rows), width), 1.0 / window)
    totals = np.zeros((int(averaged) + 2, len(plan.sensed_rows), width))
    event = updates = next_update = next_minute = moment = 0
    for step in range(plan.steps):
        if memory[HALT_ROW, 0]:
            return
        memory[plan.step_row, 0] = step
        while event < len(plan.event_steps) and plan.event_steps[event] <= step:
            _apply(plan, memory, event, policy, day)
            event += 1
        if step == next_update and plan.update:
            if updates:
                _add_noise(plan, scales, day, updates, window)
                read(plan, memory, at_window_start, scales, totals, updates, min(averaged, updates))
            if plan.sign_hours[updates] >= 0.0:
                _post(plan, memory, updates, plan.sign_hours[updates])
            updates += 1
        for column in range(len(plan.profile_places)):
            numbers[plan.profile_places[column]] = plan.profiles[moment, column]
        if step == next_minute and len(plan.luck_rows):
            _draw_luck(plan, memory, day, step // STEPS_PER_MINUTE)
        if step in (next_update, next_minute):
            call(plan.choose, (road, numbers.ctypes.data, float(min(step, 1))))
            next_update += plan.update_steps if step == next_update else 0
            next_minute += STEPS_PER_MINUTE if step == next_minute else 0
        if step == next_update - window:
            copy_rows(memory, plan.sensed_rows, at_window_start)
        moment = moment + 1 if moment + 1 < len(plan.profiles) else 0
        if step + 1 in (next_update, next_minute, plan.steps):
            call(plan.timed_step, (road, numbers.ctypes.data, 0.0))
            _record(traces, memory, first_run, used, step, plan.steps)
            _record(cells, memory, first_run, used, step, plan.steps)
        else:
            call(plan.step, (road, numbers.ctypes.data, 0.0))
    call(plan.choose, (road, numbers.ctypes.data, 1.0))  # which counts the last to enter
    for run in range(width):
        memory[plan.step_row, run] = plan.steps
    for row in range(len(memory)):
        for run in range(used):
            finals[row, first_run + run] = memory[row, run]


@register_jitable
def _apply(plan: Plan, memory: Array, event: int, policy: Indices, day: Indices) -> None:
    for run in range(memory.shape[1]):
        for owner in (policy[run], len(plan.columns) + day[run]):
            if not math.isnan(plan.event_values[event, owner]):
                memory[plan.event_rows[event], run] = plan.event_values[event, owner]


@register_jitable(error_model="numpy")
def _add_noise(plan: Plan, scales: Array, day: Indices, updates: int, window: int) -> None:
    """Every policy meets the same noise on the same day, so that a race is fair."""
    for run in range(scales.shape[1] if plan.noise > 0.0 else 0):
        place = (plan.noise_places[day[run]] + updates * len(scales)) % len(plan.normals)
        for signal in range(len(scales)):
            scales[signal, run] = (1.0 + plan.noise * plan.normals[place - signal]) / window


@register_jitable(error_model="numpy")
def _draw_luck(plan: Plan, memory: Array, day: Indices, minute: int) -> None:
    draws = len(plan.luck_rows)
    moved = minute % len(plan.normals)
    for draw in range(draws):
        for run in range(memory.shape[1]):
            # A negative place counts from the pool's end, which spares a division.
            place = plan.luck_places[day[run] * draws + draw] + moved - len(plan.normals)
            memory[plan.luck_rows[draw], run] = plan.chance * plan.normals[place]


@register_jitable
def _post(plan: Plan, memory: Array, updates: int, hours: float) -> None:
    if updates and plan.advance:
        call(plan.advance, (memory.ctypes.data, 0, hours))
    call(plan.update, (memory.ctypes.data, updates, hours))
    for shown in range(len(plan.posted_rows)):
        for run in range(memory.shape[1]):
            memory[plan.posted_rows[shown], run] = memory[plan.sign_rows[shown], run]


@register_jitable(error_model="numpy")
def _record(
    recording: Recording, memory: Array, first_run: int, used: int, step: int, steps: int
) -> None:
    if len(recording.rows) and ((step + 1) % recording.every == 0 or step + 1 == steps):
        time = step // recording.every
        for run in range(used):
            place = recording.places[first_run + run]
            for column in range(len(recording.rows) if place >= 0 else 0):
                recording.values[place, time, column] = memory[recording.rows[column], run]
