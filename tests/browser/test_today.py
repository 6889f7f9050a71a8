"""An engineer's whole job, from the agency's schedule to the printed report."""

import html

from playwright.sync_api import expect

from isc_core import load_scenario
from isc_core.scenario import today
from isc_core.scenario.links import to_token

MINUTES_5 = 300_000
# At this demand the lane needs a toll, so there is a tuned policy to adopt.
SHORT = {"days.start_hour": 6.5, "run.minutes": 45, "run.starts": 2, "highway.demand": 7500}
NAME = "<b>2026</b> rates"


def test_a_marked_schedule_is_the_baseline_throughout_and_never_changes(dashboard):
    page = dashboard.open(f"s={to_token(load_scenario('freeway-one-zone').replace(SHORT))}").page
    dashboard.unfold("Add a policy")
    dashboard.click("Schedule (by time of day)").click("Schedule runs today")
    place = dashboard.scenario.controller_index("schedule")
    dashboard.paste(f"controllers.{place}.slots.0.hour", "6:00\t$12.00\n6:45\t$14.00")
    dashboard.unfold("Name the policies")
    entered = today.policy(dashboard.type(f"controllers.{place}.name", NAME).scenario)
    assert entered.controllers[0].stated_tolls(1) == [(12,), (14,)]

    dashboard.click("Recommend a policy")
    expect(page.get_by_role("button", name="Check it in SUMO")).to_be_visible(timeout=MINUTES_5)
    expect(page.get_by_text(f"Compared with today ({NAME})")).to_be_visible()
    dashboard.settle().adopt_button.click()
    dashboard.settle().click("Check").type("check_days", "1", "options")
    dashboard.click("Recommendation").click("Check it in SUMO")
    expect(page.get_by_role("button", name="SUMO files")).to_be_visible(timeout=MINUTES_5)
    expect(page.locator(".finding")).to_contain_text("SUMO")
    expect(page.get_by_role("row", name=NAME).first).to_be_visible()
    report = dashboard.settle().download("Report").read_text(encoding="utf-8")
    assert f"Compared with today ({html.escape(NAME)})" in report
    assert "A second opinion from SUMO" in report
    assert "today (No toll)" not in report

    saved = dashboard.download("Save").read_bytes()
    dashboard.open().upload("open_file", "mine.json", saved)
    expect(page.get_by_label("Today's policy")).to_have_value("schedule")
    reopened = dashboard.settle().scenario
    assert today.label(reopened) == NAME
    assert today.policy(reopened).controllers == entered.controllers
    assert reopened.run == entered.run
