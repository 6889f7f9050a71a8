"""Build a freeway from a corridor's detector files."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from isc_core.cli import common, reading


def _sections(text: str) -> tuple[int, int]:
    first, _, last = text.partition("-")
    if not (first.isdecimal() and (last or first).isdecimal()):
        raise ArgumentTypeError("give the first and last section, as in 2-9")
    return int(first), int(last or first)


def add_arguments(parser: ArgumentParser) -> None:
    reading.add_arguments(parser)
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
    from isc_core.detectors.corridor.reading import read_survey
    from isc_core.detectors.read.answers import answers_among
    from isc_core.detectors.read.unpacking import contents
    from isc_core.freeway.build.files import MAX_BYTES, fitted
    from isc_core.freeway.build.users import Known
    from isc_core.freeway.descriptions import sections_table
    from isc_core.scenario.edits import with_express_lane

    answers = answers_among(vars(options))
    with reading.accounting() as account:
        survey = read_survey(contents(options.files, MAX_BYTES), answers, MAX_BYTES, account)
    if not options.json:  # before the fit, which takes a while
        print(reading.columns_table(account), end="\n\n", flush=True)
    with common.progress_line() as progress:
        built = fitted(survey, Known(), progress)
    scenario = built.scenario
    if span := options.add_lane or options.convert_lane:
        scenario = with_express_lane(scenario, span[0], span[1], convert=not options.add_lane)
    parts = [
        "\n".join([built.finding(), *built.cautions()]),
        common.table(*sections_table(scenario.freeway)),
        "\n".join(f"Left out: {each.what}. {each.why}" for each in built.left_out),
        "\n".join([*built.notes, *built.assumptions()]),
    ]
    columns = [column.summary() for column in account.columns]
    summary = built.summary() | {"scenario": scenario.to_dict(), "columns": columns}
    common.deliver(options, summary, str, lambda: "\n\n".join(filter(None, parts)))
    if options.json and built.is_poor:
        print(built.finding(), file=sys.stderr)
    if options.save:
        common.write(options.save, scenario.to_json())
