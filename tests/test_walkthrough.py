"""The walk-through's commands, run as written, say what it quotes."""

import re
import shlex

import pytest

from isc_core.cli import main
from tests.processes import ROOT

NUMBER = r"\d+(?:[,.]\d+)*"


def test_each_step_runs_and_answers_as_quoted(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    manual = (ROOT / "docs/start/walkthrough.md").read_text(encoding="utf-8")
    steps = re.findall(r"```sh\n([^`]+)```\n\n((?:> .+\n)+)", manual)
    assert len(steps) == manual.count("```sh") == 4
    for commands, quotation in steps:
        for command in commands.splitlines():
            program, *arguments = shlex.split(command)
            assert (program, main(arguments)) == ("toll-tuner", 0)
        quoted = " ".join(line.removeprefix("> ") for line in quotation.splitlines())
        sentences = f"({NUMBER})".join(map(re.escape, re.split(NUMBER, quoted)))
        printed = capsys.readouterr().out
        said = re.search(sentences, printed)
        assert said, printed
        # The fit and the search end a little differently on another processor.
        assert values(said.groups()) == pytest.approx(values(re.findall(NUMBER, quoted)), rel=0.1)
    assert "Zone 1 toll" in (tmp_path / "policy.csv").read_text(encoding="utf-8")


def values(numerals):
    return [float(each.replace(",", "")) for each in numerals]
