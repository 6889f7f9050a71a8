"""Report what happened on an express lane, from its detector files and toll log."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from isc_core.cli import common, reading

if TYPE_CHECKING:
    from isc_core.tasks.monitor.performance import Performance


def add_arguments(parser: ArgumentParser) -> None:
    reading.add_arguments(parser)
    add = parser.add_argument_group("what to report").add_argument
    add("--peaks", metavar="HOURS", help="the peak hours of a weekday (default: 6-10,15-19)")
    add(
        "--standard-speed",
        type=float,
        metavar="MPH",
        help="the speed that the lane must maintain (default 45)",
    )
    add(
        "--before",
        nargs=2,
        metavar=("FIRST", "LAST"),
        help="the range of dates to compare with --after",
    )
    add("--after", nargs=2, metavar=("FIRST", "LAST"))
    common.add_output(parser, "each weekday's figures", with_units=False)


def execute(options: Namespace) -> None:
    from isc_core.detectors.corridor.reading import MAX_BYTES, read_express_lane
    from isc_core.detectors.read.answers import answers_among
    from isc_core.detectors.read.unpacking import contents
    from isc_core.scenario.messages import validated
    from isc_core.tasks.monitor.performance import Performance
    from isc_core.tasks.monitor.record import record_of
    from isc_core.tasks.monitor.report import LaneReport
    from isc_core.tasks.monitor.terms import Terms, peaks_in

    asked = common.given(options, "standard_speed", "before", "after")
    if options.peaks is not None:
        asked["peaks"] = peaks_in(options.peaks)
    terms = validated(Terms, asked)
    terms.check()
    answers = answers_among(vars(options))
    with reading.accounting() as account:
        survey = read_express_lane(contents(options.files, MAX_BYTES), answers, MAX_BYTES, account)
    report = LaneReport(Performance.of(record_of(survey), terms))
    summary = report.summary() | {"columns": [column.summary() for column in account.columns]}

    def text() -> str:
        return f"{_in_words(report.lane)}\n\n{reading.columns_table(account)}"

    common.deliver(options, summary, report.to_csv, text)


def _in_words(lane: "Performance") -> str:
    from isc_core.tasks.monitor import sentences, tables

    parts = ["\n".join([sentences.headline(lane), *sentences.remarks(lane)])]
    if lane.change:
        comparison = common.table(*tables.before_and_after(lane))
        parts.append(f"{sentences.change_finding(lane)}\n{comparison}")
    for title, table in tables.evidence(lane).items():
        parts.append(f"{title}\n{common.table(*table)}")
    left_out = [f"Left out: {each.what}. {each.why}" for each in lane.record.left_out]
    parts.append("\n".join([*sentences.about_the_data(lane), *left_out, *lane.record.notes]))
    return "\n\n".join(parts)
