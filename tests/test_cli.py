import csv
import io
import json
import subprocess
import sys

import pytest

import isc_core
from isc_core.cli import COMMANDS, main
from isc_core.lab.verdicts import finding
from isc_core.scenario.presets import PRESETS
from tests.processes import ROOT


def test_json_is_the_summary(tour):
    done = subprocess.run(
        [sys.executable, "-m", "isc_core", "run", "tour", "--json"], capture_output=True, check=True
    )
    assert json.loads(done.stdout) == isc_core.simulate(tour).summary()


def test_the_table_names_the_winner_and_the_csv_holds_the_traces(tour, tmp_path, capsys):
    assert main(["run", "tour", "--set", "run.starts=2", "--csv", str(tmp_path / "t.csv")]) == 0
    winner = finding(isc_core.simulate(tour.replace({"run.starts": 2})))
    assert (winner.code, winner.figures["label"]) == ("lab.winner", "FxISC")
    assert winner in capsys.readouterr().out
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert {row["controller"] for row in rows} == {"GISC", "HMISC", "FxISC"}
    assert float(rows[-1]["nominal_toll"]) == pytest.approx(-5.72, abs=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "nowhere.json"], "Give a scenario file or a preset: four-controllers"),
        (["run", "."], "Cannot read"),
        (["run", "tour", "--set", "fxisc.alpha=1"], "controllers[2].alpha"),
        (["run", "tour", "--set", "gisc.k"], "PATH=VALUE"),
        (["run", "tour", "--csv", "no/such/folder.csv"], "Cannot write"),
        (["presets", "tor"], "There is no preset"),
    ],
)
def test_bad_input_exits_2_with_the_cause(arguments, message, capsys):
    assert main(arguments) == 2
    assert message in capsys.readouterr().err


def test_the_core_imports_no_web_library():
    check = (
        "import sys, isc_core.cli; from isc_core import *; "
        "print({'dash', 'flask', 'plotly'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "set()"


def imported_by(*arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *arguments],
        capture_output=True,
        text=True,
        check=True,
        cwd=ROOT,
    )
    modules = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "argparse" in modules
    return modules


@pytest.mark.parametrize(
    "command", ["-m isc_core", "app.py", *(f"app.py {name}" for name in ("serve", *COMMANDS))]
)
def test_help_imports_no_numerical_library(command):
    assert not imported_by(*command.split(), "--help") & {"numpy", "scipy", "numba", "pandas"}


def test_a_run_imports_nothing_that_only_other_commands_need():
    others = {"scipy.stats", "scipy.integrate", "scipy.interpolate", "pandas", "waitress", "dash"}
    assert not imported_by("app.py", "run", "tour") & others


def test_every_public_name_is_there_and_no_other():
    assert [getattr(isc_core, name).__name__ for name in isc_core.__all__] == isc_core.__all__
    assert not hasattr(isc_core, "simulat")


def test_symbols_are_spelt_out_where_the_output_has_none(monkeypatch):
    output = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr(sys, "stdout", output)
    assert main(["diagnose", "paper-fast"]) == main(["run", "tour"]) == 0
    text = output.buffer.getvalue().decode("cp1252")
    assert "epsilon" in text
    assert "-$5.72" in text
    assert not {"?", "\\"} & set(text)


def test_diagnose_says_so_when_it_has_nothing_to_say(capsys):
    assert main(["diagnose", "tour", "--set", 'controllers=[{"kind": "pi"}]']) == 0
    assert capsys.readouterr().out.startswith("There is nothing to diagnose")


def test_presets_lists_each_name_alone_on_a_line_above_its_title(capsys):
    assert main(["presets"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line for line in lines if not line.startswith(" ")] == list(PRESETS)
    assert lines[1] == "    Start here: Four controllers, one toll"
