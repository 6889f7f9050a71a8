"""Ramps that are given in veh/h, and the shares of the traffic that they come to."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from isc_core.arrays import Array
from isc_core.model.days import DemandPoint, Profile, knots_of, profile_at
from isc_core.model.freeway.sections import RAMPS, Ramp, RampFlow, Section, ramp_at
from isc_core.parameters import ContradictionError
from isc_core.wording import clock

Flags = NDArray[np.bool_]
_MINUTES = np.arange(24 * 60) / 60
_LEAST_TRAFFIC = 1.0  # veh/h
_MOST_LEAVING = 0.999
_DECIMALS = 10  # so that scaled copies of a road have equal shares, and can run in one block
# A share gets a further point whenever its whole has changed by this part. The straight line
# between two points then misses the flow by about a quarter of its square: 0.1%.
_CHANGE_A_POINT = 0.06


@lru_cache(maxsize=32)
def with_shares(
    sections: tuple[Section, ...], demand: float, profile: Profile, run: tuple[float, float]
) -> tuple[Section, ...]:
    """Each ramp in veh/h gets the share that gives its flow on an average day.

    `run` is the run's first hour and its length. A flow that cannot be met in it is refused.
    """
    ramps = [each.as_given(name) for each in sections for name in RAMPS]
    profiles = [profile, *(ramp for ramp in ramps if isinstance(ramp, tuple))]
    knots = [hour % 24 for points in profiles for hour, _ in knots_of(points)]
    hours = np.union1d(_MINUTES, knots)
    mainline = demand * (profile_at(profile, hours) if profile else np.ones_like(hours))
    day = _Day(hours, np.isin(hours, knots), (hours - run[0]) % 24 < run[1], mainline)
    passing = mainline
    settled = []
    for index, section in enumerate(sections):
        path = f"highway.sections.{index}"
        if section.on_ramp_flow is not None:
            joining = day.joining_share(section.on_ramp_flow, f"{path}.on_ramp_flow")
            section = section.copy_with(on_ramp=joining)
        passing = passing + mainline * ramp_at(section.on_ramp, hours)
        if section.off_ramp_flow is not None:
            leaving = day.leaving_share(section.off_ramp_flow, passing, f"{path}.off_ramp_flow")
            section = section.copy_with(off_ramp=leaving)
        passing = passing * (1 - ramp_at(section.off_ramp, hours))
        settled.append(section)
    return tuple(settled)


class _Day:
    """The mainline's traffic at each minute, and at each point of any profile."""

    def __init__(self, hours: Array, is_knot: Flags, is_in_run: Flags, mainline: Array) -> None:
        self._hours = hours
        self._is_knot = is_knot
        self._is_in_run = is_in_run
        self._mainline = mainline
        self._busiest = int(mainline.argmax())

    def joining_share(self, flow: RampFlow, path: str) -> Ramp:
        is_alone = (ramp_at(flow, self._hours) > 0) & (self._mainline == 0)
        if (at := self._first_fault(flow, is_alone)) is not None:
            raise ContradictionError(
                f"{{0}} has traffic at {clock(self._hours[at])}, when the mainline has none. "
                "Give the mainline some demand then.",
                path,
            )
        return self._share(flow, self._mainline, np.inf)

    def leaving_share(self, flow: RampFlow, passing: Array, path: str) -> Ramp:
        leaving = ramp_at(flow, self._hours)
        if (at := self._first_fault(flow, leaving > _MOST_LEAVING * passing)) is not None:
            raise ContradictionError(
                f"{{0}} ({leaving[at]:,.0f} veh/h) must be below the {passing[at]:,.0f} veh/h "
                f"that reach it at {clock(self._hours[at])}.",
                path,
            )
        return self._share(flow, passing, _MOST_LEAVING)

    def _first_fault(self, flow: RampFlow, is_faulty: Flags) -> int | None:
        """One number is the flow at the mainline's busiest, and so is judged only then."""
        if not isinstance(flow, tuple):
            return self._busiest if is_faulty[self._busiest] else None
        return next(iter(np.flatnonzero(is_faulty & self._is_in_run).tolist()), None)

    def _share(self, flow: RampFlow, whole: Array, most: float) -> Ramp:
        whole = np.maximum(whole, _LEAST_TRAFFIC)
        shares = np.minimum(ramp_at(flow, self._hours) / whole, most).round(_DECIMALS)
        if not isinstance(flow, tuple):
            return float(shares[self._busiest])
        levels = np.floor(np.log(whole.max() / whole) / _CHANGE_A_POINT)
        kept = self._is_knot | (levels != np.roll(levels, 1))
        points = zip(self._hours[kept].tolist(), shares[kept].tolist(), strict=True)
        return tuple(DemandPoint.model_construct(hour=hour, factor=share) for hour, share in points)
