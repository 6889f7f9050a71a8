"""A mistake in a plug-in, told with its file, its line and its remedy."""

import dis
import inspect
import linecache
import sysconfig
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import PydanticUserError

from isc_core.errors import InputError

_LIBRARIES = (
    str(Path(__file__).parent.parent / "_").removesuffix("_"),
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
    "<frozen",
)
_UNANNOTATED = ("model-field-overridden", "model-field-missing-annotation")


@dataclass(frozen=True)
class Place:
    file: str
    line: int


class PluginError(InputError):
    """A plug-in that cannot be used. `file` and `line` say where the mistake is."""

    def __init__(self, remedy: str, place: Place, code: str) -> None:
        source = linecache.getline(place.file, place.line).strip()
        message = f"{place.file}, line {place.line}: {remedy}"
        if source:
            message += f"\n    {source}"
        super().__init__(message, code=code)
        self.file = place.file
        self.line = place.line


class MistakeError(Exception):
    """Raised where a mistake shows. `located` finds the line, unless `place` gives it."""

    def __init__(self, code: str, remedy: str, place: Place | None = None) -> None:
        super().__init__(remedy)
        self.code = code
        self.place = place


def is_library(file: str) -> bool:
    """Whether this file is Toll Tuner's, Python's or an installed package's."""
    return file.startswith(_LIBRARIES)


def _innermost_own(frames: Iterable[traceback.FrameSummary]) -> Place | None:
    places = [Place(each.filename, each.lineno or 1) for each in frames]
    return next((each for each in reversed(places) if not is_library(each.file)), None)


def calling_place() -> Place:
    """The user's line that is being carried out."""
    return _innermost_own(traceback.extract_stack()) or Place("<unknown>", 1)


def return_of(function: Callable[..., Any]) -> Place:
    """The line of the function's last `return`, or its last line if it has none."""
    code = inspect.unwrap(function).__code__
    returns = [each for each in dis.get_instructions(code) if each.opname.startswith("RETURN")]
    lines = [each.positions.lineno or 0 for each in returns if each.positions]
    return Place(code.co_filename, max([code.co_firstlineno, *lines]))


@contextmanager
def located(otherwise: Callable[[], Place] = calling_place) -> Iterator[None]:
    """Turn whatever the user's code raises into a `PluginError` that names the user's line."""
    try:
        yield
    except PluginError:
        raise
    except SyntaxError as error:
        place = Place(error.filename or otherwise().file, error.lineno or 1)
        remedy = f"This is not valid Python ({error.msg}). Correct the line, and load it again."
        raise PluginError(remedy, place, "plugin.syntax") from None
    except Exception as error:
        place = _innermost_own(traceback.extract_tb(error.__traceback__)) or otherwise()
        if isinstance(error, MistakeError):
            raise PluginError(str(error), error.place or place, error.code) from None
        if isinstance(error, PydanticUserError) and error.code in _UNANNOTATED:
            remedy = (
                "A setting of this class has no type. Write `k: float = slider(...)` or "
                '`kind: str = "mine"`, and keep constants outside the class.'
            )
            raise PluginError(remedy, place, "plugin.no_type") from error
        remedy = f"This line raises {type(error).__name__}: {error}. Correct it, and load it again."
        raise PluginError(remedy, place, "plugin.raises") from error
