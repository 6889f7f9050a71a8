"""The hours that each alternative saves people, when it opens and at the horizon."""

from html import escape
from textwrap import wrap
from typing import Any

from isc_core.charts.theme import Figure, Theme
from isc_core.tasks.compare.comparison import Comparison, Outcome

_LABEL_LETTERS = 46  # as many as fit across a phone
_ROW_PIXELS = 64
_AXIS_PIXELS = 100  # with the legend
_BAR_WIDTH = 0.24  # of a row, whose upper half holds the name


def _label(theme: Theme, each: Outcome, row: int) -> dict[str, Any]:
    """The name stands above its bars, so that a long one takes no room from them."""
    name = each.name if each.is_ranked else f"{each.name} (not ranked)"
    lines = [escape(line, quote=False) for line in wrap(name, _LABEL_LETTERS)]
    return {
        "text": "<br>".join(lines),
        "xref": "paper",
        "x": 0,
        "xanchor": "left",
        "y": row - _BAR_WIDTH,
        "yanchor": "bottom",
        "align": "left",
        "showarrow": False,
        "borderpad": 0,
        "bgcolor": theme.paper,
    }


def hours_saved(theme: Theme, found: Comparison) -> Figure:
    order = [*found.ranked(), *found.unranked()]
    order.remove(found.alternatives[0])
    years = {"When it opens": "opening", f"In year {found.rules.years}": "horizon"}
    bars = []
    ends = [0]
    for place, (name, year) in enumerate(years.items()):
        saved = [round(getattr(each, year).person_hours_saved) for each in order]
        ends += saved
        bar = {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": list(range(len(order))),
            "x": saved,
            "width": _BAR_WIDTH,
            "offset": (place - 1) * _BAR_WIDTH,
            "marker": {"color": theme.accent((0, 5)[place])},
            "texttemplate": "%{x:,}",
            "textposition": "outside",
            "constraintext": "none",
            "cliponaxis": False,
            "hoverinfo": "skip",
        }
        bars.append(bar)
    room = 0.22 * max(max(ends) - min(ends), 1)  # for the figures at the bars' ends
    span = [min(ends) - room * (min(ends) < 0), max(ends) + room]
    x = theme.axis("Person-hours saved a day", tickformat=",", range=span)
    x |= {"zeroline": True, "zerolinecolor": theme.ink}
    y = theme.axis("", visible=False, range=[len(order) - 0.6, -0.8], fixedrange=True)
    labels = [_label(theme, each, row) for row, each in enumerate(order)]
    figure = theme.figure(bars, x, y, annotations=labels)
    figure["layout"]["margin"]["l"] = 8
    return figure


def height(found: Comparison) -> int:
    """The pixels that `hours_saved` needs, so that no name runs into another's bars."""
    return _AXIS_PIXELS + _ROW_PIXELS * (len(found.alternatives) - 1)
