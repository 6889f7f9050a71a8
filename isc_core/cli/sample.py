"""Write a synthetic corridor's detector file, to try `build` on."""

from argparse import ArgumentParser, Namespace

from isc_core.cli import common


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the CSV file to write")


def execute(options: Namespace) -> None:
    from isc_core.tasks.build import sample

    ((_, content),) = sample.synthetic_files()
    common.write(options.file, content)
