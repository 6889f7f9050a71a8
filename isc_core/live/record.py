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
# Standard errors. A record is judged again and again, and some of its weeks are heavy by chance.
_ERRORS_ON_A_LATER_LOOK = 2.0


def clearly_misses(slow: Array, days: int, allowed: float, errors: float = 1.0) -> bool:
    """A mean over few days must be further off: by the error it would have if days were 0 or 1."""
    return bool((slow > allowed + errors * np.sqrt(allowed * (1 - allowed) / days)).any())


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
        count = len(self.proof)
        if count < slopes.FEWEST_DAYS:
            return False
        slow = np.array(self.proof)[:, 2:]
        if count <= WEEK:
            return clearly_misses(slow.mean(axis=0), count, allowed)
        if clearly_misses(slow[-WEEK:].mean(axis=0), WEEK, allowed, _ERRORS_ON_A_LATER_LOOK):
            return True
        errors = 1.0 if count == _PROOF_DAYS else _ERRORS_ON_A_LATER_LOOK
        return clearly_misses(slow.mean(axis=0), count, allowed, errors)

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
