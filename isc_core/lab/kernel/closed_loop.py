"""Closes the signs' loop over one of the lab's highways, knowing none by name."""

from types import SimpleNamespace

from isc_core.engine.sign_loop import SignLoop
from isc_core.model.highways.base import run_segment, speed
from isc_core.model.maths import Record, Table, Value


class ClosedLoop(SignLoop):
    def sign(self, t: Value, rho: list[Value], controller_state: Table) -> Table:
        """Per toll: the posted and nominal toll, the density as measured, and the dither wave."""
        if not self.pairing.sampled:
            return self._wanted(t, rho, self._speeds(rho), controller_state)
        nominals = self._wanted_from(t, self._held, controller_state)
        return [
            SimpleNamespace(**vars(held) | {"nominal": live.nominal})
            for held, live in zip(self._held, nominals, strict=True)
        ]

    def _speeds(self, rho: list[Value]) -> list[Value]:
        segments = zip(rho, self.fixed.highway, self.fixed.road, strict=True)
        return [road.express_capacity * speed(density, p) for density, p, road in segments]

    def evaluate(self, t: Value, state: Record) -> tuple[Record, Table]:
        assert self.pairing.highway
        signs = self.sign(t, [x.rho for x in state.highway_state], state.controller_state)
        of_highway: Table = []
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
            of_highway.append(rate)
            traffic.append(here)

        rates = self._rates(t, state, signs, self._cost(signs, traffic))
        rates.highway_state = of_highway
        return rates, traffic

    def _cost(self, signs: Table, traffic: Table) -> Value:
        """The cost as the controller measures it."""
        return signs[0].cost if self.pairing.sampled else sum(here.cost for here in traffic)

    def observe(self, t: Value) -> tuple[Table, Table, Table]:
        """For the state in memory: the signs, the traffic, and what the controller sees."""
        state = self.memory
        signs = self.sign(t, [x.rho for x in state.highway_state], state.controller_state)
        _, traffic = self.evaluate(t, state)
        return signs, traffic, self.seen(t, state, signs, self._cost(signs, traffic))

    def start(self) -> None:
        """Post the first tolls, and start the washout filter and the controller on a reading."""
        memory = self.memory
        if self.pairing.sampled:
            rho = [x.rho for x in memory.highway_state]
            for reading, density, mph in zip(memory.readings, rho, self._speeds(rho), strict=True):
                reading.rho = density
                reading.speed = mph
            self.update(0.0, 0.0)
            return
        _, _, seen = self.observe(0.0)
        self._start_washout(seen[0].cost)
        self._start_controller(seen)
