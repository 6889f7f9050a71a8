"""Retakes the manual's pictures: python -m tests.browser.pictures"""

from tempfile import TemporaryDirectory

from tests.browser.driver import Dashboard, chromium
from tests.processes import ROOT, serving

MINUTES_5 = 300_000


def take(dashboard, name, showing, area="html"):
    page = dashboard.page
    page.locator(showing).first.wait_for(timeout=MINUTES_5)
    if name == "build":
        page.locator(showing).evaluate("node => node.scrollIntoView()")
        page.locator(showing).hover()
        page.mouse.wheel(0, -40)
    page.mouse.move(0, 0)
    dashboard.settle().page.wait_for_timeout(1000)  # the axes ease into place
    page.locator(area).screenshot(path=ROOT / f"docs/pictures/{name}.png")


def take_all(dashboard):
    take(dashboard.open(), "lab", "[data-chart=mse]")
    take(dashboard.open("preset=freeway-three-zones"), "freeway", "[data-chart=general]")
    dashboard.page.set_viewport_size({"width": 1366, "height": 820})
    dashboard.open().click("Bring your data").click("Try the synthetic sample")
    take(dashboard, "build", "[data-chart=measured]", "main")
    dashboard.click("Open it as it is").click("Recommend a policy")
    take(dashboard, "recommend", "[data-chart=trade-off]", "main")
    take(dashboard.click("Check it in SUMO"), "check", "[data-chart=general-sumo]", "main")


if __name__ == "__main__":
    with TemporaryDirectory() as cache, serving(cache) as server, chromium() as browser:
        take_all(Dashboard(browser.new_page(viewport={"width": 1366, "height": 768}), server.url))
