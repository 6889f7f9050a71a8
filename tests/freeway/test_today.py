"""Every comparison starts from the policy that is marked as today's, and none changes it."""

import pytest

from isc_core import Scenario, compare, load_scenario, recommend, rehearse, simulate
from isc_core.charts.theme import scatter
from isc_core.freeway.verdicts import finding
from isc_core.model.controllers.gisc import Gisc
from isc_core.model.controllers.pi import ProportionalIntegral
from isc_core.scenario import edits, today
from isc_core.tasks.recommend import advice, job
from isc_core.tasks.recommend.adoption import adopted
from isc_core.tasks.rehearse.road import HourlyRoad
from tests.expecting import refused, refused_field
from tests.freeway.roads import reference

SLOTS = [{"hour": hour, "tolls": [toll]} for hour, toll in ((5, 1), (7, 6), (7.5, 5), (15, 2))]
PUBLISHED = {"kind": "schedule", "name": "2026 rates", "today": True, "slots": SLOTS}
ROAD = reference("freeway-one-zone").replace(
    {
        "days.start_hour": 6.5,
        "run.minutes": 90,
        "run.starts": 4,
        "controllers": [{"kind": "free"}, {"kind": "pi"}, PUBLISHED],
    }
)


@pytest.fixture(autouse=True)
def hasty(monkeypatch):
    monkeypatch.setattr(job, "_WORK_AIMED_AT", 1)


def todays(scenario):
    entry = scenario.to_dict()["controllers"][scenario.today_index]
    return {key: value for key, value in entry.items() if key != "id"}


def test_the_name_and_the_mark_are_saved_and_an_unmarked_file_gains_neither():
    assert todays(Scenario.from_dict(ROAD.to_dict())) == PUBLISHED
    assert ROAD.labels == ["No toll", "PI", "2026 rates"]
    assert ROAD.to_dict()["controllers"][0] == {"kind": "free"}
    assert ROAD.replace({"schedule.today": False}).today_index == 0


def test_two_marks_and_a_misleading_name_are_refused():
    with refused_field("controllers.2.today", "controllers[1].today"):
        ROAD.replace({"pi.today": True})
    with refused_field("controllers.1.name"):
        ROAD.replace({"pi.name": "no toll"})


def test_policies_of_one_name_are_told_apart_and_a_name_stays_text():
    assert ROAD.replace({"pi.name": "2026\nrates"}).labels[1:] == ["2026 rates", "2026 rates 2"]
    assert scatter([], [], "<b>Peak</b>")["name"] == "&lt;b&gt;Peak&lt;/b&gt;"


def test_retuning_keeps_the_name_and_the_mark():
    retuned = edits.retuned(ROAD, [each.anonymous for each in ROAD.controllers])
    assert retuned == ROAD


def test_the_race_sets_its_winner_against_today():
    dear = {"controllers.1": {"kind": "fixed", "toll": 4.5}, "schedule.slots.0.tolls": [9]}
    result = simulate(ROAD.replace(dear))
    against = finding(result).parts[1]
    assert against.code == "freeway.against_today"
    assert against.figures["today"] == "2026 rates"
    saved = result.runs[2].figures.delay_hours - result.runs[1].figures.delay_hours
    assert against.figures["added_delay_hours"] == pytest.approx(-saved)


def test_a_recommendation_starts_from_today_and_keeps_it():
    found = recommend(ROAD, "delay")
    assert found.today.label == "2026 rates"
    assert advice.comparisons(found)[0].figures["label"] == "2026 rates"
    assert todays(found.scenario) == PUBLISHED
    assert found.scenario.run.u0 == ROAD.run.u0
    assert found.scenario.controllers[0].anonymous == found.best.policy.controllers[0]


def test_adopting_leaves_the_users_policies_with_the_figures_that_they_had():
    unmarked = ROAD.replace({"controllers": [{"kind": "pi"}, {"kind": "free"}]})
    tuned = [unmarked.under(Gisc(k=0.01, u0=7)), unmarked.under(ProportionalIntegral(target=25))]
    after = adopted(unmarked, tuned).scenario
    assert after.labels == ["GISC", "Tuned PI", "PI", "No toll"]
    assert today.policy(after) == today.policy(unmarked)
    assert after.alone(0).run.u0 == 7


def test_adopting_keeps_both_of_two_equal_policies():
    twice = ROAD.replace({"controllers": [PUBLISHED, {"kind": "pi"}, {"kind": "pi"}]})
    after = adopted(twice, [twice.under(Gisc(k=0.01))]).scenario
    assert after.ids == ["gisc", "schedule", "pi", "pi-2"]


def test_today_stays_when_there_is_no_room_for_the_rest():
    tuned = [ROAD.under(ProportionalIntegral(target=20 + step)) for step in range(8)]
    adoption = adopted(ROAD, tuned)
    assert todays(adoption.scenario) == PUBLISHED
    assert [each["kind"] for each in adoption.left_out] == ["free", "pi"]


def test_tuning_a_schedule_as_it_is_keeps_its_slots():
    found = recommend(ROAD, "delay", keep_form=True)
    (tuned,) = [each.policy.controllers[0] for each in found.policies]
    assert tuned.slot_hours == (5, 7, 7.5, 15)
    assert tuned.slots[-1].tolls == (2,)  # the run never meets it
    assert found.best.figures.delay_hours < found.today.figures.delay_hours
    _, rows = advice.old_and_new(found)
    assert [row[1] for row in rows] == ["$6.00", "$5.00", "$2.00", "$1.00"]


def test_no_toll_has_no_form_to_keep():
    with refused("advice.no_form_to_keep"):
        recommend(today.marked(ROAD, "free"), keep_form=True)


def test_a_rehearsal_starts_from_todays_tolls():
    road = ROAD.replace({"days.start_hour": 6, "run.minutes": 120})
    assert HourlyRoad(road).mean_tolls(today.policy(road)).ravel() == pytest.approx([1, 5.5], 0.03)
    alone = next(each for each in rehearse(road, days=1, seeds=1).rivals if each.kind == "alone")
    assert alone.schedules[0].ravel().tolist() == [1, 5.5]


def test_alternatives_are_compared_with_today():
    wider = {"name": "Wider", "changes": {"highway.sections.0.general_lanes": 5}}
    found = compare(ROAD.replace({"alternatives": [wider]}))
    assert [each.policy for each in found.alternatives] == ["2026 rates"] * 2


def test_a_check_of_some_policies_includes_today():
    assert today.beside(ROAD, ["pi"]).labels == ["PI", "2026 rates"]


def test_a_policy_adopted_beside_a_named_one_of_its_kind_is_not_numbered():
    def schedule(toll, **more):
        return {"kind": "schedule", "slots": [{"hour": 5, "tolls": [toll]}], **more}

    road = load_scenario("freeway-one-zone").replace({"controllers": [schedule(2, name="Ours")]})
    tuned = road.replace({"controllers": [schedule(3)]})
    assert adopted(road, [tuned]).scenario.labels == ["Tuned schedule", "Ours"]
