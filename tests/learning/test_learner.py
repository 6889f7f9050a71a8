import json

import numpy as np
import pytest

from isc_core import ScheduleLearner
from tests.expecting import refused
from tests.processes import ROOT

KINDS = ["gisc", "hmisc", "fxisc"]
RULES = {"toll_step": 0.25, "toll_min": 0.25, "toll_max": 20}
PEAKS = np.array([[3.0, 9.0], [6.0, 4.0], [8.0, 5.0]])  # the tolls that earn most on the toy road
CALM = np.zeros(PEAKS.shape)


def flat(toll):
    return {"kind": "schedule", "slots": [{"hour": h, "tolls": [toll] * 2} for h in (6, 7, 8)]}


def nominal(learner):
    return np.array([slot["tolls"] for slot in learner.schedule["slots"]])


def earned(tolls, money=1):
    return 1000 * np.array(tolls) / (1 + (np.array(tolls) / (money * PEAKS)) ** 2)


def drive(learner, days, money=1, size=1):
    for _ in range(days):
        busy = 1 + 0.05 * np.random.default_rng(learner.days).standard_normal()
        learner.step(size * busy**3 * earned(learner.tolls, money), CALM, size * 30_000 * busy)
    return learner


@pytest.mark.parametrize("kind", KINDS)
def test_each_controller_climbs_to_the_peak(kind):
    learner = drive(ScheduleLearner(flat(2), RULES, kind), 60)
    assert earned(nominal(learner)).sum() > 0.97 * earned(PEAKS).sum()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("hours", "priced"), [([[7.25, 7.5]], [1]), ([[6, 7]], [0]), ([[7, 8], [23, 2]], [1, 2])]
)
def test_a_slot_that_is_never_priced_is_neither_posted_nor_learned_nor_raised(kind, hours, priced):
    learner, is_priced = (
        ScheduleLearner(flat(2), RULES | {"hours": hours}, kind, peak_hours=[[0, 24]]),
        np.isin(range(3), priced),
    )
    for _ in range(8):
        learner = ScheduleLearner.from_json(learner.to_json())
        assert not np.array(learner.step(earned(learner.tolls), CALM + 1, 30_000))[~is_priced].any()
    assert (nominal(learner)[~is_priced] == 2).all()
    assert (nominal(learner)[is_priced] > 3).all()


def test_the_currency_and_the_roads_size_change_nothing():
    dollars = drive(ScheduleLearner(flat(2), RULES), 30)
    rules = {name: 40 * value for name, value in RULES.items()}
    pesos = drive(ScheduleLearner(flat(80), rules), 30, money=40, size=0.01)
    assert nominal(pesos) == pytest.approx(40 * nominal(dollars))


@pytest.mark.parametrize("kind", KINDS)
def test_every_limit_is_kept(kind):
    rules = RULES | {"toll_min": 1.1, "toll_max": 5.1, "trip_max": 8.1}
    learner = ScheduleLearner(flat(0), rules, kind, dither=0.5, max_daily_change=0.3)
    for _ in range(40):
        before, tolls = nominal(learner), np.array(learner.tolls)
        assert 1.1 <= tolls.min() <= tolls.max() <= 5.1
        assert tolls.sum(axis=1).max() <= 8.1
        assert not (tolls % 0.25).any()
        assert abs(tolls - before).max() <= 0.5
        assert abs(nominal(drive(learner, 1)) - before).max() <= 0.3
    assert nominal(learner).sum(axis=1).max() >= 7.75


@pytest.mark.parametrize("kind", KINDS)
def test_a_slow_slot_is_raised_though_revenue_says_lower(kind):
    learner, slow = (
        drive(ScheduleLearner(flat(15), RULES, kind, peak_hours=[[6, 8]]), 8),
        CALM.copy(),
    )
    slow[0, 0], before = 0.9, nominal(learner)
    learner.step(earned(learner.tolls), slow, 30_000)
    assert nominal(learner)[0, 0] > before[0, 0]
    assert nominal(learner).sum() < before.sum()


@pytest.mark.parametrize(
    ("share", "settings", "rules", "is_raised"),
    [
        (0.15, {}, {}, False),  # under 4% of the peak from 06:00 to 10:00
        (0.6, {}, {}, True),
        (0.15, {"peak_hours": [[6, 7]]}, {}, True),
        (0.15, {"standard_percent": 98}, {}, True),
        (0.6, {"standard_percent": 50}, {}, False),
        (0.6, {"peak_hours": [[7, 10]]}, {}, False),
        (0.15, {}, {"hours": [[6, 7]]}, True),
        (0.6, {}, {"hours": [[6.9, 10]]}, False),
    ],
)
def test_the_standard_is_judged_over_the_priced_time_of_a_peak(share, settings, rules, is_raised):
    learner, slow = ScheduleLearner(flat(5), RULES | rules, **settings), CALM.copy()
    slow[0, 0] = share
    for _ in range(9):
        learner.step(CALM, slow, 30_000)
    assert (nominal(learner) > 5).tolist() == [[is_raised, False], [False] * 2, [False] * 2]


@pytest.mark.parametrize(("unpriced", "is_raised"), [(0, False), (0.3, True)])
def test_slow_time_outside_the_priced_hours_uses_up_the_allowance(unpriced, is_raised):
    learner = ScheduleLearner(flat(5), RULES | {"hours": [[6, 7]]})
    for _ in range(9):
        learner = ScheduleLearner.from_json(learner.to_json())
        learner.step(CALM, CALM + 0.15, 30_000, unpriced_slow=CALM + unpriced)
    assert (nominal(learner)[0] > 5).tolist() == [is_raised] * 2
    assert (nominal(learner)[1:] == 5).all()


