"""Writes the API reference from the public names' signatures and docstrings."""

import inspect

import isc_core
from isc_core.answers import TabularAnswer
from tests.test_public_api import public

WIDEST_SIGNATURE = 90
INTRODUCTION = """# API reference

These are the public names of `isc_core`. A program that is written against them keeps working in
later releases. The page is generated from their docstrings by `python -m tests.test_docs`."""
ANSWERS = """## What every answer offers

The answers of these functions have a short `repr`, and show as a table in a notebook. Most also
have these methods."""


def signature(name, call):
    """Without annotations, which would name private classes."""
    declared = inspect.signature(call)
    arguments = [
        each.replace(annotation=each.empty)
        for each in declared.parameters.values()
        if each.name != "self"
    ]
    arguments = [
        each.replace(default=...) if type(each.default) is object else each for each in arguments
    ]
    plain = inspect.Signature(arguments)
    if len(f"{name}{plain}") <= WIDEST_SIGNATURE:
        return f"{name}{plain}"
    lines = [f"    {each}," for each in arguments]
    keywords = [place for place, each in enumerate(arguments) if each.kind is each.KEYWORD_ONLY]
    if keywords:
        lines.insert(keywords[0], "    *,")
    return "\n".join([f"{name}(", *lines, ")"])


def entry(name, call, level):
    parts = [f"{'#' * level} `{name}`"]
    is_made_by_a_function = call in (isc_core.Result, isc_core.Scenario, isc_core.InputError)
    if not is_made_by_a_function:
        parts.append(f"```python\n{signature(name, call).replace('Ellipsis', '...')}\n```")
    return "\n\n".join([*parts, inspect.getdoc(call)])


def api_page():
    entries = [INTRODUCTION]
    for call in public():
        is_method = "." in call.__qualname__
        entries.append(entry(call.__qualname__, call, 3 if is_method else 2))
    entries.append(ANSWERS)
    for method in (TabularAnswer.to_pandas, TabularAnswer.to_csv, TabularAnswer.plot):
        entries.append(entry(method.__name__, method, 3))
    return "\n\n".join(entries) + "\n"
