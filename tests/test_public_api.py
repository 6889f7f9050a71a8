"""`help()` on a public name tells a caller every argument."""

import inspect
import re
from collections.abc import Callable, Iterator
from typing import Any

import pytest
from pydantic import BaseModel

import isc_core
from isc_core.answers import TabularAnswer
from isc_core.detectors.read.answers import Answers
from isc_core.tasks.build.users import Known
from isc_core.tasks.rehearse.job import RehearsalJob
from tests.processes import ROOT

WRITTEN_PAGES = [page for page in ROOT.glob("docs/**/*.md") if page.name != "api.md"]
MANUAL = "".join(page.read_text(encoding="utf-8") for page in WRITTEN_PAGES)
ANSWER_METHODS = (TabularAnswer.to_csv, TabularAnswer.to_pandas, TabularAnswer.plot)


def public() -> Iterator[Callable[..., Any]]:
    """With the methods that have a docstring, or that the manual calls."""
    for each in (getattr(isc_core, name) for name in isc_core.__all__):
        yield each
        for name in vars(each) if inspect.isclass(each) else ():
            if not name.startswith("_") and inspect.isroutine(vars(each)[name]):
                method = getattr(each, name)
                if inspect.isfunction(getattr(method, "__func__", method)) and (
                    method.__doc__ or re.search(rf"[.`]{name}\(", MANUAL)
                ):
                    yield method


@pytest.mark.parametrize("call", [*public(), *ANSWER_METHODS], ids=lambda call: call.__qualname__)
def test_every_argument_is_explicit_and_named_in_the_docstring(call: Callable[..., Any]) -> None:
    arguments = inspect.signature(call).parameters
    assert call.__doc__
    assert [name for name in arguments if name != "self" and f"`{name}`" not in call.__doc__] == []
    assert [name for name, each in arguments.items() if each.kind is each.VAR_KEYWORD] == []


@pytest.mark.parametrize(
    ("call", "settings"), [(isc_core.build, (Answers, Known)), (isc_core.rehearse, (RehearsalJob,))]
)
def test_the_keywords_are_the_settings_with_their_defaults(
    call: Callable[..., Any], settings: tuple[type[BaseModel], ...]
) -> None:
    fields = [pair for each in settings for pair in each.model_fields.items()]
    defaults = {name: field.default for name, field in fields if not field.is_required()}
    defaults.pop("length_unit", None)  # a call gives it with the length
    assert call.__kwdefaults__ == defaults | {"progress": None}
