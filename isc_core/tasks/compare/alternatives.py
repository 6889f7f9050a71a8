"""An alternative is its changes to today's scenario, and the policy that it runs."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from isc_core.errors import InputError, quoted
from isc_core.model.controllers import CONTROLLERS, Controller
from isc_core.model.controllers.free import Free
from isc_core.scenario.appraisal import MAX_ALTERNATIVES, Alternative
from isc_core.scenario.dotted import value_at
from isc_core.scenario.schema import Scenario

TODAY = "Today"
NO_TOLL = Free()
REMOVED = "removed"  # in a path, in place of a row that is gone
_NOT_CHANGES = ("name", "alternatives", "appraisal", "evidence", "run.starts")
_FOLLOW_TRAVELLERS = ("highway.exempt_share", "highway.barred_share")
_SECTIONS = "highway.sections"
_OF_ZONES = re.compile(r"\.(sections|express_lanes|access)$")


def names(scenario: Scenario) -> list[str]:
    """Today's first. One that is missing, or taken, is numbered."""
    found = [TODAY]
    for count, each in enumerate(scenario.alternatives or (), 1):
        name = each.name or f"Alternative {count}"
        found.append(f"{name} ({count})" if name in found else name)
    return found


def applied(today: Scenario, index: int) -> Scenario:
    """Today's scenario with the alternative's changes. It runs the policy at `today_index`.

    Raises `InputError`, naming the alternative and the change that no longer applies.
    """
    try:
        return changed_by(today, (today.alternatives or ())[index])
    except InputError as error:
        raise InputError(
            f"{quoted(names(today)[index + 1])} no longer applies. {error}",
            "alternatives",
            code="compare.no_longer_applies",
        ) from None


def changed_by(today: Scenario, alternative: Alternative) -> Scenario:
    """Like `applied`, for an alternative that need not be among today's."""
    changes = dict(alternative.changes)
    if alternative.policy or not any(is_of_a_policy(today, path) for path in changes):
        # Today's other policies are left out, since their tolls may not fit the new zones.
        policy = alternative.policy or policy_of(today)
        changes = _without_policies(today, changes)
        changes["controllers"] = [policy.model_dump(mode="json", exclude_none=True)]
    for path in changes:
        if REMOVED in path.split("."):
            raise InputError("It changes a row that has been removed from today's road.")
    # Other days would be a difference in the sample, and not in the road.
    scenario = today.replace(changes | {"run.starts": today.run.starts})
    sections = scenario.freeway.sections
    if _hours(scenario) != _hours(today):
        raise InputError("It changes the hours of the run, which all must share.")
    if not alternative.added_general_lanes:
        return scenario
    wider = {}
    for place, section in enumerate(sections):
        lanes = section.general_lanes + alternative.added_general_lanes
        wider[f"highway.sections.{place}.general_lanes"] = lanes
    return scenario.replace(wider)


def policy_of(scenario: Scenario) -> Controller:
    return scenario.controllers[scenario.today_index]


def with_policy(today: Scenario, index: int, controller: Controller) -> Scenario:
    """Today's scenario, in which the alternative at `index` runs this policy."""
    alternative = (today.alternatives or ())[index]
    return with_alternative(today, index, running(today, alternative, controller))


def running(today: Scenario, alternative: Alternative, controller: Controller) -> Alternative:
    """The alternative with this policy, in place of any that its changes gave it."""
    return alternative.copy_with(
        policy=controller.copy_with(id=None, today=False),
        changes=_without_policies(today, alternative.changes),
    )


def with_alternative(today: Scenario, index: int, alternative: Alternative) -> Scenario:
    """Today's scenario with this alternative at `index`, which may be one past the last."""
    listed = list(today.alternatives or ())
    listed[index : index + 1] = [alternative]
    if len(listed) > MAX_ALTERNATIVES:
        raise InputError(
            f"There may be at most {MAX_ALTERNATIVES} alternatives. Remove one first.",
            code="compare.too_many",
        )
    return today.copy_with(alternatives=tuple(listed))


def is_of_a_policy(today: Scenario, path: str) -> bool:
    """Says whether a change at this path is to the list of policies, or to one of them."""
    first_key = re.split(r"[.\[]", path)[0]
    return first_key in ("controllers", *today.ids, *CONTROLLERS)


