"""A live run on loopback: its playback, a live change, and a class that steers."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPException
from typing import Any

import numpy as np

from benchmarks import release
from benchmarks.browser import playback_figures
from benchmarks.load import Browser
from benchmarks.timing import Figure
from isc_core import load_scenario
from isc_core.scenario.presets import DEFAULT_PRESET
from tests.browser.driver import Dashboard, chromium
from tests.processes import serving

VISITORS = 30
RACE_SECONDS = 40  # one run at a speed of 1
OPENING = load_scenario(DEFAULT_PRESET)


def _live_change(browser: Any, url: str) -> list[Figure]:
    """Against the slider of another checkout, if one is named."""
    baseline = release.baseline()
    if baseline is None:
        return []
    with release.served(baseline) as baseline_url:
        live, _ = release.changes(browser, url, baseline_url)
    return [live]


def _steer(url: str, seed: int) -> list[float]:
    """The seconds from when each move was due until its answer; NaN for an error."""
    random = np.random.default_rng(seed)
    with closing(Browser(url)) as browser:
        reply = browser.answer(scenario=OPENING.to_dict(), action={"name": "join_race"})
    scenario = reply["scenario"] | {"events": []}
    start = time.monotonic() + random.uniform(0, 1)
    times = []
    for second in range(RACE_SECONDS):
        due = start + second
        time.sleep(max(due - time.monotonic(), 0))
        move = {"controllers.you.toll": round(random.uniform(3, 7), 2)}
        minutes = OPENING.run.minutes * second / RACE_SECONDS
        scenario["events"].append({"minutes": minutes, "changes": move})
        try:
            with closing(Browser(url)) as browser:
                reply = browser.answer(
                    scenario=scenario,
                    options={"by_hand": True},
                    drawn=reply["drawn"],
                    last_good=reply["link"],
                )
            times.append(time.monotonic() - due)
        except (OSError, HTTPException):
            times.append(np.nan)
    return times


def _classroom(url: str) -> list[Figure]:
    with ThreadPoolExecutor(VISITORS) as pool:
        visits = [pool.submit(_steer, url, seed) for seed in range(VISITORS)]
        times = np.concatenate([visit.result() for visit in visits])
    name = f"{VISITORS} visitors who steer once a second"
    return [
        Figure(f"{name}: errors", int(np.isnan(times).sum()), f"of {times.size}", at_most=0),
        Figure(
            f"{name}: p95, s",
            float(np.nanpercentile(times, 95)),
            f"median {np.nanmedian(times):.2f}",
            at_most=0.5,
        ),
    ]


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as cache, serving(cache) as server:
        with chromium() as browser:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            dashboard = Dashboard(page, server.url).open().click("Demand surge")
            playback = playback_figures(dashboard)
            page.close()
            change = _live_change(browser, server.url)
        return [*playback, *change, *_classroom(server.url)]
