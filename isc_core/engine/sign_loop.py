"""Wires the readings, the objective, the controller and the signs together, on any road."""

import math
from types import SimpleNamespace

from isc_core.engine.layout import UNUSED_WHEN_PLAIN, Pairing, snapshot
from isc_core.engine.records import change
from isc_core.model import loop
from isc_core.model.maths import Record, Table, Value, clip, kept_inside, where

_FIXED = ("highway", "objective", "controller", "loop", "road", "run")


class SignLoop:
    """The equations over one block's memory. They run on NumPy as well as in the kernel."""

    def __init__(self, pairing: Pairing, memory: Record) -> None:
        self.pairing, self.memory = pairing, memory
        # Read once, so that the compiler can lift whatever follows from them out of the loops.
        self.fixed = SimpleNamespace(**{name: snapshot(getattr(memory, name)) for name in _FIXED})
        for table, constants in UNUSED_WHEN_PLAIN.items() if pairing.plain else ():
            for record in getattr(self.fixed, table):
                vars(record).update(constants)
        self._held = snapshot(memory.sign)
        self.state_tables = ["highway_state", "controller_state"]
        self.state_tables += [] if pairing.plain else ["washout"]

    def _wanted(
        self, t: Value, rho: list[Value], speed: list[Value], controller_state: Table
    ) -> Table:
        """Per toll: with the dither and without, the traffic as measured, and the dither wave."""
        controller, signs = self.pairing.controller, []
        for i, (p, held) in enumerate(zip(self.fixed.loop, self._held, strict=True)):
            own, x = self.fixed.controller[i], controller_state[i]
            measured = {"rho": rho[i], "speed": speed[i], "wave": loop.dither_wave(p, t)}
            seen = loop.seen_at(
                p, t, **measured, rho_error=rho[i] - p.target, scheduled=held.scheduled
            )
            price = controller.price(own, x, seen)
            toll = loop.limited_toll(p, price, controller.dither(own, x, seen))
            nominal = clip(price, p.toll_min, p.toll_max)
            signs.append(SimpleNamespace(toll=toll, nominal=nominal, **measured))
        return signs

    def evaluate(self, t: Value, state: Record) -> tuple[Record, Table]:
        """The rates of the `state_tables`, and the traffic on each segment."""
        rates = self._rates(t, state, self._held, self._held[0].cost)
        return rates, []

    def _washed(self, state: Record, cost: Value) -> Value:
        return cost if self.pairing.plain else cost - state.washout[0].level

    def seen(self, t: Value, state: Record, signs: Table, cost: Value) -> Table:
        """For each toll, all that the controller's `flow` may read."""
        washed_cost, records = self._washed(state, cost), []
        for p, sign, held in zip(self.fixed.loop, signs, self._held, strict=True):
            seen = loop.seen_at(
                p,
                t,
                wave=sign.wave,
                gradient=loop.gradient_estimate(p, washed_cost, sign.wave),
                cost=cost,
                toll=sign.toll,
                rho=sign.rho,
                rho_error=sign.rho - p.target,
                speed=sign.speed,
                scheduled=held.scheduled,
            )
            if self.pairing.sampled:
                seen.toll = sign.read_toll
                seen.rho_error = where(sign.blind > 0.0, 0.0, seen.rho_error)
            records.append(seen)
        return records

    def _rates(self, t: Value, state: Record, signs: Table, cost: Value) -> Record:
        controller, loops = self.pairing.controller, self.fixed.loop
        seen = self.seen(t, state, signs, cost)
        # A state to which `flow` gives no rate holds.
        rates = [SimpleNamespace(**dict.fromkeys(controller.states, 0.0)) for _ in signs]
        controller.flow(self.fixed.controller, state.controller_state, seen, rates)
        # A sampled loop clips these at each update instead.
        if not (self.pairing.sampled or self.pairing.plain):
            for p, x, rate in zip(loops, state.controller_state, rates, strict=True):
                for name in controller.toll_states:
                    inside = kept_inside(
                        getattr(rate, name), getattr(x, name), p.toll_min, p.toll_max
                    )
                    setattr(rate, name, inside)
        washout = SimpleNamespace(level=self._washed(state, cost) * loops[0].washout_rate)
        return SimpleNamespace(controller_state=rates, washout=[washout])

    def _start_washout(self, cost: Value, first: Value = True) -> None:
        washout, on = self.memory.washout[0], self.fixed.loop[0].washout_rate > 0.0
        washout.level = where(on & first, cost, washout.level)

    def _start_controller(self, seen: Table, first: Value = True) -> None:
        """Let the controller set its states from its first reading, in the runs where it is."""
        states = self.memory.controller_state
        for p, x, started, each in zip(
            self.fixed.controller, states, snapshot(states), seen, strict=True
        ):
            self.pairing.controller.start(p, started, each)
            change(x, first, **vars(started))

    def _step_controller(self, seen: Table, signs: Table, count: Value) -> None:
        """Let the controller change its states, at each sign that has a new reading."""
        states = self.memory.controller_state
        for p, x, stepped, each, sign in zip(
            self.fixed.controller, states, snapshot(states), seen, signs, strict=True
        ):
            self.pairing.controller.at_update(p, stepped, each)
            change(x, (count >= 1.0) & (sign.blind < 1.0), **vars(stepped))

    def update(self, now: Value, count: Value) -> None:
        """Take in the readings and post new tolls. Update 0 posts the first, with no cost yet."""
        memory, loops, is_first = self.memory, self.fixed.loop, count < 1.0
        costs = map(self.pairing.objective.cost, self.fixed.objective, memory.readings)
        cost = where(
            is_first, 0.0, sum(p.in_use * each for p, each in zip(loops, costs, strict=True))
        )
        # Where a run starts before the priced hours, the clock is still at 0 when they begin.
        is_first_reading = (count <= 1.0) | (now <= 0.0)
        self._start_washout(cost, is_first_reading)
        for p, x, sign, reading in zip(
            loops, memory.controller_state, memory.sign, memory.readings, strict=True
        ):
            blind, wave = sign.blind > 0.0, loop.dither_wave(p, now - self.fixed.run[0].reading_lag)
            sign.cost = where(blind, sign.cost, cost)
            sign.wave = where(is_first | blind, 0.0, wave)
            sign.rho = where(blind, sign.rho, reading.rho)
            sign.carpools_only = loop.carpools_only(p, sign.carpools_only, sign.rho)
            sign.speed = where(blind, sign.speed, reading.speed)
            sign.read_toll = where(is_first, x.u_hat, where(blind, sign.read_toll, sign.toll))
            loop.prevent_wind_up(self.pairing.controller, p, x)
        signs = snapshot(memory.sign)
        seen = self.seen(now, memory, signs, signs[0].cost)
        self._start_controller(seen, is_first_reading)
        if self.pairing.controller.overrides("at_update"):
            self._step_controller(seen, signs, count)
        self._post(self._wanted_from(now, signs, memory.controller_state), is_first)

    def _wanted_from(self, t: Value, signs: Table, controller_state: Table) -> Table:
        """As `_wanted`, from the readings that the `signs` hold."""
        rho, speed = [sign.rho for sign in signs], [sign.speed for sign in signs]
        return self._wanted(t, rho, speed, controller_state)

    def _post(self, wanted: Table, is_first: Value) -> None:
        signs = self.memory.sign
        loops = [
            SimpleNamespace(**vars(p) | {"max_change": where(is_first, math.inf, p.max_change)})
            for p in self.fixed.loop
        ]
        tolls = loop.post_tolls(
            self.pairing.controller,
            loops,
            self.memory.controller_state,
            [
                where(is_first | (sign.blind < 1.0), new.toll, sign.toll)
                for sign, new in zip(signs, wanted, strict=True)
            ],
            [sign.toll for sign in signs],
        )
        for sign, toll in zip(signs, tolls, strict=True):
            sign.toll = toll
