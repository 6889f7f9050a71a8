"""A lecture hall on loopback: 100 visitors moving sliders beside a job, a rush, and a slow link."""

import gzip
import json
import os
import re
import tempfile
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from copy import deepcopy
from http.client import HTTPConnection, HTTPException
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import psutil

from benchmarks.timing import Figure, seconds
from isc_core import load_scenario
from isc_core.scenario.dotted import assign
from isc_core.scenario.paths import describe
from tests.processes import callback_body, serving

VISITORS, PAUSE_SECONDS, DURATION_SECONDS = 100, 3, 180
RUSH, RUSH_SECONDS = 300, 10
SLOW_TABS, POLL_SECONDS = 4, 0.4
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
FREEWAY_SLIDERS = ("highway.demand", "highway.value_of_time", "fixed.toll", "pi.ki", "pi.target")
TOUR, FREEWAY = load_scenario("tour"), load_scenario("freeway-three-zones")
SLOW = TOUR.replace(
    {"controllers": [{"kind": "fxisc", "k": 0.05 + n / 100} for n in range(8)]}
    | {"run.minutes": 300_000, "run.starts": 12}
)


class _RefusedError(OSError):
    pass


class Browser(HTTPConnection):
    """As light as can be, since the visitors share the server's cores. `requests` took a tenth."""

    def __init__(self, url: str) -> None:
        super().__init__(urlsplit(url).netloc, timeout=60)

    def fetch(self, path: str, body: Any = None) -> bytes:
        """Still compressed."""
        headers = {"Accept-Encoding": "gzip, deflate", "Content-Type": "application/json"}
        self.request("POST" if body else "GET", "/" + path, body and json.dumps(body), headers)
        response = self.getresponse()
        content = response.read()
        if response.status != 200:
            raise _RefusedError(response.status)
        return content

    def post(self, **request: Any) -> dict[str, Any]:
        content = _unpacked(self.fetch("_dash-update-component", callback_body(**request)))
        reply = json.loads(content)["response"]["reply"]["data"]
        if "problem" in reply or "refusal" in reply:
            raise _RefusedError(str(reply))
        return reply

    def answer(self, **request: Any) -> dict[str, Any]:
        while "pending" in (reply := self.post(**request)):
            time.sleep(POLL_SECONDS)
        return reply


def _unpacked(content: bytes) -> bytes:
    return gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content


def _open_lesson(url: str, due: float) -> float:
    """Seconds, with an empty browser cache; NaN for an error. Unpacking is left to the phones."""
    time.sleep(max(due - time.monotonic(), 0))
    try:
        with closing(Browser(url)) as browser:
            files = re.findall(r'(?:src|href)="/([^"]+)"', _unpacked(browser.fetch("")).decode())
            for file in [*files, "_dash-layout", "_dash-dependencies"]:
                browser.fetch(file)
            browser.answer(action={"name": "open_lesson", "value": "momentum"})
    except (OSError, HTTPException):
        return np.nan
    return time.monotonic() - due


def start_rush(url: str, pool: ThreadPoolExecutor) -> list[Future[float]]:
    """A hall of newcomers, who arrive evenly and open the same lesson."""
    start = time.monotonic()
    return [pool.submit(_open_lesson, url, start + RUSH_SECONDS * n / RUSH) for n in range(RUSH)]


def _health_seconds(url: str) -> float:
    with closing(Browser(url)) as browser:
        return seconds(lambda: browser.fetch("healthz"))


def _visit(url: str, seed: int, end: float) -> list[tuple[float, bool]]:
    """Each change's seconds (NaN for an error), and whether it was coarse.

    No value repeats, so none is in the cache.
    """
    random, times = np.random.default_rng(seed), []
    drawn: dict[str, str] = {}
    base, paths = (FREEWAY, FREEWAY_SLIDERS) if seed % 5 == 4 else (TOUR, SLIDERS)
    start, sliders = base.to_dict(), {path: describe(base, path)[2] for path in paths}
    due = time.monotonic() + random.uniform(0, PAUSE_SECONDS)
    while due < end:
        time.sleep(max(due - time.monotonic(), 0))
        path = str(random.choice(list(sliders)))
        scenario = deepcopy(start)
        assign(scenario, path, sliders[path] * random.uniform(0.75, 1.3))
        try:
            with closing(Browser(url)) as browser:
                reply = browser.answer(scenario=scenario, drawn=drawn)
            drawn = reply["drawn"]
            times.append((time.monotonic() - due, bool(reply["coarse"])))
        except (OSError, HTTPException):
            times.append((np.nan, False))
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
        with closing(Browser(url)) as browser, suppress(OSError):  # the page would try again too
            reply = browser.post(scenario=TOUR.to_dict(), options=options, action=action)
            options |= reply["options"]
            while reply.keys() & {"poll", "pending"} and time.monotonic() < end:
                time.sleep(POLL_SECONDS)
                reply = browser.post(scenario=TOUR.to_dict(), options=options)
            finished += not reply.keys() & {"poll", "pending"}
    return finished


