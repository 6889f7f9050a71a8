import threading

import pytest
from hypothesis import HealthCheck, settings

from components.server.priority import give_way
from isc_core import load_scenario

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# All at one priority, or the tests in one process would starve the jobs in the other.
give_way(threading.get_native_id())


@pytest.fixture
def tour():
    return load_scenario("tour")


@pytest.fixture
def short(tour):
    """`tour` with few starts and a short horizon, for tests that need any run at all."""
    return tour.replace({"run.starts": 3, "run.minutes": 30})
