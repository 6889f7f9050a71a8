"""The page's frame. The callback fills its regions."""

from dash import dcc, html

from components.controls import widgets
from components.exchange.callback import REGIONS, REPLY, REQUEST
from components.frame import welcome
from components.frame.glossary import glossary
from components.frame.workspaces import WORKSPACES
from components.state.options import Options

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%favicon%}{%css%}</head>
<body>{%app_entry%}<div>{%config%}{%scripts%}{%renderer%}{%modules%}</div></body>
</html>"""


def index(module_tags: str) -> str:
    """The HTML around the frame, with the placeholders that Dash fills."""
    return _INDEX.replace("{%modules%}", module_tags)


def frame() -> html.Div:
    titles = [[family, each.title] for family, each in WORKSPACES.items()]
    tabs = {
        family: list((each.tabs or {v.TITLE: (name,) for name, v in each.views.items()}).items())
        for family, each in WORKSPACES.items()
    }
    views = {
        family: {name: view.TITLE for name, view in each.views.items()}
        for family, each in WORKSPACES.items()
    }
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
                    widgets.Widget("PhoneFolds"),
                    html.Div(id="toolbar"),
                    widgets.Widget("Appearance"),
                ]
            ),
            html.Aside(id="controls", **{"aria-label": "Settings"}),  # type: ignore[arg-type]
            html.Main(
                [
                    widgets.Widget("Tabs", tabs=tabs, titles=views),
                    welcome.strip(),
                    html.Div(id="verdicts"),
                    html.Div(
                        html.P("Running the first scenario…", className="note"),
                        id="view",
                        tabIndex=-1,
                    ),
                    widgets.Widget("Messages"),
                ]
            ),
            widgets.Widget("Session", defaults=defaults, regions=REGIONS),
            dcc.Store(REQUEST),
            dcc.Store(REPLY),
        ],
    )
