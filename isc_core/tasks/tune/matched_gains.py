"""Working gains, quickly, for seeking controllers whose highway or objective has been changed.

A good gain goes inversely with the size of the cost, so it may be decades away, and another highway
may need another dither. This tries a ladder of gains, on the present time scales and on those of
the highway's own preset. The tuner is the one that finds the best.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from isc_core.engine.limits import require_job_within_limit
from isc_core.errors import InputError
from isc_core.findings import Finding
from isc_core.lab.kernel.work import require_within_limits
from isc_core.lab.metrics import STATUSES, has_failed
from isc_core.lab.race import race
from isc_core.lab.verdicts import headline, rank
from isc_core.model.controllers.base import Controller, DemodulatingController, SeekingController
from isc_core.model.loop import Dither
from isc_core.scenario.edits import retuned
from isc_core.scenario.files import preset
from isc_core.scenario.schema import Scenario
from isc_core.tasks.screening import screen, screening_work
from isc_core.tasks.tune.tuning import usual_swing
from isc_core.wording import dollars, duration, listed

_PRESET_BY_HIGHWAY = {"fast": "tour", "dynamic": "paper-dynamic-separated", "corridor": "corridor"}
_GAINS = [float(f"{gain:.2g}") for gain in np.geomspace(1e-6, 10, 21)]  # 63 runs: four blocks
_SAMPLES = 24  # a dither cycle


@dataclass(frozen=True)
class MatchedGains:
    scenario: Scenario
    before: Scenario
    failures: dict[str, Finding]  # by label, the headline of each that still does not work

    @property
    def text(self) -> str:
        before, after = self.before, self.scenario
        pairs = zip(after.labels, before.controllers, after.controllers, strict=True)
        changed = [
            f"{label} k = {dict(new)['k']:g}"
            + (" with a washout" if new.has_washout and not old.has_washout else "")
            for label, old, new in pairs
            if isinstance(old, SeekingController)
            and isinstance(new, SeekingController)
            and new != old
        ]
        sentences = [f"Now {listed(changed)}." if changed else "No better gains were found."]
        if (after.dither, after.run) != (before.dither, before.run):
            sentences.append(
                f"This highway also needs its own dither ({dollars(after.dither.eps_a)} every "
                f"{duration(after.dither.period)}), initial conditions and horizon "
                f"({duration(after.run.hours)})."
            )
        if self.failures:
            failing = listed([f"{label} ({how})" for label, how in self.failures.items()])
            sentences.append(f"That leaves {failing}: see the Tune tab.")
        else:
            sentences.append("Auto-tune may do better still.")
        return " ".join(sentences)


@dataclass(frozen=True)
class _Trial:
    """A controller's setting, after its whole race."""

    controller: Controller
    failure: Finding | None  # its headline, unless it works
    rank: tuple[int, float]  # lower is better


def match_gains(scenario: Scenario) -> MatchedGains:
    if not scenario.seeks:
        raise InputError(
            "None of these controllers uses extremum seeking. Use Auto-tune to set their "
            "parameters.",
            code="tuning.no_seeker",
        )
    usual = preset(_PRESET_BY_HIGHWAY[scenario.lab_road.kind])
    outcomes = []
    for frame in _time_scales(scenario, usual):
        trials = [_better(frame.alone(i), usual) for i in range(len(frame.controllers))]
        outcomes.append((frame, trials))
        if not any(trial.failure for trial in trials):
            break
    frame, trials = min(outcomes, key=lambda outcome: sum(each.rank[0] for each in outcome[1]))
    after = retuned(frame, [each.controller for each in trials])
    labelled = zip(after.labels, trials, strict=True)
    failures = {label: trial.failure for label, trial in labelled if trial.failure}
    return MatchedGains(after, scenario, failures)


def _better(alone: Scenario, usual: Scenario) -> _Trial:
    """The ladder's best gain, unless the present setting does as well."""
    own = alone.controllers[0]
    if not isinstance(own, SeekingController):
        return _Trial(own, None, (0, 0))
    candidates = dict.fromkeys([own, _best(alone, own, usual)])
    return min((_trial(alone, each) for each in candidates), key=lambda trial: trial.rank)


def _trial(alone: Scenario, controller: Controller) -> _Trial:
    scenario = alone.under(controller)
    (run,) = race(scenario).runs
    place = rank(scenario, run)
    return _Trial(controller, headline(scenario, run) if place[0] else None, place)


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


def _shapes(own: SeekingController, usual: Scenario, dither: Dither) -> list[Controller]:
    """All but the gain: as it is, and as on this highway's preset. Then each with a washout."""
    typical = next((each for each in usual.controllers if isinstance(each, type(own))), own)
    kept = own.model_dump(include={"k", "washout_minutes"})
    suited = typical.suited_to(dither.period, dither.eps_a)
    plain: list[Controller] = [own, suited.copy_with(**kept)]
    if not isinstance(own, DemodulatingController):
        return list(dict.fromkeys(plain))
    washout = {"washout_minutes": own.washout_minutes or float(f"{60 * dither.period:.2g}")}
    return list(dict.fromkeys([*plain, *(each.copy_with(**washout) for each in plain)]))


def _best(alone: Scenario, own: SeekingController, usual: Scenario) -> Controller:
    """The cheapest gain within the swing limit, of the first shape that settles."""
    shapes, limit = _shapes(own, usual, alone.dither), usual_swing(alone)
    steps = len(shapes) * len(_GAINS) * screening_work(alone)
    require_job_within_limit("search for gains", steps, "the number of controllers")
    chosen: Controller = own
    least = math.inf
    for shape in shapes:
        tried = [shape.copy_with(k=gain) for gain in _GAINS]
        candidates = [alone.under(each) for each in tried]
        found = screen(candidates, _SAMPLES, swing_limit=limit)
        allowed = (found.swing <= limit) & ~has_failed(found.status) & np.isfinite(found.cost)
        settles = allowed & (found.status == STATUSES.index("settled"))
        if alone.conditions.is_steady and settles.any():
            return tried[np.argmin(np.where(settles, found.cost, np.inf))]
        costs = np.where(allowed, found.cost, np.inf)
        if costs.min() < least:
            chosen, least = tried[np.argmin(costs)], costs.min()
    return chosen
