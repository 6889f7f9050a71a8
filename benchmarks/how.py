"""Playback of How it works in Chromium: its frame rate, and that it asks the server for nothing."""

import tempfile

from benchmarks.timing import Figure
from tests.browser.driver import Dashboard, chromium
from tests.processes import serving

SECONDS = 4

# It counts the frames in which the ball was drawn somewhere new, and not the browser's idle ones.
_COUNT_FRAMES = """async (seconds) => {
    const ball = document.querySelector('.how-handle');
    const start = performance.now();
    let frames = 0;
    while (performance.now() - start < 1000 * seconds) {
        const before = ball.style.translate;
        await new Promise(requestAnimationFrame);
        if (ball.style.translate !== before) frames += 1;
    }
    return frames;
}"""


def measure() -> list[Figure]:
    requests: list[str] = []
    with tempfile.TemporaryDirectory() as cache, serving(cache) as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        # The momentum controller has the most to draw.
        Dashboard(page, server.url).open("preset=slow-dither&view=how&how_controller=hmisc")
        page.get_by_role("button", name="Pause").wait_for()
        page.on("request", lambda request: requests.append(request.url))
        frames = page.evaluate(_COUNT_FRAMES, SECONDS)
    return [
        Figure("How it works: frames a second", frames / SECONDS, at_least=30),
        Figure("How it works: requests during playback", len(requests), at_most=0),
    ]
