"""An alternative in plain words: each of its changes, and the policy that it runs."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from isc_core.errors import InputError
from isc_core.freeway.descriptions import class_names
from isc_core.model.freeway.travellers import BARRED, Pays
from isc_core.parameters import Parameter
from isc_core.scenario.appraisal import Alternative
from isc_core.scenario.dotted import canonical, value_at
from isc_core.scenario.paths import parameters_in, title
from isc_core.scenario.schema import Scenario
from isc_core.tasks.compare import alternatives
from isc_core.wording import Table, counted, dollars, listed, percent, quantity

ADDED_LANES = "added_general_lanes"  # stands for that key among the paths of a change
_PAYS = re.compile(r"highway\.travellers\.\d+\.pays")
_LANES = re.compile(r"highway\.sections\.(\d+)\.(general|express)_lanes")
_PAYING: dict[Pays, str] = {
    1: "pay the full toll",
    0.5: "pay half the toll",
    0: "ride free",
    BARRED: "are barred",
}
_PARTS = {
    "highway.travellers": "the travellers",
    "days.demand": "the demand by the hour",
    "days.incidents": "the incidents",
    "days.peak_hours": "the peak hours",
    "operations": "the sign's rules",
    "operations.hours": "the priced hours",
}


@dataclass(frozen=True)
class Change:
    """One line of an alternative's list, and the paths in its `changes` that the line covers."""

    text: str
    paths: tuple[str, ...]


def numbers_of(today: Scenario) -> dict[str, tuple[Parameter, Any]]:
    """The declaration and the value of each of today's numbers, by path."""
    return {path: (parameter, value) for path, parameter, value in parameters_in(today)}


def amount(value: Any, unit: str) -> str:
    if value is None:
        return "not set"
    if not isinstance(value, int | float):
        return str(value)
    return dollars(value) if unit == "$" else quantity(value, unit, 6)


def changes(today: Scenario, alternative: Alternative) -> list[Change]:
    """Everything that it changes but its policy. It need not still apply."""
    left = {
        path: value
        for path, value in alternative.changes.items()
        if not alternatives.is_of_a_policy(today, path)
    }
    lines = [*_who_pays(today, left), *_lanes(today, left, alternative.added_general_lanes)]
    covered = {path for line in lines for path in line.paths}
    numbers = numbers_of(today)
    for path, value in left.items():
        if path not in covered:
            lines.append(Change(_other(today, numbers, path, value), (path,)))
    return lines


def _paying(pays: Pays) -> str:
    return _PAYING.get(pays) or f"pay {percent(float(pays))} of the toll"


def _who_pays(today: Scenario, left: dict[str, Any]) -> Iterator[Change]:
    """Classes whose terms change in the same way share a sentence."""
    paths = tuple(path for path in left if _PAYS.fullmatch(path) or path == "highway.travellers")
    if not paths:
        return
    try:
        road = today.replace({path: left[path] for path in paths}).freeway
    except InputError:
        return
    before = dict(zip(class_names(today.freeway), today.freeway.classes, strict=True))
    alike: dict[str, list[str]] = {}
    for name, each in zip(class_names(road), road.classes, strict=True):
        terms = _paying(each.pays)
        if name in before and before[name].pays == each.pays:
            continue
        if name in before:
            terms += f" (today they {_paying(before[name].pays)})"
        alike.setdefault(terms, []).append(f"“{name}”")
    sentences = [f"{listed(names)} vehicles {terms}." for terms, names in alike.items()]
    people = [(each.share, each.occupancy) for each in road.classes]
    if people != [(each.share, each.occupancy) for each in today.freeway.classes]:
        sentences.append("The travellers' shares or occupancies differ from today's.")
    yield Change(" ".join(sentences) or "Who may use the express lane is as it is today.", paths)


def _more_lanes(added: int, group: str, where: str) -> str:
    verb = "Add" if added > 0 else "Remove"
    return f"{verb} {counted(abs(added), f'{group} lane')} {where}."


