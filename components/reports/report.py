"""A report for stakeholders: one HTML file with no script, that opens offline and prints."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from jinja2 import Environment, FileSystemLoader

from components.frame import workspaces
from components.reports import decision
from components.reports.contents import Contents
from components.state.page import Page
from isc_core import __version__

_TEMPLATES = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
_FOR_PRINT = {"theme": "light", "presenter": False, "window": None, "each_start": False}


def _for_print(page: Page) -> Page:
    return replace(page, options=page.options.copy_with(**_FOR_PRINT | {"view": "race"}))


def _send(page: Page, contents: Contents, link: str, **more: bool) -> None:
    text = _TEMPLATES.get_template("report.html").render(
        name=contents.title or page.scenario.name or "Toll study",
        contents=contents,
        version=__version__,
        today=date.today().isoformat(),
        link=link,
    )
    charts = (vars(chart) for part in contents.parts for chart in part.charts)
    figures = {f"picture-{chart['name']}": chart["figure"] for chart in charts}
    page.download("report.html", text, "text/html", figures=figures, **more)


def save_report(page: Page) -> None:
    plain = _for_print(page)
    workspace = workspaces.of(page.scenario)
    view = workspace.views.get(page.options.view)
    contents = getattr(view, "printed", workspace.report)(plain)
    _send(page, contents, plain.link)


def save_first_page(page: Page) -> None:
    """Prints a freeway's decision alone."""
    sheet = decision.sheet(_for_print(page))
    _send(page, Contents([sheet], {}), page.link, is_printed=True)


ACTIONS = (save_report, save_first_page)
