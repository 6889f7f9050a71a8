"""What happened on the express lane, from its detector files and toll log.

The files stay in the browser. Only each zone's means by the quarter hour reach the cache, and the
report is worked out from those at once, so new peaks or ranges to compare need no new reading.
"""

import secrets
from typing import Any

from dash import html

from components.actions.general import uploaded
from components.controls import widgets
from components.reports.contents import Contents, Part
from components.state.page import Page
from components.views import file_answers
from components.views.data import MAX_UPLOAD_BYTES
from components.views.freeway.build import MAX_UNPACKED_BYTES, TRYING_THE_SAMPLE, corridor_picker
from isc_core.charts import monitor as charts
from isc_core.detectors.corridor.reading import read_express_lane
from isc_core.detectors.read.answers import Account, Answers, as_date
from isc_core.errors import InputError
from isc_core.findings import Finding
from isc_core.tasks.build import sample
from isc_core.tasks.monitor import sentences, tables
from isc_core.tasks.monitor.federal import MOST_SLOW
from isc_core.tasks.monitor.performance import Performance, Place
from isc_core.tasks.monitor.record import LaneRecord, record_of
from isc_core.tasks.monitor.report import LaneReport
from isc_core.tasks.monitor.terms import FEDERAL_SPEED, USUAL_PEAKS, Terms, peaks_in
from isc_core.wording import clock_span, in_units, titled

TITLE = "What happened"
HAS_PANEL = False
_SYNTHETIC = "This is the synthetic sample: it comes from a simulation, not a real road."
_COMPARED = {
    "before_from": "Before, from",
    "before_to": "Before, to",
    "after_from": "After, from",
    "after_to": "After, to",
}
_MARGINS = (
    "Each change compares the same days of the week. Its margin comes from the differences "
    "between days, and all the margins hold together 95% of the time."
)


def read(page: Page, files: list[tuple[str, str]], account: Account) -> None:
    """`files` are names and base64; none stands for the sample."""
    contents = [(name, uploaded(content)) for name, content in files] or sample.synthetic_files()
    answers = file_answers.checked(page.options.corridor)
    record = record_of(read_express_lane(contents, answers, MAX_UNPACKED_BYTES, account))
    token = secrets.token_hex(16)
    page.results.kept(LaneRecord, token, lambda: record)
    page.choose(lane_record=token, lane_of=(page.options.last_read, page.options.corridor))


def _is_sample(page: Page) -> bool:
    return not page.options.lane_record or page.options.lane_of[0] == sample.NAME


def _record(page: Page) -> LaneRecord:
    """The record of the visitor's files, or of the sample until they have given any."""
    options = page.options

    def gone() -> LaneRecord:
        raise InputError(
            f"The server no longer has the figures of {options.lane_of[0]}. Choose the files again."
        )

    if options.lane_record:
        return page.results.kept(LaneRecord, options.lane_record, gone)
    # Once files have been chosen, the dates are about those.
    names = () if options.last_read else ("from_date", "to_date")
    dates = {name: options.corridor.get(name) for name in names}
    answers = file_answers.checked(dates | {"direction": "increasing"})
    return page.results.kept(LaneRecord, answers.model_dump(mode="json"), lambda: _sample(answers))


def _sample(answers: Answers) -> LaneRecord:
    return record_of(read_express_lane(sample.synthetic_files(), answers, MAX_UNPACKED_BYTES))


def _terms(page: Page) -> Terms:
    options = page.options
    peaks = peaks_in(options.peaks) if options.peaks else USUAL_PEAKS
    return Terms(peaks=peaks, standard_speed=options.standard_speed or FEDERAL_SPEED)


def _compared(page: Page, lane: Performance) -> Performance:
    """The same performance with the two ranges of dates, once all four boxes are filled."""
    dates = []
    for name, label in _COMPARED.items():
        typed = page.options.compared.get(name)
        try:
            dates += [as_date(typed)] if typed else []
        except ValueError as error:
            raise InputError(f"“{label}” {error}") from None
    if len(dates) < len(_COMPARED):
        return lane
    terms = lane.terms.copy_with(before=tuple(dates[:2]), after=tuple(dates[2:]))
    return Performance.of(lane.record, terms)


