from playwright.sync_api import expect

from isc_core import load_scenario


def test_from_a_bad_setting_to_a_good_one_and_back(dashboard):
    page, printed = dashboard.open("preset=paper-fast").page, load_scenario("paper-fast")
    dashboard.click("Tune")
    expect(page.get_by_text("The dither is too fast for the road")).to_be_visible()
    expect(page.get_by_text("GISC's nominal toll û ripples by $8.22")).to_be_visible()
    dashboard.click("Auto-tune")
    expect(page.get_by_role("button", name="Apply")).to_be_visible()
    expect(page.get_by_text("GISC: the $1.00 swing limit cannot be met")).to_be_visible()
    assert dashboard.download("CSV").read_text().startswith("controller,quantity,before,after")
    assert dashboard.click("Apply").scenario.controllers[1] != printed.controllers[1]

    dashboard.click("See the race")
    assert "HMISC pinned" in dashboard.traces("mse")
    expect(page.get_by_role("row", name="HMISC tMSE")).to_contain_text("158.8")
    assert dashboard.click("Undo").scenario == printed


def test_a_click_on_the_map_loads_that_cell(dashboard):
    dashboard.open("view=map").type("map_size", "8", "options").click("Draw the map")
    expect(dashboard.plot("map")).to_be_visible()
    assert "your setting" in dashboard.traces("map")
    dashboard.plot("map").click(position={"x": 200, "y": 80}, force=True)
    expect(dashboard.box("controllers.0.k")).not_to_have_value("0.05")
    xs, ys = dashboard.settle().plot("map").evaluate("node => [node.data[0].x, node.data[0].y]")
    assert dashboard.scenario.controllers[0].k in xs
    assert dashboard.scenario.dither.eps_a in ys


def test_sliders_answer_during_a_job_and_it_can_be_cancelled(dashboard):
    page = dashboard.open("preset=paper-fast-separated&view=tune").page
    page.get_by_role("switch", name="Tune the dither").click()
    before = dashboard.settle().click("Auto-tune").verdicts
    assert dashboard.type("controllers.0.k", "0.02").verdicts != before
    expect(page.get_by_role("progressbar")).to_be_visible()
    dashboard.click("Cancel")
    expect(page.get_by_role("progressbar")).to_have_count(0)


def test_theory_and_robustness_are_drawn(dashboard):
    dashboard.open("preset=tour").click("See the evidence")
    dashboard.page.get_by_role("switch", name="Theory").click()
    assert {"GISC in theory", "HMISC in theory", "FxISC in theory"} <= set(
        dashboard.settle().traces("toll")
    )
    expect(dashboard.page.get_by_text("T* is not guaranteed")).to_be_attached()
    dashboard.click("Robustness").click("Run the study")
    expect(dashboard.plot("spread")).to_be_visible()
    assert dashboard.traces("spread") == ["GISC", "HMISC", "FxISC"]
