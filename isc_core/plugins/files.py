"""Loads plug-ins from the files that an operator names. Nothing else ever brings in code."""

import hashlib
import linecache
import os
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from isc_core.errors import InputError
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.objectives import OBJECTIVES
from isc_core.plugins.mistakes import Place, located

_TABLES: tuple[dict[str, Any], ...] = (CONTROLLERS, OBJECTIVES)


def load(file: str | os.PathLike[str]) -> list[str]:
    """Run the Python `file`, and return the kinds that it registers. Loading again replaces them.

    It may import the modules beside it. A file with a mistake registers nothing, and raises
    `PluginError`.
    """
    path = Path(file).expanduser().resolve()
    try:
        source = path.read_bytes()
    except OSError as error:
        message = f"Cannot read the plug-in {file}: {error.strerror}."
        raise InputError(message, code="plugin.unreadable") from None
    before = [dict(kinds) for kinds in _TABLES]
    try:
        _run(path, source)
    except BaseException:
        for kinds, earlier in zip(_TABLES, before, strict=True):
            kinds.clear()
            kinds.update(earlier)
        raise
    added = []
    for kinds, earlier in zip(_TABLES, before, strict=True):
        added += [kind for kind, model in kinds.items() if model is not earlier.get(kind)]
    if not added:
        message = f"The plug-in {file} registers nothing. Put @register above its class."
        raise InputError(message, code="plugin.empty")
    return added


def _run(path: Path, source: bytes) -> None:
    """From its source, since Python's own cache misses an edit within the same second."""
    module = ModuleType(f"toll_tuner_plugin_{hashlib.sha256(bytes(path)).hexdigest()[:12]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    linecache.checkcache()
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    with located(lambda: Place(str(path), 1)):
        exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
