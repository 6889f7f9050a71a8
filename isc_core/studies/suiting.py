"""Working gains, quickly, for seeking controllers whose highway or objective has been changed.

A good gain goes inversely with the size of the cost, so it may be decades away, and another highway
may need another dither. This tries a ladder of gains, on the present time scales and on those of
the highway's own preset. The tuner is the one that finds the best.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from isc_core.analysis.metrics import STATUSES, has_failed
from isc_core.analysis.race import race
from isc_core.analysis.verdicts import headline, standing
from isc_core.engine.work import require_job_within_limit, require_within_limits
from isc_core.errors import InputError
from isc_core.model.controllers.base import Controller, SeekingController
from isc_core.scenario.files import preset
from isc_core.scenario.schema import Scenario
from isc_core.studies.screening import screen, screening_work
from isc_core.studies.tuning import usual_swing
from isc_core.wording import dollars, duration, listed

_PRESET_BY_HIGHWAY = {"fast": "tour", "dynamic": "paper-dynamic-separated", "corridor": "corridor"}
_GAINS = [float(f"{gain:.2g}") for gain in np.geomspace(1e-6, 10, 21)]  # 63 lanes: four blocks
_FILTER_PERIODS = 4  # of the dither, as in the presets
_SAMPLES = 24  # a dither cycle


@dataclass(frozen=True)
class Suited:
    scenario: Scenario
    text: str  # what changed, and what still does not work


def suited(scenario: Scenario) -> Suited:
    if not any(isinstance(each, SeekingController) for each in scenario.controllers):
        raise InputError("No controller here seeks. Auto-tune sets the others.")
    usual = preset(_PRESET_BY_HIGHWAY[scenario.lab_road.kind])
    best: tuple[Scenario, dict[str, str]] | None = None
    for frame in _time_scales(scenario, usual):
        controllers = tuple(_best(frame.alone(i), usual) for i in range(len(frame.controllers)))
        candidate = frame.model_copy(update={"controllers": controllers})
        failures = _failures(candidate)
        if best is None or len(failures) < len(best[1]):
            best = candidate, failures
        if not failures:
            break
    assert best
    return Suited(best[0], _account(scenario, *best))


def _time_scales(scenario: Scenario, usual: Scenario) -> Iterator[Scenario]:
    """A day's demand or an incident is tied to the horizon, so then that stays."""
    yield scenario
    if scenario.conditions.is_steady:
        paths = {"dither": ("eps_a", "eps_p"), "run": ("minutes", "u0", "rho0_min", "rho0_max")}
        changes = {
            f"{section}.{name}": getattr(getattr(usual, section), name)
            for section, names in paths.items()
            for name in names
        }
        try:
            other = scenario.replace(changes)
            require_within_limits(other)
        except InputError:  # the road or the sign's rules do not allow them
            return
        if other != scenario:
            yield other


def _shapes(own: SeekingController, usual: Scenario, period: float) -> list[Controller]:
    """All but the gain: as it is, and as on this highway's preset. Then each with a washout."""
    filters = {name: float(f"{_FILTER_PERIODS * period:.2g}") for name in own.filter_hours()}
    typical = next((each for each in usual.controllers if each.kind == own.kind), own)
    kept: dict[str, Any] = {"k": own.k, "washout_minutes": own.washout_minutes}
    plain = [own, typical.model_copy(update=filters | kept)]
    washout = {"washout_minutes": own.washout_minutes or float(f"{60 * period:.2g}")}
    return list(dict.fromkeys([*plain, *(each.model_copy(update=washout) for each in plain)]))


def _best(alone: Scenario, usual: Scenario) -> Controller:
    """The cheapest gain within the swing limit, of the first shape that settles."""
    own = alone.controllers[0]
    if not isinstance(own, SeekingController):
        return own
    shapes, limit = _shapes(own, usual, alone.dither.period), usual_swing(alone)
    steps = len(shapes) * len(_GAINS) * screening_work(alone)
    require_job_within_limit("search for gains", steps, "the number of controllers")
    chosen: Controller = own
    least = math.inf
    for shape in shapes:
        tried = [shape.model_copy(update={"k": gain}) for gain in _GAINS]
        candidates = [alone.model_copy(update={"controllers": (each,)}) for each in tried]
        found = screen(candidates, _SAMPLES, swing_limit=limit)
        allowed = (found.swing <= limit) & ~has_failed(found.status) & np.isfinite(found.cost)
        settles = allowed & (found.status == STATUSES.index("settled"))
        if alone.conditions.is_steady and settles.any():
            return tried[np.argmin(np.where(settles, found.cost, np.inf))]
        costs = np.where(allowed, found.cost, np.inf)
        if costs.min() < least:
            chosen, least = tried[np.argmin(costs)], costs.min()
    return chosen


def _failures(scenario: Scenario) -> dict[str, str]:
    """By label, from the whole race."""
    return {
        label: headline(scenario, run)
        for label, controller, run in zip(
            scenario.labels, scenario.controllers, race(scenario).runs, strict=True
        )
        if isinstance(controller, SeekingController)
        and standing(scenario, run) not in ("settled", "changing")
    }


def _account(before: Scenario, after: Scenario, failures: dict[str, str]) -> str:
    pairs = zip(after.labels, before.controllers, after.controllers, strict=True)
    changed = [
        f"{label} k = {new.k:g}"
        + (" with a washout" if new.washout_minutes and not old.washout_minutes else "")
        for label, old, new in pairs
        if isinstance(old, SeekingController) and isinstance(new, SeekingController) and new != old
    ]
    sentences = [f"Now {listed(changed)}." if changed else "No better gains were found."]
    if (after.dither, after.run) != (before.dither, before.run):
        sentences.append(
            f"This highway also needs its own dither ({dollars(after.dither.eps_a)} every "
            f"{duration(after.dither.period)}), starts and horizon ({duration(after.run.hours)})."
        )
    if failures:
        failing = listed([f"{label} ({how})" for label, how in failures.items()])
        sentences.append(f"No gain that was tried works for {failing}: see the Tune tab.")
    else:
        sentences.append("Auto-tune may do better still.")
    return " ".join(sentences)
