"""A live run on loopback: its playback, a live change against a slider, and a class that steers."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPException

import numpy as np

from benchmarks.browser import TIME_ONE_MOVE, playback_figures
from benchmarks.load import Browser
from benchmarks.timing import Figure
from isc_core import load_scenario
from isc_core.scenario.presets import DEFAULT_PRESET
from tests.browser.driver import Dashboard, chromium
from tests.processes import serving

MOVES = 15
VISITORS = 30
RACE_SECONDS = 40  # one run at a speed of 1
OPENING = load_scenario(DEFAULT_PRESET)


def _time_a_move(dashboard: Dashboard, position: int, is_live: bool) -> float:
    """Milliseconds from the slider to redrawn charts. The move is then undone."""
    dashboard.page.get_by_role("switch", name="Live", exact=True).set_checked(is_live)
    milliseconds = dashboard.settle().page.evaluate(TIME_ONE_MOVE, position)
    dashboard.settle().click("Undo")
    return float(milliseconds)


def _live_against_slider(dashboard: Dashboard) -> Figure:
    """The two take turns, so both meet the same noise. No run repeats, so none is cached."""
    dashboard.click("Pause")
    pairs = np.array(
        [
            [_time_a_move(dashboard, 65 + move, is_live) for is_live in (True, False)]
            for move in range(MOVES)
        ]
    )
    live, plain = np.median(pairs, axis=0)
    return Figure(
        "A live change over a slider's, to redrawn charts",
        float(np.median(pairs[:, 0] / pairs[:, 1])),
        f"{live:,.0f} ms / {plain:,.0f} ms",
        at_most=1,
    )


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
            change = _live_against_slider(dashboard.click("Undo"))
        return [*playback, change, *_classroom(server.url)]
