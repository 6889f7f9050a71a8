"""The first page of a freeway's report: the Decision page, on one sheet."""

from components.reports.contents import Part
from components.state.page import Page
from components.views.freeway import decision
from isc_core.tasks.decide import account, verdict

_WIDTH = 370  # pixels, for half the sheet
_HEIGHTS = (240, 240, 140, 140)


def sheet(page: Page) -> Part:
    found = decision.decided(page, decision.chosen(page))
    charts = decision.charts(page, found)
    for chart, height in zip(charts, _HEIGHTS, strict=True):
        vars(chart)["figure"]["layout"] |= {"width": _WIDTH, "height": height}
    paragraphs: list[str] = [
        verdict.reasons(found),
        f"{verdict.sensitivity(found)} {verdict.origin(found)}",
    ]
    warning = account.warning(found)
    if warning:
        paragraphs.append(warning)
    return Part(
        f"The proposal: {found.proposal.name}",
        verdict.headline(found),
        paragraphs,
        charts=charts,
        key_figures=account.key_figures(found),
        footnotes=account.assumptions(found),
    )
