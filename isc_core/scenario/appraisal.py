"""The alternatives that a freeway is compared with, and the assumptions of that comparison."""

from typing import Annotated, Any

from pydantic import Field

from isc_core.parameters import Parameter, Settings

MAX_ALTERNATIVES = 8


class Alternative(Settings):
    name: Annotated[str, Field(max_length=80, strict=True)] | None = None
    # As `Scenario.replace` takes them. They are checked when compared, so none is ever dropped.
    changes: dict[str, Any] = Field(default_factory=dict)
    capital_cost: Annotated[
        float | None,
        Parameter(
            "Capital cost",
            "",
            "$",
            "Spent before the opening year.",
            limits=(0, 1e12),
            slider=(1e5, 1e9),
            when_on=1e6,
        ),
    ] = None


def _assumed(label: str, unit: str, help: str, **ranges: Any) -> Parameter:
    return Parameter(label, "", unit, help, **ranges)


class Appraisal(Settings):
    growth: Annotated[
        float,
        _assumed(
            "Growth a year", "", "Of demand: 0.01 is 1%.", limits=(-0.2, 0.2), slider=(0, 0.04)
        ),
    ] = 0.01
    years: Annotated[
        int,
        _assumed(
            "Years", "", "From opening to the horizon.", limits=(1, 100), slider=(1, 40), whole=True
        ),
    ] = 20
    elasticity: Annotated[
        float,
        _assumed(
            "Elasticity",
            "",
            "At −0.5, an hour whose trips take 2% longer loses 1% of them. 0 fixes the demand.",
            limits=(-3, 0),
            slider=(-1, 0),
        ),
    ] = -0.5
    other_minutes: Annotated[
        float,
        _assumed(
            "Rest of a trip",
            "min",
            "The time spent on other roads.",
            limits=(0, 600),
            slider=(0, 60),
        ),
    ] = 20.0
    days_a_year: Annotated[
        float,
        _assumed("Days a year", "", "That are like the run's.", limits=(1, 366), slider=(200, 365)),
    ] = 250.0
    value_of_hour: Annotated[
        float,
        _assumed(
            "Worth of a person-hour",
            "$",
            "To society. It does not change what drivers choose.",
            limits=(0, 1000),
            slider=(5, 50),
        ),
    ] = 21.8
    transaction_cost: Annotated[
        float,
        _assumed(
            "Cost a transaction", "$", "Of collecting a toll.", limits=(0, 100), slider=(0, 2)
        ),
    ] = 0.54
    discount_rate: Annotated[
        float,
        _assumed(
            "Discount rate",
            "",
            "Real: 0.07 is 7%. Give your own.",
            limits=(0, 0.5),
            slider=(0, 0.12),
        ),
    ] = 0.07
