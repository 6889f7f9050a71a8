"""Retakes the manual's pictures: python -m tests.browser.pictures [SCENE ...]"""

import sys
from tempfile import TemporaryDirectory

from tests.browser import animation
from tests.browser.driver import Dashboard, chromium
from tests.processes import ROOT, serving

FOLDER = ROOT / "docs/pictures"
LAPTOP = {"width": 1366, "height": 768}
MINUTES_10 = 600_000


def take(dashboard, name, showing, area="html"):
    page = dashboard.page
    page.locator(showing).first.wait_for(timeout=MINUTES_10)
    dashboard.dismiss_messages()
    page.mouse.move(0, 0)
    dashboard.settle().page.wait_for_timeout(1000)  # the axes ease into place
    page.locator(area).screenshot(path=FOLDER / f"{name}.png")


def live_lab(dashboard):
    animation.film(dashboard, FOLDER / "live-lab.gif")


def how_it_works(dashboard):
    take(dashboard.open("preset=slow-dither&view=how"), "how-it-works", "#how")


def decision(dashboard):
    take(dashboard.open().click("Freeway"), "decision", "[data-chart=pays]")


def freeway(dashboard):
    take(dashboard.open("preset=freeway-three-zones"), "freeway", "[data-chart=general]")


def monitor(dashboard):
    take(dashboard.open().click("Freeway").click("Monitor"), "monitor", "[data-chart=calendar]")


def walkthrough(dashboard):
    """It follows the steps of docs/start/walkthrough.md."""
    page = dashboard.page
    page.set_viewport_size({"width": 1366, "height": 950})
    dashboard.open().click("Bring your data").click("Try the synthetic sample")
    measured = page.locator("[data-chart=measured]")
    measured.wait_for(timeout=MINUTES_10)
    measured.evaluate("node => node.scrollIntoView()")
    take(dashboard, "build", "[data-chart=modelled]", "main")
    dashboard.click("Open it as it is").click("Recommendation")
    dashboard.type("operations.toll_max", "15").click("Recommend a policy")
    take(dashboard, "recommend", "[data-chart=trip-toll]", "main")
    dashboard.click("Check it in SUMO").plot("general-sumo").wait_for(timeout=MINUTES_10)
    take(dashboard.choose("Draw", "Tuned schedule"), "check", "[data-chart=general-sumo]", "main")


SCENES = {
    scene.__name__: scene
    for scene in (live_lab, how_it_works, decision, freeway, monitor, walkthrough)
}

if __name__ == "__main__":
    with TemporaryDirectory() as cache, serving(cache) as server, chromium() as browser:
        for name in sys.argv[1:] or SCENES:
            with browser.new_context(viewport=LAPTOP, reduced_motion="reduce") as context:
                SCENES[name](Dashboard(context.new_page(), server.url))
