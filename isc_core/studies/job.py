"""What tuning, maps and studies have in common: checked at once, then run with progress."""

from collections.abc import Callable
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
        progress = progress or (lambda _: None)
        answer = self.compute(progress)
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
