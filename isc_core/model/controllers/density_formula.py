"""A baseline: the rule that Minnesota runs (MnDOT's IRIS), a power of the measured density."""

from typing import Annotated, ClassVar, Literal

from isc_core.model.controllers.base import Controller, Reading
from isc_core.model.maths import Record, Value, power
from isc_core.model.operations import Operations
from isc_core.parameters import Parameter


class DensityFormula(Controller):
    label: ClassVar[str] = "Minnesota"
    description: ClassVar[str] = "density formula"
    latex: ClassVar[str] = r"u = \text{scale}\cdot\rho^{\,\text{exponent}}"
    reads: ClassVar[Reading | None] = "density"
    own_operations: ClassVar[Operations] = Operations(
        update_minutes=3, average_minutes=6, toll_step=0.25, toll_min=0.25, toll_max=8
    )

    kind: Literal["density_formula"] = "density_formula"
    scale: Annotated[
        float,
        Parameter(
            "Scale",
            "",
            "$",
            "The toll at a density of {1 veh/mi}. Minnesota uses 0.045.",
            limits=(0, 100),
            slider=(1e-5, 1),
            log=True,
            main=True,
            search=(1e-5, 1),
        ),
    ] = 0.045
    exponent: Annotated[
        float,
        Parameter(
            "Exponent",
            "",
            "",
            "How steeply the toll rises with density. Minnesota uses 1.10.",
            limits=(0, 10),
            slider=(0.5, 4),
            main=True,
            search=(0.5, 4),
        ),
    ] = 1.1

    @staticmethod
    def price(p: Record, x: Record, seen: Record) -> Value:
        return p.scale * power(seen.rho, p.exponent)
