from playwright.sync_api import expect

from isc_core import load_scenario


def test_three_clicks_print_a_comparison_and_any_edit_becomes_an_alternative(dashboard):
    page = dashboard.open("preset=freeway-carpool").page
    dashboard.click("Alternatives").click("Propose and compare")
    report = dashboard.download("Report to print").read_text(encoding="utf-8")
    headline = page.locator(".finding").inner_text()
    assert report.index(headline) < report.index("Who gains and who loses")
    dashboard.settle().check_access()

    today = dashboard.scenario
    dashboard.click("Make your own").type("highway.sections.2.express_lanes", "2").reload()
    mine = dashboard.click("Keep it").type("alternatives.5.name", "<b>Two</b>").scenario
    assert mine.highway == today.highway
    assert mine.alternatives[5].changes == {"highway.sections.2.express_lanes": 2}
    expect(page.get_by_text("This result is old")).to_be_visible()
    assert load_scenario(dashboard.download("Save")) == mine == dashboard.reload().scenario

    moved = dashboard.click("Road").click("Add a row after Section 1").scenario
    assert list(moved.alternatives[5].changes) == ["highway.sections.3.express_lanes"]
    dashboard.click("Remove Section 4").click("Alternatives")
    expect(page.get_by_text("'<b>Two</b>' no longer applies")).to_be_visible()
