"""Watches runs without steering them: traces, swing, settling and overshoot.

It samples each accepted step on an even grid by interpolation, so what is recorded never
changes the steps taken, and a zoomed trace belongs to the very same run.
"""

import math

from isc_core.engine.closed_loop import ask_price, controller_row, post_continuously, traffic_part
from isc_core.engine.layout import (
    BIN,
    BIN_ROWS,
    CLOCK,
    LOOP,
    LOWS,
    MEANS,
    SEEN,
    SIGN,
    TRAFFIC,
    WATCH,
    Block,
    row_of,
)
from isc_core.engine.simd.lanes import WIDTH, lane_bits
from isc_core.engine.simd.memory import doubles, rows, table
from isc_core.engine.stepper import STAGES, interpolate, slope_at
from isc_core.model.maths import Value, clip, equation, maximum, minimum, where
from isc_core.model.objectives import FEDERAL_SPEED

_FIRST_LOW, _FIRST_HIGH = len(MEANS), len(MEANS) + len(LOWS)
_WATCH_ROWS, _SWING = len(WATCH.split()), row_of(WATCH, "swing")
_SIGN_ROWS, _TOLL = len(SIGN.split()), row_of(SIGN, "toll")
_PERIOD_SAMPLES = row_of(CLOCK, "period_samples")
_BIN = row_of(CLOCK, "bin")
# The swing ring holds, per toll and lane: this period's tolls, and the highest and the lowest
# of the previous period's from each sample to its end.
RING_PARTS = 3


@equation
def observe(b: Block, step: Value, end: Value, accepted: Value) -> None:
    clock = table(b.clock, CLOCK)[0]
    _time_at_speed(b, where(accepted, step, 0.0))
    per_step = 1.0 / step
    while True:
        t = clock.first_sample + clock.sample * clock.sample_hours
        due = accepted & (t < end) & (clock.sample < clock.samples)
        if lane_bits(due) == 0:
            break
        _take_sample(b, t, step, (t - clock.t) * per_step, due)
        _remember_tolls(b)
        one = where(due, 1.0, 0.0)
        clock.sample = clock.sample + one
        clock.period_samples = clock.period_samples + one
        clock.bin_samples = clock.bin_samples + one
        last = due & (clock.sample == clock.samples)
        period_over = due & (clock.period_samples == b.samples_per_period)
        if lane_bits(period_over | last):
            _measure_swing(b, lane_bits(period_over | last))
            _close_period(b, t, period_over)
        bin_over = last | (due & (clock.bin_samples == b.samples_per_bin))
        if b.samples_per_bin > 0 and lane_bits(bin_over):
            _store_bin(b, bin_over)


@equation
def _time_at_speed(b: Block, step: Value) -> None:
    first = table(traffic_part(b, b.slopes), TRAFFIC)
    last = table(traffic_part(b, slope_at(b, STAGES - 1)), TRAFFIC)
    for i in range(b.tolls):
        fastest = maximum(first[i].speed, last[i].speed)
        change = abs(last[i].speed - first[i].speed)
        share = clip((fastest - FEDERAL_SPEED) / (change + 1e-12), 0.0, 1.0)
        watch = table(b.watch, WATCH)[i]
        watch.fast_hours = watch.fast_hours + where(step > 0.0, step * share, 0.0)


@equation
def _take_sample(b: Block, t: Value, step: Value, fraction: Value, due: Value) -> None:
    clock, loop, probe = table(b.clock, CLOCK)[0], table(b.loop, LOOP), rows(b.probe)
    for i in range(b.tolls):
        rho_row, u_hat_row = i * b.highway_states, controller_row(b, i)
        probe[rho_row] = interpolate(b, rho_row, step, fraction)
        probe[u_hat_row] = interpolate(b, u_hat_row, step, fraction)
    if b.update_hours == 0.0:
        post_continuously(b, t, b.probe)
    else:
        ask_price(b, b.probe)

    final = due & (t >= clock.last_period_from)
    clear = due
    for i in range(b.tolls):
        rho, toll = probe[i * b.highway_states], table(b.sign, SIGN)[i].toll
        nominal = clip(table(b.seen, SEEN)[i].nominal, loop[i].toll_min, loop[i].toll_max)
        squared_error = (rho - loop[i].rho_ref) * (rho - loop[i].rho_ref)
        clear = clear & (rho <= loop[i].rho_jam)
        watch = table(b.watch, WATCH)[i]
        watch.period_rho = _added(watch.period_rho, rho, due)
        watch.peak_toll = where(due & (toll > watch.peak_toll), toll, watch.peak_toll)
        if lane_bits(final):
            watch.final_rho = _added(watch.final_rho, rho, final)
            watch.final_squared_error = _added(watch.final_squared_error, squared_error, final)
            watch.final_nominal = _added(watch.final_nominal, nominal, final)
            watch.final_toll = _added(watch.final_toll, toll, final)
        if b.samples_per_bin > 0:
            kept = table(b.bin, BIN)[i]
            before = table(traffic_part(b, b.slopes), TRAFFIC)[i].gp_hours
            after = table(traffic_part(b, slope_at(b, STAGES - 1)), TRAFFIC)[i].gp_hours
            kept.gp_hours = _added(kept.gp_hours, before + fraction * (after - before), due)
            kept.rho = _added(kept.rho, rho, due)
            kept.squared_error = _added(kept.squared_error, squared_error, due)
            kept.nominal = _added(kept.nominal, nominal, due)
            kept.toll = _added(kept.toll, toll, due)
            kept.rho_low = where(due, minimum(kept.rho_low, rho), kept.rho_low)
            kept.rho_high = where(due, maximum(kept.rho_high, rho), kept.rho_high)
            kept.toll_low = where(due, minimum(kept.toll_low, toll), kept.toll_low)
            kept.toll_high = where(due, maximum(kept.toll_high, toll), kept.toll_high)
    clock.final_samples = _added(clock.final_samples, 1.0, final)
    clock.clear_until = where(clear, t, clock.clear_until)