def _lane(page: Page) -> Performance:
    return Performance.of(_record(page), _terms(page))


def render(page: Page) -> html.Div:
    needs_answer = page.options.read_for == "monitor" and file_answers.is_unread(page)
    understood = file_answers.card(page, "corridor", with_dates=False, boxes_doubts=needs_answer)
    try:
        lane = _lane(page)
    except InputError as error:
        refusal = html.Div(widgets.note(file_answers.labelled(str(error)), "refused"), role="alert")
        card = widgets.card("There is nothing to report", refusal, look="wide")
        return widgets.grid("monitor", _opening(page), card, _settings(), understood)
    origin = None
    if page.options.lane_record:
        origin = file_answers.origin(page, "corridor", page.options.lane_of)
    evidence = [_speeds(page, lane), *_evidence(lane), None if needs_answer else understood]
    return widgets.grid(
        "monitor",
        _opening(page),
        html.Div(understood if needs_answer else None, className="wide"),
        html.Div(origin, className="wide"),
        _verdict(page, lane, is_boxed=not needs_answer),
        _calendar(page, lane, _picker(lane)),
        _settings(),
        _comparison(page, lane),
        html.Div(
            widgets.Widget(
                "Folded", title="See the evidence", children=html.Div(evidence, className="grid")
            ),
            className="wide",
        ),
    )


def _opening(page: Page) -> html.Div:
    options = page.options
    reuse = None
    if options.last_read and options.read_for != "monitor":
        reuse = file_answers.read_again(page, f"Report on {options.last_read}", "monitor")
    hint = (
        "Express-lane speeds are enough; a toll log and the general lanes add more. Up to "
        f"{MAX_UPLOAD_BYTES // 10**6} MB, and the files are not kept."
    )
    row = widgets.row(corridor_picker(page), reuse, widgets.note(hint))
    return html.Div(row, className="card wide")


def _cautions(lane: Performance) -> list[Finding]:
    """The reader's doubts and the gaps, which must be seen before the verdict is signed."""
    notes = (*lane.record.notes, *sentences.about_the_data(lane))
    return [each for each in notes if each.code.startswith(("doubt.", "monitor.time_missing"))]


def _verdict(page: Page, lane: Performance, is_boxed: bool) -> html.Section:
    building = "Build a freeway from these files"
    build = file_answers.read_again(page, building, "data")
    label = None
    if not page.options.lane_record:
        build = widgets.setter(building, TRYING_THE_SAMPLE | {"options.view": "data"})
    if _is_sample(page):
        label = widgets.note(_SYNTHETIC, "synthetic")
    cautions = file_answers.labelled(" ".join(_cautions(lane)))
    warning = widgets.note(cautions, "caution" if is_boxed else "")
    look = "finding poor" if lane.verdict == "degraded" else "finding"
    return widgets.card(
        "What happened on the express lane",
        html.Div(label),
        html.P(sentences.headline(lane), className=look),
        widgets.note(" ".join([*sentences.remarks(lane), sentences.coarseness(lane)])),
        html.Div(warning if cautions and not _is_sample(page) else None),
        widgets.row(
            widgets.button("Report", "save_report", title="One HTML file that prints well."),
            widgets.button("CSV", "save_lane_days", title="Each weekday, zone and peak."),
            build,
        ),
        look="wide",
    )


def _place(page: Page, lane: Performance) -> Place:
    """The zone and peak that the calendar shows."""
    named = {lane.name(place): place for place in lane.tests}
    return named.get(page.options.calendar_of, lane.worst_place)


def _picker(lane: Performance) -> html.Div:
    names = [lane.name(place) for place in lane.tests]
    choices = {"": "the worst zone and peak"} | {name: name for name in names}
    return widgets.row(widgets.choice("Show", choices, path="options.calendar_of"))


