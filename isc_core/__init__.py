"""Incentive-seeking toll controllers. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from isc_core.errors import InputError as InputError

if TYPE_CHECKING:
    from isc_core.engine.result import Result as Result
    from isc_core.lab.constant_tolls import steady_state as steady_state
    from isc_core.lab.constant_tolls import vector_field as vector_field
    from isc_core.lab.diagnosis import diagnose as diagnose
    from isc_core.lab.signals import signals as signals
    from isc_core.live.learner import ScheduleLearner as ScheduleLearner
    from isc_core.live.seeker import Seeker as Seeker
    from isc_core.live.sign import Sign as Sign
    from isc_core.scenario.files import load_scenario as load_scenario
    from isc_core.scenario.schema import Scenario as Scenario
    from isc_core.tasks.build.files import build as build
    from isc_core.tasks.calibrate.calibration import calibrate as calibrate
    from isc_core.tasks.compare.job import compare as compare
    from isc_core.tasks.maps import parameter_map as parameter_map
    from isc_core.tasks.monitor.files import monitor as monitor
    from isc_core.tasks.recommend.job import recommend as recommend
    from isc_core.tasks.rehearse.job import rehearse as rehearse
    from isc_core.tasks.robustness import robustness as robustness
    from isc_core.tasks.simulation import simulate as simulate
    from isc_core.tasks.sumo.job import check as check
    from isc_core.tasks.tune.tuning import tune as tune

__version__ = "1.0.0"

# Each is imported on first use: the numerical libraries take over a second to load.
_MODULES = {
    "Result": "engine.result",
    "Scenario": "scenario.schema",
    "ScheduleLearner": "live.learner",
    "Seeker": "live.seeker",
    "Sign": "live.sign",
    "build": "tasks.build.files",
    "calibrate": "tasks.calibrate.calibration",
    "check": "tasks.sumo.job",
    "compare": "tasks.compare.job",
    "diagnose": "lab.diagnosis",
    "load_scenario": "scenario.files",
    "monitor": "tasks.monitor.files",
    "parameter_map": "tasks.maps",
    "recommend": "tasks.recommend.job",
    "rehearse": "tasks.rehearse.job",
    "robustness": "tasks.robustness",
    "signals": "lab.signals",
    "simulate": "tasks.simulation",
    "steady_state": "lab.constant_tolls",
    "tune": "tasks.tune.tuning",
    "vector_field": "lab.constant_tolls",
}
__all__ = ["InputError", *_MODULES]

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
