"""Carries out the Dockerfile's own steps in a clean folder, then its command as its user.

It stands in for a Docker engine. The system's Python plays the base image, and the files belong
to root, so they are read-only to the server.
"""

import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
import pytest

from isc_core import load_scenario
from tests.processes import ROOT, answered, callback_body, serving

BASE_PYTHON = Path("/usr/bin/python3.11")
pytestmark = pytest.mark.skipif(
    not BASE_PYTHON.exists() or os.geteuid() != 0,
    reason="it needs root, to change user, and /usr/bin/python3.11",
)


def build(image):
    """Gives the image's settings, with its /tmp and its working folder under `image`."""
    settings = {"ENV": {"PATH": f"{image}/python/bin:/usr/bin:/bin"}}
    subprocess.run([BASE_PYTHON, "-m", "venv", "--without-pip", image / "python"], check=True)
    (image / "tmp").mkdir()
    (image / "tmp").chmod(0o1777)
    for line in (ROOT / "Dockerfile").read_text().splitlines():
        step, _, rest = line.partition(" ")
        words, folder = shlex.split(rest) if step.isupper() else [], settings.get("WORKDIR")
        if step == "ENV":
            settings["ENV"] |= dict(
                word.replace("=/tmp", f"={image}/tmp").split("=") for word in words
            )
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
        elif step == "RUN":
            program = {
                "pip": [sys.executable, "-m", "pip", "-q", "--python", image / "python"],
                "python": [image / "python/bin/python"],
            }
            quick = os.environ | {"PIP_COMPILE": "0"}  # most of the libraries is never imported
            subprocess.run([*program[words[0]], *words[1:]], cwd=folder, env=quick, check=True)
        elif step in ("CMD", "HEALTHCHECK"):
            settings[step] = json.loads(rest[rest.index("[") :])
        elif step == "USER":
            settings[step] = int(rest.partition(":")[0])
    return settings


def test_the_image_serves_as_an_unprivileged_user_from_a_read_only_root():
    with tempfile.TemporaryDirectory() as folder:
        image = Path(folder)
        image.chmod(0o755)
        settings = build(image)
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
            "group": settings["USER"],
            "extra_groups": [],
            "cwd": settings["WORKDIR"],
        }
        with serving(image, settings["CMD"], environment, **as_user) as server:
            assert psutil.Process(server.pid).uids().real == settings["USER"] != 0
            compiled = set((image / "tmp").rglob("*.nbc"))
            for name in ("tour", "rush-hour"):
                body = callback_body(scenario=load_scenario(name).to_dict())
                assert "does best" in answered(server.url + "tolls/", body).text
            assert (
                set((image / "tmp").rglob("*.nbc")) == compiled != set()
            )  # no visitor waited for a compile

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
            assert server.wait(30) == 0
            assert not healthy()
