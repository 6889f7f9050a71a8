"""How a road is cut into cells, and a run into steps. The model, SUMO and the charts share it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from isc_core.arrays import Array
from isc_core.model.days import Days, is_within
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


def clock_at_steps(days: Days, steps: int) -> Array:
    return days.start_hour + np.arange(steps) / STEPS_PER_HOUR


def peak_steps(days: Days, steps: int) -> NDArray[np.bool_]:
    """(peaks, steps): when each peak that the run touches is judged; or else the whole run."""
    clock = clock_at_steps(days, steps)
    spans = (is_within(span, clock) for span in days.peaks)
    return np.array([each for each in spans if each.any()] or [np.ones(steps, bool)])
