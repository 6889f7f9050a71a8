"""One controller's scenario, as the numbers of one run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from isc_core.arrays import Array
from isc_core.engine.layout import PEAKS, Pairing, layout_of
from isc_core.engine.sign_memory import sign_tables
from isc_core.lab.kernel.continuity import dither_phases, timer_changes
from isc_core.lab.kernel.grid import Grid, judging_period
from isc_core.lab.kernel.observer import EMPTY_BIN
from isc_core.lab.kernel.work import estimate
from isc_core.lazy import lazy, once_per_object
from isc_core.model.controllers.base import SeekingController
from isc_core.model.loop import Sampling
from isc_core.parameters import values_of
from isc_core.scenario.schema import Scenario
from isc_core.scenario.stages import Stage, stages_of

LOOSEST_TOLERANCE = 5e-4  # relative error per step
# At that tolerance; no step strides over a whole dither wave unseen.
_FEWEST_STEPS_PER_CYCLE = 3
_FEWEST_STEPS = 16
# A sample that falls on an update must see the new toll, whichever way the times round.
_SAMPLE_NUDGE = 1e-7
_CHANGED_BY_EVENTS = ("highway", "objective", "controller", "loop")


def settling_band(rho_ref: float) -> float:
    """How far from the target a period's mean density may be and count as settled."""
    return max(0.05 * rho_ref, 0.5)


def pairing_of(scenario: Scenario, index: int = 0) -> Pairing:
    return _pairing_through(stages_of(scenario), index)


def _pairing_through(stages: Sequence[Stage], index: int) -> Pairing:
    scenario = stages[0].scenario
    controller = scenario.controllers[index]
    kinds = type(scenario.lab_road), type(scenario.objective), type(controller)
    plain = all(_is_plain(stage.scenario, index) for stage in stages)
    return Pairing(*kinds, scenario.highway.tolls, scenario.rules_for(controller).is_sampled, plain)


@once_per_object
def _is_plain(scenario: Scenario, index: int) -> bool:
    controller = scenario.controllers[index]
    return scenario.conditions.is_steady and not (
        values_of(scenario.rules_for(controller))
        or scenario.objective.speed_penalty
        or controller.has_washout
    )


@once_per_object
def _tables(s: Scenario) -> dict[str, list[dict[str, float]]]:
    """The tables that follow from the scenario as it is in one stage."""
    segments = s.lab_road.segment_values()
    signs = sign_tables(s, s.dither)
    around = {
        "rho_ref": s.objective.rho_ref,
        "rho_jam": s.lab_road.rho_jam,
        "band": settling_band(s.objective.rho_ref),
        "drift": s.conditions.drift_per_day / 24,
    }
    loops = [
        loop | around | {"length": segment["length"], "phase": 0.0}
        for loop, segment in zip(signs["loop"], segments, strict=True)
    ]
    return signs | {"highway": segments, "loop": loops}


@once_per_object
def _written_by_events(stage: Scenario, pairing: Pairing) -> Array:
    """A stage's memory, but for the dither's phase and the pace, which depend on the whole run."""
    tables = _tables(stage)
    return layout_of(pairing).filled({name: tables[name] for name in _CHANGED_BY_EVENTS})


@once_per_object
def _time_scales(stage: Scenario, is_sampled: bool) -> tuple[float, float, float]:
    """In hours: the longest step at the loosest tolerance, the jumps, and the judging period."""
    controller = stage.controllers[0]
    step = stage.run.hours / _FEWEST_STEPS
    if isinstance(controller, SeekingController) and not is_sampled:
        step = min(step, stage.dither.shortest_period / _FEWEST_STEPS_PER_CYCLE)
    return step, controller.jump_hours, judging_period(stage)


