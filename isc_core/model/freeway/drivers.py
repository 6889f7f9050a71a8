"""How drivers choose between the lane groups at the start of a zone.

A `trip` has the `saved_minutes`, the `toll` and the `miles` of a zone and of those beyond it, each
counted by the chance that a driver stays that far.
"""

import math

from isc_core.model.maths import Record, Value, exp, log, maximum, where

FIELDS = ("value_of_time", "value_shape", "bonus_minutes", "notice_minutes")


def looking_ahead(own: Value, beyond: Value, staying: Value) -> Value:
    return own + staying * beyond


def worth_minutes(p: Record, trip: Record) -> Value:
    return maximum(trip.saved_minutes, 0.0) + p.bonus_minutes * trip.miles


def taking(p: Record, zone: Record, trip: Record) -> Value:
    """Of those who would pay or need not, the share who then take the express lane."""
    return 1.0 / (1.0 + zone.lane_ratio * exp(-trip.saved_minutes / p.notice_minutes - zone.appeal))


def reluctance(p: Record, trip: Record) -> Value:
    """The odds against paying the whole toll."""
    worth = p.value_of_time / 60.0 * worth_minutes(p, trip)
    odds = exp(p.value_shape * (log(trip.toll) - log(worth)))
    return where(trip.toll > 0.0, where(worth > 0.0, odds, math.inf), 0.0)


def admitted(paid_part: Value, carpools_only: Value) -> Value:
    """0 for a class that pays in full while the sign says carpools only, and otherwise 1."""
    return where(paid_part >= 1.0, 1.0 - carpools_only, 1.0)


def willing(reluctance: Value, deterrence: Value) -> Value:
    """The share of a class. Its `deterrence` is the part that it pays, to the `value_shape`."""
    return 1.0 / (1.0 + deterrence * where(deterrence > 0.0, reluctance, 0.0))
