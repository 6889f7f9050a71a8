"""Race a scenario's controllers."""

from argparse import ArgumentParser, Namespace

from isc_core.cli import common


def add_arguments(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    common.add_output(parser, "the traces")


def execute(options: Namespace) -> None:
    from isc_core.simulation import simulate, simulator_for

    result = simulate(common.scenario_from(options))

    def text() -> str:
        tables, sentences = simulator_for(result.scenario).account(result)
        return "\n\n".join([*(common.table(*table) for table in tables), "\n".join(sentences)])

    common.deliver(options, result.summary(), result.to_csv, text)
