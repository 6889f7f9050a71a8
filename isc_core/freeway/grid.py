"""How a road is cut into cells, and a run into steps. The model, SUMO and the charts share it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from isc_core.engine.driver import Array
from isc_core.model.days import CLOCK_SLACK, Days
from isc_core.model.freeway.road import GROUPS, STEPS_PER_HOUR, Freeway

Indices = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Grid:
    firsts: Indices  # each section's first cell, and then the number of cells
    section_of: Indices  # by cell
    miles: Array  # by cell
    lanes: Indices  # (groups, cells)

    @classmethod
    def of(cls, road: Freeway) -> "Grid":
        counts = [road.cells_in(section) for section in road.sections]
        section_of = np.repeat(np.arange(road.parts), counts)
        lanes = [[section.lanes(group) for section in road.sections] for group in GROUPS]
        miles = np.divide([section.length for section in road.sections], counts)
        return cls(
            np.cumsum([0, *counts]), section_of, miles[section_of], np.array(lanes)[:, section_of]
        )

    @property
    def cells(self) -> int:
        return len(self.miles)

    @property
    def edges(self) -> Array:
        """The miles from the road's start to each cell's, and to its end."""
        return np.append(0.0, np.cumsum(self.miles))


def peak_steps(days: Days, steps: int) -> Array:
    """1 at each of a run's steps at which the speed standard is judged, and 0 at the others."""
    hours = np.arange(min(steps, 24 * STEPS_PER_HOUR)) / STEPS_PER_HOUR
    in_peak = np.zeros_like(hours)
    for start, length in days.judged((steps - 1) / STEPS_PER_HOUR + 2 * CLOCK_SLACK):
        in_peak[(hours + CLOCK_SLACK - start) % 24 < length] = 1.0
    if not in_peak.any():  # a peak may be shorter than a step
        in_peak[:] = 1.0
    return np.resize(in_peak, steps)
