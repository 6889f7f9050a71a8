"""Puts tuned policies into the user's scenario, and leaves today's policy as it is."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from isc_core.model.controllers import Controller
from isc_core.scenario import today
from isc_core.scenario.identities import pinned, unpinned
from isc_core.scenario.schema import MAX_CONTROLLERS, Scenario


@dataclass(frozen=True)
class Adoption:
    scenario: Scenario  # the tuned policies come first in it
    ids: list[str]  # the tuned policies' identities
    left_out: list[dict[str, Any]]  # the user's own policies for which there was no room


def shared_settings(*policies: Scenario) -> dict[str, Any]:
    """The dither and the cost that seeking controllers were tuned with, as changes by path."""
    for policy in policies:
        if policy.seeks:
            return policy.model_dump(mode="json", include={"dither", "objective"})
    return {}


def adopted(
    scenario: Scenario, policies: Sequence[Scenario], replaced: Collection[Controller] = ()
) -> Adoption:
    """`policies` lead the list. The user's own follow, but for those that are `replaced`.

    Today's policy is marked first, since it would otherwise stop being the first of the list.
    """
    scenario = today.marked(scenario)
    tuned = [policy.controllers[0] for policy in policies[: MAX_CONTROLLERS - 1]]
    own = list(zip(scenario.controllers, pinned(scenario.to_dict()["controllers"]), strict=True))
    leading = []
    for controller in tuned:
        twins = [place for place, (each, _) in enumerate(own) if each.anonymous == controller]
        leading.append(own.pop(twins[0])[1] if twins else _entry(controller, scenario))
    following = [entry for each, entry in own if each.today or each.anonymous not in replaced]
    room = MAX_CONTROLLERS - len(leading)
    kept = sorted(following, key=lambda entry: not entry.get("today"))[:room]
    every = pinned([*leading, *following])
    left_out = [entry for entry in following if entry not in kept]
    every = [entry for entry in every if entry not in left_out]
    changed = scenario.replace({"controllers": unpinned(every), **shared_settings(*policies)})
    return Adoption(changed, changed.ids[: len(leading)], left_out)


def _entry(tuned: Controller, scenario: Scenario) -> dict[str, Any]:
    entry = tuned.model_dump(mode="json", exclude_none=True)
    label = label_beside(tuned, scenario)
    return entry if label == tuned.name else entry | {"name": label}


def label_beside(tuned: Controller, scenario: Scenario) -> str:
    """What to call a tuned policy, so that it is not taken for one of the user's own."""
    # Beside a named policy of its kind it would be numbered, as "Schedule 2" with no first.
    has_named_twin = any(own.kind == tuned.kind and own.given_name for own in scenario.controllers)
    if not (tuned.name in scenario.labels or has_named_twin) or not tuned.charges:
        return tuned.name
    is_abbreviation = not tuned.label[1:].islower()
    return f"Tuned {tuned.label if is_abbreviation else tuned.label.lower()}"
