"""What the two tables share: rows by density, and a search for tolls that never fall."""

import numpy as np

from isc_core.arrays import Array
from isc_core.model.controllers.searching import Effort, SearchPlan
from isc_core.parameters import Parameter

FROM_DENSITY = Parameter(
    "From density",
    "The row applies from this density up to the next row's. The first row also applies to all "
    "lower densities.",
    unit="veh/mi",
    limits=(0, 1000),
    slider=(0, 60),
)
# An agency's vendor fixes the form of its table, so only one that the user has is tuned.
TABLE_SEARCH = SearchPlan(
    turn=15,
    first_look=Effort(surveyed=48, generations=5),
    refinement=Effort(generations=4, close_generations=3),
    only_if_given=True,
)


class RisingCurve:
    """Values down a table's rows that never fall, drawn through those of a few rows, the knots."""

    def __init__(self, rows: int, most_knots: int) -> None:
        self._rows = np.arange(rows)
        self.size = min(rows, most_knots)
        self._knots = np.linspace(0, rows - 1, self.size).round().astype(int)

    def through(self, at_knots: Array) -> Array:
        return np.interp(self._rows, self._knots, np.sort(at_knots))

    def at_knots(self, by_row: Array) -> Array:
        return by_row[self._knots]
