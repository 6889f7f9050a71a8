"""Events: numbers of a lab's scenario that change while it runs."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import Annotated, Any, TypeVar

from pydantic import Field, ValidationError

from isc_core.errors import quoted
from isc_core.lazy import once_per_object
from isc_core.parameters import ContradictionError, Parameter, Settings, declared
from isc_core.recent import Recent
from isc_core.scenario.dotted import canonical
from isc_core.scenario.messages import input_error

MAX_EVENTS = 500
MAX_CHANGES = 50  # in one event
_CHANGEABLE = ("highway", "objective", "dither", "controllers")
_MOST_PATHS = 256  # that a resolver remembers
_STAGE_BYTES = 4000  # about, with what the kernel remembers of it
# A live run is asked for again with each new event, and all its earlier stages are then as before.
_STAGES = Recent(room=32_000_000)

Whole = TypeVar("Whole", bound=Settings)
# Makes a path canonical: dots only, and a controller named by its place in the list.
Resolver = Callable[[str], str]


class Event(Settings):
    """From `minutes` on, the numbers at the paths in `changes` have these values."""

    minutes: Annotated[
        float,
        Parameter(
            "Happens at",
            "Minutes from the start of the run.",
            unit="min",
            limits=(0, 527_040),
            slider=(0, 225),
        ),
    ]
    changes: Annotated[dict[str, Any], Field(min_length=1, max_length=MAX_CHANGES)]
    name: Annotated[str, Field(max_length=60, strict=True)] | None = None  # on the charts

    @property
    def hours(self) -> float:
        return self.minutes / 60


@once_per_object
def resolver_for(scenario: Settings) -> Resolver:
    policies = scenario.model_dump(mode="json", include={"controllers"})
    return lru_cache(_MOST_PATHS)(partial(canonical, policies))


def check_times(events: Sequence[Event], horizon_minutes: float) -> None:
    for index, (earlier, later) in enumerate(pairwise(events)):
        if later.minutes < earlier.minutes:
            raise ContradictionError(
                f"{{1}} ({later.minutes:g}) is before {{0}} ({earlier.minutes:g}). "
                "List the events in order of time.",
                f"events.{index}.minutes",
                f"events.{index + 1}.minutes",
            )
    for index, event in enumerate(events):
        if event.minutes > horizon_minutes:
            raise ContradictionError(
                f"{{0}} ({event.minutes:g}) is past the end of the run, {{1}} "
                f"({horizon_minutes:g}). Remove the event, or lengthen the run.",
                f"events.{index}.minutes",
                "run.minutes",
            )


def before_any(scenario: Whole) -> Whole:
    """The scenario without its events. Scenarios that differ only in those share one object."""
    steady: Any = scenario.copy_with(events=None)
    # A plug-in that is defined again keeps its kind, but is another class.
    classes = tuple(type(each) for each in (steady.objective, *steady.controllers))
    settings = steady.model_dump_json()
    key: tuple[object, str] = (classes, settings)
    _STAGES.put(key, steady, _STAGE_BYTES + len(settings))
    known: Whole = _STAGES.get(key) or steady
    return known


def after_each(steady: Whole, events: Sequence[Event]) -> Iterator[Whole]:
    """The scenario as each event leaves it. Raises `ContradictionError` at one that cannot be."""
    resolve = resolver_for(steady)
    before = steady
    for index, event in enumerate(events):
        before = _remembered(before, event.changes, partial(_after, before, index, event, resolve))
        yield before


def _remembered(before: Whole, changes: dict[str, Any], apply: Callable[[], Whole]) -> Whole:
    """What these changes make of this very object, which is a scenario or one of its sections."""
    key = (id(before), repr(changes))
    # The entry holds `before`, so that no other object can take that `id`.
    _, after = _STAGES.kept(key, lambda: (before, apply()), _STAGE_BYTES)
    return after


def _after(scenario: Whole, index: int, event: Event, resolve: Resolver) -> Whole:
    """Only the sections that the event touches are validated again."""
    by_section: dict[str, dict[str, Any]] = defaultdict(dict)
    for path, value in event.changes.items():
        canonical = resolve(path)
        if reason := why_fixed(scenario, canonical) or _why_not_a_number(value):
            raise refusal(index, f"cannot change {quoted(path)}: {reason}")
        section, field = _split(canonical)
        by_section[section][field] = value
    for section, changes in by_section.items():
        try:
            scenario = _with_changes(scenario, section, changes)
        except _InvalidSectionError as error:
            raise refusal(index, f"leaves {section} invalid: {error}") from None
    return scenario


def refusal(index: int, complaint: str) -> ContradictionError:
    literal = complaint.replace("{", "{{").replace("}", "}}")
    return ContradictionError("{0} " + literal, f"events.{index}")


def why_fixed(scenario: Settings, path: str) -> str | None:
    """Why no event may change what is at this canonical path; None if one may."""
    keys = path.split(".")
    if keys[0] not in _CHANGEABLE:
        return (
            "an event changes numbers of the highway, the objective, the dither or one of this "
            "scenario's controllers."
        )
    node: Any = scenario
    is_number = False
    for key in keys:
        if isinstance(node, tuple) and key.isdecimal() and int(key) < len(node):
            node = node[int(key)]
        elif isinstance(node, Settings) and key in type(node).model_fields:
            is_number = key in declared(type(node))
            node = getattr(node, key)
        else:
            return "this scenario has no such number."
    if not is_number:
        return "it is part of the scenario's structure, and an event changes numbers only."
    if node is None:
        return "it is switched off. Give it a value from the start of the run."
    if keys[-1] == "u0":
        return "it is an initial value, which cannot change once the run has started."
    return None


def _why_not_a_number(value: object) -> str | None:
    return "an event cannot switch a setting off." if value is None else None


def _split(path: str) -> tuple[str, str]:
    """A path's section, which is validated as one, and the rest of it."""
    keys = path.split(".")
    depth = 2 if keys[0] == "controllers" else 1
    return ".".join(keys[:depth]), ".".join(keys[depth:])


class _InvalidSectionError(Exception):
    pass


def _with_changes(scenario: Whole, section: str, changes: dict[str, Any]) -> Whole:
    name, _, place = section.partition(".")
    held = getattr(scenario, name)
    before = held[int(place)] if place else held
    # Each controller's own scenario shares its highway with the race's, and so meets this change.
    after = _remembered(before, changes, partial(_changed, before, changes))
    if place:
        after = (*held[: int(place)], after, *held[int(place) + 1 :])
    return scenario.copy_with(**{name: after})


def _changed(section: Settings, changes: dict[str, Any]) -> Settings:
    data: Any = section.model_dump(mode="json")
    for path, value in changes.items():
        *parents, last = (int(key) if key.isdecimal() else key for key in path.split("."))
        holder = data
        for key in parents:
            holder = holder[key]
        holder[last] = value
    try:
        return type(section).model_validate(data)
    except ValidationError as error:
        raise _InvalidSectionError(input_error(error, data)) from None


def for_one_controller(
    events: Sequence[Event], resolve: Resolver, index: int | None
) -> tuple[Event, ...]:
    """The events of a scenario that keeps only the controller at `index`, or none of them."""
    own_prefix, kept = f"controllers.{index}.", []
    for event in events:
        changes = {}
        for path, value in event.changes.items():
            canonical = resolve(path)
            if canonical.startswith(own_prefix):
                changes["controllers.0." + canonical.removeprefix(own_prefix)] = value
            elif not canonical.startswith("controllers."):
                changes[canonical] = value
        if changes:
            kept.append(event.copy_with(changes=changes, name=None))
    return tuple(kept)
