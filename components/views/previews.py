"""What a view shows until its button has been pressed. assets/frame/preview.mjs draws these."""

from components.controls import widgets


def _preview(sketch: str, across: str, up: str, text: str) -> widgets.Widget:
    return widgets.Widget("Preview", sketch=sketch, axes=[across, up], text=text)


def of_map() -> widgets.Widget:
    return _preview(
        "map",
        "One setting",
        "Another setting",
        "The map runs the controller for many combinations of two settings, and colours each "
        "cell by its score. Click a cell to use its settings.",
    )


def of_robustness() -> widgets.Widget:
    return _preview(
        "spread",
        "Controller",
        "Score",
        "This sensitivity test scores each controller on many slightly different roads. The "
        "less its scores vary, the less it depends on the model being right.",
    )


def of_recommendation() -> widgets.Widget:
    return _preview(
        "tradeOff",
        "Delay",
        "Revenue",
        "You get one recommended policy, the others that were tried, and its results on days "
        "that it was not tuned on.",
    )


def of_check() -> widgets.Widget:
    return _preview(
        "twoQueues",
        "Time of day",
        "Distance",
        "You get the queues, tolls and figures of both simulators side by side, and a list of "
        "where they disagree.",
    )


def of_rehearsal() -> widgets.Widget:
    return _preview(
        "learning",
        "Weekdays",
        "Revenue",
        "The rehearsal shows, day by day, whether a schedule that learns does better than one "
        "that is reviewed now and then, or left alone.",
    )


def of_comparison() -> widgets.Widget:
    return _preview(
        "bars",
        "Alternative",
        "Time saved",
        "The comparison sets each alternative beside today's road, with the time that it saves, "
        "its revenue and its cost.",
    )


def of_station_fit() -> widgets.Widget:
    return _preview(
        "fit",
        "Density",
        "Speed",
        "You get the model's curve drawn through your detector's readings, and the fitted "
        "parameters, ready to use in the lab.",
    )


def of_built_freeway() -> widgets.Widget:
    return _preview(
        "fittedQueues",
        "Time of day",
        "Distance",
        "You get a model of your freeway, with its queues beside the measured ones, so that you "
        "can judge the fit before you price it.",
    )
