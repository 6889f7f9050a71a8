"""The controls that say which policy runs today, and what each policy is called."""

from dash import html

from components.controls import widgets
from isc_core.scenario import today
from isc_core.scenario.identities import label_with
from isc_core.scenario.schema import Scenario


def picker(scenario: Scenario) -> widgets.Widget:
    labels = dict(zip(scenario.ids, scenario.labels, strict=True))
    chosen = today.identity(scenario)
    return widgets.choice("Today's policy", labels, action="mark_today", value=chosen)


def name_boxes(scenario: Scenario) -> list[widgets.Widget]:
    boxes = []
    for identity, each in zip(scenario.ids, scenario.controllers, strict=True):
        path = f"scenario.controllers.{identity}.name"
        label = label_with(each.plain_name, each.kind, identity)
        boxes.append(widgets.Widget("TextBox", path=path, label=label))
    return boxes


def question(scenario: Scenario) -> html.Section:
    """For a road of the user's own, on which no policy is marked yet."""
    answers = [
        widgets.button(label, "mark_today", value=identity)
        for identity, label in zip(scenario.ids, scenario.labels, strict=True)
    ]
    explanation = (
        "All improvements are measured against this policy. Until you choose one, it is "
        f"{today.label(scenario)}. If your current rule is not listed, add it in the settings "
        "panel first."
    )
    return widgets.card(
        "Which policy runs today?", widgets.note(explanation), widgets.row(*answers), look="wide"
    )
