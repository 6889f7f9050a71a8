"""What someone meets who has read no manual."""

from playwright.sync_api import expect

from components.frame.glossary import glossary
from isc_core.scenario.presets import GROUPS, TITLES


def test_help_leads_three_ways(dashboard):
    page = dashboard.open().page
    ways = {
        "Learn the controllers": ("lab", "Lessons"),
        "Price a freeway": ("freeway", "Decision"),
        "Bring your data": ("freeway", "Your data"),
    }
    for way, (workspace, tab) in ways.items():
        assert dashboard.open().click(way).scenario.highway.family == workspace
        expect(page.locator("nav [aria-current]").last).to_have_text(tab)


def test_a_term_is_explained_by_mouse_and_keyboard(dashboard):
    page = dashboard.open("view=road").page
    tip, verdict = page.get_by_role("tooltip"), page.get_by_role("region", name="GISC verdict")
    verdict.get_by_text("tMSE").hover()
    expect(tip).to_contain_text(glossary()["tMSE"])
    page.keyboard.press("Escape")
    expect(tip).to_have_count(0)
    verdict.get_by_text("GISC").focus()
    page.keyboard.press("Tab")
    expect(tip).to_contain_text(glossary()["settled"])


def test_a_term_is_explained_by_touch(browser, url):
    with browser.new_context(viewport={"width": 390, "height": 800}, has_touch=True) as phone:
        page = phone.new_page()
        page.goto(f"{url}#view=road")
        page.get_by_role("region", name="FxISC verdict").get_by_text("FxISC").tap()
        expect(page.get_by_role("tooltip")).to_contain_text(glossary()["FxISC"])
        expect(page.get_by_role("tooltip")).to_be_in_viewport(ratio=1)


def test_presets_have_titles_in_groups_and_open_by_their_names(dashboard):
    page = dashboard.open("preset=paper-fast-separated").page
    chosen = page.locator("#toolbar select option:checked")
    expect(chosen).to_have_text(TITLES["paper-fast-separated"])
    groups = page.locator("#toolbar optgroup").evaluate_all("all => all.map(each => each.label)")
    assert groups == list(GROUPS)[:-1]


def test_a_changed_objective_offers_gains_that_suit_it(dashboard):
    dashboard.open().unfold("Add signs, days and baselines")
    assert "not settled" in dashboard.choose("Objective", "revenue").verdicts[2]
    kept = dashboard.scenario
    assert all("settled in" in each for each in dashboard.click("Find gains that suit it").verdicts)
    expect(dashboard.notice).to_contain_text("Now GISC k =")
    assert dashboard.click("Undo").scenario == kept
    expect(dashboard.notice).to_be_empty()
