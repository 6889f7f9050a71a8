"""Finds the best toll for a proposal, and puts it into the scenario. Today's is left as it is."""

from collections.abc import Callable
from typing import Any

from isc_core.engine.progress import Progress
from isc_core.errors import InputError
from isc_core.scenario import today
from isc_core.scenario.schema import Scenario
from isc_core.tasks.compare import alternatives
from isc_core.tasks.decide import proposals
from isc_core.tasks.decide.proposals import Proposal
from isc_core.tasks.job import Job
from isc_core.tasks.recommend.adoption import adopted, shared_settings
from isc_core.tasks.recommend.job import INCIDENTS, USUAL_INCIDENTS, RecommendationJob
from isc_core.tasks.recommend.recommendation import Recommendation


def _proposal(scenario: Scenario, key: str) -> Proposal:
    for proposal in proposals.offered(scenario):
        if proposal.key == key:
            return proposal
    raise InputError("That proposal is no longer here. Choose another.", code="decide.no_proposal")


class BestTollJob(Job[Recommendation]):
    """The recommendation for a proposal's road."""

    proposal: str  # its key
    incidents: float = INCIDENTS.default(USUAL_INCIDENTS)

    def _search(self) -> RecommendationJob:
        road = self.scenario
        proposal = _proposal(road, self.proposal)
        if proposal.alternative is not None:
            road = proposals.policy_of(road, proposal)
        return RecommendationJob.of(scenario=road, incidents=self.incidents)

    def check(self) -> None:
        self._search().check()

    def compute_aloud(self, progress: Progress, tell: Callable[[Any], None]) -> Recommendation:
        return self._search().compute_aloud(progress, tell)


def best_policy(scenario: Scenario, found: Recommendation) -> Scenario:
    """The recommended policy, unless adopting it would retune the dither that today's uses."""
    policies = [each.policy for each in found.policies]
    if today.policy(scenario).seeks:
        policies = [each for each in policies if not each.seeks] or policies
    return policies[0]


def with_best_toll(scenario: Scenario, key: str, found: Recommendation) -> tuple[Scenario, str]:
    """The scenario with the toll that was found, and the key of the proposal that runs it."""
    place = _proposal(scenario, key).alternative
    policy = best_policy(scenario, found)
    if place is None:
        adoption = adopted(scenario, [policy])
        if adoption.left_out:
            raise InputError(
                "There is no room for another policy. Switch one off on the Policies tab first.",
                code="decide.no_room",
            )
        return adoption.scenario, proposals.policy_key(adoption.ids[0])
    listed = proposals.with_alternatives(scenario)
    own = alternatives.running(listed, (listed.alternatives or ())[place], policy.controllers[0])
    own = own.copy_with(changes=own.changes | shared_settings(policy))
    return alternatives.with_alternative(listed, place, own), key
