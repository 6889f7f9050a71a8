"""The model against SUMO: what a day costs in each, and where and why they disagree."""

import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

from tabulate import tabulate

from benchmarks.timing import Figure, on_one_core, ratio
from isc_core import Scenario, check, load_scenario, recommend
from isc_core.freeway.days import even_days
from isc_core.freeway.race import run_policy
from isc_core.freeway.runs import Save, run_days
from isc_core.freeway.verdicts import hours, peak_share
from isc_core.model.freeway.road import STEPS_PER_MINUTE
from isc_core.scenario.presets import PRESETS
from isc_core.tasks.recommend import job
from isc_core.tasks.sumo.worker import Request, run
from isc_core.wording import whole_dollars

DAYS = 2
ONE_SPEED = {"highway.v_free": 60, "highway.v_capacity": 60}
HEADER = ["Road", "Policy", "At 45 mph", "Delay (hours)", "Gap", "Revenue"]
SLOT_MINUTES = 6


def _recommended(scenario: Scenario) -> Scenario:
    """By the shortest search. Where nobody may pay, there is no toll to recommend."""
    if not any(each.paid_part for each in scenario.freeway.classes):
        return scenario
    with patch.object(job, "_WORK_AIMED_AT", 1):
        return recommend(scenario).scenario.alone(0)


def _rows(name: str, scenario: Scenario, days: int) -> list[list[str]]:
    rows = []
    for label, pair in check(scenario, days=days).policies.items():
        both = model, sumo = pair.model.figures, pair.sumo.figures
        rows.append(
            [
                name,
                label,
                " / ".join(peak_share(each.share_at_45_mph) for each in both),
                " / ".join(hours(each.delay_hours) for each in both),
                f"{sumo.delay_hours / model.delay_hours - 1:+.0%}" if model.delay_hours > 1 else "",
                " / ".join(whole_dollars(each.revenue) for each in both),
            ]
        )
        print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)  # it all takes minutes
    return rows


def _with_replay(policy: Scenario) -> Scenario:
    """Adds a schedule of the tolls that the policy posts in the model, on an average day."""
    saving = Save(["toll"], every=SLOT_MINUTES * STEPS_PER_MINUTE)
    tolls = run_days([policy], even_days(1), saving).saved["toll"][0, 0]
    slots = [
        {"hour": policy.conditions.start_hour + slot * SLOT_MINUTES / 60, "tolls": each}
        for slot, each in enumerate(tolls.tolist())
    ]
    replay = {"kind": "schedule", "slots": slots}
    return policy.replace({"controllers": [*policy.to_dict()["controllers"], replay]})


def comparison(roads: dict[str, Scenario]) -> str:
    rows = [row for name, scenario in roads.items() for row in _rows(name, scenario, DAYS)]
    return tabulate(rows, HEADER, "github")


def causes(policy: Scenario) -> str:
    """Takes out of both simulators the slowing short of a queue, and the sign's feedback."""
    rows = _rows("as it is", _with_replay(policy), 1)
    rows += _rows("one speed", _with_replay(policy.replace(ONE_SPEED)), 1)
    return tabulate(rows, HEADER, "github")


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
    presets = {name: load_scenario(name) for name in PRESETS}
    roads = {name: _recommended(s) for name, s in presets.items() if s.highway.family == "freeway"}
    under_feedback = (roads[f"freeway-{name}"] for name in ("one-zone", "three-zones"))
    print(comparison(roads), *map(causes, under_feedback), sep="\n\n")
    return cost()
