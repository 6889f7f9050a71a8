"""A recommendation's charts: its toll beside today's, and revenue against delay."""

from isc_core.charts import clock
from isc_core.charts.theme import Figure, Theme
from isc_core.tasks.recommend.recommendation import Recommendation
from isc_core.wording import unit_name


def trip_tolls(theme: Theme, found: Recommendation) -> Figure:
    start = found.scenario.conditions.start_hour
    drawn = [
        (found.today, f"Today: {found.today.label}", theme.ink, "dot"),
        (
            found.best,
            found.best.label,
            theme.colour(found.best.policy.controllers[0].kind),
            "solid",
        ),
    ]
    traces = []
    for each, name, colour, dash in drawn:
        spacing = float(each.posting.hours[0])
        line = theme.line([], each.posting.mean_trip, name, colour, dash=dash, yhoverformat=".2f")
        del line["x"]
        traces.append(line | clock.evenly(start + spacing, spacing))
    x = clock.axis(theme, start, start + found.scenario.run.hours)
    y = theme.axis("Toll", "$", rangemode="tozero")
    return theme.figure(traces, x, y, hovermode="x unified")


def trade_off(theme: Theme, found: Recommendation) -> Figure:
    own, traces = {each.label for each in found.policies}, []
    for option in found.options:
        is_best = option.label == found.best.label
        traces.append(
            theme.points(
                [option.figures.delay_hours],
                [option.figures.revenue],
                option.label,
                theme.colour(option.policy.controllers[0].kind),
                "star" if is_best else "circle" if option.label in own else "diamond-open",
                17 if is_best else 10,
                showlegend=option.label in own,
                hovertemplate="%{x:,.0f} h, " + unit_name("$") + "%{y:,.0f}",
            )
        )
    untolled = theme.rule("x", found.no_toll.figures.delay_hours, "no toll")
    figure = theme.figure(
        traces[::-1],  # the best on top
        theme.axis("Delay (hours a day)", rangemode="tozero", tickformat=","),
        theme.axis("Revenue", "$ a day", rangemode="tozero", tickformat=","),
        shapes=[untolled],
        hovermode="closest",
        uirevision=f"{found.goal} {found.best.figures.delay_hours}",
    )
    figure["layout"]["legend"]["traceorder"] = "reversed"
    return figure
