"""The controller that the view is about, with its recording."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from components.controls import widgets
from components.state.page import Page
from isc_core.errors import InputError
from isc_core.lab.mechanism import Periods, Recording
from isc_core.model.controllers.base import Controller, SeekingController
from isc_core.parameters import declared
from isc_core.scenario.paths import describe
from isc_core.scenario.schema import Scenario


@dataclass(frozen=True)
class Subject:
    identity: str
    alone: Scenario  # with this controller only
    segment: int
    recording: Recording

    @property
    def controller(self) -> Controller:
        return self.alone.controllers[0]

    def path_of(self, parameter: str) -> str:
        return f"controllers.{self.identity}.{parameter}"

    def sliders(self, paths: Iterable[str]) -> list[widgets.Widget]:
        """A path that this scenario lacks, or that lists a value for each toll, gets none."""
        sliders = []
        for path in paths:
            with suppress(InputError):
                own_path = path.replace(self.path_of(""), "controllers.0.")
                parameter = describe(self.alone, own_path)[1]
                sliders.append(widgets.number(f"scenario.{path}", parameter))
        return sliders

    def parameter_names(self) -> list[str]:
        return [name for name, each in declared(type(self.controller)).items() if not each.rare]


def subject_of(page: Page, identity: str) -> Subject:
    """The controller with this identity, or else the first that seeks."""
    scenario = page.scenario
    index = _chosen(scenario, identity)
    alone = scenario.alone(index)
    first = Periods.of(alone, page.segment).first_recorded(page.options.how_minutes / 60)
    recording = page.results.recording(alone, page.segment, first)
    return Subject(scenario.ids[index], alone, page.segment, recording)


def _chosen(scenario: Scenario, identity: str) -> int:
    if identity in scenario.ids:
        return scenario.ids.index(identity)
    for index, controller in enumerate(scenario.controllers):
        if isinstance(controller, SeekingController):
            return index
    return 0
