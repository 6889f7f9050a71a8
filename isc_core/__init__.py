"""Incentive-seeking toll controllers. The names in `__all__` are the public API."""

from isc_core.errors import InputError
from isc_core.scenario.files import load_scenario
from isc_core.scenario.schema import Scenario
from isc_core.simulation import Result, simulate

__version__ = "1.0.0"
__all__ = ["InputError", "Result", "Scenario", "load_scenario", "simulate"]
