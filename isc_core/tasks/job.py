"""What tuning, maps and studies have in common: checked at once, then run with progress."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, Generic, Self, TypeVar

from isc_core.engine.progress import Progress
from isc_core.errors import InputError
from isc_core.parameters import Settings, declared
from isc_core.scenario.messages import validated
from isc_core.scenario.schema import Scenario

Answer = TypeVar("Answer")


class EnoughError(InputError):
    """`progress` raises it to ask for what there is. A job that has nothing yet fails with it."""


class Job(Settings, Generic[Answer]):
    scenario: Scenario

    @classmethod
    def of(cls, **settings: Any) -> Self:
        return validated(cls, settings)

    @classmethod
    def call(cls, arguments: Mapping[str, Any]) -> Answer:
        """For a public function, whose `arguments` are the job's settings and `progress`."""
        settings = {name: arguments[name] for name in cls.model_fields}
        return cls.of(**settings).run(arguments["progress"])

    @classmethod
    def setting(cls, name: str) -> Any:
        """Declares a field elsewhere that is this setting, with its limits and its default."""
        return declared(cls)[name].default(cls.model_fields[name].default)

    def check(self) -> None:
        """Raise `InputError` if the job makes no sense or is past the work limit."""
        raise NotImplementedError

    def compute(self, progress: Progress) -> Answer:
        raise NotImplementedError

    def compute_aloud(self, progress: Progress, tell: Callable[[Any], None]) -> Answer:
        """For a job that can `tell` its best so far, as a dataclass of JSON values."""
        return self.compute(progress)

    def run(
        self, progress: Progress | None = None, tell: Callable[[Any], None] = lambda _: None
    ) -> Answer:
        self.check()
        progress = progress or (lambda _: None)
        answer = self.compute_aloud(progress, tell)
        with suppress(EnoughError):
            progress(1.0)
        return answer


def part_of(progress: Progress, stage: int, stages: int) -> Progress:
    return lambda share: progress((stage + share) / stages)


def spending(progress: Progress, planned: float) -> Callable[[float], None]:
    """Progress for work that is counted as it is done, of which about so much is `planned`."""
    spent = 0.0

    def spend(work: float) -> None:
        nonlocal spent
        spent += work
        progress(min(spent / planned, 0.99))

    return spend
