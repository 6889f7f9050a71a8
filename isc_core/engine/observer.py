"""Watches runs without steering them: traces, swing, settling and overshoot.

It samples each accepted step on an even grid by interpolation, so what is recorded never
changes the steps taken, and a zoomed trace belongs to the very same run.
"""

import math
from functools import reduce
from types import SimpleNamespace

from isc_core.engine.closed_loop import ClosedLoop
from isc_core.engine.layout import BIN, EXTREMES, MEANS, PEAKS, Fields
from isc_core.engine.simd.program import Program, Rows
from isc_core.engine.stepper import Stepper
from isc_core.model.days import hours_in_peaks
from isc_core.model.maths import Record, Table, Value, clip, maximum, minimum, where
from isc_core.model.objectives import FEDERAL_SPEED

EMPTY_BIN = dict.fromkeys(MEANS, 0.0) | {
    f"{name}_{end}": empty
    for name in EXTREMES
    for end, empty in (("low", math.inf), ("high", -math.inf))
}


def change(record: Record, chosen: Value, **values: Value) -> None:
    """Set fields in the chosen lanes only."""
    for name, value in values.items():
        setattr(record, name, where(chosen, value, getattr(record, name)))


def add(record: Record, chosen: Value, **values: Value) -> None:
    change(
        record, chosen, **{name: getattr(record, name) + value for name, value in values.items()}
    )


class Observer:
    def __init__(self, program: Program, loop: ClosedLoop, stepper: Stepper, traces: Rows) -> None:
        self._program, self._loop, self._stepper, self._traces = program, loop, stepper, traces
        self._memory, self._run, self._clock = loop.memory, loop.fixed.run[0], loop.memory.clock[0]
        self._tolls = range(loop.pairing.tolls)

    def watch(self, step: Value, end: Value, accepted: Value) -> None:
        """Take in the attempted step, before it is committed."""
        program, run, clock = self._program, self._run, self._clock
        self._time_slow_in_peaks(step, accepted)
        rho = [self._stepper.cubic(("highway_state", i, "rho"), step) for i in self._tolls]
        u_hat = [self._stepper.cubic(("controller_state", i, "u_hat"), step) for i in self._tolls]
        start, per_step = clock.t, 1.0 / step
        with program.loop() as go_on_while_any:
            t = run.first_sample + clock.sample * run.sample_hours
            due = accepted & (t < end) & (clock.sample < run.samples)
            go_on_while_any(due)
            samples = self._sample(t, (t - start) * per_step, rho, u_hat)
            add(clock, due, sample=1.0)
            last = due & (clock.sample >= run.samples)
            self._measure(t, samples, due)
            kept = due & (run.per_bin > 0.0)
            with program.if_any(kept):
                self._add_to_bin(samples, kept, last)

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

    def _sample(self, t: Value, fraction: Value, rho_cubics: Table, u_hat_cubics: Table) -> Table:
        def along(cubic: Table) -> Value:
            return reduce(lambda total, coefficient: total * fraction + coefficient, cubic)

        def between_ends(toll: int, name: str) -> Value:
            first, last = self._stepper.traffic_at_ends(toll, name)
            return first + fraction * (last - first)

        rho = [along(cubic) for cubic in rho_cubics]
        signs = self._loop.sign(t, rho, [SimpleNamespace(u_hat=along(c)) for c in u_hat_cubics])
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

        period_over = due & (clock.period_samples >= self._run.per_period)
        with program.if_any(period_over):
            self._close_period(t, period_over)

    def _track_swing(self, watch: Record, toll: Value, due: Value) -> None:
        """A moving toll at a period's edge belongs to both periods; a held one to the later."""
        opens = self._clock.period_samples < 1.0
        low, high = minimum(watch.toll_low, toll), maximum(watch.toll_high, toll)
        swing = where(opens, 0.0, high - low) if self._loop.pairing.sampled else high - low
        change(
            watch,
            due,
            swing=maximum(watch.swing, swing),
            peak_toll=maximum(watch.peak_toll, toll),
            toll_low=where(opens, toll, low),
            toll_high=where(opens, toll, high),
        )

    def _close_period(self, t: Value, over: Value) -> None:
        """Settling and overshoot are judged on a period's mean density, so ripple is neither."""
        for watch, p in zip(self._memory.watch, self._loop.fixed.loop, strict=True):
            error = watch.period_rho * (1.0 / self._run.per_period) - p.rho_ref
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

    def _add_to_bin(self, samples: Table, due: Value, last: Value) -> None:
        program, clock = self._program, self._clock
        for kept, sample in zip(self._memory.bin, samples, strict=True):
            add(kept, due, **sample)
            for name in EXTREMES:
                for field, extreme in ((f"{name}_low", minimum), (f"{name}_high", maximum)):
                    change(kept, due, **{field: extreme(getattr(kept, field), sample[name])})
        add(clock, due, bin_samples=1.0)
        with program.loop() as go_on_while_any:  # lanes that end the same bin are stored together
            full = (clock.bin_samples >= self._run.per_bin) | last
            over = full & (clock.bin_samples > 0.0)
            go_on_while_any(over)
            index = program.whole(where(over, clock.bin, -1.0))
            self._store_bin(index, over & clock.bin.equals(program.lanes(index)))

    def _store_bin(self, index: Value, chosen: Value) -> None:
        clock = self._clock
        stored = self._traces.page(index, len(self._tolls) * len(BIN))
        for i, kept in enumerate(self._memory.bin):
            trace = Fields(stored, {name: i * len(BIN) + row for row, name in enumerate(BIN)})
            change(trace, chosen, **{name: getattr(kept, name) for name in BIN})
            change(kept, chosen, **EMPTY_BIN)
        change(clock, chosen, bin=clock.bin + 1.0, bin_samples=0.0)
