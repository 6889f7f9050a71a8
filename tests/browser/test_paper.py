"""A figure of the paper opens from the list, and Undo brings the visitor's settings back."""

from playwright.sync_api import expect

from isc_core.scenario.files import preset


def test_a_figure_opens_and_can_be_undone(dashboard):
    dashboard.open("preset=tour&view=paper").click("Open Figure 10")
    assert dashboard.scenario == preset("paper-dynamic")
    expect(dashboard.plot("phase")).to_be_visible()
    dashboard.click("All figures")
    expect(dashboard.page.locator("#paper li")).to_have_count(12)
    dashboard.click("Undo")
    assert dashboard.scenario == preset("tour")
