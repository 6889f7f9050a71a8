"""Wires dither, sign, highway, objective and controller together, knowing none by name."""

from types import SimpleNamespace

from isc_core.engine.layout import UNUSED_WHEN_PLAIN, Pairing, snapshot
from isc_core.model import loop
from isc_core.model.highways.base import run_segment
from isc_core.model.maths import Record, Table, Value, clip, kept_inside, where

_FIXED = ("highway", "objective", "controller", "loop", "road", "run")
STATE = ("highway_state", "controller_state", "washout")


class ClosedLoop:
    """The equations over one block's memory. They run on NumPy as well as in the kernel."""

    def __init__(self, pairing: Pairing, memory: Record) -> None:
        self.pairing, self.memory = pairing, memory
        # Read once, so that the compiler can lift whatever follows from them out of the loops.
        self.fixed = SimpleNamespace(**{name: snapshot(getattr(memory, name)) for name in _FIXED})
        for table, constants in UNUSED_WHEN_PLAIN.items() if pairing.plain else ():
            for record in getattr(self.fixed, table):
                vars(record).update(constants)
        self._held = snapshot(memory.sign) if pairing.sampled else None

    def sign(self, t: Value, rho: list[Value], controller_state: Table) -> Table:
        """Per toll: the posted and nominal toll, the density as measured, and the dither wave."""
        if self._held is None:
            return self._post(t, rho, controller_state)
        nominals = self._post(t, [held.rho for held in self._held], controller_state)
        return [
            SimpleNamespace(**vars(held) | {"nominal": live.nominal})
            for held, live in zip(self._held, nominals, strict=True)
        ]

    def _post(self, t: Value, rho: list[Value], controller_state: Table) -> Table:
        signs = []
        for i, p in enumerate(self.fixed.loop):
            seen = SimpleNamespace(rho=rho[i], rho_error=rho[i] - p.rho_ref)
            price = self.pairing.controller.price(
                self.fixed.controller[i], controller_state[i], seen
            )
            wave = loop.dither_wave(p, t)
            nominal, toll = clip(price, p.toll_min, p.toll_max), loop.limited_toll(p, price, wave)
            signs.append(SimpleNamespace(toll=toll, nominal=nominal, rho=rho[i], wave=wave))
        return signs

    def evaluate(self, t: Value, state: Record) -> tuple[Record, Table]:
        """The rates of the tables in STATE, and the traffic on each segment."""
        signs = self.sign(t, [x.rho for x in state.highway_state], state.controller_state)
        rates = SimpleNamespace(highway_state=[])
        traffic: Table = []
        for i, (p, road) in enumerate(zip(self.fixed.loop, self.fixed.road, strict=True)):
            given = SimpleNamespace(
                toll=signs[i].toll - p.drift * t,
                demand=road.demand_at_zero + road.demand_rise * t,
                express_capacity=road.express_capacity,
                general_capacity=road.general_capacity,
                upstream=traffic[-1].outflow if traffic else 0.0,
            )
            rate, here = run_segment(
                self.pairing.highway, self.fixed.highway[i], state.highway_state[i], given
            )
            self.pairing.objective.assess(self.fixed.objective[i], here, signs[i].toll)
            rates.highway_state.append(rate)
            traffic.append(here)

        cost = signs[0].cost if self.pairing.sampled else sum(here.cost for here in traffic)
        washed_cost = cost - state.washout[0].level
        rates.washout = [SimpleNamespace(level=washed_cost * self.fixed.loop[0].washout_rate)]
        rates.controller_state = self._controller_rates(state.controller_state, signs, washed_cost)
        return rates, traffic

    def _controller_rates(self, state: Table, signs: Table, washed_cost: Value) -> Table:
        controller = self.pairing.controller
        seen = [
            SimpleNamespace(
                gradient=loop.gradient_estimate(p, washed_cost, sign.wave),
                rho=sign.rho,
                rho_error=sign.rho - p.rho_ref,
            )
            for p, sign in zip(self.fixed.loop, signs, strict=True)
        ]
        rates = [SimpleNamespace() for _ in state]
        controller.flow(self.fixed.controller, state, seen, rates)
        # A sampled loop clips these at each update instead.
        if not (self.pairing.sampled or self.pairing.plain):
            for p, x, rate in zip(self.fixed.loop, state, rates, strict=True):
                for name in controller.toll_states:
                    inside = kept_inside(
                        getattr(rate, name), getattr(x, name), p.toll_min, p.toll_max
                    )
                    setattr(rate, name, inside)
        return rates

    def start(self) -> None:
        """Post the first tolls, and let the washout filter start from the first cost."""
        memory = self.memory
        if self.pairing.sampled:
            self._update_sign(0.0, [x.rho for x in memory.highway_state])
        elif memory.loop[0].washout_rate.any():
            self._start_washout(sum(here.cost for here in self.evaluate(0.0, memory)[1]))

    def _start_washout(self, cost: Value, first: Value = True) -> None:
        washout, on = self.memory.washout[0], self.fixed.loop[0].washout_rate > 0.0
        washout.level = where(on & first, cost, washout.level)

    def update(self, now: Value, count: Value) -> None:
        """A sampled loop's update number `count`, from 1: take in the readings, post new tolls."""
        memory, cost_of = self.memory, self.pairing.objective.cost
        cost = sum(map(cost_of, self.fixed.objective, memory.readings))
        self._start_washout(cost, first=count <= 1.0)
        for p, sign in zip(self.fixed.loop, memory.sign, strict=True):
            sign.cost = cost
            sign.wave = loop.dither_wave(p, now - self.fixed.run[0].reading_lag)
        self._update_sign(now, [reading.rho for reading in memory.readings])

    def _update_sign(self, now: Value, rho: list[Value]) -> None:
        state = self.memory.controller_state
        for p, x in zip(self.fixed.loop, state, strict=True):
            loop.prevent_wind_up(self.pairing.controller, p, x)
        posted = self._post(now, rho, state)
        for p, sign, new in zip(self.fixed.loop, self.memory.sign, posted, strict=True):
            sign.rho, sign.toll = new.rho, loop.on_price_grid(p, new.toll)
