"""Freeways for the tests: small ones by design, and random ones."""

from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from isc_core import load_scenario, simulate
from isc_core.freeway.days import even_days
from isc_core.freeway.runs import Save, run_days

REFERENCE = Path(__file__).parent.parent / "reference" / "freeway"
PI = {"kind": "pi", "kp": 0.04, "ki": 1, "target": 29}
SEEKERS = {
    "gisc": {"kind": "gisc", "k": 0.002, "washout_minutes": 20},
    "hmisc": {"kind": "hmisc", "k": 0.002, "t0": 0.1, "t_reset": 0.43, "washout_minutes": 20},
    "fxisc": {"kind": "fxisc", "k": 5e-4, "alpha": 0.3, "eps_f": 0.3, "washout_minutes": 20},
}
DISC = {"kind": "disc", "k": 0.002, "memory_minutes": 20, "max_rate": 3, "fade_minutes": 60}


def reference(name):
    """A stored road. Its known figures stay as they are when the preset of its name changes."""
    return load_scenario(REFERENCE / f"{name}.json")


def freeway(sections=None, controllers=({"kind": "free"},), changes=None):
    """The default freeway, on one day."""
    highway = {"kind": "freeway"} | ({"sections": sections} if sections else {})
    data = {"highway": highway, "controllers": controllers, "run": {"starts": 1}}
    return load_scenario(data).replace(changes or {})


def zones(count):
    return [{"length": 1, "access": True, "on_ramp": 0.03 * bool(each)} for each in range(count)]


def plain(length, lanes):
    return {"length": length, "general_lanes": lanes, "express_lanes": 0}


def demand_step(hour, before, after):
    """For a run that starts at midnight. It changes within one step."""
    points = ((0, before), (hour - 1e-3, before), (hour, after), (23, after))
    return {"days.start_hour": 0, "days.demand": [{"hour": h, "factor": f} for h, f in points]}


def figures(scenario):
    return [each["freeway"] for each in simulate(scenario).summary()["controllers"]]


def each_minute(scenario, output):
    """(days, minutes, …), for the first controller."""
    runs = run_days([scenario.alone(0)], even_days(scenario.run.starts), Save([output], 6))
    return runs.saved[output][0]


def posted_tolls(scenario):
    """(days, minutes, zones): what stood on the signs at the end of each minute."""
    return each_minute(scenario, "toll")


def _profile(random, most):
    hours = np.sort(random.choice(96, random.integers(1, 30), replace=False)) / 4
    return [{"hour": hour, "factor": random.uniform(0, most)} for hour in hours.tolist()]


def _section(random, cell, is_first, is_last, has_express):
    def ramp(most):
        return [0, random.uniform(0, most), _profile(random, most)][random.integers(3)]

    express = int(random.integers(3)) * has_express
    section = {
        "length": cell * random.choice([1, 1.6, 2, 3, random.uniform(3, 9)]).item(),
        "general_lanes": int(random.integers(1, 5)),
        "express_lanes": express,
        "access": bool(express and random.random() < 0.4),
        "on_ramp": 0 if is_first else ramp(0.4),
        "ramp_lanes": int(random.integers(1, 3)),
        "off_ramp": 0 if is_last else ramp(0.6),
    }
    own = (name for name in ("general_capacity", "express_capacity") if random.random() < 0.3)
    return section | {name: random.uniform(1200, 2200) for name in own}


def _controller(random, tolls):
    def prices():
        return random.uniform(-1, 8, tolls).tolist()

    slots = [{"hour": point["hour"], "tolls": prices()} for point in _profile(random, 1)]
    return [
        {"kind": "free"},
        {"kind": "fixed", "toll": prices()},
        {"kind": "schedule", "slots": slots},
        {"kind": "density_formula", "exponent": random.uniform(1, 1.5)},
        PI | {"ki": random.uniform(0, 2), "target": random.uniform(5, 30)},
    ][random.integers(5)]


def _real_lane(random, sections):
    shares, pays = random.dirichlet(np.ones(random.integers(1, 9))), [1, 1, 0.5, 0, "barred"]
    return {
        "highway.travellers": [
            {"share": share, "occupancy": random.uniform(1, 4), "pays": pays[random.integers(5)]}
            for share in shares.tolist()
        ],
        "highway.breakpoint": random.uniform(0, 0.9),
        "highway.friction": random.uniform(0, 0.6),
        "highway.trip_miles": random.choice([0, 1, 8]),
        "highway.zone_reading": str(random.choice(["cell", "section"])),
        "highway.standard_speed": random.uniform(35, 54),
        f"highway.sections.{random.integers(sections)}.friction": 0,
        **{f"highway.sections.{n}.appeal": random.uniform(-1, 1) for n in range(sections)},
        "operations.hours": [[5.61, 5.9], [6.07, 9.93], [10.2, 23.6], [23.87, 0.21]],
        "days.peak_hours": [[6, 10], [6.1, 6.3], [23.9, 0.3]],
    }


def random_freeway(seed):
    random = np.random.default_rng(seed)
    v_free, count, has_express = random.uniform(55, 80), random.integers(1, 8), seed % 8 > 0
    sections = [
        _section(random, v_free / 360, index == 0, index == count - 1, has_express)
        for index in range(count)
    ]
    places = random.integers(count, size=random.integers(4)).tolist()
    road = freeway(
        changes={
            "highway.sections": sections,
            "highway.demand": random.uniform(1000, 9000),
            "highway.v_free": v_free,
            "highway.v_capacity": v_free * random.uniform(0.55, 1),
            "highway.jam_density": random.uniform(120, 220),
            "highway.capacity_drop": random.uniform(0, 0.3),
            "highway.value_of_time": random.choice([0, 10, 25, 60]),
            "highway.value_shape": random.uniform(1, 4),
            "highway.bonus_minutes": random.uniform(0.05, 1),
            "highway.exempt_share": random.choice([0, 0.1, 0.5]),
            "highway.barred_share": random.choice([0, 0.1, 0.5]),
            "operations.update_minutes": random.choice([0.1, 0.5, 1, 2.5, 3.4, 7]),
            "operations.average_minutes": random.choice([0.1, 1, 2.2, 6, 11]),
            "operations.toll_min": random.choice([-1, 0, 0.25]),
            "days.start_hour": random.choice([5.5, 9.75, 23.4, 23.75]),
            "days.peak_hours": [[6, 10], [23.9, 0.3]],
            "days.demand": _profile(random, 1.3),
            "days.incidents": [
                {
                    "segment": place + 1,
                    "lanes": "express" if sections[place]["express_lanes"] == 1 else "general",
                    "start_minutes": random.uniform(0, 40),
                    "minutes": random.uniform(1, 30),
                    "capacity_cut": random.uniform(0, 0.95),
                }
                for place in places
            ],
            "run.minutes": random.uniform(40, 65),
            "run.starts": random.integers(1, 4),
        }
    )
    road = road.replace({"controllers": [_controller(random, road.highway.tolls)]})
    if seed % 2:
        road = road.replace(_real_lane(random, count))
    if seed % 3 == 1:
        road = road.replace({"days.chance": random.choice([0.4, 1]), "operations.seed": seed})
    if seed % 5 < 2:
        road = road.replace({"highway.zone_reading": "stretch"})
    return road


random_freeways = st.integers(0, 10**6).map(random_freeway)
