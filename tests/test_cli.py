import csv
import json
import subprocess
import sys

import pytest

import isc_core
from isc_core.cli import main


def test_json_is_the_summary(tour):
    done = subprocess.run(
        [sys.executable, "-m", "isc_core", "run", "tour", "--json"], capture_output=True, check=True
    )
    assert json.loads(done.stdout) == isc_core.simulate(tour).summary()


def test_the_table_names_the_winner_and_the_csv_holds_the_traces(tmp_path, capsys):
    assert main(["run", "tour", "--set", "run.starts=2", "--csv", str(tmp_path / "t.csv")]) == 0
    assert "FxISC does best" in capsys.readouterr().out
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert {row["controller"] for row in rows} == {"GISC", "HMISC", "FxISC"}
    assert float(rows[-1]["nominal_toll"]) == pytest.approx(-5.72, abs=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "nowhere.json"], "Give a scenario file or a preset: tour"),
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
    check = "import sys, isc_core.cli; print({'dash', 'flask', 'plotly'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "set()"