def _calendar(page: Page, lane: Performance, picker: html.Div | None = None) -> widgets.Widget:
    place = _place(page, lane)
    return widgets.chart(
        "calendar",
        f"Each weekday {lane.where(place)}",
        f"Each cell is the percentage of that day's peak under {sentences.standard_text(lane)}. "
        f"Blue is {MOST_SLOW:.0%} or less, and darker is worse. A blank day was not measured.",
        charts.calendar(page.theme, lane, place),
        look="wide",
        children=picker,
    )


def _speeds(page: Page, lane: Performance) -> widgets.Widget:
    return widgets.chart(
        "lane-speeds",
        "The express lane's speed by time and place",
        "Speeds are averaged over the weekdays. Orange and red are speeds under "
        f"{sentences.standard_text(lane)}.",
        charts.speeds(page.theme, lane),
        look="wide",
    )


def _settings() -> html.Section:
    speed_label = titled("Speed standard", "mph")
    speed = widgets.Widget(
        "NumberBox",
        path="options.standard_speed",
        label=speed_label,
        placeholder=f"{in_units(FEDERAL_SPEED, 'mph'):.3g}",
        **widgets.unit_of("mph"),
    )
    usual = ", ".join(f"{start:g}-{end:g}" for start, end in USUAL_PEAKS)
    return widgets.card(
        "Dates and peaks",
        widgets.row(
            *file_answers.date_range("corridor"),
            widgets.Widget("TextBox", path="options.peaks", label="Peaks", placeholder=usual),
            html.Label([html.Span(speed_label), speed], className="choice"),
        ),
        look="wide",
    )


def _comparison(page: Page, lane: Performance) -> html.Section:
    boxes = (
        file_answers.date_box(f"options.compared.{name}", label)
        for name, label in _COMPARED.items()
    )
    shown: list[Any] = [widgets.note("Give all four dates to see whether a change of toll helped.")]
    try:
        lane = _compared(page, lane)
    except InputError as error:
        shown = [widgets.note(str(error), "refused")]
    if lane.change:
        shown = [
            html.P(sentences.change_finding(lane), className="finding"),
            widgets.table("Before and after", *tables.before_and_after(lane)),
            widgets.note(_MARGINS),
        ]
    return widgets.card("Before and after", widgets.row(*boxes), html.Div(shown), look="wide")


def _about_the_data(lane: Performance) -> list[str]:
    left_out = [f"Left out: {each.what}. {each.why}" for each in lane.record.left_out]
    return [*sentences.about_the_data(lane), *left_out]


def _evidence(lane: Performance) -> list[html.Section]:
    cards = [
        widgets.table_card(title, title, table) for title, table in tables.evidence(lane).items()
    ]
    notes = map(widgets.note, _about_the_data(lane))
    return [*cards, widgets.card("About the data", *notes, look="wide")]


def printed(page: Page) -> Contents:
    """This view's own report, which is of the files and not of the scenario."""
    lane = _compared(page, _lane(page))
    source = _SYNTHETIC if _is_sample(page) else f"It is measured from {page.options.lane_of[0]}."
    parts = [
        Part(
            f"From {lane.record.days[0]} to {lane.record.days[-1]}",
            lead=sentences.headline(lane),
            paragraphs=[source, *sentences.remarks(lane), *_cautions(lane)],
            charts=[_calendar(page, lane), _speeds(page, lane)],
        )
    ]
    change = sentences.change_finding(lane)
    if change:
        comparison = [tables.before_and_after(lane)]
        parts.append(Part("Before and after", paragraphs=[change, _MARGINS], tables=comparison))
    parts += [Part(title, tables=[table]) for title, table in tables.evidence(lane).items()]
    notes = map(file_answers.labelled, lane.record.notes)
    parts.append(Part("About the data", points=[*_about_the_data(lane), *notes]))
    terms = {
        "Speed standard": sentences.standard_text(lane),
        "Weekday peaks": ", ".join(clock_span(*peak) for peak in lane.terms.peaks),
    }
    return Contents(parts, terms, title="What happened on the express lane")


def save_lane_days(page: Page) -> None:
    name = "synthetic-lane-days.csv" if _is_sample(page) else "lane-days.csv"
    page.download(name, LaneReport(_lane(page)).to_csv(), "text/csv")


ACTIONS = (save_lane_days,)
