"""How drivers choose between the lane groups at the start of a zone."""

from isc_core.model.maths import TINY, Record, Value, exp, log, maximum, where

FIELDS = (
    "value_of_time",
    "value_shape",
    "bonus_minutes",
    "notice_minutes",
    "exempt_share",
    "barred_share",
)


def worth_minutes(p: Record, zone: Record, saved_minutes: Value) -> Value:
    return maximum(saved_minutes, 0.0) + p.bonus_minutes * zone.miles


def taking(p: Record, zone: Record, saved_minutes: Value) -> Value:
    """Of those who would pay or need not, the share who then take the express lane."""
    return 1.0 / (1.0 + zone.lane_ratio * exp(-saved_minutes / p.notice_minutes))


def choice(p: Record, zone: Record, toll: Value, saved_minutes: Value) -> tuple[Value, Value]:
    """The share of drivers who want the express lane, and the share of those who pay.

    `zone` has its `miles` and its `lane_ratio`, general lanes over express lanes.
    """
    worth = p.value_of_time / 60.0 * worth_minutes(p, zone, saved_minutes)
    willing = 1.0 / (1.0 + exp(p.value_shape * (log(toll) - log(worth))))
    willing = where(toll > 0.0, where(worth > 0.0, willing, 0.0), 1.0)
    payers = maximum(1.0 - p.exempt_share - p.barred_share, 0.0) * willing
    eligible = p.exempt_share + payers
    share = eligible * taking(p, zone, saved_minutes)
    return share, payers / maximum(eligible, TINY)
