"""The scenario: everything that decides a run."""

import json
import re
from collections.abc import Mapping
from copy import deepcopy
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, Union

import numpy as np
from pydantic import BeforeValidator, Field, SerializeAsAny, model_validator

from isc_core.answers import Described
from isc_core.errors import InputError, quoted
from isc_core.lazy import once_per_object
from isc_core.model.controllers import CONTROLLERS, Controller
from isc_core.model.controllers.base import SeekingController
from isc_core.model.controllers.free import Free
from isc_core.model.controllers.registry import controller_from
from isc_core.model.controllers.site import Site
from isc_core.model.days import Days
from isc_core.model.freeway.ramps import with_shares
from isc_core.model.freeway.road import Freeway
from isc_core.model.highways import HIGHWAYS, Highway
from isc_core.model.loop import Dither, Sampling, working_set
from isc_core.model.objectives import OBJECTIVES, DensityObjective, Objective, objective_from
from isc_core.model.operations import OF_A_FREEWAY, Operations
from isc_core.model.road import Road
from isc_core.overview import Overview
from isc_core.parameters import ContradictionError, Settings
from isc_core.scenario import events as timed
from isc_core.scenario.appraisal import MAX_ALTERNATIVES, Alternative, Appraisal
from isc_core.scenario.dotted import assign
from isc_core.scenario.evidence import RoadEvidence
from isc_core.scenario.identities import identities, label_with
from isc_core.scenario.messages import validated
from isc_core.scenario.run import Run

MAX_CONTROLLERS = 8
ROADS: dict[str, type[Road]] = {**HIGHWAYS, "freeway": Freeway}

if TYPE_CHECKING:
    AnyHighway = Road
else:
    AnyHighway = Annotated[Union[*ROADS.values()], Field(discriminator="kind")]
# Their kinds are looked up at each validation, since kinds may be registered after this import.
AnyObjective = Annotated[SerializeAsAny[Objective], BeforeValidator(objective_from)]
AnyController = Annotated[SerializeAsAny[Controller], BeforeValidator(controller_from)]

_IDENTITY = re.compile(r"[a-z][a-z0-9_-]{0,39}")


