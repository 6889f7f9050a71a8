"""The daily dither, and what recent days reveal once their traffic is allowed for."""

import numpy as np
from numpy.typing import NDArray

from isc_core.arrays import Array

REMEMBERED_DAYS = 24
_FADING_DAYS = 4.5
FEWEST_DAYS = 3
# Cycles a day. None is a five-day week's rhythm (0.2) or its harmonic (0.4).
_FREQUENCIES = np.array([0.33, 0.24, 0.44, 0.15, 0.365, 0.285])
_LATER_SLOTS = 1  # that a toll's queue is taken to reach
_UNUSUAL_TRAFFIC = 0.3  # from the median, in logarithms: a holiday, not a light day
# Ridge penalties: each is the spread of its regressor at which its slope is half believed.
_DOUBT_OWN, _DOUBT_EARLIER, _DOUBT_TRAFFIC, _DOUBT_CURVE = 0.015, 0.05, 0.002, 0.0005
# A quiet slot would be thrown about by the noise of a busy one after it, so a share of that
# slot's revenue counts as its own.
_STAKE_IN_OTHERS = 0.15
_OUTLIER = 4.0  # times the median miss
_NEGLIGIBLE_MISS = 0.01  # of a slot's revenue
_CUSHION = 0.05  # of the usual revenue: keeps the logarithm of an empty slot finite


def dither_wave(day: int, slots: int, zones: int) -> Array:
    """Each frequency serves two tolls, a quarter turn apart, so that neighbours are orthogonal."""
    toll = np.arange(slots * zones).reshape(slots, zones)
    frequency = _FREQUENCIES[toll % len(_FREQUENCIES)]
    return np.sin(2 * np.pi * (frequency * day + toll // len(_FREQUENCIES) / 4) + toll % 6)


def _ordinary_days(traffic: Array) -> NDArray[np.bool_]:
    level = np.log(traffic)
    return np.abs(level - np.sort(level)[(len(level) - 1) // 2]) < _UNUSUAL_TRAFFIC


def revenue_slopes(levels: Array, revenue: Array, traffic: Array) -> Array:
    """The revenue gained for a rise in each toll's level, as a share of what that toll earns.

    `levels` (the logarithms of the tolls) and `revenue` are (days, slots, zones). This is the
    paper's demodulation done by least squares, which also removes what the traffic explains and
    credits a toll with what it does to other zones and to the next slots.
    """
    days, slots, zones = levels.shape
    ordinary = _ordinary_days(traffic)
    if ordinary.sum() < FEWEST_DAYS or not revenue[ordinary].any():
        return np.zeros((slots, zones))
    weights = np.exp(np.arange(days) / _FADING_DAYS) * ordinary
    weights /= weights.sum()
    usual = (weights @ revenue.reshape(days, -1)).reshape(slots, zones)
    by_slot = usual.sum(axis=1) + 1e-3 * usual.mean()
    heaviness = np.log(traffic) - weights @ np.log(traffic)
    lags = min(_LATER_SLOTS + 1, slots)

    causes = np.zeros((slots, days, 3 + lags * zones))
    causes[:, :, 0], causes[:, :, 1], causes[:, :, 2] = 1.0, heaviness, heaviness**2
    for lag in range(lags):
        columns = slice(3 + lag * zones, 3 + (lag + 1) * zones)
        causes[lag:, :, columns] = (levels - levels[-1]).swapaxes(0, 1)[: slots - lag]
    doubts = [0, _DOUBT_TRAFFIC, _DOUBT_CURVE, *[_DOUBT_OWN] * zones]
    doubts += [_DOUBT_EARLIER] * (lags - 1) * zones
    effects = np.log(revenue.sum(axis=2).T / by_slot[:, None] + _CUSHION)
    fitted = _robust_fit(causes, effects, weights, np.diag(np.square(doubts)))

    gains = (1 + _CUSHION) * by_slot[:, None, None] * fitted[:, 3:].reshape(slots, lags, zones)
    total, at_stake = np.zeros((slots, zones)), usual + 0.1 * usual.mean()
    for lag in range(lags):
        total[: slots - lag] += gains[lag:, lag]
        at_stake[: slots - lag] += _STAKE_IN_OTHERS * by_slot[lag:, None] / zones
    total /= at_stake
    return total


def at_equal_traffic(days: Array, new: int) -> tuple[float, Array, Array]:
    """Of a `Record`'s days: the last `new` ones' gain in revenue, and slow shares old and new."""
    weights = _ordinary_days(days[:, 0]) / _ordinary_days(days[:, 0]).sum()
    heaviness = np.log(days[:, 0]) - weights @ np.log(days[:, 0])
    is_new = np.arange(len(days)) >= len(days) - new
    causes = np.column_stack([np.ones(len(days)), heaviness, heaviness**2, is_new])
    penalty = np.diag(np.square([0, _DOUBT_TRAFFIC, _DOUBT_CURVE, _DOUBT_CURVE]))
    gain = _robust_fit(causes[None], np.log(days[None, :, 1] + 1e-9), weights, penalty)[0, -1]
    # The slowest days are most of a standard's miss, so none of them is an outlier.
    weighted = causes.T * weights
    change = np.linalg.solve(weighted @ causes + penalty, weighted @ days[:, 2:])[-1]
    before = weights @ days[:, 2:] - weights @ is_new * change
    return gain, before, before + change


def _robust_fit(causes: Array, effects: Array, weights: Array, penalty: Array) -> Array:
    """A weighted ridge regression for each slot, done again without heeding a day like a crash."""

    def solver(trust: Array) -> Array:
        weighted = (causes * trust[..., None]).swapaxes(1, 2)
        return np.linalg.inv(weighted @ causes + penalty) @ weighted

    def judged(trust: Array) -> tuple[Array, Array]:
        """How far a fit without each day would miss it, and how much that day spoils the fit."""
        solving = solver(trust)
        residual = np.abs(effects - (causes @ (solving @ effects[..., None]))[..., 0])
        miss = residual / np.maximum(1 - np.einsum("sdc,scd->sd", causes, solving), 1e-3)
        return miss, trust * miss * residual

    # One bad day makes all the others look bad too, so they are judged without the worst.
    worst = judged(weights)[1].argmax(axis=1)
    misses = judged(weights * (np.arange(len(weights)) != worst[:, None]))[0]
    usual_miss = np.sort(misses, axis=1)[:, len(weights) // 2, None] + _NEGLIGIBLE_MISS
    trust = weights / np.maximum(misses / (_OUTLIER * usual_miss), 1.0) ** 4
    return (solver(trust) @ effects[..., None])[..., 0]
