"""The schedule that has proved itself, and whether a week of changes has beaten it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field, FiniteFloat

from isc_core.arrays import Array
from isc_core.live import slopes
from isc_core.live.saving import Count

Rows = Sequence[Sequence[FiniteFloat]]
WEEK = 5
_PROOF_DAYS, _PATIENCE_DAYS = 30, 60
_REVENUE_TIE, _SLOW_TIE = 0.02, 0.04  # of the revenue, and of a peak
_LEAST_BOLDNESS = 0.125


def clearly_misses(slow: Array, days: int, allowed: float) -> bool:
    """A mean over few days must be further off: by the error it would have if days were 0 or 1."""
    return bool((slow > allowed + np.sqrt(allowed * (1 - allowed) / days)).any())


@dataclass
class Record:
    """A day is its traffic, its revenue, and the share of each peak that each zone was slow."""

    tolls: Rows  # that have proved themselves, by slot and zone
    proof: Rows = ()  # days under them
    trial: Rows = ()  # days under changes, which have yet to be settled
    days_owed: Count = WEEK  # to those tolls, before a change is tried
    boldness: Annotated[float, Field(gt=0, le=1)] = 1.0

    def misses(self, allowed: float) -> bool:
        """Then nothing is worth going back to. Its last week shows if the road has changed."""
        return len(self.proof) >= slopes.FEWEST_DAYS and any(
            clearly_misses(np.mean(days, axis=0)[2:], len(days), allowed)
            for days in (self.proof, self.proof[-WEEK:])
        )

    def prove(self, day: list[float], allowed: float) -> None:
        self.proof = (*self.proof, day)[-_PROOF_DAYS:]
        self.days_owed = 0 if self.misses(allowed) else self.days_owed - 1

    def try_out(self, day: list[float], allowed: float, weeks_tolls: Rows) -> None:
        """A week that earns more but is slower gets time, as raises may yet cure it."""
        self.trial = (*self.trial, day)
        if len(self.trial) % WEEK:
            return
        week = self.trial[-WEEK:]
        gain, slow_before, slow = slopes.at_equal_traffic(np.array([*self.proof, *week]), WEEK)
        slower = (slow - np.maximum(slow_before, allowed)).max()
        if self.misses(allowed) or (gain > _REVENUE_TIE and slower <= 0):
            self.tolls, self.proof = weeks_tolls, week
            self.boldness = min(2 * self.boldness, 1.0)
        elif gain > _REVENUE_TIE and len(self.trial) < _PATIENCE_DAYS:
            return
        elif gain < -_REVENUE_TIE or slower > _SLOW_TIE:
            self.days_owed, self.boldness = WEEK, max(self.boldness / 2, _LEAST_BOLDNESS)
        self.trial = ()
