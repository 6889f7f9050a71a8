import pytest
from playwright.sync_api import expect

KM = 1.609344


def test_switching_changes_no_value_and_a_typed_one_shows_as_typed(dashboard):
    page, length = dashboard.page, "highway.sections.0.length"
    before = dashboard.open("preset=freeway-one-zone&view=road").scenario
    dashboard.unfold("Speeds and capacities")
    dashboard.choose("Measure in", "metric").choose("Currency", "€")
    expect(dashboard.box("highway.v_free")).to_have_value("109.44")  # 68 mph
    expect(dashboard.box("controllers.3.ki")).to_have_value("1.6093")
    expect(dashboard.box("controllers.3.kp")).to_have_value("0.0644")
    expect(page.locator(".playback .reading")).to_contain_text(" km")
    expect(page.locator(".road .toll")).to_contain_text("€")
    dashboard.type("highway.v_free", "109.44")
    dashboard.choose("Measure in", "us")
    expect(dashboard.box("highway.v_free")).to_have_value("68")
    assert dashboard.scenario == before

    dashboard.choose("Measure in", "metric").type("highway.v_free", "250")
    expect(dashboard.alert).to_contain_text("(250 km/h) must be from 32.19 to 193.1 km/h")
    dashboard.type("highway.v_free", "110").paste(length, "2.5\n3")
    road = dashboard.scenario.highway
    stored = road.v_free, road.sections[0].length, road.sections[1].length
    assert stored == pytest.approx((110 / KM, 2.5 / KM, 3 / KM), rel=1e-10)

    page.reload()
    dashboard.settle().unfold("Speeds and capacities")
    expect(dashboard.box("highway.v_free")).to_have_value("110")
    expect(dashboard.box(length)).to_have_value("2.5")
    dashboard.slider("highway.v_free").press("ArrowRight")
    expect(dashboard.box("highway.v_free")).to_have_value("110.2")  # round in km/h
