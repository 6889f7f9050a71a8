"""Finds the days on which a station is at odds with the others, which it cannot show alone."""

import numpy as np

from isc_core.arrays import Array
from isc_core.detectors.corridor.quarters import Mask, Quarters
from isc_core.detectors.corridor.stations import StationOrder
from isc_core.detectors.read import faults as rules
from isc_core.wording import quantity

# The faults of single rows, worded to follow "were".
_WORDED = {
    rules.IMPUTED: "imputed, with under half of the samples observed",
    rules.TOO_MANY: "impossible, counting more than the lanes can carry",
    rules.TOO_FAST: "impossible in their speed",
    rules.TOO_FULL: "impossible in their occupancy",
    rules.DEAD: "dead, counting no vehicles in a lane or in all",
    rules.STUCK: "stuck on one reading",
}
_STUCK_PERIODS = 8
_LANE_SHORT = 0.85  # of both neighbours' flows
_LIGHT = 1000  # veh/h/lane, at which nothing holds traffic up
_FREE, _SPEED_GAP = 55, 20  # mph
_FLOW_FACTOR = 2  # more than the ramps between two stations explain
_DAY_FACTOR = 1.4  # losing one lane of three is more


def median(values: Array, axis: int) -> Array:
    """NaN, with no warning, where there is nothing to take it of."""
    empty = np.isnan(values).all(axis, keepdims=True)
    return np.where(np.squeeze(empty, axis), np.nan, np.nanmedian(np.where(empty, 0, values), axis))


def against_usual(flow: Array) -> Array:
    """By day and station, the flow over the station's usual one at the same times."""
    usual = np.where(np.isnan(flow), 0, median(flow, 0))
    expected = usual.sum(1)
    return np.nansum(flow, 1) / np.where(expected > 0, expected, np.nan)


def own_faults(quarters: Quarters) -> dict[str, Mask]:
    """The faults that a station shows by itself, worded to follow "were"."""
    return {words: quarters.faults[fault] for fault, words in _WORDED.items()}


def faults(quarters: Quarters, layout: StationOrder) -> dict[str, Mask]:
    """By what is wrong, worded to follow "were". A cell has one fault at most."""
    flow, speed = quarters.flow.copy(), quarters.speed.copy()
    found: dict[str, Mask] = {}

    def mark(fault: str, mask: Mask) -> None:
        found[fault] = mask = mask & ~(np.isnan(flow) & np.isnan(speed))
        flow[mask] = speed[mask] = np.nan  # so that the later tests compare with sound readings

    lanes = np.array([station.lanes for station in layout.stations])
    general = np.array([station.kind == "general" for station in layout.stations])
    for fault, words in _WORDED.items():
        own = quarters.faults[fault]
        mark(words, _stuck(own, flow, speed, general) if fault == rules.STUCK else own)
    may_lack = np.array([site.may_lack_a_lane for site in layout.sites]) & general
    is_short = np.maximum(*_against_neighbours(flow, general)) < _LANE_SHORT
    mark("missing a lane whose detector seems dead", may_lack & is_short)
    ratios = _against_neighbours(flow, general)
    odd = (np.maximum(*ratios) < 1 / _FLOW_FACTOR) | (np.minimum(*ratios) > _FLOW_FACTOR)
    at_odds, gap = "inconsistent with the neighbouring stations", quantity(_SPEED_GAP, "mph")
    mark(f"{at_odds}, counting under half or over twice as many", odd & general)
    mark(f"{at_odds}, by over {gap} in light traffic", _odd_speed(flow / lanes, speed, general))
    unusual = "far from its usual count while theirs were normal"
    mark(f"inconsistent with the other stations, {unusual}", _odd_day(flow, general))
    return found


def _neighbours(values: Array, general: Mask) -> tuple[Array, Array]:
    """Those of the working general stations on each side, or of the nearest two at an end."""
    working = np.flatnonzero(general & np.isfinite(values).any((0, 1)))
    if len(working) < 3:
        return np.full(values.shape, np.nan), np.full(values.shape, np.nan)
    everyone = np.arange(len(general))
    before = np.searchsorted(working, everyone) - 1
    after = np.searchsorted(working, everyone, side="right")
    first = np.where(before < 0, after + 1, before)
    second = np.where(after >= len(working), before - 1, after)
    return values[..., working[first]], values[..., working[second]]


def _stuck(found: Mask, flow: Array, speed: Array, general: Mask) -> Mask:
    """A simulator's steady state repeats too, but then so do other stations."""
    steady = (np.abs(np.diff(flow, axis=1, prepend=np.nan)) < 1e-6) & general
    is_shared = steady.sum(2, keepdims=True) - steady >= max(1, (general.sum() - 1) / 3)
    stuck = found & ((found & is_shared).sum(1) < 0.3 * found.sum(1))[:, None]

    def spread(values: Array) -> Array:
        return np.fmax.reduce(values, 1, keepdims=True) - np.fmin.reduce(values, 1, keepdims=True)

    queues = np.minimum(*map(spread, _neighbours(speed, general))) > _SPEED_GAP
    enough = np.isfinite(speed).sum(1, keepdims=True) >= _STUCK_PERIODS
    # Past the last bottleneck the speed may well be steady, so the ends are not judged.
    between = general & (np.cumsum(general) > 1) & (np.cumsum(general) < general.sum())
    return stuck | ((spread(speed) < 1e-6) & queues & enough & between)


def _against_neighbours(flow: Array, general: Mask) -> list[Array]:
    """Each day's flow over that of the station before, and of the one after."""
    return [
        median(flow / np.where(other > 0, other, np.nan), 1)[:, None]
        for other in _neighbours(flow, general)
    ]


def _odd_speed(per_lane: Array, speed: Array, general: Mask) -> Mask:
    """An incident slows one station too, but not for the whole day."""
    before, after = _neighbours(speed, general)
    free = np.minimum(before, after) > _FREE
    gap = median(np.where(free & (per_lane < _LIGHT), np.minimum(before, after) - speed, np.nan), 1)
    slow = (gap > _SPEED_GAP) & (np.fmax.reduce(speed, 1) < _FREE)
    fast = median(np.where(free, speed - np.maximum(before, after), np.nan), 1) > _SPEED_GAP
    return ((slow | fast) & general)[:, None]


def _odd_day(flow: Array, general: Mask) -> Mask:
    own = against_usual(flow)
    everyone = median(own[:, general], 1)[:, None]
    odd = (own * _DAY_FACTOR < everyone) | (own > _DAY_FACTOR * everyone)
    return (odd & general & (len(flow) >= 3) & (general.sum() >= 3))[:, None]
