"""Choosing the policy that runs today."""

from components.state.page import Page
from isc_core.scenario import today
from isc_core.scenario.schema import Scenario


def mark_today(page: Page, value: str) -> None:
    """`value` is the policy's identity."""
    page.adopt(today.marked(page.scenario, value))
    page.tell(f"Every comparison now starts from {today.label(page.scenario)}.")


def after_adding(page: Page, before: Scenario, added: str) -> None:
    """A new policy never becomes today's by taking the first place, but the page asks if it is."""
    if today.is_marked(before) or added not in page.scenario.ids:
        return
    if today.identity(page.scenario) != today.identity(before):
        page.adopt(today.marked(page.scenario, today.identity(before)))
    label = page.scenario.labels[page.scenario.ids.index(added)]
    offer = {f"{label} runs today": {"name": "mark_today", "value": added}}
    page.tell(f"Comparisons start from {today.label(before)}. Is that today's rule?", offer)
