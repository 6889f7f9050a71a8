"""Joins ES modules into one script, so that a newcomer makes one request instead of a hundred.

A bundler would need Node wherever the server is installed. The page's modules use only named
imports and exported declarations, so it is enough to wrap each in a function that returns its
exports. Any other form is refused when the server starts.
"""

import json
import posixpath
import re
from pathlib import Path

_IMPORT = re.compile(
    r'^import (?:(?:\* as (?P<whole>\w+)|\{(?P<names>[^}]*)\}) from )?"(?P<path>\.[^"]+)";',
    re.MULTILINE,
)
_EXPORT = re.compile(r"^export ((?:const|class|function|async function) (\w+))", re.MULTILINE)
_OTHER_FORM = re.compile(r"^(?:import|export)\b.*|\bimport[(.]\S.*", re.MULTILINE)


class LinkError(Exception):
    """The modules cannot be joined."""


def linked(folder: Path, entry_point: str) -> str:
    """One script that runs the entry point and all that it imports, in the browser's order."""
    linker = _Linker(folder)
    linker.add(entry_point, importers=())
    return "\n".join(["const MODULES = {};", *linker.wrapped.values()])


def _exports_of(module: str) -> str:
    return f"MODULES[{json.dumps(module)}]"


class _Linker:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._exported: dict[str, list[str]] = {}
        self.wrapped: dict[str, str] = {}

    def add(self, module: str, importers: tuple[str, ...]) -> None:
        if module in importers:
            raise LinkError(f"These modules import in a circle: {', '.join([*importers, module])}.")
        if module in self.wrapped:
            return
        source = (self._folder / module).read_text(encoding="utf-8")
        source = _IMPORT.sub(lambda found: self._binding(found, (*importers, module)), source)
        self._exported[module] = [name for _, name in _EXPORT.findall(source)]
        source = _EXPORT.sub(r"\1", source)
        other_form = _OTHER_FORM.search(source)
        if other_form:
            raise LinkError(
                f"{module} has `{other_form[0]}`. Import names or `* as name` from a relative "
                "path, and export each constant, function or class where it is declared."
            )
        result = f"return {{ {', '.join(self._exported[module])} }};"
        self.wrapped[module] = f"{_exports_of(module)} = (() => {{\n{source}\n{result}\n}})();"

    def _binding(self, statement: re.Match[str], importers: tuple[str, ...]) -> str:
        """Adds the module that an import names, and gives the statement to put in its place."""
        importer = importers[-1]
        module = posixpath.normpath(posixpath.join(posixpath.dirname(importer), statement["path"]))
        self.add(module, importers)
        if statement["whole"]:
            return f"const {statement['whole']} = {_exports_of(module)};"
        if not statement["names"]:
            return ""
        for name in re.findall(r"(\w+)(?: as \w+)?", statement["names"]):
            if name not in self._exported[module]:
                raise LinkError(f"{importer} imports {name}, which {module} does not export.")
        return f"const {{{statement['names'].replace(' as ', ': ')}}} = {_exports_of(module)};"
