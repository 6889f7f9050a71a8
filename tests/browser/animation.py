"""Films the live lab for the README. `python -m tests.browser.pictures` calls it."""

import io

from PIL import Image

FRAMES_BEFORE_SURGE = 44
FRAMES_AFTER_SURGE = 32
FRAME_MILLISECONDS = 110
LAST_FRAME_MILLISECONDS = 2000
WIDTH = 1024
COLOURS = 128


def frames_on(dashboard, count):
    """Each is one press of an arrow key later, which is a hundredth of the run."""
    playhead = dashboard.page.get_by_role("slider", name="Playhead on the charts")
    dashboard.page.mouse.move(0, 0)
    for _ in range(count):
        playhead.press("ArrowRight")
        playhead.blur()
        frame = Image.open(io.BytesIO(dashboard.settle().page.screenshot())).convert("RGB")
        yield frame.resize((WIDTH, WIDTH * frame.height // frame.width), Image.Resampling.LANCZOS)


def film(dashboard, path):
    """The four controllers find the toll, demand surges, and they find it again.

    The page must prefer reduced motion, so that it does not play by itself.
    """
    dashboard.open().page.get_by_role("slider", name="Playhead on the charts").press("Home")
    frames = list(frames_on(dashboard, FRAMES_BEFORE_SURGE))
    dashboard.click("Demand surge")
    frames += frames_on(dashboard, FRAMES_AFTER_SURGE)
    # With one palette for all, a frame stores only the pixels that have changed.
    palette = frames[-1].quantize(COLOURS, Image.Quantize.FASTOCTREE)
    first, *others = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
    durations = [FRAME_MILLISECONDS] * len(others) + [LAST_FRAME_MILLISECONDS]
    first.save(path, save_all=True, append_images=others, duration=durations, loop=0)
