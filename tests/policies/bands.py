"""A policy with a table of its own, whole in one file. The tests register it for a while."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np

from isc_core.arrays import Array
from isc_core.model.controllers.base import Controller, Reading
from isc_core.model.controllers.rows import Rows
from isc_core.model.controllers.searching import Space
from isc_core.model.controllers.site import Site
from isc_core.model.maths import Record, Value
from isc_core.parameters import Parameter, Settings

_DENSITY = Parameter(
    "From density", "The row holds from here up.", unit="veh/mi", limits=(0, 500), slider=(0, 60)
)
_TOLL = Parameter("Toll", "One for each zone.", unit="$", limits=(0, 1000), slider=(0, 15))


class Band(Settings):
    density: Annotated[float, _DENSITY]
    tolls: Annotated[tuple[Annotated[float, _TOLL], ...], _TOLL.as_note()]


BANDS = Rows(Band, most=6, per_zone=("tolls",))


class Bands(Controller):
    label: ClassVar[str] = "Bands"
    plain_name: ClassVar[str] = "Density bands"
    description: ClassVar[str] = "a toll for each band of density"
    latex: ClassVar[str] = r"u = \text{the toll of the band} + \text{surcharge}"
    colours: ClassVar[tuple[str, str]] = ("#8c510a", "#dfb27d")
    dash: ClassVar[str] = "7px,2px,1px,2px"
    reads: ClassVar[Reading | None] = "density"

    kind: Literal["bands"] = "bands"
    rows: Annotated[tuple[Band, ...], BANDS]
    surcharge: float = Parameter(
        "Surcharge", "Added in every band.", unit="$", limits=(0, 100), slider=(0, 5)
    ).default(0.0)

    @staticmethod
    def price(p: Record, x: Record, seen: Record) -> Value:
        return BANDS.look_up(p, seen.rho).tolls + p.surcharge

    @classmethod
    def usual(cls, site: Site) -> dict[str, Any]:
        return {"rows": [{"density": 0, "tolls": [0.5]}, {"density": 20, "tolls": [2]}]}

    @classmethod
    def search_space(cls, site: Site) -> Space[Controller]:
        """Three bands below the critical density, whose tolls never fall as density rises."""
        densities = [round(share * site.critical_density) for share in (0, 0.6, 0.85)]

        def policy_at(point: Array) -> Controller:
            tolls = site.prices.at(np.sort(point)).tolist()
            bands = zip(densities, tolls, strict=True)
            return cls(rows=[Band(density=density, tolls=[toll]) for density, toll in bands])

        return Space(len(densities), policy_at)

    def in_words(self) -> str:
        return f"Post the toll of one of {len(self.rows)} bands of density"
