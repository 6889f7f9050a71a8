"""An edited plug-in is never answered from an earlier kernel, result or job."""

import json
import subprocess
import sys

import numpy as np
import pytest

from components.jobs.remote import worker_alive
from components.jobs.request import JobRequest
from isc_core import Sign, load_scenario, plugins, simulate
from isc_core.model.controllers import CONTROLLERS
from isc_core.plugins import children
from isc_core.plugins.editions import edition
from isc_core.plugins.tracing import fingerprint
from isc_core.scenario.links import to_token
from tests.expecting import refused
from tests.processes import ROOT

# Its toll starts at START, and rises by the helper's figure times SCALE in an hour.
RAMP = """
from isc_core.plugins import Controller, register
from ramp_helper import rise

SCALE = {scale}
START = {start}

@register
class Ramp(Controller):
    def initial_state(self, u0):
        return {{"u_hat": START}}

    def rates(p, x, seen):
        return SCALE * rise()
"""
HOUR = load_scenario("tour").replace({"run.starts": 1, "run.minutes": 60})


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))

    def written(scale=1, start=1, rise=1):
        (tmp_path / "ramp_helper.py").write_text(f"def rise():\n    return {rise}\n")
        (tmp_path / "ramp.py").write_text(RAMP.format(scale=scale, start=start))
        return tmp_path / "ramp.py"

    yield written
    sys.modules.pop("ramp_helper", None)


def ramp():
    return HOUR.replace({"controllers": [{"kind": "ramp"}]})


def final_toll(scenario):
    return np.ravel(simulate(scenario).summary()["controllers"][0]["final_nominal_toll"])[0]


def test_a_scenario_from_before_the_edit_follows_a_constant_and_a_helper(write):
    plugins.load(write())
    scenario = ramp()
    assert final_toll(scenario) == pytest.approx(2)
    plugins.load(write(scale=2))
    assert final_toll(scenario) == pytest.approx(3)
    plugins.load(write(scale=2, rise=2))
    assert final_toll(scenario) == pytest.approx(5)


def test_a_cell_may_be_run_again_or_only_its_constant_changed():
    cell = (
        "from isc_core.plugins import *\n"
        "@register\n"
        "class Ramp(Controller):\n"
        "    def rates(p, x, seen):\n"
        "        return RISE\n"
    )
    notebook = {"__name__": "__main__", "RISE": 1}
    exec(cell, notebook)
    colours = CONTROLLERS["ramp"].colours
    assert final_toll(ramp()) == pytest.approx(2)
    notebook["RISE"] = 2
    assert final_toll(ramp()) == pytest.approx(3)
    exec(cell.replace("RISE", "2 * RISE"), notebook)
    assert final_toll(ramp()) == pytest.approx(5)
    assert CONTROLLERS["ramp"].colours == colours


def test_a_sign_follows_the_edit(write):
    plugins.load(write())
    scenario = ramp().replace({"operations.update_minutes": 60})
    plugins.load(write(start=7))
    assert Sign(scenario).tolls == [7]


def test_another_process_finds_the_same_edition_but_not_the_kernel_of_another(write):
    def in_a_process(*arguments):
        return subprocess.check_output([sys.executable, *arguments], cwd=ROOT, text=True)

    plugins.load(file := write())
    program = (
        "import sys; from isc_core.plugins import editions, load;"
        "load(sys.argv[1]); print(editions.edition())"
    )
    assert in_a_process("-c", program, file).strip() == edition()
    (scenario := file.with_suffix(".json")).write_text(ramp().to_json())
    assert final_toll(ramp()) == pytest.approx(2)
    said = in_a_process("-m", "isc_core", "--plugin", write(rise=2), "run", scenario, "--json")
    (run,) = json.loads(said)["controllers"]
    assert np.ravel(run["final_nominal_toll"]) == pytest.approx([3])


def test_the_pages_cache_follows_an_edit_outside_the_equations(write, ask):
    plugins.load(write())
    kernel, first = fingerprint(CONTROLLERS["ramp"], 1), ask(ramp())["text"]
    assert ask(ramp())["text"] == first
    plugins.load(write(start=4))
    assert fingerprint(CONTROLLERS["ramp"], 1) == kernel
    assert ask(ramp())["text"] != first


@pytest.mark.parametrize("edit", [{"scale": 2}, {"start": 2}, {"rise": 2}])
def test_a_job_and_its_workers_belong_to_one_edition(write, edit):
    def keys(file):
        plugins.load(file)
        return {JobRequest(kind="tune", scenario=to_token(ramp()), settings={}).key, worker_alive()}

    first = keys(write())
    assert keys(write(**edit)).isdisjoint(first)
    assert keys(write()) == first


def test_a_child_process_refuses_a_file_that_was_edited_after_its_parent_loaded_it(
    write, monkeypatch
):
    plugins.load(write())
    for name, value in children.environment_for(ramp().controllers).items():
        monkeypatch.setenv(name, value)
    children.take_over()
    write(rise=2)
    with refused("plugin.edited"):
        children.take_over()
