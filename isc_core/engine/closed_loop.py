"""Closes the signs' loop over one of the lab's highways, knowing none by name."""

from types import SimpleNamespace

from isc_core.engine.sign_loop import SignLoop
from isc_core.model.highways.base import run_segment
from isc_core.model.maths import Record, Table, Value


class ClosedLoop(SignLoop):
    def sign(self, t: Value, rho: list[Value], controller_state: Table) -> Table:
        """Per toll: the posted and nominal toll, the density as measured, and the dither wave."""
        if not self.pairing.sampled:
            return self._wanted(t, rho, controller_state)
        nominals = self._wanted(t, [held.rho for held in self._held], controller_state)
        return [
            SimpleNamespace(**vars(held) | {"nominal": live.nominal})
            for held, live in zip(self._held, nominals, strict=True)
        ]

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

        cost = signs[0].cost if self.pairing.sampled else sum(here.cost for here in traffic)
        rates = self._rates(state, signs, cost)
        rates.highway_state = of_highway
        return rates, traffic

    def start(self) -> None:
        """Post the first tolls, and let the washout filter start from the first cost."""
        memory = self.memory
        if self.pairing.sampled:
            for reading, x in zip(memory.readings, memory.highway_state, strict=True):
                reading.rho = x.rho
            self.update(0.0, 0.0)
        elif memory.loop[0].washout_rate.any():
            self._start_washout(sum(here.cost for here in self.evaluate(0.0, memory)[1]))
