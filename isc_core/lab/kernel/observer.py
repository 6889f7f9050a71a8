"""Watches runs without steering them: traces, swing, settling and overshoot.

It samples each accepted step on an even grid by interpolation, so what is recorded never
changes the steps taken, and a zoomed trace belongs to the very same run.
"""

import math
from functools import reduce
from types import SimpleNamespace

from isc_core.engine.layout import BIN, EXTREMES, MEANS, PEAKS, Fields
from isc_core.engine.records import add, change
from isc_core.engine.simd.program import Program, Rows
from isc_core.engine.stepper import Stepper
from isc_core.lab.kernel.closed_loop import ClosedLoop
from isc_core.model.days import hours_in_peaks
from isc_core.model.maths import Record, Table, Value, clip, maximum, minimum, where
from isc_core.model.objectives import FEDERAL_SPEED

EMPTY_BIN = dict.fromkeys(MEANS, 0.0) | {
    f"{name}_{end}": empty
    for name in EXTREMES
    for end, empty in (("low", math.inf), ("high", -math.inf))
}


def _ends(chosen: Value, value: Value) -> tuple[Value, Value]:
    """`value` as a new low and as a new high. In the other runs it is neither."""
    return where(chosen, value, math.inf), where(chosen, value, -math.inf)


class Observer:
    def __init__(self, program: Program, loop: ClosedLoop, stepper: Stepper, traces: Rows) -> None:
        self._program, self._loop, self._stepper, self._traces = program, loop, stepper, traces
        self._memory, self._run, self._clock = loop.memory, loop.fixed.run[0], loop.memory.clock[0]
        self._tolls = range(loop.pairing.tolls)
        self._keeps_traces = program.whole(self._run.per_bin)

    def watch(self, step: Value, end: Value, accepted: Value) -> None:
        """Take in the attempted step, before it is committed."""
        program, run, clock = self._program, self._run, self._clock
        self._time_slow_in_peaks(step, accepted)
        rho = [self._stepper.cubic(("highway_state", i, "rho"), step) for i in self._tolls]
        states = [self._controller_cubics(i, step) for i in self._tolls]
        start, per_step = clock.t, 1.0 / step
        grid_end = run.first_sample + (run.samples - 0.5) * run.sample_hours
        until = where(accepted, minimum(end, grid_end), -math.inf)
        with program.loop() as go_on_while_any:
            t = run.first_sample + clock.sample * run.sample_hours
            due = t < until
            go_on_while_any(due)
            samples = self._sample(t, (t - start) * per_step, rho, states)
            add(clock, due, sample=1.0)
            self._measure(t, samples, due)
            with program.if_positive(self._keeps_traces):
                self._add_to_bin(samples, due)

    def _controller_cubics(self, toll: int, step: Value) -> dict[str, Table]:
        """The compiler drops those of the states that the toll does not depend on."""
        names = self._loop.pairing.controller.states
        return {name: self._stepper.cubic(("controller_state", toll, name), step) for name in names}

    def _time_slow_in_peaks(self, step: Value, accepted: Value) -> None:
        slow = []
        for i in self._tolls:
            first, last = self._stepper.traffic_at_ends(i, "speed")
            fast = (maximum(first, last) - FEDERAL_SPEED) / (abs(last - first) + 1e-12)
            slow.append(1.0 - clip(fast, 0.0, 1.0))
        with self._program.if_any(accepted & (sum(slow) > 0.0)):
            # Read here, and not once for all, so that they take no registers from the step.
            stored, t = self._memory.run[0], self._clock.t
            peaks = [(getattr(stored, start), getattr(stored, hours)) for start, hours in PEAKS]
            in_peaks = hours_in_peaks(peaks, t + step) - hours_in_peaks(peaks, t)
            for watch, share in zip(self._memory.watch, slow, strict=True):
                add(watch, accepted, slow_peak_hours=in_peaks * share)

    def _sample(self, t: Value, fraction: Value, rho_cubics: Table, state_cubics: Table) -> Table:
        def along(cubic: Table) -> Value:
            return reduce(lambda total, coefficient: total * fraction + coefficient, cubic)

        def between_ends(toll: int, name: str) -> Value:
            first, last = self._stepper.traffic_at_ends(toll, name)
            return first + fraction * (last - first)

        rho = [along(cubic) for cubic in rho_cubics]
        states = [
            SimpleNamespace(**{name: along(cubic) for name, cubic in cubics.items()})
            for cubics in state_cubics
        ]
        signs = self._loop.sign(t, rho, states)
        samples = []
        for i, sign in enumerate(signs):
            error = rho[i] - self._loop.fixed.loop[i].rho_ref
            samples.append(
                {
                    "rho": rho[i],
                    "squared_error": error * error,
                    "nominal": sign.nominal,
                    "toll": sign.toll,
                    "gp_hours": between_ends(i, "gp_hours"),
                    "cost": between_ends(i, "cost"),
                }
            )
        return samples

    def _measure(self, t: Value, samples: Table, due: Value) -> None:
        program, memory, clock, clear = self._program, self._memory, self._clock, due
        for watch, p, sample in zip(memory.watch, self._loop.fixed.loop, samples, strict=True):
            add(watch, due, period_rho=sample["rho"])
            self._track_swing(watch, sample["toll"], due)
            clear = clear & (sample["rho"] <= p.rho_jam)
        change(clock, clear, clear_until=t)
        add(clock, due, period_samples=1.0)

        in_last_period = due & (t >= self._run.last_period_from)
        with program.if_any(in_last_period):
            add(clock, in_last_period, last_period_samples=1.0)
            for sums, sample in zip(memory.last_period, samples, strict=True):
                add(sums, in_last_period, **sample)

        period_over = clock.period_samples >= self._run.per_period
        with program.if_any(period_over):
            self._close_period(t, period_over)

    def _track_swing(self, watch: Record, toll: Value, due: Value) -> None:
        """A moving toll at a period's edge belongs to both periods; a held one to the later."""
        opens, (as_low, as_high) = due & (self._clock.period_samples < 1.0), _ends(due, toll)
        low, high = minimum(watch.toll_low, as_low), maximum(watch.toll_high, as_high)
        swing = where(opens, 0.0, high - low) if self._loop.pairing.sampled else high - low
        watch.swing = maximum(watch.swing, swing)
        watch.peak_toll = maximum(watch.peak_toll, as_high)
        watch.toll_low, watch.toll_high = where(opens, toll, low), where(opens, toll, high)

    def _close_period(self, t: Value, over: Value) -> None:
        """Settling and overshoot are judged on a period's mean density, so ripple is neither."""
        for watch, p in zip(self._memory.watch, self._loop.fixed.loop, strict=True):
            error = watch.period_rho * (1.0 / self._clock.period_samples) - p.rho_ref
            outside = over & (abs(error) > p.band)
            change(self._clock, outside, unsettled_until=t + self._run.sample_hours)
            change(
                watch,
                over,
                period_rho=0.0,
                rise=maximum(watch.rise, error * watch.been_below),
                dip=maximum(watch.dip, -error * watch.been_above),
                been_below=where(error < 0.0, 1.0, watch.been_below),
                been_above=where(error > 0.0, 1.0, watch.been_above),
            )
        change(self._clock, over, period_samples=0.0)

    def _add_to_bin(self, samples: Table, due: Value) -> None:
        program, clock = self._program, self._clock
        for kept, sample in zip(self._memory.bin, samples, strict=True):
            add(kept, due, **sample)
            for name in EXTREMES:
                ends = (f"{name}_low", minimum), (f"{name}_high", maximum)
                for (field, extreme), value in zip(ends, _ends(due, sample[name]), strict=True):
                    setattr(kept, field, extreme(getattr(kept, field), value))
        with program.loop() as go_on_while_any:  # runs that end the same bin are stored together
            over = clock.sample >= clock.bin_ends
            go_on_while_any(over)
            index = program.whole(where(over, clock.bin, -1.0))
            self._store_bin(index, over & clock.bin.equals(program.vector(index)))

    def _store_bin(self, index: Value, chosen: Value) -> None:
        clock = self._clock
        stored = self._traces.page(index, len(self._tolls) * len(BIN))
        for i, kept in enumerate(self._memory.bin):
            trace = Fields(stored, {name: i * len(BIN) + row for row, name in enumerate(BIN)})
            change(trace, chosen, **{name: getattr(kept, name) for name in BIN})
            change(kept, chosen, **EMPTY_BIN)
        next_end = minimum(clock.sample + self._run.per_bin, self._run.samples)
        next_end = where(next_end > clock.sample, next_end, math.inf)
        change(clock, chosen, bin=clock.bin + 1.0, bin_ends=next_end)
