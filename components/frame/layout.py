"""The page's frame. The callback fills its regions."""

from typing import Any

from dash import dcc, html

from components.controls import widgets
from components.exchange.callback import REGIONS, REPLY, REQUEST
from components.frame import help_menu
from components.frame.glossary import glossary
from components.frame.workspaces import MORE, WORKSPACES, Workspace
from components.server import framing
from components.server.config import Config
from components.state.options import Options

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%favicon%}{%css%}{%own_files%}</head>
<body>{%app_entry%}<div>{%config%}{%scripts%}{%renderer%}</div></body>
</html>"""


def index(own_tags: str) -> str:
    """The HTML around the frame, with the placeholders that Dash fills."""
    return _INDEX.replace("{%own_files%}", own_tags)


def _view(workspace: Workspace, name: str) -> dict[str, Any]:
    view = workspace.views[name]
    return {
        "name": name,
        "title": view.TITLE,
        "hasPanel": getattr(view, "HAS_PANEL", True),
        "hasCards": getattr(view, "HAS_CARDS", False),
    }


def _tabs(workspace: Workspace) -> list[dict[str, Any]]:
    return [
        {
            "title": title,
            "isMenu": title == MORE,
            "views": [_view(workspace, name) for name in names],
        }
        for title, names in workspace.tabs_with_more().items()
    ]


def frame(config: Config) -> html.Div:
    titles = [[family, each.title] for family, each in WORKSPACES.items()]
    tabs = {family: _tabs(each) for family, each in WORKSPACES.items()}
    defaults = Options().model_dump(mode="json")
    return html.Div(
        className="frame",
        children=[
            widgets.Widget("Glossary", terms=glossary()),
            html.A("Skip to the results", href="#view", className="skip"),
            html.Header(
                [
                    html.H1("Toll Tuner"),
                    widgets.Widget("Workspaces", titles=titles),
                    widgets.Widget("Tabs", byWorkspace=tabs),
                    widgets.Widget("PhoneFolds"),
                    html.Div(id="toolbar"),
                    widgets.Widget("PresentButton"),
                    help_menu.menu(),
                ]
            ),
            html.Aside(id="controls", **{"aria-label": "Settings"}),  # type: ignore[arg-type]
            html.Main(
                [
                    widgets.Widget("Subtabs", byWorkspace=tabs),
                    html.Div(id="verdicts"),
                    html.Div(
                        html.P("Running the first scenario…", className="note"),
                        id="view",
                        tabIndex=-1,
                    ),
                    widgets.Widget("Messages"),
                ]
            ),
            widgets.Widget(
                "Embedder",
                sites=config.embed_sites,
                setting=framing.SETTING,
                hasPassword=bool(config.password),
            ),
            widgets.Widget("Session", defaults=defaults, regions=REGIONS),
            dcc.Store(REQUEST),
            dcc.Store(REPLY),
        ],
    )
