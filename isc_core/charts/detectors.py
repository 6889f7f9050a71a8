"""Fits, drawn over the data."""

import numpy as np

from isc_core.charts.theme import Figure, Theme, faded
from isc_core.tasks.calibrate.behaviour import Profile
from isc_core.tasks.calibrate.speed_curve import SpeedCurve, curve
from isc_core.wording import clock


def speed_curve(theme: Theme, fit: SpeedCurve, for_scenario: dict[str, float] | None) -> Figure:
    density, margin = fit.band
    speeds = curve(density, fit.values)
    rows = theme.points(
        fit.shown[0], fit.shown[1], "rows", faded(theme.accent(3), 0.35), size=4, hoverinfo="skip"
    )
    rows["marker"]["line"]["width"] = 0
    traces = [
        rows,
        theme.band(
            density,
            speeds - margin,
            speeds + margin,
            "95% margin",
            theme.accent(0),
            showlegend=False,
        ),
        theme.line(density, speeds, "best fit", theme.accent(0)),
    ]
    if for_scenario and for_scenario != fit.values:
        traces.append(
            theme.line(
                density, curve(density, for_scenario), "as applied", theme.accent(1), dash="dash"
            )
        )
    y = theme.axis("Speed", "mph", range=[0, 1.1 * float(fit.shown[1].max(initial=1))])
    return theme.figure(traces, theme.axis("Density", "veh/mi/lane"), y)


def demand(theme: Theme, profiles: dict[str, Profile]) -> Figure:
    traces = [
        theme.line(
            np.arange(24) + 0.5,
            np.array(flows, float),
            name,
            theme.accent(slot),
            mode="lines+markers",
        )
        for slot, (name, flows) in enumerate(profiles.items())
    ]
    ticks = list(range(0, 24, 6))
    return theme.figure(
        traces,
        theme.axis("Time of day", range=[0, 24], tickvals=ticks, ticktext=list(map(clock, ticks))),
        theme.axis("Flow (veh/h)", rangemode="tozero"),
    )
