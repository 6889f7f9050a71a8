"""What if we priced it? One step gives a road an express lane."""

from dash import html

from components.controls import widgets
from components.state.page import Page
from isc_core.scenario.edits import with_express_lane
from isc_core.scenario.schema import Scenario


def _span(page: Page, scenario: Scenario) -> tuple[int, int]:
    """Unless chosen, all but the first section, where traffic has yet to see the sign."""
    parts, options = scenario.highway.parts, page.options
    return min(options.lane_from or 2, parts), min(options.lane_to or parts, parts)


def card(page: Page, scenario: Scenario, action: str = "price_lane") -> html.Section:
    road, (first, last) = scenario.freeway, _span(page, scenario)
    names = {index + 1: road.section_name(index) for index in range(road.parts)}
    return widgets.card(
        "What if we priced it?",
        widgets.row(
            widgets.choice("From", names, path="options.lane_from", value=first),
            widgets.choice("To", names, path="options.lane_to", value=last),
            widgets.button("Add an express lane", action, "primary", convert=False),
            widgets.button("Convert a lane", action, convert=True),
        ),
        look="wide",
    )


def price(page: Page, scenario: Scenario, convert: bool) -> None:
    page.adopt(with_express_lane(scenario, *_span(page, scenario), convert))
    page.choose(view="race", policy="")


def price_lane(page: Page, convert: bool) -> None:
    price(page, page.scenario, convert)
