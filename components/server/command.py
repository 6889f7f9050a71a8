"""The `toll-tuner` command: the dashboard by default, and every command of `isc_core`."""

import sys

from components.server import serve
from isc_core import cli


def main() -> int:
    arguments = sys.argv[1:]
    if not arguments or (
        arguments[0].startswith("-") and arguments[0] not in ("-h", "--help", "--version")
    ):
        arguments.insert(0, "serve")
    return cli.main(arguments, "toll-tuner", {"serve": serve, **cli.COMMANDS})