def _without_policies(today: Scenario, changes: Mapping[str, Any]) -> dict[str, Any]:
    return {path: value for path, value in changes.items() if not is_of_a_policy(today, path)}


def _hours(scenario: Scenario) -> tuple[float, float]:
    return scenario.conditions.start_hour, scenario.run.minutes


def leading_to(today: Scenario, edited: Scenario, alternative: Alternative) -> Alternative:
    """The alternative, with the changes and the policy that make `edited` of today."""
    changes = _without_policies(today, changes_between(today, edited))
    lanes = [each.general_lanes for each in today.freeway.sections]
    changes, added = _with_whole_lanes_apart(changes, lanes)
    found = alternative.copy_with(changes=changes, added_general_lanes=added, policy=None)
    if policy_of(edited).anonymous == policy_of(today).anonymous:
        return found
    return running(today, found, policy_of(edited))


def _with_whole_lanes_apart(
    changes: dict[str, Any], lanes: list[Any]
) -> tuple[dict[str, Any], int | None]:
    """The other changes, and the general lanes that are added to every section alike, if any."""
    paths = [f"{_SECTIONS}.{place}.general_lanes" for place in range(len(lanes))]
    wanted = [changes.get(path) for path in paths]
    if not all(isinstance(count, int) for count in (*wanted, *lanes)):
        return changes, None
    added = {after - before for after, before in zip(wanted, lanes, strict=True)}
    if len(added) > 1 or added == {0}:
        return changes, None
    return {path: value for path, value in changes.items() if path not in paths}, added.pop()


def changes_between(today: Scenario, edited: Scenario) -> dict[str, Any]:
    """As few as can be, so that later edits to today's road carry over."""

    def differences(before: Any, after: Any, path: str) -> Iterator[tuple[str, Any]]:
        if (
            before == after
            or path in _NOT_CHANGES
            or (path in _FOLLOW_TRAVELLERS and after is None)
        ):
            return
        if isinstance(before, dict) and isinstance(after, dict):
            keys: Any = before | after
        elif path in ("highway.sections", "highway.travellers") and len(before or ()) == len(after):
            keys = range(len(after))
        else:
            yield path, after
            return
        for key in map(str, keys):
            inner = f"{path}.{key}".lstrip(".")
            yield from differences(value_at(before, key), value_at(after, key), inner)

    return dict(differences(today.to_dict(), edited.to_dict(), ""))


def free_lanes_from_rows(draft: dict[str, Any]) -> None:
    """In place: a lane that is added section by section becomes one along the whole road.

    Older files state "Add a general lane" in that way, which would not outlast a new section.
    """
    sections = value_at(draft, "highway.sections") or ()
    lanes = [section.get("general_lanes") for section in sections]
    for alternative in draft.get("alternatives") or ():
        changes, added = _with_whole_lanes_apart(alternative.get("changes", {}), lanes)
        if added and not alternative.get("added_general_lanes"):
            alternative |= {"changes": changes, "added_general_lanes": added}


def follow_rows(draft: dict[str, Any], table: str, origins: list[int]) -> None:
    """In place: a change to a table's row moves with it. `origins` are the rows' earlier places.

    A new section starts as a copy of its neighbour, and so takes that one's changes of lanes too.
    """
    row_path = re.compile(rf"{re.escape(table)}\.(\d+)(.*)")
    for alternative in draft.get("alternatives") or ():
        moved = {}
        for path, value in alternative.get("changes", {}).items():
            row = row_path.fullmatch(path)
            if not row:
                moved[path] = value
                continue
            places = [str(place) for place, was in enumerate(origins) if was == int(row[1])]
            if row[2] not in (".general_lanes", ".express_lanes"):
                places = places[:1]
            for place in places or [REMOVED]:
                moved[f"{table}.{place}{row[2]}"] = value
        alternative["changes"] = moved


def follow_zones(draft: dict[str, Any], sources: list[int]) -> None:
    """In place: the tolls of an alternative that has today's zones follow an edit to them."""
    for alternative in draft.get("alternatives") or ():
        policy = alternative.get("policy")
        has_own_zones = any(map(_OF_ZONES.search, alternative.get("changes", {})))
        if policy and not has_own_zones:
            CONTROLLERS[policy["kind"]].follow_zones(policy, sources)
