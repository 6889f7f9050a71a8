"""What a race gives on any road."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from isc_core.answers import TabularAnswer
from isc_core.scenario.schema import Scenario

Kept = TypeVar("Kept")


class Keep(Protocol):
    """A cache: the value of this `kind` that `inputs` decide, or else `compute()`."""

    def __call__(self, kind: type[Kept], inputs: Any, compute: Callable[[], Kept]) -> Kept: ...


def unkept(kind: type[Kept], inputs: Any, compute: Callable[[], Kept]) -> Kept:
    return compute()


@dataclass(frozen=True)
class Result(TabularAnswer):
    """The result of simulating a `scenario`'s controllers.

    `summary` gives each controller's figures, and `plot` draws them. `to_pandas` and `to_csv` give
    the time series, with a row for each controller, segment or zone, and time.
    """

    scenario: Scenario

    def summary(self) -> dict[str, Any]:
        """Plain JSON values: the scenario, and each controller's figures."""
        raise NotImplementedError
