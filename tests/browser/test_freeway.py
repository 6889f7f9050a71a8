import pytest
from playwright.sync_api import expect

from isc_core import load_scenario

QUEUED_CELLS = "node => node.calcdata[0][0].z.flat().filter(mph => mph < 45).length"


def test_the_bar_reaches_a_freeway_race_and_demand_moves_the_queue(dashboard):
    dashboard.open().type("highway.demand", "2300").click("Freeway")
    dashboard.choose("Preset", "freeway-one-zone").click("Policies")
    assert dashboard.scenario == load_scenario("freeway-one-zone")
    expect(dashboard.page.locator(".finding")).to_contain_text("PI has the least delay")
    dashboard.choose("Draw", "No toll").type("highway.demand", "7000")
    before = dashboard.plot("general").evaluate(QUEUED_CELLS)
    dashboard.slider("highway.demand").press("PageUp")
    assert dashboard.settle().plot("general").evaluate(QUEUED_CELLS) > 1.5 * before > 0
    assert dashboard.click("Lab").scenario.highway.demand == 2300
    assert dashboard.click("Freeway").scenario.highway.demand > 7000


def test_schedules_and_incidents_follow_an_edit_to_the_road(
    dashboard,
):
    page = dashboard.open("preset=freeway-crash&view=road").page
    dashboard.unfold("Add a policy")
    dashboard.click("Schedule (by time of day)")
    page.get_by_label("Section 3: Access").click()
    expect(page.get_by_label("Schedule 2: Zone 2 ($)")).to_have_value("3")
    assert dashboard.click("Add a row after Section 1").scenario.days.incidents[0].segment == 3
    assert dashboard.click("Remove Section 1").scenario.days.incidents[0].segment == 2
    expect(dashboard.alert).to_have_text("")


def test_a_section_that_is_too_short_is_marked_and_every_edit_is_kept(dashboard):
    dashboard.open("preset=freeway-one-zone&view=road").type("highway.sections.1.length", "0.1")
    expect(dashboard.alert).to_contain_text("Section 2: Length (0.1) must be at least one cell")
    expect(dashboard.box("highway.sections.1.length")).to_have_attribute("aria-invalid", "true")
    dashboard.type("highway.sections.2.name", "<b>Main St</b>").type(
        "highway.sections.1.length", "3"
    )
    sections = dashboard.scenario.highway.sections
    assert (sections[1].length, sections[2].name) == (3, "<b>Main St</b>")
    expect(dashboard.page.locator("svg.road")).to_contain_text("<b>Main")


@pytest.mark.parametrize(
    "text",
    [
        "Morning counts\r\nTime\tveh/h\r\n5:00 AM\t3,500\r\n\r\n6:30 AM\t7,000\r\n"
        "1:15 PM\t1,750\r\n",
        "5;0,5\n6,5;1\n13,25;0,25",
        "5\t3.500,0\n6,5\t7\u00a0000,0\n13,25\t1.750,00\nTotal\t12.250,0",
        '5:00,"3,500"\n6:30,"7,000"\n"13:15","1,750"',
        "hour,factor\n05:00-06:30,50%\n06:30-13:15,100%\n13:15-24:00,25%",
    ],
)
def test_demand_is_pasted_as_a_spreadsheet_gives_it(dashboard, text):
    dashboard.open("preset=freeway-one-zone&view=road").type("highway.demand", "7000")
    dashboard.paste("days.demand.0.hour", text)
    points = [(point.hour, point.factor) for point in dashboard.scenario.days.demand]
    assert points == [(5, 0.5), (6.5, 1), (13.25, 0.25)]


def test_a_schedule_and_a_ramp_are_pasted_and_a_paste_that_does_not_fit_changes_nothing(dashboard):
    dashboard.open("preset=freeway-three-zones&view=road").unfold("Add a policy")
    index = dashboard.click("Schedule (by time of day)").scenario.controller_index("schedule")
    first = f"controllers.{index}.slots.0.hour"
    dashboard.paste(first, "6:00\t$1.50\t$2.00\t$2.50\n9:00\t1\t1\t1")
    pasted = dashboard.scenario
    assert [slot.tolls for slot in pasted.controllers[index].slots] == [(1.5, 2, 2.5), (1, 1, 1)]
    assert dashboard.paste(first, "6\t1\t1\t1\t1\n7\t1\t1\t1\t1").scenario == pasted
    expect(dashboard.alert).to_contain_text("5 columns")
    dashboard.choose("Edit", "highway.sections.2.on_ramp")
    dashboard.paste("highway.sections.2.on_ramp.0.hour", "6\t0.05\n8\t0.2")
    assert [point.factor for point in dashboard.scenario.highway.sections[2].on_ramp] == [0.05, 0.2]
    expect(dashboard.box("highway.sections.2.on_ramp")).to_have_value("by hour")


def test_playback_shows_the_queue_grow_and_clear(dashboard):
    page = dashboard.open("preset=freeway-one-zone&view=road").page
    reading, time = page.locator(".playback output"), page.get_by_label("Time", exact=True)
    expect(reading).to_contain_text("Queue 5.0 mi")
    time.press("End")
    expect(reading).to_have_text("11:00 Queue 0.0 mi")
    dashboard.click("Play")
    expect(reading).to_contain_text("05:1")


def test_the_report_has_the_finding_the_road_and_its_charts(dashboard):
    dashboard.open("preset=freeway-three-zones&view=road").type("highway.sections.1.name", "<i>A")
    text = dashboard.download("Report").read_text(encoding="utf-8")
    assert "Only PI meets the 45 mph standard" in text
    assert "2 &lt;i&gt;A" in text
    assert text.count('src="data:image/svg') == 4 + 6  # the decision's, and the policies'
