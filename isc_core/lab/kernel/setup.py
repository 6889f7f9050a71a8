"""One controller's scenario, as the numbers of one run."""

import math
from dataclasses import dataclass
from typing import Any

from isc_core.arrays import Array
from isc_core.engine.layout import PEAKS, Pairing, layout_of
from isc_core.engine.sign_memory import sign_tables
from isc_core.lab.kernel.grid import Grid, judging_period
from isc_core.lab.kernel.observer import EMPTY_BIN
from isc_core.lab.kernel.work import estimate
from isc_core.lazy import lazy
from isc_core.model.controllers.base import SeekingController
from isc_core.model.loop import Sampling
from isc_core.parameters import values_of
from isc_core.scenario.schema import Scenario

LOOSEST_TOLERANCE = 5e-4  # relative error per step
# At that tolerance; no step strides over a whole dither wave unseen.
_FEWEST_STEPS_PER_CYCLE = 3
_FEWEST_STEPS = 16
# A sample that falls on an update must see the new toll, whichever way the times round.
_SAMPLE_NUDGE = 1e-7


def settling_band(rho_ref: float) -> float:
    """How far from the target a period's mean density may be and count as settled."""
    return max(0.05 * rho_ref, 0.5)


def pairing_of(scenario: Scenario, index: int = 0) -> Pairing:
    controller = scenario.controllers[index]
    kinds = type(scenario.lab_road), type(scenario.objective), type(controller)
    rules = scenario.rules_for(controller)
    plain = scenario.conditions.is_steady and not (
        values_of(rules)
        or scenario.objective.speed_penalty
        or "washout_minutes" in controller.own_rates()
    )
    return Pairing(*kinds, scenario.highway.tolls, rules.is_sampled, plain)


@dataclass(frozen=True, eq=False)
class Setup:
    """A scenario with one controller, and how closely to integrate and watch it."""

    scenario: Scenario
    grid: Grid
    tolerance: float
    max_attempts: float  # steps, after which the run is given up
    swing_limit: float = math.inf  # a run whose toll swings more is stopped

    @lazy
    def pairing(self) -> Pairing:
        return pairing_of(self.scenario)

    @lazy
    def sampling(self) -> Sampling | None:
        return self.scenario.sampling_for(self.scenario.controllers[0])

    @lazy
    def shared(self) -> tuple[Any, ...]:
        """Runs can share a block only if this is equal. All else may differ by run."""
        s = self.scenario
        schedule = s.controllers[0] if s.controllers[0].slot_hours else None
        return self.pairing, self.sampling, s.run.minutes, s.days, schedule

    @lazy
    def steps_per_hour(self) -> float:
        """As estimated, in vector steps."""
        return estimate(self.scenario).steps * self.pairing.tolls / self.scenario.run.hours

    @lazy
    def column(self) -> Array:
        """One run's memory, but for the highway's state and the road's conditions."""
        s = self.scenario
        segments, tolls = s.lab_road.segment_values(), s.highway.tolls
        signs = sign_tables(s, s.dither)
        around = {
            "rho_ref": s.objective.rho_ref,
            "rho_jam": s.lab_road.rho_jam,
            "band": settling_band(s.objective.rho_ref),
            "drift": s.conditions.drift_per_day / 24,
        }
        run = self._run_values()
        first_step = 0.1 * min(run["max_step"], 1 / s.lab_road.fastest_rate())
        first_bin = min(run["per_bin"], run["samples"]) or math.inf
        tables = signs | {
            "highway": segments,
            "loop": [
                loop | around | {"length": segment["length"]}
                for loop, segment in zip(signs["loop"], segments, strict=True)
            ],
            "bin": [EMPTY_BIN] * tolls,
            "watch": [{"toll_low": math.inf, "toll_high": -math.inf, "peak_toll": -math.inf}]
            * tolls,
            "run": [run],
            "clock": [{"step": first_step, "bin_ends": first_bin}],
        }
        return layout_of(self.pairing).filled(tables)

    def _run_values(self) -> dict[str, float]:
        s, controller, grid = self.scenario, self.scenario.controllers[0], self.grid
        max_step = s.run.hours / _FEWEST_STEPS
        if isinstance(controller, SeekingController) and not self.sampling:
            max_step = min(max_step, s.dither.shortest_period / _FEWEST_STEPS_PER_CYCLE)
        # Otherwise a tighter run could take the very same steps, and confirm the same error.
        max_step *= min(self.tolerance / LOOSEST_TOLERANCE, 1.0) ** 0.2
        peaks = zip(PEAKS, s.conditions.judged(s.run.hours), strict=False)
        return {name: value for pair in peaks for name, value in zip(*pair, strict=True)} | {
            "horizon": s.run.hours,
            "tolerance": self.tolerance,
            "max_step": max_step,
            "max_attempts": self.max_attempts,
            "jump_hours": controller.jump_hours,
            "swing_limit": self.swing_limit,
            "reading_lag": self.sampling.lag if self.sampling else 0.0,
            "first_sample": grid.first + _SAMPLE_NUDGE * grid.spacing,
            "sample_hours": grid.spacing,
            "samples": grid.samples,
            "per_period": grid.per_period,
            "per_bin": grid.per_bin,
            "last_period_from": s.run.hours - judging_period(s),
        }
