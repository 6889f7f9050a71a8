"""Lets scenarios name a user's controller or objective, once its equations are found sound."""

import inspect
from typing import Any, TypeVar

from isc_core.errors import InputError, quoted
from isc_core.model.controllers import registry
from isc_core.model.controllers.base import Controller, SeekingController
from isc_core.model.controllers.registry import CONTROLLERS, ContractError
from isc_core.model.loop import MAX_TOLLS
from isc_core.model.objectives import OBJECTIVES, Objective
from isc_core.plugins import defaults, tracing
from isc_core.plugins.editions import edition_of
from isc_core.plugins.mistakes import MistakeError, Place, located

Model = TypeVar("Model", bound=type[Controller] | type[Objective])

# A path such as `run.u0` starts with a section of the scenario, or with a controller's kind.
_SECTIONS = (
    *("version", "name", "highway", "objective", "dither", "controllers", "run"),
    *("operations", "days", "alternatives", "appraisal", "events"),
)


def register(model: Model) -> Model:
    """Let scenarios name `model`, a controller or an objective. Use it as a class decorator.

    Its kind is the class's name in lower case, as `my_rule` for `MyRule`. Defining the class again
    replaces it. Raises `PluginError`, which names the line at fault and the remedy.
    """
    with located():
        if not (isinstance(model, type) and issubclass(model, Controller | Objective)):
            remedy = "Derive the class from SeekingController, Controller or Objective."
            raise MistakeError("plugin.base", remedy)
        kinds: dict[str, Any] = OBJECTIVES if issubclass(model, Objective) else CONTROLLERS
        if model in kinds.values():
            return model
        kind = defaults.name_kind(model)
        _require_free(kind, model, kinds.get(kind))
        _require_arguments(model)
        if issubclass(model, Objective):
            _prepare_objective(model)
        else:
            _prepare_controller(model, [each for name, each in kinds.items() if name != kind])
        edition_of(model)  # noted now, before any of its helpers can change
        kinds[kind] = model
    return model


def unregister(kind: str) -> None:
    """Forget the plug-in of this `kind`. Scenarios that name it are refused from then on."""
    tables: tuple[dict[str, Any], ...] = (CONTROLLERS, OBJECTIVES)
    holders = [each for each in tables if kind in each and not tracing.is_built_in(each[kind])]
    if not holders:
        raise InputError(f"No plug-in has the kind {quoted(kind)}.", code="plugin.not_loaded")
    for kinds in holders:
        del kinds[kind]


def _require_free(kind: str, model: type, holder: type | None) -> None:
    another = 'Rename the class, or give it another kind, as in `kind: str = "mine"`.'
    if not registry.KIND.fullmatch(kind):
        remedy = f"The kind {quoted(kind)} must be at most 30 of a to z, digits and _. {another}"
        raise MistakeError("plugin.kind", remedy)
    owner = "a section of the scenario" if kind in _SECTIONS else None
    if holder and (holder.__module__, holder.__name__) != (model.__module__, model.__name__):
        owner = f"another plug-in, {holder.__name__}"
        if tracing.is_built_in(holder):
            owner = "one of Toll Tuner's own"
    if owner:
        raise MistakeError("plugin.kind_taken", f"The kind '{kind}' is taken by {owner}. {another}")


def _require_arguments(model: type) -> None:
    for name, wanted in defaults.EQUATIONS.items():
        if name not in vars(model):
            continue
        equation = getattr(model, name)
        if len(inspect.signature(equation).parameters) != len(wanted):
            remedy = f"Write `def {name}({', '.join(wanted)}):`, with no `self`."
            place = Place(equation.__code__.co_filename, equation.__code__.co_firstlineno)
            raise MistakeError("plugin.arguments", remedy, place)


def _require_sound_equations(model: type[Controller] | type[Objective]) -> None:
    tracing.fingerprint(model, MAX_TOLLS)
    if tracing.fingerprint(model, 1) != tracing.fingerprint(model, 1):
        remedy = (
            "Its equations differ from one call to the next. They are compiled once, so they "
            "cannot draw random numbers or count calls. Keep what changes in `states`."
        )
        raise MistakeError("plugin.changeable", remedy)


def _prepare_controller(model: type[Controller], others: list[type[Controller]]) -> None:
    defaults.complete_controller(model, others)
    if not any(map(model.overrides, ("price", "flow", "at_update"))):
        remedy = "Define `rates(p, x, seen)` or `price(p, x, seen)`, or its toll never moves."
        raise MistakeError("plugin.no_equation", remedy)
    try:
        registry.check(model, others)
    except ContractError as error:
        raise MistakeError("plugin.contract", str(error)) from None
    _require_sound_equations(model)
    if issubclass(model, SeekingController):
        model.has_ideal_flow = tracing.has_ideal_flow(model)
    elif {"cost", "gradient"} & set(tracing.names_read(model, "seen")):
        remedy = "It reads the cost, so derive the class from SeekingController."
        raise MistakeError("plugin.not_seeking", remedy)


def _prepare_objective(model: type[Objective]) -> None:
    defaults.complete_objective(model)
    if model.cost is Objective.cost:
        raise MistakeError("plugin.no_equation", "Define `cost(p, sensed)`.")
    _require_sound_equations(model)
    model.senses = tuple(tracing.names_read(model, "sensed"))
    if "speed_penalty" not in tracing.names_read(model, "p"):
        defaults.add_speed_penalty(model)
    model.needs_general_speed = "vehicle_hours" in model.senses
