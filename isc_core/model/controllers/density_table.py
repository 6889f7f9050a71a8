"""An agency's rule: a table of tolls by density."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np

from isc_core.arrays import Array
from isc_core.model.controllers.base import Controller, Reading
from isc_core.model.controllers.rising import FROM_DENSITY, TABLE_SEARCH, RisingCurve
from isc_core.model.controllers.rows import Rows
from isc_core.model.controllers.searching import SearchPlan, Space
from isc_core.model.controllers.site import Site
from isc_core.model.maths import Record, Value
from isc_core.model.operations import Operations
from isc_core.parameters import Parameter, Settings
from isc_core.wording import dollars

_TOLL = Parameter(
    "Toll",
    "Give one toll for all zones, or one for each zone.",
    unit="$",
    limits=(-1000, 1000),
    slider=(0, 15),
)
_KNOTS = 5
# Shares of the critical density, each with the toll that holds from it.
_USUAL_ROWS = ((0, 0.5), (0.45, 1.0), (0.6, 2.0), (0.75, 4.0), (0.9, 8.0))


class Level(Settings):
    density: Annotated[float, FROM_DENSITY]
    tolls: Annotated[tuple[Annotated[float, _TOLL], ...], _TOLL.as_note()]


_LEVELS = Rows(Level, most=32, per_zone=("tolls",))


class DensityTable(Controller):
    label: ClassVar[str] = "Table"
    plain_name: ClassVar[str] = "Table of tolls"
    colours: ClassVar[tuple[str, str]] = ("#0e7f8c", "#5fd4e0")
    dash: ClassVar[str] = "12px,3px,5px,3px"
    description: ClassVar[str] = "of tolls by density"
    latex: ClassVar[str] = r"u = \text{the toll in the row of }\rho"
    reads: ClassVar[Reading | None] = "density"
    # Read without a pause, the toll would chatter at the edge between two rows.
    own_operations: ClassVar[Operations] = Operations(update_minutes=3)
    search_plan: ClassVar[SearchPlan | None] = TABLE_SEARCH

    kind: Literal["table"] = "table"
    rows: Annotated[tuple[Level, ...], _LEVELS]

    @classmethod
    def usual(cls, site: Site) -> dict[str, Any]:
        rows = [
            {"density": round(share * site.critical_density, 1), "tolls": [toll]}
            for share, toll in _USUAL_ROWS
        ]
        return {"rows": rows}

    def stated_tolls(self, tolls: int) -> list[tuple[float, ...]]:
        return [row.tolls * tolls if len(row.tolls) == 1 else row.tolls for row in self.rows]

    @classmethod
    def search_space(cls, site: Site) -> Space[Controller]:
        return cls.model_validate(cls.usual(site)).own_search_space(site)

    def own_search_space(self, site: Site) -> Space[Controller]:
        """One rising curve over its rows. If it lists tolls by zone, each zone scales the curve."""
        curve = RisingCurve(len(self.rows), _KNOTS)
        is_by_zone = any(len(row.tolls) > 1 for row in self.rows)
        prices = site.prices
        scales = site.tolls if is_by_zone else 0

        def policy_at(point: Array) -> Controller:
            shares = curve.through(point[: curve.size])[:, np.newaxis]
            if is_by_zone:
                shares = shares * (0.5 + point[curve.size :])
            tolls = prices.at(shares)
            if is_by_zone:
                tolls = site.within_limits(tolls)
            by_row = zip(self.rows, tolls.tolist(), strict=True)
            rows = tuple(Level(density=row.density, tolls=new) for row, new in by_row)
            return DensityTable(rows=rows)

        own = prices.shares(np.array(self.stated_tolls(site.tolls))).mean(axis=1)
        like_its_own = np.append(curve.at_knots(own), np.full(scales, 0.5))
        return Space(curve.size + scales, policy_at, (like_its_own,))

    def in_words(self) -> str:
        tolls = [toll for row in self.rows for toll in row.tolls]
        span = dict.fromkeys((dollars(min(tolls)), dollars(max(tolls))))
        return f"Charge {' to '.join(span)} by a table of the express lane's density"

    @staticmethod
    def price(p: Record, x: Record, seen: Record) -> Value:
        return _LEVELS.look_up(p, seen.rho).tolls
