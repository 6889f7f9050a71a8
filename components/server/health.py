"""Readiness: compile before serving, and report whether the kernel really runs."""

import logging

from flask import Flask, Response, jsonify

from isc_core import __version__
from isc_core.lab.optimum import find_optimum
from isc_core.lab.race import race
from isc_core.model.controllers import CONTROLLERS
from isc_core.plugins.tracing import is_built_in
from isc_core.scenario.edits import usual_controller
from isc_core.scenario.files import preset
from isc_core.scenario.presets import DEFAULT_PRESET, PRESETS
from isc_core.tasks.simulation import simulator_for

ENDPOINT = "healthz"
_log = logging.getLogger(__name__)


def warm_up() -> None:
    for scenario in map(preset, PRESETS):
        simulator_for(scenario).compile(scenario)
    opening = preset(DEFAULT_PRESET)
    for kind, model in CONTROLLERS.items():
        if not is_built_in(model):
            alone = opening.replace({"controllers": [usual_controller(opening, kind)]})
            simulator_for(alone).compile(alone)


def _kernel_works() -> bool:
    """Under a toll held at u*, the lane must come to its target density."""
    scenario = preset(DEFAULT_PRESET).replace(
        {
            "controllers": [{"kind": "gisc", "k": 0}],
            "dither.eps_a": 1e-3,
            "run.minutes": 2,
            "run.starts": 1,
        }
    )
    optimum = find_optimum(scenario)
    run = race(scenario.replace({"run.u0": optimum.tolls and optimum.tolls[0]})).runs[0]
    return bool(abs(run.final_density[0, 0] - scenario.objective.rho_ref) < 0.1)


def register(server: Flask) -> None:
    def healthz() -> tuple[Response, int]:
        try:
            works = _kernel_works()
        except Exception:
            _log.exception("The kernel cannot run")
            works = False
        status = "ok" if works else "the simulation kernel cannot run"
        return jsonify(status=status, version=__version__), 200 if works else 503

    server.add_url_rule("/healthz", ENDPOINT, healthz)
