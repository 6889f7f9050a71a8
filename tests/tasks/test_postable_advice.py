"""Advice stays within the evidence, holds up, and is cheap while the road flows freely."""

from dataclasses import replace

import numpy as np
import pytest

from isc_core import recommend
from isc_core.findings import codes
from isc_core.freeway.days import even_days
from isc_core.tasks.recommend import advice, handover, job, obstacles, short_answer
from isc_core.tasks.recommend.choosing import Chooser
from isc_core.tasks.recommend.evidence import DRIVER_STRESSES, stressed_roads
from isc_core.tasks.recommend.posting import posting_of
from tests.freeway.roads import posted_tolls, reference

DAWN = reference("freeway-one-zone").replace(
    {
        "days.start_hour": 4,
        "run.minutes": 240,
        "controllers": [{"kind": "fixed", "toll": 3}],
        "operations.toll_max": 4,
        "evidence": {"lowest_toll": 0.25, "highest_toll": 4},
    }
)
FOR_DELAY = Chooser("delay", 0.9)


@pytest.fixture(scope="module")
def found():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(job, "_WORK_AIMED_AT", 1)
        return recommend(DAWN, "delay", incidents=0)


def invented(found, label, delay, share=0.95, failures=0):
    """The recommended policy's evidence, with other figures."""
    stresses = {}
    for place, name in enumerate(DRIVER_STRESSES):
        held = 0.5 if place < failures else share
        stresses[name] = replace(found.best.stresses[name], share_at_45_mph=held)
    return replace(
        found.best,
        label=label,
        figures=replace(found.best.figures, share_at_45_mph=share),
        by_set=found.best.by_set | {"delay": np.full(16, delay), "share": np.full(16, share)},
        stresses=stresses,
    )


def test_the_least_delay_charges_the_lowest_toll_at_dawn(found):
    schedule = next(each for each in found.policies if each.label == "Schedule")
    for each in (schedule, found.best):
        tolls = posted_tolls(each.policy)
        assert tolls[..., 60:120, :].max() <= 0.5 < tolls.max()
    assert found.today.posting.free_road_trip == 3
    assert not FOR_DELAY.can_be_posted(found.today)
    assert Chooser("revenue", 0.9).can_be_posted(found.today)


def test_the_policy_that_fails_the_fewest_tests_is_chosen_over_the_best_on_paper(found):
    policies = [
        invented(found, "Frail", 1000, failures=4),
        invented(found, "Sturdy", 1300, failures=1),
        invented(found, "Wasteful", 2000, failures=1),
        invented(found, "Slow", 900, share=0.8),
    ]
    assert FOR_DELAY.recommended(policies).label == "Sturdy"
    assert FOR_DELAY.best_on_paper(policies).label == "Frail"


@pytest.mark.parametrize(("share", "chosen"), [(0.668, "Cheaper"), (0.6, "Nearest")])
def test_of_two_with_the_same_time_at_speed_the_better_for_the_goal_is_chosen(found, share, chosen):
    policies = [invented(found, "Nearest", 8286, 0.672), invented(found, "Cheaper", 8055, share)]
    assert FOR_DELAY.recommended(policies).label == chosen


@pytest.mark.parametrize(
    ("delay", "code"), [(1000, "advice.keep_today"), (1200, "advice.recommended")]
)
def test_todays_policy_is_kept_unless_another_is_clearly_better(found, delay, code):
    best = invented(found, "Tuned", 998)
    compared = replace(found, policies=(best,), today=invented(found, "Ours", delay))
    assert short_answer.headline(compared).code == code
    is_kept = code == "advice.keep_today"
    assert ("What changes" not in short_answer.statements(compared)) == is_kept
    assert short_answer.table_heading(compared).endswith("Tuned all the same") == is_kept


def test_the_headline_says_when_the_advice_goes_beyond_the_log_or_rests_on_the_cap(found):
    slow = invented(found, "Ours", 10_000, share=0.1)

    def said(highest_logged, share_at_cap):
        scenario = found.scenario.replace({"evidence.highest_toll": highest_logged})
        best = replace(found.best, posting=replace(found.best.posting, share_at_cap=[share_at_cap]))
        advised = replace(found, scenario=scenario, policies=(best,), today=slow, standard=0.5)
        return codes(short_answer.headline(advised).parts)[1:]

    assert said(4, 0.0) == []
    assert said(1, 0.0) == ["advice.beyond_the_log"]
    assert said(4, 0.3) == ["advice.rests_on_cap"]


