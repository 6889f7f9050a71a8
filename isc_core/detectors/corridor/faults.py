"""Finds the quarter hours in which a detector cannot be believed."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from isc_core.detectors.corridor.quarters import Quarters
from isc_core.detectors.corridor.survey import Station
from isc_core.detectors.corridor.units import MOST_FLOW
from isc_core.engine.driver import Array

Mask = NDArray[np.bool_]

LEAST_OBSERVED = 0.5
_MOST_SPEED = 100  # mph, as a mean over a quarter hour
_DEAD_PERIODS, _STUCK_PERIODS, _NIGHT_PERIODS = 4, 8, 24
_BUSY = 200  # veh/h/lane, at which no lane stays empty for an hour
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


def faults(quarters: Quarters, stations: Sequence[Station]) -> dict[str, Mask]:
    """By what is wrong, worded to follow "were". A cell has one fault at most."""
    flow, speed = quarters.flow.copy(), quarters.speed.copy()
    found: dict[str, Mask] = {}
    for fault, mask in _tests(flow, speed, quarters.observed, stations):
        mask = mask & ~(np.isnan(flow) & np.isnan(speed))
        found[fault] = mask
        flow[mask] = speed[mask] = np.nan  # so that the later tests compare with sound readings
    return found


def _tests(
    flow: Array, speed: Array, observed: Array, stations: Sequence[Station]
) -> Iterator[tuple[str, Mask]]:
    lanes = np.array([station.lanes for station in stations])
    general = np.array([station.kind == "general" for station in stations])
    yield "imputed, with under half of the samples observed", observed < LEAST_OBSERVED
    yield (
        f"impossible, at over {MOST_FLOW:,} veh/h/lane or {_MOST_SPEED} mph",
        (flow > MOST_FLOW * lanes) | (speed > _MOST_SPEED),
    )
    yield "dead, counting no vehicles", _dead(flow / lanes, general)
    yield "stuck on one reading", _stuck(flow, speed, general)
    yield (
        "at odds with the neighbouring stations, counting under half or over twice as many",
        _odd_flow(flow, general),
    )
    yield (
        f"at odds with the neighbouring stations, by over {_SPEED_GAP} mph in light traffic",
        _odd_speed(flow / lanes, speed, general),
    )
    yield (
        "at odds with the other stations, far from its usual count when they were not",
        _odd_day(flow, general),
    )


def _run_totals(mask: Mask, values: Mask) -> NDArray[np.intp]:
    """For each cell of `mask`, how many of `values` hold in the unbroken periods that it is in."""
    edged = np.pad(np.moveaxis(mask, 1, 2), ((0, 0), (0, 0), (1, 0)))
    counted = np.pad(np.moveaxis(values & mask, 1, 2), ((0, 0), (0, 0), (1, 0)))
    run = np.cumsum(~edged.ravel())
    totals = np.bincount(run, counted.ravel())[run].reshape(edged.shape)
    return np.moveaxis(totals[..., 1:], 2, 1) * mask


def _neighbours(values: Array, general: Mask) -> tuple[Array, Array]:
    """Those of the working general stations on each side, or of the nearest two at an end."""
    working = np.flatnonzero(general & np.isfinite(values).any((0, 1)))
    if len(working) < 3:
        return np.full(values.shape, np.nan), np.full(values.shape, np.nan)
    everyone = np.arange(len(general))
    before = np.searchsorted(working, everyone) - 1
    after = np.searchsorted(working, everyone, side="right")
    before, after = (
        np.where(before < 0, after + 1, before),
        np.where(after >= len(working), before - 1, after),
    )
    return values[..., working[before]], values[..., working[after]]


def _dead(per_lane: Array, general: Mask) -> Mask:
    """Ramps and express lanes close for hours, so only a whole day of nothing counts there."""
    empty = per_lane == 0
    busy = median(np.where(empty, np.nan, per_lane)[..., general], 2)[..., None] > _BUSY
    long = (_run_totals(empty, busy) >= _DEAD_PERIODS) | (
        _run_totals(empty, empty) >= _NIGHT_PERIODS
    )
    return (long & general) | (empty & ~(per_lane > 0).any(1, keepdims=True))


def _stuck(flow: Array, speed: Array, general: Mask) -> Mask:
    """A simulator's steady state repeats too, but then so does a neighbour's."""

    def change(values: Array) -> Array:
        return np.abs(np.diff(values, axis=1, prepend=np.nan))

    repeats = (change(flow) < 1e-6) & ~(change(speed) > 1e-6) & (flow > 0)
    before, after = (change(values) > 1e-6 for values in _neighbours(flow, general))
    length = _run_totals(repeats, repeats)
    stuck = (length >= _STUCK_PERIODS - 1) & (_run_totals(repeats, before & after) > 0.7 * length)
    stuck[:, :-1] |= stuck[:, 1:]  # the reading that is repeated

    def spread(values: Array) -> Array:
        return np.fmax.reduce(values, 1, keepdims=True) - np.fmin.reduce(values, 1, keepdims=True)

    queues = np.minimum(*map(spread, _neighbours(speed, general))) > _SPEED_GAP
    enough = np.isfinite(speed).sum(1, keepdims=True) >= _STUCK_PERIODS
    # Past the last bottleneck the speed may well be steady, so the ends are not judged.
    between = general & (np.cumsum(general) > 1) & (np.cumsum(general) < general.sum())
    return stuck | ((spread(speed) < 1e-6) & queues & enough & between)


def _odd_flow(flow: Array, general: Mask) -> Mask:
    before, after = (
        median(flow / np.where(other > 0, other, np.nan), 1)[:, None]
        for other in _neighbours(flow, general)
    )
    odd = (np.maximum(before, after) < 1 / _FLOW_FACTOR) | (
        np.minimum(before, after) > _FLOW_FACTOR
    )
    return odd & general


def _odd_speed(per_lane: Array, speed: Array, general: Mask) -> Mask:
    """An incident slows one station too, but not for the whole day."""
    before, after = _neighbours(speed, general)
    light = (per_lane < _LIGHT) & (np.minimum(before, after) > _FREE)
    gap = median(np.where(light, np.minimum(before, after) - speed, np.nan), 1)
    slow = (gap > _SPEED_GAP) & (np.fmax.reduce(speed, 1) < _FREE)
    free = np.minimum(before, after) > _FREE
    fast = median(np.where(free, speed - np.maximum(before, after), np.nan), 1) > _SPEED_GAP
    return ((slow | fast) & general)[:, None]


def _odd_day(flow: Array, general: Mask) -> Mask:
    own = against_usual(flow)
    everyone = median(own[:, general], 1)[:, None]
    odd = (own * _DAY_FACTOR < everyone) | (own > _DAY_FACTOR * everyone)
    return (odd & general & (len(flow) >= 3) & (general.sum() >= 3))[:, None]
