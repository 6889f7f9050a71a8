"""Incentive-seeking toll controllers. The names in `__all__` are the public API."""

from isc_core.analysis.diagnosis import diagnose
from isc_core.errors import InputError
from isc_core.live import Seeker
from isc_core.scenario.files import load_scenario
from isc_core.scenario.schema import Scenario
from isc_core.simulation import Result, simulate
from isc_core.studies.maps import parameter_map
from isc_core.studies.robust import robustness
from isc_core.studies.tuning import tune

__version__ = "1.0.0"
__all__ = [
    "InputError",
    "Result",
    "Scenario",
    "Seeker",
    "diagnose",
    "load_scenario",
    "parameter_map",
    "robustness",
    "simulate",
    "tune",
]
