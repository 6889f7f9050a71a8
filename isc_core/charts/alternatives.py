"""The hours that each alternative saves people, when it opens and at the horizon."""

import re
from html import escape
from textwrap import wrap

from isc_core.charts.theme import Figure, Theme
from isc_core.tasks.compare import account
from isc_core.tasks.compare.comparison import Comparison, Outcome

_LABEL_LETTERS = 34


def _label(each: Outcome) -> str:
    name = "<br>".join(escape(line, quote=False) for line in wrap(each.name, _LABEL_LETTERS))
    cost = f" ({account.money(each.capital_cost)})" if each.capital_cost else ""
    lane = re.sub(r"^an? (lane )?", "", account.lane(each))
    return f"<b>{name}</b>{cost}<br>{lane}, {'tolls' if each.is_priced else 'no tolls'}"


def hours_saved(theme: Theme, found: Comparison) -> Figure:
    order = [each for each in found.ranked() if each is not found.alternatives[0]]
    years = {"When it opens": "opening", f"In year {found.rules.years}": "horizon"}
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": list(range(len(order))),
            "x": [round(getattr(each, year).person_hours_saved) for each in order],
            "marker": {"color": theme.accent(slot)},
            "texttemplate": "%{x:,}",
            "textposition": "auto",  # on a phone the longest bars have no room beside them
            "cliponaxis": False,
            "hoverinfo": "skip",
        }
        for slot, (name, year) in zip((0, 5), years.items(), strict=True)
    ]
    ends = [0, *(value for bar in bars for value in bar["x"])]  # type: ignore[attr-defined]
    room = 0.14 * max(max(ends) - min(ends), 1)  # for the figures at the bars' ends
    span = [min(ends) - room * (min(ends) < 0), max(ends) + room]
    x = theme.axis("Person-hours a day", tickformat=",", range=span)
    places, labels = list(range(len(order))), list(map(_label, order))
    y = theme.axis("", autorange="reversed", showgrid=False, tickvals=places, ticktext=labels)
    y["ticklabelstandoff"] = 10  # or a loss's minus sign runs into its name
    return theme.figure(bars, x | {"zeroline": True, "zerolinecolor": theme.ink}, y)
