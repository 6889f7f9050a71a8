"""Map a controller's performance over a grid of two parameters."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, get_args

from isc_core.cli import common
from isc_core.tasks.metric import Metric
from isc_core.wording import counted

if TYPE_CHECKING:
    from isc_core.tasks.maps import ParameterMap

_SHOWN = 8  # rows and columns in the terminal


def add_arguments(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    for axis in "xy":
        parser.add_argument(
            f"--{axis}",
            required=True,
            metavar="PATH",
            help="the parameter to vary along this axis, such as hmisc.k or dither.eps_p",
        )
        parser.add_argument(f"--{axis}-range", nargs=2, type=float, metavar=("LOW", "HIGH"))
    parser.add_argument(
        "--controller",
        metavar="KIND",
        help="the controller to map (default: the one that an axis's parameter belongs to)",
    )
    parser.add_argument(
        "--metric",
        choices=get_args(Metric),
        help="what to show in each cell; score is tMSE, or the objective's own score",
    )
    parser.add_argument("--size", type=int, help="the number of cells along each axis (default 40)")
    common.add_output(parser, "every cell")


def execute(options: Namespace) -> None:
    from isc_core.tasks.maps import parameter_map

    flags = ("x", "y", "controller", "metric", "size", "x_range", "y_range")
    found = common.computed(parameter_map, common.scenario_from(options), options, *flags)
    common.deliver(options, found.summary(), found.to_csv, lambda: _text(found))


def _text(found: "ParameterMap") -> str:
    import numpy as np

    from isc_core.freeway.verdicts import standard
    from isc_core.scenario.paths import convertible_unit
    from isc_core.tasks.scoring import STATES, has_score, scoring_for
    from isc_core.wording import in_units, number, unit_name

    rows, columns = (
        np.unique(np.linspace(0, size - 1, _SHOWN).round().astype(int))
        for size in found.values.shape
    )

    def cell(row: int, column: int) -> str:
        state = STATES[found.states[row, column]]
        if not has_score(found.states[row, column]):
            return state
        return number(found.values[row, column]) + ("*" if state == "misses" else "")

    def named(path: str) -> str:
        return f"{path} in {unit_name(units[path])}" if units[path] else path

    units = {path: convertible_unit(found.scenario, path) for path in (found.x_path, found.y_path)}
    x, y = in_units(found.x, units[found.x_path]), in_units(found.y, units[found.y_path])
    table = common.table(
        ["y \\ x", *(number(float(x[column])) for column in columns)],
        [[number(float(y[row])), *(cell(row, column) for column in columns)] for row in rows[::-1]],
    )
    scoring = scoring_for(found.scenario)
    missed = f" * misses {standard(found.scenario)}." if "*" in table else ""
    return (
        f"{found.scenario.labels[found.controller]}: {found.metric_label} over x = "
        f"{named(found.x_path)} and y = "
        f"{named(found.y_path)}\n\n{table}\n\n{counted(scoring.starts, scoring.start_name)} per "
        f"cell. Use --csv to save every cell.{missed}"
    )
