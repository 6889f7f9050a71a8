"""Compiles the presets' kernels, a process for each workspace, before the tests' workers start.

Otherwise every worker and server would compile them at the same moment. Rarer kernels are compiled
by the first test that needs them, and the others find them on disk.
"""

import gc
from concurrent.futures import ProcessPoolExecutor

from isc_core import load_scenario
from isc_core.scenario.presets import PRESETS
from isc_core.tasks.simulation import simulator_for


def compile_family(family):
    gc.disable()
    for scenario in map(load_scenario, PRESETS):
        if scenario.highway.family == family:
            simulator_for(scenario).compile(scenario)


if __name__ == "__main__":
    families = {load_scenario(name).highway.family for name in PRESETS}
    with ProcessPoolExecutor(len(families)) as pool:
        list(pool.map(compile_family, families))
