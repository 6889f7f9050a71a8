import zipfile

from playwright.sync_api import expect

from isc_core import load_scenario
from isc_core.freeway.build import sample
from isc_core.scenario.links import to_token
from tests.freeway.roads import PI

MINUTES_5 = 300_000


def test_from_dropped_files_to_a_printed_recommendation(dashboard):
    header, *rows = sample.synthetic_files()[0][1].replace(b",N,", b",").splitlines()
    header = header.replace(b"Direction,", b"")
    halves = rows[: len(rows) // 2], rows[len(rows) // 2 :]
    files = [
        {"name": f"week {week}.csv", "mimeType": "text/csv", "buffer": b"\n".join([header, *own])}
        for week, own in enumerate(halves)
    ]
    page = dashboard.open().click("Freeway").click("Road").click("Your data").page
    page.locator("input[data-action=corridor]").set_input_files(files)
    page.get_by_label("Answer").select_option("increasing")
    expect(page.locator(".finding")).to_contain_text("at milepost 23.375", timeout=MINUTES_5)
    expect(page.get_by_role("row", name="S2")).to_be_visible()
    assert dashboard.traces("measured") == dashboard.traces("modelled") == ["speed"]
    dashboard.check_access()

    assert dashboard.click("Convert a lane").scenario.highway.tolls == 1
    dashboard.click("Recommend a policy").click("Road")  # the job goes on behind another tab
    dashboard.click("Recommend")
    expect(page.get_by_role("button", name="Adopt it")).to_be_visible(timeout=MINUTES_5)
    dashboard.settle().check_access()
    headline = page.locator(".finding").inner_text()
    report = dashboard.download("Report to print").read_text(encoding="utf-8")
    own = dashboard.scenario.controllers
    assert set(own) <= set(dashboard.click("Adopt it").scenario.controllers)
    adopted = dashboard.scenario.controllers
    dashboard.plot("trade-off").locator(".point").first.click(force=True)
    assert dashboard.settle().scenario.controllers != adopted
    assert "," in dashboard.download("Policy CSV").read_text().splitlines()[1]
    assert report.index("The road") < report.index(headline[-40:]) < report.index("Its risks")


def test_a_check_in_sumo_reaches_the_page_the_report_and_a_zip(dashboard):
    short = load_scenario("freeway-one-zone").replace({"run.minutes": 15, "controllers": [PI]})
    page = dashboard.open(f"s={to_token(short)}&view=check").type("check_days", "1", "options").page
    dashboard.click("Check in SUMO")
    expect(page.locator(".finding")).to_contain_text("in SUMO", timeout=MINUTES_5)
    expect(dashboard.settle().plot("tolls")).to_have_count(0)  # the best here is no toll
    assert dashboard.choose("Draw", "PI").traces("tolls") == ["the model", "SUMO"]
    dashboard.check_access()
    assert "freeway.sumocfg" in zipfile.ZipFile(dashboard.download("SUMO files")).namelist()
    assert "A second opinion from SUMO" in dashboard.download("Report").read_text(encoding="utf-8")
