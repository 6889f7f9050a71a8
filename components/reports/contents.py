"""A report's parts, as plain text that the template escapes."""

from dataclasses import dataclass, field

from components.controls.widgets import Widget
from components.frame.header import preset_name
from isc_core.scenario.presets import PRESETS
from isc_core.scenario.schema import Scenario
from isc_core.tasks.decide.account import KeyFigure
from isc_core.wording import Table, authored

_AS_SET = "Each controller ran with the parameters listed below, which may not be its best."


@dataclass(frozen=True)
class Part:
    title: str
    lead: str = ""  # in large type
    paragraphs: list[str] = field(default_factory=list)
    points: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    charts: list[Widget] = field(default_factory=list)
    starts_page: bool = False
    key_figures: list[KeyFigure] = field(default_factory=list)  # they make it a sheet of its own
    footnotes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Contents:
    parts: list[Part]
    parameters: dict[str, str]
    title: str = ""  # of a report that is not about the scenario


def caveat(scenario: Scenario) -> str:
    return authored(PRESETS.get(preset_name(scenario), _AS_SET))
