"""The page's frame. The callback fills its regions."""

from dash import dcc, html

from components import widgets
from components.callback import REPLY, REQUEST
from components.views import VIEWS

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%favicon%}{%css%}</head>
<body>{%app_entry%}<div>{%config%}{%scripts%}{%renderer%}</div></body>
</html>"""


def frame() -> html.Div:
    tabs = [[name, view.TITLE] for name, view in VIEWS.items()]
    return html.Div(
        className="frame",
        children=[
            html.A("Skip to the results", href="#view", className="skip"),
            html.Header(
                [
                    html.H1("Toll Tuner"),
                    html.Div(id="toolbar"),
                    widgets.Widget("Appearance"),
                ]
            ),
            html.Aside(id="controls", **{"aria-label": "Settings"}),  # type: ignore[arg-type]
            html.Main(
                [
                    widgets.Widget("Tabs", tabs=tabs),
                    html.Div(id="verdicts"),
                    html.Div(
                        html.P("Running the first scenario…", className="note"),
                        id="view",
                        tabIndex=-1,
                    ),
                    widgets.Widget("Messages"),
                ]
            ),
            dcc.Store(REQUEST),
            dcc.Store(REPLY),
        ],
    )
