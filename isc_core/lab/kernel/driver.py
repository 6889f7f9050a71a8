"""Carries a block of runs from stop to stop: the sign's updates, the road's changes, events.

Numba compiles this once. It reaches each pairing's own code through an address.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from isc_core.arrays import Array
from isc_core.engine.cancelling import HALT_ROW
from isc_core.engine.driving import call, copy_rows, read

_SAME_TIME = 1e-12  # relative: stops closer than this are one stop


class Plan(NamedTuple):
    """What all the runs of a block share."""

    advance: int  # addresses of compiled code
    update: int
    horizon: float
    update_hours: float  # 0 for a continuous loop
    average_hours: float
    noise: float
    pieces: Array  # a row per stretch of steady conditions: its end, then what goes in `road_rows`
    road_rows: NDArray[np.int64]
    sensed_rows: NDArray[np.int64]  # the integrals of what the sensors measure
    reading_rows: NDArray[np.int64]
    event_hours: Array  # each is also the end of a piece
    event_rows: NDArray[np.int64]  # those that any event writes
    probe_hours: Array  # in order: when the first run's memory is copied to `probes`
    probes: Array


def integrate(
    plan: Plan, memory: Array, changes: Array, traces: int, random: np.random.Generator
) -> None:
    """`changes` is (events, `event_rows`, runs), with NaN where an event leaves a row alone."""
    sampled = plan.update_hours > 0.0
    window = min(plan.average_hours, plan.update_hours)  # what one reading is the mean over
    averaged = max(plan.average_hours / plan.update_hours, 1.0) if sampled else 0.0
    at_window_start = np.zeros((len(plan.sensed_rows), memory.shape[1]))
    totals = np.zeros((int(averaged) + 2, len(plan.sensed_rows), memory.shape[1]))
    scales = np.empty_like(at_window_start)
    now = 0.0
    piece = updates = event = 0
    probe = _take_probes(plan, memory, 0, now)
    while now < plan.horizon and not memory[HALT_ROW, 0]:
        next_update = (updates + 1) * plan.update_hours if sampled else math.inf
        window_opens = next_update - window
        stop = min(plan.pieces[piece, 0], next_update)
        if probe < len(plan.probe_hours):
            stop = min(stop, plan.probe_hours[probe])
        if window_opens > now + _SAME_TIME * stop:
            stop = min(stop, window_opens)
        elif window_opens >= now - _SAME_TIME * stop:
            copy_rows(memory, plan.sensed_rows, at_window_start)
        now = plan.horizon if stop * (1.0 + _SAME_TIME) >= plan.horizon else stop
        call(plan.advance, (memory.ctypes.data, traces, now))
        if plan.pieces[piece, 0] <= now < plan.horizon:
            piece += 1
            for column, row in enumerate(plan.road_rows):
                for run in range(memory.shape[1]):
                    memory[row, run] = plan.pieces[piece, column + 1]
        while event < len(plan.event_hours) and plan.event_hours[event] <= now < plan.horizon:
            _apply(plan, memory, changes[event])
            event += 1
        if next_update <= now < plan.horizon:
            updates += 1
            for signal in range(len(scales)):
                # Every run gets the same noise, so that a race between controllers is fair.
                noise = plan.noise * random.standard_normal() if plan.noise > 0.0 else 0.0
                for run in range(memory.shape[1]):
                    scales[signal, run] = (1.0 + noise) / window
            read(plan, memory, at_window_start, scales, totals, updates, min(averaged, updates))
            call(plan.update, (memory.ctypes.data, updates, now))
        probe = _take_probes(plan, memory, probe, now)


@register_jitable
def _apply(plan: Plan, memory: Array, change: Array) -> None:
    for index, row in enumerate(plan.event_rows):
        for run in range(memory.shape[1]):
            if not math.isnan(change[index, run]):
                memory[row, run] = change[index, run]


@register_jitable
def _take_probes(plan: Plan, memory: Array, probe: int, now: float) -> int:
    """Take those that are due, from number `probe` on, and give the number of the next."""
    while probe < len(plan.probe_hours) and plan.probe_hours[probe] <= now:
        for row in range(len(memory)):
            plan.probes[probe, row] = memory[row, 0]
        probe += 1
    return probe
