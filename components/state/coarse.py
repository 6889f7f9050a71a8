"""During a drag, and past the server's capacity, the charts come from fewer starts or days.

That is the result of another scenario, so no cache, file or report can take it for the full
one. The page says so, and asks again for the rest.
"""

from dataclasses import replace

from components.state.page import Page
from components.storage.quick_looks import quick_looks_beside
from isc_core.wording import counted

# What fills half a block, with the checks of accuracy that a long run in the lab keeps.
_FEW = {"lab": (4, "initial condition"), "freeway": (8, "day")}
_VIEWS = ("race", "lessons", "decision")


def coarsened(page: Page) -> tuple[Page, str]:
    """With the words for its charts; or as it is, where fewer would save nothing or mislead."""
    scenario, options = page.scenario, page.options
    few, name = _FEW[scenario.highway.family]
    if (
        scenario.run.starts <= few
        or options.view not in _VIEWS
        or options.pinned
        or page.results.is_ready(scenario)
    ):
        return page, ""
    said = f"Quick look: {few} of {counted(scenario.run.starts, name)}"
    fewer = scenario.copy_with(run=scenario.run.copy_with(starts=few))
    results = quick_looks_beside(page.results)
    return replace(page, scenario=fewer, results=results, is_coarse=True), said
