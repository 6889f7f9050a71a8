"""The two workspaces. A scenario's road decides which one shows it.

A view is a module with a `TITLE` and `render(page)`. It has the panel of sliders beside it unless
it sets `HAS_PANEL = False`, and the verdict cards above it only if it sets `HAS_CARDS = True`.
If it defines `printed(page)`, that is the report while it is open.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from components.controls import freeway as freeway_controls
from components.controls import lab as lab_controls
from components.frame import verdict_cards
from components.reports import freeway as freeway_report
from components.reports import lab as lab_report
from components.reports.contents import Contents
from components.state.options import Parked
from components.state.page import Page
from components.views import (
    data,
    how,
    lessons,
    model,
    paper,
    race,
    road,
    robustness,
    tune,
    viability,
)
from components.views import map as map_view
from components.views.freeway import (
    alternatives,
    build,
    check,
    decision,
    learn,
    monitor,
    policies,
    recommend,
)
from components.views.freeway import model as freeway_model
from components.views.freeway import road as freeway_road
from isc_core.model.road import Family
from isc_core.scenario.presets import DEFAULT_PRESET, OPENING_FREEWAY
from isc_core.scenario.schema import Scenario

MORE = "More"


@dataclass(frozen=True)
class Workspace:
    title: str
    preset: str  # what it opens on
    views: dict[str, ModuleType]
    tabs: dict[str, tuple[str, ...]]  # at most five, each with its views
    panel: Callable[[Scenario, Sequence[Parked]], list[Any]]
    cards: Callable[[Page], list[Any]]
    report: Callable[[Page], Contents]

    @property
    def first_view(self) -> str:
        """What it opens on. A link that names no view opens the race, as it always has."""
        return next(iter(self.views))

    def tabs_with_more(self) -> dict[str, tuple[str, ...]]:
        """The bar's tabs. The last is a menu of every view that has no tab of its own."""
        placed = {name for names in self.tabs.values() for name in names}
        return self.tabs | {MORE: tuple(name for name in self.views if name not in placed)}


_SHARED = {"map": map_view, "robustness": robustness, "data": data, "lessons": lessons}
WORKSPACES: dict[Family, Workspace] = {
    "lab": Workspace(
        "Lab",
        DEFAULT_PRESET,
        {
            "race": race,
            "how": how,
            "road": road,
            "viability": viability,
            "tune": tune,
            **_SHARED,
            "model": model,
            "paper": paper,
        },
        {
            "Simulate": ("race",),
            "How it works": ("how",),
            "Viability": ("viability",),
            "Tune": ("tune",),
            "Lessons": ("lessons",),
        },
        lab_controls.panel,
        verdict_cards.of_controllers,
        lab_report.contents,
    ),
    "freeway": Workspace(
        "Freeway",
        OPENING_FREEWAY,
        {
            "decision": decision,
            "race": policies,
            "road": freeway_road,
            "monitor": monitor,
            "recommend": recommend,
            "check": check,
            "learn": learn,
            "alternatives": alternatives,
            **_SHARED | {"data": build},
            "model": freeway_model,
        },
        {
            "Decision": ("decision",),
            "Road": ("road", "data"),
            "Policies": ("race", "recommend", "check", "learn"),
            "Alternatives": ("alternatives",),
            "Monitor": ("monitor",),
        },
        freeway_controls.panel,
        verdict_cards.of_policies,
        freeway_report.contents,
    ),
}
VIEWS = list(dict.fromkeys(view for each in WORKSPACES.values() for view in each.views.values()))


def of(scenario: Scenario) -> Workspace:
    return WORKSPACES[scenario.highway.family]
