"""Demand that answers to travel time: an hour whose trips take longer loses some of them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from isc_core.arrays import Array
from isc_core.freeway.days import even_days
from isc_core.freeway.figures import Figures, figures_of
from isc_core.freeway.runs import Save, run_days
from isc_core.freeway.totals import ratio
from isc_core.freeway.traces import to_save
from isc_core.model.freeway.road import STEPS_PER_HOUR
from isc_core.scenario.appraisal import Appraisal
from isc_core.scenario.schema import Scenario

SETTLED = 1e-3  # the largest gap between an hour's demand and what its travel time calls for
MOST_RUNS = 24
_FIRST_STEP, _SHORTENING, _LENGTHENING = 0.5, 0.6, 1.15
_BY_HOUR = Save(["vehicle_hours", "waiting_hours", "arrived"], STEPS_PER_HOUR)


@dataclass(frozen=True)
class Loaded:
    """A policy's days, with each hour's demand multiplied by its factor."""

    factors: Array
    figures: Figures
    minutes: Array  # on the road for each vehicle that arrives, by hour; NaN where none does

    @classmethod
    def run(cls, policy: Scenario, factors: Array) -> "Loaded":
        trips = Save(["general_hours", "saved_hours"], to_save(policy)[0].every)
        runs = run_days([policy], even_days(policy.run.starts), trips, _BY_HOUR, by_hour=factors)
        on_road, waiting, arrived = (
            np.diff(each.sum(axis=(0, 1, *range(3, each.ndim))), prepend=0.0)
            for each in map(runs.saved.__getitem__, _BY_HOUR.names)
        )
        minutes = 60 * ratio(on_road + waiting, arrived)
        return cls(factors, figures_of(runs.totals.of_policy(0)), minutes)


def settle(
    policy: Scenario, fixed: Loaded, today: Loaded, rules: Appraisal, spend: Callable[[int], None]
) -> tuple[Loaded, float]:
    """The nearest run and its gap, from one at `fixed` demand. `today` is the opening year's."""

    def gaps_of(run: Loaded) -> Array:
        longer = (rules.other_minutes + run.minutes) / (rules.other_minutes + today.minutes)
        wanted = np.nan_to_num(rules.elasticity * np.log(longer))
        return wanted - np.log(run.factors / fixed.factors)

    run, step, gaps = fixed, _FIRST_STEP, gaps_of(fixed)
    nearest = run, float(abs(gaps).max())
    for _ in range(MOST_RUNS):
        if nearest[1] <= SETTLED:
            break
        run, before = Loaded.run(policy, run.factors * np.exp(step * gaps)), abs(gaps).max()
        spend(1)
        gaps = gaps_of(run)
        step = min(step * (_SHORTENING if abs(gaps).max() > before else _LENGTHENING), _FIRST_STEP)
        nearest = min(nearest, (run, float(abs(gaps).max())), key=lambda each: each[1])
    return nearest
