"""Where DISC wins and loses against the paper's controllers, each tuned to the same swing.

These are scores and not timings, so they do not depend on the machine's load.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.timing import Figure
from isc_core import Scenario, load_scenario, tune
from isc_core.model.controllers import CONTROLLERS
from isc_core.model.controllers.base import DemodulatingController, SeekingController
from isc_core.model.controllers.searching import Effort
from isc_core.tasks.recommend import search, spaces
from isc_core.tasks.recommend.trials import Judge

KINDS = ("disc", "gisc", "hmisc", "fxisc")
STARTS = 3
SIGN = {
    "operations": {"update_minutes": 3, "toll_step": 0.25},
    "dither.eps_a": 0.25,
    "dither.eps_p": 0.5,
    "run.minutes": 1440,
}
# Each road's preset, the changes to it, and the limit on the swing in dollars.
ROADS: dict[str, tuple[str, dict[str, Any], float]] = {
    "tour": ("tour", {}, 1),
    "tour, ε₀ = 1": ("tour", {"highway.eps_0": 1}, 1),
    "paper-dynamic": ("paper-dynamic", {}, 1),
    "corridor": ("corridor", {}, 1.5),
    "tour, a sign": ("tour", SIGN, 1.5),
    "tour, a sign with 5% noise": ("tour", SIGN | {"operations.sensor_noise": 0.05}, 1.5),
}
FREEWAY_CHANGE = 0.5  # $, the most that a sign may change at an update
FREEWAY_EFFORT = Effort(surveyed=64, generations=8, close_generations=2)
FRESH_DAYS = 256


def _variants(scenario: Scenario, kind: str) -> Iterator[Scenario]:
    """The paper's controllers are also tried with a washout, which calms their toll."""
    controller = CONTROLLERS[kind].model_validate({})
    assert isinstance(controller, SeekingController)
    controller = controller.suited_to(scenario.dither.period, scenario.dither.eps_a)
    yield scenario.under(controller)
    if isinstance(controller, DemodulatingController):
        yield scenario.under(controller.copy_with(washout_minutes=60 * scenario.dither.period))


def _in_the_lab(road: str, kind: str) -> Iterator[Figure]:
    preset, changes, limit = ROADS[road]
    scenario = load_scenario(preset).replace(changes | {"run.starts": STARTS})
    for variant in _variants(scenario, kind):
        (outcome,) = tune(variant, max_swing=limit).outcomes
        washout = " with a washout" if variant.controllers[0].has_washout else ""
        name = f"{road}: {outcome.label}{washout}, tMSE"
        if outcome.obstacle or outcome.score_after is None:
            yield Figure(name, np.inf, f"not tuned: {outcome.obstacle}")
        else:
            yield Figure(name, outcome.score_after, f"swing ${outcome.swing_after:.2f}")


def _judge(road: Scenario, seed: int) -> Judge:
    standard = road.freeway.standard_percent / 100
    return Judge(road, "delay", standard, 0.0, np.random.default_rng(seed), lambda runs: None)


def _on_the_freeway(kind: str) -> Figure:
    """The least delay that keeps the standard, by the search of `recommend`, on fresh days."""
    road = load_scenario("freeway-one-zone").replace({"operations.max_change": FREEWAY_CHANGE})
    model = CONTROLLERS[kind]
    if issubclass(model, SeekingController):
        space = spaces.with_shared_settings(model, road)
    else:
        space = spaces.of_kind(model, road)
    best = search.search(_judge(road, seed=0), space, FREEWAY_EFFORT)
    fresh = _judge(road, seed=1)
    scores = fresh.scores([best], fresh.days(FRESH_DAYS))
    detail = f"{scores.share[0]:.0%} of the peak at speed"
    return Figure(f"freeway-one-zone: {model.label}, hours of delay", scores.delay[0], detail)


def measure() -> list[Figure]:
    figures: list[Figure] = []
    for road in ROADS:
        for kind in KINDS:
            figures += _in_the_lab(road, kind)
    return figures + [_on_the_freeway(kind) for kind in (*KINDS, "fixed", "pi")]
