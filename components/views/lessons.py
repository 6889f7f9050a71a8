"""Lessons: a question, a few live sliders, and something to predict, reach or notice."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from dash import html

from components.controls import widgets
from components.lessons import Lesson, catalogue
from components.state.page import Page
from components.views import how, lesson_tasks, playback, time_charts, tune, viability
from components.views.freeway import policies
from isc_core.errors import InputError, quoted
from isc_core.scenario.files import preset
from isc_core.scenario.paths import describe, title
from isc_core.scenario.schema import Scenario
from isc_core.wording import authored

TITLE = "Lessons"
HAS_PANEL = False
HAS_CARDS = True
_HEADINGS = {"lab": "In the lab", "freeway": "On the freeway"}


def render(page: Page) -> html.Div:
    lessons, faults = catalogue()
    lesson = lessons.get(page.options.lesson)
    if lesson is None or preset(lesson.preset).highway.family != page.scenario.highway.family:
        return _menu(lessons, faults)
    step = min(page.options.lesson_step, len(lesson.steps) - 1)
    charts = html.Div(_charts(page, lesson, step), className="lesson-charts")
    return html.Div([_text(page, lesson, step), charts], id="lesson")


def _menu(lessons: dict[str, Lesson], faults: Sequence[str]) -> html.Div:
    contents: list[Any] = [widgets.note("A lesson replaces your settings. Undo brings them back.")]
    for family, heading in _HEADINGS.items():
        entries = [
            _entry(name, lesson)
            for name, lesson in lessons.items()
            if preset(lesson.preset).highway.family == family
        ]
        if entries:
            contents += [html.H3(heading), html.Ul(entries)]
    contents += [widgets.note(fault, "caution") for fault in faults]
    menu = widgets.card("Choose a lesson", *contents, look="wide lessons")
    return html.Div(menu, className="grid", id="lesson-menu")


def _entry(name: str, lesson: Lesson) -> html.Li:
    opening = widgets.button(lesson.title, "open_lesson", value=name)
    return html.Li([opening, html.P(lesson.question)])


def _text(page: Page, lesson: Lesson, index: int) -> html.Section:
    step = lesson.steps[index]
    choice = lesson_tasks.chosen(lesson, page.options.lesson_answers, index)
    notice = widgets.prose(authored(step.notice), "notice")
    sliders = _sliders(page, lesson.sliders_at(index))
    body: list[Any] = [notice, sliders]
    if step.prediction and choice is None:
        body = [lesson_tasks.question(step.prediction, page.options.lesson, index)]
    elif step.prediction and choice is not None:
        body = [lesson_tasks.answer(step.prediction, choice), notice, sliders]
    elif step.goal:
        body = [notice, lesson_tasks.goal(page, lesson, index), sliders]
    return widgets.card(
        lesson.title,
        widgets.prose(authored(lesson.question), "note lesson-question"),
        *body,
        _steps(page, lesson, index),
        look="lesson",
    )


def _sliders(page: Page, paths: tuple[str, ...]) -> html.Div:
    sliders = []
    for wanted in paths:
        with suppress(InputError):  # its controller has been switched off
            path, parameter, _ = describe(page.scenario, wanted)
            label = title(page.scenario, path).removesuffix(parameter.symbol).strip()
            sliders.append(widgets.number(f"scenario.{path}", parameter, label=label))
    return html.Div(sliders, className="sliders")


def _steps(page: Page, lesson: Lesson, step: int) -> html.Div:
    answers = page.options.lesson_answers
    count = len(lesson.steps)

    def go(label: str, to: int, look: str = "") -> widgets.Widget:
        action = {"name": "open_lesson", "value": page.options.lesson, "step": to}
        return widgets.Widget(
            "Button", label=label, look=look, action=action, disabled=not 0 <= to < count
        )

    is_asking = lesson_tasks.is_asking(lesson, answers, step)
    has_moved = page.scenario != _opening(lesson, answers, step)
    progress = filter(None, [f"Step {step + 1} of {count}", lesson_tasks.tally(lesson, answers)])
    return widgets.row(
        go("Back", step - 1),
        go("Next", step + 1, "" if is_asking or step == count - 1 else "primary"),
        widgets.setter("All lessons", {"options.lesson": ""}),
        go("Reset step", step) if has_moved else None,
        _rehearsal_button(lesson) if lesson.rehearsal else None,
        widgets.note(" · ".join(progress)),
    )


def _opening(lesson: Lesson, answers: tuple[int | None, ...], step: int) -> Scenario:
    """Until a prediction is made, the step's own run would give its answer away."""
    if lesson_tasks.is_asking(lesson, answers, step):
        return lesson.scenario_before(step)
    return lesson.scenario(step)


def _rehearsal_button(lesson: Lesson) -> widgets.Widget:
    assumed = lesson.scenario().freeway.value_of_time
    return widgets.button("Watch it learn", "rehearse_with_model", value_of_time=assumed)


def _charts(page: Page, lesson: Lesson, step: int) -> list[Any]:
    if lesson_tasks.is_asking(lesson, page.options.lesson_answers, step):
        step = max(step - 1, 0)
    names = lesson.charts_at(step)
    if page.scenario.highway.family == "lab":
        charts = _lab_charts(page, names, lesson.theory)
    else:
        charts = policies.charts(page) | policies.people(page)
    return [charts[name] for name in names if name in charts]


def _lab_charts(page: Page, names: tuple[str, ...], has_theory: bool) -> dict[str, Any]:
    timeline = time_charts.timeline_of(page)
    theory = time_charts.theory_of(page, timeline, has_theory)
    charts: dict[str, Any] = time_charts.charts(timeline, theory)
    if {"field", "response", "cost"} & set(names):
        charts |= viability.charts(page)
    if set(how.PARTS) & set(names):
        charts |= how.parts(page, names)
    if "scales" in names:
        charts["scales"] = tune.scales_chart(page)
    if "traffic" in names:
        charts["traffic"] = playback.road_card(page)
    return charts


def _named(name: str) -> Lesson:
    lessons = catalogue()[0]
    if name not in lessons:
        raise InputError(f"There is no lesson {quoted(name)}. Try {', '.join(lessons)}.")
    return lessons[name]


def _show(page: Page, name: str, step: int, answers: tuple[int | None, ...]) -> None:
    lesson = _named(name)
    page.open(_opening(lesson, answers, step))
    page.choose(view="lessons", lesson=name, lesson_step=step, lesson_answers=answers)
    page.choose(segment=lesson.zone - 1, parked=(), live=False, by_hand=False)


def open_lesson(page: Page, value: str, step: int = 0) -> None:
    answers = page.options.lesson_answers if page.options.lesson == value else ()
    _show(page, value, step % len(_named(value).steps), answers)


def predict(page: Page, value: str, step: int, choice: int) -> None:
    """The first choice stands, so a second click changes nothing."""
    lesson = _named(value)
    step %= len(lesson.steps)
    earlier = page.options.lesson_answers if page.options.lesson == value else ()
    answers = [*earlier, *[None] * (step + 1 - len(earlier))]
    if lesson_tasks.is_asking(lesson, earlier, step):
        answers[step] = choice
    _show(page, value, step, tuple(answers))


def step_shown(page: Page) -> int:
    """For a link that does not say: the step whose scenario is on the page, or else the first."""
    lesson = catalogue()[0].get(page.options.lesson)
    steps = range(len(lesson.steps)) if lesson else ()
    return next((step for step in steps if lesson and lesson.scenario(step) == page.scenario), 0)


ACTIONS = (open_lesson, predict)
