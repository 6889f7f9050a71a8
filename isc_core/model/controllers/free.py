"""A baseline: the express lane open to all, at no charge."""

from typing import ClassVar, Literal

from isc_core.model.controllers.base import Controller
from isc_core.model.maths import Record, Value
from isc_core.model.operations import Operations


class Free(Controller):
    label: ClassVar[str] = "No toll"
    description: ClassVar[str] = "free to all"
    latex: ClassVar[str] = r"u = 0"

    kind: Literal["free"] = "free"

    def rules(self, operations: Operations) -> Operations:
        return operations.copy_with(toll_min=0.0, toll_max=0.0, trip_max=None)

    @staticmethod
    def price(p: Record, x: Record, seen: Record) -> Value:
        return 0.0
