"""The model against SUMO: how far apart their delays are, and what a day costs in each."""

import sys
import tempfile
from pathlib import Path
from statistics import mean

from tabulate import tabulate

from benchmarks.timing import Figure, on_one_core, ratio
from isc_core import Scenario, check, load_scenario, recommend
from isc_core.freeway.race import run_policy
from isc_core.freeway.verdicts import hours, peak_share
from isc_core.tasks.sumo.opinion import Pair
from isc_core.tasks.sumo.worker import Request, run
from isc_core.wording import whole_dollars

DAYS = 4
PRESETS = ("freeway-one-zone", "freeway-three-zones")
HEADER = ["Road", "Policy", "At 45 mph", "Delay (hours)", "Gap", "Revenue"]


def _three_policies(preset: Scenario) -> Scenario:
    """Gives the road under no toll, its own PI, and the policy recommended for it."""
    own_pi = preset.to_dict()["controllers"][preset.controller_index("pi")]
    recommended = recommend(preset).scenario.alone(0).to_dict()["controllers"][0]
    policies = [{"kind": "free"}, own_pi, recommended | {"name": "Recommended"}]
    return preset.replace({"controllers": policies})


def _gap(pair: Pair) -> float:
    return pair.sumo.figures.delay_hours / pair.model.figures.delay_hours - 1


def _cells(pair: Pair) -> list[str]:
    both = pair.model.figures, pair.sumo.figures
    return [
        " / ".join(peak_share(each.share_at_45_mph) for each in both),
        " / ".join(hours(each.delay_hours) for each in both),
        f"{_gap(pair):+.0%}",
        " / ".join(whole_dollars(each.revenue) for each in both),
    ]


def agreement() -> list[Figure]:
    """Also prints the table in docs/evidence/model-against-sumo.md."""
    rows = []
    gaps = []
    for name in PRESETS:
        opinion = check(_three_policies(load_scenario(name)), days=DAYS)
        for label, pair in opinion.policies.items():
            gaps.append(abs(_gap(pair)))
            rows.append([name, label, *_cells(pair)])
            print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)  # it all takes minutes
    print(tabulate(rows, HEADER, "github"))
    return [
        Figure("SUMO's delay against the model's: the mean gap", mean(gaps), at_most=0.25),
        Figure("SUMO's delay against the model's: the worst gap", max(gaps), at_most=0.4),
    ]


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
    return [*agreement(), *cost()]
