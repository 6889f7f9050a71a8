"""A sampled loop's updates: read the sensors, average the readings, post the next tolls."""

import numpy as np

from isc_core.engine.closed_loop import (
    ask_price,
    controller_row,
    total_cost,
    traffic_part,
    washout_row,
)
from isc_core.engine.layout import LOOP, SEEN, SENSED_ROWS, SIGN, TRAFFIC, TRAFFIC_ROWS, Block
from isc_core.engine.simd.memory import call, rows, table
from isc_core.model.loop import dither_wave, limited_toll, on_price_grid
from isc_core.model.maths import clip, equation, where


@equation
def open_window(b: Block) -> None:
    """Start the stretch of time that the next reading is the mean of."""
    integrals, start = rows(traffic_part(b, b.state)), rows(b.window_start)
    for row in range(b.tolls * TRAFFIC_ROWS):
        start[row] = integrals[row]


@equation
def read_sensors(b: Block, count: int, random: np.random.Generator) -> None:
    """Take reading number `count`, from 1, and hand the controller the recent mean."""
    integrals, start = rows(traffic_part(b, b.state)), rows(b.window_start)
    sums, readings = rows(b.history), rows(b.readings)  # `sums` is a ring of running totals
    window = min(b.average_hours, b.update_hours)
    averaged = min(max(b.average_hours / b.update_hours, 1.0), count)
    whole = int(averaged)
    part = averaged - whole  # the oldest reading may count only in part
    length = b.history_length
    for i in range(b.tolls):
        for signal in range(SENSED_ROWS):
            row, ring = i * TRAFFIC_ROWS + signal, (i * SENSED_ROWS + signal) * length
            # Every run gets the same noise, so that a race between controllers is fair.
            noise = b.noise * random.standard_normal() if b.noise > 0.0 else 0.0
            reading = (integrals[row] - start[row]) * ((1.0 + noise) / window)
            total = sums[ring + (count - 1) % length] + reading
            sums[ring + count % length] = total
            before = (1.0 - part) * sums[ring + (count - whole) % length]
            before = before + part * sums[ring + (count - whole - 1) % length]
            readings[row] = (total - before) * (1.0 / averaged)
    call(b.objective_cost, (b.objective, b.readings, b.tolls))

    loop, sign = table(b.loop, LOOP), table(b.sign, SIGN)
    sign[0].cost = total_cost(b, b.readings)
    if count == 1:
        rows(b.state)[washout_row(b)] = where(loop[0].washout_rate > 0.0, sign[0].cost, 0.0)
    for i in range(b.tolls):
        table(b.seen, SEEN)[i].rho = table(b.readings, TRAFFIC)[i].rho
        sign[i].wave = dither_wave(loop[i], count * b.update_hours - b.reading_lag)


@equation
def post_tolls(b: Block, now: float) -> None:
    loop, state = table(b.loop, LOOP), rows(b.state)
    for i in range(b.tolls):
        for row in range(controller_row(b, i), controller_row(b, i) + b.toll_states):
            state[row] = clip(state[row], loop[i].toll_min, loop[i].toll_max)
    ask_price(b, b.state)
    for i in range(b.tolls):
        nominal = table(b.seen, SEEN)[i].nominal
        toll = limited_toll(loop[i], nominal, dither_wave(loop[i], now))
        table(b.sign, SIGN)[i].toll = on_price_grid(loop[i], toll)
