"""A live run: changes at the playhead, the visitor's own race, and a crash on the freeway."""

import re

import pytest
from playwright.sync_api import expect

from isc_core import load_scenario, simulate
from isc_core.scenario.links import to_token
from isc_core.wording import number
from tests.browser.driver import Dashboard, serious_faults

RACE = load_scenario("four-controllers").replace({"run.starts": 2})


def open_at(dashboard, tenths, scenario=RACE):
    dashboard.open(f"s={to_token(scenario)}")
    seek(dashboard, tenths)
    return dashboard.page


def seek(dashboard, tenths):
    playhead = dashboard.page.get_by_role("slider", name="Playhead on the charts")
    playhead.press("Home")
    for _ in range(tenths):
        playhead.press("PageUp")


def scenario_of(dashboard):
    """From the link itself, as the address bar waits for the charts."""
    link = dashboard.settle().page.evaluate("tollTuner.link()")
    dashboard.page.wait_for_function("link => location.href === link", arg=link)
    return dashboard.scenario


def live_switch(dashboard):
    return dashboard.page.get_by_role("switch", name="Live", exact=True)


def drag(slider, *shares):
    box = slider.bounding_box()
    middle = box["y"] + box["height"] / 2
    mouse = slider.page.mouse
    mouse.move(box["x"] + box["width"] * shares[0], middle)
    mouse.down()
    for share in shares[1:]:
        mouse.move(box["x"] + box["width"] * share, middle, steps=4)
        slider.page.wait_for_timeout(150)
    mouse.up()


def test_a_drag_during_playback_is_one_event_and_one_undo(dashboard):
    open_at(dashboard, 2)
    live_switch(dashboard).click()
    dashboard.click("Play")
    drag(dashboard.slider("controllers.0.k"), 0.3, 0.4, 0.5)
    dashboard.click("Pause")
    scenario = scenario_of(dashboard)
    (event,) = scenario.events
    assert event.minutes >= 45
    assert scenario.copy_with(events=None) == RACE
    shown = float(dashboard.box("controllers.0.k").input_value())
    assert event.changes == {"controllers.gisc.k": shown}
    assert scenario_of(dashboard.click("Undo")) == RACE


def test_typed_values_are_inserted_in_order_and_shown_at_the_playhead(dashboard):
    open_at(dashboard, 6)
    live_switch(dashboard).click()
    dashboard.type("highway.demand", "2600")
    seek(dashboard, 2)
    expect(dashboard.box("highway.demand")).to_have_value("2170")
    dashboard.type("highway.demand", "1900")
    events = scenario_of(dashboard).events
    assert [(each.minutes, each.changes["highway.demand"]) for each in events] == [
        (45, 1900),
        (135, 2600),
    ]
    seek(dashboard, 7)
    expect(dashboard.box("highway.demand")).to_have_value("2600")
    dashboard.type("highway.demand", "lots")
    expect(dashboard.alert).to_contain_text("Demand")
    assert scenario_of(dashboard).events == events
    dashboard.unfold("horizon")
    assert scenario_of(dashboard.type("run.u0", "8")).run.u0 == 8


def test_a_surge_and_a_crash_travel_and_can_be_removed(dashboard):
    page = open_at(dashboard, 4)
    page.get_by_role("button", name="Demand surge").dblclick()
    expect(live_switch(dashboard)).to_be_checked()
    seek(dashboard, 6)
    scenario = scenario_of(dashboard.click("Crash now"))
    assert [(each.minutes, each.changes) for each in scenario.events] == [
        (90, {"highway.demand": 2900})
    ]
    (crash,) = scenario.days.incidents
    assert (crash.lanes, crash.capacity_cut, crash.hours) == ("express", 0.2, (2.25, 2.5))
    dashboard.reload().click("2 events")
    assert serious_faults(page) == []
    for _ in range(2):
        page.get_by_role("list", name="Events").get_by_role("button").first.click()
        dashboard.settle()
    assert scenario_of(dashboard) == RACE
    assert scenario_of(dashboard.click("Undo").click("Undo")) == scenario


def test_a_live_run_plays_on_past_its_horizon(tab, url):
    dashboard = Dashboard(tab, url).open(f"s={to_token(RACE)}")
    dashboard.click("Demand surge")
    tab.get_by_label("Playback speed").select_option("8")
    expect(tab.locator(".transport > output")).to_contain_text(re.compile(r"^([4-9]|\d\d+) h"))
    assert scenario_of(dashboard.click("Pause")).run.minutes >= 450
    undone = scenario_of(dashboard.click("Undo"))
    assert undone.events is None
    assert undone.run.minutes >= 450
    assert dashboard.faults == []


