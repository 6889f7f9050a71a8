"""What the single days show that their mean hides: how delay and tolls differ between them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from isc_core.arrays import Array, Stored
from isc_core.detectors.corridor.survey import PERIOD_HOURS, Survey

_MOST_DAYS = 120  # so that a job's request stays small
_CENTS = 100


def known_mean(values: Array, axis: int) -> Array:
    counts = np.isfinite(values).sum(axis=axis)
    return np.nansum(values, axis=axis) / np.where(counts > 0, counts, np.nan)


def _day_totals(rates: Array) -> Array:
    """Adds up each day's periods. A gap counts as it does on the mean day."""
    usual = np.nan_to_num(known_mean(rates, 0))
    return PERIOD_HOURS * np.where(np.isfinite(rates), rates, usual).sum(axis=1)


@dataclass(frozen=True)
class Daily:
    days: tuple[str, ...]
    vehicles: Stored  # (days, stations)
    hours: Stored  # (days, stations): vehicle-hours spent on a mile
    zones: tuple[str, ...]  # as the toll log names them
    toll: Stored  # (days, periods, zones); NaN where the lane was not priced
    density: Stored  # likewise: veh/mi in a lane, at the zone's densest express station
    highest_tolls: tuple[float, ...]  # by zone, on every day of the survey

    @classmethod
    def of(cls, survey: Survey) -> "Daily":
        """A long survey is thinned to a sample of its days."""
        stations = survey.stations
        density = survey.flow / np.where(survey.speed > 0, survey.speed, np.nan)
        flow = np.where(np.isfinite(density), survey.flow, np.nan)
        zones = tuple(dict.fromkeys(each.toll_zone for each in stations if each.toll_zone))
        toll = np.full((*flow.shape[:2], len(zones)), np.nan, np.float32)
        densest = toll.copy()
        for place, station in enumerate(stations):
            if survey.toll is None or not station.toll_zone:
                continue
            zone = zones.index(station.toll_zone)
            logged = survey.toll[..., place]
            toll[..., zone] = np.where(logged > 0, logged, toll[..., zone])
            if station.kind == "express":
                in_a_lane = density[..., place] / station.lanes
                densest[..., zone] = np.fmax(densest[..., zone], in_a_lane)
        every_day = cls(
            survey.days,
            _day_totals(flow).astype(np.float32),
            _day_totals(density).astype(np.float32),
            zones,
            toll,
            densest,
            tuple(map(_in_whole_cents_above, np.nan_to_num(toll).max(axis=(0, 1)))),
        )
        # Evenly spaced days could all be held out, or all be Mondays.
        kept = np.random.default_rng(0).permutation(survey.days)[:_MOST_DAYS]
        return every_day.on(tuple(kept))

    def on(self, days: tuple[str, ...]) -> "Daily":
        chosen = np.isin(self.days, days)
        return replace(
            self,
            days=tuple(np.array(self.days)[chosen].tolist()),
            vehicles=self.vehicles[chosen],
            hours=self.hours[chosen],
            toll=self.toll[chosen],
            density=self.density[chosen],
        )

    def has_shape(self, periods: int, stations: int) -> bool:
        days = len(self.days)
        by_station = self.vehicles.shape == self.hours.shape == (days, stations)
        by_zone = self.toll.shape == self.density.shape == (days, periods, len(self.zones))
        return by_station and by_zone


def logged_range(survey: Survey) -> tuple[float, float] | None:
    """Gives the lowest and highest toll that was charged, widened to whole cents."""
    if survey.toll is None or not (survey.toll > 0).any():
        return None
    charged = survey.toll > 0
    # A quarter hour in which pricing starts or stops has a mean that no sign showed.
    throughout = charged.copy()
    throughout[:, 1:] &= survey.toll[:, :-1] != 0
    throughout[:, :-1] &= survey.toll[:, 1:] != 0
    lowest = survey.toll[throughout if throughout.any() else charged].min()
    highest = survey.toll[charged].max()
    return math.floor(round(float(lowest) * _CENTS, 2)) / _CENTS, _in_whole_cents_above(highest)


def _in_whole_cents_above(toll: float) -> float:
    return math.ceil(round(float(toll) * _CENTS, 2)) / _CENTS
