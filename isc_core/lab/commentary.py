"""What is happening in each period of a recording, said from its measured figures."""

import math

import numpy as np

from isc_core.findings import Finding
from isc_core.lab.mechanism import POINTS_PER_PERIOD, Recording
from isc_core.model.controllers.base import SeekingController
from isc_core.plugins.tracing import is_built_in, names_read
from isc_core.scenario.schema import Scenario
from isc_core.wording import dollars, percent

_CLOSE = 0.2  # an estimate within this share of the true slope is called right
_LATE = 25  # degrees of phase lag, which cost a tenth of the estimate
_QUARTER_PERIOD = 90  # degrees
_RIPPLING = 1.3  # the posted toll's wiggle over the dither's
_NO_DITHER = 1e-9  # $


def multiplies(alone: Scenario) -> bool:
    """Whether the estimate of the scenario's only controller is the cost times the dither."""
    controller = alone.controllers[0]
    return states_a_slope(alone) and not controller.overrides("slope")


def states_a_slope(alone: Scenario) -> bool:
    """Whether it steers by the recorded estimate. A plug-in may keep its own, or need none."""
    model = type(alone.controllers[0])
    if not issubclass(model, SeekingController):
        return False
    return is_built_in(model) or model.overrides("slope") or "gradient" in names_read(model, "seen")


def commentary(alone: Scenario, recording: Recording) -> list[Finding]:
    if alone.seeks and not states_a_slope(alone):
        said = Finding(
            "how.no_estimate",
            "This controller does not report an estimate of the slope, so only the true slope "
            "is drawn.",
        )
        return [said] * len(recording.estimate)
    return [_of_period(alone, recording, period) for period in range(len(recording.estimate))]


def _of_period(alone: Scenario, recording: Recording, period: int) -> Finding:
    obstacle = _obstacle(alone, recording, period)
    if obstacle is not None:
        return obstacle
    estimate = float(recording.estimate[period])
    slope = float(recording.true_slope[period])
    is_close = abs(estimate - slope) <= _CLOSE * abs(slope)
    if recording.is_at_bottom[period]:
        return Finding(
            "how.at_bottom",
            "The dither now spans the bottom of the curve, so the cost rises at both ends of "
            "each cycle and the slope is small.",
        )
    if slope == 0:
        return Finding(
            "how.flat",
            "The cost curve is flat here, so a small change in the toll does not show which way "
            "is downhill.",
        )
    if is_close:
        return _on_the_slope(alone, slope)
    return _misled(alone, recording, period)


def _obstacle(alone: Scenario, recording: Recording, period: int) -> Finding | None:
    """Why there is no estimate, or no true slope to hold it against."""
    points = slice(period * POINTS_PER_PERIOD, (period + 1) * POINTS_PER_PERIOD + 1)
    nominal = recording.signals["nominal_toll"][points]
    if np.isnan(nominal).any():
        return Finding(
            "how.diverged",
            "The run diverged here, so there is no more to show. Try a lower gain.",
        )
    if not alone.seeks:
        return Finding(
            "how.no_seeking",
            "This policy does not dither the toll, so it never estimates the slope of the cost.",
        )
    if math.isnan(recording.estimate[period]):
        return Finding(
            "how.too_short", "The run is shorter than one dither period, so nothing is averaged."
        )
    if recording.is_jammed[period]:
        return Finding(
            "how.jammed",
            "The lane is in gridlock, so the cost no longer follows the free-flow curve.",
        )
    if math.isnan(recording.true_slope[period]):
        return Finding(
            "how.past_fold",
            "At this toll the lane cannot stay in free flow, so the curve has no slope here.",
        )
    for limit in alone.rules_for(alone.controllers[0]).toll_range:
        if np.isclose(nominal, limit).any():
            return Finding(
                "how.at_limit",
                f"The toll is at the sign's limit of {dollars(limit)}, which cuts off half of the "
                "dither.",
            )
    if recording.wiggle[period] < _NO_DITHER:
        return Finding(
            "how.dither_unposted",
            "The posted toll did not move in this period, so the cost reveals nothing about the "
            "slope.",
        )
    return None


def _on_the_slope(alone: Scenario, slope: float) -> Finding:
    rises = slope > 0
    answer = "rises whenever the toll does" if rises else "falls whenever the toll rises"
    sign = "positive" if rises else "negative"
    way = "down" if rises else "up"
    estimate = f"the fitted slope is {sign}"
    if multiplies(alone):
        estimate = f"the product is {sign} on average"
    return Finding(
        "how.on_slope",
        f"The cost {answer}, so {estimate}, and that pushes the toll {way}.",
        slope=slope,
    )


def _misled(alone: Scenario, recording: Recording, period: int) -> Finding:
    """The likeliest cause of an estimate that is far from the true slope."""
    share = float(recording.estimate[period] / recording.true_slope[period])
    lag = float(recording.lag[period])
    wiggle = float(recording.wiggle[period])
    late = f"The road responds with a phase lag of {lag:.0f}°"
    outcome = "has the wrong sign" if share < 0 else f"is {percent(share, 2)} of the true slope"
    if recording.first_period + period == 0:
        return Finding(
            "how.starting",
            f"The loop is still leaving its initial condition, and the estimate {outcome}.",
            share=share,
        )
    if share < 0 and lag > _QUARTER_PERIOD:
        return Finding(
            "how.reversed",
            f"{late}. A lag of over 90° reverses the estimate, which pushes the toll uphill.",
            share=share,
            lag=lag,
        )
    if wiggle > _RIPPLING * recording.amplitude[period] and multiplies(alone):
        way = "down" if recording.estimate[period] > 0 else "up"
        return Finding(
            "how.rippling",
            f"Cost times dither, averaged, pushes the toll {way}. It {outcome}, because the gain "
            f"swings the toll by ±{dollars(wiggle)}, which is more than the dither does.",
            share=share,
            lag=lag,
        )
    if 0 <= share < 1 and lag > _LATE:
        return Finding(
            "how.faded",
            f"{late}. This lag shrinks the estimate to {percent(share, 2)} of the true slope.",
            share=share,
            lag=lag,
        )
    return Finding(
        "how.disturbed",
        f"The estimate {outcome}. It may be disturbed by {_disturbance(alone)}.",
        share=share,
    )


def _disturbance(alone: Scenario) -> str:
    if alone.sampling_for(alone.controllers[0]):
        return "the sign's rules, which hold the toll and delay the readings"
    if alone.events or not alone.conditions.is_steady:
        return "changes on the road, or by the toll's own movement"
    if alone.highway.tolls > 1:
        return "the other tolls, which affect the same cost"
    return "the toll's own movement, which is fast compared with the averaging"
