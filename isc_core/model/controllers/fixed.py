"""A baseline: one toll, all the time."""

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
        float,
        Parameter(
            "Toll",
            "",
            "$",
            "The same on every segment.",
            limits=(-1000, 1000),
            slider=(-15, 15),
            main=True,
            search=(-20, 30),
        ),
    ] = 3.0

    @staticmethod
    def price(p: Record, x: Record, seen: Record) -> Value:
        return p.toll
