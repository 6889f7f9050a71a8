"""Turns prices by entry and exit into the zone tolls that best add up to them."""

from collections.abc import Mapping, Set
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.optimize import nnls

from isc_core.arrays import Array
from isc_core.detectors.read.answers import Account, about
from isc_core.detectors.read.places import Place
from isc_core.detectors.read.repeats import Mask
from isc_core.detectors.read.tolls.log import Log
from isc_core.detectors.read.tolls.roles import zone_key
from isc_core.detectors.read.tolls.states import OPEN, SHUT, State
from isc_core.engine import cancelling
from isc_core.errors import InputError
from isc_core.findings import Finding
from isc_core.wording import counted, dollars

_LOOSE_FIT = 0.1  # the root mean square error, as a share of the mean price
_EVENNESS = 1e-4  # the weight that shares a price evenly among zones that no trip tells apart


def between_posts(trips: list[Log], rising: bool, account: Account) -> list[Log]:
    """The zones that lie between the mileposts at which overlapping trips start and end."""
    spans = {log: log.place.span for log in trips if log.place.span}
    forward = {log: span for log, span in spans.items() if (span[1][0] > span[0][0]) == rising}
    spans = forward or spans
    posts = {post: (post, unit) for span in spans.values() for post, unit in span}
    ends = np.array([sorted(post for post, _ in span) for span in spans.values()])
    stretches = list(pairwise(sorted(posts, reverse=not rising)))
    middles = np.mean(stretches, axis=1)
    passes = (ends[:, :1] < middles) & (middles < ends[:, 1:])
    road = trips[0].place.road
    zones = [Place("", span=(posts[start], posts[end]), road=road) for start, end in stretches]
    return _zone_logs(list(spans), zones, passes, account)


def between_names(
    trips: list[Log], along: Mapping[str, float], zones: Set[str], account: Account
) -> list[Log]:
    """The zones of trips whose ends are named. `along` orders the names that stations have.

    The ends are zones if a trip starts and ends in one, or if all are among the stations' `zones`.
    Otherwise they are points, and each zone has the name of the point at which it begins.
    """
    ends = {
        log: (zone_key(trip[0]), zone_key(trip[1])) for log in trips if (trip := log.place.trip)
    }
    ends = {
        log: (entry, exit)
        for log, (entry, exit) in ends.items()
        if along.get(entry, -np.inf) <= along.get(exit, np.inf)
    }
    names = _in_driving_order(set(ends.values()), along)
    if not names:
        text = (
            "The toll log's trips do not all run in one direction along the stations. Keep only "
            "the trips in the stations' direction, or add a column Direction."
        )
        raise InputError(about(trips[0].file, text), code="reader.tolls_by_trip")
    are_zones = any(entry == exit for entry, exit in ends.values()) or set(names) <= zones
    first, last = np.array([[names.index(name) for name in trip] for trip in ends.values()]).T
    numbers = np.arange(len(names) - (not are_zones))
    passes = (first[:, None] <= numbers) & (numbers < last[:, None] + are_zones)
    places = [Place("", zone=names[number], road=trips[0].place.road) for number in numbers]
    return _zone_logs(list(ends), places, passes, account)


def _in_driving_order(trips: set[tuple[str, str]], along: Mapping[str, float]) -> list[str]:
    """Each entry comes before its exits. There is no such order if the trips run both ways."""
    waiting = {name for trip in trips for name in trip}
    order = []
    while waiting:
        ahead = {exit for entry, exit in trips if entry in waiting and entry != exit}
        if waiting <= ahead:
            return []
        order.append(
            min(waiting - ahead, key=lambda name: (along.get(name, np.inf), name.zfill(9)))
        )
        waiting.remove(order[-1])
    return order


