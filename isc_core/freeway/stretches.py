"""The stretches of a zone among which its sign reads the densest. The model and SUMO share them."""

import numpy as np

from isc_core.arrays import Array
from isc_core.freeway.grid import Grid
from isc_core.model.freeway.road import STRETCH_MILES

_SAME_PLACE_DECIMALS = 9  # of a mile


def stretches_in(grid: Grid, zone: range) -> Array:
    """Gives the miles at which each starts and ends. A short zone is one stretch.

    Density is even within a cell, so the densest stretch of all has an end at a cell's edge.
    """
    edges = grid.edges[grid.firsts[zone.start] : grid.firsts[zone.stop] + 1]
    miles = min(STRETCH_MILES, edges[-1] - edges[0])
    starts = np.clip(np.append(edges, edges - miles), edges[0], edges[-1] - miles)
    _, distinct = np.unique(starts.round(_SAME_PLACE_DECIMALS), return_index=True)
    return starts[distinct, None] + [0.0, miles]


def cell_weights(grid: Grid, zone: range) -> Array:
    """Gives the part of each stretch that lies in each cell, as (stretches, cells)."""
    stretches = stretches_in(grid, zone)
    covered = np.diff(np.clip(grid.edges, stretches[:, :1], stretches[:, 1:]))
    return covered / covered.sum(axis=1, keepdims=True)
