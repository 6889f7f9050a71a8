"""List the presets, or print one as a scenario file."""

import textwrap
from argparse import ArgumentParser, Namespace

from isc_core.scenario.presets import PRESETS


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="the preset to print")


def execute(options: Namespace) -> None:
    if options.name:
        from isc_core.scenario.files import preset

        print(preset(options.name).to_json(), end="")
        return
    for name, shows in PRESETS.items():
        print(name, textwrap.indent(textwrap.fill(shows, 92), "    "), sep="\n")
