"""Simulate a scenario, and compare its controllers."""

from argparse import ArgumentParser, Namespace

from isc_core.cli import common
from isc_core.units import writing_in


def add_arguments(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    common.add_output(parser, "the time series")
    parser.add_argument(
        "--stations",
        metavar="FILE",
        help="also write a freeway's flows and speeds by section and quarter hour to FILE",
    )


def execute(options: Namespace) -> None:
    from isc_core.freeway.stations import station_rows, stations_csv
    from isc_core.tasks.simulation import simulate, simulator_for

    scenario = common.scenario_from(options)
    if options.stations:
        _ = scenario.freeway  # refused before any work
    result = simulate(scenario)

    def text() -> str:
        tables, sentences = simulator_for(result.scenario).account(result)
        return "\n\n".join([*(common.table(*table) for table in tables), "\n".join(sentences)])

    common.deliver(options, result.summary(), result.to_csv, text)
    if options.stations:
        with writing_in(common.units_from(options)):
            common.write(options.stations, stations_csv(station_rows(scenario)))
