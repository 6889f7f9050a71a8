"""Expected numbers are worked out by hand, from 1 mi = 1.609344 km."""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import pytest
from pydantic import TypeAdapter

from isc_core import InputError, load_scenario, simulate
from isc_core.cli import main
from isc_core.freeway import descriptions
from isc_core.scenario.paths import parameters_in
from isc_core.scenario.presets import PRESETS
from isc_core.tasks.build.built import Agreement
from isc_core.tasks.recommend import handover, job
from isc_core.tasks.recommend.obstacles import Remedy
from isc_core.tasks.sumo.opinion import Opinion, Pair, Side
from isc_core.units import Units, writing_in
from isc_core.wording import authored, quantity

EUROPE, FLAGS = Units("metric", "€"), ["--units", "metric", "--currency", "€"]
FREEWAY = load_scenario("freeway-one-zone")
LAB = "tour --set run.starts=2 --set run.minutes=30"
PEAK = "freeway-one-zone --set run.starts=1 --set days.start_hour=6.5 --set run.minutes=60"


def left_over(text):
    """The paper's cost stays in miles."""
    return re.findall(r"[${}]|mph|\bmi\b|[Mm]ile|ollar", text.replace("(veh/mi)²", ""))


def refusal(scenario, changes):
    with writing_in(EUROPE), pytest.raises(InputError) as caught:
        scenario.replace(changes)
    return str(caught.value)


@pytest.fixture
def command(tmp_path, capsys):
    """Gives what was printed, and the CSV's rows."""

    def run(line, *flags):
        file = tmp_path / "out.csv"
        assert main([*line.split(), "--csv", str(file), *flags]) == 0
        return capsys.readouterr().out, list(csv.DictReader(io.StringIO(file.read_text("utf-8"))))

    return run


@pytest.mark.parametrize(
    ("marked", "native", "shown"),
    [
        (
            "between {30 mph} and {45 mph}",
            "between 30 mph and 45 mph",
            "between 48 km/h and 72 km/h",
        ),
        ("{$2.50}, in {dollars}", "$2.50, in dollars", "€2.50, in euros"),
        ("{12 miles|Twelve miles} long", "Twelve miles long", "19 km long"),
        ("Gain ({$ per veh/mi})", "Gain ($ per veh/mi)", "Gain (€ per veh/km)"),
    ],
)
def test_each_marked_quantity_is_converted(marked, native, shown):
    with writing_in(EUROPE):
        assert authored(marked) == shown
    assert authored(marked) == native


def test_a_currency_alone_changes_no_number():
    with writing_in(Units("us", "£")):
        assert authored("{$25} at {45 mph}") == "£25 at 45 mph"


def test_a_value_is_converted_before_it_is_rounded():
    with writing_in(EUROPE):
        assert quantity(44.6, "mph", decimals=1) == "71.8 km/h"
        assert str(Agreement(4.44, 0.9, None, None, None)).startswith("within 7.1 km/h")


@pytest.mark.parametrize("name", PRESETS)
def test_the_fixed_texts_mark_every_quantity(name):
    parameters = [each for _, each, _ in parameters_in(load_scenario(name))]
    with writing_in(EUROPE):
        texts = [
            f"{authored(each.label)} {authored(each.help)} {each.allowed()}" for each in parameters
        ]
        assert not left_over(" ".join([authored(PRESETS[name]), *texts]))


def test_a_users_name_is_left_alone():
    road = FREEWAY.replace({"highway.sections.1.name": "5 miles $3"}).freeway
    with writing_in(EUROPE):
        header, rows = descriptions.sections_table(road)
    assert (header[1], rows[1][:2]) == ("Length (km)", ["2 5 miles $3", "6.44"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"highway.v_free": 125}, "(201.168 km/h) must be from 32.19 to 193.1 km/h."),
        ({"highway.v_free": 10**400}, "must be from 32.19 to 193.1 km/h."),
        ({"highway.v_free": "45 mph"}, "must be a number, not '45 mph'."),
        (
            {"highway.v_free": 50, "highway.v_capacity": 60},
            "(96.5606 km/h) must be between half of",
        ),
        ({"highway.sections.0.length": 0.1}, "(0.160934 km) must be at least one cell: 0.3042 km"),
    ],
)
def test_a_refusal_quotes_the_value_and_the_limit_in_the_readers_units(changes, words):
    assert words in refusal(FREEWAY, changes)


