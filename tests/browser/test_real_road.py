from pathlib import Path

import pytest
from playwright.sync_api import expect

from isc_core import load_scenario

STORED = sorted((Path(__file__).parent.parent / "fixtures").glob("scenario-*.json"))


def test_the_first_screen_has_no_real_road_controls_until_asked(dashboard):
    page = dashboard.open().page
    expect(page.get_by_label("Update interval")).to_have_count(0)
    dashboard.unfold("Add signs, days and baselines")
    dashboard.click("Sign rules")
    expect(dashboard.box("operations.update_minutes")).to_have_value("3")
    dashboard.click("See the evidence")
    expect(page.get_by_text("price step rounds away").first).to_be_visible()
    dashboard.click("PI (feedback on density)").page.get_by_label("Use GISC washout").click()
    assert dashboard.settle().scenario.controllers[0].washout_minutes == 0.6
    assert dashboard.choose("Objective", "revenue").verdicts[4].startswith("PI")
    assert dashboard.click("Remove sign rules").scenario.operations is None


def test_demand_is_edited_and_an_incident_added(dashboard):
    before = dashboard.open("preset=rush-hour").verdicts
    dashboard.unfold("Demand profile")
    assert dashboard.type("days.demand.3.factor", "1.2").verdicts != before
    assert dashboard.click("Add a row after Demand 1").scenario.days.demand[3 + 1].factor == 1.2
    dashboard.unfold("Add signs, days and baselines")
    assert len(dashboard.click("Incident").scenario.days.incidents) == 1
    assert "demand" in dashboard.traces("density")
    expect(dashboard.click("Road").page.get_by_role("row", name="time at 45 mph")).to_contain_text(
        "%"
    )
    expect(dashboard.plot("toll").get_by_text("incident")).to_be_visible()


def test_a_corridor_gains_a_segment_with_its_own_toll(dashboard):
    dashboard.open("preset=corridor&view=viability").choose("Segments", "4").choose("Show", "3")
    assert dashboard.scenario.dither.omegas == (1, 1.25, 1.5, 1.75)
    expect(dashboard.type("dither.omega.1", "2").alert).to_contain_text("Assumption 4")


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_stored_links_and_files_open(dashboard, path):
    assert dashboard.open(
        "s=" + path.with_suffix(".link").read_text().strip()
    ).scenario == load_scenario(path)
    dashboard.open().upload("open_file", path.name, path.read_bytes())
    expect(dashboard.page.get_by_label("Preset")).to_have_value("")
    assert dashboard.settle().scenario == load_scenario(path)
