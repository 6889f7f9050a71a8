from playwright.sync_api import expect

from isc_core import load_scenario
from isc_core.model.controllers.fixed import FixedToll


def test_three_clicks_print_a_comparison_and_a_change_follows_its_row(dashboard):
    page = dashboard.open("preset=freeway-carpool").page
    dashboard.click("Alternatives").click("Propose and compare")
    report = dashboard.download("Report to print").read_text(encoding="utf-8")
    headline = page.locator(".finding").inner_text()
    assert report.index(headline) < report.index("Who gains and who loses")
    assert "residual value" in report
    assert page.locator("#view .caution").count() <= 1
    dashboard.settle().check_access()

    lanes = "highway.sections.2.express_lanes"
    dashboard.click("Make your own").choose("Add a change", lanes)
    dashboard.type(f"alternatives.5.changes.{lanes}", "2").reload()
    mine = dashboard.type("alternatives.5.name", "<b>Two</b>").click("Done").scenario
    assert mine.alternatives[5].changes == {lanes: 2}
    expect(page.get_by_text("This result is out of date")).to_be_visible()

    moved = dashboard.click("Road").click("Add a row after Section 1").scenario
    assert list(moved.alternatives[5].changes) == ["highway.sections.3.express_lanes"]
    dashboard.click("Remove Section 4").click("Alternatives")
    expect(page.locator(".alternative", has_text="<b>Two</b>").locator(".trouble")).to_be_visible()


def test_a_priced_alternative_runs_its_toll_and_is_saved_beside_todays_road(dashboard):
    page = dashboard.open("preset=freeway-carpool").page
    today = dashboard.click("Alternatives").scenario
    dashboard.click("Make your own").choose("Add a change", "hot2").choose("Policy", "fixed")
    dashboard.type("alternatives.0.policy.toll", "2.75").type(
        "alternatives.0.capital_cost", "9000000"
    )
    page.wait_for_function(
        "plot => plot._fullData?.some(line => Math.max(...line.y) === 2.75)",
        arg=dashboard.plot("alternative_toll").element_handle(),
    )
    dashboard.check_access()

    file = dashboard.download("Save")
    saved = load_scenario(file)
    assert saved == dashboard.scenario
    assert saved.copy_with(alternatives=None) == today
    assert saved.alternatives[0].policy == FixedToll(toll=2.75)
    assert saved.alternatives[0].capital_cost == 9e6

    dashboard.open("preset=freeway-one-zone").upload("open_file", "mine.json", file.read_bytes())
    dashboard.settle().click("Alternatives")
    expect(page.locator(".alternative")).to_contain_text("$2.75")
    assert dashboard.scenario == saved
    dashboard.click("Compare")
    expect(page.locator(".finding")).to_contain_text("Your own")
