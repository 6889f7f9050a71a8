import pytest

from isc_core import simulate
from isc_core.findings import codes
from isc_core.freeway import verdicts
from tests.freeway.roads import PI, figures, freeway, plain, reference

FIXED = {"kind": "fixed", "toll": 6}
NOBODY = {"highway.exempt_share": 0, "highway.barred_share": 1}
UNTOLLED_SHARE = pytest.approx(0.635, abs=0.005)  # shown as 63%


def whole(value):
    return pytest.approx(value, abs=0.5)


def one_zone(changes):
    return simulate(reference("freeway-one-zone").replace(changes))


@pytest.mark.parametrize(
    ("changes", "code", "expected"),
    [
        ({}, "best", {"labels": ["PI"], "goal": "delay", "value": whole(2056)}),
        (
            {"objective.kind": "revenue"},
            "best",
            {"labels": ["Fixed"], "goal": "revenue", "value": whole(16_574)},
        ),
        ({"controllers": [FIXED]}, "one_meets_standard", {"label": "Fixed", "value": whole(4645)}),
        ({"controllers": [PI, PI, FIXED]}, "best", {"labels": ["PI", "PI 2"], "goal": "delay"}),
        (
            {"controllers": [{"kind": "density_formula"}]},
            "none_meets_standard",
            {"label": "No toll", "share": UNTOLLED_SHARE},
        ),
        (
            {"highway.demand": 4000, "controllers": [FIXED]},
            "best",
            {"labels": ["No toll"], "goal": "delay"},
        ),
        (NOBODY | {"controllers": [FIXED], "objective.kind": "revenue"}, "no_payers", {}),
        ({"highway.sections": [plain(3, 3)]}, "no_express_lane", {}),
    ],
)
def test_the_headline_goes_by_the_goal_among_those_that_meet_the_standard(changes, code, expected):
    headline = verdicts.finding(one_zone(changes))
    assert headline.code == f"freeway.{code}"
    assert {name: headline.figures[name] for name in expected} == expected


def against_no_toll(result):
    _, comparison = verdicts.finding(result).parts
    assert comparison.code == "freeway.against_no_toll"
    return comparison


def test_the_headline_sets_the_best_policy_against_no_toll():
    comparison = against_no_toll(one_zone({}))
    assert comparison.figures["added_delay_hours"] == whole(258)
    assert comparison.figures["untolled_share"] == UNTOLLED_SHARE
    assert not comparison.figures["untolled_meets_standard"]
    assert all(shown in comparison for shown in ("adds", "258", "14%", "63%"))
    for_revenue = against_no_toll(one_zone({"objective.kind": "revenue"}))
    assert for_revenue.figures["added_delay_hours"] > 0
    quiet = against_no_toll(one_zone({"highway.demand": 4000, "objective.kind": "revenue"}))
    assert quiet.figures["untolled_meets_standard"]


def test_a_toll_that_saves_delay_is_said_to():
    """Free, the express lane breaks down at its narrow end, and loses capacity."""
    sections = [plain(1, 4), {"length": 3}, {"express_capacity": 900}, plain(1, 5)]
    changes = {"highway.demand": 6000, "highway.capacity_drop": 0.3}
    result = simulate(freeway(sections, [{"kind": "fixed", "toll": 1}], changes))
    assert result.runs[0].figures.delay_hours < result.no_toll.figures.delay_hours
    assert against_no_toll(result).figures["added_delay_hours"] < 0
    assert "saves" in against_no_toll(result)


def test_a_share_just_short_of_the_standard_never_reads_as_meeting_it():
    assert [verdicts.peak_share(share) for share in (0.8996, 0.9, 0.29)] == ["89%", "90%", "29%"]


@pytest.mark.parametrize(
    ("sections", "changes", "expected"),
    [
        ([plain(1, 4), plain(1, 3)], {"highway.demand": 5000}, {}),
        ([plain(20, 4), plain(1, 3)], {}, {}),
        ([plain(1, 4), plain(1, 3)], {"run.minutes": 480}, {"freeway.queue_reaches_entrance": {}}),
        (
            [plain(20, 4), plain(1, 3)],
            {"run.minutes": 180},
            {
                "freeway.queue_outlasts_run": {"end_hour": 8},
                "scenario.demand_left_out": {"hour": 9},
            },
        ),
        (
            [{"name": "Elm St", "off_ramp": 0.9}, {}],
            {"highway.demand": 4000},
            {"freeway.exit_starved": {"section": 1}},
        ),
        ([{"off_ramp": 0.5}, {}], {"highway.demand": 4000}, {}),
    ],
)
def test_what_to_beware_of_is_pointed_out_only_when_it_happens(sections, changes, expected):
    remarks = verdicts.remarks(simulate(freeway(sections, changes={"run.minutes": 480} | changes)))
    assert codes(remarks) == list(expected)
    for remark in remarks:
        assert expected[remark.code].items() <= remark.figures.items()


def test_a_speed_with_no_traffic_is_null():
    (unused,) = figures(freeway(changes=NOBODY))
    assert (unused["express_speed"], unused["minutes_saved"]) == (None, None)
    assert unused["share_at_45_mph"] == 1
    result = simulate(freeway(changes={"days.demand": [{"hour": 0, "factor": 0}]}))
    empty = result.runs[0].figures
    assert (empty.general_speed, empty.express_speed, empty.vehicle_hours) == (None, None, 0)
    assert "nan" not in str(verdicts.account(result))


def test_express_figures_are_null_with_no_express_lane():
    (found,) = figures(freeway([plain(2, 4)], [FIXED]))
    express = ("express_speed", "share_at_45_mph", "meets_federal_standard", "highest_toll")
    assert [found[name] for name in express] == [None] * 4
    assert found["revenue"] == 0


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({}, "from 06:00 to 10:00"),
        ({"days.start_hour": 11, "run.minutes": 120}, "over the whole run"),
        ({"days.start_hour": 22, "days.peak_hours": [[23, 1]]}, "from 23:00 to 01:00"),
        ({"days.start_hour": 8, "run.minutes": 480}, "from 08:00 to 10:00 and 15:00 to 16:00"),
    ],
)
def test_the_hours_that_were_judged_are_named(changes, text):
    assert verdicts.peak_text(freeway(changes=changes)) == text
