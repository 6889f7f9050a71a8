"""An ensemble's traces: the mean over starts, and the band that holds every start and ripple."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from isc_core.arrays import Array, Stored
from isc_core.engine import compiler
from isc_core.engine.layout import BIN, EXTREMES, MEANS, WIDTH, aligned
from isc_core.lab.kernel.observer import EMPTY_BIN
from isc_core.lab.kernel.setup import Setup

MAX_INDIVIDUAL_STARTS = 12
# Blocks take turns in this many sums, however many cores there are, so the rounding is the same.
_MOST_STRIPES = 2
_ROWS, _SUMS = len(BIN), len(MEANS)  # a bin's sums come first; then lows and highs take turns
_OWN = MEANS.index("rho"), MEANS.index("nominal")  # kept for single starts too


@dataclass(frozen=True)
class Traces:
    """Each array is (bins, tolls) unless it says otherwise; NaN once every start has stopped."""

    hours: Stored  # (bins,)
    period_means: bool  # each bin is whole dither periods long, so the ripple is in the band
    density: Stored
    density_low: Stored
    density_high: Stored
    toll: Stored  # as posted
    toll_low: Stored
    toll_high: Stored
    nominal_toll: Stored
    mse: Stored  # (bins,): the mean over starts and segments
    cost: Stored  # (bins,): φ
    general_hours: Stored  # travel time in the general lanes
    start_density: Stored  # (starts, bins, tolls), for evenly chosen starts
    start_nominal_toll: Stored


def evenly_chosen(starts: int, most: int) -> list[int]:
    """The indices of up to `most` of the starts, with the first and the last."""
    return sorted({round(index * ((starts - 1) / (most - 1))) for index in range(most)})


def _fold(bins: Array, filled: Array, totals: Array, runs: Array) -> None:
    """Take a block's bins into the totals. Only its first `filled` bins hold anything of a run."""
    for index in range(len(bins)):
        for run in range(WIDTH):
            if index < filled[run]:
                runs[index] += 1.0
                for toll in range(bins.shape[1]):
                    for row in range(_SUMS):
                        totals[index, toll, row] += bins[index, toll, row, run]
                    for low in range(_SUMS, _ROWS, 2):
                        high = low + 1
                        if bins[index, toll, low, run] < totals[index, toll, low]:
                            totals[index, toll, low] = bins[index, toll, low, run]
                        if bins[index, toll, high, run] > totals[index, toll, high]:
                            totals[index, toll, high] = bins[index, toll, high, run]


@cache
def compiled_fold() -> Any:
    def example() -> tuple[Array, ...]:
        return np.zeros((1, 1, 1, 1)), np.zeros(1), np.zeros((1, 1, 1)), np.zeros(1)

    return compiler.jitted("fold", _fold, example)


class TraceBuffer:
    """The totals that each block's bins are folded into. They do not grow with the starts."""

    def __init__(self, setup: Setup) -> None:
        self._grid, starts = setup.grid, setup.scenario.run.starts
        self.stripes = min(math.ceil(starts / WIDTH), _MOST_STRIPES)
        self._shape = setup.grid.bins, setup.pairing.tolls
        self._totals = np.full((self.stripes, *self._shape, _ROWS), [EMPTY_BIN[row] for row in BIN])
        self._runs = np.zeros((self.stripes, setup.grid.bins))
        self._chosen = evenly_chosen(starts, MAX_INDIVIDUAL_STARTS)
        self._individual = np.full((len(self._chosen), *self._shape, len(_OWN)), np.nan)

    def block_bins(self) -> Array:
        """Room for the kernel to store one block's bins in. It need not be cleared."""
        return aligned(*self._shape, _ROWS, WIDTH)

    def block_done(self, stripe: int, first_start: int, bins: Array, filled: Array) -> None:
        compiled_fold()(bins, filled, self._totals[stripe], self._runs[stripe])
        for own, start in zip(self._individual, self._chosen, strict=True):
            if 0 <= (run := start - first_start) < WIDTH:
                reached = int(filled[run])
                for column, row in enumerate(_OWN):
                    own[:reached, :, column] = bins[:reached, :, row, run]

    def traces(self, last_period: Callable[[str], Array] | None) -> Traces:
        """`last_period` gives each run's mean of a signal over its last period, if all finished."""
        grid, totals = self._grid, self._totals
        runs, samples = self._runs.sum(axis=0)[:, np.newaxis], grid.bin_samples[:, np.newaxis]
        reached = np.where(runs > 0, 1.0, np.nan)
        sums, counts = totals.sum(axis=0), runs * samples * reached
        mean = {name: sums[..., row] / counts for row, name in enumerate(MEANS)}
        individual = (self._individual / samples[..., np.newaxis]).astype(np.float32)
        if grid.ends_in_part_of_a_period and last_period:
            for name in MEANS:  # the mean over part of a period would show as a false kink
                mean[name][-1] = last_period(name).mean(axis=1)
        band = {
            f"{name}_{end}": extreme.reduce(totals[..., BIN.index(f"{name}_{end}")]) * reached
            for name in EXTREMES
            for end, extreme in (("low", np.minimum), ("high", np.maximum))
        }
        return Traces(
            hours=grid.bin_hours,
            period_means=grid.whole_periods,
            density=mean["rho"],
            density_low=band["rho_low"],
            density_high=band["rho_high"],
            toll=mean["toll"],
            toll_low=band["toll_low"],
            toll_high=band["toll_high"],
            nominal_toll=mean["nominal"],
            mse=mean["squared_error"].mean(axis=1),
            cost=mean["cost"].sum(axis=1),
            general_hours=mean["gp_hours"],
            start_density=individual[..., 0],
            start_nominal_toll=individual[..., 1],
        )
