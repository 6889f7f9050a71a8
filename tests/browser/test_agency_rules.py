"""An engineer enters the rule that their agency runs."""

from playwright.sync_api import expect

from isc_core.scenario.links import to_token
from tests.policies.test_agency_tables import CHANGES, TABLE, THREE_ZONES


def opened(dashboard, *policies):
    scenario = THREE_ZONES.replace({"controllers": list(policies)})
    return dashboard.open(f"s={to_token(scenario)}")


def test_both_tables_take_a_paste(dashboard):
    opened(dashboard, TABLE, CHANGES)
    expect(dashboard.box("controllers.0.rows.0.tolls.2")).to_have_attribute("placeholder", "0.5")
    dashboard.paste("controllers.0.rows.0.density", "0\t$0.75\n18\t$2.50")
    pasted = "From density\tStep 1\tStep 2\tLowest\tHighest\n0\t0.25\t0.5\t1\t2\n20\t0.5\t1\t2\t8"
    dashboard.paste("controllers.1.rows.0.density", pasted)
    table, changes = dashboard.scenario.controllers
    assert [(row.density, row.tolls) for row in table.rows] == [(0, (0.75,) * 3), (18, (2.5,) * 3)]
    last = changes.rows[-1]
    assert (last.density, last.toll_min, last.toll_max) == (20, 2, 8)
    assert last.steps == (0.5, 1, 1, 1, 1, 1)


def test_limits_are_set_by_zone_and_the_time_for_carpools_only_is_shown(dashboard):
    page = opened(dashboard, {"kind": "fixed", "toll": 0.5}).page
    dashboard.unfold("Sign rules")
    page.get_by_text("Lowest toll and highest toll by zone").click()
    dashboard.settle().type("operations.toll_max.1", "4")
    page.get_by_label("Use Carpools only above").check()
    dashboard.settle().type("operations.carpools_only_density", "30")
    assert dashboard.scenario.operations.toll_max == (15, 4, 15)
    expect(page.get_by_text("Carpools only, by zone")).to_have_count(1)
    page.get_by_text("Lowest toll and highest toll by zone").click()
    assert dashboard.settle().scenario.operations.toll_max == 15
