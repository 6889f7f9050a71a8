"""Race a scenario's controllers."""

from argparse import ArgumentParser, Namespace

from isc_core.analysis import scoreboard
from isc_core.analysis.verdicts import finding, headline, overshoot_text, remarks, swing_text
from isc_core.cli import common
from isc_core.simulation import Result, simulate
from isc_core.wording import dollars, number


def add_arguments(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    common.add_output(parser, "the traces")


def execute(options: Namespace) -> None:
    result = simulate(common.scenario_from(options))
    common.deliver(options, result.summary(), result.to_csv, lambda: _text(result))


def _text(result: Result) -> str:
    scenario, optimum = result.scenario, result.optimum
    rows = []
    for label, run in zip(scenario.labels, result.runs, strict=True):
        rows.append(
            [
                label,
                headline(scenario, run),
                number(run.tmse, 4),
                overshoot_text(run),
                swing_text(run),
                ", ".join(map(dollars, run.final_nominal_toll.mean(axis=0))),
                dollars(run.revenue_per_hour),
            ]
        )
    header = ["Controller", "Status", "tMSE", "Overshoot", "Swing", "Final toll", "Revenue/h"]
    best = ", ".join(map(dollars, optimum.tolls)) if optimum.tolls else "none in free flow"
    road = (
        f"Best toll u*: {best}. Curvature: {number(optimum.kappa)}. "
        f"Fold: {', '.join(map(dollars, optimum.folds))}. Capacity: "
        f"{number(optimum.capacity)} veh/h."
    )
    board = scoreboard.table(scenario.labels, [run.scoreboard for run in result.runs])
    return "\n".join(
        [
            common.table(header, rows),
            "",
            common.table(*board),
            "",
            finding(result),
            *remarks(result),
            road,
        ]
    )
