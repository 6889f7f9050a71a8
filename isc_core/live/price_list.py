"""Keeps a table of tolls, by slot and zone, to what a sign can show."""

import numpy as np

from isc_core.arrays import Array
from isc_core.model.operations import GRID_SLACK, Operations


class PriceList:
    def __init__(self, operations: Operations) -> None:
        low, self.high = operations.toll_range
        self.low = max(low, 0.0)  # a subsidy earns nothing
        lows, self._highs = operations.limits
        self._lows = np.maximum(lows, 0.0)
        self.step = operations.toll_step or 0.0
        self._trip = operations.on_grid_below(operations.trip_max)

    def limited(self, tolls: Array) -> Array:
        """A trip over its cap gives up the same share of each toll's part above the lowest."""
        tolls = np.minimum(np.maximum(tolls, self._lows), np.minimum(self._highs, self.high))
        if tolls.sum(axis=-1).max() <= self._trip:
            return tolls
        above = tolls - self._lows
        room = max(self._trip - self._lows.mean() * tolls.shape[-1], 0.0)
        total = np.maximum(above.sum(axis=-1, keepdims=True), GRID_SLACK)
        return self._lows + above * np.minimum(room / total, 1.0)

    def shown(self, tolls: Array) -> Array:
        tolls = self.limited(tolls)
        if not self.step:
            return tolls
        nearest = np.floor(tolls / self.step + 0.5 + GRID_SLACK) * self.step
        below = np.floor(tolls / self.step + GRID_SLACK) * self.step
        fits = nearest.sum(axis=-1, keepdims=True) <= self._trip + GRID_SLACK
        return np.where(fits, nearest, below).round(9)
