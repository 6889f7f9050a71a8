"""When runs are sampled, and how the samples are gathered into a bounded number of bins."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from isc_core.scenario.schema import Scenario
from isc_core.scenario.stages import stages_of

SAMPLES_PER_CYCLE = 16  # misses a sine wave's peak by 2% of its amplitude at worst
MAX_BINS = 480
_FEWEST_BINS = 240
_FEWEST_BINS_PER_CYCLE = 8  # with fewer, a drawn wave shows beats that are not there


@dataclass(frozen=True)
class Grid:
    first: float  # hours
    spacing: float
    samples: int
    per_period: int
    per_bin: int  # 0 keeps no traces
    whole_periods: bool = False  # each bin is a whole number of dither periods

    @classmethod
    def for_metrics(cls, scenario: Scenario, per_cycle: int = SAMPLES_PER_CYCLE) -> "Grid":
        """Samples for swing and settling, with no traces. With `per_cycle` 0, none at all."""
        if per_cycle == 0:
            return cls(0.0, 1.0, 0, 1, 0)
        dither, horizon = scenario.dither, scenario.run.hours
        cycles = max(math.ceil(judging_period(scenario) / dither.shortest_period - 1e-9), 1)
        per_period = per_cycle * cycles
        if sampling := scenario.sampling_for(scenario.controllers[0]):
            holds = judging_period(scenario) / sampling.update  # each posted toll must be seen
            per_period = max(per_period, math.ceil(holds - 1e-9))
        if scenario.events:  # one may quicken the dither until these samples would miss its wave
            quickest = min(stage.scenario.dither.shortest_period for stage in stages_of(scenario))
            per_period *= math.ceil(dither.shortest_period / (2 * quickest))
        spacing = judging_period(scenario) / per_period
        return cls(0.0, spacing, math.ceil(horizon / spacing - 1e-6), per_period, 0)

    @classmethod
    def for_traces(
        cls, scenario: Scenario, window: tuple[float, float] | None = None, is_rough: bool = False
    ) -> "Grid":
        """Bins short enough to draw the ripple, or else whole periods long, so that it cancels.

        A grid that `is_rough` may have half as many of the second kind.
        """
        start, end = window or (0.0, scenario.run.hours)
        metrics, dither = cls.for_metrics(scenario), scenario.dither
        finer = math.ceil(_FEWEST_BINS * metrics.spacing / (end - start))
        spacing, per_period = metrics.spacing / finer, metrics.per_period * finer
        samples = math.ceil((end - start) / spacing - 1e-6)
        per_bin = math.ceil(samples / MAX_BINS)
        if per_bin * spacing <= dither.shortest_period / _FEWEST_BINS_PER_CYCLE * (1 + 1e-9):
            return cls(start, spacing, samples, per_period, per_bin)
        whole = per_period
        if samples >= whole * dither.periods_per_repeat * _FEWEST_BINS / 4:
            whole *= dither.periods_per_repeat
        if is_rough:
            per_bin *= 2
        per_bin = whole * math.ceil(per_bin / whole)
        if window:  # only the run's last period is kept to stand in for a part of one
            samples = max(samples - samples % whole, min(whole, samples))
        return cls(start, spacing, samples, per_period, per_bin, whole_periods=True)

    @property
    def ends_in_part_of_a_period(self) -> bool:
        return self.whole_periods and self.samples % self.per_period != 0

    @property
    def bins(self) -> int:
        return math.ceil(self.samples / self.per_bin) if self.per_bin else 0

    @property
    def bin_samples(self) -> NDArray[np.int_]:
        return np.minimum(self.samples - np.arange(self.bins) * self.per_bin, self.per_bin)

    @property
    def bin_hours(self) -> NDArray[np.float64]:
        """The mean time of each bin's samples."""
        firsts = np.arange(self.bins) * self.per_bin
        return self.first + self.spacing * (firsts + (self.bin_samples - 1) / 2)


def judging_period(scenario: Scenario) -> float:
    """The hours over which swing and mean density are taken: the slowest dither's period."""
    return min(scenario.dither.period, scenario.run.hours)