@dataclass(frozen=True, eq=False)
class Setup:
    """A scenario with one controller, and how closely to integrate and watch it."""

    scenario: Scenario
    grid: Grid
    tolerance: float
    max_attempts: float  # steps, after which the run is given up
    swing_limit: float = math.inf  # a run whose toll swings more is stopped

    @lazy
    def stages(self) -> list[Stage]:
        return stages_of(self.scenario)

    @lazy
    def pairing(self) -> Pairing:
        return _pairing_through(self.stages, 0)

    @lazy
    def sampling(self) -> Sampling | None:
        return self.scenario.sampling_for(self.scenario.controllers[0])

    @lazy
    def shared(self) -> tuple[Any, ...]:
        """Runs can share a block only if this is equal. All else may differ by run."""
        s = self.scenario
        controllers = [stage.scenario.controllers[0] for stage in self.stages]
        schedules = tuple(each for each in controllers if each.slot_hours)
        event_hours = tuple(stage.hours for stage in self.stages)
        return self.pairing, self.sampling, s.run.minutes, s.days, schedules, event_hours

    @lazy
    def steps_per_hour(self) -> float:
        """As estimated, in vector steps."""
        return estimate(self.scenario).steps * self.pairing.tolls / self.scenario.run.hours

    @lazy
    def column(self) -> Array:
        """One run's memory, but for the highway's state and the road's conditions."""
        s, tolls = self.stages[0].scenario, self.scenario.highway.tolls
        run = self._run_values() | {name: float(each[0]) for name, each in self._pace.items()}
        first_step = 0.1 * min(run["max_step"], 1 / s.lab_road.fastest_rate())
        first_bin = min(run["per_bin"], run["samples"]) or math.inf
        tables = _tables(s) | {
            "bin": [EMPTY_BIN] * tolls,
            "watch": [{"toll_low": math.inf, "toll_high": -math.inf, "peak_toll": -math.inf}]
            * tolls,
            "run": [run],
            "clock": [{"step": first_step, "bin_ends": first_bin}],
        }
        return layout_of(self.pairing).filled(tables)

    @lazy
    def changes(self) -> Array:
        """(events, rows): what each event writes into the memory, and NaN where it does not."""
        layout = layout_of(self.pairing)
        if len(self.stages) == 1:
            return np.empty((0, layout.size))
        columns = np.array([_written_by_events(s.scenario, self.pairing) for s in self.stages])
        columns[:, layout.column("loop", "phase")] = dither_phases(self.stages)
        for name, values in self._pace.items():
            columns[:, layout.column("run", name)] = values[:, np.newaxis]
        before, after = columns[:-1], columns[1:]
        changes = np.where(after == before, np.nan, after)
        for change, shift in zip(changes, timer_changes(self.stages)[1:], strict=True):
            if shift is not None:
                change[layout.column("run", "jump_shift")] = shift
                change[layout.column("clock", "jumps")] = 0.0
        return changes

    @lazy
    def _pace(self) -> dict[str, Array]:
        """The rows of the "run" table that events change, with a value for each stage."""
        is_sampled = self.sampling is not None
        scales = [_time_scales(stage.scenario, is_sampled) for stage in self.stages]
        steps, jump_hours, periods = np.array(scales).T
        # Otherwise a tighter run could take the very same steps, and confirm the same error.
        shorter = min(self.tolerance / LOOSEST_TOLERANCE, 1.0) ** 0.2
        slower = periods / judging_period(self.scenario)
        return {
            "max_step": steps * shorter,
            "jump_hours": jump_hours,
            "per_period": np.maximum(np.round(self.grid.per_period * slower), 1),
        }

    def _run_values(self) -> dict[str, float]:
        s, grid = self.scenario, self.grid
        peaks = zip(PEAKS, s.conditions.judged(s.run.hours), strict=False)
        return {name: value for pair in peaks for name, value in zip(*pair, strict=True)} | {
            "horizon": s.run.hours,
            "tolerance": self.tolerance,
            "max_attempts": self.max_attempts,
            "swing_limit": self.swing_limit,
            "reading_lag": self.sampling.lag if self.sampling else 0.0,
            "first_sample": grid.first + _SAMPLE_NUDGE * grid.spacing,
            "sample_hours": grid.spacing,
            "samples": grid.samples,
            "per_bin": grid.per_bin,
            "last_period_from": s.run.hours - judging_period(self.stages[-1].scenario),
        }
