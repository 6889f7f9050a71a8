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
        "Along the whole road, however it is cut into sections. A negative number removes lanes.",
        limits=(-11, 11),
        slider=(-1, 2),
        whole=True,
        when_on=1,
    ).default(None)
    capital_cost: float | None = Parameter(
        "Capital cost",
        "Spent before the opening year.",
        unit="$",
        limits=(0, 1e12),
        slider=(1e5, 1e9),
        when_on=1e6,
    ).default(None)


class Appraisal(Settings):
    growth: float = Parameter(
        "Growth a year", "Of demand: 0.01 is 1%.", limits=(-0.2, 0.2), slider=(0, 0.04)
    ).default(0.01)
    years: int = Parameter(
        "Years", "From opening to the horizon.", limits=(1, 100), slider=(1, 40), whole=True
    ).default(20)
    elasticity: float = Parameter(
        "Elasticity",
        "At −0.5, an hour whose trips take 2% longer loses 1% of them. 0 fixes the demand.",
        limits=(-3, 0),
        slider=(-1, 0),
    ).default(-0.5)
    other_minutes: float = Parameter(
        "Rest of a trip",
        "The time spent on other roads.",
        unit="min",
        limits=(0, 600),
        slider=(0, 60),
    ).default(20.0)
    days_a_year: float = Parameter(
        "Days a year", "That are like the run's.", limits=(1, 366), slider=(200, 365)
    ).default(250.0)
    value_of_hour: float = Parameter(
        "Worth of a person-hour",
        "To society. It does not change what drivers choose.",
        unit="$",
        limits=(0, 1000),
        slider=(5, 50),
    ).default(21.8)
    transaction_cost: float = Parameter(
        "Cost a transaction", "Of collecting a toll.", unit="$", limits=(0, 100), slider=(0, 2)
    ).default(0.54)
    discount_rate: float = Parameter(
        "Discount rate", "Real: 0.07 is 7%. Give your own.", limits=(0, 0.5), slider=(0, 0.12)
    ).default(0.07)
