"""Makes a flow that was given in veh/h the share that a scenario stores."""

from typing import Any

import numpy as np

from components.state.drafts import Draft
from isc_core.errors import InputError


def _at(profile: Any, hour: float) -> float:
    if not isinstance(profile, list):
        return float(profile or 0)
    hours, factors = ([point[key] for point in profile] for key in ("hour", "factor"))
    return float(np.interp(hour, hours, factors, period=24))


def _whole(draft: Draft, keys: list[str], hour: float | None) -> float:
    """The flow that the value at `keys` is a share of, at that hour or else the busiest."""
    demand, profile = draft["highway"]["demand"], draft["days"].get("demand")
    if keys[0] == "days":
        return demand
    if hour is None:
        hour = max(profile, key=lambda point: point["factor"])["hour"] if profile else 0
    passing = mainline = demand * _at(profile or 1, hour)
    if keys[3] == "on_ramp":
        return mainline
    *earlier, own = draft["highway"]["sections"][: int(keys[2]) + 1]
    for section in earlier:
        passing += mainline * _at(section.get("on_ramp"), hour)
        passing *= 1 - _at(section.get("off_ramp"), hour)
    return passing + mainline * _at(own.get("on_ramp"), hour)


def share_of(flow: float, draft: Draft, path: str, hour: float | None) -> float:
    try:
        return float(f"{flow / _whole(draft, path.split('.'), hour):.6g}") if flow else 0.0
    except (ArithmeticError, LookupError, TypeError, ValueError):
        raise InputError(
            f"{flow:,.0f} veh/h cannot be made a share, as the traffic there is nil or has a "
            "refused value. Nothing was changed."
        ) from None
