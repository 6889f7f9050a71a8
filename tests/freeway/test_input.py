import pytest

from isc_core import InputError, load_scenario, simulate
from isc_core.scenario.files import parse_scenario
from isc_core.scenario.links import from_token, to_token
from tests.freeway.roads import SEEKERS, figures, freeway, plain, reference, zones


def schedule(*slots):
    return [{"kind": "schedule", "slots": [{"hour": h, "tolls": tolls} for h, tolls in slots]}]


def incident(**place):
    return [{"start_minutes": 5, "minutes": 5, "capacity_cut": 0.5} | place]


def by_hour(*factors):
    return [{"hour": hour, "factor": factor} for hour, factor in enumerate(factors)]


REFUSED = [
    ("highway.v_capacity", 33.9),
    ("highway.v_capacity", 68.1),
    ("highway.jam_density", 67.8),
    ("highway.capacity_drop", 0.51),
    ("highway.notice_minutes", 0),
    ("highway.exempt_share", 0.91),
    ("highway.barred_share", 0.93),
    ("highway.demand", float("nan")),
    ("highway.sections.1.off_ramp", 1),
    ("highway.sections.1.off_ramp", by_hour(0.1, 1, 0.1)),
    ("highway.sections.1.on_ramp", -0.1),
    ("highway.sections.1.general_lanes", 0),
    ("highway.sections.1.express_lanes", 1.5),
    ("highway.sections.1.length", 0.188),
    ("highway.sections.0.access", True),
    ("highway.sections.0.on_ramp", 0.1),
    ("highway.sections.0.on_ramp", by_hour(0, 0.1)),
    ("highway.sections.3.off_ramp", 0.1),
    ("highway.sections", []),
    ("highway.sections", [plain(0.5, 3)] * 61),
    ("highway.sections", [plain(30.1, 3)] * 2),
    ("highway.sections", zones(9)),
    ("operations.max_change", 0.2),
    ("operations.trip_max", 0.2),
    ("days.drift_per_day", 1),
    ("days.variation", -0.1),
]
REFUSED_ELSEWHERE = [
    (
        "highway.sections.2.express_capacity",
        {"highway.jam_density": 70, "highway.sections.2.express_capacity": 2100},
    ),
    ("highway.sections.1.on_ramp.1.hour", {"highway.sections.1.on_ramp": by_hour(0, 1)[::-1]}),
    ("controllers.0.slots.1.hour", {"controllers": schedule((7, [1]), (6, [1]))}),
    ("controllers.0.slots.1.hour", {"controllers": schedule((7, [1]), (7, [2]))}),
    ("controllers.0.slots.1.tolls", {"controllers": schedule((6, [1]), (7, [1, 2]))}),
    ("controllers.0.slots", {"controllers": schedule()}),
    ("controllers.0.toll", {"controllers": [{"kind": "fixed", "toll": [1, 2]}]}),
    ("operations.trip_max", {"highway.sections": zones(3), "operations.trip_max": 0.7}),
    ("dither.omega", {"controllers": [SEEKERS["gisc"]], "dither.omega": [1, 1.5]}),
    ("days.incidents.0.segment", {"days.incidents": incident(segment=5)}),
    ("days.incidents.0.lanes", {"days.incidents": incident(lanes="express")}),
    ("days.peak_hours.0", {"days.peak_hours": [[7, 7]]}),
]


@pytest.mark.parametrize(
    ("field", "changes"),
    [(field, {field: value}) for field, value in REFUSED] + REFUSED_ELSEWHERE,
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_refused_by_field(field, changes):
    with pytest.raises(InputError) as refusal:
        freeway(controllers=[{"kind": "fixed"}], changes=changes)
    assert field in refusal.value.fields
    assert field.rpartition(".")[2].strip("0") in str(refusal.value)


@pytest.mark.parametrize(
    "changes",
    [
        {"highway.v_capacity": 34},
        {"highway.v_capacity": 68},
        {"highway.jam_density": 67.874},
        {"highway.capacity_drop": 0.5},
        {"highway.exempt_share": 0.9},
        {"highway.exempt_share": 1, "highway.barred_share": 0, "highway.notice_minutes": 0.001},
        {"highway.value_of_time": 0, "highway.bonus_minutes": 0, "highway.exempt_share": 0},
        {"highway.sections.1.off_ramp": 0.999},
        {"highway.sections.1.length": 68 / 360},
        {"operations.max_change": 0.25, "operations.trip_max": 0.25},
        {"run.minutes": 0.01},
    ],
    ids=str,
)
def test_input_at_the_edge_of_what_is_allowed_runs(changes):
    (found,) = figures(freeway(controllers=[{"kind": "fixed"}], changes=changes))
    accounted = found["vehicles_left"] + found["vehicles_remaining"]
    assert accounted == pytest.approx(found["vehicles_arrived"])


def test_too_much_work_is_refused_before_it_starts():
    with pytest.raises(InputError) as refusal:
        simulate(freeway(changes={"run.minutes": 500_000, "run.starts": 1000}))
    assert refusal.value.fields == ("run.minutes", "run.starts")


def test_the_defaults_are_the_stored_one_zone_road():
    stored = reference("freeway-one-zone")
    bare = {"highway": {"kind": "freeway"}, "controllers": stored.to_dict()["controllers"]}
    assert figures(load_scenario(bare)) == figures(stored)


def test_the_largest_freeway_saves_links_reopens_and_runs():
    def ramp(seed):
        return [{"hour": q / 4, "factor": 0.1 / (seed + q / 7 + 1.3)} for q in range(96)]

    sections = [
        {
            "name": f"{index:02} " + "é" * 57,
            "milepost": index / 7,
            "general_capacity": 2000 + index / 7,
            "express_capacity": 1700 + index / 7,
            "access": index % 8 == 0,
            "on_ramp": ramp(index) if index else 0,
            "off_ramp": ramp(index + 0.5) if index < 59 else 0,
        }
        for index in range(60)
    ]
    slots = [(q / 4, [q / 7 + zone / 3 for zone in range(8)]) for q in range(96)]
    scenario = freeway(sections, schedule(*slots) * 8, {"days.demand": ramp(0)})
    assert (scenario.freeway.miles, scenario.freeway.tolls) == (60, 8)
    assert parse_scenario(scenario.to_json().encode()) == scenario
    assert from_token(to_token(scenario)) == scenario
    assert figures(scenario)[0]["revenue"] > 0