def a_week(learner, revenue=1.0, slow=0.0, traffic=1.0):
    """The day's total is set, while its parts still pull the first tolls up."""
    for busy in traffic * np.array([1, 0.96, 1.04, 0.98, 1.02]):
        parts = earned(learner.tolls) * [[1], [1], [0]]
        parts[2] = (30_000 * revenue - parts.sum()) / 2
        learner.step(parts * busy**3, CALM + slow, 30_000 * busy)
    return learner


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "worse", [{"revenue": 0.9}, {"slow": 0.3}, {"revenue": 0.9, "traffic": 1.06}]
)
def test_it_goes_back_on_a_week_that_did_worse_and_then_tries_less(kind, worse):
    learner = a_week(ScheduleLearner(flat(4), RULES, kind, max_daily_change=0.5))
    assert learner.schedule == flat(4)
    assert a_week(learner, **worse).proved == flat(4)
    assert a_week(learner).schedule == flat(4)
    assert abs(np.array(learner.tolls) - 4).max() == 0.25


def test_a_week_that_did_better_is_kept():
    learner = a_week(a_week(ScheduleLearner(flat(2), RULES)), revenue=1.2)
    proved = learner.proved
    assert proved != flat(2)
    assert a_week(a_week(learner), revenue=1.2).schedule == proved


def test_more_revenue_does_not_excuse_a_missed_standard_for_ever():
    learner = a_week(ScheduleLearner(flat(2), RULES))
    for _ in range(12):
        assert a_week(learner, revenue=5, slow=0.5).proved == flat(2)
    top = nominal(learner)
    assert (nominal(a_week(learner, revenue=5, slow=0.5)) < top).all()


def test_one_slow_week_does_not_condemn_a_schedule_that_had_proved_itself():
    learner = a_week(a_week(ScheduleLearner(flat(4), RULES, max_daily_change=0.5)), revenue=0.9)
    a_week(learner, slow=0.3)
    for _ in range(3):
        assert a_week(learner, revenue=0.9).proved == flat(4)


def test_a_schedule_that_has_come_to_miss_the_standard_is_not_gone_back_to():
    learner = a_week(ScheduleLearner(flat(2), RULES))
    for _ in range(6):
        a_week(learner, revenue=0.9, slow=0.6)
    assert (nominal(learner) > 4).all()


@pytest.mark.parametrize(("revenue", "traffic"), [(0.02, 9000), (4, 30_000)])
def test_a_holiday_or_a_crash_that_nobody_skipped_does_not_throw_it(revenue, traffic):
    learner = drive(ScheduleLearner(flat(4), RULES), 50)
    learner.step(revenue * earned(learner.tolls), CALM, traffic)
    for _ in range(15):
        assert earned(nominal(drive(learner, 1))).sum() > 0.97 * earned(PEAKS).sum()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("days", [0, 12])
def test_it_resumes_exactly(kind, days):
    learner = drive(ScheduleLearner(flat(2), RULES, kind), days)
    resumed = ScheduleLearner.from_json(learner.to_json())
    assert resumed.skip() == learner.tolls
    assert drive(resumed, 30).to_json() == drive(learner, 30).to_json()


def stored(version):
    return json.loads((ROOT / f"tests/fixtures/learner-v{version}.json").read_text("utf-8"))


def test_a_state_of_version_1_goes_on_with_its_schedule_yet_to_be_proved():
    learner = ScheduleLearner.from_json(json.dumps(stored(1)))
    assert json.loads(learner.to_json()).items() >= (stored(1) | {"version": 2}).items()
    assert learner.tolls == [[2.5, 2.5], [2.5, 2.25], [2.5, 2.0]]
    schedule = learner.schedule
    assert learner.proved == schedule == drive(learner, 4).schedule
    assert earned(nominal(drive(learner, 56))).sum() > 0.97 * earned(PEAKS).sum()


def test_a_state_of_version_2_still_opens():
    assert json.loads(ScheduleLearner.from_json(json.dumps(stored(2))).to_json()) == stored(2)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ({"version": 3}, [None, "version", "newer"]),
        ({"states": {}}, ["learner.damaged_state"]),
        ({"peak_hours": [[6, 9]]}, ["learner.damaged_state"]),
        ({"record": {"tolls": [[1, 2]]}}, ["learner.damaged_state"]),
        ({"record": {"tolls": PEAKS.tolist(), "proof": [[0] * 6]}}, ["learner.damaged_state"]),
        ({"record": {"tolls": PEAKS.tolist(), "boldness": 9}}, [None, "boldness"]),
    ],
)
def test_a_damaged_state_is_refused(damage, cause):
    with refused(*cause):
        ScheduleLearner.from_json(json.dumps(stored(2) | damage))


@pytest.mark.parametrize(
    ("day", "cause"),
    [
        (([[1, 2]], CALM, 1), ["learner.wrong_shape", "revenue", "3"]),
        ((PEAKS * np.nan, CALM, 1), ["learner.bad_figure", "revenue[0][0]", "nan"]),
        ((PEAKS, PEAKS, 1), ["learner.bad_figure", "share_slow", "0 to 1"]),
        ((PEAKS, CALM, "many"), ["learner.wrong_shape", "traffic"]),
        ((PEAKS, CALM, 0), ["learner.no_traffic"]),
    ],
)
def test_a_bad_day_changes_nothing(day, cause):
    learner = drive(ScheduleLearner(flat(2), RULES), 4)
    before = learner.to_json()
    with refused(*cause):
        learner.step(*day)
    assert learner.to_json() == before
