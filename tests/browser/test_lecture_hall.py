import shutil

import pytest
import segno
from playwright.sync_api import expect

from components.frame.workspaces import WORKSPACES
from isc_core import __version__
from tests.browser.driver import Dashboard, serious_faults
from tests.processes import serving

MARKUP = '<img src=x onerror="window.ran=1"></title><b id="bold">{{ 7*7 }}</b>'
# By view: the button that fills it, and a chart that shows that it is full.
FILLED = {
    "tune": ("Auto-tune", "[aria-label='Before and after']"),
    "map": ("Draw the map", "[data-chart=map]"),
    "robustness": ("Run the study", "[data-chart=spread]"),
    "data": ("Try the synthetic sample", "[data-chart=curve]"),
    "lessons": (
        "Momentum and resets",
        "[data-chart=toll]",
    ),
}


def test_playback_runs_in_the_browser_and_moves_the_cursor(dashboard):
    page, calls = dashboard.open("preset=corridor&view=road").page, []
    page.on("request", lambda request: calls.append(request.url))
    road, cursor = page.locator(".road-card canvas"), page.locator("[data-chart=toll] .cursor")
    page.get_by_role("slider", name="Time", exact=True).fill("0")
    start, picture = cursor.bounding_box()["x"], road.evaluate("canvas => canvas.toDataURL()")
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("() => document.querySelector('.road-card input').value > 20")
    dashboard.click("Pause")
    paused = page.get_by_role("slider", name="Time", exact=True).input_value()
    assert road.evaluate("canvas => canvas.toDataURL()") != picture
    assert (
        dashboard.settle().page.get_by_role("slider", name="Time", exact=True).input_value()
        == paused
    )
    page.get_by_role("slider", name="Time", exact=True).fill("990")
    assert cursor.bounding_box()["x"] > start + 300
    assert "60 mph" in road.get_attribute("aria-label")
    assert calls == []


def test_presenter_mode_is_larger_and_its_code_holds_the_link(dashboard):
    page, width = dashboard.open("view=viability").page, "node => node.data.at(-1).line.width"
    thin = dashboard.plot("response").evaluate(width)
    assert dashboard.click("Present").plot("response").evaluate(width) > 1.5 * thin
    code = segno.make(page.evaluate("location.href"), error="l", mask=2, boost_error=False)
    expect(page.get_by_alt_text("QR code")).to_have_attribute(
        "src", code.svg_data_uri(light="#fff", omitsize=True)
    )


def test_a_report_opens_with_the_server_stopped_and_the_page_keeps_its_settings(tab, tmp_path):
    with serving(tmp_path, environment={"TOLL_TUNER_URL_PREFIX": "/tolls"}) as server:
        dashboard = Dashboard(tab, server.url + "tolls/").open("preset=rush-hour")
        dashboard.unfold("Initial conditions and horizon")
        saved = shutil.copy(
            dashboard.type("name", MARKUP).download("Report"), tmp_path / "report.html"
        )
        link = tab.evaluate("location.href")
        assert dashboard.faults == []

    report = Dashboard(tab.context.new_page(), "file:")
    report.page.goto(saved.as_uri())
    expect(report.page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    for text in (
        "PI does best",
        "Time at 45 mph",
        "not measurements",
        "Sensor noise",
        f"Toll Tuner {__version__}",
    ):
        expect(report.page.get_by_text(text).first).to_be_visible()
    assert (
        report.page.evaluate("[...document.images].map(image => image.naturalWidth)") == [760] * 4
    )
    assert report.page.get_by_role("link").get_attribute("href") == link
    assert (report.faults, report.page.locator("#bold").count()) == ([], 0)
    assert serious_faults(report.page) == []

    before = dashboard.verdicts
    dashboard.box("controllers.0.k").fill("0.1")
    dashboard.box("controllers.0.k").press("Enter")
    expect(dashboard.alert).to_contain_text("The server is not answering")
    with serving(tmp_path, environment={"TOLL_TUNER_URL_PREFIX": "/tolls"}, port=server.port):
        expect(dashboard.alert).to_be_empty()
        assert dashboard.settle().scenario.controllers[0].k == 0.1
        assert dashboard.verdicts != before


@pytest.mark.parametrize(
    ("name", "view"),
    [("incident", view) for view in WORKSPACES["lab"].views]
    + [
        ("freeway-one-zone", name)
        for name, view in WORKSPACES["freeway"].views.items()
        # Those that need a job are checked in test_your_freeway.py, where one has run.
        if view not in WORKSPACES["lab"].views.values()
        and name not in ("data", "recommend", "check")
    ],
)
def test_a_view_is_accessible_in_both_themes_and_fits_a_phone(dashboard, name, view):
    page = dashboard.open(f"preset={name}&view={view}").page
    if name == "incident" and view in FILLED:
        dashboard.click(FILLED[view][0])
        expect(page.locator("#view").locator(FILLED[view][1]).first).to_be_visible()
    if view == "race":
        dashboard.unfold("More settings")
        for summary in page.locator("#controls summary:not(.more-settings > *)").all():
            summary.click()
    if (name, view) == ("incident", "race"):
        dashboard.click("Pin").type("dither.eps_a", "-1")
    dashboard.check_access()
