"""Compare a freeway with its alternatives, or with the usual ones if it lists none."""

from argparse import ArgumentParser, Namespace

from isc_core.cli import common


def add_arguments(parser: ArgumentParser) -> None:
    common.add_scenario(parser)
    parser.add_argument(
        "--tune",
        action="store_true",
        help="tune the toll of each priced alternative before comparing",
    )
    parser.add_argument(
        "--save", metavar="FILE", help="also write the scenario, with its alternatives, to FILE"
    )
    common.add_output(parser, "a row for each alternative and year")


def execute(options: Namespace) -> None:
    from isc_core.tasks.compare import account, description
    from isc_core.tasks.compare.job import compare

    found = common.computed(compare, common.scenario_from(options), options, "tune")

    def text() -> str:
        verdict = [account.headline(found), *account.runners_up(found), *account.cautions(found)]
        tables = (common.table(*each) for each in account.tables(found).values())
        _, described = description.table(found.scenario)
        compared = "\n".join(f"{name}: {changes} {toll}" for name, changes, toll in described)
        notes = [account.reconciliation(found), account.basis(found), account.left_out()]
        return "\n\n".join(["\n".join(verdict), compared, *tables, *notes])

    uncosted = [account.break_even(found, each) for each in found.unranked()]
    summary = found.summary() | {"cautions": [*uncosted, *account.cautions(found)]}
    common.deliver(options, summary, found.to_csv, text)
    if options.save:
        common.write(options.save, found.scenario.to_json())
