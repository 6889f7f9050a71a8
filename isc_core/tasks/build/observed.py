"""A survey boiled down to what a fit needs: means over the days fitted, and over the others."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from isc_core.arrays import Stored
from isc_core.detectors.corridor.survey import PERIOD_HOURS, LeftOut, Station, Survey
from isc_core.detectors.read.tolls.states import SHUT
from isc_core.errors import InputError
from isc_core.findings import Finding
from isc_core.model.days import MAX_PARTS
from isc_core.model.freeway.sections import MAX_MILES
from isc_core.model.loop import MAX_TOLLS
from isc_core.model.objectives import FEDERAL_SPEED
from isc_core.parameters import Settings
from isc_core.tasks.build.daily import Daily, known_mean, logged_range
from isc_core.tasks.build.stand_ins import renumbered_zones, with_stand_ins
from isc_core.wording import quantity

_HOLD_OUT_EVERY = 3
_FEWEST_PERIODS = 4
_USUAL_VARIATION, _MOST_VARIATION = 0.04, 0.15


@dataclass(frozen=True)
class Means:
    """(periods, stations); NaN where no day has a reading."""

    days: tuple[str, ...]
    flow: Stored
    speed: Stored
    toll: Stored
    fast: Stored  # the share of the days at 45 mph or more
    shut: Stored | None = None  # the share on which the lane was for carpools only, or closed


class Observed(Settings):
    stations: tuple[Station, ...]
    start_hour: float
    every_day: Means
    fitted: Means
    held_out: Means | None  # None with a single day
    daily: Daily
    logged_tolls: tuple[float, float] | None  # the lowest and the highest
    variation: float
    row_minutes: float
    left_out: tuple[LeftOut, ...]
    notes: tuple[Finding, ...]

    @model_validator(mode="after")
    def _check_shapes(self) -> Self:
        shape = len(self.every_day.flow), len(self.stations)
        for means in filter(None, (self.every_day, self.fitted, self.held_out)):
            shapes = {each.shape for each in (means.flow, means.speed, means.toll, means.fast)}
            if shapes != {shape} or shape[0] * PERIOD_HOURS > 24:
                raise ValueError("must have a value for each station and quarter hour of a day.")
        if not self.daily.has_shape(*shape):
            raise ValueError("must have each day's values for each station and zone.")
        return self

    def places(self, kind: str) -> list[int]:
        return [index for index, station in enumerate(self.stations) if station.kind == kind]

    def check(self) -> None:
        posts = [self.stations[index].milepost for index in self.places("general")]
        narrowing = "Choose a stretch by its first and last milepost."
        if len(posts) < 2:
            why = "".join(f" {each.what}: {each.why}" for each in self.left_out[:3])
            raise InputError(
                f"A freeway needs two working mainline stations, and there are {len(posts)}.{why}",
                code="build.too_few_stations",
            )
        if len(posts) > MAX_PARTS:
            raise InputError(
                f"There are {len(posts)} stations; the limit is {MAX_PARTS}. {narrowing}"
            )
        if (miles := max(posts) - min(posts)) > MAX_MILES - 1:
            raise InputError(
                f"The stations span {quantity(miles, 'miles', decimals=0)}; the limit is "
                f"{quantity(MAX_MILES - 1, 'miles', decimals=0)}. {narrowing}",
                code="build.too_long",
            )
        if len(zones := {each.toll_zone for each in self.stations} - {None}) > MAX_TOLLS:
            raise InputError(
                f"There are {len(zones)} toll zones; the limit is {MAX_TOLLS}. {narrowing}"
            )
        if len(self.every_day.flow) < _FEWEST_PERIODS:
            raise InputError(
                "The files cover less than an hour, which is too short to show a queue growing."
            )


def _variation(survey: Survey) -> float:
    """Of each day's traffic, as the median over its stations and periods."""
    if len(survey.days) < _HOLD_OUT_EVERY:
        return _USUAL_VARIATION
    usual = known_mean(survey.flow, 0)
    ratios = survey.flow / np.where(usual > 0, usual, np.nan)
    days = [np.nanmedian(day) for day in ratios if np.isfinite(day).any()]
    return (
        round(min(float(np.std(days, ddof=1)), _MOST_VARIATION), 3)
        if len(days) > 1
        else _USUAL_VARIATION
    )


def _shut_lane_notes(survey: Survey) -> list[Finding]:
    """Says how the model, whose schedule has only tolls, stands in for a lane that was shut."""
    if survey.state is None or survey.toll is None or not (survey.toll > 0).any():
        return []
    is_shut = np.isin(survey.state, SHUT)
    if not is_shut.any():
        return []
    never_open = is_shut.any(axis=0) & np.isnan(survey.toll).all(axis=0)
    hours = PERIOD_HOURS * np.sum(np.any(never_open, axis=1))
    text = (
        "For the times when a zone was restricted to carpools or closed, the model uses its mean "
        "toll from the other days."
    )
    if hours:
        text = (
            f"For {hours:g} h of the day, a zone was for carpools only or closed on every day. A "
            "schedule cannot close the lane, so the zone's highest toll is used instead. The "
            "model therefore admits some paying drivers then, and overstates revenue."
        )
    return [Finding("build.lane_shut", text, hours_never_open=hours)]


def observed(survey: Survey) -> Observed:
    survey = with_stand_ins(survey)

    def means(chosen: Any) -> Means:
        return Means(
            tuple(np.array(survey.days)[chosen].tolist()),
            *(known_mean(each[chosen], 0).astype(np.float32) for each in daily),
        )

    fast = np.where(np.isnan(survey.speed), np.nan, survey.speed >= FEDERAL_SPEED)
    tolls = np.full_like(fast, np.nan) if survey.toll is None else survey.toll
    daily = [survey.flow, survey.speed, tolls, fast]
    if survey.state is not None:
        daily.append(np.isin(survey.state, SHUT))
    days = np.arange(len(survey.days))
    held = days % _HOLD_OUT_EVERY == 1
    found = Observed(
        stations=survey.stations,
        start_hour=survey.start_hour,
        every_day=means(days),
        fitted=means(~held),
        held_out=means(held) if held.any() else None,
        daily=Daily.of(survey),
        logged_tolls=logged_range(survey),
        variation=_variation(survey),
        row_minutes=survey.row_minutes,
        left_out=survey.left_out,
        notes=(*survey.notes, *_shut_lane_notes(survey), *renumbered_zones(survey)),
    )
    found.check()
    return found
