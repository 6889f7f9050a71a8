"""A baseline: the express lane open to all, at no charge."""

from typing import ClassVar, Literal

from isc_core.model.controllers.base import Cells, Controller
from isc_core.model.controllers.fixed import constant_tolls
from isc_core.model.controllers.searching import SearchPlan
from isc_core.model.controllers.site import Site
from isc_core.model.maths import Record, Value
from isc_core.model.operations import Operations


class Free(Controller):
    label: ClassVar[str] = "No toll"
    plain_name: ClassVar[str] = "No toll"
    colours: ClassVar[tuple[str, str]] = ("#1f2937", "#e6e9ef")
    dash: ClassVar[str] = "2px,6px"
    description: ClassVar[str] = "free to all"
    latex: ClassVar[str] = r"u = 0"
    charges: ClassVar[bool] = False
    search_plan: ClassVar[SearchPlan | None] = None

    kind: Literal["free"] = "free"

    def rules(self, operations: Operations) -> Operations:
        return operations.copy_with(
            toll_min=0.0, toll_max=0.0, trip_max=None, carpools_only_density=None
        )

    def in_words(self) -> str:
        return "Charge no toll"

    def operator_table(self, site: Site) -> Cells:
        return constant_tolls(site, (0.0,) * site.tolls)

    @staticmethod
    def price(p: Record, x: Record, seen: Record) -> Value:
        return 0.0
