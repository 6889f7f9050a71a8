"""An uncached `freeway-three-zones` against the same scheme in NumPy, and how its time scales."""

from typing import Any

import numpy as np

from benchmarks.timing import Figure, ratio, uncached
from isc_core import compare, load_scenario, simulate
from isc_core.freeway.race import run_policy
from isc_core.model.freeway.travellers import USUAL_TRAVELLERS
from isc_core.scenario.edits import usual_controller
from tests.freeway import oracle
from tests.freeway.roads import reference

PRESET = "freeway-three-zones"
AS_THE_ORACLE: dict[str, Any] = {"operations.max_change": None}  # which has no limit on jumps
SIX_MILES = (
    {"length": 1, "general_lanes": 4, "express_lanes": 0},
    {"length": 3, "off_ramp": 0.09},
    {"length": 1, "on_ramp": 0.1, "express_capacity": 1650},
    {"length": 1, "general_lanes": 5, "express_lanes": 0},
)


def _disagreement(summary: dict[str, Any], rival: list[Any]) -> float:
    """The largest relative difference in any figure, so that the race is over the same work."""
    return max(
        np.max(np.abs(np.subtract(run["freeway"][name], value)) / np.maximum(np.abs(value), 1))
        for run, (figures, _) in zip(summary["controllers"], rival, strict=True)
        for name, value in figures.items()
    )


def _cost_of_a_real_lane() -> Figure:
    plain = reference(PRESET)
    real = plain.replace(
        {
            "highway.breakpoint": 0.5,
            "highway.friction": 0.3,
            "highway.trip_miles": 8,
            "highway.zone_reading": "cell",
            "highway.standard_speed": 40,
            "highway.travellers": [each.model_dump() for each in USUAL_TRAVELLERS],
            "highway.sections.3.appeal": 0.3,
            "highway.sections.4.friction": 0.2,
            "operations.hours": [[5.5, 10.5]],
        }
    )
    return ratio(
        "With travellers, trips, friction and hours / without",
        lambda: simulate(real).summary(),
        lambda: simulate(plain).summary(),
        rounds=25,
        at_most=1.3,
    )


def _cost_of_chance() -> Figure:
    return ratio(
        "With `days.chance` / without",
        uncached(PRESET, {"days.chance": 1}),
        uncached(PRESET, {"days.chance": 0}),
        rounds=25,
        at_most=1.3,
    )


def _cost_of_a_comparison() -> Figure:
    road = reference("alternatives")
    return ratio(
        "Comparing the reference's alternatives / a run of one policy",
        lambda: compare(road).summary(),
        lambda: run_policy(road.alone(0)),
        rounds=3,
        at_most=150,
    )


def _cost_of_a_table(kind: str) -> Figure:
    road = reference(PRESET)
    table, pi = (road.replace({"controllers": [usual_controller(road, k)]}) for k in (kind, "pi"))
    return ratio(
        f"A run of `{kind}` / a run of `pi`",
        lambda: run_policy(table),
        lambda: run_policy(pi),
        rounds=51,
        at_most=1.3,
    )


def measure() -> list[Figure]:
    scenario = load_scenario(PRESET).replace(AS_THE_ORACLE)
    plain = scenario.to_dict()
    race = uncached(PRESET, AS_THE_ORACLE)
    more_days = uncached(PRESET, AS_THE_ORACLE | {"run.starts": 10 * scenario.run.starts})
    stretched = [section | {"length": 10 * section["length"]} for section in SIX_MILES]
    short, long = (uncached(PRESET, {"highway.sections": each}) for each in (SIX_MILES, stretched))
    return [
        Figure("NumPy's disagreement", _disagreement(race(), oracle.race(plain)), at_most=1e-6),
        ratio(f"NumPy / {PRESET}", lambda: oracle.race(plain), race, at_least=80),
        ratio(f"10 × the days / {PRESET}", more_days, race, at_most=11),
        ratio("60 miles / 6 miles", long, short, at_most=11),
        _cost_of_a_real_lane(),
        _cost_of_chance(),
        _cost_of_a_table("table"),
        _cost_of_a_table("delta_table"),
        _cost_of_a_comparison(),
    ]
