"""Build a freeway from a corridor's detector files."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from isc_core.cli import common, console, reading


def _sections(text: str) -> tuple[int, int]:
    first, _, last = text.partition("-")
    if not (first.isdecimal() and (last or first).isdecimal()):
        raise ArgumentTypeError("give the first and last section, as in 2-9")
    return int(first), int(last or first)


def _mix(text: str) -> dict[str, float]:
    try:
        pairs = (each.split("=") for each in text.split(","))
        return {name.strip().lower(): float(share.strip(" %")) for name, share in pairs}
    except ValueError:
        raise ArgumentTypeError("give shares, as in solo=29,two=9,three=27,free=35") from None


def add_arguments(parser: ArgumentParser) -> None:
    reading.add_arguments(parser)
    add = parser.add_argument_group(
        "known figures for a typical day in the express lane"
    ).add_argument
    add(
        "--mix",
        type=_mix,
        metavar="solo=N,two=N,three=N,free=N",
        help="the share of the lane's users in each class",
    )
    add("--revenue", type=float, metavar="DOLLARS")
    add("--transactions", type=float, metavar="N")
    pricing = parser.add_mutually_exclusive_group()
    pricing.add_argument(
        "--add-lane",
        type=_sections,
        metavar="FIRST-LAST",
        help="after building, add an express lane over these sections",
    )
    pricing.add_argument(
        "--convert-lane",
        type=_sections,
        metavar="FIRST-LAST",
        help="after building, convert a general lane to an express lane over these sections",
    )
    parser.add_argument("--save", metavar="FILE", help="also write the scenario file to FILE")
    common.add_output(parser, with_units=False)


def execute(options: Namespace) -> None:
    from isc_core.detectors.corridor.reading import MAX_BYTES, read_survey
    from isc_core.detectors.read.answers import answers_among
    from isc_core.detectors.read.unpacking import contents
    from isc_core.freeway.descriptions import sections_table
    from isc_core.scenario.cautions import cautions
    from isc_core.scenario.edits import with_express_lane
    from isc_core.scenario.messages import validated
    from isc_core.tasks.build.files import fitted
    from isc_core.tasks.build.users import Known

    known = validated(Known, {name: getattr(options, name) for name in Known.model_fields})
    answers = answers_among(vars(options))
    with reading.accounting() as account:
        survey = read_survey(contents(options.files, MAX_BYTES), answers, MAX_BYTES, account)
    if not options.json:  # before the fit, which takes a while
        console.show(reading.columns_table(account), end="\n\n")
    with common.progress_line() as progress:
        built = fitted(survey, known, progress)
    scenario = built.scenario
    if span := options.add_lane or options.convert_lane:
        scenario = with_express_lane(scenario, span[0], span[1], convert=not options.add_lane)
    said = [built.finding(), *built.about_today(), *built.cautions(), *cautions(scenario)]
    tables = [*built.closeness_tables().values(), sections_table(scenario.freeway)]
    parts = [
        "\n".join(filter(None, said)),
        *(common.table(*each) for each in (*tables, built.sources()) if each[1]),
        "\n".join(f"Left out: {each.what}. {each.why}" for each in built.left_out),
        "\n".join([*built.notes, *built.assumptions()]),
    ]
    columns = [column.summary() for column in account.columns]
    summary = built.summary() | {"scenario": scenario.to_dict(), "columns": columns}
    common.deliver(options, summary, str, lambda: "\n\n".join(filter(None, parts)))
    if options.json and built.is_poor:
        console.tell(built.finding())
    if options.save:
        common.write(options.save, scenario.to_json())
