"""What a lesson's step gives the student to do: a prediction to make, or a goal to reach."""

from contextlib import suppress
from typing import Any

from dash import html

from components.controls import widgets
from components.lessons import Lesson, Prediction
from components.lessons.goals import Check, verdict
from components.state.page import Page
from isc_core.errors import InputError
from isc_core.findings import Finding
from isc_core.scenario.paths import describe
from isc_core.scenario.schema import Scenario
from isc_core.wording import authored, counted


def chosen(lesson: Lesson, answers: tuple[int | None, ...], step: int) -> str | None:
    """The student's choice at this step. One that the step does not offer counts as none."""
    prediction = lesson.steps[step].prediction
    place = answers[step] if step < len(answers) else None
    if prediction is None or place is None or not 0 <= place < len(prediction.choices):
        return None
    return prediction.choices[place]


def is_asking(lesson: Lesson, answers: tuple[int | None, ...], step: int) -> bool:
    return lesson.steps[step].prediction is not None and chosen(lesson, answers, step) is None


def question(prediction: Prediction, name: str, step: int) -> html.Div:
    buttons = [
        widgets.button(authored(text), "predict", value=name, step=step, choice=place)
        for place, text in enumerate(prediction.choices)
    ]
    asked = widgets.prose(authored(prediction.question), "notice")
    return html.Div([html.H3("Make a prediction"), asked, *buttons], className="lesson-task")


def answer(prediction: Prediction, choice: str) -> html.Div:
    if choice == prediction.answer:
        outcome = Finding("lesson.prediction_right", f"Right: {authored(choice)}")
    else:
        text = f"You chose “{authored(choice)}”. The answer: {authored(prediction.answer)}"
        outcome = Finding("lesson.prediction_wrong", text)
    return _task(outcome, widgets.note(authored(prediction.question)), _status(outcome))


def tally(lesson: Lesson, answers: tuple[int | None, ...]) -> str:
    """How the predictions have gone so far, if any has been made."""
    marks = []
    for index, step in enumerate(lesson.steps):
        choice = chosen(lesson, answers, index)
        if step.prediction and choice is not None:
            marks.append(choice == step.prediction.answer)
    return f"{sum(marks)} of {counted(len(marks), 'prediction')} right" if marks else ""


def goal(page: Page, lesson: Lesson, step: int) -> html.Div:
    outcome, checks = judge(page, lesson, step)
    counts = outcome.code in ("lesson.goal_reached", "lesson.goal_missed")
    rows = []
    for check in checks:
        mark = "…"
        if counts:
            mark = "✓" if check.is_met else "✗"
        cells = [html.Span(mark), html.Span(check.wanted), html.B(check.present)]
        rows.append(html.Li(cells, className="met" if counts and check.is_met else "unmet"))
    start = lesson.scenario(step)
    label = start.labels[start.ids.index(lesson.judged(step))]
    return _task(outcome, html.H3(f"Goal for {label}"), html.Ul(rows), _status(outcome))


def judge(page: Page, lesson: Lesson, step: int) -> tuple[Finding, list[Check]]:
    """A goal counts only in the full run, with nothing changed but the step's own sliders."""
    scenario = page.scenario
    identity = lesson.judged(step)
    off_course = Finding(
        "lesson.goal_other_settings",
        "The goal counts only if you use this step's sliders, and another setting has changed. "
        "Press Reset step.",
    )
    if identity not in scenario.ids:
        return off_course, []
    race = page.result if scenario.highway.family == "lab" else page.freeway
    run: Any = race.runs[scenario.ids.index(identity)]
    checks = [condition.check(scenario, run) for condition in lesson.conditions(step)]
    if page.is_coarse:
        return Finding("lesson.goal_checking", "Checking with the full run…"), checks
    if not _only_sliders_moved(scenario, lesson, step):
        return off_course, checks
    is_accurate = scenario.highway.family != "lab" or run.warning is None
    return verdict(checks, is_accurate), checks


def _only_sliders_moved(scenario: Scenario, lesson: Lesson, step: int) -> bool:
    with suppress(InputError):  # a slider's controller has been switched off
        moved = {path: describe(scenario, path)[2] for path in lesson.sliders_at(step)}
        return lesson.scenario(step).replace(moved) == scenario
    return False


def _status(outcome: Finding) -> html.P:
    return html.P(str(outcome), className="outcome", role="status")


def _task(outcome: Finding, *children: Any) -> html.Div:
    marked: dict[str, Any] = {"data-outcome": outcome.code}
    return html.Div(list(children), className="lesson-task", **marked)