def test_both_ends_of_a_range_are_converted_and_pass_if_typed(tour):
    ends = re.search(
        r"from (\S+) to (\S+) veh/km", refusal(tour, {"objective.rho_ref": 0})
    ).groups()
    assert ends == ("0.06214", "621.3")
    for end in ends:
        tour.replace({"objective.rho_ref": float(end) * 1.609344})


def test_a_stored_remedy_is_worded_for_whoever_reads_it():
    adapter = TypeAdapter(Remedy)
    remedy = adapter.validate_json(adapter.dump_json(Remedy("operations.toll_max", 2, 20)))
    with writing_in(EUROPE):
        assert remedy.cause.code == "obstacle.highest_toll"
        assert "€2.00" in remedy.cause
    assert "$20.00" in remedy.summary()["change"]


def test_a_policy_is_handed_over_in_the_readers_units():
    policy = FREEWAY.replace({"controllers": [{"kind": "pi", "kp": 0.5, "target": 20}]})
    with writing_in(EUROPE):
        cells = [row[1:] for row in handover.entries(policy)[1]]
    assert ["0.804672", "€ per veh/km"] in cells
    assert ["12.4274", "veh/km"] in cells


def test_a_second_opinion_is_in_the_readers_units():
    scenario = FREEWAY.alone(1).replace({"run.starts": 1})
    ours = replace(
        simulate(scenario).runs[0].figures, longest_queue=2.0, meets_federal_standard=True
    )
    theirs = replace(ours, meets_federal_standard=False, revenue=0.0)
    none = np.zeros(0)
    pair = Pair("fixed", Side(ours, none, none), Side(theirs, none, none))
    opinion = Opinion(scenario, 1, 0.1, (pair,), pair, none)
    with writing_in(EUROPE):
        words = [opinion.finding(), *opinion.disagreements(), opinion.basis(), str(opinion.table())]
        text = opinion.to_csv()
    assert not left_over(" ".join([*words, text]))
    assert next(csv.DictReader(io.StringIO(text)))["longest_queue (km)"] == "3.218688"


@pytest.mark.parametrize(
    "line",
    [
        f"run {LAB}",
        "run revenue --set run.starts=1",
        f"run {PEAK}",
        f'tune {LAB} --set controllers=[{{"kind":"pi"}}]',
        f"map {LAB} --x highway.v_free --y dither.eps_a --size 2 --metric swing",
        f"map {PEAK} --x highway.v_free --y highway.demand --size 2",
        f"robustness {PEAK} --parameter highway.jam_density --values 2 --starts 1",
        f"recommend {PEAK} --incidents 0",
        f"rehearse {PEAK} --days 4 --seeds 1",
    ],
    ids=lambda line: "-".join(line.split()[:2]),
)
def test_a_command_leaves_no_us_unit(command, monkeypatch, line):
    monkeypatch.setattr(job, "_WORK_AIMED_AT", 1)  # the least effort
    text, rows = command(line, *FLAGS)
    assert not left_over(text)
    assert not left_over(" ".join(cell for row in rows for pair in row.items() for cell in pair))


def test_a_diagnosis_is_converted_but_not_its_json(capsys):
    assert main(["diagnose", "paper-fast", *FLAGS]) == 0
    assert not left_over(capsys.readouterr().out)
    assert main(["diagnose", "paper-fast", *FLAGS, "--json"]) == 0
    assert "ripples by $" in capsys.readouterr().out


def test_a_csv_is_converted_at_full_precision(command):
    (_, miles), (text, kilometres) = command(f"run {LAB}"), command(f"run {LAB}", *FLAGS)
    assert "Express speed (km/h)" in text
    assert "tMSE (veh/mi)²" in text
    assert [float(row["density (veh/km/lane)"]) * 1.609344 for row in kilometres] == pytest.approx(
        [float(row["density"]) for row in miles], rel=1e-8
    )
    assert [row["toll (€)"] for row in kilometres] == [row["toll"] for row in miles]
    assert [row["mse ((veh/mi)²)"] for row in kilometres] == [row["mse"] for row in miles]


def test_json_stays_in_miles_and_dollars(command):
    assert command(f"run {PEAK} --json", *FLAGS)[0] == command(f"run {PEAK} --json")[0]
