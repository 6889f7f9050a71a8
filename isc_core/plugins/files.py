"""Loads plug-ins from the files that an operator names. Nothing else ever brings in code."""

import hashlib
import importlib
import linecache
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from isc_core.errors import InputError
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.objectives import OBJECTIVES
from isc_core.plugins.mistakes import Place, is_library, located

_MODULE_PREFIX = "toll_tuner_plugin_"
_TABLES: tuple[dict[str, Any], ...] = (CONTROLLERS, OBJECTIVES)
_helpers: dict[Path, list[str]] = {}  # the user's modules that each file has brought in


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


def file_of(model: type) -> str | None:
    """The file from which `load` brought this class, if it did."""
    if not model.__module__.startswith(_MODULE_PREFIX):
        return None
    return sys.modules[model.__module__].__file__


def load_from_environment() -> None:
    """Load the files that TOLL_TUNER_PLUGINS lists, in the manner of PATH."""
    for file in os.environ.get("TOLL_TUNER_PLUGINS", "").split(os.pathsep):
        if file:
            load(file)


@contextmanager
def _fresh_helpers(plugin: Path) -> Iterator[None]:
    """Let it import the modules beside it, and read them anew each time that it is loaded."""
    if str(plugin.parent) not in sys.path:
        sys.path.append(str(plugin.parent))
    for name in _helpers.pop(plugin, ()):
        sys.modules.pop(name, None)
    importlib.invalidate_caches()
    known = set(sys.modules)
    was_off = sys.dont_write_bytecode
    sys.dont_write_bytecode = True
    try:
        yield
    finally:
        sys.dont_write_bytecode = was_off
        _helpers[plugin] = [name for name in sys.modules.keys() - known if _is_users(name)]


def _is_users(module_name: str) -> bool:
    file = getattr(sys.modules[module_name], "__file__", None)
    return file is not None and not is_library(file)


def _run(path: Path, source: bytes) -> None:
    """From its source, since Python's own cache misses an edit within the same second."""
    module = ModuleType(_MODULE_PREFIX + hashlib.sha256(bytes(path)).hexdigest()[:12])
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    linecache.checkcache()
    with located(lambda: Place(str(path), 1)), _fresh_helpers(path):
        exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
