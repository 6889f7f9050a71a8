from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from components import lessons
from isc_core import diagnose, simulate
from isc_core.lab.mechanism import record
from isc_core.lab.theory import ideal_flow, slope_along
from isc_core.lab.viability import cost_slice
from isc_core.model.controllers.base import SeekingController
from isc_core.scenario.paths import describe

LESSONS, FAULTS = lessons.catalogue()
RELEASED = Path(__file__).parents[1] / "fixtures/lessons/released.toml"


def policy_facts(run, start_hour):
    clock = start_hour + run.traces.hours

    def between(means):
        return lambda start, end: means[(start <= clock) & (clock <= end)]

    return SimpleNamespace(
        **vars(run.figures),
        queue=between(run.traces.queue[1]),
        toll=between(run.traces.toll[1].sum(axis=-1)),
        slowest_general_minutes=float(run.traces.general_minutes[1].max()),
    )


def third_period(scenario):
    """The figures that How it works shows, once the start has died away."""
    recording = record(scenario.alone(0), 0, 0)
    names = ("estimate", "true_slope", "lag")
    return SimpleNamespace(**{name: getattr(recording, name)[2] for name in names})


def facts(scenario):
    """The names that a claim may use."""
    result, names = simulate(scenario), dict(scenario)
    names["changed"] = lambda changes: SimpleNamespace(**facts(scenario.replace(changes)))
    if scenario.highway.family == "freeway":
        return names | {
            run.kind: policy_facts(run, scenario.conditions.start_hour)
            for run in result.policies.values()
        }
    summary, slope = result.summary(), slope_along([cost_slice(scenario, result.optimum, 0)])
    for controller, run, figures in zip(
        scenario.controllers, result.runs, summary["controllers"], strict=True
    ):
        own = SimpleNamespace(
            **figures,
            toll=run.final_nominal_toll.mean(),
            lowest_density=run.final_density.min(),
            highest_density=run.final_density.max(),
        )
        if isinstance(controller, SeekingController):
            own.bound_hours = controller.arrival_bound(result.optimum.kappa)
            own.arrival_hours = ideal_flow(
                controller, slope, np.array([scenario.run.u0]), scenario.run.hours
            ).arrival_hours
        names[controller.kind] = own
    return names | {
        "viability": SimpleNamespace(**summary["viability"]),
        "loop": lambda: third_period(scenario),
        "diagnosis": diagnose(scenario),
    }


def test_every_lesson_loads():
    assert (len(LESSONS), FAULTS) == (12, [])
    assert list(LESSONS)[-3:] == ["oscillation", "revenue", "a-real-lane"]


@pytest.mark.parametrize("name", LESSONS)
def test_every_claim_holds(name):
    lesson = LESSONS[name]
    steps = [SimpleNamespace(**facts(lesson.scenario(index))) for index in range(len(lesson.steps))]
    assert all(step.claims for step in lesson.steps)
    false = [
        claim
        for step, known in zip(lesson.steps, steps, strict=True)
        for claim in step.claims
        if not eval(claim, vars(known) | {"steps": steps})
    ]
    assert false == []


@pytest.mark.parametrize("name", LESSONS)
def test_a_lessons_sliders_reach_each_of_its_steps(name):
    lesson = LESSONS[name]
    for step in range(len(lesson.steps)):
        for path in lesson.sliders_at(step):
            _, parameter, value = describe(lesson.scenario(step), path)
            assert value == 0 or parameter.slider[0] <= value <= parameter.slider[1]


@pytest.mark.parametrize("name", LESSONS)
def test_no_slider_runs_into_a_refusal(name):
    lesson = LESSONS[name]
    for step in range(len(lesson.steps)):
        scenario = lesson.scenario(step)
        for path in lesson.sliders_at(step):
            for end in describe(scenario, path)[1].slider:
                assert describe(scenario.replace({path: end}), path)[2] == end


def test_a_lecturer_adds_a_lesson_and_a_broken_one_is_named(tmp_path, monkeypatch, ask, short):
    text = RELEASED.read_text(encoding="utf-8")
    (tmp_path / "mine.toml").write_text(
        text.replace("Momentum and", "Mon élan and"), encoding="utf-16"
    )
    (tmp_path / "broken.toml").write_text(text.replace('"hmisc.k"', '"hmisc.kk"'), encoding="utf-8")
    monkeypatch.setenv("TOLL_TUNER_LESSONS", str(tmp_path))
    menu = ask(short, view="lessons")["text"]
    assert "Mon élan" in menu
    assert "broken.toml is left out. 'hmisc.kk' is not a number" in menu
    assert (
        ask(short, {"name": "open_lesson", "value": "mine", "step": 1})["scenario"]["controllers"][
            1
        ]["t_reset"]
        == 0.5
    )


def test_the_real_lanes_lesson_charts_its_slowest_zone():
    lesson = LESSONS["a-real-lane"]
    lowest = simulate(lesson.scenario()).runs[0].traces.express_speed[1].min(axis=0)
    assert lesson.zone == lowest.argmin() + 1
