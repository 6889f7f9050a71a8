"""Runs any number of (setup, starting density) pairs by packing them into the kernel's lanes."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isc_core.engine import layout
from isc_core.engine.simd.lanes import WIDTH
from isc_core.engine.workspace import Array, Setup, Workspace

# Told the share of the work that is done. It may raise to stop the work.
Progress = Callable[[float], None]


@dataclass(frozen=True)
class Runs:
    """What the kernel measured. Runs are the last axis of every array, tolls the one before."""

    tables: dict[str, Array]

    def __getitem__(self, runs: Any) -> "Runs":
        return Runs({name: table[..., runs] for name, table in self.tables.items()})

    def clock(self, name: str) -> Array:
        return self.tables["clock"][layout.row_of(layout.CLOCK, name)]

    def watched(self, name: str) -> Array:
        return self.tables["watch"][:, layout.row_of(layout.WATCH, name)]

    def trace(self, name: str) -> Array:
        """(bins, tolls, runs); NaN after a run was stopped."""
        return self.tables["traces"][:, :, layout.row_of(layout.BIN, name)]

    def mean(self, signal: str) -> Array:
        """A TRAFFIC signal's time average, integrated along with the state."""
        integral = self.tables["integrals"][:, layout.row_of(layout.TRAFFIC, signal)]
        return integral / np.maximum(self.clock("t"), np.finfo(float).tiny)

    def last_period(self, name: str) -> Array:
        return self.watched(f"final_{name}") / np.maximum(self.clock("final_samples"), 1)

    @property
    def finished(self) -> NDArray[np.bool_]:
        return self.clock("outcome") == layout.RUNNING

    @property
    def tmse(self) -> Array:
        return self.mean("squared_error").mean(axis=0)


def integrate(
    lanes: Sequence[tuple[Setup, float]], max_attempts: float, progress: Progress | None = None
) -> Runs:
    """Neighbours in `lanes` share a block, which takes as long as its slowest run."""
    groups: dict[Any, list[int]] = defaultdict(list)
    for index, (setup, _) in enumerate(lanes):
        groups[setup.shared].append(index)
    tables: dict[str, Array] = {}
    done = 0
    for members in groups.values():
        workspace = Workspace(lanes[members[0]][0])
        for first in range(0, len(members), WIDTH):
            block = members[first : first + WIDTH]
            together = block[-1] - block[0] == len(block) - 1  # a slice copies far quicker
            place = slice(block[0], block[-1] + 1) if together else block
            for name, table in workspace.run([lanes[i] for i in block], max_attempts).items():
                if name not in tables:
                    tables[name] = np.empty((*table.shape[:-1], len(lanes)))
                tables[name][..., place] = table
            done += len(block)
            if progress:
                progress(done / len(lanes))
    return Runs(tables)
