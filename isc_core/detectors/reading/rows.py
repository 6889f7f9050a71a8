"""A file's rows as they are being tidied, with each one that is dropped and why."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from isc_core.detectors.reading import repeats
from isc_core.detectors.reading.answers import Question
from isc_core.detectors.reading.names import (
    Column,
)
from isc_core.wording import listed


@dataclass
class Rows:
    """`table` has a column per measured role, in the file's units, and `minutes` if timed."""

    table: pd.DataFrame
    columns: list[Column]  # the file's, then those that were made from its rows
    dated: bool = False
    lanes: int | None = None  # where the file says
    stations: tuple[str, ...] = ()
    zone: str | None = None  # that the times were moved to
    dropped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)  # that reading can go on without

    def drop(self, unwanted: "pd.Series | np.ndarray", reason: str) -> None:
        if count := int(unwanted.sum()):
            self.dropped[reason] += count
            self.table = self.table[~np.asarray(unwanted)]

    @property
    def interval(self) -> float | None:
        """The commonest gap between rows, in minutes."""
        return repeats.usual_step(self.table["minutes"]) if "minutes" in self.table else None

    @property
    def reasons(self) -> str:
        return listed([f"{count:,} had {reason}" for reason, count in self.dropped.items()])
