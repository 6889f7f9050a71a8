"""What tuning, maps and studies have in common: checked at once, then run with progress."""

from typing import Any, Generic, Self, TypeVar

from isc_core.engine.ensemble import Progress
from isc_core.parameters import Settings
from isc_core.scenario.messages import validated
from isc_core.scenario.schema import Scenario

Answer = TypeVar("Answer")


class Job(Settings, Generic[Answer]):
    scenario: Scenario

    @classmethod
    def of(cls, **settings: Any) -> Self:
        return validated(cls, settings)

    def check(self) -> None:
        """Raise `InputError` if the job makes no sense or is past the work limit."""
        raise NotImplementedError

    def compute(self, progress: Progress) -> Answer:
        raise NotImplementedError

    def run(self, progress: Progress | None = None) -> Answer:
        self.check()
        return self.compute(progress or (lambda _: None))


def part_of(progress: Progress, stage: int, stages: int) -> Progress:
    return lambda share: progress((stage + share) / stages)
