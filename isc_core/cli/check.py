"""Check a freeway's results by running its policies in the SUMO traffic simulator too."""

from argparse import ArgumentParser, Namespace

from isc_core.cli import common
from isc_core.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    parser.add_argument(
        "--days", type=int, help="how many days to simulate (default: the scenario's, up to 16)"
    )
    parser.add_argument(
        "--first", type=int, metavar="N", help="check only the first N policies, and today's policy"
    )
    parser.add_argument(
        "--export", metavar="ZIP", help="also write SUMO's files for the first policy"
    )
    common.add_output(parser, "every figure")


def execute(options: Namespace) -> None:
    from isc_core.scenario import today
    from isc_core.tasks.sumo.job import check

    if options.first is not None and options.first < 1:
        raise InputError(f"--first must be 1 or more, not {options.first}.")
    scenario = common.scenario_from(options)
    chosen = today.beside(scenario, scenario.ids[: options.first])
    opinion = common.computed(check, chosen, options, "days")

    def text() -> str:
        sentences = [opinion.finding(), *opinion.disagreements(), opinion.basis()]
        return "\n".join([common.table(*opinion.table()), "", *sentences])

    common.deliver(options, opinion.summary(), opinion.to_csv, text)
    if options.export:
        common.write(options.export, opinion.sumo_files.tobytes())