@equation
def _added(total: Value, value: Value, chosen: Value) -> Value:
    return where(chosen, total + value, total)


@equation
def _close_period(b: Block, t: Value, over: Value) -> None:
    """Settling and overshoot are judged on each period's mean density, so ripple is not either."""
    clock = table(b.clock, CLOCK)[0]
    for i in range(b.tolls):
        watch, loop = table(b.watch, WATCH)[i], table(b.loop, LOOP)[i]
        error = where(over, watch.period_rho * (1.0 / b.samples_per_period) - loop.rho_ref, 0.0)
        outside = abs(error) > loop.band
        clock.unsettled_until = where(outside, t + clock.sample_hours, clock.unsettled_until)
        watch.rise = maximum(watch.rise, error * watch.been_below)
        watch.dip = maximum(watch.dip, -error * watch.been_above)
        watch.been_below = where(error < 0.0, 1.0, watch.been_below)
        watch.been_above = where(error > 0.0, 1.0, watch.been_above)
        watch.period_rho = where(over, 0.0, watch.period_rho)
    clock.period_samples = where(over, 0.0, clock.period_samples)


@equation
def _ring_start(b: Block, toll: int, lane: int) -> int:
    return (toll * WIDTH + lane) * RING_PARTS * b.samples_per_period


@equation
def _remember_tolls(b: Block) -> None:
    ring, clock, sign = doubles(b.swing_ring), doubles(b.clock), doubles(b.sign)
    for i in range(b.tolls):
        for lane in range(WIDTH):
            # A lane that is not due writes to the slot that its next sample overwrites.
            slot = int(clock[_PERIOD_SAMPLES * WIDTH + lane])
            ring[_ring_start(b, i, lane) + slot] = sign[(i * _SIGN_ROWS + _TOLL) * WIDTH + lane]


@equation
def _measure_swing(b: Block, lanes: int) -> None:
    """The toll's largest peak-to-peak in any window one period long that ends in this period."""
    ring, watch, size = doubles(b.swing_ring), doubles(b.watch), b.samples_per_period
    for lane in range(WIDTH):
        if not lanes >> lane & 1:
            continue
        count = int(doubles(b.clock)[_PERIOD_SAMPLES * WIDTH + lane])
        for i in range(b.tolls):
            tolls = _ring_start(b, i, lane)
            highs, lows = tolls + size, tolls + 2 * size
            swing = watch[(i * _WATCH_ROWS + _SWING) * WIDTH + lane]
            high, low = -math.inf, math.inf
            for slot in range(count):
                toll = ring[tolls + slot]
                high, low = max(high, toll), min(low, toll)
                swing = max(swing, max(high, ring[highs + slot]) - min(low, ring[lows + slot]))
            watch[(i * _WATCH_ROWS + _SWING) * WIDTH + lane] = swing
            high, low = -math.inf, math.inf
            for slot in range(count - 1, -1, -1):
                toll = ring[tolls + slot]
                high, low = max(high, toll), min(low, toll)
                ring[highs + slot], ring[lows + slot] = high, low


@equation
def _store_bin(b: Block, over: Value) -> None:
    clock, kept = table(b.clock, CLOCK)[0], rows(b.bin)
    bin_rows = b.tolls * BIN_ROWS
    waiting = over
    for lane in range(WIDTH):  # lanes mostly finish a bin together, and are stored together
        if not lane_bits(waiting) >> lane & 1:
            continue
        index = doubles(b.clock)[_BIN * WIDTH + lane]
        together = waiting & (clock.bin == index)
        waiting = waiting & ~together
        traces, first = rows(b.traces), int(index) * bin_rows
        per_sample = 1.0 / clock.bin_samples
        for row in range(bin_rows):
            channel = row % BIN_ROWS
            value = kept[row] * per_sample if channel < _FIRST_LOW else kept[row]
            empty = 0.0 if channel < _FIRST_LOW else math.inf if channel < _FIRST_HIGH else -math.inf
            traces[first + row] = where(together, value, traces[first + row])
            kept[row] = where(together, empty, kept[row])
    clock.bin = _added(clock.bin, 1.0, over)
    clock.bin_samples = where(over, 0.0, clock.bin_samples)
