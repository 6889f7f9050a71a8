"""The file that a vendor programs the signs from, and checks them by."""

import json

import numpy as np
import pytest

from isc_core import Sign, load_scenario, recommend
from isc_core.cli import main
from isc_core.model.controllers import CONTROLLERS
from isc_core.scenario import edits
from isc_core.tasks.recommend import advice, handover_file
from isc_core.units import Units, writing_in
from tests.freeway import oracle
from tests.freeway.roads import PI, freeway, plain, posted_tolls, reference
from tests.policies.test_agency_tables import CHANGES, TABLE

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ROAD = reference("freeway-three-zones").replace({"run.minutes": 150, "days.start_hour": 6})
STRICT = {
    "operations.toll_max": [6, 4, 9],
    "operations.max_change": 1,
    "operations.trip_max": 12,
    "operations.carpools_only_density": 30,
    "operations.hours": [[6.5, 8.25]],
}


def handed_over(policy, road=ROAD):
    return json.loads(handover_file.to_json(road.replace({"controllers": [policy]})))


def named(file, start):
    return next(test for test in file["tests"] if test["name"].startswith(start))


@pytest.mark.parametrize("rules", [{}, STRICT], ids=["usual", "strict"])
@pytest.mark.parametrize("kind", list(CONTROLLERS))
def test_replaying_the_vectors_from_the_file_alone_gives_their_tolls(kind, rules):
    file = handed_over(edits.usual_controller(ROAD, kind), ROAD.replace(rules))
    fallback = file["fallback"]
    assert len(file["tests"][0]["steps"]) == 50
    for test in file["tests"]:
        sign = Sign(
            load_scenario(file["scenario"]),
            fallback=fallback["schedule"],
            fallback_after_minutes=fallback["after_minutes"],
        )
        assert sign.tolls == test["first_tolls"]
        for step in test["steps"]:
            assert sign.step(**step["readings"]) == step["tolls"]
            assert sign.carpools_only == step.get("carpools_only", [False] * 3)
            for trip, price in zip(file["trips"], step["trip_prices"], strict=True):
                assert price == sum(step["tolls"][zone - 1] for zone in trip["zones"])
                assert price == 0 or trip["lowest_price"] <= price <= trip["highest_price"]


@pytest.mark.parametrize("policy", [TABLE, CHANGES, PI, {"kind": "density_formula"}])
def test_a_sign_that_shares_no_code_with_ours_passes_the_vectors(policy):
    file = handed_over(policy)
    scenario = file["scenario"]
    for name in ("A modelled day", "Density"):
        steps = named(file, name)["steps"]
        sign = oracle.Sign(scenario, scenario["controllers"][0], 3 / 60, (3, 1))
        sign(0, np.zeros((3, 1)), None)
        densities = np.array([step["readings"]["density"] for step in steps])[..., None]
        for count, step in enumerate(steps, 1):
            tolls = sign(0, oracle.reading(densities, count, 1, 2), None)
            assert tolls.ravel().tolist() == step["tolls"]
        assert len({step["tolls"][0] for step in steps}) > 1


def test_the_sweep_meets_every_row_and_the_outage_reaches_the_fallback():
    file = handed_over(TABLE)
    assert {step["tolls"][0] for step in named(file, "Density")["steps"]} == {0.5, 2, 4, 8}
    lost = [step for step in named(file, "Zone 1")["steps"] if None in step["readings"]["density"]]
    slots = file["fallback"]["schedule"]["slots"]
    in_force = [slot for slot in slots if slot["hour"] <= int(lost[-1]["time"][:2])][-1]
    assert len(lost) == 7
    assert lost[-1]["tolls"][0] == in_force["tolls"][0]


def test_the_fallback_is_the_usual_toll_of_each_hour_and_otherwise_the_lowest():
    slots = handed_over(PI)["fallback"]["schedule"]["slots"]
    tolls = posted_tolls(ROAD.replace({"controllers": [PI], "run.starts": 16}))
    by_hour = {slot["hour"]: slot["tolls"] for slot in slots}
    assert by_hour[7] == pytest.approx(np.median(tolls[:, 60:120], axis=(0, 1)), abs=0.125)
    assert by_hour[0] == by_hour[9] == [0.25] * 3


def test_zones_have_their_places_and_limits_and_no_trip_crosses_a_gap():
    zone = {"length": 2, "access": True}
    sections = [zone | {"milepost": 11}, zone | {"milepost": 13}, plain(1, 4), zone]
    road = freeway(sections, changes={"operations.toll_max": [2, 3, 4], "operations.trip_max": 5})
    with writing_in(Units("metric")):
        file = handed_over(TABLE, road)
    keys = ("from_mile", "to_mile", "mileposts", "toll_max")
    assert [[each[key] for key in keys] for each in file["zones"]] == [
        [0, 2, [11], 2],
        [2, 4, [13], 3],
        [5, 7, [], 4],
    ]
    highest = {tuple(trip["zones"]): trip["highest_price"] for trip in file["trips"]}
    assert highest == {(1,): 2, (1, 2): 4.75, (2,): 3, (3,): 4}
    assert [float(row[0]) for row in file["table"]["rows"]] == [5, 20, 26, 33]


@pytest.mark.parametrize("policy", [TABLE, CHANGES], ids=lambda each: each["kind"])
def test_the_command_hands_over_todays_table_tuned_in_its_own_form(policy, tmp_path):
    scenario, file = tmp_path / "road.json", tmp_path / "handover.json"
    changes = {"controllers": [policy], "operations.toll_max_per_mile": 3, **STRICT}
    scenario.write_text(ROAD.replace(changes).to_json(), encoding="utf-8")
    main(["recommend", str(scenario), "--keep-form", "--handover", str(file)])
    [tuned] = json.loads(file.read_text(encoding="utf-8"))["scenario"]["controllers"]
    assert tuned["kind"] == policy["kind"]
    assert [row["density"] for row in tuned["rows"]] == [row["density"] for row in policy["rows"]]


def test_the_advice_says_how_long_its_policy_shuts_payers_out():
    rules = {"controllers": [TABLE], "operations.carpools_only_density": 15}
    found = recommend(ROAD.replace(rules), keep_form=True)
    [said] = [each for each in advice.risks(found) if each.code == "advice.carpools_only"]
    assert said.figures["minutes"] == max(found.best.figures.carpools_only_minutes) > 10
