"""Tables show what was typed into them, in the unit and for the interval that it was given."""

from playwright.sync_api import expect

RAMP = "highway.sections.2.on_ramp"


def test_a_ramp_keeps_its_unit_and_counts_show_their_intervals(dashboard):
    dashboard.open("preset=freeway-one-zone&view=road").type(RAMP, "8")
    expect(dashboard.box(RAMP)).to_have_value("8%")
    dashboard.type(RAMP, "600 vph").type("highway.demand", "5200")
    dashboard.paste("days.demand.0.hour", "5:00-5:15\t650\n5:15-5:30\t700")
    expect(dashboard.box(f"{RAMP}_flow")).to_have_value("600 veh/h")
    expect(dashboard.box("days.demand.0.until")).to_have_value("05:15")
    expect(dashboard.page.get_by_label("Demand 1: veh/h")).to_have_value("2600")
    dashboard.choose("Edit", RAMP).paste(f"{RAMP}_flow.0.hour", "5:00-6:00\t300\n6:00-7:00\t450")
    expect(dashboard.box(f"{RAMP}_flow.1.flow")).to_have_value("450 veh/h")
    dashboard.choose("Traveller 2: Kind", "exempt").choose("Rules", "hot3")
    assert dashboard.scenario.highway.travellers[1].pays == 0


def test_a_schedule_stops_and_outlasts_the_express_lane(dashboard):
    dashboard.open("preset=freeway-one-zone&view=road").unfold("Add a policy")
    index = dashboard.click("Schedule (by time of day)").scenario.controller_index("schedule")
    dashboard.paste(f"controllers.{index}.slots.0.hour", "Start\tEnd\tToll\n7:00\t9:00\t$4")
    for lanes in ("0\n0", "1\n1"):
        dashboard.paste("highway.sections.1.express_lanes", lanes)
    slots = dashboard.scenario.controllers[index].slots
    assert [(slot.hour, *slot.tolls) for slot in slots] == [(7, 4), (9, 0)]
    dashboard.unfold("Sign rules")
    assert len(dashboard.click("Add a row after Priced hours 1").scenario.operations.hours) == 2
