"""One controller's loop, recorded period by period, with its estimate beside the true slope."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from isc_core.arrays import Array, Stored
from isc_core.engine.result import Keep, unkept
from isc_core.lab.cost_curves import RoadAtRest, tolls_to_draw
from isc_core.lab.signals import signal_arrays
from isc_core.model.controllers.diagram import Contrast
from isc_core.scenario.schema import Scenario
from isc_core.scenario.stages import stages_of

POINTS_PER_PERIOD = 24
MOST_PERIODS = 100  # in one recording, which keeps it small enough to follow a slider
_STEPS_WITHOUT_DITHER = 40  # into which the run of a policy that does not seek is cut
_NUDGE = 1e-3  # $
_OUTLINE_POINTS = 480
_ROUNDING = 1e-6  # of a period


@dataclass(frozen=True)
class Periods:
    """The count of one toll's dither periods against time. An event may change their length."""

    hours: Array
    counts: Array

    @classmethod
    def of(cls, alone: Scenario, segment: int) -> "Periods":
        if not alone.seeks:
            return cls(np.array([0, alone.run.hours]), np.array([0.0, _STEPS_WITHOUT_DITHER]))
        stages = stages_of(alone)
        hours = np.array([*(stage.hours for stage in stages), alone.run.hours])
        dithers = [stage.scenario.dither for stage in stages]
        frequencies = [dither.omegas[segment] / dither.eps_p for dither in dithers]
        return cls(hours, np.append(0, np.cumsum(np.diff(hours) * frequencies)))

    @property
    def total(self) -> float:
        return float(self.counts[-1])

    def hours_at(self, counts: ArrayLike) -> Array:
        return np.asarray(np.interp(np.asarray(counts, float), self.counts, self.hours))

    def first_recorded(self, hours: float) -> int:
        """The period with which the recording that holds this time begins."""
        count = min(float(np.interp(hours, self.hours, self.counts)), self.total - 1)
        return MOST_PERIODS * math.floor((max(count, 0) + _ROUNDING) / MOST_PERIODS)


@dataclass(frozen=True)
class Recording:
    """A stretch of the run from the first initial condition, for one toll. NaN is unknown."""

    first_period: int
    hours: Stored  # POINTS_PER_PERIOD to a period, from a crest of the dither
    signals: dict[str, Stored]  # at those times
    curve_tolls: Stored
    curves: Stored  # φ̃ at those tolls, for each state of the road and of the other tolls
    # The rest have one value a period.
    curve_of: Stored
    amplitude: Stored  # of the dither that is posted
    mean_toll: Stored  # the nominal one
    steady_cost: Stored  # φ̃ there
    true_slope: Stored
    estimate: Stored  # the mean of g
    is_at_bottom: Stored  # whether the lowest point of φ̃ is within the dither's reach
    is_jammed: Stored
    wiggle: Stored  # the posted toll's amplitude at the dither's frequency
    crest: Stored  # of that wiggle, as a share of the period after the dither's own
    lag: Stored  # of the density behind it, in degrees


