import gc
import threading
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from components.server.priority import give_way
from isc_core import load_scenario

# Files and folders that are marked slow. They run first and in this order, so that those that wait
# overlap those that compute, and the workers end together on the short ones.
SLOW = (
    "test_container.py",
    "web/test_deployed.py",
    "browser",
    "real_road/test_agreement.py",
    "engine/test_accuracy.py",
    "web/test_page.py",
    "web/test_units.py",
    "web/test_jobs.py",
    "tasks/test_recommending.py",
    "tasks/test_tuning.py",
    "policies",
    "detectors/test_build.py",
    "detectors/test_priced_lane.py",
    "monitor/test_before_and_after.py",
    "test_walkthrough.py",
    "test_examples.py",
    "test_answers.py",
    "test_notebooks.py",
    "sumo",
    "test_packaging.py",
    "engine/test_code_cache.py",
    "engine/test_interrupts.py",
    "engine/test_vectors.py",
    "detectors/test_corridor_layouts.py",
    "detectors/test_one_reader.py",
    "detectors/test_fits.py",
    "detectors/test_real_files.py",
    "lab/test_theory.py",
    "web/test_server.py",
    "web/test_fairness.py",
    "tasks/test_matched_gains.py",
    "learning/test_rehearsal.py",
)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# All at one priority, or the tests in one process would starve the jobs in another.
give_way(threading.get_native_id())
# Importing and compiling make millions of objects, which by default are searched again and again.
gc.set_threshold(50_000)


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses
def pytest_collection_modifyitems(items):
    slow = [Path(__file__).parent / name for name in SLOW]
    turns = {
        file: next((turn for turn, path in enumerate(slow) if file.is_relative_to(path)), len(slow))
        for file in {item.path for item in items}
    }
    items.sort(key=lambda item: turns[item.path])
    for item in items:
        if turns[item.path] < len(slow):
            item.add_marker(pytest.mark.slow)


@pytest.fixture
def tour():
    return load_scenario("tour")


@pytest.fixture
def short(tour):
    """`tour` with few starts and a short horizon, for tests that need any run at all."""
    return tour.replace({"run.starts": 3, "run.minutes": 30})
