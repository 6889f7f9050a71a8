"""Hands plug-ins on to a process that this one starts."""

import os
from collections.abc import Iterable

from isc_core.errors import InputError
from isc_core.model.controllers import Controller
from isc_core.model.objectives import Objective
from isc_core.plugins.editions import edition, edition_of
from isc_core.plugins.files import file_of, load_from_environment
from isc_core.plugins.tracing import is_built_in

_EDITIONS = "TOLL_TUNER_PLUGIN_EDITIONS"


def environment_for(sections: Iterable[Controller | Objective]) -> dict[str, str]:
    """The variables with which `take_over` loads the plug-ins among these."""
    files, editions = set(), set()
    for model in {type(each) for each in sections if not is_built_in(type(each))}:
        file = file_of(model)
        if file is None:
            raise InputError(
                f"{model.label} must run in another process here. Put its class in a file, and "
                "load that with isc_core.plugins.load or --plugin.",
                code="plugin.needs_file",
            )
        files.add(file)
        editions.add(edition_of(model))
    return {"TOLL_TUNER_PLUGINS": os.pathsep.join(sorted(files)), _EDITIONS: " ".join(editions)}


def take_over() -> None:
    """Load the plug-ins that the parent process has, exactly as it has them."""
    load_from_environment()
    if any(wanted not in edition() for wanted in os.environ.get(_EDITIONS, "").split()):
        raise InputError(
            "A plug-in has been edited since it was loaded. Load it again, or restart Toll Tuner.",
            code="plugin.edited",
        )
