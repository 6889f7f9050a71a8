"""Who travels, who may use the express lane, and what parts it from the others."""

from dash import html

from components.controls import tables, widgets
from components.state.page import Page
from isc_core.errors import InputError
from isc_core.model.freeway.travellers import RULES, rule_of
from isc_core.scenario import lane_rules

_OWN = {"": "your own"}


def card(page: Page) -> html.Section:
    road = page.scenario.freeway
    rule = rule_of(road.travellers) if road.travellers else None
    separation = lane_rules.separation_of(road)
    rules = ({} if rule else _OWN) | {name: title for name, (title, _) in RULES.items()}
    separations = ({} if separation else _OWN) | {name: name for name in lane_rules.SEPARATIONS}
    return widgets.card(
        "Travellers",
        widgets.row(
            widgets.choice("Rules", rules, action="set_rule", value=rule or ""),
            widgets.choice(
                "Separation", separations, action="set_separation", value=separation or ""
            ),
        ),
        tables.travellers(page.scenario),
        widgets.note(
            "Each row is a class of traveller, and the shares add up to 1. Pays is the fraction "
            "of the toll that the class pays, such as 1, 0.5 or 0, or “barred” if it may not use "
            "the lane. Kind says how the lane's rules treat the class: a car or bus is judged by "
            "its occupancy, and a truck is barred unless the lane is open to all."
        ),
        look="wide",
    )


def set_rule(page: Page, value: str) -> None:
    if value not in RULES:
        raise InputError("Choose one of the usual rules, or edit the table.")
    had_none = page.scenario.freeway.travellers is None
    page.adopt(lane_rules.with_rule(page.scenario, value))
    if had_none:
        page.tell(
            "This road listed no carpools, so it now has a typical mix. Replace it with your own "
            "figures."
        )


def set_separation(page: Page, value: str) -> None:
    if value not in lane_rules.SEPARATIONS:
        raise InputError("Choose a separation, or set the friction and capacity in the panel.")
    page.adopt(lane_rules.with_separation(page.scenario, value))
    road = page.scenario.freeway
    page.tell(
        f"Friction is now {road.friction:g}, and an express lane carries "
        f"{road.express_capacity:,.0f} veh/h, except where a section has its own capacity."
    )
