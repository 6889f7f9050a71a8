import math

import pytest
from playwright.sync_api import expect

from components.lessons import catalogue
from isc_core.scenario.paths import describe
from isc_core.wording import authored

LESSONS = catalogue()[0]
FIRST_CHART = ".lesson-charts :is(.plot, .how-canvas)"


def expect_outcome(dashboard, code):
    expect(dashboard.page.locator(".lesson-task")).to_have_attribute("data-outcome", code)


def test_a_goal_fails_then_passes_after_a_slider_moves_and_its_link_shows_that(dashboard):
    page = dashboard.open("lesson=time-scales&lesson_step=3").page
    expect_outcome(dashboard, "lesson.goal_missed")
    slider = page.locator(".lesson input[type=range]")
    low, high = describe(dashboard.scenario, "dither.eps_p")[1].slider
    share = math.log(0.5 / low) / math.log(high / low)
    slider.fill(str(round(share * int(slider.get_attribute("max")))))
    expect_outcome(dashboard, "lesson.goal_reached")
    dashboard.open(dashboard.settle().page.evaluate("location.hash")[1:])
    expect_outcome(dashboard, "lesson.goal_reached")
    dashboard.check_access()
    dashboard.click("Reset step")
    expect_outcome(dashboard, "lesson.goal_missed")


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_opens_from_its_link_steps_through_and_fits_a_phone(dashboard, name):
    lesson = LESSONS[name]
    page = dashboard.open(f"lesson={name}").page
    sliders = page.locator(".lesson input:is([type=range], [role=switch])")
    for index, step in enumerate(lesson.steps):
        notice = page.get_by_text(authored(step.notice))
        if index:
            dashboard.click("Next")
        if step.prediction:
            expect(notice).to_have_count(0)
            dashboard.click(authored(step.prediction.answer))
            expect_outcome(dashboard, "lesson.prediction_right")
        expect(notice).to_be_visible()
        expect(page.locator(FIRST_CHART).first).to_be_visible()
        assert dashboard.scenario == lesson.scenario(index)
        assert sliders.count() == len(lesson.sliders_at(index))

    page.set_viewport_size({"width": 390, "height": 800})
    dashboard.reload()
    sliders.first.evaluate("node => node.scrollIntoView()")
    expect(page.locator(FIRST_CHART).first).to_be_in_viewport(ratio=0.95)


def test_the_time_of_arrival_is_drawn_with_no_clock_in_sight(dashboard):
    page = dashboard.open("lesson=fixed-time").page
    page.wait_for_function(
        """() => {
            const canvas = document.querySelector(".lesson-charts .how-canvas canvas");
            const { width, height } = canvas;
            return canvas.getContext("2d").getImageData(0, 0, width, height).data.some(Boolean);
        }"""
    )
    expect(page.locator(".how-clock")).to_be_hidden()


def test_a_freeway_lesson_that_was_opened_from_the_lab_is_undone(dashboard):
    own = dashboard.open().type("highway.demand", "2300").scenario
    lesson = LESSONS["revenue"]
    dashboard.click("Lessons").click(lesson.title)
    assert dashboard.scenario == lesson.scenario()
    assert dashboard.click("Undo").scenario == own
