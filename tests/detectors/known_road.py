"""A freeway with no express lane, for `build` to recover from its detectors."""

from isc_core import load_scenario

FIRST_MILEPOST, PIECE_MILES = 20, 0.25  # as the sample's detector file places its stations


def known_road(bottleneck=(26.0, 26.75), capacity=1850):
    """Eight miles of four lanes, in pieces that are shorter than the gaps between its stations."""
    sections = []
    for piece in range(32):
        narrow = bottleneck[0] <= FIRST_MILEPOST + piece * PIECE_MILES < bottleneck[1]
        section = {"length": PIECE_MILES, "general_lanes": 4, "express_lanes": 0}
        sections.append(section | {"general_capacity": capacity if narrow else 2100})
    sections[8]["off_ramp"], sections[12]["on_ramp"], sections[24]["on_ramp"] = 0.08, 0.1, 0.08
    changes = {
        "highway.sections": sections,
        "highway.demand": 6900,
        "controllers": [{"kind": "free"}],
        "days.start_hour": 4.5,
        "days.chance": None,
        "run.minutes": 390,
    }
    return load_scenario("freeway-one-zone").replace(changes)
