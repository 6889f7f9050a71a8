"""An ensemble's traces: the mean over starts, and the band that holds every start and ripple."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from isc_core.arrays import Stored
from isc_core.engine.driver import Array
from isc_core.engine.layout import EXTREMES, MEANS, TRACE, WIDTH, aligned
from isc_core.engine.observer import EMPTY_BIN
from isc_core.engine.setup import Setup

MAX_INDIVIDUAL_STARTS = 12
# Blocks take turns in this many sums, however many cores there are, so the rounding is the same.
_MOST_STRIPES = 2
_OWN = slice(TRACE.index("own_rho"), None)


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


def _extreme(of_two: np.ufunc, values: Array) -> Array:
    """Over stripes and lanes: NumPy is slow to reduce along a short last axis."""
    values = of_two.reduce(values, axis=0)
    return of_two.reduce(np.ascontiguousarray(np.moveaxis(values, -1, 0)), axis=0)


class TraceBuffer:
    """The memory that the kernel folds each block's bins into. It does not grow with the starts."""

    def __init__(self, setup: Setup) -> None:
        self._grid = setup.grid
        self.stripes = min(math.ceil(setup.scenario.run.starts / WIDTH), _MOST_STRIPES)
        shape = setup.grid.bins, setup.pairing.tolls
        self._bins = aligned(self.stripes, *shape, len(TRACE), WIDTH)
        empty = EMPTY_BIN | {"runs": 0.0}
        self._bins[:] = np.repeat([[empty.get(name, np.nan)] for name in TRACE], WIDTH, axis=1)
        chosen = np.linspace(0, setup.scenario.run.starts - 1, MAX_INDIVIDUAL_STARTS).round()
        self._chosen = np.unique(chosen.astype(int))
        self._individual = np.empty((len(self._chosen), *shape, 2), np.float32)

    def address(self, stripe: int) -> int:
        return int(self._bins[stripe].ctypes.data)

    def block_done(self, stripe: int, first_start: int) -> None:
        here, own = self._chosen // WIDTH == first_start // WIDTH, self._bins[stripe, :, :, _OWN]
        self._individual[here] = np.moveaxis(own[..., self._chosen[here] % WIDTH], -1, 0)
        own[:] = np.nan

    def traces(self, last_period: Callable[[str], Array] | None) -> Traces:
        """`last_period` gives each run's mean of a signal over its last period, if all finished."""
        grid, bins = self._grid, self._bins
        sums = np.einsum("sbtrl->btr", bins)  # BLAS would start threads of its own
        runs = sums[..., TRACE.index("runs")]
        reached = np.where(runs > 0, 1.0, np.nan)
        mean = {name: sums[..., TRACE.index(name)] / (runs * reached) for name in MEANS}
        if grid.ends_in_part_of_a_period and last_period:
            for name in MEANS:  # the mean over part of a period would show as a false kink
                mean[name][-1] = last_period(name).mean(axis=1)
        band = {
            f"{name}_{end}": _extreme(extreme, bins[..., TRACE.index(f"{name}_{end}"), :]) * reached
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
            start_density=self._individual[..., 0],
            start_nominal_toll=self._individual[..., 1],
        )
