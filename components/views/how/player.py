"""The clock, which carries the recording to the browser, and the two pictures that play it."""

import numpy as np

from components.controls import widgets
from components.state.page import Page
from components.views.how.loop import signals_on_wires
from components.views.how.subject import Subject
from isc_core.charts.theme import packed
from isc_core.lab.commentary import commentary, multiplies, states_a_slope
from isc_core.lab.mechanism import POINTS_PER_PERIOD
from isc_core.wording import time_unit, unit_name

_BY_PERIOD = ("curve_of", "amplitude", "mean_toll", "steady_cost", "true_slope", "estimate")


def clock(page: Page, subject: Subject) -> widgets.Widget:
    recording = subject.recording
    run = subject.alone.run
    said = [str(finding) for finding in commentary(subject.alone, recording)]
    captions, caption_of = np.unique(said, return_inverse=True)
    by_period = {name: getattr(recording, name) for name in (*_BY_PERIOD, "crest", "lag")}
    by_period["caption_of"] = caption_of
    if not states_a_slope(subject.alone):
        by_period["estimate"] = np.full_like(recording.estimate, np.nan)
    edges = np.append(recording.hours[:-1:POINTS_PER_PERIOD], recording.hours[-1])
    unit, per_hour = time_unit(recording.hours[-1] / 2)
    sent = {
        "pointsPerPeriod": POINTS_PER_PERIOD,
        "firstPeriod": recording.first_period,
        "minutes": (60 * edges).tolist(),
        "signals": {name: packed(recording.signals[name]) for name in signals_on_wires(subject)},
        "periods": {name: packed(values) for name, values in by_period.items()},
        "curveTolls": packed(recording.curve_tolls),
        "curves": packed(recording.curves),
        "captions": captions.tolist(),
        "seeks": subject.alone.seeks,
        "estimates": states_a_slope(subject.alone),
        "startingToll": run.u0,
        "currency": unit_name("$"),
        "time": {"unit": unit, "perMinute": per_hour / 60},
    }
    return widgets.Widget(
        "HowClock",
        id="how-clock",
        recording=sent,
        horizon=run.minutes,
        wanted=page.options.how_minutes,
    )


def ball(subject: Subject) -> widgets.Widget:
    return widgets.Widget(
        "HowBall",
        id="how-ball",
        title="The controller cannot see this curve",
        movable=subject.controller.needs_runs_toll,
    )


def strips(subject: Subject) -> widgets.Widget:
    titles = ["1. The toll is dithered", "2. The cost responds"]
    if multiplies(subject.alone):
        titles.append("3. Cost times dither averages to the slope")
    elif states_a_slope(subject.alone):
        titles.append("3. The slope is estimated from the two")
    elif not subject.alone.seeks:
        titles = ["The toll", "The cost"]
    return widgets.Widget("HowStrips", id="how-strips", titles=titles)
