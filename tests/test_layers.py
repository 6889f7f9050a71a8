"""The folders are the layers: imports run downward, so no two modules need each other."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter

from tests.processes import ROOT

# From the bottom up. The loose modules of isc_core are below them all.
LAYERS = (
    "isc_core.model",
    "isc_core.plugins",
    "isc_core.scenario",
    "isc_core.engine",
    "isc_core.lab",
    "isc_core.freeway",
    "isc_core.detectors",
    "isc_core.live",
    "isc_core.tasks",
    "isc_core.charts",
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
# `plot()` is the one import that may run upward. This fails if it no longer does.
IMPORTS["isc_core.answers"].remove("isc_core.charts.answers")


def is_within(module, package):
    return f"{module}.".startswith(f"{package}.")


def layer(module):
    return next((place for place, name in enumerate(LAYERS) if is_within(module, name)), -1)


def test_each_top_level_folder_is_one_layer():
    folders = {f"isc_core.{path.parent.name}" for path in ROOT.glob("isc_core/*/__init__.py")}
    assert sorted(LAYERS) == sorted({*folders, "components"})


def test_the_page_keeps_no_loose_modules():
    assert [path.name for path in ROOT.glob("components/*.py")] == ["__init__.py"]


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


def test_the_two_families_of_road_do_not_import_each_other():
    crossing = [
        (module, other)
        for module, others in IMPORTS.items()
        for other in others
        if is_within(module, "isc_core.freeway") and is_within(other, "isc_core.lab")
    ]
    assert crossing == []


def test_reading_numbers_and_files_does_not_load_numba():
    program = (
        "import sys, isc_core.parsing, isc_core.detectors.read.numbers,"
        "isc_core.detectors.corridor.reading; print('numba' in sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True)
    assert loaded.strip() == "False"
