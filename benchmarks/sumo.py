"""The model against SUMO: what a day costs in each, and where and why they disagree."""

import sys
import tempfile
from pathlib import Path
from typing import Any

from tabulate import tabulate

from benchmarks.timing import Figure, on_one_core, ratio
from isc_core import Scenario, check, load_scenario, recommend
from isc_core.freeway.race import run_policy
from isc_core.freeway.sumo.worker import Request, run
from isc_core.freeway.verdicts import hours, peak_share
from isc_core.scenario.presets import PRESETS
from isc_core.wording import whole_dollars

DAYS = 3
# What SUMO's traffic does not share with the model's, taken out of both in turn.
ONE_SPEED = {"highway.v_free": 60, "highway.v_capacity": 60}
ABLATIONS: dict[str, dict[str, Any]] = {
    "one speed": ONE_SPEED,
    "one speed, no capacity drop": ONE_SPEED | {"highway.capacity_drop": 0},
}


def _rows(name: str, scenario: Scenario) -> list[list[str]]:
    rows = []
    for label, pair in zip(scenario.labels, check(scenario, days=DAYS).pairs, strict=True):
        both = pair.model.figures, pair.sumo.figures
        rows.append(
            [
                name,
                label,
                " / ".join(peak_share(each.share_at_45_mph) for each in both),
                " / ".join(hours(each.delay_hours) for each in both),
                " / ".join(whole_dollars(each.revenue) for each in both),
            ]
        )
        print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)  # it all takes minutes
    return rows


def comparison() -> str:
    rows = []
    for name in (each for each in PRESETS if load_scenario(each).highway.family == "freeway"):
        rows += _rows(name, load_scenario(name))
        rows += _rows(f"{name}, recommended", recommend(load_scenario(name)).scenario.alone(0))
    return tabulate(rows, ["Road", "Policy", "At 45 mph", "Delay (hours)", "Revenue"], "github")


def causes() -> str:
    rows = [
        row
        for name in ("freeway-one-zone", "freeway-three-zones")
        for ablation, changes in ABLATIONS.items()
        for row in _rows(f"{name}, {ablation}", load_scenario(name).replace(changes))
    ]
    return tabulate(rows, ["Road", "Policy", "At 45 mph", "Delay (hours)", "Revenue"], "github")


def cost() -> list[Figure]:
    policy = load_scenario("freeway-three-zones").alone(3)
    with tempfile.TemporaryDirectory() as folder, on_one_core():
        figure = ratio(
            "",
            lambda: run(Request(policy, 1.0, 0), Path(folder)),
            lambda: run_policy(policy),
            rounds=1,
        )
    name, days = "A day in SUMO / a day in the model", policy.run.starts
    return [Figure(name, figure.value * days, f"{figure.detail} for {days}", at_least=1000)]


def measure() -> list[Figure]:
    print(comparison(), causes(), sep="\n\n")
    return cost()
