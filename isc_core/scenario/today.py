"""The policy that an agency runs today, from which every comparison starts."""

from collections.abc import Collection

from isc_core.errors import InputError, quoted
from isc_core.scenario.identities import pinned, unpinned
from isc_core.scenario.schema import Scenario


def is_marked(scenario: Scenario) -> bool:
    """Says whether the user has chosen today's policy, so that it is not simply the first."""
    return any(each.today for each in scenario.controllers)


def identity(scenario: Scenario) -> str:
    return scenario.ids[scenario.today_index]


def label(scenario: Scenario) -> str:
    return scenario.labels[scenario.today_index]


def charges(scenario: Scenario) -> bool:
    return scenario.controllers[scenario.today_index].charges


def policy(scenario: Scenario) -> Scenario:
    """The scenario with today's policy alone."""
    return scenario.alone(scenario.today_index)


def marked(scenario: Scenario, chosen: str | None = None) -> Scenario:
    """With the policy of this identity marked as today's; or else the one that is today's now."""
    chosen = chosen or identity(scenario)
    if chosen not in scenario.ids:
        raise InputError(f"This scenario has no policy {quoted(chosen)} to mark as today's.")
    named = zip(scenario.controllers, scenario.ids, strict=True)
    return scenario.copy_with(
        controllers=tuple(each.copy_with(today=own == chosen) for each, own in named)
    )


def beside(scenario: Scenario, wanted: Collection[str]) -> Scenario:
    """With only today's policy and those of these identities, in the order that they have."""
    kept = {identity(scenario), *wanted}
    policies = [each for each in pinned(scenario.to_dict()["controllers"]) if each["id"] in kept]
    return scenario.replace({"controllers": unpinned(policies)})
