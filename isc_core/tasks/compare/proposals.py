"""The usual changes to a road, and the alternatives that are proposed from them."""

from collections.abc import Iterator
from contextlib import suppress

from isc_core.errors import InputError
from isc_core.model.controllers import Controller
from isc_core.model.controllers.free import Free
from isc_core.model.controllers.registry import controller_from
from isc_core.model.freeway.travellers import RULES
from isc_core.scenario import edits
from isc_core.scenario.appraisal import MAX_ALTERNATIVES, Alternative
from isc_core.scenario.schema import Scenario
from isc_core.tasks.compare import alternatives

# On a road with no express lane: the name, who may use the lane, and whether it is converted.
_FIRST_LANES = (
    ("Add a priced lane", "half", False),
    ("Add a carpool lane", "hov2", False),
    ("Price a general lane", "half", True),
)


def suited_policy(scenario: Scenario) -> Controller:
    """The scenario's own policy, unless its lane needs a toll and has none, or the reverse."""
    own = alternatives.policy_of(scenario)
    if not scenario.freeway.has_payers:
        return Free()
    if own.charges or not scenario.freeway.tolls:
        return own
    for controller in scenario.controllers:
        if controller.kind == "pi":
            return controller
    return controller_from(edits.usual_controller(scenario, "pi"))


def under_rule(scenario: Scenario, rule: str) -> Scenario:
    """With the same people under another rule on who pays, and a policy that suits it."""
    classes = scenario.freeway.classes
    if any(each.pays != each.pays_under(rule) for each in classes):
        ruled = [each.model_dump() | {"pays": each.pays_under(rule)} for each in classes]
        scenario = scenario.replace({"highway.travellers": ruled})
    return scenario.copy_with(controllers=(suited_policy(scenario),))


def with_express_lane(scenario: Scenario, convert: bool) -> Scenario:
    """With one more express lane along the present one, or else from the second section on."""
    road = scenario.freeway
    first = min(2, road.parts)
    last = road.parts
    if road.tolls:
        first = road.zones[0][0] + 1
        last = road.zones[-1][-1] + 1
    return edits.with_express_lane(scenario, first, last, convert)


def _usual(today: Scenario) -> Iterator[Alternative]:
    road = today.freeway
    if road.tolls:
        rules = ("hot2", "half", "hot3", "hov2") if road.has_payers else ("hot2", "half", "hov3")
        for rule in (*rules, "open"):
            named = Alternative(name=RULES[rule][0])
            yield alternatives.leading_to(today, under_rule(today, rule), named)
    else:
        for name, rule, convert in _FIRST_LANES:
            with suppress(InputError):
                edited = under_rule(with_express_lane(today, convert), rule)
                yield alternatives.leading_to(today, edited, Alternative(name=name))
    wider = Alternative(name="Add a general lane", added_general_lanes=1)
    with suppress(InputError):
        alternatives.changed_by(today, wider)
        yield wider


def _substance(alternative: Alternative) -> tuple[object, ...]:
    return alternative.changes, alternative.policy, alternative.added_general_lanes


def with_proposals(today: Scenario) -> Scenario:
    """With the alternatives that make sense for this road, after any that it has."""
    kept = list(today.alternatives or ())
    for proposal in _usual(today):
        is_named = any(each.name == proposal.name for each in kept)
        is_listed = _substance(proposal) in map(_substance, kept)
        if any(_substance(proposal)) and not (is_named or is_listed):
            kept.append(proposal)
    return today.copy_with(alternatives=tuple(kept[:MAX_ALTERNATIVES]) or None)
