"""A race on one of the lab's highways."""

from dataclasses import dataclass
from typing import Any

from isc_core.engine.cores import spread
from isc_core.engine.result import Keep, Result, unkept
from isc_core.lab.metrics import ControllerRun, run_controller
from isc_core.lab.optimum import Optimum, find_optimum
from isc_core.lab.scoreboard import Scoreboard
from isc_core.scenario.schema import Scenario
from isc_core.spreadsheet import to_csv
from isc_core.units import SQUARED_ERROR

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

    def to_csv(self) -> str:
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
        return to_csv(["controller", "segment", "minutes", *units], rows, units)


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
