"""A what-if slider on the Decision page against the same slider on Policies, in Chromium."""

import tempfile

import numpy as np

from benchmarks.browser import TIME_ONE_MOVE
from benchmarks.timing import Figure
from isc_core.scenario.presets import DEFAULT_FREEWAY, OPENING_FREEWAY
from tests.browser.driver import Dashboard, chromium
from tests.processes import serving

MOVES = 15


def _median_ms(dashboard: Dashboard, preset: str, view: str, first_position: int) -> float:
    """Each move is to a demand that has not been run, so nothing comes from the cache."""
    dashboard.open(f"preset={preset}&view={view}")
    positions = range(first_position, first_position + MOVES)
    times = [dashboard.settle().page.evaluate(TIME_ONE_MOVE, each) for each in positions]
    return float(np.median(times))


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as cache, serving(cache) as server, chromium() as browser:
        dashboard = Dashboard(browser.new_page(viewport={"width": 1366, "height": 768}), server.url)
        policies = _median_ms(dashboard, DEFAULT_FREEWAY, "race", 99)
        decisions = {
            preset: _median_ms(dashboard, preset, "decision", 121)
            for preset in (OPENING_FREEWAY, DEFAULT_FREEWAY)
        }
    return [
        Figure(
            f"A slider on Decision, {preset} / on Policies, {DEFAULT_FREEWAY}",
            milliseconds / policies,
            f"{milliseconds:,.0f} ms / {policies:,.0f} ms",
            at_most=1.5,
        )
        for preset, milliseconds in decisions.items()
    ]
