"""Fit the model to a detector file."""

from argparse import ArgumentParser, Namespace

from isc_core.cli import common


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="CSV, TSV, space-separated text, xlsx, or SUMO's or Vissim's output",
    )
    needed = parser.add_argument_group("needed only where the file does not say")
    needed.add_argument("--units", choices=("us", "metric"), type=str.lower)
    needed.add_argument("--lanes", type=int, metavar="N", help="how many lanes the flow is over")
    needed.add_argument("--length", metavar="MILES", help="of the road; or in km, as in 11.5km")
    needed.add_argument("--interval", type=float, metavar="MINUTES", help="that a row counts over")
    needed.add_argument(
        "--columns",
        type=lambda text: text.split(","),
        metavar="ROLES",
        help="each column's role in order, as in flow,ignore,speed:km/h",
    )
    needed.add_argument("--dates", choices=("day-first", "month-first", "year-first"))
    needed.add_argument("--decimal", choices=("point", "comma"))
    needed.add_argument("--station", metavar="NAME", help="which one, in a file with several")
    needed.add_argument("--zone", help=common.ZONE_HELP)
    parser.add_argument(
        "--keep-faulty", action="store_true", help="use dead, stuck, impossible and imputed rows"
    )
    common.add_output(parser, with_units=False)


def execute(options: Namespace) -> None:
    from isc_core.detectors.fitting import report
    from isc_core.detectors.fitting.calibration import calibrate
    from isc_core.detectors.reading.answers import Answers

    names = Answers.model_fields.keys() - {"length_unit"}  # which --length carries
    found = calibrate(options.file, **{name: getattr(options, name) for name in names})
    summary = found.summary()
    columns = [[repr(each.name), each.role, each.unit or ""] for each in found.columns]
    parts = [
        f"Read as {found.saved_as}. {report.understood(found)}",
        common.table(["Column", "Role", "Unit"], columns),
        common.table(*report.fitted(found)),
        "\n".join(summary["notes"] + summary["questions"]),
    ]
    common.deliver(options, summary, str, lambda: "\n\n".join(parts))
