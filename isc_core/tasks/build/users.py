"""Who uses a counted express lane: what the agency may know of them, and the classes fitted."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, FiniteFloat, model_validator

from isc_core.arrays import Array
from isc_core.model.freeway.travellers import BARRED, Traveller
from isc_core.parameters import Settings

User = Literal["solo", "two", "three", "free"]
USERS: tuple[User, ...] = ("solo", "two", "three", "free")
_ROUNDING = 0.015  # by which rounded shares may miss the whole
Amount = Annotated[FiniteFloat, Field(gt=0)]

# The shares are where a fit starts. Solo drivers are the rest.
PRICED: dict[User, Traveller] = {
    "two": Traveller(name="Two people", share=0.11, occupancy=2, pays=0.5),
    "three": Traveller(name="Three or more", share=0.035, occupancy=3.3, pays=0),
    "free": Traveller(name="Exempt or cheating", share=0.05, pays=0, kind="exempt"),
}
CARPOOL: dict[User, Traveller] = PRICED | {
    "two": PRICED["two"].model_copy(update={"pays": 0.0}),
    "free": PRICED["free"].model_copy(update={"share": 0.015}),
}
_TRUCKS = Traveller(name="Truck", share=0.1, pays=BARRED, kind="truck")
MOST_SHARE = 0.29  # of each of the three, so that some drive alone


class Known(Settings):
    """What the agency knows of a day in its lane, over the hours in the files."""

    # All four may be in any proportion. Fewer are shares of the lane, and the rest are fitted.
    mix: dict[User, Annotated[FiniteFloat, Field(ge=0)]] | None = None
    revenue: Amount | None = None
    transactions: Amount | None = None

    @model_validator(mode="after")
    def _check_mix(self) -> Self:
        if self.mix is None:
            return self
        total = sum(self.mix.values())
        is_partial = len(self.mix) < len(USERS)
        if not self.mix or not (total or is_partial):
            raise ValueError("The mix must give some of solo, two, three and free a share.")
        if is_partial and total > 100 * (1 + _ROUNDING):
            raise ValueError(
                f"The mix comes to {total:g}%. Give percentages of the lane's users, or give "
                "counts for all of solo, two, three and free."
            )
        return self

    @property
    def shares(self) -> Array | None:
        """In the order of `classes`, and NaN for one that is not known."""
        if self.mix is None:
            return None
        given = np.array([self.mix.get(name, np.nan) for name in USERS])
        total = np.nansum(given)
        are_fractions = np.nanmax(given) < 1 and total <= 1 + _ROUNDING
        whole = 1 if are_fractions else 100
        if len(self.mix) == len(USERS) or total >= whole * (1 - _ROUNDING):
            return np.nan_to_num(given) / total
        return given / whole


def classes(is_priced: bool, shares: dict[User, float]) -> tuple[Traveller, ...]:
    others = [
        each.model_copy(update={"share": shares.get(name, each.share)})
        for name, each in (PRICED if is_priced else CARPOOL).items()
    ]
    solo = round(1 - _TRUCKS.share - sum(each.share for each in others), 12)
    return Traveller(name="Solo", share=solo, pays=1 if is_priced else BARRED), *others, _TRUCKS


def share_path(name: User) -> str:
    return f"highway.travellers.{1 + list(PRICED).index(name)}.share"


def mix_of(passages: Array) -> Array:
    """Trucks, who enter only while the lane is open to all, are left out."""
    return passages[:-1] / max(passages[:-1].sum(), 1e-9)
