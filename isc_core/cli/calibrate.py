"""Fit the model to a detector file."""

from argparse import ArgumentParser, Namespace

from isc_core.cli import common, reading


def add_arguments(parser: ArgumentParser) -> None:
    reading.add_arguments(parser)
    common.add_output(parser, with_units=False)


def execute(options: Namespace) -> None:
    from isc_core.detectors.read.answers import answers_among
    from isc_core.detectors.read.unpacking import contents
    from isc_core.tasks.calibrate import report
    from isc_core.tasks.calibrate.calibration import MAX_BYTES, examine

    answers = answers_among(vars(options))
    with reading.accounting() as account:
        found = examine(contents(options.files, MAX_BYTES), answers, MAX_BYTES, account)
    summary = found.summary()
    parts = [
        f"Read as {account.saved_as}. {report.understood(found)}",
        reading.columns_table(account),
        common.table(*report.fitted(found)),
        "\n".join(summary["notes"] + summary["questions"]),
    ]
    common.deliver(options, summary, str, lambda: "\n\n".join(parts))
