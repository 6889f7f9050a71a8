import pytest

from isc_core import load_scenario
from isc_core.scenario import edits


@pytest.fixture
def corridor():
    return edits.with_segments(load_scenario("corridor"), 2).replace(
        {"run.minutes": 180, "run.starts": 2}
    )
