"""Revenue against delay, for the policies that meet the standard."""

from isc_core.charts.theme import Figure, Theme
from isc_core.tasks.recommend.recommendation import Recommendation
from isc_core.wording import unit_name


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
