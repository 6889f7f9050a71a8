"""The `toll-tuner` command: the dashboard by default, and every command of `isc_core`."""

import sys

from components.server import serve
from isc_core import cli


def _first_beside_plugins(arguments: list[str]) -> str | None:
    """`--plugin FILE` may come before a command, so it does not imply the dashboard."""
    remaining = iter(arguments)
    for argument in remaining:
        if argument == "--plugin":
            next(remaining, None)
        elif not argument.startswith("--plugin="):
            return argument
    return None


def main() -> int:
    arguments = sys.argv[1:]
    first = _first_beside_plugins(arguments)
    if first is None or (first.startswith("-") and first not in ("-h", "--help", "--version")):
        arguments.insert(0, "serve")
    return cli.main(arguments, "toll-tuner", {"serve": serve, **cli.COMMANDS})
