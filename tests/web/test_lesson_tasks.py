"""Predictions and goals: how they are written, checked, and carried by a link."""

import re

import pytest

from components.lessons import catalogue, parse_lesson
from components.lessons.goals import Check, parse_goal, verdict
from isc_core import simulate
from isc_core.scenario.paths import describe
from tests.expecting import refused
from tests.processes import callback_body

LESSONS = catalogue()[0]
SOLUTIONS = {
    "slope": {"gisc.k": 0.035, "dither.eps_a": 0.3},
    "time-scales": {"dither.eps_p": 0.5},
    "momentum": {"hmisc.t_reset": 0.35},
    "fixed-time": {"fxisc.k": 0.1},
    "data-enabled": {"disc.max_rate": 20},
    "fold": {"fixed.toll": 0},
    "seeking-against-pi": {"gisc.k": 0.003},
    "revenue": {"fixed.toll": 5.5},
}
GOALS = [
    (name, index)
    for name, lesson in LESSONS.items()
    for index, step in enumerate(lesson.steps)
    if step.goal
]
HEAD = (
    'title = "T"\nquestion = "Q"\npreset = "tour"\nsliders = ["run.u0"]\n[[steps]]\nnotice = "N"\n'
)
ASKED = 'prediction = { question = "Q", choices = ["Up", "Down"], answer = "Up" }\n'


def outcome(reply):
    return re.findall(r'"data-outcome": "lesson\.(\w+)"', reply["text"])


def at(name, step):
    return {"view": "lessons", "lesson": name, "lesson_step": step}


def followed(ask, reply):
    fragment = f"s={reply['link']}&{reply['shown']}"
    return ask(action={"name": "open_address", "fragment": fragment})


def test_every_lesson_has_something_to_do():
    for lesson in LESSONS.values():
        assert any(step.prediction or step.goal for step in lesson.steps), lesson.title


@pytest.mark.parametrize(("name", "step"), GOALS)
def test_a_goal_fails_at_first_and_its_sliders_reach_it(ask, name, step):
    start = LESSONS[name].scenario(step)
    assert outcome(ask(start, **at(name, step))) == ["goal_missed"]
    for path, value in SOLUTIONS[name].items():
        low, high = describe(start, path)[1].slider
        assert low <= value <= high
    solved = ask(start.replace(SOLUTIONS[name]), **at(name, step))
    assert outcome(solved) == outcome(followed(ask, solved)) == ["goal_reached"]


@pytest.mark.parametrize("other", [{"run.starts": 2}, {"controllers": [{"kind": "hmisc"}]}])
def test_a_goal_does_not_count_after_another_setting_has_changed(ask, other):
    changed = LESSONS["slope"].scenario(3).replace(SOLUTIONS["slope"]).replace(other)
    assert outcome(ask(changed, **at("slope", 3))) == ["goal_other_settings"]


def test_a_quick_look_does_not_decide_a_goal(client):
    solved = LESSONS["momentum"].scenario(3).replace({"hmisc.t_reset": 0.351})
    body = callback_body(scenario=solved.to_dict(), options=at("momentum", 3), dragging=True)
    text = client.post("/_dash-update-component", json=body).text
    assert re.findall(r"lesson\.goal_\w+", text) == ["lesson.goal_checking"]


def test_a_run_that_missed_its_accuracy_does_not_reach_a_goal():
    assert verdict([Check("", "", 1.0, True)], False).code == "lesson.goal_approximate"


def test_each_condition_gives_the_runs_own_figure():
    scenario = LESSONS["slope"].scenario(3)
    run = simulate(scenario).runs[0]
    goal = parse_goal("Settle within 6 hours, with a swing under $1 and tMSE over 2.5.", "lab")
    checks = [condition.check(scenario, run) for condition in goal]
    assert [check.value for check in checks] == [60 * run.settling_hours, run.swing, run.tmse]
    assert [check.is_met for check in checks] == [True, False, True]


def test_a_jammed_lane_meets_no_limit():
    scenario = LESSONS["fold"].scenario(1)
    [condition] = parse_goal("a swing under $1", "lab")
    run = simulate(scenario).runs[0]
    assert run.swing < 1
    assert not condition.check(scenario, run).is_met


@pytest.mark.parametrize(
    ("lines", "code", "named"),
    [
        ('goal = "1 + 1 == 2"', "goal_not_understood", "1 + 1 == 2"),
        ('goal = ""', "goal_not_understood", "Step 1"),
        ('goal = "meet the speed standard"', "goal_not_understood", "lab"),
        ('goal = "a swign under $1"', "goal_unknown_figure", "swign"),
        ('goal = "a swing under 1 minute"', "goal_wrong_unit", "in $"),
        ('goal = "settle, settle, settle, settle, settle"', "goal_too_long", "4"),
        ('goal = "settle"', "goal_for_whom", "hmisc"),
        ('goal = "settle"\ngoal_for = "pid"', "goal_for_whom", "pid"),
        (ASKED.replace('answer = "Up"', 'answer = "Left"'), "answer_not_a_choice", "Left"),
        ('preset = "i-880"', "two_families", "Step 1"),
        (ASKED + 'goal = "settle"', "two_tasks", "Step 1"),
    ],
)
def test_a_wrong_task_is_refused_by_name(lines, code, named):
    with refused(f"lesson.{code}", named):
        parse_lesson((HEAD + lines).encode())


def test_a_prediction_hides_its_answer_until_a_choice_which_the_link_keeps(ask):
    lesson = LESSONS["time-scales"]
    reason = lesson.steps[1].notice
    asked = ask(action={"name": "open_lesson", "value": "time-scales", "step": 1})
    assert asked["scenario"] == lesson.scenario(0).to_dict()
    assert reason not in asked["text"]
    assert outcome(asked) == []

    predict = {"name": "predict", "value": "time-scales", "step": 1}
    assert outcome(ask(action=predict | {"choice": 1})) == ["prediction_right"]
    assert outcome(ask(action=predict | {"choice": 9})) == []
    wrong = ask(action=predict | {"choice": 0})
    assert wrong["scenario"] == lesson.scenario(1).to_dict()
    assert reason in wrong["text"]
    assert outcome(wrong) == outcome(followed(ask, wrong)) == ["prediction_wrong"]

    second_try = ask(wrong["scenario"], predict | {"choice": 1}, **wrong["options"])
    assert outcome(second_try) == ["prediction_wrong"]
    other = ask(wrong["scenario"], {"name": "open_lesson", "value": "slope"}, **wrong["options"])
    assert other["options"]["lesson_answers"] == []


RELEASED_NAMES = (
    "slope time-scales momentum fixed-time fold seeking-against-pi learning-a-schedule "
    "queue-memory oscillation revenue a-real-lane"
)


@pytest.mark.parametrize("name", RELEASED_NAMES.split())
def test_a_released_link_still_opens_its_lesson(ask, name):
    reply = ask(action={"name": "open_address", "fragment": f"lesson={name}&lesson_step=1"})
    assert (reply["options"]["lesson"], reply["options"]["lesson_step"]) == (name, 1)
    assert LESSONS[name].title in reply["text"]
