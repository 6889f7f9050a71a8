"""`python -m benchmarks [NAME ...]`. Exits 1 if a figure misses its target."""

import sys
from importlib import import_module

from tabulate import tabulate

NAMES = (
    "kernel",
    "freeway",
    "studies",
    "data_enabled",
    "plugins",
    "recommending",
    "learning",
    "calibration",
    "building",
    "monitoring",
    "sumo",
    "browser",
    "deciding",
    "how",
    "live",
    "load",
    "start",
    "release",
)

chosen = sys.argv[1:] or NAMES
if unknown := set(chosen) - set(NAMES):
    sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from {', '.join(NAMES)}.")
figures = [figure for name in chosen for figure in import_module(f"benchmarks.{name}").measure()]
print(
    tabulate([figure.row() for figure in figures], ["Figure", "Measured", "Target", ""], "github")
)
sys.exit(0 if all(figure.met for figure in figures) else 1)
