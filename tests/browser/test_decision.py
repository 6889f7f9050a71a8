import re

from playwright.sync_api import expect

from isc_core import load_scenario
from isc_core.scenario import today
from isc_core.scenario.presets import OPENING_FREEWAY

MINUTES_5 = 300_000
FITS = "node => node.scrollHeight <= node.clientHeight"
WATCH_LINES = """node => {
    window.lineLengths = [];
    const note = () => lineLengths.push(
        [...node.querySelectorAll('.js-line')].at(-1).getAttribute('d').length);
    new MutationObserver(note).observe(node, {attributeFilter: ['data-drawn']});
}"""


def verdict(dashboard):
    return dashboard.page.locator(".answer h2")


def test_the_freeway_opens_on_a_verdict_that_fits_the_screen_and_follows_the_sliders(dashboard):
    page = dashboard.open().click("Freeway").page
    assert dashboard.scenario == load_scenario(OPENING_FREEWAY)
    expect(verdict(dashboard)).to_have_attribute("data-code", "decide.price_it")
    expect(page.locator("#controls")).to_be_hidden()
    expect(page.locator(".caution")).to_have_count(0)
    assert page.locator("main").evaluate(FITS)
    dashboard.check_access()
    dashboard.slider("highway.demand").press("Home")
    expect(verdict(dashboard)).to_have_attribute("data-code", "decide.too_close")
    dashboard.settle().click("Undo").choose("Proposal", "Open the lane to all").reload()
    expect(verdict(dashboard)).to_have_attribute("data-code", "decide.keep_today")


def test_a_line_by_the_clock_stays_in_view_during_a_drag(dashboard):
    page = dashboard.open(f"preset={OPENING_FREEWAY}").page
    dashboard.plot("pays").evaluate(WATCH_LINES)
    dashboard.slider("highway.value_of_time").press("ArrowRight")
    dashboard.settle()
    assert min(page.evaluate("lineLengths")) > 0


def test_the_report_opens_with_the_decision_on_one_sheet(dashboard, tab):
    page = dashboard.open("preset=i-880&view=decision").page
    page.get_by_role("button", name="Print this page").click()
    sheet = page.locator("iframe.printed").get_attribute("srcdoc")
    tab.set_content(sheet)
    expect(tab.locator(".finding")).to_have_text(verdict(dashboard).inner_text())
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", tab.pdf(format=paper))) == 1


def test_the_best_toll_goes_to_the_proposal_and_never_to_today(dashboard):
    page = dashboard.open(f"preset={OPENING_FREEWAY}").page
    before = dashboard.scenario
    page.get_by_role("button", name="Find the best toll").click()
    expect(dashboard.notice).to_contain_text("best toll", timeout=MINUTES_5)
    after = dashboard.settle().scenario
    assert today.policy(after) == today.policy(before)
    assert after.alternatives[0].policy != before.alternatives[0].policy
    assert after.alternatives[1:] == before.alternatives[1:]
    assert dashboard.click("Undo").scenario == before
