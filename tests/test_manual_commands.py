"""The command line accepts every command that the README and the manual show in a code block."""

import re
import shlex
import sys

import pytest
from markdown_it import MarkdownIt

from components.server import command, serve
from isc_core import cli
from isc_core.cli.common import scenario_from
from isc_core.scenario.presets import PRESETS
from tests.processes import ROOT

PROGRAM = re.compile(r"^(?:\w+=\S+ +)*(?:toll-tuner|python -m isc_core)(?= |$)(.*)", re.MULTILINE)


def commands_in(markdown):
    """Gives the arguments of each command, without comments and redirections."""
    for token in MarkdownIt().parse(markdown):
        if token.type in ("fence", "code_block"):
            for line in PROGRAM.findall(token.content.replace("\\\n", " ")):
                command_alone = re.split(r" [>|] ", line)[0]
                yield shlex.split(command_alone, comments=True)


def shown_commands():
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]:
        for arguments in commands_in(page.read_text(encoding="utf-8")):
            yield pytest.param(arguments, id=f"{page.name}: {shlex.join(arguments)}")


@pytest.fixture
def parsed(monkeypatch):
    """Runs `toll-tuner` as far as the command's work, and gives the options that it would get."""
    received = []
    for module in (serve, *cli.COMMANDS.values()):
        monkeypatch.setattr(module, "execute", received.append)
    monkeypatch.setattr(cli, "_load_plugins", lambda files: None)

    def parse(arguments):
        monkeypatch.setattr(sys, "argv", ["toll-tuner", *arguments])
        assert command.main() == 0
        return received.pop()

    return parse


@pytest.mark.parametrize("arguments", list(shown_commands()))
def test_a_command_in_the_manual_is_accepted(parsed, arguments):
    options = parsed(arguments)
    plugins = [*options.plugins_before, *options.plugins]
    for file in plugins:
        assert (ROOT / file).is_file()
    scenario = getattr(options, "scenario", None)
    if scenario and not scenario.endswith(".json"):
        assert scenario in PRESETS
        if not plugins:
            scenario_from(options)  # it refuses a --set that names no field


def test_commands_are_found_in_both_kinds_of_block_and_not_in_prose():
    markdown = (
        "toll-tuner is a command.\n\n    toll-tuner presets  # a list\n\n"
        "```sh\npython -m isc_core run \\\n  tour --json > run.json\n```\n"
    )
    assert list(commands_in(markdown)) == [["presets"], ["run", "tour", "--json"]]


def test_an_unknown_flag_would_be_noticed(parsed):
    with pytest.raises(SystemExit):
        parsed(["run", "tour", "--no-such-flag"])
