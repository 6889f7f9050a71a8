"""The Decision page's button that finds the best toll for the proposal."""

from typing import Any

from components.controls import widgets
from components.state import visitor_jobs
from components.state.page import Page
from components.state.visitor_jobs import PageJob, is_same_race
from components.views import job_panel
from isc_core.scenario.schema import Scenario
from isc_core.tasks.decide import best_toll, proposals
from isc_core.tasks.decide.decision import Decision
from isc_core.tasks.recommend.recommendation import Recommendation

START = "Find the best toll"


def _settings(page: Page) -> dict[str, Any]:
    return {"proposal": page.options.proposal, "incidents": page.options.incidents}


def _is_unchanged(page: Page, asked: Scenario, found: Recommendation) -> bool:
    return is_same_race(page.scenario, asked) and page.scenario.alternatives == asked.alternatives


JOB = PageJob("best_toll", _settings, _is_unchanged)


def control(page: Page, found: Decision) -> Any:
    """The button, or the search's progress. An answer that has arrived takes itself up."""
    if JOB.result(page):
        return widgets.Widget("ActOnArrival", action={"name": "use_best_toll"})
    road = found.proposed.policy.freeway
    begin = None
    if road.tolls and road.has_payers:
        help = "Tries every kind of toll for this proposal. Today's policy stays as it is."
        begin = widgets.button(START, "start_best_toll", title=help, proposal=found.proposal.key)
    return job_panel.progress_row(page, JOB.kind, begin)


def start_best_toll(page: Page, proposal: str) -> None:
    page.choose(view="decision", proposal=proposal)
    JOB.start(page)


def use_best_toll(page: Page) -> None:
    """It is used once and then forgotten, so that Undo can take it back."""
    result = JOB.result(page)
    if result is None:
        return
    visitor_jobs.forget(page, JOB.kind)
    if not result.is_current:
        page.tell("The settings changed during the search, so its toll was not used.")
        return
    found = result.answer
    scenario, key = best_toll.with_best_toll(page.scenario, page.options.proposal, found)
    page.adopt(scenario)
    page.choose(proposal=key)
    policy = best_toll.best_policy(scenario, found).controllers[0]
    name = proposals.plain_name(policy).lower()
    page.tell(
        f"The proposal now has the best toll that was found: {name}. It was chosen on a separate "
        "set of days, with incidents, to keep the lane fast even if we have misjudged drivers. "
        "Today's policy is unchanged."
    )


ACTIONS = (start_best_toll, use_best_toll)
