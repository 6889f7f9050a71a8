"""What a visitor has chosen on the page, apart from the scenario. The browser holds it."""

from typing import Annotated, Literal

from pydantic import Field, FiniteFloat

from isc_core.parameters import Parameter, Settings

Token = Annotated[str, Field(max_length=20_000)]  # a scenario, as in a link


class Options(Settings):
    view: Annotated[str, Field(max_length=40)] = "race"
    theme: Literal["light", "dark"] = "light"
    presenter: bool = False
    segment: Annotated[int, Field(ge=0, le=3)] = 0
    window: tuple[FiniteFloat, FiniteFloat] | None = None  # the zoomed stretch, in hours
    each_start: bool = False
    phase_toll: Annotated[
        float | None,
        Parameter(
            "Toll",
            "u",
            "$",
            "The constant toll at which the flow is drawn.",
            (-1000, 1000),
            (-20, 20),
            when_on=0,
        ),
    ] = None
    undo: Token | None = None
    # Controllers that are switched off, so that switching one on again restores its gains.
    parked: dict[str, dict[str, float | str]] = Field(default_factory=dict)
