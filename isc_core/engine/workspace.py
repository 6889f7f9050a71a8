"""Fills the kernel's memory for one block of runs, and reads the answers out of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isc_core.engine import compiler, layout
from isc_core.engine.grid import Grid, judging_period
from isc_core.engine.observer import RING_PARTS
from isc_core.engine.simd.lanes import WIDTH
from isc_core.engine.stepper import STAGES
from isc_core.model.controllers.base import SeekingController
from isc_core.model.loop import loop_values
from isc_core.parameters import values_of
from isc_core.scenario.schema import Scenario

Array = NDArray[np.float64]

_CACHE_LINE = 64  # bytes; a vector load across two lines costs double
_FEWEST_STEPS_PER_CYCLE = 3  # so that no step strides over a whole dither wave unseen
_FEWEST_STEPS = 16
# A sample that falls on an update must see the new toll, whichever way the times round.
_SAMPLE_NUDGE = 1e-7


def settling_band(rho_ref: float) -> float:
    """How far from the target a period's mean density may be and count as settled."""
    return max(0.05 * rho_ref, 0.5)


@dataclass(frozen=True)
class Setup:
    """A scenario with one controller, and how closely to integrate and watch it."""

    scenario: Scenario
    grid: Grid
    tolerance: float
    swing_limit: float = math.inf  # a run whose toll swings more is stopped

    @cached_property
    def shared(self) -> tuple[Any, ...]:
        """Runs can share a block only if this is equal. All else may differ by lane."""
        s, controller = self.scenario, self.scenario.controllers[0]
        kinds = s.highway.kind, s.highway.tolls, s.objective.kind, controller.kind
        bins = self.grid.per_period, self.grid.per_bin, self.grid.bins
        return *kinds, *bins, s.run.minutes, s.days, s.sampling_for(controller)

    @cached_property
    def columns(self) -> dict[str, Array]:
        """One lane of each table, as (tolls, variables)."""
        s, controller = self.scenario, self.scenario.controllers[0]
        segments, rho_ref = s.highway.segment_values(), s.objective.rho_ref
        around = {"rho_ref": rho_ref, "band": settling_band(rho_ref)}
        around["drift"] = s.conditions.drift_per_day / 24
        loops = loop_values(controller, s.dither, s.rules_for(controller))
        start = controller.initial_state(s.run.u0)
        for name in list(start)[: controller.toll_states]:
            start[name] = min(max(start[name], loops[0]["toll_min"]), loops[0]["toll_max"])
        tolls = len(segments)
        return {
            "highway": _column(compiler.parameter_names(type(s.highway)), segments),
            "objective": _numbers(s.objective, tolls),
            "controller": _numbers(controller, tolls),
            "loop": _column(
                layout.LOOP, [a | b | around for a, b in zip(segments, loops, strict=True)]
            ),
            "clock": _column(layout.CLOCK, [self._clock()]),
            "controller_state": _column(" ".join(controller.states), [start] * tolls),
        }

    def _clock(self) -> dict[str, float]:
        s, controller, grid = self.scenario, self.scenario.controllers[0], self.grid
        max_step = s.run.hours / _FEWEST_STEPS
        if isinstance(controller, SeekingController) and not s.sampling_for(controller):
            max_step = min(max_step, s.dither.shortest_period / _FEWEST_STEPS_PER_CYCLE)
        return {
            "tolerance": self.tolerance,
            "max_step": max_step,
            "step": 0.1 * min(max_step, 1 / s.highway.fastest_rate()),
            "jump_hours": controller.jump_hours,
            "swing_limit": self.swing_limit,
            "sample_hours": grid.spacing,
            "first_sample": grid.first + _SAMPLE_NUDGE * grid.spacing,
            "samples": grid.samples,
            "last_period_from": s.run.hours - judging_period(s),
        }

    def highway_state(self, rho0: float) -> list[list[float]]:
        highway = self.scenario.highway
        given = SimpleNamespace(demand=self._first_demand)
        states = [SimpleNamespace(rho=rho0) for _ in self._segments]
        for segment, state in zip(self._segments, states, strict=True):
            highway.start(segment, state, given)
        return [[getattr(state, name) for name in highway.states] for state in states]

    @cached_property
    def _first_demand(self) -> float:
        return float(self.scenario.conditions.demand_factor(0.0))

    @cached_property
    def _segments(self) -> list[SimpleNamespace]:
        return [SimpleNamespace(**values) for values in self.scenario.highway.segment_values()]


