"""A lecture hall on loopback: 30 visitors moving sliders for five minutes, beside a tuning job."""

import re
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import psutil
import requests

from benchmarks.timing import Figure, seconds, uncached
from isc_core import load_scenario
from isc_core.scenario.paths import describe
from tests.processes import callback_body, serving

VISITORS, PAUSE_SECONDS, DURATION_SECONDS = 30, 3, 300
SLIDERS = (
    "gisc.k",
    "hmisc.k",
    "hmisc.t_reset",
    "fxisc.k",
    "fxisc.alpha",
    "fxisc.eps_f",
    "dither.eps_a",
    "dither.eps_p",
    "highway.demand",
    "highway.eps_0",
    "objective.rho_ref",
)
TOUR = load_scenario("tour")


def _post(session: requests.Session, url: str, **request: Any) -> dict[str, Any]:
    response = session.post(
        url + "_dash-update-component", json=callback_body(**request), timeout=30
    )
    response.raise_for_status()
    reply = response.json()["response"]["reply"]["data"]
    if "problem" in reply or "refusal" in reply:
        raise requests.RequestException(str(reply))
    return reply


def _first_load(url: str) -> bool:
    with requests.Session() as session:
        files = re.findall(r'(?:src|href)="/([^"]+)"', session.get(url, timeout=60).text)
        loaded = all(session.get(url + file, timeout=60).ok for file in [*files, "_dash-layout"])
        return loaded and "scenario" in _post(session, url)


def _visit(url: str, seed: int, end: float) -> list[float]:
    """Each change's seconds; NaN for an error. No value repeats, so none is in the cache."""
    random, times = np.random.default_rng(seed), []
    drawn: dict[str, str] = {}
    due = time.monotonic() + random.uniform(0, PAUSE_SECONDS)
    while due < end:
        time.sleep(max(due - time.monotonic(), 0))
        path = str(random.choice(SLIDERS))
        scenario = TOUR.replace(
            {path: describe(TOUR, path)[2] * random.uniform(0.75, 1.3)}
        ).to_dict()
        try:
            with requests.Session() as session:
                drawn = _post(session, url, scenario=scenario, drawn=drawn)["drawn"]
            times.append(time.monotonic() - due)
        except requests.RequestException:
            times.append(np.nan)
        due += PAUSE_SECONDS
    return times


def _keep_tuning(url: str, end: float) -> int:
    """One job after another, each with its own limit; gives how many finished."""
    finished = 0
    while time.monotonic() < end:
        options, action = (
            {"max_swing": 1 + finished / 100, "view": "tune"},
            {"name": "start_tuning"},
        )
        with requests.Session() as session:
            reply = _post(session, url, scenario=TOUR.to_dict(), options=options, action=action)
            options |= reply["options"]
            while "poll" in reply and time.monotonic() < end:
                time.sleep(0.4)
                reply = _post(session, url, scenario=TOUR.to_dict(), options=options)
        finished += "poll" not in reply
    return finished


def measure() -> list[Figure]:
    tour, memory = uncached(), []
    units = [seconds(tour) for _ in range(40)]
    with (
        tempfile.TemporaryDirectory() as cache,
        serving(cache) as server,
        ThreadPoolExecutor(VISITORS + 1) as pool,
    ):
        loaded = sum(pool.map(_first_load, [server.url] * VISITORS))
        end = time.monotonic() + DURATION_SECONDS
        tuning = pool.submit(_keep_tuning, server.url, end)
        visits = [pool.submit(_visit, server.url, seed, end) for seed in range(VISITORS)]
        while time.monotonic() < end:
            memory.append(
                sum(each.memory_info().rss for each in psutil.Process(server.pid).children())
            )
            time.sleep(1)
        times, jobs = np.concatenate([visit.result() for visit in visits]), tuning.result()
    unit = float(np.median(units + [seconds(tour) for _ in range(40)]))
    p95, minutes = (
        float(np.nanpercentile(times, 95)),
        [float(each.mean()) / 1e6 for each in np.array_split(memory, 5)],
    )
    return [
        Figure("First loads at once that succeed", loaded, at_least=VISITORS),
        Figure(
            "Errors under load",
            int(np.isnan(times).sum()),
            f"{len(times):,} changes, {jobs} tunings",
            at_most=0,
        ),
        Figure(
            "p95 under load / tour",
            p95 / unit,
            f"{1000 * p95:.0f} ms / {1000 * unit:.0f} ms",
            at_most=10,
        ),
        Figure(
            "Workers' memory, fifth minute / second",
            minutes[4] / minutes[1],
            f"{minutes[4]:.0f} MB / {minutes[1]:.0f} MB",
            at_most=1.05,
        ),
    ]
