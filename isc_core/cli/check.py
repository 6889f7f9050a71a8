"""Run a freeway's policies in SUMO too, for a second opinion."""

from argparse import ArgumentParser, Namespace

from isc_core.cli import common


def add_arguments(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    parser.add_argument("--days", type=int, help="default: the scenario's, up to 16")
    parser.add_argument(
        "--export", metavar="ZIP", help="also write SUMO's files for the first policy"
    )
    common.add_output(parser, "every figure")
    common.add_units(parser)


def execute(options: Namespace) -> None:
    from isc_core.sumo.job import check

    with common.progress_line() as progress:
        opinion = check(common.scenario_from(options), days=options.days, progress=progress)
    sentences = "\n".join([opinion.finding(), *opinion.disagreements(), opinion.basis()])
    text = f"{common.table(*opinion.table(), options)}\n\n{sentences}"
    common.deliver(options, opinion.summary(), opinion.to_csv, lambda: text)
    if options.export:
        common.write(options.export, opinion.sumo_files.tobytes())
