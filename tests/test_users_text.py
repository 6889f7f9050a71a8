"""A name from someone else's file stays text in a terminal and in a spreadsheet."""

import ast
import csv
import io
import json
import unicodedata

import pytest

from isc_core import load_scenario
from isc_core.cli import main
from isc_core.spreadsheet import to_csv
from tests.processes import ROOT

NAME = "Elm\x1b[2J\x9b0m\x07\r=1+1\u202e"
SPELT = r"Elm\u001b[2J\u009b0m\u0007\u000d=1+1\u202e"


def control_codes(text):
    return {each for each in text if unicodedata.category(each) in ("Cc", "Cf")} - {"\n"}


def formulas(text, delimiter):
    rows = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter)
    return [cell for row in rows for cell in row if cell.strip().startswith(tuple("=+-@＝"))]


@pytest.fixture
def named_road(tmp_path):
    changes = {
        "name": NAME,
        "highway.travellers.0.name": NAME,
        "highway.sections.1.name": NAME,
        "controllers": [{"kind": "fixed"}],
        "alternatives": [{"name": NAME, "changes": {}}],
        "run.starts": 1,
        "run.minutes": 60,
    }
    path = tmp_path / "road.json"
    path.write_text(load_scenario("freeway-carpool").replace(changes).to_json(), encoding="utf-8")
    return str(path)


@pytest.mark.parametrize("command", ["run", "compare"])
def test_a_name_is_spelt_out_in_a_result(command, named_road, tmp_path, capsys):
    table = tmp_path / "table.csv"
    assert main([command, named_road, "--csv", str(table)]) == 0
    printed = capsys.readouterr().out
    assert SPELT in printed
    assert control_codes(printed) == set()
    assert control_codes(table.read_bytes().decode()) == set()


def test_json_gives_a_name_back_whole(named_road, capsys):
    assert main(["run", named_road, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["scenario"]["name"] == NAME


def test_a_name_is_spelt_out_in_a_refusal(tmp_path, capsys):
    path = tmp_path / "stations.csv"
    path.write_text("Station,vph\nA\x9b2J,100\nA\x9b2J,120\nB,900\n", encoding="utf-8")
    assert main(["calibrate", str(path)]) == 2
    with pytest.raises(SystemExit):
        main(["run", "tour", NAME])
    said = capsys.readouterr().err
    assert r"A\u009b2J" in said
    assert SPELT in said
    assert control_codes(said) == set()


def test_every_command_prints_through_the_console():
    printing = {
        path.name
        for path in ROOT.glob("isc_core/cli/*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Name) and node.id == "print"
    }
    assert printing == {"console.py"}


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("before", ["", " ", "\xa0", "a\r", "a\n", "a\r\n", "a\t", "a;", "\r"])
@pytest.mark.parametrize("sign", "=+-@＝")
def test_no_name_starts_a_formula_or_a_row(sign, before, delimiter):
    name = f"{before}{sign}1+1"
    written = to_csv([name, "toll"], [[name, 1.5]])
    assert formulas(written, delimiter) == []
    assert len(written.splitlines()) == 2


def test_ordinary_names_and_negative_numbers_are_written_as_they_are():
    written = to_csv(["name", "toll"], [["I-880, Süd; north", -1.5]])
    assert written == 'name,toll\n"I-880, Süd; north",-1.5\n'
