import io
import zipfile

import pandas as pd
from playwright.sync_api import expect

from isc_core import load_scenario
from isc_core.scenario.links import to_token
from isc_core.tasks.build import sample
from tests.freeway.roads import PI

MINUTES_5 = 300_000


def test_from_dropped_files_to_a_printed_recommendation(dashboard):
    table = pd.read_csv(io.BytesIO(sample.synthetic_files()[0][1])).drop(columns="Direction")
    flows, speeds = (
        table.drop(columns=other).to_csv(index=False).encode()
        for other in ("Speed (mph)", "Flow (veh/h)")
    )
    page = dashboard.open().click("Freeway").click("Road").click("Your data").page
    dashboard.upload("corridor", "flows.csv", flows)
    expect(page.get_by_text("flows.csv has only flows")).to_be_visible()
    dashboard.drop(page.get_by_text("Build your freeway from"), "speeds.csv", speeds)
    expect(page.get_by_text("Does traffic drive towards")).to_be_visible()
    dashboard.choose("Direction", "increasing")
    expect(page.locator(".finding")).to_be_visible(timeout=MINUTES_5)
    expect(page.locator(".finding")).to_contain_text("at milepost 23.375")
    expect(page.get_by_role("row", name="2 S2")).to_be_visible()
    assert dashboard.traces("measured") == dashboard.traces("modelled") == ["speed"]
    dashboard.type("corridor.leave_out", "S99", "options")
    expect(page.get_by_role("alert").filter(has_text="no station or day s99")).to_be_visible()
    expect(page.locator(".origin.earlier")).to_contain_text("your earlier answers")
    expect(page.locator(".finding")).to_contain_text("at milepost 23.375")
    expect(page.get_by_label("Direction")).to_have_value("increasing")
    dashboard.check_access()
    expect(dashboard.click("Go back to those answers").page.locator(".earlier")).to_have_count(0)

    assert dashboard.click("Open it as it is").scenario.highway.tolls == 2
    # No toll within the logged range meets the standard, which would leave no trade-off to draw.
    dashboard.click("Recommendation").type("operations.toll_max", "15")
    dashboard.click("Recommend a policy").click("Road")  # the job goes on behind another tab
    dashboard.click("Policies").click("Recommendation")
    expect(dashboard.adopt_button).to_be_visible(timeout=MINUTES_5)
    dashboard.settle().check_access()
    headline = page.locator(".finding").inner_text()
    report = dashboard.download("Report to print").read_text(encoding="utf-8")
    own = dashboard.scenario.controllers
    dashboard.adopt_button.click()
    kept = {each.anonymous for each in dashboard.settle().scenario.controllers}
    assert {each.anonymous for each in own} <= kept
    adopted = dashboard.scenario.controllers
    assert dashboard.click("Undo").scenario.controllers == own != adopted
    dashboard.unfold("See the evidence")
    trade_off = dashboard.dismiss_messages().plot("trade-off")
    trade_off.hover()  # it waits until the unfolded chart is in view and still
    star = trade_off.locator(".scatterlayer .point").last
    star.hover(force=True)
    expect(trade_off.locator(".hovertext")).to_be_visible()  # Plotly clicks only what it has found
    star.click(force=True)
    assert dashboard.settle().scenario.controllers == adopted
    assert "," in dashboard.download("Policy CSV").read_text().splitlines()[1]
    assert "Does the model reproduce the measurements?" in report
    assert report.index("The road") < report.index(headline[-40:]) < report.index("What to enter")


def test_a_check_in_sumo_reaches_the_page_the_report_and_a_zip(dashboard):
    short = load_scenario("freeway-one-zone").replace({"run.minutes": 15, "controllers": [PI]})
    page = dashboard.open(f"s={to_token(short)}&view=check").type("check_days", "1", "options").page
    dashboard.click("Check in SUMO")
    expect(page.get_by_role("button", name="SUMO files")).to_be_visible(timeout=MINUTES_5)
    expect(page.locator(".finding")).to_contain_text("SUMO")
    expect(dashboard.settle().choose("Draw", "No toll").plot("tolls")).to_have_count(0)
    assert dashboard.choose("Draw", "PI").traces("tolls") == ["the model", "SUMO"]
    dashboard.check_access()
    assert "freeway.sumocfg" in zipfile.ZipFile(dashboard.download("SUMO files")).namelist()
    assert "A second opinion from SUMO" in dashboard.download("Report").read_text(encoding="utf-8")
