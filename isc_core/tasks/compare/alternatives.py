"""An alternative is its changes to today's scenario."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from isc_core.errors import InputError, quoted
from isc_core.model.controllers import CONTROLLERS, Controller
from isc_core.model.freeway.travellers import PAYS_IN_WORDS, RULES
from isc_core.scenario import edits
from isc_core.scenario.appraisal import MAX_ALTERNATIVES, Alternative
from isc_core.scenario.dotted import value_at
from isc_core.scenario.messages import shown
from isc_core.scenario.paths import describe, title
from isc_core.scenario.schema import Scenario
from isc_core.wording import quantity

TODAY = "Today"
_NOT_CHANGES = ("name", "alternatives", "appraisal", "evidence")
_FOLLOW_TRAVELLERS = ("highway.exempt_share", "highway.barred_share")
_PARTS = {part: word for word, part in PAYS_IN_WORDS.items()}
REMOVED = "removed"  # in a path, in place of a row that is gone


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
    if alternative.policy:
        changes = _without_policies(today, changes)
        changes["controllers"] = [alternative.policy.model_dump(mode="json", exclude_none=True)]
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


def follow_rows(draft: dict[str, Any], table: str, origins: list[int]) -> None:
    """In place: a change to a table's row moves with it. `origins` are the rows' earlier places."""

    def moved(row: re.Match[str]) -> str:
        return str(origins.index(int(row[0]))) if int(row[0]) in origins else REMOVED

    for each in draft.get("alternatives") or ():
        rows = rf"(?<=^{re.escape(table)}\.)\d+"
        each["changes"] = {re.sub(rows, moved, path): to for path, to in each["changes"].items()}


def in_words(today: Scenario, changes: Mapping[str, Any]) -> list[str]:
    def described(path: str, value: Any) -> str:
        if pays := re.fullmatch(r"highway\.travellers\.(\d+)\.pays", path):
            name = value_at(today.to_dict(), f"highway.travellers.{pays[1]}.name") or shown(path)
            return f"{name}: {_PARTS.get(value, value)}"
        if path == "controllers":
            return f"Policy: {today.replace({path: value[:1]}).labels[0]}"
        return f"{title(today, path)}: {quantity(value, describe(today, path)[1].unit, 6)}"

    words = []
    for path, value in changes.items():
        words.append(shown(path))
        with suppress(InputError, TypeError):
            words[-1] = described(path, value)
    return words


def _under_rule(scenario: Scenario, rule: str) -> Scenario:
    """A priced lane gets the first policy that charges, and any other gets no toll."""
    classes = [
        each.model_dump() | {"pays": each.pays_under(rule)} for each in scenario.freeway.classes
    ]
    is_same = [each["pays"] for each in classes] == [each.pays for each in scenario.freeway.classes]
    ruled = scenario if is_same else scenario.replace({"highway.travellers": classes})
    listed = ruled.to_dict()["controllers"]
    if not ruled.freeway.has_payers:
        return ruled.replace({"controllers": [{"kind": "free"}]})
    if ruled.controllers[ruled.today_index].charges:
        return ruled
    charging = (each for each in listed if each["kind"] == "pi")
    return ruled.replace({"controllers": [next(charging, edits.usual_controller(ruled, "pi"))]})


def _variants(today: Scenario) -> Iterator[tuple[str, Scenario]]:
    road = today.freeway
    if road.tolls:
        rules = ("hot2", "half", "hot3", "hov2") if road.has_payers else ("hot2", "half", "hov3")
        yield from ((RULES[rule][0], _under_rule(today, rule)) for rule in (*rules, "open"))
    else:
        for name, rule, convert in (
            ("Add a priced lane", "half", False),
            ("Add a carpool lane", "hov2", False),
            ("Price a general lane", "half", True),
        ):
            with suppress(InputError):
                span = min(2, road.parts), road.parts
                yield name, _under_rule(edits.with_express_lane(today, *span, convert), rule)
    with suppress(InputError):
        lanes = enumerate(each.general_lanes + 1 for each in road.sections)
        wider = {f"highway.sections.{index}.general_lanes": count for index, count in lanes}
        yield "Add a general lane", today.replace(wider)


def with_proposals(today: Scenario) -> Scenario:
    """With those that make sense for this road, after any that it has."""
    kept = list(today.alternatives or ())
    for name, variant in _variants(today):
        changes = changes_between(today, variant)
        is_new = all(each.name != name and each.changes != changes for each in kept)
        if changes and is_new and len(kept) < MAX_ALTERNATIVES:
            kept.append(Alternative(name=name, changes=changes))
    return today.copy_with(alternatives=tuple(kept) or None)
