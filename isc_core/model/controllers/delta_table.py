"""An agency's rule: a table of changes, by which the toll follows the density step by step."""

from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from isc_core.arrays import Array
from isc_core.model.controllers.base import Controller, Reading
from isc_core.model.controllers.rising import FROM_DENSITY, TABLE_SEARCH, RisingCurve
from isc_core.model.controllers.rows import Rows
from isc_core.model.controllers.searching import SearchPlan, Space, between
from isc_core.model.controllers.site import Site
from isc_core.model.maths import Record, Value, clip, floor, where
from isc_core.model.operations import GRID_SLACK, Operations
from isc_core.parameters import Parameter, Settings
from isc_core.wording import dollars

_LOWEST = Parameter(
    "Lowest toll",
    "The lowest toll that this row allows.",
    unit="$",
    limits=(-1000, 1000),
    slider=(0, 15),
)
_HIGHEST = Parameter(
    "Highest toll",
    "The highest toll that this row allows.",
    unit="$",
    limits=(-1000, 1000),
    slider=(0, 15),
)
_STEP = Parameter(
    "Step",
    "How far the toll moves when the reading changes by {1 veh/mi}, by twice that, and so on.",
    unit="$",
    limits=(0, 1000),
    slider=(0, 2),
)
_KNOTS = 4
_STEP_SCALES = (0.25, 4.0)  # how far the search shrinks and stretches the steps
# A share of the critical density, the row's limits, and its steps. These are no agency's.
_USUAL_ROWS = (
    (0, 0.5, 0.5, [0.25, 0.25, 0.25]),
    (0.35, 0.5, 1.5, [0.25, 0.25, 0.5]),
    (0.55, 1.5, 4.0, [0.25, 0.5, 0.75]),
    (0.8, 4.0, 9.0, [0.5, 0.75, 1.0]),
)


class Change(Settings):
    density: Annotated[float, FROM_DENSITY]
    toll_min: Annotated[float, _LOWEST]
    toll_max: Annotated[float, _HIGHEST]
    # Last, so that a pasted table may have fewer steps than the sheet has columns.
    steps: Annotated[tuple[Annotated[float, _STEP], ...], _STEP.as_note()]

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if self.toll_min > self.toll_max:
            self.require_below("toll_min", "toll_max")
        return self


_CHANGES = Rows(Change, most=12, lists={"steps": 6})


class DeltaTable(Controller):
    label: ClassVar[str] = "Changes"
    plain_name: ClassVar[str] = "Table of changes"
    colours: ClassVar[tuple[str, str]] = ("#5f7f12", "#b3d957")
    dash: ClassVar[str] = "4px,2px,4px,7px"
    description: ClassVar[str] = "a table of steps in the toll"
    latex: ClassVar[str] = (
        r"u \leftarrow u \pm \text{step}(\rho, |\Delta\rho|),\ \text{within the row's limits}"
    )
    reads: ClassVar[Reading | None] = "density"
    states: ClassVar[dict[str, float]] = {"u_hat": 1.0, "last_reading": 1.0}
    own_operations: ClassVar[Operations] = Operations(update_minutes=3)
    search_plan: ClassVar[SearchPlan | None] = TABLE_SEARCH

    kind: Literal["delta_table"] = "delta_table"
    rows: Annotated[tuple[Change, ...], _CHANGES]

    @classmethod
    def usual(cls, site: Site) -> dict[str, Any]:
        rows = []
        for share, lowest, highest, steps in _USUAL_ROWS:
            density = round(share * site.critical_density, 1)
            rows.append(
                {"density": density, "toll_min": lowest, "toll_max": highest, "steps": steps}
            )
        return {"rows": rows}

    def initial_state(self, u0: float) -> dict[str, float]:
        first = self.rows[0]
        return {"u_hat": min(max(u0, first.toll_min), first.toll_max), "last_reading": 0.0}

    @classmethod
    def search_space(cls, site: Site) -> Space[Controller]:
        return cls.model_validate(cls.usual(site)).own_search_space(site)

    def own_search_space(self, site: Site) -> Space[Controller]:
        """Two rising curves over its rows for the limits, and one factor for all its steps."""
        curve = RisingCurve(len(self.rows), _KNOTS)
        prices = site.prices

        def policy_at(point: Array) -> Controller:
            both = [curve.through(knots) for knots in point[:-1].reshape(2, -1)]
            limits = prices.at(np.sort(both, axis=0)).T.tolist()
            scale = between(*_STEP_SCALES, point[-1])
            rows = []
            for row, (low, high) in zip(self.rows, limits, strict=True):
                steps = tuple(_scaled(step, scale, prices.step) for step in row.steps)
                rows.append(Change(density=row.density, toll_min=low, toll_max=high, steps=steps))
            return DeltaTable(rows=tuple(rows))

        own = prices.shares(np.array([(row.toll_min, row.toll_max) for row in self.rows]))
        like_its_own = np.append(curve.at_knots(own).T, 0.5)
        return Space(2 * curve.size + 1, policy_at, (like_its_own,))

    def in_words(self) -> str:
        lowest = dollars(min(row.toll_min for row in self.rows))
        highest = dollars(max(row.toll_max for row in self.rows))
        return f"Move the toll between {lowest} and {highest} by a table of changes in density"

    @staticmethod
    def at_update(p: Record, x: Record, seen: Record) -> None:
        reading = floor(seen.rho + (0.5 + GRID_SLACK))
        change = reading - x.last_reading
        row = _CHANGES.look_up(p, reading)
        step: Value = 0.0
        for size, listed in enumerate(row.steps, 1):
            step = where(abs(change) >= float(size), listed, step)
        moved = where(change > 0.0, seen.toll + step, seen.toll - step)
        x.u_hat = clip(moved, row.toll_min, row.toll_max)
        x.last_reading = reading


def _scaled(step: float, scale: float, price_step: float) -> float:
    """A whole number of price steps. A step that moved the toll still does."""
    if not step:
        return 0.0
    count = max(round(step * scale / price_step), 1)
    return min(round(count * price_step, 6), _STEP.limits[1])
