"""Films the live lab for the README. `python -m tests.browser.pictures` calls it."""

import io

import numpy as np
from PIL import Image

SURGE_MINUTES = 100
END_MINUTES = 160
MINUTES_A_FRAME = 2
FRAME_MILLISECONDS = 110
LAST_FRAME_MILLISECONDS = 2000
WIDTH = 1024
COLOURS = 128
SEEK = """async (minutes) => {
    const playhead = await import(document.querySelector('link[href$="/playhead.mjs"]').href);
    playhead.pause();
    playhead.seek(minutes);
}"""


def frames_between(dashboard, first, last):
    for minutes in np.arange(first, last + 1, MINUTES_A_FRAME).tolist():
        dashboard.page.evaluate(SEEK, minutes)
        frame = Image.open(io.BytesIO(dashboard.settle().page.screenshot())).convert("RGB")
        yield frame.resize((WIDTH, WIDTH * frame.height // frame.width), Image.Resampling.LANCZOS)


def film(dashboard, path):
    """The four controllers find the toll, demand surges, and they find it again."""
    frames = list(frames_between(dashboard.open(), 0, SURGE_MINUTES))
    dashboard.click("Demand surge")
    frames += frames_between(dashboard, SURGE_MINUTES, END_MINUTES)
    # With one palette for all, a frame stores only the pixels that have changed.
    palette = frames[-1].quantize(COLOURS, Image.Quantize.FASTOCTREE)
    first, *others = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
    durations = [FRAME_MILLISECONDS] * len(others) + [LAST_FRAME_MILLISECONDS]
    first.save(path, save_all=True, append_images=others, duration=durations, loop=0)
