"""One request's view of the world: what a view reads, and what an action changes."""

from dataclasses import dataclass, field
from typing import Any, cast
from urllib.parse import urlencode

from components.figures.theme import Theme
from components.jobs.board import JobBoard
from components.options import Options
from components.storage.results import Results
from isc_core.analysis.race import LabResult
from isc_core.analysis.result import Result
from isc_core.errors import InputError
from isc_core.freeway.race import FreewayResult
from isc_core.scenario.links import to_token
from isc_core.scenario.schema import Scenario
from isc_core.simulation import require_within_limits


@dataclass
class Page:
    scenario: Scenario
    options: Options
    results: Results
    jobs: JobBoard
    address: str = ""  # the page's URL, without its fragment
    reply: dict[str, Any] = field(default_factory=dict)  # for the browser's state

    draft: dict[str, Any] | None = None  # as the controls show it; it may have been refused
    problem: InputError | None = None  # why it was
    _race: Result | None = field(default=None, init=False)

    @property
    def race(self) -> Result:
        if self._race is None or self._race.scenario != self.scenario:
            self._race = self.results.of_any_road(self.scenario)
        return self._race

    @property
    def result(self) -> LabResult:
        """For the lab's views."""
        return cast(LabResult, self.race)

    @property
    def freeway(self) -> FreewayResult:
        """For the freeway's views."""
        return cast(FreewayResult, self.race)

    @property
    def theme(self) -> Theme:
        return Theme(self.options.theme == "dark", self.options.presenter)

    @property
    def segment(self) -> int:
        return min(self.options.segment, self.scenario.highway.tolls - 1)

    @property
    def link(self) -> str:
        """As the address bar has it; assets/1-state.js writes that one."""
        view, fragment = self.options.view, {"s": to_token(self.scenario)}
        fragment |= {"view": view} if view != "race" else {}
        fragment |= (
            {"lesson": self.options.lesson} if view == "lessons" and self.options.lesson else {}
        )
        address = self.address if self.address.startswith(("http://", "https://")) else ""
        return f"{address}#{urlencode(fragment)}"

    def choose(self, **options: Any) -> None:
        self.options = Options.model_validate(dict(self.options) | options)
        changed = self.options.model_dump(mode="json", include=set(options))
        self.reply.setdefault("options", {}).update(changed)

    def adopt(self, scenario: Scenario, undoable: bool = True) -> None:
        """Put `scenario` on the page, in place of the present one."""
        require_within_limits(scenario)
        if scenario.run.minutes != self.scenario.run.minutes:
            self.choose(window=None)
        if scenario != self.scenario:
            self.choose(undo=to_token(self.scenario) if undoable else None, applied=False)
        if scenario.highway.family != self.scenario.highway.family:
            self.choose(left_behind=to_token(self.scenario), parked={})
        self.scenario, self.problem = scenario, None
        self.reply["scenario"] = scenario.to_dict()

    def propose(self, draft: dict[str, Any]) -> None:
        """Like `adopt`, but a draft that is refused stays in the controls, to be mended."""
        try:
            self.adopt(Scenario.from_dict(draft))
        except InputError as problem:
            self.reply["scenario"], self.problem = draft, problem

    def download(self, name: str, text: str, media_type: str, **more: Any) -> None:
        self.reply["download"] = {"name": name, "text": text, "type": media_type, **more}
