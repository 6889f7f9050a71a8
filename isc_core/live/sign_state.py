"""What a `Sign` stores. Values go by name, so the kernel's memory may change under them."""

from typing import Annotated, Literal

from pydantic import Field, FiniteFloat

from isc_core.live.saving import Count
from isc_core.model.controllers.fixed import FixedToll
from isc_core.model.controllers.schedule import Schedule
from isc_core.parameters import Parameter, Settings
from isc_core.scenario.schema import Scenario

KEPT = {
    "sign": ("toll", "rho", "wave", "cost", "blind", "speed", "read_toll", "carpools_only"),
    "washout": ("level",),
    "clock": ("t", "step", "last_error", "jumps", "attempts", "outcome"),
}
# Older states lack these. No controller that they can hold reads them.
OPTIONAL = {"speed": 0.0, "read_toll": 0.0, "carpools_only": 0.0}


class SignSettings(Settings):
    scenario: Scenario  # with one controller
    fallback: Annotated[FixedToll | Schedule, Field(discriminator="kind")] | None = None
    fallback_after_minutes: Annotated[
        float,
        Parameter(
            "Fall back after",
            "How long the sign holds its last toll without a detector reading, before it posts "
            "the fallback toll.",
            unit="min",
            limits=(0, 10_080),
            slider=(0, 60),
        ),
    ]


class SignState(SignSettings):
    format: Literal["toll-tuner sign"]
    version: Literal[1]
    updates: Count
    rested: Count = 0  # the updates before the last that fell wholly outside the priced hours
    unread: tuple[Count, ...]  # by zone: updates since its last reading
    recent: tuple[tuple[dict[str, FiniteFloat], ...], ...]  # by zone: its readings, oldest first
    tables: dict[str, tuple[dict[str, FiniteFloat], ...]]
