"""How much of the best revenue a learned schedule earns, and how long a rehearsal takes."""

import json
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.timing import Figure, seconds
from isc_core import Scenario, ScheduleLearner, load_scenario, rehearse
from isc_core.freeway.days import Day
from isc_core.live.learner_state import standard_of
from isc_core.model.objectives import FEDERAL_SHARE
from isc_core.tasks.rehearse.hindsight import SCORING_DAYS, Hindsight
from isc_core.tasks.rehearse.rivals import Learning
from isc_core.tasks.rehearse.road import HourlyRoad
from tests.freeway.roads import reference

CAP = {"operations.toll_max": 20}
# What `recommend --goal revenue` gave for three zones: tolls by the hour that they start at.
RECOMMENDED = Path(__file__).with_name("recommended_schedules.json")
LONGER_ROAD = {
    "highway.sections.3.length": 3,
    "highway.demand": 6500,
    "highway.value_of_time": 32,
    "days.variation": 0.05,
}
OTHER_DRIVERS = {"value_of_time": 40, "value_shape": 1, "friction": 0.3}
ROUGH_DAYS = {"incidents": 0.1, "count_noise": 2}


def _sections(*rows: tuple[float, int, int, float]) -> list[dict[str, float]]:
    names = ("length", "general_lanes", "express_lanes", "on_ramp")
    return [dict(zip(names, row, strict=True)) for row in rows]


# None of these was used to choose the learner's defaults.
OTHER_ROADS: dict[str, tuple[dict[str, Any], dict[str, float]]] = {
    "a small road, from $1": (
        {
            "highway.demand": 5000,
            "highway.value_of_time": 18,
            "highway.sections": _sections(
                (1, 3, 0, 0), (2, 2, 1, 0), (1, 2, 1, 0.12), (1, 4, 0, 0)
            ),
            "operations.toll_step": 0.05,
        },
        {"flat_start": 1},
    ),
    "a wide, long road, true value $40": (
        {
            "highway.demand": 10_500,
            "highway.sections": _sections((1, 6, 0, 0), (8, 4, 2, 0), (1, 4, 2, 0.1), (1, 7, 0, 0)),
            "operations.toll_max": 40,
        },
        {"value_of_time": 40},
    ),
    "another currency, varied days, from 40": (
        {
            "highway.value_of_time": 400,
            "days.variation": 0.06,
            "operations": {"toll_step": 5, "toll_min": 5, "toll_max": 400},
        },
        {"flat_start": 40},
    ),
}


def _learned(name: str, road: Scenario, least: float, **settings: Any) -> Iterator[Figure]:
    """GISC is the default, and has the targets. A `least` of −∞ sets none."""
    found = rehearse(road, days=60, seeds=16, **settings)
    gisc, *others = found.rivals
    shares = ", ".join(f"{each.kind} {found.share_of_best(each):.3f}" for each in others)
    detail = f"best {found.best.revenue:,.0f}; {shares}; dither {gisc.dither_cost:,.0f} a day"
    yield Figure(f"{name}: of the best", found.share_of_best(gisc), detail, at_least=least)
    speeds = ", ".join(f"{e.kind} {e.share_at_45_mph:.2f}" for e in (*others, found.best))
    speeds += f"; on the way {gisc.daily_share_at_45_mph.mean():.2f}"
    standard = FEDERAL_SHARE if np.isfinite(least) else least
    yield Figure(f"{name}: at 45 mph", gisc.share_at_45_mph, speeds, at_least=standard)


def _kept(name: str, slots: dict[str, list[float]]) -> Iterator[Figure]:
    """GISC for 60 days from a recommended schedule, against leaving that schedule alone."""
    scenario = (load_scenario if name == "Preset" else reference)("freeway-three-zones")
    if name == "A longer road":
        scenario = scenario.replace(LONGER_ROAD)
    road, start = HourlyRoad(scenario, list(map(float, slots))), np.array(list(slots.values()))
    draws = np.random.default_rng(1).standard_normal((60, 32)).tolist()
    schedule, standard = road.schedule(start), standard_of(scenario)
    rivals = [Learning(start, ScheduleLearner(schedule, road.rules, **standard)) for _ in draws[0]]
    on_the_way = []
    for weekday, row in enumerate(draws):
        days = [Day(z, SCORING_DAYS + weekday) for z in row]  # bunches that the score never meets
        day = road.measure([each.posted for each in rivals], days)
        on_the_way.append((day, road.measure([start], days)))
        for run, each in enumerate(rivals):
            each.observe(day, run)
    revenue, alone = np.sum([[each.revenue.sum() for each in both] for both in on_the_way], axis=0)
    shares = np.mean([[each.share_at_45_mph for each in both] for both in on_the_way], axis=(0, 2))
    last = Hindsight(road, lambda _: None).scores([start, *(each.schedule for each in rivals)])
    kept, share = last.revenue[1:] / last.revenue[0], last.share[1:]
    yield Figure(f"{name}: revenue kept", kept.mean(), f"worst {kept.min():.3f}", at_least=0.95)
    detail = f"{(share >= FEDERAL_SHARE).sum()} of {len(share)} meet it; alone {last.share[0]:.3f}"
    yield Figure(f"{name}: at 45 mph", share.mean(), detail, at_least=FEDERAL_SHARE)
    detail = "at 45 mph {:.3f}; alone {:.3f}".format(*shares.min(axis=1))
    yield Figure(f"{name}: earned on the way", revenue / alone, detail, at_least=0.88)


def measure() -> list[Figure]:
    one, three = (reference(f"freeway-{n}").replace(CAP) for n in ("one-zone", "three-zones"))
    figures = [
        *_learned("True value $12", one, 0.92, value_of_time=12),
        *_learned("True value $50", one, 0.92, value_of_time=50),
        *_learned("From a flat $2", one, 0.92, flat_start=2),
        *_learned("From the best", one, 0.95),
    ]
    for name, (changes, settings) in OTHER_ROADS.items():
        figures += _learned(name.capitalize(), one.replace(changes), 0.9, **settings)
    figures += _learned("Three zones, from a flat $2", three, -np.inf, flat_start=2)
    figures += _learned("Three zones, from the best", three, -np.inf)
    for zones, road in (("One zone", one), ("Three zones", three)):
        figures += _learned(f"{zones}, rough days", road, -np.inf, **ROUGH_DAYS)
        figures += _learned(
            f"{zones}, other drivers too", road, -np.inf, **ROUGH_DAYS | OTHER_DRIVERS
        )
    for name, slots in json.loads(RECOMMENDED.read_text()).items():
        figures += _kept(name, slots)
    before = time.process_time()
    taken = seconds(lambda: rehearse(one, value_of_time=50, days=120, seeds=16))
    working = f"{time.process_time() - before:.1f} s of processor time"
    return [*figures, Figure("A rehearsal of 120 days, 16 seeds (s)", taken, working, at_most=10)]
