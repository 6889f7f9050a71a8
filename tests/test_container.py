"""Carries out the Dockerfile's own steps in a clean folder, then its command as its user.

It stands in for a Docker engine. The system's Python plays the base image, and the files belong
to root, so they are read-only to the server. Debian's packages and SUMO are too large to fetch for
a test, so they must be installed here already. Other packages are borrowed where they are.
"""

import importlib.metadata
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from components.frame.workspaces import WORKSPACES
from isc_core import load_scenario
from isc_core.engine.processors import supported_levels
from tests.freeway.roads import freeway, zones
from tests.processes import HUNG_SECONDS, ROOT, answered, callback_body, running, serving

BASE_PYTHON = Path("/usr/bin/python3.11")
PREBUILD = "components.server.prebuild"
PORTABLE = "x86-64-v3"
A_DAY_IN_SUMO = f"""
import pathlib, tempfile
from isc_core import load_scenario
from isc_core.tasks.sumo.worker import Request, run
road = load_scenario({freeway(zones(1), changes={"run.minutes": 3}).to_dict()})
assert run(Request(road, 1.0, 0), pathlib.Path(tempfile.mkdtemp())).record.left > 0
"""
pytestmark = pytest.mark.skipif(
    not BASE_PYTHON.exists() or os.geteuid() != 0 or PORTABLE not in supported_levels(),
    reason="it needs root, to change user, /usr/bin/python3.11, and a processor with AVX2",
)


def borrow(pin, image):
    """Gives the image the files of a package that is installed here."""
    name, version = pin.split("==")
    package, site = importlib.metadata.distribution(name), image / "python/lib/python3.11"
    assert package.version == version
    for file in (each for each in package.files if ".." not in each.parts):
        if not file.locate().exists():  # bytecode that was never written
            continue
        target = site / "site-packages" / file
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            target.hardlink_to(file.locate())
        except OSError:  # on another file system
            shutil.copy2(file.locate(), target)


def borrow_requirements(image):
    """Leaves pip the rest: those that differ here, and gunicorn, whose program it must write."""
    installed = {
        f"{each.name}=={each.version}".lower() for each in importlib.metadata.distributions()
    }
    for pin in (ROOT / "requirements.txt").read_text().lower().split():
        if pin in installed and not pin.startswith("gunicorn"):
            borrow(pin, image)


def build(image):
    """Gives the image's settings, with its /tmp and its working folder under `image`."""
    settings = {"ENV": {"PATH": f"{image}/python/bin:/usr/bin:/bin"}}
    subprocess.run([BASE_PYTHON, "-m", "venv", "--without-pip", image / "python"], check=True)
    (image / "tmp").mkdir()
    (image / "tmp").chmod(0o1777)
    (image / "etc").mkdir()
    (image / "etc/group").touch()
    for line in (ROOT / "Dockerfile").read_text().splitlines():
        step, _, rest = line.partition(" ")
        words, folder = shlex.split(rest) if step.isupper() else [], settings.get("WORKDIR")
        if step == "ENV":
            settings["ENV"] |= dict(word.replace("=/", f"={image}/").split("=") for word in words)
        elif step == "WORKDIR":
            settings[step] = image / rest.lstrip("/")
            settings[step].mkdir(parents=True)
        elif step == "COPY":
            for source in (ROOT / word for word in words[:-1]):
                if source.is_dir():
                    shutil.copytree(
                        source, folder / words[-1], ignore=shutil.ignore_patterns("__pycache__")
                    )
                else:
                    shutil.copy(source, folder / words[-1])
        elif step == "RUN" and words[0] == "apt-get":
            names = [word for word in words if word.startswith("lib")]
            subprocess.run(["dpkg", "--status", *names], check=True, stdout=subprocess.DEVNULL)
        elif step == "RUN" and "--no-deps" in words:
            for pin in words[words.index("--no-deps") + 1 :]:
                borrow(pin, image)
        elif step == "RUN":
            program = {
                "pip": [sys.executable, "-m", "pip", "-q", "--python", image / "python"],
                "python": [image / "python/bin/python"],
                "groupadd": ["/usr/sbin/groupadd", "--prefix", image],
            }
            quick = os.environ | {"PIP_COMPILE": "0"}  # most of the libraries is never imported
            if "requirements.txt" in words:
                borrow_requirements(image)
            if PREBUILD in words:
                words += ["--level", PORTABLE]  # a second level would double the time
                quick = settings["ENV"]
            subprocess.run([*program[words[0]], *words[1:]], cwd=folder, env=quick, check=True)
        elif step in ("CMD", "HEALTHCHECK"):
            settings[step] = json.loads(rest[rest.index("[") :])
        elif step == "USER":
            settings[step], settings["GROUP"] = map(int, rest.split(":"))
    return settings


def files(image, pattern):
    """What the server has written, but for the short notes that it keeps on a slow request."""
    sizes = {}
    for file in (image / "tmp").rglob(pattern):
        with suppress(FileNotFoundError):  # a note has been removed
            sizes[file] = file.stat().st_size
    return [file for file, size in sizes.items() if size > 200]


def test_the_image_serves_and_runs_sumo_as_an_unprivileged_user_from_a_read_only_root():
    with tempfile.TemporaryDirectory() as folder:
        image = Path(folder)
        image.chmod(0o755)
        settings = build(image)
        # Celery takes a group with no entry for root's.
        assert f":{settings['GROUP']}:" in (image / "etc/group").read_text()
        own = {
            "TOLL_TUNER_HOST": "127.0.0.1",
            "TMPDIR": f"{image}/tmp",
            "TOLL_TUNER_URL_PREFIX": "/tolls",
        }
        environment = {
            name: value for name, value in settings["ENV"].items() if name != "PORT"
        } | own
        as_user = {
            "user": settings["USER"],
            "group": settings["GROUP"],
            "extra_groups": [],
            "cwd": settings["WORKDIR"],
        }
        with (
            running(["python", "-c", A_DAY_IN_SUMO], environment, **as_user) as sumo,
            serving(image, settings["CMD"], environment, **as_user) as server,
        ):
            assert sumo.wait(HUNG_SECONDS) == 0  # it ran while the server started
            assert psutil.Process(server.pid).uids().real == settings["USER"] != 0
            url = server.url + "tolls/"
            for name in ("tour", "rush-hour"):
                body = callback_body(
                    scenario=load_scenario(name).to_dict(), options={"evidence": True}
                )
                assert "does best" in answered(url, body).text
            for family in WORKSPACES:
                opening = answered(url, callback_body(workspace=family)).json()["response"]
                assert "figure" in json.dumps(opening["view"])
            assert files(image, "*.nbc") == []  # nothing was compiled
            assert files(image, "*.tolltuner") == []  # and nothing was simulated
            rare = load_scenario("paper-dynamic").replace({"controllers": [{"kind": "pi"}]})
            assert "figure" in answered(url, callback_body(scenario=rare.to_dict())).text
            assert files(image, "*.nbc") != []

            def healthy():
                port = {"PORT": str(server.port)}
                return (
                    subprocess.run(
                        settings["HEALTHCHECK"], env=environment | port, **as_user
                    ).returncode
                    == 0
                )

            assert healthy()
            server.terminate()
            assert server.wait(HUNG_SECONDS) == 0
            assert not healthy()
