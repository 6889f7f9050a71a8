"""A scenario travels inside stored answers and SUMO's requests, where None is written out."""

import pytest

from isc_core import Scenario, load_scenario
from isc_core.scenario.presets import PRESETS


@pytest.mark.parametrize("name", PRESETS)
def test_a_scenario_is_read_back_as_pydantic_writes_it(name):
    scenario = load_scenario(name)
    assert Scenario.model_validate_json(scenario.model_dump_json()) == scenario
