"""A click that comes twice, early or late does what its button says."""

import re
from urllib.parse import unquote

from playwright.sync_api import expect

from isc_core import load_scenario
from isc_core.scenario.links import to_token

QUICK = load_scenario("tour").replace({"run.starts": 2, "gisc.k": 0.002}).alone(0)
PRICES = "$5 peak, $2 off-peak"

# It clicks as soon as the lines have moved, which is before Plotly has the new figure.
EXPORT_AT_ONCE = """chart => new MutationObserver((_, observer) => {
    observer.disconnect();
    chart.querySelector("button[aria-label$=SVG]").click();
}).observe(chart.querySelector(".plot"), {attributeFilter: ["data-drawn"]})"""
CLICK_TWICE = "button => { button.click(); button.click(); }"


def lines_in(picture):
    lines = re.findall(r'class="js-line" d="([^"]+)"', picture.read_text(encoding="utf-8"))
    assert lines
    return lines


def test_an_export_straight_after_a_change_is_of_the_new_run(dashboard):
    page = dashboard.open(f"s={to_token(QUICK)}&view=road").page
    chart = page.locator("[data-chart=toll]")
    button = chart.locator("button[aria-label$=SVG]").get_attribute("aria-label")
    before = lines_in(dashboard.download(button))
    chart.evaluate(EXPORT_AT_ONCE)
    with page.expect_download() as hasty:
        dashboard.type("highway.demand", "2200")
    assert lines_in(hasty.value.path()) == lines_in(dashboard.download(button)) != before


def test_a_double_click_on_apply_is_one_step_and_pins_the_run_before(dashboard):
    page = dashboard.open(f"s={to_token(QUICK)}&view=tune").click("Auto-tune").page
    page.get_by_role("button", name="Apply", exact=True).evaluate(CLICK_TWICE)
    assert dashboard.settle().scenario != QUICK
    assert page.evaluate("tollTuner.get('options.pinned')") == to_token(QUICK)
    assert dashboard.click("Undo").scenario == QUICK


def test_the_undo_in_a_pastes_message_keeps_a_later_edit(dashboard):
    before = dashboard.open("preset=freeway-one-zone&view=road").scenario.highway
    pasted = dashboard.paste("highway.sections.0.length", "1.5\n2.5").scenario.highway
    dashboard.slider("highway.demand").press("ArrowRight")
    moved = dashboard.settle().scenario.highway
    dashboard.notice.get_by_role("button", name="Undo").click()
    after = dashboard.settle().scenario.highway
    assert after.sections == before.sections != pasted.sections
    assert after.demand == moved.demand != before.demand


def test_a_name_with_two_prices_stays_text_once_mathjax_has_loaded(dashboard):
    page = dashboard.open("view=model").page
    expect(page.locator("mjx-container").first).to_be_visible()
    page.evaluate("location.hash = 'preset=freeway-carpool'")
    dashboard.click("Alternatives").click("Propose and compare")
    dashboard.click("Edit Priced, two ride free").type("alternatives.0.name", PRICES)
    page.get_by_role("button", name=re.compile("^Compare")).first.click()
    expect(page.locator(".plot text", has_text=PRICES).first).to_be_visible()
    report = dashboard.settle().download("Report to print").read_text(encoding="utf-8")
    pictures = unquote("".join(re.findall(r'src="(data:image/svg[^"]+)"', report)))
    assert PRICES in pictures
    assert "math-group" not in pictures + dashboard.page.locator("#view").inner_html()
