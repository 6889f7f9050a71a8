import json
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import requests
from packaging.requirements import Requirement

from components.jobs.request import LONGEST_SECONDS
from components.server.scripts import Scripts
from tests.processes import ROOT, serving

RACE_AND_PLOT = """
import json, sys
import isc_core
from isc_core import plugins

plugins.load(sys.argv[1])
controllers = [{"kind": "disc"}, {"kind": "bounded"}, {"kind": "fixed", "toll": 1}]
result = isc_core.simulate(isc_core.load_scenario("tour").replace({"controllers": controllers}))
tmse = {run["kind"]: run["tmse"] for run in result.summary()["controllers"]}
lines = [trace.name for trace in result.plot().data]
print(json.dumps({"package": isc_core.__file__, "tmse": tmse, "lines": lines}))
"""


def pins(name):
    lines = [line for line in (ROOT / name).read_text().splitlines() if not line.startswith("#")]
    return {each.name: next(iter(each.specifier)).version for each in map(Requirement, lines)}


def test_the_pins_agree_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pinned = pins("requirements.txt")
    for wanted in map(Requirement, project["dependencies"]):
        assert pinned[wanted.name] in wanted.specifier
    assert list(pins("requirements-dev.txt")) == project["optional-dependencies"]["dev"]


def test_compose_gives_each_replica_a_port_and_lets_a_job_finish():
    compose = (ROOT / "compose.yaml").read_text()
    assert re.findall(r'ports: \["127.0.0.1:(.+):8050"', compose) == ["8050", "8051"]
    assert int(re.search(r"stop_grace_period: (\d+)s", compose)[1]) > LONGEST_SECONDS


def test_an_installed_wheel_serves_the_styled_page_and_runs_tour_disc_and_a_plugin(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info"))
    shutil.rmtree(source / "build", ignore_errors=True)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", source], check=True, capture_output=True
    )
    wheel = next((source / "dist").glob("*.whl"))
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", site, wheel],
        check=True,
    )
    for code in ROOT.glob("isc_core/**/*.nbc"):  # the container's test compiles from nothing
        shutil.copy(code, site / code.relative_to(ROOT))
    command, environment = [next((site / "bin").glob("toll-tuner*"))], {"PYTHONPATH": str(site)}
    with serving(tmp_path, command, environment, cwd=tmp_path) as server:
        page = requests.get(server.url, timeout=60).text
        files = re.findall(r'(?:href|src)="/(assets/[^"]+)"', page)
        # The joined script and sheet are named for their contents, so no part can be missing.
        assert Scripts().tags("/") in page
        assert all(requests.get(server.url + file, timeout=60).ok for file in files)
        manual = requests.get(f"{server.url}help/?workspace=lab&view=how", timeout=60)
        assert "extremum seeking" in manual.text
        assert requests.get(f"{server.url}help/pictures/live-lab.gif", timeout=60).ok
    done = subprocess.run(
        [*command, "run", "tour"], cwd=tmp_path, env=environment, capture_output=True
    )
    assert b"FxISC does best" in done.stdout
    plugin = shutil.copy(ROOT / "examples/plugins/bounded.py", tmp_path)
    said = subprocess.check_output(
        [sys.executable, "-c", RACE_AND_PLOT, plugin], cwd=tmp_path, env=environment
    )
    found = json.loads(said)
    assert Path(found["package"]).is_relative_to(site)
    assert found["tmse"]["disc"] < found["tmse"]["bounded"] < found["tmse"]["fixed"]
    assert {"DISC", "Bounded"} <= set(found["lines"])
