"""Incentive-seeking toll controllers. The names in `__all__` are the public API."""

from typing import TYPE_CHECKING, Any

from isc_core.analysis.diagnosis import diagnose
from isc_core.analysis.result import Result
from isc_core.errors import InputError
from isc_core.live import Seeker
from isc_core.scenario.files import load_scenario
from isc_core.scenario.schema import Scenario
from isc_core.simulation import simulate
from isc_core.studies.maps import parameter_map
from isc_core.studies.robust import robustness
from isc_core.studies.tuning import tune

if TYPE_CHECKING:
    from isc_core.detectors.calibration import calibrate

__version__ = "1.0.0"
__all__ = [
    "InputError",
    "Result",
    "Scenario",
    "Seeker",
    "calibrate",
    "diagnose",
    "load_scenario",
    "parameter_map",
    "robustness",
    "simulate",
    "tune",
]


def __getattr__(name: str) -> Any:
    """`calibrate` brings pandas, which is slow to import and which nothing else needs."""
    if name == "calibrate":
        from isc_core.detectors.calibration import calibrate

        return calibrate
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
