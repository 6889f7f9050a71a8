"""One request's view of the world: what a view reads, and what an action changes."""

from dataclasses import dataclass, field
from typing import Any, cast

from components.jobs.board import JobBoard
from components.jobs.request import Kind, Status
from components.state.address import shown
from components.state.drafts import Draft, checked, merged, salvaged
from components.state.options import PREFERENCES, Options, checked_options
from components.state.reply import Download, Notice, Offers, Reply
from components.storage.results import Results
from isc_core.charts.theme import Theme
from isc_core.engine.result import Result
from isc_core.errors import InputError
from isc_core.freeway.race import FreewayResult
from isc_core.lab.race import LabResult
from isc_core.parsing import Mark
from isc_core.scenario.links import to_token
from isc_core.scenario.schema import Scenario
from isc_core.tasks.simulation import require_within_limits


@dataclass
class Page:
    scenario: Scenario
    options: Options
    results: Results
    jobs: JobBoard
    address: str = ""  # the page's URL, without its fragment
    reply: Reply = field(default_factory=Reply)  # for the browser's state

    action: dict[str, Any] = field(default_factory=dict)  # what the visitor asks for
    decimal_mark: Mark = "point"  # their browser's

    # As the controls show them. Where a value is refused, `scenario` and `options` have another.
    draft: Draft = field(default_factory=dict)
    problem: InputError | None = None
    chosen: dict[str, Any] = field(default_factory=dict)
    options_problem: InputError | None = None
    is_coarse: bool = False
    job_statuses: dict[Kind, Status] = field(default_factory=dict)  # as this request first saw them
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
        """As the address bar has it; assets/browser/address.mjs writes that one."""
        site = self.address if self.address.startswith(("http://", "https://")) else ""
        return f"{site}#s={to_token(self.scenario)}&{shown(self.options)}".removesuffix("&")

    def choose(self, **options: Any) -> None:
        self.options = Options.model_validate(dict(self.options) | options)
        changed = self.options.model_dump(mode="json", include=set(options))
        self.chosen = self.chosen | changed
        self.reply.options = self.reply.options | changed

    def propose_option(self, name: str, value: Any) -> None:
        """Like `choose`, but one that is refused stays in its box, to be mended."""
        self.chosen = self.chosen | {name: value}
        self.options, self.options_problem = checked_options(self.chosen)
        self.reply.options = self.reply.options | {name: value}

    def open(self, scenario: Scenario) -> None:
        """Put another scenario on the page, and drop what was about the present one."""
        require_within_limits(scenario)
        if scenario.highway.family != self.scenario.highway.family:
            self.options = Options(**self.options.model_dump(include=PREFERENCES))
            self.options_problem = None
        self.choose(window=None, pinned=None, lesson="", lesson_step=0, applied=False, today=None)
        self.choose(lesson_answers=(), alternative=None)
        self.choose(live=False, by_hand=False, how_minutes=0, shelved_tolls={}, proposal="")
        self.scenario, self.draft, self.problem = scenario, scenario.to_dict(), None
        self.reply.scenario = self.draft
        self.reply.opened = True

    def adopt(self, scenario: Scenario) -> None:
        """Change the present scenario into this one. A refused value stays, to be mended."""
        require_within_limits(scenario)
        if scenario.highway.family != self.scenario.highway.family:
            return self.open(scenario)
        draft = scenario.to_dict()
        draft = merged(self.scenario.to_dict(), self.draft, draft) if self.problem else draft
        self._take(scenario)
        return self.propose(draft)

    def propose(self, draft: Draft) -> None:
        self.draft = draft
        self.reply.scenario = draft
        try:
            self._take(checked(draft))
            self.problem = None
        except InputError as problem:
            self._take(salvaged(draft, problem, self.scenario))
            self.problem = problem

    def _take(self, scenario: Scenario) -> None:
        if scenario.run.minutes != self.scenario.run.minutes:
            self.choose(window=None)
        if scenario != self.scenario and self.options.applied:
            self.choose(applied=False)
        self.scenario = scenario

    def tell(self, text: str, offers: Offers | None = None, is_question: bool = False) -> None:
        """What an action did. `offers` are further actions, by their buttons' labels."""
        earlier = self.reply.notice or Notice(text="", offers={})
        self.reply.notice = Notice(
            text=f"{earlier.text} {text}".strip(),
            offers=earlier.offers | (offers or {}),
            is_question=is_question,
        )

    def download(self, name: str, text: str, media_type: str, **more: Any) -> None:
        if self.problem:
            self.tell("The file has the last value that ran, in place of the one that is refused.")
        self.reply.download = Download(name=name, text=text, type=media_type, **more)
