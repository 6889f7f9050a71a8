"""The page beside another checkout of it, which `TOLL_TUNER_BASELINE` names.

Each has a server of its own. They take turns, so that both meet the same noise.
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import load
from benchmarks.browser import TIME_ONE_MOVE
from benchmarks.timing import Figure
from tests.browser.driver import Dashboard, chromium
from tests.processes import ROOT, serving

SETTING = "TOLL_TUNER_BASELINE"
TURNS = 4
MOVES = 9  # in each turn, after one that warms the page up
RUSHES = 2
_FIRST_POSITION = 45  # of the demand slider; the moves end below where either scenario has it
_FRAME_MS = 1000 / 60
# A time ends on a frame. If every move began at one point of a frame too, the median would be a
# whole number of frames, and could not tell 42 ms from 57.
_TIME_A_LATER_MOVE = f"""async ([position, delay]) => {{
    await new Promise(requestAnimationFrame);
    await new Promise(done => setTimeout(done, delay));
    return ({TIME_ONE_MOVE})(position);
}}"""


def baseline() -> Path | None:
    """The other checkout. Without one, it says that the comparison is left out."""
    folder = os.environ.get(SETTING)
    if not folder:
        print(f"Set {SETTING} to another checkout to compare the page with it.", file=sys.stderr)
        return None
    if not (Path(folder) / "app.py").is_file():
        sys.exit(f"{SETTING} ({folder}) is not a checkout of Toll Tuner: it has no app.py.")
    return Path(folder)


@contextmanager
def served(checkout: Path, prepares: bool = False) -> Iterator[str]:
    """Yields the address of a server that runs this checkout, with an empty cache."""
    environment = {"TOLL_TUNER_PREPARE": str(int(prepares)), "PYTHONPATH": str(checkout)}
    with (
        tempfile.TemporaryDirectory() as cache,
        serving(cache, environment=environment, cwd=checkout) as server,
    ):
        yield server.url


def _moves(browser: Any, url: str, turn: int, is_live: bool = False) -> list[float]:
    """Milliseconds from the demand slider to redrawn charts. No run repeats, so none is cached.

    A live change is made on the opening scenario, and any other on `tour`. The page is then
    closed, or its playback would slow the other's turn.
    """
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    dashboard = Dashboard(page, url).open("" if is_live else "preset=tour")
    if is_live:
        # Or each move would also leave the preset, which the others do only as they warm up.
        dashboard.type("highway.demand", "2171")
        page.get_by_role("switch", name="Live", exact=True).check()
    first = _FIRST_POSITION + turn * (MOVES + 1)
    times = []
    for move, delay in enumerate(np.linspace(0, _FRAME_MS, MOVES + 1)):
        slider = dashboard.settle().slider("highway.demand")
        slider.dispatch_event("pointerdown")  # as in a real drag, for which a live run waits
        times.append(float(page.evaluate(_TIME_A_LATER_MOVE, [first + move, delay])))
        slider.dispatch_event("pointerup")
        if is_live:
            dashboard.settle().click("Undo")
    page.close()
    return times[1:]


def _ratio(name: str, own: list[float], other: list[float], unit: str, at_most: float) -> Figure:
    ours = float(np.median(own))
    theirs = float(np.median(other))
    return Figure(name, ours / theirs, f"{ours:.4g} {unit} / {theirs:.4g} {unit}", at_most=at_most)


def changes(browser: Any, url: str, baseline_url: str) -> tuple[Figure, Figure]:
    """A live change, and then a slider, each over the baseline's slider."""
    live: list[float] = []
    slider: list[float] = []
    before: list[float] = []
    for turn in range(TURNS):
        live += _moves(browser, url, turn, is_live=True)
        before += _moves(browser, baseline_url, turn)
        slider += _moves(browser, url, turn)
    return (
        _ratio("A live change over the baseline's slider", live, before, "ms", at_most=1),
        _ratio("The slider on tour over the baseline's", slider, before, "ms", at_most=0.8),
    )


def rushes(url: str, baseline_url: str) -> list[Figure]:
    own = []
    other = []
    with ThreadPoolExecutor(load.RUSH) as pool:
        for _ in range(RUSHES):
            own.append([each.result() for each in load.start_rush(url, pool)])
            other.append([each.result() for each in load.start_rush(baseline_url, pool)])
    slowest = np.nanmax(own, axis=1).tolist()
    slowest_before = np.nanmax(other, axis=1).tolist()
    name = f"The slowest of {load.RUSH} who open a lesson"
    return [
        _ratio(f"{name}, over the baseline's", slowest, slowest_before, "s", at_most=0.5),
        Figure(
            "Errors as they open it",
            int(np.isnan(own).sum()),
            f"the baseline had {np.isnan(other).sum()}",
            at_most=0,
        ),
    ]


def measure() -> list[Figure]:
    other = baseline()
    if other is None:
        return []
    with served(ROOT, prepares=True) as url, served(other, prepares=True) as baseline_url:
        with chromium() as browser:
            in_browser = changes(browser, url, baseline_url)
        return [*in_browser, *rushes(url, baseline_url)]
