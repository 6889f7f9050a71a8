"""A baseline: the rule that Minnesota runs (MnDOT's IRIS), a power of the measured density."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np

from isc_core.arrays import Array
from isc_core.model.controllers.base import Cells, Controller, Reading
from isc_core.model.controllers.searching import Effort, SearchPlan, Space, between, rounded
from isc_core.model.controllers.site import CENT, Site
from isc_core.model.maths import Record, Value, power
from isc_core.model.operations import Operations
from isc_core.model.road import Family
from isc_core.parameters import Parameter, in_zone
from isc_core.wording import in_units, titled

_FINEST_STEP = 0.05  # $: a table of densities in cents would run to pages
_MOST_LEVELS = 200


class DensityFormula(Controller):
    label: ClassVar[str] = "Formula"
    plain_name: ClassVar[str] = "Density formula"
    colours: ClassVar[tuple[str, str]] = ("#b8578f", "#e39ac4")
    dash: ClassVar[str] = "dashdot"
    description: ClassVar[str] = "of density, as in Minnesota"
    aliases: ClassVar[tuple[str, ...]] = ("Minnesota",)
    definitions: ClassVar[dict[str, str]] = {
        "Minnesota": "A published formula that sets the toll from the express lane's density.",
        "Formula": (
            "Minnesota's formula for setting the toll from density, with different coefficients."
        ),
    }
    latex: ClassVar[str] = r"u = \text{scale}\cdot\rho^{\,\text{exponent}}"
    reads: ClassVar[Reading | None] = "density"
    own_operations: ClassVar[Operations] = Operations(
        update_minutes=3, average_minutes=6, toll_step=0.25, toll_min=0.25, toll_max=8
    )
    usual_settings: ClassVar[dict[Family, dict[str, Any]]] = {"freeway": {"trip_max": 8}}
    search_plan: ClassVar[SearchPlan | None] = SearchPlan(
        turn=20,
        first_look=Effort(surveyed=32, generations=3),
        refinement=Effort(generations=2, close_generations=3),
    )

    kind: Literal["density_formula"] = "density_formula"
    scale: Annotated[
        float | tuple[float, ...],
        Parameter(
            "Scale",
            "The toll at a density of {1 veh/mi}. Give one value, or one for each zone. "
            "Minnesota uses 0.045.",
            unit="$",
            limits=(0, 100),
            slider=(1e-5, 1),
            log=True,
            search=(1e-5, 1),
        ).or_list(),
    ] = 0.045
    exponent: Annotated[
        float | tuple[float, ...],
        Parameter(
            "Exponent",
            "How steeply the toll rises with density. Give one value, or one for each zone. "
            "Minnesota uses 1.10.",
            limits=(0, 10),
            slider=(0.5, 4),
            search=(0.5, 4),
        ).or_list(),
    ] = 1.1
    trip_max: float | None = Parameter(
        "Its cap on a trip",
        "The most that this policy charges over all zones together. Above it, every zone's toll "
        "is scaled down to fit. Minnesota uses {$8}, but caps only the trips that would exceed "
        "it, so it charges more for a short trip than this model does.",
        unit="$",
        limits=(0, 8000),
        slider=(1, 40),
        when_on=8,
    ).default(None)

    @property
    def usual_name(self) -> str:
        published = DensityFormula()
        is_tuned = (self.scale, self.exponent) != (published.scale, published.exponent)
        return self.label if is_tuned else "Minnesota"

    def rules(self, operations: Operations) -> Operations:
        rules = super().rules(operations)
        caps = [cap for cap in (self.trip_max, rules.trip_max) if cap is not None]
        return rules.copy_with(trip_max=min(caps, default=None))

    @classmethod
    def search_space(cls, site: Site) -> Space[Controller]:
        """By its toll at the critical density, which hardly depends on the exponent."""
        highest = max(site.prices.high, CENT)

        def policy_at(point: Array) -> Controller:
            critical_toll = between(highest / 50, 4 * highest, point[0])
            exponent = round(between(0.2, 10, point[1]), 2)
            scale = critical_toll / site.critical_density**exponent
            return cls(scale=min(rounded(scale), 100), exponent=exponent)

        return Space(2, policy_at)

    def in_words(self) -> str:
        return "Set the toll from the express lane's density, by a table"

    def operator_table(self, site: Site) -> Cells:
        """One column of tolls, or one for each zone where their constants or limits differ."""
        rules = self.rules(site.rules)
        header = [titled("From density", "veh/mi/lane")]
        by_zone = [self._levels(site, rules, zone) for zone in range(max(site.tolls, 1))]
        if all(levels == by_zone[0] for levels in by_zone):
            return [*header, "Toll"], [[density, toll] for density, toll in by_zone[0].items()]
        rows: list[list[str | float]] = []
        tolls = [0.0] * site.tolls
        for density in sorted(set().union(*by_zone), key=float):
            tolls = [levels.get(density, held) for levels, held in zip(by_zone, tolls, strict=True)]
            rows.append([density, *tolls])
        return [*header, *site.toll_headings], rows

    def _levels(self, site: Site, rules: Operations, zone: int) -> dict[str, float]:
        """Each toll holds from the density at which the formula rounds up to it."""
        low, high = rules.range_in(zone)
        low = max(low, 0.0)
        step = rules.toll_step or _FINEST_STEP
        step *= np.ceil(max(_FINEST_STEP, (high - low) / _MOST_LEVELS) / step - 1e-9)
        tolls = np.arange(low + step, high + 1e-9, step)
        exponent = np.float64(in_zone(self.exponent, zone))
        with np.errstate(divide="ignore", over="ignore"):
            densities = ((tolls - step / 2) / in_zone(self.scale, zone)) ** (1 / exponent)
        levels = {"0.0": round(float(low), 6)}
        for density, toll in zip(densities, tolls, strict=True):
            if density <= site.jam_density:
                levels[f"{in_units(density, 'veh/mi/lane'):.1f}"] = round(float(toll), 6)
        return levels

    @staticmethod
    def price(p: Record, x: Record, seen: Record) -> Value:
        return p.scale * power(seen.rho, p.exponent)
