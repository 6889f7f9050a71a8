"""List the presets, or print one as a scenario file."""

import textwrap
from argparse import ArgumentParser, Namespace

from isc_core.cli import console
from isc_core.scenario.presets import GROUPS, PRESETS
from isc_core.wording import authored


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="the preset to print")


def execute(options: Namespace) -> None:
    if options.name:
        from isc_core.scenario.files import preset

        console.show(preset(options.name).to_json(), end="")
        return
    for group, titles in GROUPS.items():
        for name, title in titles.items():  # a name alone on its line is what scripts look for
            about = f"{group}: {title}\n{textwrap.fill(authored(PRESETS[name]), 92)}"
            console.show(name)
            console.show(textwrap.indent(about, "    "))