def test_the_visitor_steers_and_is_scored_like_a_controller(dashboard):
    page = open_at(dashboard, 10)
    dashboard.click("Set the toll yourself")
    wheel = page.get_by_role("slider", name="Your toll", exact=True)
    expect(wheel).to_be_focused()
    expect(page.locator("[data-curve=cost] canvas")).to_be_hidden()
    expect(page.locator(".verdict").filter(visible=True)).to_have_count(0)
    wheel.press("PageDown")
    expect(page.locator(".toll-sign b")).to_have_text("$9.00")
    drag(wheel, 0.5, 0.4, 0.3)
    toll = float(wheel.input_value())
    dashboard.click("Finish")
    expect(dashboard.button("Try again")).to_be_visible()
    scenario = scenario_of(dashboard)
    assert scenario.events[-1].changes == {"controllers.you.toll": toll}
    assert toll == pytest.approx(4.5, abs=0.4)
    score = simulate(scenario).runs[-1].mean_cost
    expect(page.locator(".lead-sentence")).to_contain_text(number(score))
    expect(page.locator("[data-curve=cost] canvas")).to_be_visible()
    assert scenario_of(dashboard.click("Leave the race")) == RACE


def test_a_finger_steers_the_toll_on_a_phone(browser, url):
    size = {"width": 390, "height": 800}
    with browser.new_context(viewport=size, has_touch=True, is_mobile=True) as context:
        page = context.new_page()
        phone = Dashboard(page, url).open(f"s={to_token(RACE)}")
        phone.button("Set the toll yourself").tap()
        wheel = page.get_by_role("slider", name="Your toll", exact=True)
        box = wheel.bounding_box()
        touch = context.new_cdp_session(page)
        for kind, share in [("Start", 0.66), ("Move", 0.5), ("Move", 0.3), ("End", None)]:
            point = {"x": box["x"] + box["width"] * (share or 0), "y": box["y"] + box["height"] / 2}
            gesture = {"type": f"touch{kind}", "touchPoints": [point] if share else []}
            touch.send("Input.dispatchTouchEvent", gesture)
        expect(phone.button("Pause")).to_be_visible()  # the first move has started the clock
        phone.button("Finish").tap()
        expect(phone.button("Try again")).to_be_visible()
        toll = scenario_of(phone).events[-1].changes["controllers.you.toll"]
        assert toll == pytest.approx(4.5, abs=0.7)


def test_a_crash_on_the_freeway_starts_at_the_playhead(dashboard):
    page = dashboard.open("preset=freeway-one-zone&view=road").page
    before = scenario_of(dashboard)
    page.get_by_role("slider", name="Time", exact=True).fill("30")
    hours, minutes = map(int, page.locator(".playback .reading b").inner_text().split(":"))
    crash = scenario_of(dashboard.click("Crash now")).days.incidents[-1]
    start = 60 * before.days.start_hour + crash.start_minutes
    assert start == pytest.approx(60 * hours + minutes, abs=1)
    expect(page.locator(".road .incident")).to_have_count(1)
    assert scenario_of(dashboard.click("Undo")) == before


def test_a_live_run_says_so_when_it_cannot_grow(dashboard):
    longest = RACE.replace(
        {
            "controllers": [{"kind": "fixed", "toll": 5}],
            "highway.eps_0": 1,
            "dither.eps_p": 1,
            "run.minutes": 527_040,
        }
    )
    page = open_at(dashboard, 10, longest)
    expect(page.locator(".live-stop")).to_have_count(0)
    live_switch(dashboard).click()
    expect(page.locator(".live-stop")).to_contain_text("527,040")


def test_a_slider_that_contradicts_another_is_refused_and_blocks_nothing(dashboard):
    open_at(dashboard, 2, RACE.replace({"hmisc.t_reset": 0.11}))
    live_switch(dashboard).click()
    dashboard.slider("controllers.1.t0").press("End")
    expect(dashboard.settle().alert).to_be_visible()
    seek(dashboard, 4)
    (event,) = scenario_of(dashboard.click("Demand surge")).events
    assert event.minutes == 90
