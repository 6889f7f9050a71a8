"""Imports run downward, so no two modules need each other."""

import ast
from graphlib import TopologicalSorter

from tests.processes import ROOT

# From the bottom up. A module that is not in a folder here is below them all.
LAYERS = (
    "isc_core.model",
    "isc_core.scenario",
    "isc_core.engine",
    "isc_core.analysis",
    "isc_core.freeway",
    "isc_core.simulation",
    "isc_core.detectors.read",
    "isc_core.live",
    "isc_core.studies",
    "isc_core.freeway.recommend",
    "isc_core.freeway.rehearse",
    "isc_core.freeway.compare",
    "isc_core.detectors",
    "isc_core.freeway.build",
    "isc_core.freeway.sumo",
    "isc_core.cli",
    "components",
)
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("isc_core", "components")
    for path in (ROOT / package).rglob("*.py")
}


def imported_by(module):
    """Inside functions and under TYPE_CHECKING too."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            named = (f"{node.module}.{each.name}" for each in node.names)
            found |= {name if name in MODULES else node.module for name in named}
        elif isinstance(node, ast.Import):
            found |= {each.name for each in node.names}
    return found & MODULES.keys() - {"isc_core"}  # it loads its names only when they are used


IMPORTS = {module: imported_by(module) for module in MODULES if module != "isc_core"}


def is_within(module, package):
    return f"{module}.".startswith(f"{package}.")


def layer(module):
    around = [name for name in LAYERS if is_within(module, name)]
    return LAYERS.index(max(around, key=len)) if around else -1


def test_no_modules_import_each_other():
    assert len(list(TopologicalSorter(IMPORTS).static_order())) == len(IMPORTS)


def test_no_module_imports_from_a_layer_above_it():
    upward = [
        (module, other)
        for module, others in IMPORTS.items()
        for other in others
        if layer(other) > layer(module) and module != "isc_core.__main__"
    ]
    assert upward == []


def test_one_module_imports_the_freeways_kernel():
    kernel = "isc_core.freeway.kernel"
    callers = {
        module
        for module, others in IMPORTS.items()
        if not is_within(module, kernel) and any(is_within(other, kernel) for other in others)
    }
    assert callers == {"isc_core.freeway.runs"}
