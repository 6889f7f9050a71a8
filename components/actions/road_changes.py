"""Changes of the highway or the objective, and the offer of gains that suit the new one."""

from components.state.page import Page
from isc_core.freeway.race import Goal, with_goal
from isc_core.scenario import edits
from isc_core.scenario.schema import Scenario
from isc_core.tasks.tune.matched_gains import MatchedGains, match_gains


def _change(page: Page, changed: Scenario, what: str) -> None:
    is_new = changed != page.scenario
    page.adopt(changed)
    if changed.seeks and is_new:
        offer = {"Find gains that suit it": {"name": "suit_gains"}}
        page.tell(f"The gains were not chosen for this {what}.", offer)


def set_highway(page: Page, value: str) -> None:
    _change(page, edits.with_highway(page.scenario, value), "highway")


def set_segments(page: Page, value: int) -> None:
    _change(page, edits.with_segments(page.scenario, value), "highway")


def set_objective(page: Page, value: str) -> None:
    _change(page, page.scenario.replace({"objective.kind": value}), "objective")


def set_goal(page: Page, value: Goal) -> None:
    page.adopt(with_goal(page.scenario, value))


def suit_gains(page: Page) -> None:
    scenario = page.scenario
    found = page.results.kept(MatchedGains, scenario.to_dict(), lambda: match_gains(scenario))
    page.adopt(found.scenario)
    page.tell(found.text)


ACTIONS = (set_highway, set_segments, set_objective, set_goal, suit_gains)
