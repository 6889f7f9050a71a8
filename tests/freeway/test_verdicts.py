import pytest

from isc_core import simulate
from isc_core.freeway import verdicts
from tests.freeway.roads import PI, figures, freeway, plain, reference

FIXED = {"kind": "fixed", "toll": 6}
NOBODY = {"highway.exempt_share": 0, "highway.barred_share": 1}


def one_zone(changes):
    return simulate(reference("freeway-one-zone").replace(changes))


@pytest.mark.parametrize(
    ("changes", "parts"),
    [
        (
            {},
            [
                "PI has the least delay of those that meet the 45 mph standard: 2,056 hours",
                "Tolling adds 258 hours of delay (14%)",
                "with no toll the lane holds 45 mph for 63% of the peak",
            ],
        ),
        ({"objective.kind": "revenue"}, ["Fixed has the most revenue", "$16,574", "Tolling adds"]),
        ({"controllers": [FIXED]}, ["Fixed alone meets the 45 mph standard, with 4,645 hours"]),
        ({"controllers": [PI, PI, FIXED]}, ["PI and PI 2 tie for the least delay"]),
        (
            {"controllers": [{"kind": "density_formula"}]},
            ["No policy meets the 45 mph standard. No toll comes nearest, with 63%"],
        ),
        (
            {"highway.demand": 4000, "objective.kind": "revenue"},
            ["the lane meets the standard with no toll too"],
        ),
        ({"highway.demand": 4000, "controllers": [FIXED]}, ["No toll has the least delay"]),
        (
            NOBODY | {"controllers": [FIXED], "objective.kind": "revenue"},
            ["Nobody may pay, so a toll does nothing"],
        ),
        ({"highway.sections": [plain(3, 3)]}, ["no express lane, so there is nothing to toll"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_the_headline_goes_by_the_goal_among_those_that_meet_the_standard(changes, parts):
    headline = verdicts.finding(one_zone(changes))
    assert [part for part in parts if part not in headline] == [], headline


def test_a_toll_that_saves_delay_is_said_to():
    """Free, the express lane breaks down at its narrow end, and loses capacity."""
    sections = [plain(1, 4), {"length": 3}, {"express_capacity": 900}, plain(1, 5)]
    changes = {"highway.demand": 6000, "highway.capacity_drop": 0.3}
    result = simulate(freeway(sections, [{"kind": "fixed", "toll": 1}], changes))
    assert result.runs[0].figures.delay_hours < result.no_toll.figures.delay_hours
    assert "Tolling saves" in verdicts.finding(result)


def test_a_share_just_short_of_the_standard_never_reads_as_meeting_it():
    assert [verdicts.peak_share(share) for share in (0.8996, 0.9, 0.29)] == ["89%", "90%", "29%"]


@pytest.mark.parametrize(
    ("sections", "changes", "expected"),
    [
        ([plain(1, 4), plain(1, 3)], {"highway.demand": 5000}, []),
        ([plain(20, 4), plain(1, 3)], {}, []),
        ([plain(1, 4), plain(1, 3)], {"run.minutes": 480}, ["reaches the start of the road"]),
        (
            [plain(20, 4), plain(1, 3)],
            {"run.minutes": 180},
            ["when the run ends at 08:00", "leave out heavy demand at 09:00"],
        ),
        (
            [{"name": "Elm St", "off_ramp": 0.9}, {}],
            {"highway.demand": 4000},
            ["off-ramp of section 1 (Elm St) asks for more"],
        ),
        ([{"off_ramp": 0.5}, {}], {"highway.demand": 4000}, []),
    ],
)
def test_what_to_beware_of_is_pointed_out_only_when_it_happens(sections, changes, expected):
    remarks = verdicts.remarks(simulate(freeway(sections, changes={"run.minutes": 480} | changes)))
    assert len(remarks) == len(expected), remarks
    assert all(part in remark for part, remark in zip(expected, remarks, strict=True))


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