def record(alone: Scenario, segment: int, first_period: int, keep: Keep = unkept) -> Recording:
    """The loop of a scenario's only controller, for at most MOST_PERIODS from `first_period`."""
    periods = Periods.of(alone, segment)
    length = min(periods.total - first_period, MOST_PERIODS)
    points = max(math.floor((length + _ROUNDING) * POINTS_PER_PERIOD), 1) + 1
    hours = periods.hours_at(first_period + np.arange(points) / POINTS_PER_PERIOD)
    every_toll = signal_arrays(alone, float(alone.run.starting_densities[0]), hours)
    signals = {name: values[:, segment] for name, values in every_toll.items()}
    signals["dither"] = signals["toll"] - signals["nominal_toll"]

    count = math.ceil((points - 1) / POINTS_PER_PERIOD)
    middles = periods.hours_at(first_period + np.arange(count) + 0.5)
    span = _periods_to_average(alone, segment)
    mean_tolls = np.array([_means(each, 1) for each in every_toll["nominal_toll"].T])
    curve_tolls = tolls_to_draw(alone, segment, signals["toll"], keep)
    amplitude = np.nan_to_num(np.abs(_waves(signals["dither"], span)))

    offsets = (0, -_NUDGE, _NUDGE, -amplitude, amplitude)
    around = np.column_stack([mean_tolls[segment] + offset for offset in offsets])
    road = RoadAtRest(alone, segment, middles, mean_tolls, keep)
    here, below, above, trough, crest = road.costs(around).T
    curves, curve_of = road.curves(curve_tolls)
    # A parabola through the dither's two ends and its middle has its lowest point between them.
    is_at_bottom = np.abs(crest - trough) < 2 * (crest + trough - 2 * here)

    toll_wave = _waves(signals["toll"], span)
    # A higher toll empties the lane, so a density that answers at once is the toll upside down.
    answer = -_waves(signals["density"], span) * np.conj(toll_wave)
    return Recording(
        first_period=first_period,
        hours=hours,
        signals=signals,
        curve_tolls=curve_tolls,
        curves=curves,
        curve_of=curve_of,
        amplitude=amplitude,
        mean_toll=mean_tolls[segment],
        steady_cost=here,
        true_slope=(above - below) / (2 * _NUDGE),
        estimate=_means(signals["gradient"], span),
        is_at_bottom=is_at_bottom,
        is_jammed=_means(signals["density"], 1) > alone.lab_road.rho_jam,
        wiggle=np.abs(toll_wave),
        crest=-np.angle(toll_wave) / math.tau,
        lag=(90 - np.angle(answer, deg=True)) % 360 - 90,
    )


def _periods_to_average(alone: Scenario, segment: int) -> int:
    """The other tolls' dithers cancel only over the time that brings them all back in phase."""
    dither = alone.dither
    return round(dither.periods_per_repeat * dither.omegas[segment] / min(dither.omegas))


def _means(values: Array, span: int) -> Array:
    """For each period, the mean over the `span` periods around it, by the trapezoid rule."""
    return _averaged((values[:-1] + values[1:]) / 2, span)


def _waves(values: Array, span: int) -> Array:
    """For each period, the complex amplitude at the dither's frequency.

    It is read from the signal's changes, where a steady trend is a constant and drops out.
    """
    step = math.tau / POINTS_PER_PERIOD
    changes = np.diff(values) * np.exp(-1j * step * np.arange(len(values) - 1))
    return np.asarray(2 * _averaged(changes, span) / (np.exp(1j * step) - 1))


def _averaged(steps: Array, span: int) -> Array:
    """Only whole periods count. A last, unfinished one takes the value of the one before it."""
    whole = len(steps) // POINTS_PER_PERIOD
    count = math.ceil(len(steps) / POINTS_PER_PERIOD)
    if not whole:
        return np.full(count, np.nan)
    by_period = steps[: whole * POINTS_PER_PERIOD].reshape(whole, -1).mean(axis=1)
    span = min(span, whole)
    spans = np.convolve(by_period, np.full(span, 1 / span), mode="valid")
    return np.asarray(spans[np.clip(np.arange(count) - span // 2, 0, len(spans) - 1)])


@dataclass(frozen=True)
class Outline:
    """One toll's signals over the whole run, from the first initial condition."""

    hours: Stored
    signals: dict[str, Stored]


def outline(alone: Scenario, segment: int) -> Outline:
    """A quick dither is sampled once in a whole number of periods, or its ripple would alias."""
    periods = Periods.of(alone, segment)
    counts = np.linspace(0, periods.total, _OUTLINE_POINTS)
    if periods.total > _OUTLINE_POINTS / 4:
        counts = np.unique(np.floor(counts))
    hours = periods.hours_at(counts)
    signals = signal_arrays(alone, float(alone.run.starting_densities[0]), hours)
    return Outline(hours, {name: values[:, segment] for name, values in signals.items()})


def contrasted(alone: Scenario, contrast: Contrast) -> list[Scenario]:
    """The scenario with each of the contrast's values."""
    path = f"controllers.0.{contrast.parameter}"
    return [alone.replace({path: value}) for value, _ in contrast.cases]
