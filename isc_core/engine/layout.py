"""The memory that Python and the kernel share for a block of runs: named rows, a column a run."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain
from types import SimpleNamespace
from typing import Any

import numpy as np

from isc_core.arrays import Array
from isc_core.engine.cancelling import HALT_ROW
from isc_core.model import signals
from isc_core.model.controllers import Controller
from isc_core.model.days import MAX_PEAKS
from isc_core.model.highways import Highway
from isc_core.model.maths import Table
from isc_core.model.objectives import Objective
from isc_core.parameters import declared

WIDTH = 16  # runs in a block: two AVX-512 registers a value. 8 waits on latency, 32 spills.

RUNNING, DIVERGED, OUT_OF_STEPS, SWING_EXCEEDED, UNUSED = 0.0, 1.0, 2.0, 3.0, 4.0
# A nominal toll past this many dollars has left every meaning behind, and its run is stopped.
RUNAWAY_TOLL = 1e6

# A bin of the traces.
MEANS = ("rho", "squared_error", "nominal", "toll", "gp_hours", "cost")
EXTREMES = ("rho", "toll")
BIN = (*MEANS, *(f"{name}_{end}" for name in EXTREMES for end in ("low", "high")))

# When each peak starts in the run, and its length. One that the run's start cuts counts as two.
PEAKS = tuple((f"peak_{index}_start", f"peak_{index}_hours") for index in range(MAX_PEAKS + 1))

# The traffic whose time average is reported. Sensors may need the integrals of more.
REPORTED = tuple(name for name in signals.TRAFFIC if name not in ("speed", "gp_hours"))

_PER_TOLL = {
    "loop": (
        "amplitude",
        "demodulation",
        "frequency",
        "phase",
        "washout_rate",
        "toll_min",
        "toll_max",
        "toll_step",
        "max_change",
        "trip_max",
        "trip_floor",
        "carpools_only_density",
        "target",
        "in_use",
        "rho_ref",
        "rho_jam",
        "length",
        "drift",
        "band",
    ),
    "road": ("demand_at_zero", "demand_rise", "express_capacity", "general_capacity"),
    # In a sampled loop these hold between updates. A `blind` sign has no reading to go by.
    # `read_toll` is the toll that was posted while `cost` was read.
    "sign": (
        "toll",
        "nominal",
        "rho",
        "speed",
        "wave",
        "cost",
        "read_toll",
        "scheduled",
        "blind",
        "carpools_only",
    ),
    "integrals": REPORTED,
    "readings": signals.SENSED,
    "bin": BIN,
    "last_period": MEANS,
    "watch": (
        "swing",
        "toll_low",
        "toll_high",
        "peak_toll",
        "slow_peak_hours",
        "period_rho",
        "been_below",
        "been_above",
        "rise",
        "dip",
    ),
}
_PER_RUN = {
    "washout": ["level"],
    "run": (
        "horizon",
        "tolerance",
        "max_step",
        "max_attempts",
        "jump_hours",
        "jump_shift",  # after an event, the jumps no longer count from the start
        "swing_limit",
        "reading_lag",
        "first_sample",
        "sample_hours",
        "samples",
        "per_period",
        "per_bin",
        "last_period_from",
        *chain(*PEAKS),
    ),
    "clock": (
        "t",
        "step",
        "last_error",
        "jumps",
        "attempts",
        "outcome",
        "sample",
        "period_samples",
        "bin_ends",  # after this many samples; infinite where no bin is being filled
        "bin",
        "last_period_samples",
        "unsettled_until",
        "clear_until",
    ),
}
_OF_A_HIGHWAY = ("road", "integrals", "bin", "last_period", "watch")
UNUSED_WHEN_PLAIN = {
    "loop": {"washout_rate": 0.0, "toll_min": -np.inf, "toll_max": np.inf, "drift": 0.0},
    "road": {
        "demand_at_zero": 1.0,
        "demand_rise": 0.0,
        "express_capacity": 1.0,
        "general_capacity": 1.0,
    },
    "objective": {"speed_penalty": 0.0},
}


@dataclass(frozen=True)
class Pairing:
    """What a kernel is compiled for. Every number is read from memory, and may differ by run."""

    highway: type[Highway] | None  # None for the signs alone, on a road that is run elsewhere
    objective: type[Objective]
    controller: type[Controller]
    tolls: int
    sampled: bool
    plain: bool  # everything in UNUSED_WHEN_PLAIN is off, as in the paper, and compiles away

    def __str__(self) -> str:
        parts = (part.__name__ for part in (self.highway, self.objective, self.controller) if part)
        loop = "plain" if self.plain else "sampled" if self.sampled else "continuous"
        return "_".join([*parts, str(self.tolls), loop])


class Layout:
    """`rows[table][toll][name]` is a row of the memory. A per-run table has one record."""

    def __init__(self, pairing: Pairing) -> None:
        per_toll: dict[str, Iterable[str]] = {
            "highway": (),
            "objective": declared(pairing.objective),
            "controller": pairing.controller.value_names(),
            "highway_state": (),
            "controller_state": pairing.controller.states,
            **_PER_TOLL,
        }
        if highway := pairing.highway:
            of_segment = declared(highway.segment) if highway.segment else ()
            per_toll["highway"] = [*declared(highway), *of_segment]
            per_toll["highway_state"] = highway.states
            if pairing.sampled:
                per_toll["integrals"] = dict.fromkeys([*signals.SENSED, *REPORTED])
        else:
            per_toll |= dict.fromkeys(_OF_A_HIGHWAY, ())
        self.size = HALT_ROW + 1
        self.rows = {name: self._place(names, pairing.tolls) for name, names in per_toll.items()}
        self.rows |= {name: self._place(names, 1) for name, names in _PER_RUN.items()}

    def _place(self, names: Iterable[str], records: int) -> list[dict[str, int]]:
        table = []
        for _ in range(records):
            table.append({name: self.size + index for index, name in enumerate(names)})
            self.size += len(table[-1])
        return table

    def column(self, table: str, name: str) -> slice:
        """The rows of `name` in each of a table's records."""
        records = self.rows[table]
        return slice(records[0][name], records[-1][name] + 1, len(records[0]))

    def filled(self, tables: Mapping[str, Sequence[Mapping[str, float]]]) -> Array:
        """One run's memory, with these values and zeros."""
        column = [0.0] * self.size
        for table, records in tables.items():
            for rows, values in zip(self.rows[table], records, strict=True):
                for name, value in values.items():
                    column[rows[name]] = value
        return np.array(column, float)

    def view(self, memory: Any) -> SimpleNamespace:
        """`view.table[toll].name` reads and writes `memory`: a NumPy array, or the kernel's."""
        return SimpleNamespace(
            **{name: [Fields(memory, rows) for rows in table] for name, table in self.rows.items()}
        )


layout_of = cache(Layout)


class Fields:
    """Rows of memory as attributes."""

    def __init__(self, memory: Any, rows: dict[str, int]) -> None:
        vars(self).update(_memory=memory, _rows=rows)

    def __getattr__(self, name: str) -> Any:
        return self._memory[self._rows[name]]

    def __setattr__(self, name: str, value: Any) -> None:
        self._memory[self._rows[name]] = value


def aligned(*shape: int) -> Array:
    """An empty array that starts on a cache line: a vector load across two lines costs double."""
    size, line = math.prod(shape), 8
    memory = np.empty(size + line)
    start = -memory.ctypes.data // memory.itemsize % line
    return memory[start : start + size].reshape(shape)


def snapshot(table: Table) -> Table:
    """A table's values as they are now. Writing to the copy leaves the memory alone."""
    return [
        SimpleNamespace(**{name: r._memory[row] for name, row in r._rows.items()}) for r in table
    ]
