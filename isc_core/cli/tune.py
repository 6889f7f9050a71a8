"""Find each controller's best parameters."""

import sys
from argparse import ArgumentParser, Namespace

from isc_core.cli import common, console
from isc_core.units import writing_in

NOTHING_TUNED = 1


def add_arguments(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    parser.add_argument(
        "--max-swing",
        type=float,
        metavar="DOLLARS",
        help="the most that the toll may move within one dither period (default: run.max_swing, "
        "or 1)",
    )
    parser.add_argument(
        "--move-dither",
        action="store_true",
        help="also tune the dither's amplitude (eps_a) and period (eps_p)",
    )
    common.add_output(parser, "the results before and after tuning")


def execute(options: Namespace) -> None:
    from isc_core.tasks.tune.tuning import report, tune

    scenario = common.scenario_from(options)
    tuning = common.computed(tune, scenario, options, "max_swing", "move_dither")
    with writing_in(common.units_from(options)):
        header, rows, notes = report(tuning)
    text = "\n".join([common.table(header, rows), "", *notes])
    common.deliver(options, tuning.scenario.to_dict(), tuning.to_csv, lambda: text)
    if options.json:  # standard output stays a scenario file
        console.tell(text)
    if all(outcome.obstacle for outcome in tuning.outcomes):
        sys.exit(NOTHING_TUNED)
