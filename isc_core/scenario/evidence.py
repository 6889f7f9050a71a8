"""What the data behind a built road can and cannot vouch for. It changes no run."""

from typing import Annotated, Self

from pydantic import Field, FiniteFloat, model_validator

from isc_core.model.loop import MAX_TOLLS
from isc_core.parameters import Parameter, Settings

_MOST_PATHS = 200
_TOLL = Parameter(
    "Logged toll", "From the toll log.", unit="$", limits=(-1000, 1000), slider=(0, 15)
)
_Highest = Annotated[FiniteFloat, Field(ge=0, le=_TOLL.limits[1])]


class RoadEvidence(Settings):
    # The range of the tolls that drivers have been seen to answer to.
    lowest_toll: Annotated[float, _TOLL] | None = None
    highest_toll: Annotated[float, _TOLL] | None = None
    # In each zone, in the direction of travel. It is ignored once the number of zones changes.
    highest_by_zone: Annotated[tuple[_Highest, ...], Field(max_length=MAX_TOLLS)] | None = None
    # The paths of fitted values that rest on a bound, so that the data did not determine them.
    undetermined: Annotated[
        tuple[Annotated[str, Field(max_length=100)], ...], Field(max_length=_MOST_PATHS)
    ] = ()

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        low = self.lowest_toll
        high = self.highest_toll
        if low is not None and high is not None and low > high:
            raise ValueError("must not have its lowest_toll above its highest_toll.")
        return self

    def leaves_open(self, path: str) -> bool:
        """Says whether this value, or one inside it, is undetermined."""
        return any(f"{each}.".startswith(f"{path}.") for each in self.undetermined)