class Scenario(Described, Settings):
    """Everything that defines a simulation. Get one from `load_scenario`, and vary it with
    `replace`.

    Its main parts are a `highway`, an `objective`, a `dither`, the `controllers` to compare, and
    the settings of their `run`. `operations` holds the sign's rules, and `days` holds the demand
    and incidents by time of day. `name` is a title, and `version` is the version of the file
    format.

    In the lab, `events` change the scenario's numbers during the run. A freeway may have
    `alternatives`, and an `appraisal` to compare them by. On a road that was built from data,
    `evidence` records what the data support.
    """

    version: Literal[1] = 1
    name: Annotated[str, Field(max_length=200, strict=True)] | None = None
    highway: AnyHighway
    objective: AnyObjective = DensityObjective()
    dither: Dither = Dither()
    controllers: Annotated[
        tuple[AnyController, ...], Field(min_length=1, max_length=MAX_CONTROLLERS)
    ]
    run: Run = Run()
    operations: Operations | None = None
    days: Days | None = None
    alternatives: Annotated[tuple[Alternative, ...], Field(max_length=MAX_ALTERNATIVES)] | None = (
        None
    )
    appraisal: Appraisal | None = None
    evidence: RoadEvidence | None = None
    events: Annotated[tuple[timed.Event, ...], Field(max_length=timed.MAX_EVENTS)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _fill_defaults(cls, data: Any) -> Any:
        highway = data.get("highway") if isinstance(data, Mapping) else None
        road = ROADS.get(str(highway.get("kind"))) if isinstance(highway, Mapping) else None
        return road.with_defaults(dict(data)) if road else data

    @model_validator(mode="after")
    def _check_tolls(self) -> Self:
        self._require_tolls_to_fit()
        return self

    def _require_tolls_to_fit(self) -> None:
        tolls = self.highway.tolls
        given = len(self.dither.omegas)
        if given != tolls and self.highway.needs_frequencies(
            self.seeks, self.dither.omega is not None
        ):
            raise ContradictionError(
                f"{{0}} gives {given} of the {tolls} frequencies needed, one "
                f"for each toll (the paper's Assumption 4). {working_set(tolls)} works.",
                "dither.omega",
            )
        self._require_rules_to_fit()
        for index, controller in enumerate(self.controllers):
            self.rules_for(controller).check_trip(tolls, "operations")
            try:
                controller.check_tolls(tolls, self.highway.toll_name)
            except ContradictionError as error:
                fields = (f"controllers.{index}.{field}" for field in error.fields)
                raise ContradictionError(error.template, *fields) from None

    def _require_rules_to_fit(self) -> None:
        rules = self.operations or _NO_RULES
        if not isinstance(self.highway, Freeway):
            rules.require_unset(OF_A_FREEWAY, "needs a freeway.")
            rules.require_unset(list(rules.lists_by_zone()), "may be a list only on a freeway.")
            return
        rules.check_zones(self.highway.tolls)
        if rules.is_by_the_mile:
            rules.check_miles(self.highway.zone_miles)

    @model_validator(mode="after")
    def _check_identities(self) -> Self:
        places: dict[str, int] = {}
        for index, controller in enumerate(self.controllers):
            if controller.id is None:
                continue
            path = f"controllers.{index}.id"
            if not _IDENTITY.fullmatch(controller.id):
                raise ContradictionError(
                    "{0} must start with a lower-case letter, and have at most 40 lower-case "
                    "letters, digits, hyphens and underscores.",
                    path,
                )
            stem = controller.id.partition("-")[0]
            is_other_kind = stem in CONTROLLERS and stem != controller.kind
            if is_other_kind or controller.id in Scenario.model_fields:
                raise ContradictionError(
                    f"{{0}} ('{controller.id}') would be mistaken for another kind of policy or "
                    "a section of the scenario. Choose another.",
                    path,
                )
            if controller.id in places:
                raise ContradictionError(
                    f"{{0}} and {{1}} are both '{controller.id}'. Each policy needs its own.",
                    f"controllers.{places[controller.id]}.id",
                    path,
                )
            places[controller.id] = index
        return self

    @model_validator(mode="after")
    def _check_names_and_mark(self) -> Self:
        marked = [index for index, each in enumerate(self.controllers) if each.today]
        if len(marked) > 1:
            raise ContradictionError(
                "{0} and {1} both mark a policy as today's. Only one rule runs today, so remove "
                "one of the marks.",
                *(f"controllers.{index}.today" for index in marked[:2]),
            )
        for index, controller in enumerate(self.controllers):
            if controller.charges and controller.name.casefold() == Free.label.casefold():
                raise ContradictionError(
                    f"{{0}} cannot be '{Free.label}', because this policy charges a toll.",
                    f"controllers.{index}.name",
                )
        return self

    @model_validator(mode="after")
    def _check_road_has_what_is_asked(self) -> Self:
        highway, days, is_lab = self.highway, self.conditions, self.highway.family == "lab"
        if days.variation and is_lab:
            raise ContradictionError(
                "{0} needs a freeway: on the lab's highways every day is alike.", "days.variation"
            )
        if days.chance and is_lab:
            raise ContradictionError(
                "{0} needs a freeway: on the lab's highways traffic is smooth.", "days.chance"
            )
        if days.drift_per_day and not is_lab:
            raise ContradictionError(
                "{0} does not apply to a freeway: change highway.value_of_time instead.",
                "days.drift_per_day",
            )
        if self.operations and self.operations.hours and is_lab:
            raise ContradictionError(
                "{0} needs a freeway: the lab's highways are always priced.", "operations.hours"
            )
        if (self.alternatives or self.appraisal) and is_lab:
            raise ContradictionError("Only a freeway has {0} and {1}.", "alternatives", "appraisal")
        if self.objective.needs_general_speed and not highway.has_general_speed:
            raise ContradictionError(
                f"{{0}} '{self.objective.kind}' needs the general lanes' speed, "
                f"which {{1}} '{highway.kind}' does not model.",
                "objective.kind",
                "highway.kind",
            )
        for index, incident in enumerate(self.conditions.incidents):
            if incident.segment > highway.parts:
                raise ContradictionError(
                    f"{{0}} ({incident.segment}) is past the highway's last "
                    f"{highway.part_name} ({highway.parts}).",
                    f"days.incidents.{index}.segment",
                )
            if incident.lanes == "express" and not highway.has_express_lane(incident.segment - 1):
                raise ContradictionError(
                    f"{{0}} must be 'general': {highway.part_name} {incident.segment} has no "
                    "express lane.",
                    f"days.incidents.{index}.lanes",
                )
            if incident.lanes == "general" and not highway.has_general_capacity:
                raise ContradictionError(
                    f"{{0}} must be 'express': the general lanes of the '{highway.kind}' "
                    "highway have no capacity to cut.",
                    f"days.incidents.{index}.lanes",
                )
        return self

    @model_validator(mode="after")
    def _settle_ramp_flows(self) -> Self:
        road, days = self.highway, self.conditions
        if isinstance(road, Freeway) and any(each.has_flows for each in road.sections):
            run = days.start_hour, self.run.hours
            sections = with_shares(road.sections, road.demand, days.demand, run)
            vars(self)["highway"] = road.copy_with(sections=sections)
        return self

    @model_validator(mode="after")
    def _check_events(self) -> Self:
        if not self.events:
            return self
        if self.highway.family != "lab":
            raise ContradictionError(
                "{0} need one of the lab's highways. On a freeway, use days.demand and "
                "days.incidents.",
                "events",
            )
        timed.check_times(self.events, self.run.minutes)
        for index, after in enumerate(timed.after_each(timed.before_any(self), self.events)):
            try:
                _check_stage(after)
            except ContradictionError as error:
                cause = error.template.format(*error.fields)
                raise timed.refusal(index, f"does not fit the road: {cause}") from None
        return self

    @model_validator(mode="after")
    def _follow_plugins(self) -> "Scenario":
        """Pydantic also calls this on a finished scenario that is given to a job or a sign."""
        return with_current_plugins(self)

    @classmethod
    def from_dict(cls, data: object) -> "Scenario":
        """Validate `data`, the contents of a scenario file. Raises `InputError`."""
        if not isinstance(data, Mapping):
            raise InputError("A scenario must be a JSON object with a highway and controllers.")
        return validated(cls, data)

    def _overview(self) -> Overview:
        rows = [["highway", _in_brief(self.highway)], ["objective", _in_brief(self.objective)]]
        for identity, controller in zip(self.ids, self.controllers, strict=True):
            rows.append([identity, _in_brief(controller)])
        for name in ("dither", "run", "operations", "days", "appraisal"):
            section = getattr(self, name)
            if section:
                rows.append([name, _in_brief(section)])
        for name in ("events", "alternatives"):
            if getattr(self, name):
                rows.append([name, f"{len(getattr(self, name))} listed"])
        return Overview(f"Scenario: {self.name or 'untitled'}", (["Part", "Settings"], rows))

    def __str__(self) -> str:
        return repr(self)

    def to_dict(self) -> dict[str, Any]:
        """The complete scenario as plain JSON values, in the format of a scenario file."""
        return self.model_dump(mode="json", exclude_none=True)

    def to_json(self) -> str:
        """The text of a scenario file, which `load_scenario` reads."""
        return json.dumps(self.to_dict(), indent=2, ensure_ascii=False) + "\n"

    def replace(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with `changes` by dotted path: `{"highway.demand": 2400, "hmisc.k": 1}`."""
        data = self.to_dict()
        if successor := OBJECTIVES.get(str(changes.get("objective.kind"))):
            for name in data["objective"].keys() - successor.model_fields.keys():
                del data["objective"][name]  # a plug-in's own parameter
        for path, value in changes.items():
            assign(data, path, value.item() if isinstance(value, np.generic) else deepcopy(value))
        if isinstance(data["highway"], dict):
            self.highway.reconcile(data["highway"], {p.removeprefix("highway.") for p in changes})
        return Scenario.from_dict(data)

    @property
    def lab_road(self) -> Highway:
        """The highway, for work that only the lab's smooth equations allow."""
        if not isinstance(self.highway, Highway):
            raise InputError(
                "This analysis relies on the paper's smooth equations, so it does not apply to "
                "a freeway. Use one of the lab's highways, such as the preset tour.",
                "highway.kind",
            )
        return self.highway

    @property
    def freeway(self) -> Freeway:
        """The highway, for work that needs queues and zones."""
        if not isinstance(self.highway, Freeway):
            raise InputError(
                f"This needs a freeway, and the scenario's highway is '{self.highway.kind}'. "
                "Start from the preset freeway-one-zone.",
                "highway.kind",
            )
        return self.highway

    @property
    def seeks(self) -> bool:
        return any(isinstance(each, SeekingController) for each in self.controllers)

    @property
    def conditions(self) -> Days:
        return self.days or _STEADY

    @property
    def busiest_demand(self) -> float:
        """In veh/h."""
        return self.highway.demand * max((p.factor for p in self.conditions.demand), default=1.0)

    @property
    def site(self) -> Site:
        """What a kind of policy may know of this road when it proposes or lists its settings."""
        critical_density = self.objective.rho_ref
        jam_density = self.highway.densest_reading
        if isinstance(self.highway, Freeway):
            critical_density = self.highway.critical_density
            jam_density = self.highway.jam_density
        return Site(
            family=self.highway.family,
            tolls=self.highway.tolls,
            rules=self._rules_by_zone,
            days=self.conditions,
            hours=self.run.hours,
            critical_density=critical_density,
            jam_density=jam_density,
        )

    @property
    def _rules_by_zone(self) -> Operations:
        rules = self.operations or _NO_RULES
        return rules.over(self.freeway.zone_miles) if rules.is_by_the_mile else rules

    def rules_for(self, controller: Controller) -> Operations:
        return controller.rules(self._rules_by_zone)

    def sampling_for(self, controller: Controller) -> Sampling | None:
        return Sampling.of(self.rules_for(controller), self.dither)

    def alone(self, index: int) -> "Scenario":
        """Return a scenario with only the controller at `index` and the settings that it uses."""
        return _alone(self, index)

    def under(self, controller: Controller) -> "Scenario":
        beside = dict.fromkeys(("name", "alternatives", "appraisal", "evidence"))
        events = self._events_of(controller)
        run = self.run
        if isinstance(controller, SeekingController) and controller.u0 is not None:
            run = run.copy_with(u0=controller.u0)
        return self.copy_with(controllers=(controller.anonymous,), run=run, events=events, **beside)

    @property
    def today_index(self) -> int:
        """The place of the policy that runs today: the one that is marked, or else the first."""
        return next((index for index, each in enumerate(self.controllers) if each.today), 0)

    def _events_of(self, controller: Controller) -> tuple[timed.Event, ...] | None:
        """Those that bear on it. One that is not in this scenario meets only the shared ones."""
        if not self.events:
            return None
        places = (index for index, each in enumerate(self.controllers) if each is controller)
        return (
            timed.for_one_controller(self.events, timed.resolver_for(self), next(places, None))
            or None
        )

    def controller_index(self, which: str | int) -> int:
        """Return a controller's position in the list. `which` is a position, id, kind or label."""
        wanted = str(which).lower()
        if wanted in self.ids:
            return self.ids.index(wanted)
        for index, names in enumerate(zip(self.labels, self.kind_labels, strict=True)):
            controller = self.controllers[index]
            known = str(index), controller.kind, *names, *controller.aliases
            if wanted in map(str.lower, known):
                return index
        known_ids = ", ".join(self.ids)
        raise InputError(f"This scenario has no controller {quoted(which)}; it has {known_ids}.")

    @property
    def ids(self) -> list[str]:
        """The controllers' identities, such as `gisc` and `gisc-2`, by which paths name them."""
        return list(_ids_of(self))

    @property
    def labels(self) -> list[str]:
        """The controllers' names; a second of one kind is numbered."""
        labels = [controller.name for controller in self.controllers]
        with_stored_ids = {each.kind for each in self.controllers if each.id}
        for index, identity in enumerate(self.ids):
            controller = self.controllers[index]
            if controller.kind in with_stored_ids and not controller.given_name:
                labels[index] = label_with(controller.name, controller.kind, identity)
        return _numbered(labels)

    @property
    def kind_labels(self) -> list[str]:
        """Like `labels`, but tuning does not change them."""
        named = zip(self.controllers, self.ids, strict=True)
        return _numbered(
            [each.given_name or label_with(each.label, each.kind, own) for each, own in named]
        )


@once_per_object
def _check_stage(stage: Scenario) -> None:
    stage._require_tolls_to_fit()


@once_per_object
def _alone(scenario: Scenario, index: int) -> Scenario:
    return scenario.under(scenario.controllers[index])


@once_per_object
def _ids_of(scenario: Scenario) -> list[str]:
    return identities([{"kind": each.kind, "id": each.id} for each in scenario.controllers])


def _in_brief(section: Settings) -> str:
    """The section's settings on one line, with a count in place of each list."""
    settings = []
    for name, value in section.model_dump(mode="json", exclude_none=True).items():
        if isinstance(value, float):
            settings.append(f"{name}={value:g}")
        elif isinstance(value, list | dict):
            settings.append(f"{name}=({len(value)} listed)")
        else:
            settings.append(f"{name}={value}")
    return ", ".join(settings)


def with_current_plugins(scenario: Scenario) -> Scenario:
    """The same scenario, unless it holds a plug-in whose class has since been defined again."""
    classes = [
        (OBJECTIVES.get(scenario.objective.kind), type(scenario.objective)),
        *((CONTROLLERS.get(each.kind), type(each)) for each in scenario.controllers),
    ]
    if all(current in (None, held) for current, held in classes):
        return scenario
    return Scenario.from_dict(scenario.to_dict())


def _numbered(names: list[str]) -> list[str]:
    """The same names, with a number after any that an earlier one has taken."""
    distinct: list[str] = []
    for name in names:
        numbered = name
        count = 1
        while numbered in distinct:
            count += 1
            numbered = f"{name} {count}"
        distinct.append(numbered)
    return distinct


_STEADY, _NO_RULES = Days(), Operations()
