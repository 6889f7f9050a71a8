"""A report for stakeholders: one HTML file with no script, that opens offline and prints."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from jinja2 import Environment, FileSystemLoader

from components.frame import workspaces
from components.state.page import Page
from isc_core import __version__

_TEMPLATES = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
_FOR_PRINT = {"theme": "light", "presenter": False, "window": None, "each_start": False}


def save_report(page: Page) -> None:
    plain = replace(page, options=page.options.copy_with(**_FOR_PRINT | {"view": "race"}))
    workspace = workspaces.of(page.scenario)
    view = workspace.views.get(page.options.view)
    contents = getattr(view, "printed", workspace.report)(plain)
    text = _TEMPLATES.get_template("report.html").render(
        name=contents.title or page.scenario.name or "Toll study",
        contents=contents,
        version=__version__,
        today=date.today().isoformat(),
        link=plain.link,
    )
    charts = (vars(chart) for part in contents.parts for chart in part.charts)
    figures = {f"picture-{chart['name']}": chart["figure"] for chart in charts}
    page.download("report.html", text, "text/html", figures=figures)


ACTIONS = (save_report,)
