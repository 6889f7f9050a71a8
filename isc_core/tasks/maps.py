"""A map of one controller's score, settling time or swing over any two parameters."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from pydantic import FiniteFloat

from isc_core.answers import Sheet, TabularAnswer
from isc_core.arrays import Stored, plain
from isc_core.engine.limits import MAX_WORK, require_job_within_limit
from isc_core.engine.progress import Progress
from isc_core.errors import InputError
from isc_core.overview import Overview
from isc_core.parameters import Parameter
from isc_core.scenario.messages import shown
from isc_core.scenario.paths import convertible_unit, describe, is_in_use, parameters_in
from isc_core.scenario.schema import Scenario
from isc_core.scenario.traffic import what_if
from isc_core.tasks.job import Job
from isc_core.tasks.scoring import STATES, Metric, scoring_for
from isc_core.wording import as_entered, in_units, number

Span = tuple[FiniteFloat | None, FiniteFloat | None]

_COSTLIEST_CELL = MAX_WORK / 10  # steps
_CELL_OVERHEAD = 1000  # the steps that preparing a cell takes as long as
_MOMENTS = 1440  # at which a run is sampled: a day's minutes
_UNMAPPED = ("run.starts", "days.demand")
# The runs of a block have these in common, so a cell that moves one cannot fill its block.
_SPLITS_BLOCKS = ("run.minutes", "days.", "operations.")


@dataclass(frozen=True)
class ParameterMap(TabularAnswer):
    """Arrays are (y, x)."""

    scenario: Scenario
    controller: int
    metric: Metric
    x_path: str
    y_path: str
    x: Stored
    y: Stored
    values: Stored
    states: Stored  # places in STATES

    @property
    def metric_label(self) -> str:
        return scoring_for(self.scenario).metrics[self.metric]

    def summary(self) -> dict[str, Any]:
        return {
            "controller": self.scenario.controllers[self.controller].kind,
            "metric": self.metric,
            "starts": scoring_for(self.scenario).starts,
            "x": {"path": self.x_path, "values": plain(self.x)},
            "y": {"path": self.y_path, "values": plain(self.y)},
            "values": plain(self.values),
            "status": np.take(STATES, self.states).tolist(),
        }

    def _overview(self) -> Overview:
        rows = []
        for place in np.unique(self.states):
            values = self.values[self.states == place]
            known = values[np.isfinite(values)].tolist()
            extremes = [min(known, default=None), max(known, default=None)]
            rows.append([STATES[place], f"{values.size:,}", *map(number, extremes)])
        label = self.scenario.labels[self.controller]
        title = f"A map of {label}: {self.metric_label} over {self.x_path} and {self.y_path}"
        return Overview(title, (["Status", "Cells", "Lowest", "Highest"], rows))

    def _sheet(self) -> Sheet:
        rows = [
            [float(self.x[i]), float(self.y[j]), float(value), STATES[self.states[j, i]]]
            for (j, i), value in np.ndenumerate(self.values)
        ]
        units = {path: convertible_unit(self.scenario, path) for path in (self.x_path, self.y_path)}
        return Sheet([self.x_path, self.y_path, self.metric_label, "status"], rows, units)


def mappable(scenario: Scenario, controller: int) -> list[str]:
    """The parameters that bear on one controller, its own first."""
    own = f"controllers.{controller}."
    paths = [path for path, _, value in parameters_in(scenario) if value is not None]
    paths = [path for path in paths if is_in_use(scenario, path)]
    shared = [path for path in paths if not path.startswith(("controllers.", *_UNMAPPED))]
    return [path for path in paths if path.startswith(own)] + sorted(
        shared, key=lambda p: not p.startswith("dither")
    )


def busiest_tolls(scenario: Scenario, controller: int) -> list[str]:
    """The paths of a schedule's tolls that hold in the run, by how much demand meets each."""
    starts, days = scenario.controllers[controller].slot_hours, scenario.conditions
    if not starts:
        return []
    hours = (np.arange(_MOMENTS) + 0.5) * scenario.run.hours / _MOMENTS
    slots = (np.searchsorted(starts, (days.start_hour + hours) % 24, "right") - 1) % len(starts)
    demand = np.bincount(slots, days.demand_factor(hours))
    return [
        f"controllers.{controller}.slots.{slot}.tolls.{toll}"
        for slot in sorted(np.unique(slots), key=lambda slot: -demand[slot])
        for toll in range(scenario.highway.tolls)
    ]


