import pytest
from hypothesis import HealthCheck, settings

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


@pytest.fixture
def tour():
    return load_scenario("tour")


@pytest.fixture
def short(tour):
    """`tour` with few starts and a short horizon, for tests that need any run at all."""
    return tour.replace({"run.starts": 3, "run.minutes": 30})
