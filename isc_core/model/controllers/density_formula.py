"""A baseline: the rule that Minnesota runs (MnDOT's IRIS), a power of the measured density."""

from typing import ClassVar, Literal

from isc_core.model.controllers.base import Controller, Reading
from isc_core.model.maths import Record, Value, power
from isc_core.model.operations import Operations
from isc_core.parameters import Parameter


class DensityFormula(Controller):
    label: ClassVar[str] = "Formula"
    description: ClassVar[str] = "of density, as in Minnesota"
    latex: ClassVar[str] = r"u = \text{scale}\cdot\rho^{\,\text{exponent}}"
    reads: ClassVar[Reading | None] = "density"
    own_operations: ClassVar[Operations] = Operations(
        update_minutes=3, average_minutes=6, toll_step=0.25, toll_min=0.25, toll_max=8
    )

    kind: Literal["density_formula"] = "density_formula"
    scale: float = Parameter(
        "Scale",
        "The toll at a density of {1 veh/mi}. Minnesota uses 0.045.",
        unit="$",
        limits=(0, 100),
        slider=(1e-5, 1),
        log=True,
        search=(1e-5, 1),
    ).default(0.045)
    exponent: float = Parameter(
        "Exponent",
        "How steeply the toll rises with density. Minnesota uses 1.10.",
        limits=(0, 10),
        slider=(0.5, 4),
        search=(0.5, 4),
    ).default(1.1)
    trip_max: float | None = Parameter(
        "Its cap on a trip",
        "On the sum over its zones, beside the sign's own rules. Minnesota uses {$8}.",
        unit="$",
        limits=(0, 8000),
        slider=(1, 40),
        when_on=8,
    ).default(None)

    @property
    def name(self) -> str:
        published = DensityFormula()
        is_tuned = (self.scale, self.exponent) != (published.scale, published.exponent)
        return self.label if is_tuned else "Minnesota"

    def rules(self, operations: Operations) -> Operations:
        rules = super().rules(operations)
        caps = [cap for cap in (self.trip_max, rules.trip_max) if cap is not None]
        return rules.copy_with(trip_max=min(caps, default=None))

    @staticmethod
    def price(p: Record, x: Record, seen: Record) -> Value:
        return p.scale * power(seen.rho, p.exponent)
