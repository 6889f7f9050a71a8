"""The signals inside one controller's loop at chosen instants, with no averaging."""

from collections.abc import Iterable
from numbers import Integral, Real

import numpy as np
import pandas as pd

from isc_core.arrays import Array
from isc_core.engine.layout import RUNNING
from isc_core.engine.limits import MAX_WORK
from isc_core.errors import InputError, quoted
from isc_core.lab.kernel.closed_loop import ClosedLoop
from isc_core.lab.kernel.ensemble import probed
from isc_core.lab.kernel.grid import Grid
from isc_core.lab.kernel.setup import Setup
from isc_core.lab.kernel.work import require_within_limits
from isc_core.model.controllers.base import SeekingController
from isc_core.scenario.schema import Scenario

MAX_POINTS = 20_000
_TOLERANCE = 1e-8  # one run can afford it, and an instant has no mean to hide an error in
_MOST_STEPS = 10 * MAX_WORK
# In hours. A time that falls on an update or a reset sees it done, whichever way the two round.
_NUDGE = 1e-10


def signals(
    scenario: Scenario, controller: str | int, minutes: Iterable[float] | float, start: int = 0
) -> pd.DataFrame:
    """What one controller of a lab's `scenario` sees and does at the given `minutes`.

    `controller` is its place or its kind, and `start` the index of the initial condition. The
    columns are `minutes`, `density`, `nominal_toll`, `toll`, `cost`, the controller's estimate of
    the `gradient`, and its own states. Several segments get a row each, and a `segment` column.
    From the time that a run diverges, its rows hold NaN.
    """
    if not isinstance(scenario, Scenario):
        raise InputError("signals needs a scenario from load_scenario.")
    segments = scenario.lab_road.tolls
    alone = scenario.alone(scenario.controller_index(controller))
    asked = _checked_minutes(minutes, alone)
    rho0 = _starting_density(alone, start)
    require_within_limits(alone.copy_with(run=alone.run.copy_with(starts=1)))

    distinct, places = np.unique(asked, return_inverse=True)
    table = {"minutes": np.repeat(asked, segments)}
    for name, values in signal_arrays(alone, rho0, distinct / 60).items():
        table[name] = values[places].ravel()
    if segments > 1:
        table["segment"] = np.tile(np.arange(1, segments + 1), len(asked))
    return pd.DataFrame(table)


def signal_arrays(alone: Scenario, rho0: float, hours: Array) -> dict[str, Array]:
    """Each signal as (times, segments), for a scenario with one controller and `hours` in order."""
    controller = alone.controllers[0]
    setup = Setup(alone, Grid.for_metrics(alone, 0), _TOLERANCE, _MOST_STEPS / alone.highway.tolls)
    nudged = np.minimum(np.where(hours > 0, hours + _NUDGE, 0.0), alone.run.hours)
    runs = probed(setup, rho0, nudged)
    view = runs.layout.view(runs.memory)
    with np.errstate(all="ignore"):  # a diverged run may hold anything
        signs, traffic, seen = ClosedLoop(setup.pairing, view).observe(hours)
        cost = sum(here.cost for here in traffic)
        slopes = [np.nan] * len(signs)
        if isinstance(controller, SeekingController):
            slopes = list(map(controller.slope, view.controller, view.controller_state, seen))
    by_segment = {
        "density": [x.rho for x in view.highway_state],
        "nominal_toll": [sign.nominal for sign in signs],
        "toll": [sign.toll for sign in signs],
        "cost": [cost] * len(signs),
        "gradient": slopes,
    }
    for name in controller.states:
        by_segment.setdefault(name, [getattr(x, name) for x in view.controller_state])
    is_running = runs.clock("outcome") == RUNNING
    return {
        name: np.column_stack([np.where(is_running, each, np.nan) for each in values])
        for name, values in by_segment.items()
    }


def _checked_minutes(minutes: Iterable[float] | float, scenario: Scenario) -> Array:
    is_several = isinstance(minutes, Iterable) and not isinstance(minutes, str | bytes)
    times: list[float] = []
    for each in minutes if is_several else [minutes]:  # type: ignore[union-attr]
        if len(times) == MAX_POINTS:
            raise InputError(f"minutes may list at most {MAX_POINTS:,} times.", "minutes")
        if isinstance(each, bool) or not isinstance(each, Real):
            raise InputError(f"minutes must be numbers, not {quoted(each)}.", "minutes")
        if not 0 <= each <= scenario.run.minutes:  # type: ignore[operator]
            raise InputError(
                f"minutes ({each}) is outside the run, which lasts from 0 to "
                f"{scenario.run.minutes:g} minutes.",
                "minutes",
            )
        times.append(float(each))
    if not times:
        raise InputError("minutes must list at least one time.", "minutes")
    return np.array(times)


def _starting_density(scenario: Scenario, start: int) -> float:
    last = scenario.run.starts - 1
    if isinstance(start, bool) or not isinstance(start, Integral) or not 0 <= start <= last:
        raise InputError(
            f"start ({quoted(start)}) must be the index of an initial condition, from 0 to {last}.",
            "start",
        )
    return float(scenario.run.starting_densities[start])
