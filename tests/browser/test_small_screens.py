"""Phones and small projectors: what a finger does, and what fits."""

from itertools import combinations

import pytest
from playwright.sync_api import expect

from isc_core import load_scenario
from isc_core.scenario.links import to_token
from tests.browser.driver import Dashboard

RANGES = "node => ['xaxis', 'yaxis'].map(axis => node._fullLayout[axis].range)"


def axes(dashboard, chart):
    return dashboard.plot(chart).locator(".nsewdrag")


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag_across(dashboard, chart):
    (x, y), mouse = middle(axes(dashboard, chart)), dashboard.page.mouse
    mouse.move(x, y)
    mouse.down()
    mouse.move(x + 50, y - 50, steps=2)
    mouse.up()
    return dashboard.settle().plot(chart).evaluate(RANGES)


def test_on_a_phone_a_tap_reads_a_chart_a_swipe_scrolls_and_a_lesson_fits_sideways(browser, url):
    size = {"width": 390, "height": 800}
    with browser.new_context(viewport=size, has_touch=True, is_mobile=True) as context:
        page = context.new_page()
        phone = Dashboard(page, url).open("lesson=fixed-time")
        plot, (x, y) = phone.plot("toll"), middle(axes(phone, "toll"))
        whole = plot.evaluate(RANGES)
        plot.evaluate("node => { node.on('plotly_click', () => { window.clicked = true; }); }")
        page.touchscreen.tap(x, y)
        page.mouse.move(1, 1)  # as a browser does by itself, where a mouse is parked
        assert "GISC" in phone.settle().plot("toll").locator(".hoverlayer").text_content()
        assert page.evaluate("window.clicked")
        page.get_by_role("heading", name="Toll Tuner").tap()
        expect(plot.locator(".hoverlayer")).to_be_empty()

        touch = context.new_cdp_session(page)
        for kind, rise in [("Start", 0), ("Move", 30), ("Move", 60), ("Move", 90), ("End", None)]:
            points = [] if rise is None else [{"x": x, "y": y - rise}]
            touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
        assert phone.settle().page.locator("main").evaluate("node => node.scrollTop") > 30
        assert plot.evaluate(RANGES) == whole

        page.set_viewport_size({"width": 844, "height": 390})
        phone.open("lesson=fixed-time")
        expect(plot).to_be_in_viewport(ratio=1)
        expect(page.locator(".lesson input[type=range]").first).to_be_in_viewport(ratio=1)
        assert phone.faults == []


def test_a_zoom_ends_with_the_whole_run_or_with_another_scenario(dashboard):
    whole = dashboard.open("preset=tour&view=road").plot("toll").evaluate(RANGES)
    assert drag_across(dashboard, "toll")[0] != whole[0]
    dashboard.click("Simulate").click("Show the whole run")
    dashboard.page.evaluate("tollTuner.set({'options.view': 'road'})")
    assert dashboard.settle().plot("toll").evaluate(RANGES) == whole

    whole = dashboard.click("Viability").plot("field").evaluate(RANGES)
    zoomed = drag_across(dashboard, "field")
    assert zoomed[1] != whole[1]
    assert dashboard.click("Dark").plot("field").evaluate(RANGES) == zoomed
    dashboard.page.evaluate("location.hash = 'preset=tour&view=viability'")
    dashboard.page.wait_for_url("**#s=*")
    assert dashboard.settle().plot("field").evaluate(RANGES) == whole


def test_a_small_projector_shows_the_charts_and_long_numbers_whole(dashboard):
    page = dashboard.page
    page.set_viewport_size({"width": 1024, "height": 768})
    long = {"controllers.0.k": 0.00123457, "highway.demand": 1234.567}
    dashboard.open(f"s={to_token(load_scenario('tour').replace(long))}")
    for presenting in (False, True):
        if presenting:
            dashboard.click("Present").click("Show")
            page.get_by_label("Gradient (GISC): Gain").check()
            page.get_by_label("Highway: Demand").check()
            dashboard.settle().close_menu()
        for path, value in long.items():
            box = dashboard.box(path)
            expect(box).to_have_value(str(value))
            assert box.evaluate("box => box.scrollWidth <= box.clientWidth")
            assert dashboard.slider(path).bounding_box()["width"] >= 200
    for chart in ("density", "toll", "mse"):
        expect(dashboard.plot(chart)).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("count", [10, 20])
def test_sections_names_are_inside_the_drawing_and_clear_of_each_other(dashboard, count):
    scenario = load_scenario("freeway-one-zone").replace({"run.starts": 1, "run.minutes": 30})
    section = scenario.to_dict()["highway"]["sections"][0] | {"length": 0.5}
    sections = [section | {"name": "Harbour Boulevard North"}] * count
    dashboard.open(f"s={to_token(scenario.replace({'highway.sections': sections}))}&view=road")
    labels = dashboard.page.locator(".road .section text")
    measure = "nodes => nodes.map(node => node.getBoundingClientRect().toJSON())"
    boxes, (road,) = (
        each.evaluate_all(measure) for each in (labels, dashboard.page.locator("svg.road"))
    )
    last = labels.last.text_content()
    assert last == "10 Harbour Boulevard North" if count == 10 else last.endswith("…")
    for box in boxes:
        assert road["left"] <= box["left"] < box["right"] <= road["right"]
        assert box["bottom"] <= road["bottom"]
    for one, later in combinations(boxes, 2):
        assert one["top"] != later["top"] or one["right"] <= later["left"]
