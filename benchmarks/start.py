"""A fresh start from prebuilt kernels, as in the image, against a start that has compiled before.

The kernels' speed is compared in a process for each target, as Numba has only one at a time.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.timing import Figure, on_one_core, uncached
from isc_core.engine import processors
from isc_core.scenario.presets import DEFAULT_FREEWAY
from tests.browser.driver import Dashboard, chromium
from tests.processes import ROOT, serving

ROUNDS = 3
# They are so large that nearly all of their time is the kernel's.
RUNS: dict[str, tuple[str, dict[str, Any]]] = {
    "lab": ("tour", {"run.minutes": 2250}),
    "freeway": (DEFAULT_FREEWAY, {"run.starts": 256}),
}


def _seconds_to_first_charts(browser: Any, settings: dict[str, str]) -> float:
    """From the server's launch, with no results in its cache and none in the browser's."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    environment = settings | {"TOLL_TUNER_PREPARE": "1"}
    with tempfile.TemporaryDirectory() as cache:
        start = time.perf_counter()
        with serving(cache, environment=environment) as server:
            Dashboard(page, server.url).open()
            page.wait_for_selector(".plot[data-drawn]")
            elapsed = time.perf_counter() - start
    page.close()
    return elapsed


def _start_figure(prebuilt: Path, scratch: Path) -> Figure:
    pairs = []
    with chromium() as browser:
        _seconds_to_first_charts(browser, {})  # it compiles what this machine's cache lacks
        for number in range(ROUNDS):
            fresh = {
                processors.SETTING: str(prebuilt),
                "NUMBA_CACHE_DIR": str(scratch / f"empty-{number}"),
            }
            pairs.append([_seconds_to_first_charts(browser, each) for each in (fresh, {})])
    times = np.array(pairs)
    return Figure(
        "First charts: a fresh start from the image's kernels / an already compiled start",
        float(np.median(times[:, 0] / times[:, 1])),
        f"{np.median(times[:, 0]):.1f} s / {np.median(times[:, 1]):.1f} s",
        at_most=1.2,
    )


def _print_least_seconds() -> None:
    """They are the processor's seconds, which other programs disturb less than the clock's."""
    least = {}
    with on_one_core():
        for family, (name, changes) in RUNS.items():
            work = uncached(name, changes)
            least[family] = min(timeit.repeat(work, timer=time.process_time, number=1, repeat=9))
    print(json.dumps(least))


def _least_seconds(settings: dict[str, str]) -> dict[str, float]:
    command = [sys.executable, "-m", "benchmarks.start"]
    return json.loads(subprocess.check_output(command, cwd=ROOT, env=os.environ | settings))


def _speed_figures(prebuilt: Path, scratch: Path) -> list[Figure]:
    """The target is for the level that the image picks here. A lower one is shown for interest."""
    levels = processors.supported_levels()
    settings: dict[str, dict[str, str]] = {"native": {}}
    for level in levels:
        shutil.copytree(prebuilt / level, scratch / level / level)
        settings[level] = {processors.SETTING: str(scratch / level)}
    rounds = [
        {target: _least_seconds(each) for target, each in settings.items()} for _ in range(ROUNDS)
    ]
    figures = []
    for level in levels:
        for family in RUNS:
            native = min(each["native"][family] for each in rounds)
            portable = min(each[level][family] for each in rounds)
            figures.append(
                Figure(
                    f"Speed of the {family}'s kernel: {level} / compiled for this machine",
                    native / portable,
                    f"{1000 * portable:.0f} ms against {1000 * native:.0f} ms",
                    at_least=0.7 if level == levels[0] else -np.inf,
                )
            )
    return figures


def measure() -> list[Figure]:
    if not processors.supported_levels():
        print("The start's benchmark needs an x86-64 processor with AVX2.", file=sys.stderr)
        return []
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        prebuilt = scratch / "prebuilt"
        command = [sys.executable, "-m", "components.server.prebuild", str(prebuilt)]
        subprocess.run(command, cwd=ROOT, check=True, stdout=sys.stderr)
        return [_start_figure(prebuilt, scratch), *_speed_figures(prebuilt, scratch)]


if __name__ == "__main__":
    _print_least_seconds()
