"""What maps and robustness studies ask of a road: a score and a state for many scenarios."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from isc_core.arrays import Array
from isc_core.engine.layout import WIDTH
from isc_core.engine.progress import Progress
from isc_core.freeway.days import even_days
from isc_core.freeway.race import GOAL_FIGURES, goal_of
from isc_core.freeway.runs import run_days, sharing_blocks
from isc_core.freeway.verdicts import GOAL_NAMES
from isc_core.freeway.work import block_steps
from isc_core.lab import race as lab
from isc_core.lab import verdicts
from isc_core.lab.kernel.grid import SAMPLES_PER_CYCLE
from isc_core.lab.kernel.work import estimate
from isc_core.lab.metrics import STATUSES, has_failed
from isc_core.model.road import Family
from isc_core.scenario.schema import Scenario
from isc_core.tasks.metric import Metric
from isc_core.tasks.screening import SCREENING_STARTS, screen, screening_work
from isc_core.wording import titled

States = NDArray[np.int_]

# After the lab's: a cell that is no valid scenario (T ≤ T₀, say), one that took too many steps,
# and a freeway that meets the 45 mph standard, misses it, or has no lane that it applies to.
STATES = (*STATUSES, "invalid", "unresolved", "meets", "misses", "no express lane")
_POLICIES_AT_ONCE = 32


def among(states: Any, *names: str) -> NDArray[np.bool_]:
    return np.isin(states, [STATES.index(name) for name in names])


def has_score(states: Any) -> NDArray[np.bool_]:
    return among(states, "settled", "unsettled", "meets", "misses", "no express lane")


def falls_short(states: Any) -> NDArray[np.bool_]:
    return among(states, "gridlock", "diverged", "misses")


class Scoring:
    start_name: ClassVar[str]
    most_starts: ClassVar[int]  # in a map's cell

    scenario: Scenario
    outcome_names: tuple[str, str]  # for going well, and for falling short
    label: str
    unit: str
    metrics: dict[Metric, str]

    @property
    def more_is_better(self) -> bool:
        return self.scenario.objective.score_per_cost(1) < 0

    @property
    def starts(self) -> int:
        return min(self.scenario.run.starts, self.most_starts)

    def run_steps(self, cell: Scenario) -> float:
        """For one run of a map's cell."""
        raise NotImplementedError

    def cell_steps(self, cell: Scenario, shares_blocks: bool) -> float:
        """For all its runs: unless it says otherwise, they are one block."""
        return self.run_steps(cell)

    def cells(
        self, cells: Sequence[Scenario], metric: Metric, progress: Progress
    ) -> tuple[Array, States]:
        """Each has one controller, and is run from a few starts."""
        raise NotImplementedError

    def in_full(self, road: Scenario) -> list[tuple[float | None, int, bool]]:
        """Each controller's score, state, and whether they are approximate."""
        raise NotImplementedError


class LabScoring(Scoring):
    start_name, most_starts = "initial condition", SCREENING_STARTS

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.outcome_names = scenario, ("Settled", "Failed")
        self.label, self.unit = verdicts.score_label(scenario), scenario.objective.score_unit
        self.metrics = {"score": self.label, "swing": titled("Swing", "$")}
        if scenario.objective.tracks_density:
            self.metrics["settling"] = "Settling time (min)"

    def run_steps(self, cell: Scenario) -> float:
        return estimate(cell).steps

    def cell_steps(self, cell: Scenario, shares_blocks: bool) -> float:
        return screening_work(cell) * (1 if shares_blocks else WIDTH / SCREENING_STARTS)

    def cells(
        self, cells: Sequence[Scenario], metric: Metric, progress: Progress
    ) -> tuple[Array, States]:
        # Settling is part of the status, and needs each period's mean; only swing needs peaks.
        found = screen(cells, SAMPLES_PER_CYCLE if metric == "swing" else 4, progress=progress)
        tolls = self.scenario.highway.tolls
        measured = {
            "score": found.cost * self.scenario.objective.score_per_cost(tolls),
            "settling": 60 * found.settling_hours,
            "swing": np.where(np.isnan(found.cost), np.nan, found.swing),
        }
        unresolved = found.given_up & ~has_failed(found.status)
        return measured[metric], np.where(unresolved, STATES.index("unresolved"), found.status)

    def in_full(self, road: Scenario) -> list[tuple[float | None, int, bool]]:
        return [
            (verdicts.score(road, run.mean_cost), STATES.index(run.status), run.warning is not None)
            for run in lab.race(road).runs
        ]


class FreewayScoring(Scoring):
    start_name, most_starts = "day", WIDTH

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, speed = scenario, scenario.freeway.standard_text
        self.outcome_names = f"Meets {speed}", f"Misses {speed}"
        self.label = GOAL_NAMES[goal_of(scenario)].capitalize()
        self.unit = "$" if self.more_is_better else "hours"
        self.metrics = {
            "score": titled(self.label, self.unit),
            "swing": titled("Largest jump", "$"),
        }

    def run_steps(self, cell: Scenario) -> float:
        return block_steps(cell)

    def cells(
        self, cells: Sequence[Scenario], metric: Metric, progress: Progress
    ) -> tuple[Array, States]:
        return self._scored(cells, self.starts, metric, progress)[:2]

    def in_full(self, road: Scenario) -> list[tuple[float | None, int, bool]]:
        policies = [road.alone(index) for index in range(len(road.controllers))]
        found = self._scored(policies, road.run.starts, "score", lambda _: None)
        return list(zip(*found, strict=True))

    def _scored(
        self, policies: Sequence[Scenario], days: int, metric: Metric, progress: Progress
    ) -> tuple[Array, States, NDArray[np.bool_]]:
        values, shares, given_up = np.empty((3, len(policies)))
        done = 0
        for group in sharing_blocks(policies):
            for start in range(0, len(group), _POLICIES_AT_ONCE):
                part = group[start : start + _POLICIES_AT_ONCE]
                runs = run_days([policies[index] for index in part], even_days(days))
                totals = runs.totals
                jumps = totals.largest_jump.max(axis=(1, 2), initial=0.0)
                scores = getattr(totals, GOAL_FIGURES[goal_of(self.scenario)])
                values[part] = jumps if metric == "swing" else scores.mean(axis=1)
                shares[part], given_up[part] = totals.worst_share, runs.given_up.any(axis=1)
                done += len(part)
                progress(done / len(policies))
        asked = [each.freeway.standard_share for each in policies]
        states = np.where(shares >= asked, STATES.index("meets"), STATES.index("misses"))
        states[[not each.highway.tolls for each in policies]] = STATES.index("no express lane")
        return values, states, given_up > 0


_SCORINGS: dict[Family, Callable[[Scenario], Scoring]] = {
    "lab": LabScoring,
    "freeway": FreewayScoring,
}


def scoring_for(scenario: Scenario) -> Scoring:
    return _SCORINGS[scenario.highway.family](scenario)
