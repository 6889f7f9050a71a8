"""Expected numbers are worked out by hand, from 1 mi = 1.609344 km."""

import csv
import io

import pytest

from isc_core.cli import main
from isc_core.units.prose import converted
from isc_core.units.systems import Units
from isc_core.units.tables import converted_table

EUROPE = Units("metric", "€", frozenset({"mile 3", "$5 plaza"}))


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("It holds 45 mph for −$2.50.", "It holds 72 km/h for −€2.50."),
        ("a 12-mile road at 20 veh/mi/lane", "a 19.3-km road at 12.4 veh/km/lane"),
        ("Twelve miles, within 10 cents", "19.3 km, within €0.10"),
        ("k_p 0.5 → 2.5 $ per veh/mi", "k_p 0.80 → 4.0 € per veh/km"),
        ("0.2 min/mi and 10 per mph²", "0.12 min/km and 3.9 per (km/h)²"),
        ("at milepost 26.375: Dollars", "at km 42.446: Euros"),
        ("tMSE 9.76, against 38", "tMSE 9.76 (veh/mi)², against 38"),
        ("1,000 vehicle-miles; the limit is 500.", "1,610 vehicle-km; the limit is 804.6."),
        (
            "highway.v_free (125) must be from 20 to 120 mph.",
            "highway.v_free (201.168 km/h) must be from 32.19 to 193.1 km/h.",
        ),
        ("must be at least 0.189 mi", "must be at least 0.3042 km"),
        ("2 mile 3 and $5 plaza are 1 mi apart", "2 mile 3 and $5 plaza are 1.6 km apart"),
        ("the lanes' 45 mph, not '45 mph'", "the lanes' 72 km/h, not '45 mph'"),
    ],
)
def test_a_sentence_is_converted_once(written, shown):
    assert converted(written, EUROPE) == shown
    assert converted(shown, EUROPE) == shown


@pytest.mark.parametrize(
    "text", ["MSE ((veh/mi)²)", "mph and miles were taken", "5 veh/mi/s", "15 min", "run.u0 (3)"]
)
def test_what_is_not_a_known_quantity_stays_true(text):
    assert converted(text, EUROPE) == text


def test_a_currency_alone_changes_no_number():
    assert converted("$25 at 45 mph", Units("us", "£")) == "£25 at 45 mph"


def test_a_bare_number_takes_the_unit_of_its_column_its_row_or_its_neighbour():
    rows = [
        ["1", "2.5", "7"],
        ["Speed (mph)", "–", "50"],
        ["v_free", "60 mph", "± 0.50"],
        ["Target", "20", "veh/mi"],
    ]
    assert converted_table(["#", "Length (mi)", "Lanes"], rows, EUROPE) == (
        ["#", "Length (km)", "Lanes"],
        [
            ["1", "4.0", "7"],
            ["Speed (km/h)", "–", "80"],
            ["v_free", "97 km/h", "± 0.80"],
            ["Target", "12.4274", "veh/km"],
        ],
    )


def test_a_command_prints_and_writes_in_the_units_asked_for(tmp_path, capsys):
    def run(*flags):
        file = tmp_path / "traces.csv"
        assert main(["run", "tour", "--set", "run.starts=2", "--csv", str(file), *flags]) == 0
        return capsys.readouterr().out, list(csv.DictReader(io.StringIO(file.read_text("utf-8"))))

    (_, miles), (text, kilometres) = run(), run("--units", "metric", "--currency", "€")
    assert "Express speed (km/h)" in text
    assert "mph" not in text
    assert "$" not in text
    assert [float(row["density (veh/km/lane)"]) * 1.609344 for row in kilometres] == pytest.approx(
        [float(row["density"]) for row in miles], rel=1e-8
    )
    assert [row["toll (€)"] for row in kilometres] == [row["toll"] for row in miles]
    assert [row["mse ((veh/mi)²)"] for row in kilometres] == [row["mse"] for row in miles]