def _hall(server: Any, pool: ThreadPoolExecutor) -> list[Figure]:
    end, memory, health = time.monotonic() + DURATION_SECONDS, [], []
    tuning = pool.submit(_keep_tuning, server.url, end)
    visits = [pool.submit(_visit, server.url, seed, end) for seed in range(VISITORS)]
    while time.monotonic() < end:
        memory.append(sum(each.memory_info().rss for each in psutil.Process(server.pid).children()))
        health.append(_health_seconds(server.url))
        time.sleep(1)
    times, coarse = np.concatenate([visit.result() for visit in visits]).T
    minutes = [float(each.mean()) / 1e6 for each in np.array_split(memory, 3)]
    rush = start_rush(server.url, pool)
    while not all(each.done() for each in rush):
        health.append(_health_seconds(server.url))
        time.sleep(0.5)
    opened = np.array([each.result() for each in rush])
    return [
        Figure(
            "Errors under load",
            int(np.isnan(times).sum()),
            f"{len(times):,} changes, {coarse.mean():.0%} of them coarse",
            at_most=0,
        ),
        Figure("Tunings finished under load", tuning.result(), at_least=1),
        Figure(
            "p95 under load, s",
            float(np.nanpercentile(times, 95)),
            f"median {np.nanmedian(times):.2f}",
            at_most=1.5,
        ),
        Figure(
            "Workers' memory, third minute / second",
            minutes[2] / minutes[1],
            f"{minutes[2]:.0f} MB / {minutes[1]:.0f} MB",
            at_most=1.05,
        ),
        Figure(
            f"Errors as {RUSH} open a lesson",
            int(np.isnan(opened).sum()),
            f"slowest {np.nanmax(opened):.1f} s",
            at_most=0,
        ),
        Figure("/healthz at its slowest, s", max(health), at_most=1),
    ]


def _slow_link(server: Any, pool: ThreadPoolExecutor) -> list[Figure]:
    def keep_open(end: float) -> None:
        while time.monotonic() < end:
            with closing(Browser(server.url)) as browser:
                assert "pending" in browser.post(scenario=SLOW.to_dict())
            time.sleep(POLL_SECONDS)

    def busy_seconds() -> float:
        return sum(sum(each.cpu_times()[:2]) for each in psutil.Process(server.pid).children())

    end = time.monotonic() + 4 * PAUSE_SECONDS
    tabs = [pool.submit(keep_open, end) for _ in range(SLOW_TABS)]
    times = [seconds for seconds, _ in _visit(server.url, 10 * VISITORS, end)]
    for tab in tabs:
        tab.result()
    closed, before = time.monotonic(), -1.0
    while (now := busy_seconds()) - before > 0.02 and time.monotonic() < closed + 60:
        idle_after, before = time.monotonic() - closed, now
        time.sleep(0.25)
    return [
        Figure("Beside a slow link: a slider at its slowest, s", float(np.max(times)), at_most=1),
        Figure("From its tabs closing to an idle processor, s", idle_after, at_most=5),
    ]


def _on_one_core(server: Any, pool: ThreadPoolExecutor) -> list[Figure]:
    core = {min(os.sched_getaffinity(0))}
    for worker in psutil.Process(server.pid).children():
        for thread in worker.threads():
            with suppress(ProcessLookupError):
                os.sched_setaffinity(thread.id, core)
    end = time.monotonic() + DURATION_SECONDS / 2
    tuning = pool.submit(_keep_tuning, server.url, end)
    visits = [pool.submit(_visit, server.url, VISITORS + seed, end) for seed in range(VISITORS)]
    times = np.concatenate([visit.result() for visit in visits])[:, 0]
    tuning.result()
    detail = f"p95 {np.nanpercentile(times, 95):.1f} s"
    return [Figure("On one core: errors, %", 100 * np.isnan(times).mean(), detail, at_most=1)]


def measure() -> list[Figure]:
    with (
        tempfile.TemporaryDirectory() as cache,
        serving(cache, environment={"TOLL_TUNER_PREPARE": "1"}) as server,
        ThreadPoolExecutor(RUSH) as pool,
    ):
        return _slow_link(server, pool) + _hall(server, pool) + _on_one_core(server, pool)
