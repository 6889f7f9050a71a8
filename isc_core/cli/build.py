"""Build a freeway from a corridor's detector files."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from isc_core.cli import common
from isc_core.errors import InputError


def _names(text: str) -> tuple[str, ...] | str:
    return "all" if text.lower() == "all" else tuple(each.strip() for each in text.split(","))


def _positions(text: str) -> dict[str, float]:
    try:
        return {
            name.strip(): float(at)
            for name, at in (each.rsplit("=", 1) for each in text.split(","))
        }
    except ValueError:
        raise ArgumentTypeError("give each station's position, as in S1=0,S2=0.6") from None


def _sections(text: str) -> tuple[int, int]:
    first, _, last = text.partition("-")
    if not (first.isdecimal() and (last or first).isdecimal()):
        raise ArgumentTypeError("give the first and last section, as in 2-9")
    return int(first), int(last or first)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="exports, folders of them, or zips"
    )
    needed = parser.add_argument_group("needed only where the files do not say")
    needed.add_argument(
        "--direction",
        choices=("increasing", "decreasing"),
        type=str.lower,
        help="of the mileposts, as one drives",
    )
    needed.add_argument("--positions", type=_positions, metavar="STATION=MILEPOST,...")
    needed.add_argument("--lanes", type=int, metavar="N", help="at each mainline station")
    needed.add_argument("--units", choices=("us", "metric"), type=str.lower)
    needed.add_argument("--dates", choices=("day-first", "month-first"))
    needed.add_argument("--zone", help=common.ZONE_HELP)
    needed.add_argument("--interval", type=float, metavar="MINUTES", help="that a row counts over")
    needed.add_argument("--road", metavar="NAME", help="which one, such as 405-N")
    choosing = parser.add_argument_group("choosing among the stations and days")
    choosing.add_argument("--from-milepost", type=float, metavar="MILEPOST")
    choosing.add_argument("--to-milepost", type=float, metavar="MILEPOST")
    choosing.add_argument(
        "--keep", type=_names, metavar="NAMES", help="though they look broken; or all"
    )
    choosing.add_argument("--leave-out", type=_names, metavar="NAMES", help="stations or days")
    pricing = parser.add_mutually_exclusive_group()
    pricing.add_argument(
        "--add-lane",
        type=_sections,
        metavar="FIRST-LAST",
        help="then add an express lane over these sections",
    )
    pricing.add_argument(
        "--convert-lane", type=_sections, metavar="FIRST-LAST", help="or convert a general lane"
    )
    parser.add_argument("--save", metavar="FILE", help="also write the scenario file to FILE")
    common.add_output(parser, with_units=False)


def execute(options: Namespace) -> None:
    from isc_core.detectors.corridor.answers import CorridorAnswers, QuestionError
    from isc_core.freeway.build.files import build
    from isc_core.freeway.descriptions import sections_table
    from isc_core.scenario.edits import with_express_lane

    answers = {name: getattr(options, name) for name in CorridorAnswers.model_fields}
    try:
        with common.progress_line() as progress:
            built = build(options.files, **answers, progress=progress)
    except QuestionError as question:
        raise InputError(f"{question} Answer with --{question.answer.replace('_', '-')}.") from None
    scenario = built.scenario
    if span := options.add_lane or options.convert_lane:
        scenario = with_express_lane(scenario, span[0], span[1], convert=not options.add_lane)
    parts = [
        "\n".join([built.finding(), *built.cautions()]),
        common.table(*sections_table(scenario.freeway)),
        "\n".join(f"Left out: {each.what}. {each.why}" for each in built.left_out),
        "\n".join([*built.notes, *built.assumptions()]),
    ]
    summary = built.summary() | {"scenario": scenario.to_dict()}
    common.deliver(options, summary, str, lambda: "\n\n".join(filter(None, parts)))
    if options.json and built.is_poor:
        print(built.finding(), file=sys.stderr)
    if options.save:
        common.write(options.save, scenario.to_json())
