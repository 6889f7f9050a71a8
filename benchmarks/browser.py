"""From a slider to redrawn charts in Chromium, against gunicorn with an empty cache."""

import tempfile
from typing import Any

import numpy as np
import psutil

from benchmarks.timing import Figure
from tests.browser.driver import Dashboard, chromium
from tests.processes import serving

MOVES = 25
DRAG_SECONDS = 2
PLAYBACK_SECONDS = 5

_HELPERS = """
    const demand = 'input[type=range][data-path="scenario.highway.demand"]';
    const slider = document.querySelector(`#decision ${demand}`) ?? document.querySelector(demand);
    const plots = [...document.querySelectorAll('.plot')]
        .filter(plot => plot.getBoundingClientRect().top < innerHeight);
    const drawn = () => plots.map(plot => Number(plot.dataset.drawn));
    const frame = () => new Promise(requestAnimationFrame);
    const move = (position) => {
        const value = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, 'value');
        value.set.call(slider, position);
        slider.dispatchEvent(new Event('input', {bubbles: true}));
    };
"""
# Demand changes every controller's run, so nothing comes from the cache.
TIME_ONE_MOVE = f"""async (position) => {{ {_HELPERS}
    const before = drawn(), start = performance.now();
    move(position);
    const isBehind = (count, i) => plots[i].isConnected && count === before[i];
    while (drawn().some(isBehind)) await frame();
    await frame();
    return performance.now() - start;
}}"""
_COUNT_REDRAWS_IN_A_DRAG = f"""async (seconds) => {{ {_HELPERS}
    const before = drawn()[0], start = performance.now();
    for (let share = 0; share < 1; share = (performance.now() - start) / 1000 / seconds) {{
        move(Math.round(110 + 60 * share));
        await frame();
    }}
    return drawn()[0] - before;
}}"""
_COUNT_FRAMES = """async (seconds) => {
    let frames = 0;
    const count = () => { frames += 1; };
    addEventListener('playback', count);
    await new Promise(done => setTimeout(done, 1000 * seconds));
    removeEventListener('playback', count);
    return frames;
}"""


def playback_figures(dashboard: Dashboard) -> list[Figure]:
    """The first screen plays by itself."""
    requests: list[str] = []

    def note(request: Any) -> None:
        requests.append(request.url)

    dashboard.page.on("request", note)
    frames = dashboard.page.evaluate(_COUNT_FRAMES, PLAYBACK_SECONDS)
    dashboard.page.remove_listener("request", note)
    return [
        Figure("Playback, frames a second", frames / PLAYBACK_SECONDS, at_least=30),
        Figure("Requests during playback", len(requests), at_most=0),
    ]


def measure() -> list[Figure]:
    sizes: list[int] = []

    def note_size(response: Any) -> None:
        if "_dash-update-component" in response.url:
            sizes.append(int(response.headers["content-length"]))

    with tempfile.TemporaryDirectory() as cache, serving(cache) as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        dashboard = Dashboard(page, server.url).open()
        playback = playback_figures(dashboard)
        page.on("response", note_size)
        times = [
            dashboard.settle().page.evaluate(TIME_ONE_MOVE, 65 + move) for move in range(MOVES)
        ]
        redraws = dashboard.settle().page.evaluate(_COUNT_REDRAWS_IN_A_DRAG, DRAG_SECONDS)
        usual = max(sizes)
        dashboard.settle().slider("highway.demand").press("Shift")  # a key's step is no drag
        in_full = [
            dashboard.settle().page.evaluate(TIME_ONE_MOVE, 30 + move) for move in range(MOVES)
        ]
        dashboard.click("See the evidence")
        page.get_by_role("switch", name="Individual runs").click()
        dashboard.settle()
        each_start, sizes[:] = sizes[-1], []
        dashboard.open("preset=freeway-three-zones")
        freeway = [
            dashboard.settle().page.evaluate(TIME_ONE_MOVE, 100 + move) for move in range(MOVES)
        ]
        memory = max(worker.memory_info().rss for worker in psutil.Process(server.pid).children())
    return [
        *playback,
        Figure(
            "Slider to redrawn charts, uncached, median ms", float(np.median(times)), at_most=100
        ),
        Figure("The same with every start, median ms", float(np.median(in_full))),
        Figure("Redraws a second during a drag", redraws / DRAG_SECONDS, at_least=2),
        Figure("An update on the wire, kB", usual / 1000, at_most=200),
        Figure("The same with each start drawn, kB", each_start / 1000, at_most=200),
        Figure("Freeway: slider to charts, median ms", float(np.median(freeway)), at_most=250),
        Figure("Freeway: an update on the wire, kB", max(sizes) / 1000, at_most=250),
        Figure("A worker's memory, MB", memory / 1e6, at_most=500),
    ]