def _zone_logs(trips: list[Log], zones: list[Place], passes: Mask, account: Account) -> list[Log]:
    """`passes` is (trips, zones), and tells whether the trip goes through the zone."""
    is_passed = np.asarray(passes.any(axis=0))
    zones = [zone for zone, passed in zip(zones, is_passed, strict=True) if passed]
    passes = passes[:, is_passed]
    changes = [moments for log in trips for moments in (log.minutes, log.minutes + log.held)]
    edges = np.unique(np.concatenate(changes).round(4))
    shown = np.array([_shown(log, (edges[:-1] + edges[1:]) / 2) for log in trips])
    is_logged = np.isfinite(shown[:, 0]).any(axis=0)
    held = np.diff(edges)[is_logged]
    by_time = np.nan_to_num(shown[..., is_logged]).reshape(2 * len(trips), -1).T
    distinct, which = np.unique(by_time, axis=0, return_inverse=True)
    prices = distinct[:, 0::2]
    trip_states = distinct[:, 1::2]
    solved = np.array([_solved(passes, *each) for each in zip(prices, trip_states, strict=True)])
    tolls = solved[:, 0]
    weights = np.bincount(which.ravel(), held)[:, None] * (trip_states == State.PRICED)
    weights *= (solved[:, 1] != State.UNKNOWN).all(axis=1, keepdims=True)
    if (passes.sum(axis=0) > 1).any() and weights.any():
        _report(trips[0].file, passes, prices, tolls @ passes.T - prices, weights, account)
    return [
        replace(
            trips[0],
            place=zone,
            minutes=edges[:-1][is_logged],
            held=held,
            stated=held,
            tolls=tolls[which.ravel(), number],
            states=solved[which.ravel(), 1, number],
        )
        for number, zone in enumerate(zones)
    ]


def _shown(log: Log, moments: Array) -> Array:
    """The toll and the state at each moment, with NaN where no row holds."""
    row = np.searchsorted(log.minutes, moments, "right") - 1
    holds = (row >= 0) & (moments < log.minutes[row] + log.held[row])
    return np.where(holds, [log.tolls[row], log.states[row]], np.nan)


def _solved(passes: Mask, prices: Array, states: Array) -> Array:
    """The zones' tolls and states at one moment, by non-negative least squares."""
    cancelling.check()
    is_open = np.isin(states, OPEN)
    is_shut = np.isin(states, SHUT)
    used = passes[is_open].astype(float)
    is_served = used.any(axis=0)
    tolls = np.zeros(passes.shape[1])
    if is_open.any():
        system = np.vstack([used, _EVENNESS * np.eye(len(tolls))])
        tolls = nnls(system, np.append(prices[is_open], tolls))[0].round(4)
    zone_states = np.where(tolls > 0, State.PRICED, State.FREE) * is_served
    if is_open.any() and not (is_open | is_shut).all():
        # A trip with no row may be the one that told two zones apart.
        is_lost = _is_determined(passes) & ~_is_determined(passes[is_open])
        zone_states[is_lost] = State.UNKNOWN
        tolls[is_lost] = 0
    for zone in np.flatnonzero(~is_served & passes[is_shut].any(axis=0)):
        zone_states[zone] = states[is_shut & passes[:, zone]].min()
    return np.array([tolls, zone_states])


def _is_determined(passes: Mask) -> Mask:
    """Whether the trips' prices settle each zone's toll."""
    matrix = passes.astype(float)
    return np.asarray(np.diag(np.linalg.pinv(matrix) @ matrix) > 1 - 1e-6)


def _report(
    file: str, passes: Mask, prices: Array, errors: Array, weights: Array, account: Account
) -> None:
    typical = float(np.sqrt(np.average(errors**2, weights=weights)))
    worst = float(abs(errors[weights > 0]).max())
    mean_price = float(np.average(prices, weights=weights))
    trips, zones = passes.shape
    account.note(
        Finding(
            "reader.tolls_from_trips",
            f"The log prices {counted(trips, 'trip')} by entry and exit, so the tolls of "
            f"{counted(zones, 'zone')} were fitted to add up to those prices. The sums are off by "
            f"{dollars(typical)} (root mean square) and by {dollars(worst)} at most, on a mean "
            f"price of {dollars(mean_price)}.",
            trips=trips,
            zones=zones,
            rms_error=typical,
            largest_error=worst,
            mean_price=mean_price,
        )
    )
    if typical > _LOOSE_FIT * mean_price:
        text = (
            "The fitted zone tolls differ from the logged trip prices by "
            f"{typical / mean_price:.0%}. The agency may cap a trip's price, charge a minimum, or "
            "charge only for the most expensive zone."
        )
        account.doubts.append(
            Finding("doubt.trips_do_not_add_up", about(file, text), share=typical / mean_price)
        )
    if not _is_determined(passes).all():
        text = (
            "The trips do not determine every zone's toll, so a price is shared evenly among the "
            "zones that the log cannot tell apart. The log may lack the shorter trips."
        )
        account.doubts.append(Finding("doubt.trips_too_few", about(file, text)))
