"""The same figures, typed and pasted by an American and by a German."""

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import LAPTOP
from tests.browser.driver import Dashboard

KM = 1.609344


@pytest.mark.parametrize(
    ("locale", "demand", "lengths", "hours", "shown", "foreign"),
    [
        ("en-US", "6,500", "1.250\n12.345", "5 AM\t3,250\nNoon\t6,500", "1.25", "5.200"),
        ("de-DE", "6.500", "1,250\n12,345", "5:00\t3.250\n12:00\t6 500", "1,25", "5,200"),
    ],
)
def test_the_locale_settles_a_number_and_an_unlikely_one_is_asked_about(
    browser, url, locale, demand, lengths, hours, shown, foreign
):
    with browser.new_context(viewport=LAPTOP, locale=locale) as context:
        dashboard = Dashboard(context.new_page(), url)
        dashboard.open("preset=freeway-one-zone&view=road&units=metric")
        dashboard.type("highway.demand", demand).paste("highway.sections.0.length", lengths)
        expect(dashboard.notice).to_contain_text("Pasted Length (km) into 2 rows")
        expect(dashboard.box("highway.sections.0.length")).to_have_value(shown)
        scenario = dashboard.paste("days.demand.0.hour", hours).scenario
        first, second = scenario.highway.sections[:2]
        assert (first.length, second.length) == pytest.approx((1.25 / KM, 12.345 / KM))
        assert [(each.hour, each.factor) for each in scenario.days.demand] == [(5, 0.5), (12, 1)]

        assert dashboard.type("highway.demand", foreign).scenario.highway.demand == 6500
        assert dashboard.click("5200").scenario.highway.demand == 5200
        assert dashboard.faults == []
