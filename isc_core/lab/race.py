"""A race on one of the lab's highways."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from isc_core.answers import Sheet
from isc_core.engine.cores import spread
from isc_core.engine.result import Keep, Result, unkept
from isc_core.lab.metrics import ControllerRun, glance_at_controller, run_controller
from isc_core.lab.optimum import Optimum, find_optimum
from isc_core.lab.scoreboard import Scoreboard
from isc_core.overview import Overview
from isc_core.scenario.schema import Scenario
from isc_core.units import SQUARED_ERROR
from isc_core.wording import counted, dollars, duration, number, titled

_TRACE_UNITS = {
    **dict.fromkeys(("density", "density_low", "density_high"), "veh/mi/lane"),
    **dict.fromkeys(("toll", "toll_low", "toll_high", "nominal_toll"), "$"),
}


@dataclass(frozen=True)
class LabResult(Result):
    optimum: Optimum
    runs: tuple[ControllerRun, ...]

    @property
    def by_label(self) -> dict[str, ControllerRun]:
        return dict(zip(self.scenario.labels, self.runs, strict=True))

    @property
    def scoreboards(self) -> dict[str, Scoreboard | None]:
        return {label: run.scoreboard for label, run in self.by_label.items()}

    def summary(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario.to_dict(),
            "viability": self.optimum.summary(),
            "controllers": [run.summary() for run in self.runs],
        }

    def _overview(self) -> Overview:
        scenario = self.scenario
        objective = scenario.objective
        score_name = titled(objective.score_label, objective.score_unit)
        score_per_cost = objective.score_per_cost(scenario.highway.tolls)
        rows = []
        warnings = []
        for label, run in self.by_label.items():
            score = None if run.mean_cost is None else score_per_cost * run.mean_cost
            settling = duration(run.settling_hours)
            rows.append([label, run.status, number(score), settling, dollars(run.swing)])
            if run.warning:
                warnings.append(f"{label}: {run.warning}")
        starts = counted(scenario.run.starts, "initial condition")
        title = f"A race of {duration(scenario.run.hours)} in the lab, from {starts}"
        header = ["Controller", "Status", score_name, "Settled after", "Toll swing"]
        return Overview(title, (header, rows), notes=warnings)

    def _sheet(self) -> Sheet:
        rows = [
            [
                label,
                segment + 1,
                60 * float(hours),
                *(float(getattr(run.traces, name)[index, segment]) for name in _TRACE_UNITS),
                float(run.traces.mse[index]),
            ]
            for label, run in self.by_label.items()
            for segment in range(self.scenario.highway.tolls)
            for index, hours in enumerate(run.traces.hours)
        ]
        units = _TRACE_UNITS | {"mse": SQUARED_ERROR}
        return Sheet(["controller", "segment", "minutes", *units], rows, units)


def road_inputs(scenario: Scenario) -> list[Any]:
    """All that decides the road at rest."""
    return [scenario.highway.model_dump(), scenario.objective.model_dump()]


def optimum_of(scenario: Scenario, keep: Keep) -> Optimum:
    return keep(Optimum, road_inputs(scenario), lambda: find_optimum(scenario))


def race(scenario: Scenario, keep: Keep = unkept) -> LabResult:
    optimum = optimum_of(scenario, keep)

    def run(index: int) -> ControllerRun:
        alone = scenario.alone(index)
        return keep(ControllerRun, alone.to_dict(), lambda: run_controller(alone, optimum))

    return LabResult(scenario, optimum, tuple(spread(run, range(len(scenario.controllers)))))


def glance(scenario: Scenario, keep: Keep) -> LabResult:
    """A short race of a few starts, unchecked. It may raise `TooLongForAGlanceError`."""
    optimum = optimum_of(scenario, keep)
    runs = []
    for index in range(len(scenario.controllers)):
        alone = scenario.alone(index)
        inputs = ["glance", alone.model_dump_json()]
        runs.append(keep(ControllerRun, inputs, partial(glance_at_controller, alone, optimum)))
    return LabResult(scenario, optimum, tuple(runs))
