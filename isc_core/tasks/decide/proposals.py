"""What may be set beside today: another policy on today's road, or an alternative."""

from collections import Counter
from dataclasses import dataclass, replace

from isc_core.errors import InputError
from isc_core.freeway import verdicts
from isc_core.freeway.race import FreewayResult, goal_of
from isc_core.model.controllers import Controller
from isc_core.model.controllers.base import SeekingController
from isc_core.model.controllers.free import Free
from isc_core.model.controllers.registry import controller_from
from isc_core.scenario import edits, today
from isc_core.scenario.schema import Scenario
from isc_core.tasks.compare import alternatives
from isc_core.tasks.compare.proposals import with_proposals

_PLAIN_NAMES = {
    "pi": "A toll that follows traffic",
    "fixed": "A fixed toll",
    "density_formula": "A toll set by a formula",
    "schedule": "A toll by time of day",
}
_TUNED = "Tuned "  # how the names of adopted policies begin


@dataclass(frozen=True)
class Proposal:
    key: str  # as a link has it
    name: str  # for a reader who knows no abbreviations
    label: str  # as the other tabs have it
    controller: Controller | None = None  # of a policy on today's road
    alternative: int | None = None  # or else its place among `with_alternatives`'s


def with_alternatives(scenario: Scenario) -> Scenario:
    """With the usual alternatives if it lists none, as a comparison has it."""
    return scenario if scenario.alternatives else with_proposals(scenario)


def policy_key(identity: str) -> str:
    return f"policy:{identity}"


def plain_name(controller: Controller) -> str:
    """The user's own name for a policy, or else what it does."""
    given = controller.given_name or ""
    if given and not given.startswith(_TUNED):
        return given
    name = _PLAIN_NAMES.get(controller.kind, controller.plain_name)
    if isinstance(controller, SeekingController):
        name = f"A toll that tunes itself ({name.lower()})"
    return f"{name}, tuned" if given else name


def _policies(scenario: Scenario) -> list[Proposal]:
    """The scenario's own, and then no toll and a usual toll where it lacks them."""
    if not (scenario.freeway.tolls and scenario.freeway.has_payers):
        return []
    listed = list(zip(scenario.ids, scenario.labels, scenario.controllers, strict=True))
    del listed[scenario.today_index]
    kinds = [each.kind for each in scenario.controllers]
    if "pi" not in kinds:
        usual = controller_from(edits.usual_controller(scenario, "pi"))
        listed.append(("pi", usual.name, usual))
    if "free" not in kinds:
        listed.append(("free", Free.label, Free()))
    return [
        Proposal(policy_key(identity), plain_name(controller), label, controller)
        for identity, label, controller in listed
    ]


def offered(scenario: Scenario) -> list[Proposal]:
    """Every proposal, under a name of its own."""
    proposals = _policies(scenario)
    for place, name in enumerate(alternatives.names(with_alternatives(scenario))[1:]):
        proposals.append(Proposal(f"alternative:{place}", name, name, alternative=place))
    seen = Counter[str]()
    for place, proposal in enumerate(proposals):
        seen[proposal.name] += 1
        if seen[proposal.name] > 1:
            proposals[place] = replace(proposal, name=f"{proposal.name} ({seen[proposal.name]})")
    return proposals


def chosen(race: FreewayResult, proposals: list[Proposal], key: str = "") -> Proposal:
    """The proposal with this key; or else the race's best policy but today's; or else the first."""
    if not proposals:
        raise InputError("There is nothing to propose on this road. Add an alternative first.")
    for proposal in proposals:
        if proposal.key == key:
            return proposal
    rivals = {
        each.label: each
        for each in proposals
        if each.controller and each.controller.charges and each.label in race.policies
    }
    rivals.pop(today.label(race.scenario), None)
    if rivals:
        figures = {label: race.policies[label].figures for label in rivals}
        return rivals[verdicts.in_focus(figures, goal_of(race.scenario))]
    if race.scenario.alternatives:
        return next(each for each in proposals if each.alternative is not None)
    return proposals[0]


def policy_of(scenario: Scenario, proposal: Proposal) -> Scenario:
    """The proposal's road with its one policy."""
    if proposal.controller:
        return scenario.under(proposal.controller)
    return today.policy(
        alternatives.applied(with_alternatives(scenario), proposal.alternative or 0)
    )