def test_the_headline_names_the_zones_whose_own_log_stops_below_the_advice(found):
    posted = replace(found.best.posting, highest_tolls=[4, 2.5, 4, 4], share_at_cap=[0] * 4)
    best = replace(found.best, posting=posted)
    slow = invented(found, "Ours", 10_000, share=0.1)

    def said(logged):
        scenario = found.scenario.replace({"evidence.highest_by_zone": logged})
        advised = replace(found, scenario=scenario, policies=(best,), today=slow, standard=0.5)
        return short_answer.headline(advised).parts[1:]

    assert list(said([2.94, 2.5, 3.5, 4])) == [
        "In zones 1 and 3 this goes beyond any toll observed there: it charges up to $4.00, "
        "while the log stops at $2.94 and $3.50."
    ]
    assert not said([4, 2.5, 4, 4])
    assert not said([1, 1])  # the road has been given other zones since


@pytest.mark.parametrize(
    ("hours", "starts"),
    [
        (None, ["04:15", "06:00", "12:00"]),
        ([[5, 20]], ["05:00", "06:00", "12:00"]),
        ([[5, 10], [15, 19]], ["05:00", "06:00", "15:00"]),
        ([[7, 20]], ["04:15", "07:00", "12:00"]),
    ],
)
def test_a_printed_slot_starts_when_drivers_first_see_its_toll(hours, starts):
    slots = [{"hour": hour, "tolls": [toll]} for hour, toll in ((4.25, 0.5), (6, 3), (12, 1))]
    changes = {"controllers": [{"kind": "schedule", "slots": slots}], "operations.hours": hours}
    _, rows = handover.entries(DAWN.replace(changes))
    assert rows == [[start, toll] for start, toll in zip(starts, (0.5, 3, 1), strict=True)]


@pytest.mark.parametrize(
    ("controller", "share"), [({"kind": "free"}, 0), ({"kind": "fixed", "toll": 4}, 1)]
)
def test_only_a_toll_that_is_charged_can_be_at_its_cap(controller, share):
    policy = DAWN.replace({"controllers": [controller]})
    posted = posting_of(policy, even_days(1), np.zeros(1), np.zeros(1, dtype=bool))
    assert posted.share_at_cap == [share]


def test_a_typical_payment_is_the_revenue_of_a_paying_trip(found):
    assert found.today.typical_payment == pytest.approx(3)
    assert found.no_toll.typical_payment is None


def test_a_large_jump_is_a_risk_unless_the_sign_limits_it(found):
    best = replace(found.best, figures=replace(found.best.figures, largest_jump=3.5))
    meeting = replace(found, policies=(best,), standard=0.0)
    assert "advice.large_jump" in codes(advice.risks(meeting))


@pytest.mark.parametrize("shape", [1, 2, 5])
def test_no_test_on_drivers_repeats_the_road_itself(shape):
    road = DAWN.replace({"highway.value_shape": shape}).freeway
    assert road not in stressed_roads(road).values()


def test_an_undetermined_share_is_not_stated_as_a_fact(found):
    def is_doubted(undetermined):
        changes = {"highway.exempt_share": 0.29, "evidence.undetermined": undetermined}
        remedies = obstacles._untried(DAWN.replace(changes), found.best.figures)
        (remedy,) = [each for each in remedies if each.path == "highway.exempt_share"]
        return remedy.cause.figures.get("is_undetermined", False)

    assert (is_doubted([]), is_doubted(["highway.exempt_share"])) == (False, True)


@pytest.mark.parametrize(("share", "is_kept"), [(0.65, True), (0.95, False)])
def test_losing_time_and_money_is_advised_only_to_meet_the_standard(found, share, is_kept):
    present = invented(found, "Ours", 8000, share=0.55)
    tuned = invented(found, "Tuned", 8100, share)
    poorer = replace(tuned, by_set=tuned.by_set | {"revenue": tuned.by_set["revenue"] - 2000})
    assert Chooser("revenue", 0.9).is_no_gain(poorer, present) == is_kept
