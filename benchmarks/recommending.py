"""What a recommendation costs, and how near it comes to the best known."""

import tracemalloc
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.optimize import differential_evolution

from benchmarks.timing import Figure, ratio
from isc_core import Scenario, recommend, simulate
from isc_core.arrays import Array
from isc_core.freeway.days import even_days
from isc_core.freeway.race import Goal, run_policy
from isc_core.model.controllers.searching import Space
from isc_core.tasks.recommend import job, schedules, spaces
from isc_core.tasks.recommend.trials import Judge
from tests.freeway.roads import reference

# On the stored roads of these names, in tests/reference/freeway.
PROTOTYPES: dict[tuple[str, Goal], float] = {
    ("freeway-one-zone", "delay"): 2032,
    ("freeway-three-zones", "delay"): 2255,
    ("freeway-one-zone", "revenue"): 16_798,
    ("freeway-three-zones", "revenue"): 53_107,
}
# Changes to freeway-one-zone.
OTHER_ROADS: dict[str, dict[str, Any]] = {
    "two express lanes": {
        "highway.demand": 8500,
        "highway.value_of_time": 40,
        "highway.sections": [
            {"length": 2, "general_lanes": 5, "express_lanes": 0},
            {"length": 3, "express_lanes": 2},
            {"length": 1, "express_lanes": 2, "on_ramp": 0.1, "express_capacity": 1600},
            {"length": 1, "general_lanes": 6, "express_lanes": 0},
        ],
    },
    "a lane drop": {
        "highway.demand": 5700,
        "highway.value_of_time": 15,
        "highway.sections": [
            {"length": 4},
            {"length": 0.5, "general_lanes": 2, "express_capacity": 1600},
        ],
    },
    "two zones, slow signs": {
        "operations.update_minutes": 6,
        "operations.toll_max": 10,
        "highway.sections": [
            {"length": 2, "general_lanes": 4, "express_lanes": 0},
            {"length": 2, "off_ramp": 0.05},
            {"length": 2, "access": True},
            {"length": 1, "on_ramp": 0.14, "express_capacity": 1650},
        ],
    },
}
_SEARCH_DAYS = 16


def _on_other_days(policy: Scenario, goal: Goal) -> tuple[float, float]:
    figures = run_policy(policy.alone(0).replace({"run.starts": 64})).figures
    return figures.delay_hours if goal == "delay" else figures.revenue, figures.share_at_45_mph or 0


def _long_search(scenario: Scenario, goal: Goal) -> float:
    """Plain differential evolution over PI and over a schedule, with no noise or incidents."""
    judge = Judge(scenario, goal, 0.9, 0.0, np.random.default_rng(0), lambda _: None)
    prices, starts = scenario.site.prices, schedules.slot_starts(scenario)
    planner, size = (
        schedules.ScheduleSearch(judge, starts, prices),
        len(starts) * scenario.highway.tolls,
    )
    schedule = Space(size, lambda point: planner.policy(prices.at(point).reshape(len(starts), -1)))
    found = []
    for space, population, generations in (
        (spaces.pi(scenario), 10, 25),
        (schedule, 48 // size, 120),
    ):

        def energies(columns: Array, space: Space[Scenario] = space) -> Array:
            policies = [space.policy_at(point) for point in columns.T]
            return judge.energies(judge.scores(policies, even_days(_SEARCH_DAYS)), 0.01)

        best = differential_evolution(
            energies,
            [(0, 1)] * space.size,
            popsize=population,
            maxiter=generations,
            tol=0,
            rng=0,
            polish=False,
            vectorized=True,
            updating="deferred",
        )
        found.append(_on_other_days(space.policy_at(best.x), goal))
    # If none of its answers keeps the standard on other days, it is still the one to beat.
    values = [value for value, share in found if share >= 0.9] or [value for value, _ in found]
    return min(values) if goal == "delay" else max(values)


def _against(name: str, scenario: Scenario, goal: Goal, best: float) -> list[Figure]:
    """It scores the best on paper, since the recommended policy gives some up for safety."""
    found = recommend(scenario, goal)
    value, share = _on_other_days(found.best_on_paper.policy, goal)
    target = {"at_most": 1.05} if goal == "delay" else {"at_least": 0.95}
    ranked = ", ".join(
        f"{each.label} {abs(each.cost(goal).mean()):,.0f}{'' if each.meets(0.9) else '*'}"
        for each in (*found.policies, found.no_toll)
    )
    return [
        Figure(f"{name}, {goal} / the best known", value / best, ranked, **target),
        Figure(f"{name}, {goal}: time at 45 mph", share, at_least=0.9),
    ]


def _peak_bytes(scenario: Scenario, work: float) -> int:
    tracemalloc.start()
    with patch.object(job, "_WORK_AIMED_AT", work):
        recommend(scenario, "delay")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def cost() -> list[Figure]:
    road = reference("freeway-three-zones")

    def race() -> Any:
        return simulate(road).summary()

    return [
        ratio("A recommendation / a race", lambda: recommend(road), race, rounds=2, at_most=250),
        Figure(
            "Memory, full effort / a quarter of it",
            _peak_bytes(road, np.inf) / _peak_bytes(road, 1),
            at_most=1.25,
        ),
    ]


def quality() -> list[Figure]:
    figures = []
    for (name, goal), best in PROTOTYPES.items():
        figures += _against(name, reference(name), goal, best)
    for name, changes in OTHER_ROADS.items():
        road = reference("freeway-one-zone").replace(changes)
        for goal in ("delay", "revenue"):
            figures += _against(name, road, goal, _long_search(road, goal))
    return figures


def measure() -> list[Figure]:
    return cost() + quality()
