"""Lessons: a question, a few live sliders, and what to notice."""

from contextlib import suppress
from typing import Any

from dash import html

from components.controls import widgets
from components.lessons import Lesson, catalogue
from components.state.page import Page
from components.views import how, time_charts, tune, viability
from components.views.freeway import policies
from isc_core.errors import InputError, quoted
from isc_core.scenario.files import preset
from isc_core.scenario.paths import describe, title
from isc_core.wording import authored

TITLE = "Lessons"
HAS_PANEL = False


def render(page: Page) -> html.Div:
    lessons, faults = catalogue()
    lesson = lessons.get(page.options.lesson)
    if lesson is None or preset(lesson.preset).highway.family != page.scenario.highway.family:
        buttons = [
            widgets.button(f"{each.title}: {each.question}", "open_lesson", value=name)
            for name, each in lessons.items()
        ]
        cautions = [widgets.note(fault, "caution") for fault in faults]
        menu = widgets.card(
            "Choose a lesson",
            widgets.note("Each replaces the settings; Undo brings yours back."),
            *buttons,
            *cautions,
            look="wide lessons",
        )
        return html.Div(menu, className="grid", id="lesson-menu")
    return widgets.grid("lesson", _text(page, lesson), *_charts(page, lesson))


def _text(page: Page, lesson: Lesson) -> html.Section:
    name, last = page.options.lesson, len(lesson.steps) - 1
    step = min(page.options.lesson_step, last)
    sliders = []
    for wanted in lesson.sliders:
        with suppress(InputError):  # its controller has been switched off
            path, parameter, _ = describe(page.scenario, wanted)
            label = title(page.scenario, path).removesuffix(parameter.symbol).strip()
            sliders.append(widgets.number(f"scenario.{path}", parameter, label=label))

    def go(label: str, to: int, look: str = "") -> widgets.Widget:
        action = {"name": "open_lesson", "value": name, "step": to}
        return widgets.Widget(
            "Button", label=label, look=look, action=action, disabled=not 0 <= to <= last
        )

    moved = page.scenario != lesson.scenario(step)
    return widgets.card(
        f"{lesson.title}: {lesson.question}",
        widgets.prose(authored(lesson.steps[step].notice), "notice"),
        html.Div(sliders, className="sliders"),
        widgets.row(
            go("Back", step - 1),
            go("Next", step + 1, "primary"),
            widgets.note(f"Step {step + 1} of {last + 1}"),
            widgets.setter("All lessons", {"options.lesson": ""}),
            go("Back to this step's settings", step) if moved else None,
            _rehearsal_button(lesson) if lesson.rehearsal else None,
        ),
        look="wide lesson",
    )


def _rehearsal_button(lesson: Lesson) -> widgets.Widget:
    assumed = lesson.scenario().freeway.value_of_time
    return widgets.button("Watch it learn", "rehearse_with_model", value_of_time=assumed)


def _charts(page: Page, lesson: Lesson) -> list[Any]:
    is_lab = page.scenario.highway.family == "lab"
    charts = _lab_charts(page, lesson) if is_lab else policies.charts(page) | policies.people(page)
    return [charts[name] for name in lesson.charts if name in charts]


def _lab_charts(page: Page, lesson: Lesson) -> dict[str, widgets.Widget]:
    timeline = time_charts.timeline_of(page)
    charts = time_charts.charts(timeline, time_charts.theory_of(page, timeline, lesson.theory))
    if {"field", "response", "cost"} & set(lesson.charts):
        charts |= viability.charts(page)
    if set(how.PARTS) & set(lesson.charts):
        charts |= how.parts(page, lesson.charts)
    if "scales" in lesson.charts:
        charts["scales"] = tune.scales_chart(page)
    return charts


def open_lesson(page: Page, value: str, step: int = 0) -> None:
    lessons = catalogue()[0]
    if value not in lessons:
        raise InputError(f"There is no lesson {quoted(value)}. Try {', '.join(lessons)}.")
    step %= len(lessons[value].steps)
    page.open(lessons[value].scenario(step))
    page.choose(view="lessons", lesson=value, lesson_step=step, parked=())
    page.choose(segment=lessons[value].zone - 1)


def step_shown(page: Page) -> int:
    """For a link that does not say: the step whose scenario is on the page, or else the first."""
    lesson = catalogue()[0].get(page.options.lesson)
    steps = range(len(lesson.steps)) if lesson else ()
    return next((step for step in steps if lesson and lesson.scenario(step) == page.scenario), 0)


ACTIONS = (open_lesson,)
