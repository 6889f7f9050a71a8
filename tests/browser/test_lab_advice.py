from itertools import pairwise

from playwright.sync_api import expect

from isc_core.scenario.links import to_token

BOXES = "nodes => nodes.map(node => node.getBoundingClientRect().toJSON())"


def test_try_it_appears_once_a_remedy_has_raced_better(dashboard, tour):
    scenario = tour.replace({"run.starts": 3, "hmisc.t_reset": 0.102})
    page = dashboard.open(f"s={to_token(scenario)}").page
    dashboard.click("See the evidence")
    expect(page.get_by_role("button", name="Try it")).to_have_count(0)
    page.locator(".evidence").get_by_role("button", name="Find a remedy").first.click()
    expect(page.get_by_text("Simulated with HMISC timer end T = 0.18 h")).to_be_visible()
    assert "settled in" in dashboard.click("Try it").verdicts[1]
    assert dashboard.scenario.controllers[1].t_reset == 0.18


def test_the_best_tolls_label_is_whole_and_the_mse_ticks_are_apart(dashboard):
    dashboard.open("preset=paper-dynamic")
    lesson = {"options.view": "lessons", "options.lesson": "seeking-against-pi"}
    dashboard.page.evaluate("lesson => tollTuner.set(lesson)", lesson)
    dashboard.settle()
    ticks = dashboard.plot("mse").locator(".ytick text").evaluate_all(BOXES)
    assert len(ticks) > 2
    assert all(upper["bottom"] <= lower["top"] for lower, upper in pairwise(ticks))

    toll = dashboard.type("controllers.0.k", "0.0001").plot("toll")  # u* is now the lowest toll
    (label,), (area,) = (
        toll.locator(part).evaluate_all(BOXES) for part in (".shape-label-text", ".nsewdrag")
    )
    assert area["top"] <= label["top"] < label["bottom"] <= area["bottom"]
