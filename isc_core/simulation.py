"""`simulate`, and the result that it returns."""

from dataclasses import dataclass
from typing import Any

from isc_core.analysis.metrics import ControllerRun, run_controller
from isc_core.analysis.optimum import Optimum, find_optimum
from isc_core.engine.work import require_within_limits
from isc_core.scenario.schema import Scenario
from isc_core.spreadsheet import to_csv

_TRACE_COLUMNS = (
    "density",
    "density_low",
    "density_high",
    "toll",
    "toll_low",
    "toll_high",
    "nominal_toll",
)


@dataclass(frozen=True)
class Result:
    """A race between a scenario's controllers. Read it with `summary` and `to_csv`."""

    scenario: Scenario
    optimum: Optimum
    runs: tuple[ControllerRun, ...]

    def summary(self) -> dict[str, Any]:
        """Plain JSON values: the scenario, its viability figures, and each controller's verdict."""
        return {
            "scenario": self.scenario.to_dict(),
            "viability": self.optimum.summary(),
            "controllers": [run.summary() for run in self.runs],
        }

    def to_csv(self) -> str:
        """The traces: a row per controller, segment and time."""
        rows = [
            [
                label,
                segment + 1,
                60 * float(hours),
                *(float(getattr(run.traces, name)[index, segment]) for name in _TRACE_COLUMNS),
                float(run.traces.mse[index]),
            ]
            for label, run in zip(self.scenario.labels, self.runs, strict=True)
            for segment in range(self.scenario.highway.tolls)
            for index, hours in enumerate(run.traces.hours)
        ]
        return to_csv(["controller", "segment", "minutes", *_TRACE_COLUMNS, "mse"], rows)


def simulate(scenario: Scenario) -> Result:
    """Run every controller from every start. Raises `InputError` past the work limit."""
    require_within_limits(scenario)
    optimum = find_optimum(scenario)
    alone = map(scenario.alone, range(len(scenario.controllers)))
    return Result(scenario, optimum, tuple(run_controller(each, optimum) for each in alone))
