import pandas as pd
from playwright.sync_api import expect

from tests.monitor.lanes import afternoons, lane, saved, slowed


def test_from_the_sample_to_ones_own_files_a_comparison_and_a_report(dashboard, tmp_path):
    page = dashboard.open().click("Freeway").click("Monitor").page
    headline = page.locator("#monitor .finding").first
    expect(page.locator(".synthetic")).to_be_visible()
    assert dashboard.traces("calendar") == ["Calendar"]

    rows = lane(last="2024-02-29")
    path = saved(tmp_path, slowed(rows, afternoons(rows)[-84:]))  # all February's
    dashboard.upload("corridor", "lane.csv", path.read_bytes())
    expect(headline).to_contain_text("48%")
    expect(page.locator(".synthetic")).to_have_count(0)
    dates = {
        "before_from": "01-01",
        "before_to": "01-31",
        "after_from": "02-01",
        "after_to": "02-29",
    }
    for name, date in dates.items():
        dashboard.type(f"compared.{name}", f"2024-{date}", "options")
    expect(page.locator("#monitor .finding").last).to_contain_text("−100")
    dashboard.unfold("See the evidence")
    expect(dashboard.plot("lane-speeds")).to_be_visible()
    dashboard.check_access()
    report = dashboard.download("Report").read_text(encoding="utf-8")
    assert headline.inner_text() in report
    assert report.count("data:image") == 2

    dashboard.type("corridor.from_date", "2024-02-01", "options")
    expect(headline).to_contain_text("100%")
    assert pd.read_csv(dashboard.download("CSV"))["date"].nunique() == 21
    dashboard.click("Build a freeway from these files")
    expect(page.locator("#build [role=alert]")).to_contain_text("general lanes")
    expect(dashboard.box("corridor.from_date", "options")).to_have_value("2024-02-01")
