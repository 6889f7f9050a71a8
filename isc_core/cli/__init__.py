"""The command line. Each command is a module with `add_arguments` and `execute`.

A command imports its work inside `execute`, so that `--help` and the others do not wait for it.
"""

import os
import sys
from argparse import ArgumentParser
from collections.abc import Mapping, Sequence
from importlib import import_module
from types import ModuleType

from isc_core import __version__
from isc_core.cli import console
from isc_core.errors import InputError

_NAMES = (
    *("run", "recommend", "check", "compare", "rehearse", "learn"),
    *("diagnose", "tune", "map", "robustness"),
    *("monitor", "build", "sample", "calibrate", "presets"),
)
COMMANDS = {name: import_module(f"{__name__}.{name}") for name in _NAMES}
BAD_INPUT, INTERRUPTED = 2, 130


def _add_plugin(parser: ArgumentParser, destination: str) -> None:
    parser.add_argument(
        "--plugin",
        dest=destination,
        action="append",
        default=[],
        metavar="FILE",
        help="run a Python file that registers your own controller or objective; may be repeated",
    )


def _load_plugins(files: Sequence[str]) -> None:
    if not (files or os.environ.get("TOLL_TUNER_PLUGINS")):
        return  # without waiting for NumPy
    from isc_core.plugins.files import load, load_from_environment

    load_from_environment()
    for file in files:
        load(file)


def main(
    arguments: Sequence[str] | None = None,
    program: str = "python -m isc_core",
    commands: Mapping[str, ModuleType] = COMMANDS,
) -> int:
    parser = console.Parser(
        prog=program,
        description="Simulate, tune and compare express-lane toll controllers, including extremum "
        "seeking.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"Toll Tuner {__version__}")
    _add_plugin(parser, "plugins_before")
    choices = parser.add_subparsers(dest="command", required=True)
    for name, command in commands.items():
        # No abbreviations: a later flag could make one that a script relies on ambiguous.
        own = choices.add_parser(
            name, help=command.__doc__, description=command.__doc__, allow_abbrev=False
        )
        command.add_arguments(own)
        _add_plugin(own, "plugins")
    console.spell_out_missing_symbols()
    options = parser.parse_args(arguments)
    try:
        _load_plugins([*options.plugins_before, *options.plugins])
        commands[options.command].execute(options)
        sys.stdout.flush()
    except InputError as error:
        console.tell(f"error: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