def _column(names: str, per_toll: Sequence[Mapping[str, float]]) -> Array:
    fields = names.split()
    return np.array([[values.get(name, 0.0) for name in fields] for values in per_toll], float)


def _numbers(section: Any, tolls: int) -> Array:
    return _column(compiler.parameter_names(type(section)), [values_of(section)] * tolls)


def condition_pieces(scenario: Scenario) -> Array:
    """Rows of: start, end, demand factor, its rise per hour, then each segment's two capacities."""
    days = scenario.conditions
    breaks = days.breaks(scenario.run.hours)
    starts, ends, factors = breaks[:-1], breaks[1:], days.demand_factor(breaks)
    capacities = [
        days.capacity_factor((starts + ends) / 2, lanes, segment)
        for segment in range(scenario.highway.tolls)
        for lanes in ("express", "general")
    ]
    rises = np.diff(factors) / np.diff(breaks)
    return np.ascontiguousarray(np.column_stack([starts, ends, factors[:-1], rises, *capacities]))


class Workspace:
    """The buffers for blocks of runs that have `Setup.shared` in common. One thread uses it."""

    def __init__(self, setup: Setup) -> None:
        s, controller, grid = setup.scenario, setup.scenario.controllers[0], setup.grid
        tolls, sampling = s.highway.tolls, s.sampling_for(controller)
        scales = [*s.highway.states.values()] * tolls + [*controller.states.values()] * tolls + [1]
        state_rows = len(scales) + tolls * layout.TRAFFIC_ROWS
        history = int(max(sampling.average / sampling.update, 1)) + 2 if sampling else 0

        def per_toll(names: str) -> tuple[int, ...]:
            return tolls, len(names.split()), WIDTH

        self._memory, self._buffers = _allocate({
            **{name: (*setup.columns[name].shape, WIDTH) for name in _FILLED_BY_LANE},
            "given": per_toll(layout.GIVEN),
            "seen": per_toll(layout.SEEN),
            "sign": per_toll(layout.SIGN),
            "watch": per_toll(layout.WATCH),
            "bin": per_toll(layout.BIN),
            "window_start": per_toll(layout.TRAFFIC),
            "readings": per_toll(layout.TRAFFIC),
            **dict.fromkeys(("state", "trial", "probe"), (state_rows, WIDTH)),
            "slopes": (STAGES, state_rows, WIDTH),
            "scales": (len(scales),),
            "conditions": (3,),
            "history": (tolls, layout.SENSED_ROWS, history, WIDTH),
            "swing_ring": (tolls, WIDTH, RING_PARTS, grid.per_period),
            "traces": (grid.bins, *per_toll(layout.BIN)),
        })
        self._scales, self._pieces = scales, condition_pieces(s)
        self._seed = sampling.seed if sampling else 0
        price, flow, jump = compiler.controller_parts(type(controller))
        self._block = layout.Block(
            tolls=tolls,
            highway_states=len(s.highway.states),
            controller_states=len(controller.states),
            toll_states=controller.toll_states,
            moving_rows=len(scales),
            state_rows=state_rows,
            horizon=s.run.hours,
            max_attempts=0.0,
            limited=False,
            update_hours=sampling.update if sampling else 0.0,
            average_hours=sampling.average if sampling else 0.0,
            reading_lag=sampling.lag if sampling else 0.0,
            noise=sampling.noise if sampling else 0.0,
            history_length=history,
            samples_per_period=grid.per_period,
            samples_per_bin=grid.per_bin,
            highway_flow=compiler.highway_flow(type(s.highway)).address,
            objective_cost=compiler.objective_cost(type(s.objective)).address,
            controller_price=price.address,
            controller_flow=flow.address,
            controller_jump=jump.address,
            **{name: buffer.ctypes.data for name, buffer in self._buffers.items()},
        )

    def run(self, lanes: Sequence[tuple[Setup, float]], max_attempts: float) -> dict[str, Array]:
        """Integrate up to WIDTH (setup, starting density) pairs. Runs are each array's last axis."""
        self._load([*lanes, *[lanes[-1]] * (WIDTH - len(lanes))])
        limits = [self._field("loop", layout.LOOP, name) for name in ("toll_min", "toll_max")]
        limited = bool(np.isfinite(limits).any())
        block = self._block._replace(max_attempts=float(max_attempts), limited=limited)
        compiler.kernel()(block, self._pieces, np.random.default_rng(self._seed))

        state, tolls = self._buffers["state"], block.tolls
        tables = {
            "clock": self._buffers["clock"][0],
            "watch": self._buffers["watch"],
            "integrals": state[block.moving_rows :].reshape(tolls, -1, WIDTH),
            "rho": state[: tolls * block.highway_states : block.highway_states],
            "nominal": np.clip(self._field("seen", layout.SEEN, "nominal"), *limits),
            "toll": self._field("sign", layout.SIGN, "toll"),
            "traces": self._buffers["traces"],
        }
        return {name: table[..., : len(lanes)].copy() for name, table in tables.items()}

    def _field(self, buffer: str, names: str, name: str) -> Array:
        return self._buffers[buffer][:, layout.row_of(names, name)]

    def _load(self, lanes: Sequence[tuple[Setup, float]]) -> None:
        buffers = self._buffers
        self._memory[:] = 0.0
        for name in _FILLED_BY_LANE:
            buffers[name][:] = _by_lane([setup.columns[name] for setup, _ in lanes])
        highway = _by_lane([setup.highway_state(rho0) for setup, rho0 in lanes])
        controller = _by_lane([setup.columns["controller_state"] for setup, _ in lanes])
        moving = np.concatenate([highway.reshape(-1, WIDTH), controller.reshape(-1, WIDTH)])
        buffers["state"][: len(moving)] = moving
        buffers["scales"][:] = self._scales
        buffers["traces"][:] = np.nan  # what a stopped run never reaches
        buffers["swing_ring"][:, :, 1], buffers["swing_ring"][:, :, 2] = -np.inf, np.inf
        self._field("seen", layout.SEEN, "rho")[:] = highway[:, 0]
        self._field("watch", layout.WATCH, "peak_toll")[:] = -np.inf
        for names, empty in ((layout.LOWS, np.inf), (layout.HIGHS, -np.inf)):
            for name in names:
                self._field("bin", layout.BIN, name)[:] = empty


_FILLED_BY_LANE = ("highway", "objective", "controller", "loop", "clock")


def _by_lane(columns: Sequence[Any]) -> Array:
    return np.array(columns, float).transpose(1, 2, 0)


def _allocate(shapes: Mapping[str, tuple[int, ...]]) -> tuple[Array, dict[str, Array]]:
    """One allocation, cut into buffers that each start on a cache line."""
    line = _CACHE_LINE // 8
    sizes = [math.prod(shape) for shape in shapes.values()]
    memory = np.empty(sum(sizes) + line * (len(sizes) + 1))
    offset, buffers = -memory.ctypes.data // 8 % line, {}
    for (name, shape), size in zip(shapes.items(), sizes, strict=True):
        buffers[name] = memory[offset : offset + size].reshape(shape)
        offset += size + -size % line
    return memory, buffers
