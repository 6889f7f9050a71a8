"""A seeking controller on its own, for someone else's simulator or a live feed."""

import math
from collections.abc import Mapping
from numbers import Real
from types import SimpleNamespace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator
from scipy.integrate import solve_ivp

from isc_core.arrays import Array
from isc_core.errors import InputError, quoted
from isc_core.live.cautions import warn_of_a_useless_dither
from isc_core.model import loop
from isc_core.model.controllers.base import SeekingController
from isc_core.model.maths import Table
from isc_core.model.operations import OF_A_FREEWAY, Operations
from isc_core.parameters import ContradictionError, Settings, declared, values_of
from isc_core.scenario.messages import validated
from isc_core.scenario.schema import AnyController, Run

_MOST_EVENTS = 1000  # resets, or time constants of a filter, within one update


class _Settings(Settings):
    controller: AnyController
    dither: loop.Dither
    operations: Operations
    u0: Annotated[float, declared(Run)["u0"]]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not isinstance(self.controller, SeekingController):
            raise ContradictionError(
                "{0} must be an extremum-seeking controller, such as gisc.", "controller.kind"
            )
        if self.operations.update_minutes is None:
            raise ContradictionError(
                "{0} must say how often `step` is called.", "operations.update_minutes"
            )
        if self.operations.hours:
            raise ContradictionError(
                "{0} needs a Sign: a Seeker does not know the time of day.", "operations.hours"
            )
        self.operations.require_unset(
            OF_A_FREEWAY, "needs a Sign: a Seeker has no model of the road."
        )
        self.operations.check_zones(len(self.dither.omegas))
        self.operations.check_trip(len(self.dither.omegas), "operations")
        fastest = max([1 / self.controller.jump_hours, *self.controller.own_rates().values()])
        if fastest * self.operations.update_minutes / 60 > _MOST_EVENTS:
            raise ContradictionError(
                f"{{0}} is over {_MOST_EVENTS} times the reset period or filter time of the {{1}}.",
                "operations.update_minutes",
                "controller",
            )
        return self


class Seeker:
    """An extremum seeking controller for your own loop: give it costs, and it returns tolls.

    `controller`, `dither` and `operations` are those sections of a scenario file. There is one toll
    for each dither frequency, and each begins at `u0`. You measure the cost yourself.
    `average_minutes` only tells the controller how long your measurement was averaged over.
    """

    def __init__(
        self,
        controller: Mapping[str, Any],
        dither: Mapping[str, Any],
        operations: Mapping[str, Any],
        u0: float,
    ) -> None:
        given = {"controller": controller, "dither": dither, "operations": operations, "u0": u0}
        settings = validated(_Settings, given)
        sampling = loop.Sampling.of(settings.operations, settings.dither)
        assert sampling
        warn_of_a_useless_dither(settings.dither, sampling, settings.operations)
        self._controller, self._sampling = settings.controller, sampling
        values = loop.loop_values(settings.controller, settings.dither, settings.operations)
        self._loops = [SimpleNamespace(**each) for each in values]
        self._p = [SimpleNamespace(**values_of(settings.controller))] * len(values)
        u0 = float(np.clip(settings.u0, *settings.operations.toll_range))
        self._state = [SimpleNamespace(**settings.controller.initial_state(u0)) for _ in values]
        self._updates = self._jumps = 0
        self._cost = self._washout_level = 0.0
        self._waves = [0.0] * len(values)
        self._read_tolls = self.nominal_tolls  # those posted while the cost was measured
        self._tolls: list[float] = []
        self._post()

    @property
    def tolls(self) -> list[float]:
        """What to post now."""
        return list(self._tolls)

    @property
    def nominal_tolls(self) -> list[float]:
        """û: the best tolls found so far, without the dither."""
        return [float(x.u_hat) for x in self._state]

    def step(self, cost: float) -> list[float]:
        """Take the `cost` under the current tolls (lower is better), and return the next tolls."""
        if isinstance(cost, bool) or not isinstance(cost, Real) or not math.isfinite(cost):
            raise InputError(
                f"The cost must be a finite number, not {quoted(cost)}. Nothing was changed.",
                code="live.bad_cost",
            )
        start, self._updates = self._updates * self._sampling.update, self._updates + 1
        now = self._updates * self._sampling.update
        while (jump := (self._jumps + 1) * self._controller.jump_hours) <= now:
            self._flow(start, jump)
            for p, x in zip(self._p, self._state, strict=True):
                self._controller.jump(p, x)
            start, self._jumps = jump, self._jumps + 1
        self._flow(start, now)
        if self._updates == 1 and self._loops[0].washout_rate:
            self._washout_level = float(cost)
        self._cost = float(cost)
        self._waves = [loop.dither_wave(p, now - self._sampling.lag) for p in self._loops]
        self._read_tolls = self.tolls
        if self._updates == 1:
            seen = self._seen(now, self._washout_level)
            for p, x, each in zip(self._p, self._state, seen, strict=True):
                self._controller.start(p, x, each)
        self._post()
        return self.tolls

    def _seen(self, hours: float, washout_level: float) -> Table:
        """For each toll, what the controller reads. A Seeker measures nothing but the cost."""
        return [
            loop.seen_at(
                p,
                hours,
                wave=wave,
                gradient=loop.gradient_estimate(p, self._cost - washout_level, wave),
                cost=self._cost,
                toll=toll,
            )
            for p, wave, toll in zip(self._loops, self._waves, self._read_tolls, strict=True)
        ]

    def _flow(self, start: float, stop: float) -> None:
        """Integrate the controller's own equations, with the last measurement held."""
        model = type(self._controller)

        def rates(elapsed: float, y: Array) -> list[float]:
            state, washout_level = model.unpack(y[:-1]), y[-1]
            changes = [SimpleNamespace() for _ in state]
            model.flow(self._p, state, self._seen(start + elapsed, washout_level), changes)
            washed_cost = self._cost - washout_level
            return [*model.pack(changes), washed_cost * self._loops[0].washout_rate]

        before = np.append(model.pack(self._state), self._washout_level)
        end = solve_ivp(rates, (0, stop - start), before, rtol=1e-8, atol=1e-9).y[:, -1]
        self._state, self._washout_level = model.unpack(end[:-1]), float(end[-1])

    def _post(self) -> None:
        now, model, wanted = self._updates * self._sampling.update, type(self._controller), []
        for p, own, x in zip(self._loops, self._p, self._state, strict=True):
            loop.prevent_wind_up(model, p, x)
            seen = loop.seen_at(p, now, wave=loop.dither_wave(p, now))
            price, dither = model.price(own, x, seen), model.dither(own, x, seen)
            wanted.append(loop.limited_toll(p, price, dither))
        posted = loop.post_tolls(model, self._loops, self._state, wanted, self._tolls or None)
        self._tolls = [float(toll) for toll in posted]
