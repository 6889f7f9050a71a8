"""The alternatives that a freeway is compared with, and the assumptions of that comparison."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, SerializeAsAny

from isc_core.model.controllers import Controller
from isc_core.model.controllers.registry import controller_from
from isc_core.parameters import Parameter, Settings

MAX_ALTERNATIVES = 8

_Policy = Annotated[SerializeAsAny[Controller], BeforeValidator(controller_from)]


class Alternative(Settings):
    name: Annotated[str, Field(max_length=80, strict=True)] | None = None
    # As `Scenario.replace` takes them. They are checked when compared, so none is ever dropped.
    changes: dict[str, Any] = Field(default_factory=dict)
    # Without one, it runs today's policy, as its `changes` leave that.
    policy: _Policy | None = None
    added_general_lanes: int | None = Parameter(
        "General lanes added",
        "Lanes added along the whole road, in every section. A negative number removes lanes.",
        limits=(-11, 11),
        slider=(-1, 2),
        whole=True,
        when_on=1,
    ).default(None)
    capital_cost: float | None = Parameter(
        "Capital cost",
        "The money spent before the opening year.",
        unit="$",
        limits=(0, 1e12),
        slider=(1e5, 1e9),
        when_on=1e6,
    ).default(None)


class Appraisal(Settings):
    growth: float = Parameter(
        "Growth a year",
        "The yearly growth of demand: 0.01 is 1%.",
        limits=(-0.2, 0.2),
        slider=(0, 0.04),
    ).default(0.01)
    years: int = Parameter(
        "Years",
        "The number of years from opening to the end of the appraisal.",
        limits=(1, 100),
        slider=(1, 40),
        whole=True,
    ).default(20)
    elasticity: float = Parameter(
        "Elasticity",
        "How demand responds to travel time. At −0.5, an hour in which trips take 2% longer "
        "loses 1% of its trips. At 0, demand is fixed.",
        limits=(-3, 0),
        slider=(-1, 0),
    ).default(-0.5)
    other_minutes: float = Parameter(
        "Rest of a trip",
        "The part of a trip's time that is spent on other roads.",
        unit="min",
        limits=(0, 600),
        slider=(0, 60),
    ).default(20.0)
    days_a_year: float = Parameter(
        "Days a year",
        "How many days in a year have traffic like the simulated days.",
        limits=(1, 366),
        slider=(200, 365),
    ).default(250.0)
    value_of_hour: float = Parameter(
        "Worth of a person-hour",
        "The value to society of an hour of one person's time. It does not affect what drivers "
        "choose.",
        unit="$",
        limits=(0, 1000),
        slider=(5, 50),
    ).default(21.8)
    transaction_cost: float = Parameter(
        "Cost a transaction",
        "The cost of collecting one toll.",
        unit="$",
        limits=(0, 100),
        slider=(0, 2),
    ).default(0.54)
    discount_rate: float = Parameter(
        "Discount rate",
        "The real discount rate: 0.07 is 7%. Enter your agency's own rate.",
        limits=(0, 0.5),
        slider=(0, 0.12),
    ).default(0.07)
