"""The bar, the panel and Present."""

import pytest
from playwright.sync_api import expect

from components.frame.workspaces import WORKSPACES
from isc_core import load_scenario
from isc_core.scenario.links import to_token
from tests.browser.driver import Dashboard

CHARTS = ("toll", "density", "mse")
FIRST_SLIDERS = (
    *("controllers.0.k", "controllers.1.k", "controllers.1.t0", "controllers.1.t_reset"),
    *("controllers.2.k", "controllers.2.alpha", "controllers.2.eps_f"),
    *("dither.eps_a", "dither.eps_p", "highway.demand", "highway.eps_0", "objective.rho_ref"),
)
# Text in the document, the values in boxes and lists, and whatever is written on a canvas.
WORDS_ON_SCREEN = """() => {
    const isShown = node => {
        const box = node.getBoundingClientRect();
        return node.checkVisibility() && box.width > 1 && box.top < innerHeight;
    };
    const texts = [];
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
        if (isShown(walker.currentNode.parentElement)) texts.push(walker.currentNode.data);
    }
    for (const node of document.querySelectorAll("select, input[type=text]")) {
        if (isShown(node)) texts.push(node.selectedOptions?.[0].text ?? node.value);
    }
    for (const written of writtenByCanvas.values()) texts.push(...written);
    return texts.join(" ").split(/\\s+/).filter(word => /[\\p{L}\\p{N}]/u.test(word));
}"""
RECORD_CANVAS_TEXT = """{
    const context = CanvasRenderingContext2D.prototype;
    const fillText = context.fillText;
    window.writtenByCanvas = new Map();
    context.fillText = function (text, ...place) {
        writtenByCanvas.set(this, new Set(writtenByCanvas.get(this)).add(text));
        fillText.call(this, text, ...place);
    };
}"""


def area(locator):
    box = locator.bounding_box()
    return box["width"] * box["height"]


def test_the_first_screen_has_few_words_and_long_sliders(tab, url):
    tab.emulate_media(reduced_motion="reduce")
    tab.add_init_script(RECORD_CANVAS_TEXT)
    Dashboard(tab, url).open()
    tab.wait_for_function("() => writtenByCanvas.size > 3")
    words = tab.evaluate(WORDS_ON_SCREEN)
    assert 100 < len(words) <= 230
    for path in FIRST_SLIDERS:
        slider = tab.locator(f'input[type=range][data-path="scenario.{path}"]')
        expect(slider).to_be_in_viewport(ratio=1)
        assert slider.bounding_box()["width"] >= 200
    expect(tab.get_by_role("switch", name="Keep momentum")).to_be_in_viewport(ratio=1)
    expect(tab.get_by_text("More settings")).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("workspace", WORKSPACES.values(), ids=WORKSPACES)
def test_the_bar_is_one_row_of_at_most_six_tabs_that_reach_every_view(dashboard, workspace):
    page = dashboard.open(f"preset={workspace.preset}").page
    assert page.locator(".tabs").get_by_role("button").count() <= 6
    assert page.locator("header").bounding_box()["height"] < 60
    reached = [name for names in workspace.tabs_with_more().values() for name in names]
    assert sorted(reached) == sorted(workspace.views)


def test_a_menu_works_by_keyboard(dashboard):
    page = dashboard.open().page
    more = page.get_by_role("button", name="More", exact=True)
    more.press("Enter")
    page.keyboard.press("Escape")
    expect(more).to_have_attribute("aria-expanded", "false")
    for key in ("Enter", "ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_role("button", name="Draw the map")).to_be_visible()
    expect(more).to_be_focused()
    expect(more).to_have_attribute("aria-current", "page")


@pytest.mark.parametrize(
    ("view", "has_panel", "has_cards"),
    [("race", True, False), ("how", False, False), ("road", True, True)],
)
def test_the_panel_and_the_cards_show_only_where_they_matter(dashboard, view, has_panel, has_cards):
    page = dashboard.open(f"view={view}").page
    expect(page.locator("#controls")).to_be_visible(visible=has_panel)
    expect(page.locator("#verdicts")).to_be_visible(visible=has_cards)


def test_folds_stay_as_they_were_left_when_the_panel_changes(dashboard):
    page = dashboard.open().click("Settings of Dither").page
    dashboard.choose("Model", "dynamic")
    expect(page.get_by_label("Model", exact=True)).to_be_visible()
    expect(page.get_by_role("slider", name="Dither amplitude")).to_have_count(0)


def test_present_has_bigger_charts_no_toolbar_and_only_the_picked_sliders(dashboard):
    page = dashboard.open().page
    before = {name: area(dashboard.plot(name)) for name in CHARTS}
    dashboard.click("Present")
    expect(page.locator("header").get_by_role("button")).to_have_text(["Show", "Leave"])
    expect(page.locator("#controls")).to_be_hidden()

    dashboard.click("Show")
    page.get_by_label("Highway: Demand").check()
    page.keyboard.press("Escape")
    expect(page.locator("#controls").get_by_role("slider")).to_have_count(1)
    dashboard.type("highway.demand", "2400")
    assert dashboard.reload().scenario.highway.demand == 2400
    expect(page.locator("#controls").get_by_role("slider")).to_have_count(1)
    for name in CHARTS:
        expect(dashboard.plot(name)).to_be_in_viewport(ratio=1)
        assert area(dashboard.plot(name)) > before[name]

    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Share")).to_be_visible()
    expect(page.get_by_text("More settings")).to_be_visible()


@pytest.mark.parametrize("pinned_minutes", [60, 222])
def test_the_ripple_fills_the_chart_with_a_shorter_run_pinned(dashboard, pinned_minutes):
    shorter = dashboard.open().scenario.replace({"run.minutes": pinned_minutes})
    dashboard.open(f"pinned={to_token(shorter)}").click("Zoom to the ripple")
    start, end = map(float, dashboard.plot("toll").get_attribute("data-span").split())
    assert (start, end) == pytest.approx((225 - 8 * 60 * shorter.dither.period, 225))


@pytest.mark.parametrize(
    ("preset", "view"),
    [("tour", view) for view in ("map", "robustness", "data")]
    + [("freeway-one-zone", view) for view in ("recommend", "check", "learn", "alternatives")],
)
def test_a_form_opens_above_a_picture_of_its_result(dashboard, preset, view):
    page = dashboard.open(f"s={to_token(load_scenario(preset))}&view={view}").page
    expect(page.locator(".preview svg")).to_be_in_viewport(ratio=0.5)
