"""A baseline: one toll, all the time."""

from statistics import fmean
from typing import Annotated, ClassVar, Literal

from isc_core.model.controllers.base import Controller
from isc_core.model.maths import Record, Value
from isc_core.parameters import Parameter


class FixedToll(Controller):
    label: ClassVar[str] = "Fixed"
    description: ClassVar[str] = "one toll"
    latex: ClassVar[str] = r"u = \text{toll}"

    kind: Literal["fixed"] = "fixed"
    toll: Annotated[
        float | tuple[float, ...],
        Parameter(
            "Toll",
            "One for all, or a list with one for each segment or zone.",
            unit="$",
            limits=(-1000, 1000),
            slider=(-15, 15),
            search=(-20, 30),
        ).or_list(),
    ] = 3.0

    def stated_tolls(self, tolls: int) -> list[tuple[float, ...]]:
        return [self.toll if isinstance(self.toll, tuple) else (self.toll,) * tolls]

    def values_by_toll(self, tolls: int) -> list[dict[str, float]]:
        return [{"toll": toll} for toll in self.stated_tolls(tolls)[0]]

    def to_search(self) -> dict[str, float]:
        """The lab's tuner looks for one toll for all."""
        return {"toll": fmean(self.toll) if isinstance(self.toll, tuple) else self.toll}

    @staticmethod
    def price(p: Record, x: Record, seen: Record) -> Value:
        return p.toll
