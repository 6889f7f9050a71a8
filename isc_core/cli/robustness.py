"""Run a sensitivity test: score the controllers on roads that differ in one parameter."""

from argparse import ArgumentParser, Namespace

from isc_core.cli import common


def add_arguments(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    parser.add_argument(
        "--parameter",
        metavar="PATH",
        help="the parameter to vary (default: highway.gamma_el, or a freeway's value_of_time)",
    )
    parser.add_argument(
        "--spread", type=float, help="how far to vary it either way, in percent (default 15)"
    )
    parser.add_argument("--values", type=int, help="the number of values to test (default 20)")
    parser.add_argument(
        "--starts",
        type=int,
        help="the number of initial conditions, or freeway days, for each value (default 5)",
    )
    common.add_output(parser, "every score")


def execute(options: Namespace) -> None:
    from isc_core.scenario.paths import convertible_unit
    from isc_core.tasks.robustness import report, robustness
    from isc_core.wording import in_units, unit_name

    flags = ("parameter", "spread", "values", "starts")
    study = common.computed(robustness, common.scenario_from(options), options, *flags)

    def text() -> str:
        unit = convertible_unit(study.scenario, study.path)
        values = in_units(study.values, unit)
        heading = f"{study.path} from {values[0]:.4g} to {values[-1]:.4g} {unit_name(unit)}"
        return f"{heading.rstrip()}\n\n{common.table(*report(study))}"

    common.deliver(options, study.summary(), study.to_csv, text)
