import json
from dataclasses import replace

import numpy as np
import pytest

from isc_core import ScheduleLearner, load_scenario, rehearse, simulate
from isc_core.cli import main
from isc_core.freeway.days import Day
from isc_core.live.learner_state import standard_of
from isc_core.model.days import Incident
from isc_core.tasks.rehearse.rivals import Learning
from isc_core.tasks.rehearse.road import HourlyRoad
from tests.expecting import refused, refused_field
from tests.freeway.roads import reference

ROAD = reference("freeway-one-zone").replace({"operations.toll_max": 20})


@pytest.fixture(scope="module")
def found():
    return rehearse(ROAD, value_of_time=50, days=60, seeds=3)


def test_learning_wins_back_what_a_wrong_value_of_time_lost(found):
    gisc, *_, review, alone = found.rivals
    assert found.share_of_best(alone) < found.share_of_best(review) < 0.92
    assert found.share_of_best(gisc) >= 0.92
    assert (gisc.meets_standard, alone.meets_standard) == (True, False)
    assert found.finding().code == "rehearsal.learning_wins"
    assert not found.finding().figures["alone_meets_standard"]


def test_it_says_so_when_learning_loses(found):
    *others, alone = found.rivals
    right = replace(alone, revenue=found.best.revenue, share_at_45_mph=1.0)
    assert replace(found, rivals=(*others, right)).finding().code == "rehearsal.learning_loses"


def test_the_slots_add_up_to_a_plain_run_across_midnight():
    changes = {"days.start_hour": 22.5, "days.demand": [], "days.peak_hours": [[23, 1]]}
    road = HourlyRoad(ROAD.replace(changes | {"run.minutes": 200, "run.starts": 1}))
    assert road.hours == [0.5, 1.5, 22.5, 23.5]
    tolls = np.array([[0.25], [9], [12], [3]])
    day = road.measure([tolls, tolls + 1], [Day(0), Day(2)])
    assert road.measure([tolls], [Day(0)]).revenue[0] == pytest.approx(day.revenue[0])
    plain = simulate(road.policy(tolls)).summary()["controllers"][0]["freeway"]
    assert day.revenue[0].sum() == pytest.approx(plain["revenue"])
    assert day.share_at_45_mph[0].min() == pytest.approx(plain["share_at_45_mph"])
    assert day.share_slow[0, 0] > 0.5 > day.share_slow[0, 2]


def test_each_table_meets_its_own_days_crash():
    road, tolls = HourlyRoad(ROAD), np.full((6, 1), 7.0)
    crash = Incident(start_minutes=90, minutes=40, capacity_cut=0.4, segment=2)
    days = [Day(1), Day(-1, incidents=(crash,)), Day(-1)]
    together = road.measure([tolls + 1, tolls, tolls], days).delay
    assert together[1:] == pytest.approx(road.measure([tolls], days).delay[1:])
    assert together[1] > 1.2 * together[2]


def test_slow_time_outside_the_priced_hours_is_measured_apart():
    road = HourlyRoad(ROAD.replace({"operations.hours": [[5, 7], [8.5, 11]]}))
    cheap = [np.full((6, 1), 0.25)], [Day(2)]
    assert HourlyRoad(ROAD).measure(*cheap).share_slow[0, 2:4, 0] == pytest.approx([1, 1])
    assert road.measure(*cheap).share_slow[0, 2:4, 0] == pytest.approx([0, 1])
    assert road.measure(*cheap).unpriced_slow[0, 2:4, 0] == pytest.approx([1, 1])


@pytest.mark.parametrize("hours", [[[5, 9]], [[6.5, 8.75]], [[7.4, 11]]])
def test_the_learner_judges_a_peak_as_a_run_does(hours):
    changes = {"operations.hours": hours, "highway.standard_percent": 50}
    road = HourlyRoad(ROAD.replace(changes))
    tolls = np.full(road.shape, 3.0)
    learner = ScheduleLearner(road.schedule(tolls), road.rules, **standard_of(road.scenario))
    day = road.measure([tolls], [Day(1.5)])
    Learning(tolls, learner).observe(day, 0)
    ((_, _, slow),) = json.loads(learner.to_json())["record"]["proof"]
    assert day.unpriced_slow.any()
    assert 1 - slow == pytest.approx(day.share_at_45_mph[0, 0])


def test_drivers_whose_time_is_worthless_leave_nothing_to_learn():
    with refused("rehearsal.time_is_worthless"):
        rehearse(ROAD.replace({"operations.toll_min": 0}), value_of_time=0)


def test_a_model_in_which_time_is_worthless_still_gives_a_start():
    changes = {"operations.toll_min": 0, "highway.value_of_time": 0, "run.minutes": 60}
    model = ROAD.replace(changes | {"controllers": [{"kind": "free"}]})
    found = rehearse(model, value_of_time=25, days=2, seeds=1)
    assert found.rivals[-1].revenue == 0 < found.best.revenue


def test_with_chance_a_schedule_meets_the_same_day_whatever_runs_beside_it():
    road = HourlyRoad(ROAD.replace({"days.chance": 1}))
    tolls = np.full(road.shape, 5.0)
    days = [Day(0, 1), Day(0, 2), Day(0, 3)]
    alone = road.measure([tolls], days).delay
    assert road.measure([tolls + 1, tolls, tolls], days).delay[1:] == pytest.approx(alone[1:])
    assert alone[1] != alone[2]


def test_crashes_change_the_days_and_miscounts_only_what_is_learned():
    def revenues(**truth):
        brief = ROAD.replace({"days.start_hour": 7, "run.minutes": 60})
        gisc, *_, alone = rehearse(brief, flat_start=9, days=9, seeds=1, **truth).rivals
        return np.array([gisc.daily_revenue, alone.daily_revenue])

    plain = revenues()
    assert (revenues(count_noise=10) != plain).any(axis=1).tolist() == [True, False]
    assert (revenues(incidents=1) != plain).any(axis=1).tolist() == [True, True]


def test_the_command_races_five_rivals_on_the_true_road(capsys):
    small = ["--days", "3", "--seeds", "1", "--flat-start", "2", "--set", "run.minutes=90"]
    assert main(["rehearse", "freeway-one-zone", *small, "--json"]) == 0
    kinds = [each["kind"] for each in json.loads(capsys.readouterr().out)["rivals"]]
    assert kinds == ["gisc", "hmisc", "fxisc", "review", "alone"]
    truth = ["--value-shape", "1", "--friction", "0", "--incidents", "0.5", "--count-noise", "2"]
    assert main(["rehearse", "freeway-one-zone", *small, *truth]) == 0
    said = capsys.readouterr().out
    assert "shape parameter of 1, friction of 0," in said
    assert "0.5 incidents a day and a count error of 2%" in said


@pytest.mark.parametrize(
    ("road", "settings", "field"),
    [
        (load_scenario("tour"), {}, "highway.kind"),
        (ROAD, {"dither": 0.1}, "dither"),
        (ROAD.replace({"run.minutes": 2000}), {}, "run.minutes"),
    ],
)
def test_what_cannot_be_rehearsed_is_refused(road, settings, field):
    with refused_field(field):
        rehearse(road, **settings)