class MapJob(Job[ParameterMap]):
    x: str
    y: str
    controller: int | str | None = None
    metric: Metric = "score"
    size: int = Parameter(
        "Cells a side", "The map's resolution.", limits=(2, 100), slider=(5, 60), whole=True
    ).default(40)
    x_range: Span = (None, None)
    y_range: Span = (None, None)

    def _index(self) -> int:
        """The controller asked for, or else the one that an axis belongs to, or the first."""
        paths = [describe(self.scenario, path)[0].split(".") for path in (self.x, self.y)]
        owners = [keys[1] for keys in paths if keys[0] == "controllers"]
        return self.scenario.controller_index(
            [*owners, "0"][0] if self.controller is None else self.controller
        )

    def _axis(self, wanted: str, span: Span) -> tuple[str, list[float]]:
        path, parameter, present = describe(self.scenario, wanted)
        if path not in mappable(self.scenario, self._index()):
            label = self.scenario.labels[self._index()]
            raise InputError(
                f"{shown(path)} cannot be an axis of a map for {label}.",
                path,
                code="map.not_an_axis",
            )
        usual = parameter.slider if parameter.whole else parameter.search or parameter.slider
        low, high = (
            widest(default, present or default) if end is None else end
            for end, default, widest in zip(span, usual, (min, max), strict=True)
        )
        if not parameter.limits[0] <= low < high <= parameter.limits[1]:
            given = f"{in_units(low, parameter.unit):g} to {as_entered(high, parameter.unit)}"
            raise InputError(
                f"The range of {shown(path)} ({given}) must rise, and stay {parameter.allowed()}.",
                code="map.bad_range",
            )
        values = (np.geomspace if parameter.log and low > 0 else np.linspace)(low, high, self.size)
        tidy = np.round(values) if parameter.whole else [float(f"{value:.5g}") for value in values]
        return path, np.unique(tidy).tolist()

    def _axes(self) -> list[tuple[str, list[float]]]:
        return [self._axis(self.x, self.x_range), self._axis(self.y, self.y_range)]

    def _cells(self, every: int = 1) -> dict[tuple[int, int], Scenario | None]:
        """By (row, column); None for a contradiction."""
        (x_path, xs), (y_path, ys) = self._axes()
        if x_path == y_path:
            raise InputError("A map needs two different parameters.", code="map.same_axes")
        index = self._index()
        alone = self.scenario.alone(index)
        cells: dict[tuple[int, int], Scenario | None] = {}
        paths = [
            path.replace(f"controllers.{index}.", "controllers.0.") for path in (x_path, y_path)
        ]
        for row, column in product(range(0, len(ys), every), range(0, len(xs), every)):
            cells[row, column] = None
            with suppress(InputError):
                cells[row, column] = what_if(alone, {paths[0]: xs[column], paths[1]: ys[row]})
        return cells

    def check(self) -> None:
        scoring = scoring_for(self.scenario)
        if self.metric not in scoring.metrics:
            raise InputError(
                "A map of settling time needs the density objective, on one of the lab's highways.",
                code="map.no_settling_time",
            )
        sample = [cell for cell in self._cells(every=max(self.size // 8, 1)).values() if cell]
        apart = all(
            describe(self.scenario, path)[0].startswith(_SPLITS_BLOCKS) for path in (self.x, self.y)
        )
        steps = [
            scoring.cell_steps(cell, not apart)
            for cell in sample
            if scoring.run_steps(cell) <= _COSTLIEST_CELL
        ]
        if not steps:
            raise InputError(
                "No cell of this map can run. In each one, the settings contradict each other "
                "or need too many steps.",
                code="map.no_cell_runs",
            )
        each = np.mean(steps) + _CELL_OVERHEAD
        require_job_within_limit("map", self.size**2 * float(each), "its size, its ranges")

    def compute(self, progress: Progress) -> ParameterMap:
        (x_path, xs), (y_path, ys) = self._axes()
        values = np.full((len(ys), len(xs)), np.nan)
        states = np.full(values.shape, STATES.index("invalid"), np.int8)
        runnable, scoring = [], scoring_for(self.scenario)
        for place, cell in self._cells().items():
            if cell:
                states[place] = STATES.index("unresolved")
                if (steps := scoring.run_steps(cell)) <= _COSTLIEST_CELL:
                    runnable.append((steps, place, cell))
        _, places, cells = zip(*sorted(runnable, key=lambda entry: entry[:2]), strict=True)
        where = tuple(np.transpose(places))
        values[where], states[where] = scoring.cells(cells, self.metric, progress)
        axes = x_path, y_path, np.array(xs), np.array(ys)
        return ParameterMap(self.scenario, self._index(), self.metric, *axes, values, states)


def parameter_map(
    scenario: Scenario,
    x: str,
    y: str,
    *,
    controller: int | str | None = None,
    metric: Metric = "score",
    size: int = 40,
    x_range: tuple[float | None, float | None] = (None, None),
    y_range: tuple[float | None, float | None] = (None, None),
    progress: Progress | None = None,
) -> ParameterMap:
    """Map a controller's performance in a `scenario` over the parameters at paths `x` and `y`.

    Each cell is run from a few initial conditions, or for a few days on a freeway. `controller` is
    a position or a kind. It defaults to the controller that an axis belongs to, or else the first.
    `metric` is "score", "settling" or "swing". The grid has `size` by `size` cells over `x_range`
    and `y_range`, in which None stands for the default limit. `progress` is called with the
    fraction that is done, and may raise an exception to stop the work.
    """
    return MapJob.call(locals())
