"""How far a minute's traffic strays from its mean, because drivers come and choose one by one.

`luck` is a standard normal draw times `days.chance`. Flows are in veh/h.
"""

from isc_core.model.maths import Value, clip, maximum, root

_DRAW_HOURS = 1 / 60  # each draw holds for a minute


def arrivals(mean: Value, luck: Value) -> Value:
    """The spread is that of a Poisson count."""
    return maximum(mean + luck * root(mean * (1 / _DRAW_HOURS)), 0.0)


def share(mean: Value, passing: Value, luck: Value) -> Value:
    """The spread is that of a binomial share, among the drivers who pass in a minute."""
    variance = maximum(mean * (1.0 - mean), 0.0) / maximum(passing * _DRAW_HOURS, 1.0)
    return clip(mean + luck * root(variance), 0.0, 1.0)
