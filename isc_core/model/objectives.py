"""The costs φ that a seeking controller can be asked to minimise."""

from typing import Any, ClassVar, Literal

from isc_core.model.kinds import of_its_kind
from isc_core.model.maths import Record, Value, maximum
from isc_core.parameters import Parameter, Settings
from isc_core.wording import quantity

FEDERAL_SPEED = 45.0  # mph that an express lane must keep…
FEDERAL_SHARE = 0.9  # …for this share of the time (23 U.S.C. 166)


def speed_text(mph: float = FEDERAL_SPEED) -> str:
    return quantity(mph, "mph", decimals=0)


def slow_lane_cost(p: Record, sensed: Record) -> Value:
    shortfall = maximum(FEDERAL_SPEED - sensed.speed, 0.0)
    return p.speed_penalty * shortfall * shortfall


class Objective(Settings):
    label: ClassVar[str]
    latex: ClassVar[str]
    cost_unit: ClassVar[str]
    score_label: ClassVar[str]
    score_unit: ClassVar[str]
    senses: ClassVar[tuple[str, ...]]  # what its cost reads, apart from the penalty's speed
    tracks_density: ClassVar[bool] = False
    needs_general_speed: ClassVar[bool] = False

    kind: str
    rho_ref: float = Parameter(
        "Target density",
        "The density to aim for. The mean squared error (MSE) is measured against it.",
        symbol="ρ_ref",
        unit="veh/mi",
        limits=(0.1, 1000),
        slider=(5, 45),
    ).default(20.0)
    speed_penalty: float = Parameter(
        "Penalty below {45 mph}",
        "Adds a cost when the express lane is slower than {45 mph}: this weight times the "
        "square of the shortfall.",
        symbol="w",
        unit="per mph²",
        limits=(0, 1e6),
        slider=(0, 50),
        rare=True,
    ).default(0.0)
    counts: Literal["people"] | None = None  # a freeway's delay is then judged in person-hours

    @staticmethod
    def score_per_cost(tolls: int) -> float:
        """Turns the time average of φ into the figure that people quote."""
        return 1.0

    @staticmethod
    def cost(p: Record, sensed: Record) -> Value:
        """One segment's share of φ, from the signals in `isc_core.model.signals.SENSED`."""
        raise NotImplementedError

    @classmethod
    def assess(cls, p: Record, traffic: Record, toll: Value) -> None:
        """Add to a segment's `traffic` what follows from the posted toll and the objective."""
        error = traffic.rho - p.rho_ref
        traffic.toll, traffic.revenue = toll, traffic.inflow * toll
        traffic.squared_error = error * error
        traffic.cost = cls.cost(p, traffic)


class DensityObjective(Objective):
    label: ClassVar[str] = "Hold a density"
    latex: ClassVar[str] = r"\varphi = \sum_i (\rho_i - \rho_{ref})^2"
    cost_unit: ClassVar[str] = "(veh/mi)²"
    score_label: ClassVar[str] = "tMSE"
    score_unit: ClassVar[str] = ""
    senses: ClassVar[tuple[str, ...]] = ("rho",)
    tracks_density: ClassVar[bool] = True

    kind: Literal["density"] = "density"

    @staticmethod
    def score_per_cost(tolls: int) -> float:
        return 1 / tolls

    @staticmethod
    def cost(p: Record, sensed: Record) -> Value:
        error = sensed.rho - p.rho_ref
        return error * error + slow_lane_cost(p, sensed)


class RevenueObjective(Objective):
    label: ClassVar[str] = "Highest revenue"
    latex: ClassVar[str] = r"\varphi = -\sum_i q_i u_i"
    cost_unit: ClassVar[str] = "$/h"
    score_label: ClassVar[str] = "Revenue"
    score_unit: ClassVar[str] = "$/h"
    senses: ClassVar[tuple[str, ...]] = ("revenue",)

    kind: Literal["revenue"] = "revenue"

    @staticmethod
    def score_per_cost(tolls: int) -> float:
        return -1.0

    @staticmethod
    def cost(p: Record, sensed: Record) -> Value:
        return slow_lane_cost(p, sensed) - sensed.revenue


class TravelTimeObjective(Objective):
    label: ClassVar[str] = "Least total travel time"
    latex: ClassVar[str] = r"\varphi = \sum_i \rho_i L_i + (D_i - q_i)\,T_i"
    cost_unit: ClassVar[str] = "veh·h/h"
    score_label: ClassVar[str] = "Travel time"
    score_unit: ClassVar[str] = "veh·h/h"
    senses: ClassVar[tuple[str, ...]] = ("vehicle_hours",)
    needs_general_speed: ClassVar[bool] = True

    kind: Literal["travel_time"] = "travel_time"

    @staticmethod
    def cost(p: Record, sensed: Record) -> Value:
        return sensed.vehicle_hours + slow_lane_cost(p, sensed)


# A plug-in may add to it, so read it when it is needed.
OBJECTIVES: dict[str, type[Objective]] = {
    "density": DensityObjective,
    "revenue": RevenueObjective,
    "travel_time": TravelTimeObjective,
}


def objective_from(settings: Any) -> Objective:
    return of_its_kind(settings, OBJECTIVES, Objective)