def _stretch(places: list[int], parts: int) -> str:
    if len(places) == parts:
        return "along the whole road"
    if len(places) == 1:
        return f"in section {places[0] + 1}"
    if len(places) == places[-1] - places[0] + 1 > 2:
        return f"in sections {places[0] + 1} to {places[-1] + 1}"
    return f"in sections {listed([str(place + 1) for place in places])}"


def _lanes(today: Scenario, left: dict[str, Any], everywhere: int | None) -> Iterator[Change]:
    """Sections that gain or lose the same lanes share a line."""
    if everywhere:
        yield Change(_more_lanes(everywhere, "general", "along the whole road"), (ADDED_LANES,))
    sections = today.freeway.sections
    alike: dict[tuple[str, int], dict[int, str]] = {}
    for path, lanes in left.items():
        found = _LANES.fullmatch(path)
        if found and isinstance(lanes, int) and int(found[1]) < len(sections):
            added = lanes - sections[int(found[1])].lanes(found[2])
            alike.setdefault((found[2], added), {})[int(found[1])] = path
    for (group, added), paths in alike.items():
        if added and len(paths) > 1:
            where = _stretch(sorted(paths), len(sections))
            yield Change(_more_lanes(added, group, where), tuple(paths.values()))


def _other(
    today: Scenario, numbers: dict[str, tuple[Parameter, Any]], path: str, value: Any
) -> str:
    data = today.to_dict()
    path = canonical(data, path)
    if alternatives.REMOVED in path.split("."):
        return "Change a row that has since been removed from today's road."
    if path == "run.starts":
        return "The number of days is ignored, because every alternative runs on today's days."
    if path in numbers and not isinstance(value, list | dict):
        parameter, now = numbers[path]
        label = title(today, path, parameter)
        return f"{label}: {amount(value, parameter.unit)} (today: {amount(now, parameter.unit)})."
    if path == "highway.sections":
        with suppress(InputError):
            road = today.under(alternatives.NO_TOLL).replace({path: value}).freeway
            return (
                f"Lay the road out anew, as {counted(road.parts, 'section')} over "
                f"{quantity(road.miles, 'mi')} with {counted(road.tolls, 'toll zone')}. "
                "Later edits to today's sections do not carry into it."
            )
    part = _PARTS.get(path) or _spelled_out(path)
    if isinstance(value, bool):
        return f"Turn {part} {'on' if value else 'off'}."
    if isinstance(value, str | int | float):
        return f"Set {part} to {value}."
    if value is None and value_at(data, path) is not None:
        return f"Remove {part}."
    return f"Replace {part}."


def _spelled_out(path: str) -> str:
    """Gives "the on ramp of section 3" for highway.sections.2.on_ramp."""
    row = re.fullmatch(r"\w+\.(\w+?)s?\.(\d+)\.(\w+)", path)
    if row:
        return f"the {row[3].replace('_', ' ')} of {row[1]} {int(row[2]) + 1}"
    return f"the {path.rpartition('.')[2].replace('_', ' ')}"


def policy(scenario: Scenario) -> str:
    """The policy that this scenario runs, with its amounts, as a sentence."""
    controller = alternatives.policy_of(scenario)
    if not scenario.freeway.tolls:
        return "There is no express lane, and so no toll."
    if not scenario.freeway.has_payers:
        return "Nobody pays a toll."
    words = controller.in_words()
    if controller.reads:
        rules = scenario.rules_for(controller)
        limits = [end for zone in range(scenario.freeway.tolls) for end in rules.range_in(zone)]
        if all(map(math.isfinite, limits)):
            words += f", with tolls from {dollars(min(limits))} to {dollars(max(limits))}"
    if controller.given_name:
        words += f" (“{controller.given_name}”)"
    return f"{words}."


def table(today: Scenario) -> Table:
    """A row for today and for each alternative, all of which must apply."""
    rows = [[alternatives.TODAY, "The road as it is.", policy(today)]]
    for index, name in enumerate(alternatives.names(today)[1:]):
        lines = changes(today, (today.alternatives or ())[index])
        changed = " ".join(line.text for line in lines) or "The road is today's."
        rows.append([name, changed, policy(alternatives.applied(today, index))])
    return ["Alternative", "What changes", "Its toll"], rows
