"""The policies that are switched off, which the panel keeps so that they can come back."""

from collections.abc import Sequence

from components.state.options import Parked
from isc_core.scenario.identities import identities, pinned
from isc_core.scenario.schema import Scenario


def by_identity(scenario: Scenario, parked: Sequence[Parked]) -> dict[str, Parked]:
    """Each stores its identity. One that has none, or that of a running policy, gets a free one."""
    running = pinned(scenario.to_dict()["controllers"])
    names = identities([*running, *(each.settings for each in parked)])[len(running) :]
    named = {}
    for identity, each in zip(names, parked, strict=True):
        named[identity] = each.copy_with(settings=each.settings | {"id": identity})
    return named
