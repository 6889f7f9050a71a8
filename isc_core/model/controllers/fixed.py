"""A baseline: one toll, all the time."""

from typing import Annotated, ClassVar, Literal

import numpy as np

from isc_core.arrays import Array
from isc_core.model.controllers.base import Cells, Controller
from isc_core.model.controllers.searching import Effort, SearchPlan, Space
from isc_core.model.controllers.site import Site
from isc_core.model.maths import Record, Value
from isc_core.parameters import Parameter
from isc_core.wording import clock, dollars, listed

_ONE_TOLL_EFFORT = Effort(surveyed=32, final_days=16)


class FixedToll(Controller):
    label: ClassVar[str] = "Fixed"
    plain_name: ClassVar[str] = "Fixed toll"
    colours: ClassVar[tuple[str, str]] = ("#6b7280", "#aab2bf")
    dash: ClassVar[str] = "longdash"
    description: ClassVar[str] = "one toll"
    latex: ClassVar[str] = r"u = \text{toll}"
    search_plan: ClassVar[SearchPlan | None] = SearchPlan(
        turn=30,
        first_look=Effort(surveyed=40, generations=5),
        refinement=Effort(generations=2, close_generations=2),
    )

    kind: Literal["fixed"] = "fixed"
    toll: Annotated[
        float | tuple[float, ...],
        Parameter(
            "Toll",
            "Give one toll for the whole road, or a list with one for each segment or zone.",
            unit="$",
            limits=(-1000, 1000),
            slider=(-15, 15),
            search=(-20, 30),
        ).or_list(),
    ] = 3.0

    def stated_tolls(self, tolls: int) -> list[tuple[float, ...]]:
        return [self.toll if isinstance(self.toll, tuple) else (self.toll,) * tolls]

    @classmethod
    def search_space(cls, site: Site) -> Space[Controller]:
        def policy_at(point: Array) -> Controller:
            tolls = site.within_limits(site.prices.at(point)).tolist()
            return cls(toll=tuple(tolls) if len(tolls) > 1 else tolls[0])

        return Space(site.tolls, policy_at)

    @classmethod
    def one_toll_space(cls, site: Site) -> Space[Controller]:
        """The policies that show the same toll at every sign."""
        by_zone = cls.search_space(site)
        return Space(1, lambda point: by_zone.policy_at(np.repeat(point, site.tolls)))

    @classmethod
    def narrow_searches(cls, site: Site) -> list[tuple[Space[Controller], Effort]]:
        """Revenue peaks on the narrow ridge where every sign shows one price."""
        if site.tolls == 1:
            return []
        return [(cls.one_toll_space(site), _ONE_TOLL_EFFORT)]

    def in_words(self) -> str:
        tolls = [dollars(toll) for toll in np.ravel(self.toll)]
        by_zone = ", zone by zone" if len(tolls) > 1 else ""
        return f"Charge a fixed {listed(tolls)}{by_zone}"

    def operator_table(self, site: Site) -> Cells:
        return constant_tolls(site, self.stated_tolls(site.tolls)[0])

    @staticmethod
    def price(p: Record, x: Record, seen: Record) -> Value:
        return p.toll


def constant_tolls(site: Site, tolls: tuple[float, ...]) -> Cells:
    """A table of one row, which holds from when the lane is first priced."""
    start = clock(site.rules.hours[0][0]) if site.rules.hours else "all day"
    return ["From", *site.toll_headings], [[start, *tolls]]
