"""A course page on a listed site embeds a working chart, and a page on another site cannot."""

import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from isc_core.scenario.links import from_token
from tests.browser.driver import Dashboard, serious_faults
from tests.processes import serving

# As a browser that blocks third-party storage does.
BLOCK_STORAGE = """
if (window !== top) {
  for (const name of ["localStorage", "sessionStorage", "indexedDB"]) {
    Object.defineProperty(window, name, { get() { throw new DOMException("Denied", "SecurityError"); } });
  }
}"""  # noqa: E501


@contextmanager
def course_site(folder):
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def open_dialog(dashboard):
    dashboard.open("preset=tour").click("Embed a chart")
    return dashboard.page.get_by_role("dialog")


def test_a_listed_site_embeds_a_working_chart_and_another_cannot(tab, tmp_path):
    with (
        course_site(tmp_path) as listed,
        course_site(tmp_path) as other,
        serving(tmp_path / "cache", environment={"TOLL_TUNER_EMBED_SITES": listed}) as server,
    ):
        dashboard = Dashboard(tab, server.url)
        dialog = open_dialog(dashboard)
        expect(dialog).to_contain_text(listed)
        dialog.get_by_label("Chart", exact=True).select_option("density")
        dialog.get_by_label("Demand Q").check()
        code = dialog.get_by_label("Code for your page").input_value()
        (tmp_path / "index.html").write_text(f'<link rel="icon" href="data:,">{code}')

        tab.add_init_script(BLOCK_STORAGE)
        tab.goto(listed)
        frame = tab.frame_locator("iframe")
        line = frame.locator("[data-chart=density] .scatterlayer .js-line").last
        before = line.get_attribute("d")
        expect(frame.locator("[data-chart]")).to_have_count(1)
        expect(frame.get_by_role("slider")).to_have_count(2)
        expect(frame.get_by_role("button")).to_have_count(0)
        frame.get_by_label("Demand Q, typed").fill("2400")
        frame.get_by_label("Demand Q, typed").press("Enter")
        expect(line).not_to_have_attribute("d", before)
        expect(frame.locator("html")).to_have_attribute("data-busy", "false")
        whole = urlsplit(frame.get_by_role("link").get_attribute("href"))
        assert whole._replace(fragment="").geturl() == server.url
        assert from_token(parse_qs(whole.fragment)["s"][0]).highway.demand == 2400
        assert dashboard.faults == [f"outside request: {listed}/"]

        with tab.expect_console_message(lambda message: "frame-ancestors" in message.text):
            tab.goto(other)
        expect(frame.locator("#react-entry-point")).to_have_count(0)


def test_with_no_site_listed_the_dialog_names_the_setting(dashboard):
    dialog = open_dialog(dashboard)
    expect(dialog.locator(".caution")).to_contain_text("TOLL_TUNER_EMBED_SITES")
    expect(
        dialog.frame_locator("iframe").locator("[data-chart=toll] .main-svg").first
    ).to_be_visible()
    assert serious_faults(dashboard.page) == []
    dashboard.page.keyboard.press("Escape")
    expect(dialog).to_have_count(0)
    dashboard.click("Embed a chart")
    expect(dialog).to_be_visible()
