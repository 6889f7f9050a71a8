"""The paper's robustness study: the same gains on roads that differ in one parameter."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from isc_core.answers import Sheet, TabularAnswer
from isc_core.arrays import Stored, plain
from isc_core.engine.limits import require_job_within_limit
from isc_core.engine.progress import Progress
from isc_core.errors import InputError
from isc_core.overview import Overview
from isc_core.parameters import Parameter
from isc_core.scenario.messages import shown
from isc_core.scenario.paths import convertible_unit, describe
from isc_core.scenario.schema import Scenario
from isc_core.scenario.traffic import what_if
from isc_core.tasks.job import Job
from isc_core.tasks.scoring import STATES, among, falls_short, scoring_for
from isc_core.tasks.simulation import require_within_limits, simulator_for
from isc_core.wording import Table, number


@dataclass(frozen=True)
class Robustness(TabularAnswer):
    """Arrays are (controllers, values)."""

    scenario: Scenario
    path: str
    values: Stored
    scores: Stored
    states: Stored  # places in STATES
    approximate: Stored

    def summary(self) -> dict[str, Any]:
        return {
            "parameter": self.path,
            "values": plain(self.values),
            "score": scoring_for(self.scenario).label,
            "controllers": [
                {
                    "kind": controller.kind,
                    "scores": plain(self.scores[index]),
                    "status": np.take(STATES, self.states[index]).tolist(),
                    "approximate": self.approximate[index].tolist(),
                }
                for index, controller in enumerate(self.scenario.controllers)
            ],
        }

    def _overview(self) -> Overview:
        span = f"from {self.values[0]:.4g} to {self.values[-1]:.4g}"
        return Overview(f"Robustness to {self.path}, {span}", report(self))

    def _sheet(self) -> Sheet:
        labels, states = self.scenario.labels, np.take(STATES, self.states)
        rows = [
            [labels[i], float(self.values[j]), float(score), states[i, j]]
            for (i, j), score in np.ndenumerate(self.scores)
        ]
        header = ["controller", self.path, scoring_for(self.scenario).label, "status"]
        return Sheet(header, rows, {self.path: convertible_unit(self.scenario, self.path)})


def report(study: Robustness) -> Table:
    scoring, rows = scoring_for(study.scenario), []
    for index, label in enumerate(study.scenario.labels):
        known = study.scores[index][~np.isnan(study.scores[index])]
        spread = np.percentile(known, [0, 50, 100]) if known.size else [np.nan] * 3
        counts = (
            among(study.states[index], "settled", "meets"),
            falls_short(study.states[index]),
            study.approximate[index],
        )
        rows.append(
            [label, *map(number, spread), *(f"{each.sum()} of {each.size}" for each in counts)]
        )
    header = [scoring.label, "Lowest", "Median", "Highest", *scoring.outcome_names, "Approximate"]
    return header, rows


def default_parameter(scenario: Scenario) -> str:
    least_known = (
        name for name in ("gamma_el", "value_of_time") if getattr(scenario.highway, name, 0)
    )
    return f"highway.{next(least_known, 'demand')}"


class RobustnessJob(Job[Robustness]):
    parameter: str | None = None
    spread: float = Parameter(
        "Spread",
        "How far the parameter is varied above and below its current value.",
        symbol="±",
        unit="%",
        limits=(0.01, 99),
        slider=(1, 50),
    ).default(15.0)
    values: int = Parameter(
        "Values",
        "How many evenly spaced values of the parameter are tested.",
        limits=(2, 200),
        slider=(5, 60),
        whole=True,
    ).default(20)
    starts: int = Parameter(
        "Runs for each",
        "The number of initial conditions, or of days on a freeway, that are run for each value.",
        limits=(1, 100),
        slider=(1, 20),
        whole=True,
    ).default(5)

    def _roads(self) -> tuple[str, dict[float, Scenario]]:
        path, _, nominal = describe(
            self.scenario, self.parameter or default_parameter(self.scenario)
        )
        if not path.startswith("highway."):
            raise InputError(
                f"A robustness study varies a highway parameter, not {shown(path)}.",
                code="robustness.not_of_the_highway",
            )
        if not nominal:
            raise InputError(
                f"{shown(path)} is 0, so varying it by a percentage changes nothing.",
                path,
                code="robustness.value_is_zero",
            )
        values = nominal * (1 + np.linspace(-self.spread, self.spread, self.values) / 100)
        try:
            return path, {
                v: what_if(self.scenario, {path: v, "run.starts": self.starts})
                for v in np.sort(values).tolist()
            }
        except InputError as error:
            raise InputError(
                f"A spread of ±{self.spread:g}% is too wide: {error}",
                code="robustness.spread_too_wide",
            ) from None

    def check(self) -> None:
        steps = 0.0
        for road in self._roads()[1].values():
            require_within_limits(road)
            steps += simulator_for(road).steps(road)
        require_job_within_limit("study", steps, "its values, its runs for each value")

    def compute(self, progress: Progress) -> Robustness:
        path, roads = self._roads()
        columns = []
        for done, road in enumerate(roads.values(), start=1):
            columns.append(scoring_for(road).in_full(road))
            progress(done / len(roads))
        scores, states, approximate = np.array(columns, float).T
        values, states = np.array(list(roads)), states.astype(np.int8)
        return Robustness(self.scenario, path, values, scores, states, approximate > 0)


def robustness(
    scenario: Scenario,
    parameter: str | None = None,
    *,
    spread: float = 15.0,
    values: int = 20,
    starts: int = 5,
    progress: Progress | None = None,
) -> Robustness:
    """Run a sensitivity test: score a `scenario`'s controllers on roads that differ slightly.

    The highway's `parameter` (by default γ_EL in the lab) takes `values` different values, within
    ±`spread`% of its own. `starts` is the number of initial conditions, or of freeway days, for
    each value. `progress` is called with the fraction that is done, and may raise an exception to
    stop the work.
    """
    return RobustnessJob.call(locals())
